#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include <shoal/core/special.hpp>
#include <shoal/optimize/minimize.hpp>
#include <shoal/regression/line.hpp>

namespace shoal::biology {

/// L(t) = L_inf (1 - e^(-K (t - t0))).
struct VonBertalanffy {
  double l_inf = 0;
  double k = 0;
  double t0 = 0;

  double operator()(double age) const { return l_inf * (1 - std::exp(-k * (age - t0))); }
  /// log10 K + 2 log10 L_inf.
  [[nodiscard]] double performance() const { return std::log10(k) + 2 * std::log10(l_inf); }
  /// log10 K + log10 L_inf, as FIFD (2016) prints it.
  [[nodiscard]] double published_performance() const { return std::log10(k) + std::log10(l_inf); }
};

struct LengthsAtAge {
  std::vector<double> ages;
  std::vector<double> lengths;
};

struct GrowthFit {
  /// One for each group.
  std::vector<VonBertalanffy> curves;
  std::vector<VonBertalanffy> standard_errors;
  double sum_of_squares = 0;
  Warnings warnings;
};

/// Which parameters all groups have in common.
struct Shared {
  bool l_inf = false;
  bool k = false;
  bool t0 = false;
};

}  // namespace shoal::biology

namespace shoal::biology::detail {
using namespace shoal::detail;

inline constexpr const char* growth_advice =
    "the lengths do not level off with age, so older fish are needed";

/// Normal errors of one variance, which is profiled out.
class GrowthModel {
 public:
  GrowthModel(std::vector<LengthsAtAge> groups, Shared shared) : groups_(std::move(groups)) {
    if (groups_.empty()) throw InputError("there are no groups to fit", "give at least one");
    for (const auto& group : groups_) {
      const VonBertalanffy guess = first_guess(group);
      const std::string suffix = groups_.size() == 1 ? "" : text('_', places_.size() + 1);
      const auto place = [&](bool common, std::size_t which, Parameter parameter) {
        if (common && !places_.empty()) return places_[0][which];
        parameters_.add(std::move(parameter));
        return parameters_.size() - 1;
      };

      places_.push_back(
          {place(shared.l_inf, 0,
                 Parameter::positive("l_inf" + suffix, guess.l_inf).must_be_bounded(growth_advice)),
           place(shared.k, 1, Parameter::positive("k" + suffix, guess.k).must_be_bounded(growth_advice)),
           place(shared.t0, 2, Parameter::real("t0" + suffix, guess.t0, 1 / guess.k))});
      points_ += static_cast<double>(group.ages.size());
      floor_ += 1e-18 * square(guess.l_inf);
    }
  }

  [[nodiscard]] const Parameters& parameters() const { return parameters_; }
  [[nodiscard]] double points() const { return points_; }

  template <class Scalar>
  [[nodiscard]] Scalar negative_log_likelihood(const View<Scalar>& theta) const {
    using std::exp;
    using std::log;
    Scalar squares(floor_);
    for (std::size_t g = 0; g < groups_.size(); ++g) {
      const auto [l_inf, k, t0] = places_[g];
      for (std::size_t i = 0; i < groups_[g].ages.size(); ++i)
        squares += detail::square<Scalar>(
            theta[l_inf] * (1.0 - exp(theta[k] * (theta[t0] - groups_[g].ages[i]))) - groups_[g].lengths[i]);
    }
    return points_ / 2 * log(squares);
  }

  [[nodiscard]] std::vector<VonBertalanffy> curves(const Vector<double>& values) const {
    std::vector<VonBertalanffy> result;
    result.reserve(places_.size());
    for (const auto& [l_inf, k, t0] : places_) result.push_back({values[l_inf], values[k], values[t0]});
    return result;
  }

 private:
  /// For a given K the curve is a line in e^(-K t).
  static VonBertalanffy first_guess(const LengthsAtAge& group) {
    if (group.ages.size() < 4)
      throw InputError("a growth curve needs four fish or more", "give more, or pool the groups");
    for (const double length : group.lengths) require_positive(length, "a length");
    for (const double age : group.ages) require_nonnegative(age, "an age");
    const double oldest = require_positive(view(group.ages).maxCoeff(), "the oldest age");
    VonBertalanffy best;
    double fit = -1;
    for (const double speed : {0.3, 1.0, 2.0, 4.0, 8.0, 16.0}) {
      const regression::Line line =
          regression::fit_line(to_std((-speed / oldest * view(group.ages)).exp()), group.lengths);
      if (line.slope >= 0 || line.r_squared <= fit) continue;
      fit = line.r_squared;
      best = {line.intercept, speed / oldest, std::log(-line.slope / line.intercept) * oldest / speed};
    }
    if (fit < 0) throw FitError("length does not rise with age; check that the columns are not swapped");
    return best;
  }

  std::vector<LengthsAtAge> groups_;
  std::vector<std::array<Index, 3>> places_;
  Parameters parameters_;
  double points_ = 0;
  double floor_ = 0;
};

}  // namespace shoal::biology::detail

namespace shoal::biology {

/// By least squares. Throws `NotIdentifiable` if the lengths do not level off.
inline GrowthFit fit_growth(const std::vector<LengthsAtAge>& groups, Shared shared = {}) {
  const detail::GrowthModel model(groups, shared);
  const optimize::Optimum best = optimize::minimize(Posterior(model).objective(), optimize::Bfgs{}, {{}, 2});
  for (const std::string& name : best.undetermined)
    if (name.rfind("l_inf", 0) == 0)
      throw NotIdentifiable("the data do not determine " + name + ": " + detail::growth_advice,
                            best.undetermined);
  return {model.curves(best.values), model.curves(best.covariance.diagonal().cwiseSqrt()),
          std::exp(2 * best.objective / model.points()), best.warnings};
}

struct LikelihoodRatio {
  double chi_square = 0;
  int degrees_of_freedom = 0;
  double p_value = 1;
};

/// Tests that the groups share these parameters, against a curve for each (Kimura 1980).
inline LikelihoodRatio compare_growth(const std::vector<LengthsAtAge>& groups,
                                      Shared shared = {true, true, true}) {
  const int freedom =
      (static_cast<int>(groups.size()) - 1) *
      (static_cast<int>(shared.l_inf) + static_cast<int>(shared.k) + static_cast<int>(shared.t0));
  if (freedom < 1)
    throw InputError("there is nothing to compare", "give two groups or more, and a parameter to share");
  const double points = detail::GrowthModel(groups, shared).points();
  const double chi_square = std::max(
      0.0, points * std::log(fit_growth(groups, shared).sum_of_squares / fit_growth(groups).sum_of_squares));
  return {chi_square, freedom, detail::chi_square_tail(chi_square, freedom)};
}

}  // namespace shoal::biology
