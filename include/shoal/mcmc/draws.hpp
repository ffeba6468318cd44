#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <shoal/core/dense.hpp>
#include <shoal/core/error.hpp>
#include <shoal/core/sample.hpp>
#include <shoal/core/types.hpp>
#include <shoal/mcmc/diagnostics.hpp>

namespace shoal::mcmc {

/// One of a target's switches that is not zero, by its place among them.
struct Switch {
  Index place = 0;
  double value = 0;
};

/// Kept draws on the natural scale, with what is known of their quality.
struct Draws {
  std::vector<std::string> names;
  /// One row per draw, chain after chain; one column per name.
  Matrix<double> values;
  Index chains = 1;
  Index thinning = 1;
  /// The share of iterations after warm-up that moved.
  double acceptance = 0;
  Index divergences = 0;
  /// Of the target, warm-up included.
  Index evaluations = 0;
  /// Wall time from the start of warm-up to the last draw.
  double sampling_s = 0;
  /// One per name; empty if diagnosis was switched off.
  std::vector<Summary> summaries;
  /// True only if diagnosis ran and passed, without `diverged()` or `has_heavy_weights()`. If not, a warning
  /// says why.
  bool converged = false;
  Warnings warnings;
  /// Trajectories that were cut off at their greatest length.
  Index depth_hits = 0;
  /// For a target with switches: their names, and for each draw those that are on. They have no column in
  /// `values`, and stand at the end of `draw(i)`.
  std::vector<std::string> switch_names{};
  std::vector<std::vector<Switch>> switches{};
  /// For a kernel with independent proposals, the Pareto shape of their largest weights (pareto.hpp). Above
  /// 0.7 the proposal is too thin somewhere, and a chain seldom gets there.
  double weight_tail = 0;

  [[nodiscard]] Index size() const { return values.rows(); }
  [[nodiscard]] Index per_chain() const { return size() / chains; }
  [[nodiscard]] Vector<double> draw(Index i) const {
    Vector<double> theta;
    read(i, theta);
    return theta;
  }
  /// The same without allocation, once `theta` has its size.
  void read(Index i, Vector<double>& theta) const {
    theta.setZero(values.cols() + detail::count(switch_names));
    for (Index j = 0; j < values.cols(); ++j) theta[j] = values(i, j);
    if (switches.empty()) return;
    for (const Switch& on : switches[i]) theta[values.cols() + on.place] = on.value;
  }

  [[nodiscard]] Sample column(Index j) const {
    return Sample(detail::to_std(detail::column_of(values, j)), chains);
  }
  Sample operator[](std::string_view name) const {
    return column(detail::position_of(names, name, "parameter"));
  }

  /// A quantity computed from each draw by `double f(const Vector<double>&)`.
  template <class Function>
  [[nodiscard]] Sample derive(const Function& f) const {
    std::vector<double> result(size());
    Vector<double> theta;
    for (Index i = 0; i < size(); ++i) {
      read(i, theta);
      result[i] = f(theta);
    }
    return Sample(std::move(result), chains);
  }

  /// A series computed by `f` from each of at most `most` evenly spaced draws: a column per draw.
  template <class Function>
  [[nodiscard]] Matrix<double> derive_series(const Function& f, Index most = 10'000) const {
    const Index length = f(draw(0)).size();
    const Index n = std::min({size(), most, std::max<Index>(200, 20'000'000 / std::max<Index>(1, length))});
    Matrix<double> result(length, n);
    for (Index i = 0; i < n; ++i) result.col(i) = f(draw(i * size() / n));
    return result;
  }

  /// The interval of each element of that series.
  template <class Function>
  [[nodiscard]] std::vector<Interval> derive_intervals(const Function& f) const {
    return detail::row_intervals(derive_series(f));
  }

  /// Whether over one trajectory in 4,000 diverged. A stray one far out in a tail does no harm; runs that
  /// missed the neck of a funnel had one in a thousand or more.
  [[nodiscard]] bool diverged() const { return 4'000 * divergences > size() * thinning; }

  [[nodiscard]] bool has_heavy_weights() const { return weight_tail > 0.7; }

  /// The share of draws in which each switch is on.
  [[nodiscard]] std::vector<double> switch_chances() const {
    std::vector<double> chances(switch_names.size());
    for (const std::vector<Switch>& draw : switches)
      for (const Switch& on : draw) chances[on.place] += 1;
    for (double& chance : chances) chance /= static_cast<double>(size());
    return chances;
  }

  /// For whatever turns draws into advice: throws `FitError` if they were diagnosed and failed.
  void require_converged() const {
    if (summaries.empty() || converged) return;
    std::string message = "these draws must not be used for advice";
    for (const Warning& warning : warnings) message += ": " + warning.message;
    throw FitError(message);
  }

  [[nodiscard]] double max_rhat() const { return worst(&Summary::rhat, 1); }
  [[nodiscard]] double min_ess_bulk() const { return worst(&Summary::ess_bulk, -1); }
  [[nodiscard]] double min_ess_tail() const { return worst(&Summary::ess_tail, -1); }

 private:
  [[nodiscard]] double worst(double Summary::* field, double sign) const {
    if (summaries.empty()) throw InputError("these draws were not diagnosed", "sample with `diagnose` on");
    double result = -infinity;
    for (const Summary& summary : summaries) result = std::max(result, sign * summary.*field);
    return sign * result;
  }
};

}  // namespace shoal::mcmc
