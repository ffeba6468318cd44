#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <utility>
#include <vector>

#include <shoal/core/calendar.hpp>
#include <shoal/core/random.hpp>
#include <shoal/core/sample.hpp>
#include <shoal/depletion/season.hpp>

namespace shoal::depletion {

/// Draws of a + b with a correlation of about `correlation` between them. The reports do not print their
/// algorithm; this is our reading. Both are sorted (opposite ways if it is negative), a random share
/// 1 - |correlation| of b is shuffled, and they are added. The longer sample is thinned to the shorter.
inline Sample semi_random_sum(const Sample& a, const Sample& b, double correlation, Rng& rng) {
  const Index n = std::min(a.size(), b.size());
  const auto sorted = [n](const Sample& sample) {
    std::vector<double> values(n);
    for (Index i = 0; i < n; ++i) values[i] = sample[i * sample.size() / n];
    std::sort(values.begin(), values.end());
    return values;
  };
  std::vector<double> sum = sorted(a);
  std::vector<double> other = sorted(b);
  if (detail::require_within(correlation, -1, 1, "the correlation") < 0)
    std::reverse(other.begin(), other.end());
  std::vector<Index> loose(n);
  std::iota(loose.begin(), loose.end(), 0);
  rng.shuffle(loose);
  for (Index k = std::lround((1 - std::abs(correlation)) * static_cast<double>(n)); k > 1; --k)
    std::swap(other[loose[k - 1]], other[loose[rng.below(k)]]);
  span(sum) += view(other);
  rng.shuffle(sum);
  return Sample(std::move(sum));
}

/// The last mean weight of an area that closed early, grown in proportion to that of one that stayed open.
inline double grown_weight_kg(const Season& closed, const Season& open) {
  const Index then = std::clamp<Index>(closed.last() - open.first(), 0, open.steps() - 1);
  return closed.mean_weight_kg()[closed.steps() - 1] * open.mean_weight_kg()[open.steps() - 1] /
         open.mean_weight_kg()[then];
}

/// An area's biomass at its optimum, for each step from `first`.
struct BiomassSeries {
  Time first = 0;
  Array<double> tonnes;
};

/// Adds a quantity, such as escapement, over areas that were fitted separately.
class AreaSum {
 public:
  /// Each area is correlated with the sum of those before it, over the steps that they share.
  explicit AreaSum(const std::vector<BiomassSeries>& areas, double least_correlation = -1) {
    if (areas.empty()) throw InputError("there are no areas to add", "give at least one");
    BiomassSeries sum = areas.front();
    for (std::size_t k = 1; k < areas.size(); ++k) {
      const Time first = std::max(sum.first, areas[k].first);
      const Index n =
          std::min(sum.first + sum.tonnes.size(), areas[k].first + areas[k].tonnes.size()) - first;
      correlations_.push_back(0);
      if (n < 3) continue;
      const Array<double> a = sum.tonnes.segment(first - sum.first, n);
      const Array<double> b = areas[k].tonnes.segment(first - areas[k].first, n);
      const double scale = std::sqrt((a - a.mean()).square().sum() * (b - b.mean()).square().sum());
      if (scale > 0)
        correlations_.back() =
            std::clamp(((a - a.mean()) * (b - b.mean())).sum() / scale, least_correlation, 1.0);
      sum = {first, a + b};
    }
  }

  /// One for each area after the first; zero if they share under three steps.
  [[nodiscard]] const std::vector<double>& correlations() const { return correlations_; }

  /// From one sample per area, in the same order.
  Sample operator()(const std::vector<Sample>& samples, std::uint64_t seed = 1) const {
    detail::require_size(samples.size(), correlations_.size() + 1, "the list of areas");
    Rng rng(seed, 3);
    Sample sum = samples.front();
    for (std::size_t k = 1; k < samples.size(); ++k)
      sum = semi_random_sum(sum, samples[k], correlations_[k - 1], rng);
    return sum;
  }

 private:
  std::vector<double> correlations_;
};

}  // namespace shoal::depletion
