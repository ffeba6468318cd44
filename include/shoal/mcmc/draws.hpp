#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <shoal/core/error.hpp>
#include <shoal/core/fit.hpp>
#include <shoal/core/sample.hpp>
#include <shoal/core/types.hpp>
#include <shoal/mcmc/diagnostics.hpp>

namespace shoal::mcmc {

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
  /// True only if diagnosis ran and passed. If it failed, a warning says why.
  bool converged = false;
  Warnings warnings;

  [[nodiscard]] Index size() const { return values.rows(); }
  [[nodiscard]] Index per_chain() const { return size() / chains; }
  [[nodiscard]] Vector<double> draw(Index i) const { return values.row(i).transpose(); }
  [[nodiscard]] Sample column(Index j) const { return Sample(detail::to_std(values.col(j)), chains); }
  Sample operator[](std::string_view name) const {
    return column(detail::position_of(names, name, "parameter"));
  }

  /// A quantity computed from each draw by `double f(const Vector<double>&)`.
  template <class Function>
  [[nodiscard]] Sample derive(const Function& f) const {
    std::vector<double> result(size());
    Vector<double> theta(values.cols());
    for (Index i = 0; i < size(); ++i) result[i] = f(theta = values.row(i).transpose());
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
