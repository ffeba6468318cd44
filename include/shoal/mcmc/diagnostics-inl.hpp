#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <shoal/core/dense.hpp>
#include <shoal/mcmc/autocovariance.hpp>
#include <shoal/mcmc/diagnostics.hpp>
#include <shoal/mcmc/ranks.hpp>

namespace shoal::mcmc::detail {

// Chains stand in the columns of a matrix.

/// With 2 `parts`, each chain's halves are two chains, and a middle draw is left out.
inline Matrix<double> chains_of(const Sample& sample, Index parts) {
  const Index length = sample.size() / sample.chains();
  Matrix<double> result(length / parts, parts * sample.chains());
  for (Index c = 0; c < result.cols(); ++c)
    std::copy_n(sample.values().begin() + (c / parts * length + c % parts * (length - result.rows())),
                result.rows(), column_of(result, c).data());
  return result;
}

inline double covariance(const std::vector<double>& a, const std::vector<double>& b) {
  const double mean_a = Sample(a).mean();
  const double mean_b = Sample(b).mean();
  double sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += (a[i] - mean_a) * (b[i] - mean_b);
  return a.size() > 1 ? sum / static_cast<double>(a.size() - 1) : 0;
}

/// Chains less their means.
struct CenteredChains {
  Matrix<double> values;
  std::vector<double> means;
  std::vector<double> variances;
  bool constant;

  explicit CenteredChains(Matrix<double> chains)
      : values(std::move(chains)),
        constant(std::all_of(values.data(), values.data() + values.size(),
                             [&](double x) { return x == values(0, 0); })) {
    const Index n = values.rows();
    for (Index c = 0; c < values.cols(); ++c) {
      const double* chain = column_of(values, c).data();
      const double mean = means.emplace_back(View<double>(chain, n).sum() / static_cast<double>(n));
      column_of(values, c) -= mean;
      variances.push_back(dot(chain, chain, n) / static_cast<double>(n - 1));
    }
  }

  [[nodiscard]] double within() const { return Sample(variances).mean(); }
  [[nodiscard]] double between() const { return covariance(means, means); }

  [[nodiscard]] double rhat() const {
    const auto n = static_cast<double>(values.rows());
    return constant ? 1 : std::sqrt((n - 1) / n + between() / within());
  }

  /// Geyer's initial monotone sequence over pairs of autocorrelations (Vehtari and others 2021).
  [[nodiscard]] double ess() const {
    const auto total = static_cast<double>(values.size());
    if (constant) return total;
    Autocovariance autocovariance(values);
    const double variance = within();
    const double pooled = variance * (1 - 1 / static_cast<double>(values.rows())) + between();
    const auto correlation = [&](Index lag) { return 1 - (variance - autocovariance(lag)) / pooled; };

    double time = -1;
    double even = 1;
    double pair = even + correlation(1);
    double ceiling = pair;
    for (Index lag = 2; lag < values.rows() - 3 && pair > 0; lag += 2) {
      ceiling = std::min(ceiling, pair);
      time += 2 * ceiling;
      even = correlation(lag);
      pair = even + correlation(lag + 1);
    }
    if (even > 0 || pair >= 0) time += even;
    return total / std::max(time, 1 / std::log10(total));
  }
};

}  // namespace shoal::mcmc::detail

namespace shoal::mcmc {

SHOAL_INLINE double ess_mean(const Sample& sample) {
  return sample.size() < 12 * sample.chains() ? 1
                                              : detail::CenteredChains(detail::chains_of(sample, 2)).ess();
}

SHOAL_INLINE Summary summarize(const Sample& sample) {
  Matrix<double> halves = detail::chains_of(sample, 2);
  if (halves.rows() < 6) return {sample.interval(), sample.mean(), sample.sd()};

  const detail::Ranks ranks(halves);
  const auto quantile = [&](double p) {
    return halves.size() == sample.size() ? ranks.quantile(p) : sample.quantile(p);
  };
  const auto tail = [&](double p) {
    const double cut = quantile(p);
    Matrix<double> below(halves.rows(), halves.cols());
    span(below) = (view(halves) <= cut).cast<double>();
    return detail::CenteredChains(std::move(below)).ess();
  };
  Summary summary{{quantile(0.025), quantile(0.5), quantile(0.975)}, sample.mean(), sample.sd()};
  const detail::CenteredChains scores(ranks.normal_scores());
  summary.rhat =
      std::max(scores.rhat(), detail::CenteredChains(ranks.folded(summary.median).normal_scores()).rhat());
  summary.ess_bulk = scores.ess();
  summary.ess_tail = std::min(tail(0.05), tail(0.95));
  summary.mcse_mean = summary.sd / std::sqrt(detail::CenteredChains(std::move(halves)).ess());
  return summary;
}

SHOAL_INLINE GelmanRubin gelman_rubin(const Sample& sample) {
  using detail::covariance;
  if (sample.chains() < 2 || sample.size() < 2 * sample.chains())
    throw InputError("the Gelman-Rubin factor compares chains", "run two or more, of two draws or more");
  const detail::CenteredChains chains(detail::chains_of(sample, 1));
  if (chains.constant) return {1, 1};
  if (chains.within() == 0) return {infinity, infinity};
  const auto n = static_cast<double>(chains.values.rows());
  const auto m = static_cast<double>(chains.values.cols());
  const double center = sample.mean();
  std::vector<double> squared_offsets = chains.means;
  for (double& offset : squared_offsets) offset = (offset - center) * (offset - center);

  const double kept = (n - 1) / n;
  const double between = (1 + 1 / m) * chains.between();
  const double pooled = kept * chains.within() + between;
  const double pooled_variance = kept * kept * covariance(chains.variances, chains.variances) / m +
                                 2 * between * between / (m - 1) +
                                 2 * kept * (1 + 1 / m) * covariance(chains.variances, squared_offsets) / m;
  const double ratio = pooled / chains.within();
  // (df + 3) / (df + 1), with df = 2 pooled² / pooled_variance.
  return {ratio, std::sqrt(ratio * (2 * pooled * pooled + 3 * pooled_variance) /
                           (2 * pooled * pooled + pooled_variance))};
}

}  // namespace shoal::mcmc
