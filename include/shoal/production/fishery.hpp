#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include <shoal/core/error.hpp>
#include <shoal/core/limits.hpp>
#include <shoal/core/types.hpp>

namespace shoal::production::detail {
using namespace shoal::detail;

inline std::string k_advice(double largest_catch) {
  return text(
      "the data do not bound the stock, so a prior on K or a survey is needed; if the largest catch was "
      "between a third and a thirtieth of K, that is `priors.K = range,",
      3 * largest_catch, ',', 30 * largest_catch, '`');
}

}  // namespace shoal::production::detail

namespace shoal::production {

/// A series proportional to biomass. It may have gaps, start late, and end early or in the year after the
/// catches.
struct AbundanceIndex {
  std::string name;
  std::vector<int> years;
  std::vector<double> values;
  /// Standard errors of the logarithms, if known.
  std::vector<double> se_log{};
};

/// An index as likelihoods see it, in order of time.
struct IndexSeries {
  std::string name;
  /// Years since the first.
  std::vector<Index> steps{};
  Array<double> log_values{};
  /// Zero where none was given.
  Array<double> se_log{};

  [[nodiscard]] Index size() const { return log_values.size(); }
};

/// Checked yearly catches and indices. Biomass comes out in the unit of the catches.
class Fishery {
 public:
  Fishery(int first_year, const std::vector<double>& catches, const std::vector<AbundanceIndex>& indices,
          Warnings warnings = {})
      : first_year_(first_year), catches_(view(catches)), warnings_(std::move(warnings)) {
    detail::require_within(static_cast<double>(catches.size()), 2, limits::years, "the number of years");
    for (int t = 0; t < years(); ++t)
      if (!(catches[t] >= 0 && catches[t] < infinity))
        detail::require_nonnegative(catches[t], detail::text("the catch of ", first_year + t));
    for (const AbundanceIndex& index : indices) add(index);
    require_data();
  }

  [[nodiscard]] int first_year() const { return first_year_; }
  [[nodiscard]] int last_year() const { return first_year_ + years() - 1; }
  [[nodiscard]] int years() const { return static_cast<int>(catches_.size()); }
  [[nodiscard]] const Array<double>& catches() const { return catches_; }
  [[nodiscard]] const std::vector<IndexSeries>& indices() const { return indices_; }
  [[nodiscard]] const Warnings& warnings() const { return warnings_; }

  /// Years since the first. `what` names the year in the error if it has no catch.
  [[nodiscard]] Index step_of(int year, const std::string& what) const {
    if (year < first_year_ || year > last_year())
      throw InputError(detail::text(what, " is for ", year, ", which has no catch"),
                       detail::text("add that year's catch, or keep to ", first_year_, " to ", last_year()));
    return year - first_year_;
  }

  /// All catches, with the indices up to `year`. One left with under three values goes, with a warning.
  [[nodiscard]] Fishery indices_until(int year, bool with_lead = false) const {
    Fishery part = *this;
    part.indices_.clear();
    part.warnings_.clear();
    for (IndexSeries index : indices_) {
      const int lead = with_lead && index.steps.back() == years() ? 1 : 0;
      const Index n = std::upper_bound(index.steps.begin(), index.steps.end(), year + lead - first_year_) -
                      index.steps.begin();
      if (n < std::min<Index>(3, index.size())) {
        part.warnings_.push_back(
            {"index_left_out",
             detail::text("index '", index.name, "' has too few values up to ", year, " to be in that fit")});
        continue;
      }
      index.steps.resize(n);
      index.log_values.conservativeResize(n);
      index.se_log.conservativeResize(n);
      part.indices_.push_back(std::move(index));
    }
    part.require_data();
    return part;
  }

  /// The data as they stood in `year`. An index that goes on after the catches did so then too.
  [[nodiscard]] Fishery until(int year) const {
    Fishery part = indices_until(year, true);
    part.catches_.conservativeResize(step_of(year, "the end of a peel") + 1);
    part.require_data();
    return part;
  }

 private:
  void require_data() const {
    if (!(catches_.sum() > 0))
      throw InputError("all catches are zero, so nothing gives the stock a scale", "check the catch column");
    if (indices_.empty()) throw InputError("there is no index with values", "add an abundance index");
  }

  void add(const AbundanceIndex& index) {
    const std::string label = "index '" + index.name + "'";
    detail::require_size(index.values.size(), index.years.size(), label);
    if (!index.se_log.empty())
      detail::require_size(index.se_log.size(), index.years.size(), "the standard error of " + label);
    if (std::any_of(indices_.begin(), indices_.end(),
                    [&](const IndexSeries& other) { return other.name == index.name; }))
      throw InputError(label + " is given twice", "rename one of them");
    if (index.years.empty()) {
      warnings_.push_back({"index_left_out", label + " has no values and is not used"});
      return;
    }
    const Index n = detail::count(index.years);
    std::vector<std::pair<Index, Index>> order(n);
    for (Index i = 0; i < n; ++i)
      order[i] = {index.years[i] == last_year() + 1 ? years() : step_of(index.years[i], label), i};
    std::sort(order.begin(), order.end());
    IndexSeries series{index.name, std::vector<Index>(n), Array<double>(n), Array<double>(n)};
    for (Index k = 0; k < n; ++k) {
      const auto [step, i] = order[k];
      const double se = index.se_log.empty() ? 0 : index.se_log[i];
      if (k > 0 && step == order[k - 1].first)
        throw InputError(detail::text(label, " has two values for ", index.years[i]), "keep one");
      if (!(index.values[i] > 0 && index.values[i] < infinity))
        throw InputError(detail::text(label, " is ", index.values[i], " in ", index.years[i]),
                         "give a number above zero, or leave that year out");
      if (!(se >= 0 && se < infinity))
        detail::require_nonnegative(se,
                                    detail::text("the standard error of ", label, " in ", index.years[i]));
      series.steps[k] = step;
      series.log_values[k] = std::log(index.values[i]);
      series.se_log[k] = se;
    }
    indices_.push_back(std::move(series));
  }

  int first_year_;
  Array<double> catches_;
  std::vector<IndexSeries> indices_;
  Warnings warnings_;
};

}  // namespace shoal::production
