#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include <shoal/core/special.hpp>
#include <shoal/mcmc/invariance.hpp>

namespace shoal::mcmc::detail {

/// The logistic of x1 is beta(2, 1). Given x1, the others are normal, with an sd of 0.4 to 1.6.
struct Skewed {
  [[nodiscard]] static Vector<double> initial() { return Vector<double>::Zero(3); }

  double operator()(const Vector<double>& x) const {
    double slope = 0;
    return evaluate(x, slope);
  }
  double operator()(const Vector<double>& x, Vector<double>& gradient) const {
    const double value = evaluate(x, gradient[0]);
    const double share = 1 / (1 + std::exp(-x[0]));
    for (const Index i : {1, 2}) gradient[i] = (mean(share, i) - x[i]) / square(sd(share));
    return value;
  }

  static Vector<double> draw(Rng& rng) {
    const double share = std::exp(-rng.exponential() / 2);
    Vector<double> x(3);
    x[0] = std::log(share / (1 - share));
    for (const Index i : {1, 2}) x[i] = mean(share, i) + sd(share) * rng.normal();
    return x;
  }

 private:
  static double mean(double share, Index i) { return i == 1 ? 2 * share : 1 - share; }
  static double sd(double share) { return 0.4 + 1.2 * share; }

  static double evaluate(const Vector<double>& x, double& slope) {
    const double share = 1 / (1 + std::exp(-x[0]));
    const double spread = sd(share);
    const double second = (x[1] - mean(share, 1)) / spread;
    const double third = (x[2] - mean(share, 2)) / spread;
    const double squares = second * second + third * third;
    slope = 2 - 3 * share + share * (1 - share) * (2 * second - third + 1.2 * (squares - 2)) / spread;
    return std::log(share * share * share / (spread * spread)) - x[0] - squares / 2;
  }
};

SHOAL_INLINE Invariance invariance_of(const Driven& kernel, const ExactTarget& exact,
                                      const InvarianceOptions& options) {
  require_within(static_cast<double>(options.chains), 30, limits::chains, "the number of chains");
  require_within(static_cast<double>(options.steps), 10, 1e6, "the number of steps");
  Rng rng(options.seed, limits::chains);
  Options run{options.chains, options.steps};
  run.threads = options.threads;
  run.seed = options.seed;
  run.diagnose = false;
  run.progress = options.progress;
  // A kernel with cheap steps takes several for each that is looked at.
  const auto cost_of = [&](Index steps) {
    Options pilot{1, steps};
    pilot.diagnose = false;
    return kernel(exact.target, pilot).evaluations;
  };
  run.thinning = std::clamp<Index>(1'200 / std::max<Index>(1, cost_of(101) - cost_of(1)), 1, 12);
  for (Index c = 0; c < options.chains; ++c) run.starts.push_back(exact.draw(rng));
  const Draws draws = kernel(exact.target, run);

  // The first five parameters, and then the log density.
  const Index last = std::min<Index>(5, draws.values.cols());
  const auto watched = [&](const Vector<double>& values) {
    return tabulate<Vector<double>>(last + 1, [&](Index j) {
      return j < last ? values[j] : exact.target(exact.target.from_natural(values));
    });
  };
  constexpr std::array<double, 3> chances{0.2, 0.5, 0.8};
  Matrix<double> pilot(last + 1, 4'000);
  for (Index i = 0; i < pilot.cols(); ++i) column_of(pilot, i) = view(watched(exact.draw(rng)));
  const auto cuts = tabulate<std::vector<double>>(
      3 * (last + 1), [&](Index k) { return Sample(row_of(pilot, k / 3)).quantile(chances[k % 3]); });

  // By cut and chain: the chain's share below, less that of as many fresh draws. Its first tenth is left to
  // settle.
  const Index settled = options.steps / 10;
  const double unit = 1 / static_cast<double>(options.steps - settled);
  Matrix<double> excess = Matrix<double>::Zero(count(cuts), options.chains);
  for (Index c = 0; c < options.chains; ++c) {
    for (Index i = settled; i < options.steps; ++i) {
      const Vector<double> own = watched(draws.draw(c * options.steps + i));
      const Vector<double> fresh = watched(exact.draw(rng));
      for (Index k = 0; k < count(cuts); ++k)
        excess(k, c) += (own[k / 3] < cuts[k] ? unit : 0) - (fresh[k / 3] < cuts[k] ? unit : 0);
    }
  }

  Invariance result;
  double worst = -1;
  const auto chains = static_cast<double>(options.chains);
  for (Index k = 0; k < count(cuts); ++k) {
    const Sample each(row_of(excess, k));
    const double t = std::abs(each.mean()) * std::sqrt(chains) / (each.sd() + 1e-12);
    if (t <= worst) continue;
    worst = t;
    result = {std::min(1.0, 2 * static_cast<double>(cuts.size()) * student_tail(t, chains - 1)),
              k / 3 < last ? draws.names[k / 3] : "the log density", chances[k % 3],
              std::clamp(chances[k % 3] + each.mean(), 0.0, 1.0)};
  }
  return result;
}

}  // namespace shoal::mcmc::detail

namespace shoal::mcmc {

SHOAL_INLINE ExactTarget skewed_target() { return {AnyTarget(detail::Skewed{}), detail::Skewed::draw}; }

}  // namespace shoal::mcmc
