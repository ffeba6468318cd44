#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include <shoal/production/fishery.hpp>

namespace shoal::production {

/// A catch or an effort over some time. Times are in years: 1990.5 is the first of July.
struct Period {
  double start = 0;
  double length = 1;
  double value = 0;
};

struct Observation {
  double time = 0;
  double value = 0;
  /// The standard error of its logarithm, if known.
  double se_log = 0;
};

struct TimedIndex {
  std::string name;
  std::vector<Observation> observations;
};

/// Checked data at any time of year. Catches may have gaps, in which they are unknown; a catch of zero means
/// that nobody fished. With no index and no effort, an assessment needs priors on status. An index may go on
/// into the year after the last catch.
class TimedFishery {
 public:
  TimedFishery(std::vector<Period> catches, std::vector<TimedIndex> indices, std::vector<Period> effort = {},
               Warnings warnings = {})
      : catches_(std::move(catches)), effort_(std::move(effort)), warnings_(std::move(warnings)) {
    check(catches_, "the catch");
    check(effort_, "the effort");
    const auto fished =
        std::count_if(catches_.begin(), catches_.end(), [](const Period& p) { return p.value > 0; });
    if (fished < 3) throw InputError("there are under three catches above zero", "check the catch column");
    first_year_ = static_cast<int>(std::floor(catches_.front().start));
    last_year_ = static_cast<int>(std::ceil(catches_.back().start + catches_.back().length - 1e-6)) - 1;
    for (const Period& p : effort_) require_inside(p.start + p.length - 1e-6, 1, "an effort");
    if (!effort_.empty())
      first_year_ = std::min(first_year_, static_cast<int>(std::floor(effort_.front().start)));
    for (TimedIndex& index : indices) add(std::move(index));
    detail::require_within(years(), 2, limits::years, "the number of years");
    if (!indices.empty() && indices_.empty() && effort_.empty())
      throw InputError("there is no index with values", "add an abundance index, or effort");
  }

  /// Each index is taken at the start of its year.
  explicit TimedFishery(const Fishery& yearly)
      : first_year_(yearly.first_year()), last_year_(yearly.last_year()), warnings_(yearly.warnings()) {
    for (int t = 0; t < yearly.years(); ++t)
      catches_.push_back({static_cast<double>(first_year_ + t), 1, yearly.catches()[t]});
    for (const IndexSeries& index : yearly.indices()) {
      indices_.push_back({index.name, {}});
      for (Index i = 0; i < index.size(); ++i)
        indices_.back().observations.push_back({static_cast<double>(first_year_ + index.steps[i]),
                                                std::exp(index.log_values[i]), index.se_log[i]});
    }
  }

  [[nodiscard]] int first_year() const { return first_year_; }
  /// That of the last catch.
  [[nodiscard]] int last_year() const { return last_year_; }
  [[nodiscard]] int years() const { return last_year_ - first_year_ + 1; }
  // Each is in order of time.
  [[nodiscard]] const std::vector<Period>& catches() const { return catches_; }
  [[nodiscard]] const std::vector<Period>& effort() const { return effort_; }
  [[nodiscard]] const std::vector<TimedIndex>& indices() const { return indices_; }
  [[nodiscard]] const Warnings& warnings() const { return warnings_; }

  /// By the year in which they start; infinity where a part of the year is unknown.
  [[nodiscard]] Array<double> yearly_catches() const {
    Array<double> sums = Array<double>::Zero(years());
    Array<double> covered = sums;
    for (const Period& p : catches_) {
      const auto year = static_cast<Index>(p.start - first_year_);
      sums[year] += p.value;
      covered[year] += p.length;
    }
    return detail::tabulate(years(), [&](Index t) { return covered[t] > 0.99 ? sums[t] : infinity; });
  }

  /// The inverse of the constructor from a `Fishery`, for data that one can hold.
  [[nodiscard]] Fishery yearly() const {
    std::vector<AbundanceIndex> list;
    for (const auto& [name, observations] : indices_) {
      AbundanceIndex& index = list.emplace_back(AbundanceIndex{name, {}, {}});
      for (const Observation& o : observations) {
        index.years.push_back(static_cast<int>(o.time));
        index.values.push_back(o.value);
        index.se_log.push_back(o.se_log);
      }
    }
    return {first_year_, detail::to_std(yearly_catches()), list, warnings_};
  }

