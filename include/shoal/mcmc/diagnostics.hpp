#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <utility>
#include <vector>

#include <Eigen/Core>
#include <boost/math/special_functions/erf.hpp>
#include <unsupported/Eigen/FFT>

#include <shoal/core/sample.hpp>
#include <shoal/core/types.hpp>

namespace shoal::detail {

// Chains stand in the columns of a matrix.

inline Matrix<double> chains_of(const Sample& sample) {
  return Eigen::Map<const Matrix<double>>(sample.values().data(), sample.size() / sample.chains(),
                                          sample.chains());
}

/// Each chain's halves as two chains. A middle draw is left out.
inline Matrix<double> split_chains(const Matrix<double>& chains) {
  const Index half = chains.rows() / 2;
  Matrix<double> halves(half, 2 * chains.cols());
  halves << chains.topRows(half), chains.bottomRows(half);
  return halves;
}

inline double covariance(const Array<double>& a, const Array<double>& b) {
  return a.size() > 1 ? ((a - a.mean()) * (b - b.mean())).sum() / static_cast<double>(a.size() - 1) : 0;
}

inline Array<double> chain_variances(const Matrix<double>& chains) {
  return (chains.rowwise() - chains.colwise().mean()).colwise().squaredNorm().transpose() /
         static_cast<double>(chains.rows() - 1);
}

inline double variance_of_means(const Matrix<double>& chains) {
  const Array<double> means = chains.colwise().mean().transpose();
  return covariance(means, means);
}

/// Normal scores of the ranks, with ties averaged.
inline Matrix<double> rank_normalize(Matrix<double> chains) {
  using InDouble = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  std::vector<std::pair<double, Index>> order(chains.size());
  for (Index i = 0; i < chains.size(); ++i) order[i] = {chains(i), i};
  std::sort(order.begin(), order.end(), [](const auto& a, const auto& b) { return a.first < b.first; });
  for (Index first = 0, end = 0; first < chains.size(); first = end) {
    while (end < chains.size() && order[end].first == order[first].first) ++end;
    const double rank = static_cast<double>(first + end + 1) / 2;
    const double score =
        -std::sqrt(2.0) *
        boost::math::erfc_inv(2 * (rank - 0.375) / (static_cast<double>(chains.size()) + 0.25), InDouble{});
    for (Index i = first; i < end; ++i) chains(order[i].second) = score;
  }
  return chains;
}

inline double basic_rhat(const Matrix<double>& chains) {
  if (chains.minCoeff() == chains.maxCoeff()) return 1;
  const auto n = static_cast<double>(chains.rows());
  return std::sqrt((n - 1) / n + variance_of_means(chains) / chain_variances(chains).mean());
}

/// The mean over chains. Good chains need few lags, which are cheapest directly; the FFT takes over for long
/// ones.
class Autocovariance {
 public:
  explicit Autocovariance(const Matrix<double>& chains)
      : centered_(chains.rowwise() - chains.colwise().mean()) {}

  double operator()(Index lag) {
    const Index n = centered_.rows();
    if (lag < 200)
      return centered_.topRows(n - lag).cwiseProduct(centered_.bottomRows(n - lag)).sum() /
             static_cast<double>(centered_.size());
    if (all_.empty()) transform();
    return all_[lag] / static_cast<double>(centered_.size());
  }

 private:
  void transform() {
    Index length = 2;
    while (length < 2 * centered_.rows()) length *= 2;
    Eigen::FFT<double> fft;
    std::vector<double> padded(length);
    std::vector<std::complex<double>> spectrum;
    std::vector<std::complex<double>> power(length);
    for (const auto& chain : centered_.colwise()) {
      std::copy(chain.begin(), chain.end(), padded.begin());
      fft.fwd(spectrum, padded);
      for (Index i = 0; i < length; ++i) power[i] += std::norm(spectrum[i]);
    }
    fft.inv(all_, power);
  }

