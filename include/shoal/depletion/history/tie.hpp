#pragma once

#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include <shoal/core/distributions.hpp>
#include <shoal/core/types.hpp>

namespace shoal::depletion {

/// A linear model that ties the logarithms of parameters of several seasons together. It is written line by
/// line, each effect after those that it is made of:
///
///   Tie tie;
///   const auto usual = tie.effect("usual_q", {}, std::log(1e-3), {2});
///   const Index spread = tie.scale("q_sd", {0.2, 0.6});
///   for (...) tie.define(tie.parameter(unit, place), {usual}, 0, {1, spread});
///
/// Its cost is linear in the seasons if the effects that all of them share come first.
class Tie {
 public:
  /// A variable, times a coefficient.
  struct Term {
    Index variable = 0;
    double coefficient = 1;

    Term operator-() const { return {variable, -coefficient}; }
  };

  /// Its standard deviation is `sd`, times a `scale` if there is one. With finite `freedom` it is Student's.
  struct Error {
    double sd = 1;
    Index scale = -1;
    double freedom = infinity;
  };

  /// An effect, or if `unit` is not negative the parameter at `place` in that unit.
  struct Variable {
    std::string name{};
    Index unit = -1, place = 0;
  };

  /// The sum of the terms, less `mean`, is the error. If it `defines` a variable, that is the first term.
  struct Line {
    std::vector<Term> terms;
    double mean = 0;
    Error error;
    bool defines = true;
  };

  struct Scale {
    std::string name;
    Lognormal prior;
  };

  /// An unknown standard deviation.
  Index scale(std::string name, Lognormal prior) {
    prior.check();
    scales_.push_back({std::move(name), prior});
    return detail::count(scales_) - 1;
  }

  /// The logarithm of a positive parameter. Its own prior is dropped.
  Term parameter(Index unit, Index place) {
    variables_.push_back({"", unit, place});
    return {detail::count(variables_) - 1};
  }

  /// A new variable: the sum of the `parts`, the mean and an error. Its draws are of its exponential.
  Term effect(std::string name, const std::vector<Term>& parts, double mean, Error error) {
    variables_.push_back({std::move(name)});
    define({detail::count(variables_) - 1}, parts, mean, error);
    return {detail::count(variables_) - 1};
  }

  /// The same for a parameter. The parts are effects.
  void define(Term variable, const std::vector<Term>& parts, double mean, Error error) {
    std::vector<Term> terms{variable};
    for (const Term part : parts) terms.push_back(-part);
    add({std::move(terms), mean, error});
  }

  /// A measurement of the sum of the terms, of which one at most is a parameter.
  void observe(double value, std::vector<Term> terms, Error error) {
    add({std::move(terms), value, error, false});
  }

  [[nodiscard]] const std::vector<Variable>& variables() const { return variables_; }
  [[nodiscard]] const std::vector<Line>& lines() const { return lines_; }
  [[nodiscard]] const std::vector<Scale>& scales() const { return scales_; }

 private:
  void add(Line line) {
    detail::require_finite(line.mean, "the mean of a tie");
    detail::require_positive(line.error.sd, "the standard deviation of a tie");
    detail::require_within(line.error.freedom, 1, infinity, "the degrees of freedom of a tie");
    int parameters = 0;
    for (const Term term : line.terms) parameters += variables_.at(term.variable).unit >= 0 ? 1 : 0;
    if (parameters > 1)
      throw InputError("a line of a tie has several parameters", "give them an effect in common");
    lines_.push_back(std::move(line));
  }

  std::vector<Variable> variables_;
  std::vector<Line> lines_;
  std::vector<Scale> scales_;
};

}  // namespace shoal::depletion