  /// With one index taken this much of a year later.
  [[nodiscard]] TimedFishery with_index_later(const std::string& name, double share) const {
    std::vector<std::string> names;
    for (const TimedIndex& index : indices_) names.push_back(index.name);
    std::vector<TimedIndex> indices = indices_;
    for (Observation& o : indices[detail::position_of(names, name, "index")].observations)
      o.time += detail::require_within(share, 0, 1, "the time of year");
    return {catches_, std::move(indices), effort_, warnings_};
  }

  /// The catches up to the end of `catch_year`, and the rest to that of `index_year`. An index that is left
  /// with under three values goes, with a warning. `with_lead` gives one that goes on after the catches a
  /// year more.
  [[nodiscard]] TimedFishery until(int catch_year, int index_year, bool with_lead = false) const {
    const auto kept = [](auto list, const auto& is_late) {
      list.erase(std::remove_if(list.begin(), list.end(), is_late), list.end());
      return list;
    };
    const auto after = [](int year) {
      return [year](const Period& p) { return p.start + p.length > year + 1.000001; };
    };
    std::vector<TimedIndex> indices;
    Warnings warnings;
    for (const auto& [name, all] : indices_) {
      const int end = index_year + (with_lead && all.back().time >= last_year_ + 1 ? 2 : 1);
      const auto part = kept(all, [&](const Observation& o) { return o.time >= end; });
      if (part.size() >= std::min<std::size_t>(3, all.size()))
        indices.push_back({name, part});
      else
        warnings.push_back({"index_left_out", detail::text("index '", name, "' has too few values up to ",
                                                           index_year, " to be in that fit")});
    }
    if (indices.empty() && !indices_.empty() && effort_.empty())
      throw InputError("there is no index with values", "peel off fewer years");
    return {kept(catches_, after(catch_year)), std::move(indices), kept(effort_, after(index_year)),
            warnings};
  }

 private:
  static void check(std::vector<Period>& periods, const std::string& what) {
    for (const Period& p : periods) {
      detail::require_within(p.start, -1e6, 1e6, "the time of " + what);
      detail::require_nonnegative(p.value, detail::text(what, " of ", p.start));
      detail::require_within(p.length, 1.0 / 16, 1, detail::text("the period of ", what, " of ", p.start));
    }
    std::sort(periods.begin(), periods.end(),
              [](const Period& a, const Period& b) { return a.start < b.start; });
    for (std::size_t i = 1; i < periods.size(); ++i)
      if (periods[i].start < periods[i - 1].start + periods[i - 1].length - 0.01)
        throw InputError(detail::text(what, " of ", periods[i].start, " overlaps the one before"),
                         "give each time once, by year or by quarter");
  }

  void require_inside(double time, int years_on, const std::string& what) const {
    if (!(time <= last_year_ + years_on && time > first_year_ - limits::years))
      throw InputError(detail::text(what, " is for ", time, ", and the catches end in ", last_year_),
                       "add the later catches, or leave it out");
  }

  void add(TimedIndex index) {
    const std::string label = "index '" + index.name + "'";
    if (std::any_of(indices_.begin(), indices_.end(),
                    [&](const TimedIndex& other) { return other.name == index.name; }))
      throw InputError(label + " is given twice", "rename one of them");
    std::vector<Observation>& list = index.observations;
    if (list.empty())
      return warnings_.push_back({"index_left_out", label + " has no values and is not used"});
    for (const Observation& o : list) {
      require_inside(o.time, 2, label);
      detail::require_positive(o.value, detail::text(label, " in ", o.time));
      detail::require_nonnegative(o.se_log, detail::text("the standard error of ", label, " in ", o.time));
    }
    std::sort(list.begin(), list.end(), [](const auto& a, const auto& b) { return a.time < b.time; });
    for (std::size_t i = 1; i < list.size(); ++i)
      if (list[i].time == list[i - 1].time)
        throw InputError(detail::text(label, " has two values for ", list[i].time), "keep one");
    first_year_ = std::min(first_year_, static_cast<int>(std::floor(list.front().time)));
    indices_.push_back(std::move(index));
  }

  int first_year_ = 0;
  int last_year_ = 0;
  std::vector<Period> catches_, effort_;
  std::vector<TimedIndex> indices_;
  Warnings warnings_;
};

}  // namespace shoal::production