  Matrix<double> centered_;
  std::vector<double> all_;
};

/// Geyer's initial monotone sequence over pairs of autocorrelations (Vehtari and others 2021).
inline double basic_ess(const Matrix<double>& chains) {
  const auto total = static_cast<double>(chains.size());
  if (chains.minCoeff() == chains.maxCoeff()) return total;
  const auto n = static_cast<double>(chains.rows());
  Autocovariance autocovariance(chains);
  const double within = autocovariance(0) * n / (n - 1);
  const double pooled = autocovariance(0) + variance_of_means(chains);
  const auto correlation = [&](Index lag) { return 1 - (within - autocovariance(lag)) / pooled; };

  double time = -1;
  double even = 1;
  double pair = even + correlation(1);
  double ceiling = pair;
  for (Index lag = 2; lag < chains.rows() - 3 && pair > 0; lag += 2) {
    ceiling = std::min(ceiling, pair);
    time += 2 * ceiling;
    even = correlation(lag);
    pair = even + correlation(lag + 1);
  }
  if (even > 0 || pair >= 0) time += even;
  return total / std::max(time, 1 / std::log10(total));
}

}  // namespace shoal::detail

namespace shoal::mcmc {

/// As in R's posterior package. Chains too short to judge get an infinite `rhat` and no effective draws.
/// A constant gets 1 and all of its draws.
struct Summary : Interval {
  double mean = 0;
  double sd = 0;
  /// Rank-normalized and split; the larger of the bulk and the folded one.
  double rhat = infinity;
  double ess_bulk = 0;
  double ess_tail = 0;
  double mcse_mean = infinity;
};

inline Summary summarize(const Sample& sample) {
  using detail::basic_ess;
  Summary summary{sample.interval(), sample.mean(), sample.sd()};
  const Matrix<double> halves = detail::split_chains(detail::chains_of(sample));
  if (halves.rows() < 6) return summary;
  const Matrix<double> scores = detail::rank_normalize(halves);
  const Matrix<double> folded = detail::rank_normalize((halves.array() - summary.median).abs());
  const auto tail = [&](double p) {
    return basic_ess((halves.array() <= sample.quantile(p)).cast<double>());
  };
  summary.rhat = std::max(detail::basic_rhat(scores), detail::basic_rhat(folded));
  summary.ess_bulk = basic_ess(scores);
  summary.ess_tail = std::min(tail(0.05), tail(0.95));
  summary.mcse_mean = summary.sd / std::sqrt(basic_ess(halves));
  return summary;
}

struct GelmanRubin {
  /// The variance estimated from all chains over that within them.
  double variance_ratio = 0;
  /// The potential scale reduction factor with the correction of Brooks and Gelman (1998), as in R's coda.
  double factor = 0;

  /// The rule of the squid reports: under 10% more variance among chains than within.
  [[nodiscard]] bool accepted() const { return variance_ratio < 1.1; }
};

inline GelmanRubin gelman_rubin(const Sample& sample) {
  using detail::covariance;
  if (sample.chains() < 2 || sample.size() < 2 * sample.chains())
    throw InputError("the Gelman-Rubin factor compares chains", "run two or more, of two draws or more");
  const Matrix<double> chains = detail::chains_of(sample);
  if (chains.minCoeff() == chains.maxCoeff()) return {1, 1};
  const auto n = static_cast<double>(chains.rows());
  const auto m = static_cast<double>(chains.cols());
  const Array<double> variances = detail::chain_variances(chains);
  const Array<double> offsets = chains.colwise().mean().transpose().array() - chains.mean();
  if (variances.mean() == 0) return {infinity, infinity};
  const double kept = (n - 1) / n;
  const double between = (1 + 1 / m) * covariance(offsets, offsets);
  const double pooled = kept * variances.mean() + between;
  const double pooled_variance = kept * kept * covariance(variances, variances) / m +
                                 2 * between * between / (m - 1) +
                                 2 * kept * (1 + 1 / m) * covariance(variances, offsets.square()) / m;
  const double ratio = pooled / variances.mean();
  // (df + 3) / (df + 1), with df = 2 pooled² / pooled_variance.
  return {ratio, std::sqrt(ratio * (2 * pooled * pooled + 3 * pooled_variance) /
                           (2 * pooled * pooled + pooled_variance))};
}

}  // namespace shoal::mcmc
