#pragma once

// A recorded model with its effects integrated out.

#include <algorithm>
#include <utility>
#include <vector>

#include <shoal/custom/recording.hpp>
#include <shoal/inference/laplace.hpp>
#include <shoal/optimize/bfgs.hpp>

namespace shoal::custom::detail {

/// A chain for `inference::Laplace`, whose states are the effects.
struct RecordedChain {
  Recorded recording;

  [[nodiscard]] const Parameters& parameters() const { return recording->parameters; }
};

}  // namespace shoal::custom::detail

namespace shoal::inference::detail {

template <>
class IntegratorOf<custom::detail::RecordedChain> final : public Integrator {
  using Chain = custom::detail::RecordedChain;
  using Compiled = custom::detail::Compiled;

 public:
  IntegratorOf(Chain chain, StateSearch search)
      : Integrator(search),
        chain_(std::move(chain)),
        replay_(chain_.recording, custom::detail::Purpose::newton) {
    cells_ = chain_.recording->programs.at(custom::detail::Purpose::newton).cells;
    reshape(custom::detail::narrow_rows(chain_.recording->first_effects.size(), cells_));
  }

  [[nodiscard]] const Chain& chain() const { return chain_; }

 private:
  void reshape(const std::vector<Index>& order) {
    prepare(order, Skyline(custom::detail::first_columns(cells_, order)));
  }

  [[nodiscard]] Vector<double> initial_states(const Vector<double>& /*theta*/) const override {
    return chain_.recording->first_effects;
  }

  void add_terms(View<double> theta, View<double> states, NewtonSink& sink) override {
    const Compiled& now = replay_.at(theta, states);
    if (chain_.recording->comparisons > 0 && now.cells != cells_) {
      cells_ = now.cells;
      reshape(std::vector<Index>(rows()));
      sink.rows = rows().data();
    }
    const Index n = states.size();
    sink.value(now.program.output(0) - static_cast<double>(n) * half_log_two_pi);
    for (Index i = 0; i < n; ++i) sink.slope(i, now.program.output(1 + i));
    for (Index k = 0; k < count(cells_); ++k) {
      const auto [j, i] = std::minmax(sink.rows[cells_[k].first], sink.rows[cells_[k].second]);
      sink.hessian(i, j) = now.program.output(1 + n + k);
    }
  }

  void differentiate(View<double> theta, View<double> states, const Skyline& inverse, Span<double> partial,
                     Follower follow) override {
    custom::detail::Program& program = replay_.at(theta, states).program;
    const Index n = states.size();
    program.seed(0, 1);
    for (Index k = 0; k < count(cells_); ++k) {
      const auto [j, i] = std::minmax(rows()[cells_[k].first], rows()[cells_[k].second]);
      program.seed(1 + n + k, (i == j ? 0.5 : 1) * inverse(i, j));
    }
    program.reverse(partial);
    const double* weights = follow(view(partial));
    for (Index i = 0; i < n; ++i) program.seed(1 + i, weights[rows()[i]]);
    if (n > 0) program.reverse(partial);
  }

  Chain chain_;
  custom::detail::Replay replay_;
  std::vector<custom::detail::Cell> cells_;
};

}  // namespace shoal::inference::detail

namespace shoal::custom::detail {

using Marginal = Posterior<inference::Laplace<RecordedChain>>;

inline Marginal marginal_of(const Recorded& recording) {
  return Marginal(inference::Laplace<RecordedChain>({recording}, {1e-18, true, false}));
}

/// A descent that strays to where the effects have several modes is cut short.
inline optimize::Bfgs descent_for(const Recording& recording, double tolerance = 1e-6) {
  return {2'000, tolerance, {}, 100 + 30 * recording.parameters.size()};
}

}  // namespace shoal::custom::detail
