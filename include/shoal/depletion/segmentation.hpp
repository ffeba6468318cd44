#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include <shoal/depletion/stock.hpp>

namespace shoal::depletion::detail {

/// The best dates for pulses when the catch rate per animal is known.
///
/// Between pulses N[t] = A e^(-M t) - D[t] with one level A, which a pulse can only raise. Each catch
/// implies a level, and the best for a stretch lies among those of its steps. So with those as the states,
/// dynamic programming minimizes the squared log errors over all dates at once.
class Segmentation {
 public:
  /// `rate` is the expected catch per animal in each step.
  Segmentation(const Array<double>& catches, const Array<double>& rate, double mortality) {
    const Index n = catches.size();
    const Array<double> removed = discounted_catch(catches, mortality);
    const Array<double> decay =
        (-mortality * Array<double>::LinSpaced(n, 0, static_cast<double>(n - 1))).exp().max(1e-200);
    std::vector<double> implied;
    for (Index t = 0; t < n; ++t)
      if (catches[t] > 0) implied.push_back((catches[t] / std::min(rate[t], 0.9) + removed[t]) / decay[t]);
    std::sort(implied.begin(), implied.end());
    Array<double> levels(std::min<Index>(3 * count(implied), 300));
    for (Index l = 0; l < levels.size(); ++l) {
      const double place =
          static_cast<double>(l * (count(implied) - 1)) / static_cast<double>(levels.size() - 1);
      const auto below = static_cast<Index>(place);
      levels[l] = implied[below] + (place - std::floor(place)) *
                                       (implied[std::min(below + 1, count(implied) - 1)] - implied[below]);
    }
    cumulative_ = Eigen::ArrayXXd::Zero(levels.size(), n + 1);
    for (Index t = 0; t < n; ++t) {
      cumulative_.col(t + 1) = cumulative_.col(t);
      // A level that cannot supply the catch gets a huge error, which is as good as ruling it out.
      if (catches[t] > 0)
        cumulative_.col(t + 1) +=
            ((levels * decay[t] - removed[t]) * (rate[t] / catches[t])).max(1e-30).log().square();
    }
  }

  /// The steps of `pulses` pulses, the first at 0, each followed by `spacing` steps or more. A pulse at step
  /// t costs `toll[t]`, which may be infinite. Empty if they do not fit.
  [[nodiscard]] std::vector<Index> best(Index pulses, Index spacing, const Array<double>& toll) const {
    const Index n = cumulative_.cols() - 1;
    // costs[k](l, t): the least for the steps before t with k later pulses, ending at level l.
    std::vector<Eigen::ArrayXXd> costs{cumulative_};
    costs[0].leftCols(std::min(spacing, n)).setConstant(infinity);
    for (Index k = 1; k < pulses; ++k) {
      Eigen::ArrayXXd next = Eigen::ArrayXXd::Constant(cumulative_.rows(), n + 1, infinity);
      Array<double> entry = Array<double>::Constant(cumulative_.rows(), infinity);
      for (Index start = k * spacing; start + spacing <= n; ++start) {
        double lowest = infinity;
        for (Index l = 0; l < entry.size(); ++l) {
          lowest = std::min(lowest, costs.back()(l, start));
          entry[l] = std::min(entry[l], lowest + toll[start] - cumulative_(l, start));
        }
        next.col(start + spacing) = entry + cumulative_.col(start + spacing);
      }
      costs.push_back(std::move(next));
    }
    Index level = 0;
    if (costs.back().col(n).minCoeff(&level) == infinity) return {};
    std::vector<Index> steps(pulses);
    for (Index k = pulses - 1, end = n; k > 0; end = steps[k--]) {
      const auto entry = [&](Index start) {
        return costs[k - 1].col(start).head(level + 1).minCoeff() + toll[start] - cumulative_(level, start);
      };
      double lowest = infinity;
      for (Index start = k * spacing; start + spacing <= end; ++start) {
        if (const double cost = entry(start); cost < lowest) {
          lowest = cost;
          steps[k] = start;
        }
      }
      costs[k - 1].col(steps[k]).head(level + 1).minCoeff(&level);
    }
    return steps;
  }

 private:
  /// Squared errors up to each step, in columns, at each level.
  Eigen::ArrayXXd cumulative_;
};

}  // namespace shoal::depletion::detail
