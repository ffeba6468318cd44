#pragma once

#include <algorithm>
#include <cmath>
#include <iterator>
#include <map>
#include <vector>

#include <shoal/core/error.hpp>
#include <shoal/core/types.hpp>

namespace shoal::biology {

struct AgeComposition {
  /// For ages 0 to the plus group.
  Array<double> proportions;
  Warnings warnings;
};

/// The ages found in each length class, to turn measured lengths into ages.
class AgeLengthKey {
 public:
  /// Classes start at multiples of `class_width`. Fish older than `plus_age` count as that age.
  AgeLengthKey(const std::vector<int>& ages, const std::vector<double>& lengths, double class_width,
               int plus_age)
      : width_(detail::require_positive(class_width, "the class width")) {
    detail::require_size(lengths.size(), ages.size(), "the list of lengths");
    detail::require_positive(static_cast<double>(ages.size()), "the number of aged fish");
    detail::require_within(plus_age, 1, 1'000, "the plus age");
    for (std::size_t i = 0; i < ages.size(); ++i) {
      detail::require_nonnegative(ages[i], "an age");
      classes_.try_emplace(class_of(lengths[i]), Array<double>::Zero(plus_age + 1))
          .first->second[std::min(ages[i], plus_age)] += 1;
    }
    for (auto& entry : classes_) entry.second /= entry.second.sum();
  }

  /// `counts` may give the number of fish at each length. A class with no aged fish borrows the nearest, with
  /// a warning.
  [[nodiscard]] AgeComposition composition(const std::vector<double>& lengths,
                                           const std::vector<double>& counts = {}) const {
    if (!counts.empty()) detail::require_size(counts.size(), lengths.size(), "the list of counts");
    AgeComposition result{Array<double>::Zero(classes_.begin()->second.size()), {}};
    double borrowed = 0;
    for (std::size_t i = 0; i < lengths.size(); ++i) {
      const double wanted = class_of(lengths[i]);
      auto nearest = classes_.lower_bound(wanted);
      if (nearest == classes_.end() ||
          (nearest != classes_.begin() && wanted - std::prev(nearest)->first <= nearest->first - wanted))
        --nearest;
      const double fish = counts.empty() ? 1 : detail::require_nonnegative(counts[i], "a count");
      result.proportions += fish * nearest->second;
      if (nearest->first != wanted) borrowed += fish;
    }
    result.proportions /= detail::require_positive(result.proportions.sum(), "the number of measured fish");
    if (borrowed > 0)
      result.warnings.push_back(
          {"length_not_in_key",
           detail::text(
               borrowed,
               " fish are in length classes with no aged fish, and take the ages of the nearest class")});
    return result;
  }

 private:
  [[nodiscard]] double class_of(double length) const {
    return std::floor(detail::require_positive(length, "a length") / width_ + 1e-9);
  }

  double width_;
  std::map<double, Array<double>> classes_;
};

}  // namespace shoal::biology
