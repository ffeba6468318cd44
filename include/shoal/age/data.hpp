#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/age/fleet.hpp>
#include <shoal/core/error.hpp>
#include <shoal/core/limits.hpp>
#include <shoal/core/types.hpp>

namespace shoal::age {

/// Checked catches and observations. The first fleet is no survey. A survey may go on into the year after the
/// catches, which is then taken to be fished like the last.
class Data {
 public:
  Data(int first_year, Biology biology, std::vector<Fleet> fleets, Warnings warnings = {})
      : first_year_(first_year),
        biology_(std::move(biology)),
        fleets_(std::move(fleets)),
        warnings_(std::move(warnings)) {
    detail::require_within(static_cast<double>(fleets_.size()), 1, 20, "the number of fleets");
    detail::require_within(years(), 2, limits::years, "the number of years");
    for (int year = first_year_; year <= last_year(); ++year)
      if (!biology_.covers(year))
        throw InputError(detail::text("there are no weights and maturities for ", year),
                         "give them for every year of catch");
    for (Fleet& fleet : fleets_) {
      if (std::find(names_.begin(), names_.end(), fleet.name) != names_.end())
        throw InputError("fleet '" + fleet.name + "' is given twice", "rename one");
      names_.push_back(fleet.name);
      check(fleet);
      lay_out(fleet);
    }
    detail::require_positive(total_catch_, "the total catch");
    if (std::all_of(fleets_.begin(), fleets_.end(), [](const Fleet& f) {
          return f.cpue.size() < 2 && f.compositions.empty() && f.lengths.empty() && f.recaptures.empty();
        }))
      throw InputError("there is nothing to fit", "give a CPUE series, or catch at age");
  }

  [[nodiscard]] int first_year() const { return first_year_; }
  [[nodiscard]] int years() const { return static_cast<int>(fleets_.front().catch_tonnes.size()); }
  [[nodiscard]] int last_year() const { return first_year_ + years() - 1; }
  [[nodiscard]] const Biology& biology() const { return biology_; }
  /// In the year at this place, from 0.
  [[nodiscard]] const Biology& biology(Index y) const {
    return biology_.in(first_year_ + static_cast<int>(y));
  }
  [[nodiscard]] const std::vector<Fleet>& fleets() const { return fleets_; }
  [[nodiscard]] Index fleet_index(std::string_view name) const {
    return detail::position_of(names_, name, "fleet");
  }
  [[nodiscard]] double total_catch_tonnes() const { return total_catch_; }
  [[nodiscard]] const Warnings& warnings() const { return warnings_; }

  /// The last year whose recruits some fleet has met.
  [[nodiscard]] int last_seen_cohort() const { return last_seen_cohort_; }
  /// Each block of each fleet has a curve of selectivity. This is the one of a year, by its place from 0.
  [[nodiscard]] Index curve(Index fleet, Index y) const { return curves_[fleet * (years() + 1) + y]; }
  [[nodiscard]] Index curves() const { return curves_.back() + 1; }
  /// As `Biology::yield_tonnes`, with the fleet's own weights.
  [[nodiscard]] View<double> yield_tonnes(Index fleet, Index y) const {
    return {&yields_[(fleet * years() + y) * biology_.ages()], biology_.ages()};
  }

  /// Whether they are from a working group's files: of a stock that was fished long before, and with errors
  /// and sample sizes that only stand in. `assess` takes its defaults from that.
  [[nodiscard]] bool from_working_group() const { return from_working_group_; }
  [[nodiscard]] Data as_from_working_group() && {
    from_working_group_ = true;
    return std::move(*this);
  }

  /// Without the warnings.
  [[nodiscard]] Data with(Biology biology, std::vector<Fleet> fleets) const {
    Data other(first_year_, std::move(biology), std::move(fleets));
    other.from_working_group_ = from_working_group_;
    return other;
  }

  /// The data as they stood in `year`.
  [[nodiscard]] Data until(int year) const {
    std::vector<Fleet> fleets = fleets_;
    const auto drop_later = [&](auto& list) {
      const int last = year + (!list.empty() && list.back().year > last_year() ? 1 : 0);
      list.erase(std::find_if(list.begin(), list.end(), [&](const auto& x) { return x.year > last; }),
                 list.end());
    };
    for (Fleet& fleet : fleets) {
      fleet.catch_tonnes.resize(std::clamp(year - first_year_ + 1, 0, years()));
      drop_later(fleet.cpue);
      drop_later(fleet.compositions);
      drop_later(fleet.lengths);
      for (auto* tags : {&fleet.releases, &fleet.recaptures})
        tags->erase(tags->upper_bound(year), tags->end());
      fleet.blocks.erase(std::upper_bound(fleet.blocks.begin(), fleet.blocks.end(), year),
                         fleet.blocks.end());
    }
    return with(biology_, std::move(fleets));
  }

  /// With each fleet's sample sizes times its factor.
  [[nodiscard]] Data reweighted(const std::vector<double>& factors) const {
    detail::require_size(factors.size(), fleets_.size(), "the list of factors");
    Data other = *this;
    for (std::size_t f = 0; f < factors.size(); ++f)
      for (auto* list : {&other.fleets_[f].compositions, &other.fleets_[f].lengths})
        for (Composition& c : *list)
          c.sample_size *= detail::require_positive(factors[f], "a weight of compositions");
    return other;
  }

 private:
  void check_year(int year, const std::string& what, bool may_lead = false) const {
    if (year < first_year_ || year > last_year() + (may_lead ? 1 : 0))
      throw InputError(
          detail::text(what, " is for ", year, ", which has no catch"),
          detail::text("keep to ", first_year_, " to ", last_year(),
                       year == last_year() + 1 ? "; only a survey can do without that year's catch" : ""));
  }

  template <class Observation>
  void sort_years(const Fleet& fleet, std::vector<Observation>& list, const std::string& what) const {
    std::sort(list.begin(), list.end(), [](const auto& a, const auto& b) { return a.year < b.year; });
    for (std::size_t i = 0; i < list.size(); ++i) {
      check_year(list[i].year, what, !fleet.fishes());
      if (i > 0 && list[i].year == list[i - 1].year)
        throw InputError(detail::text(what, " is given twice for ", list[i].year), "keep one");
    }
  }

  void check(Fleet& fleet) {
    const std::string of = " of fleet '" + fleet.name + "'";
    if (fleet.catch_tonnes.empty()) fleet.catch_tonnes.resize(years());
    detail::require_size(fleet.catch_tonnes.size(), years(), "the catch" + of);
    for (int y = 0; y < years(); ++y)
      total_catch_ += detail::require_nonnegative(fleet.catch_tonnes[y],
                                                  detail::text("the catch", of, " in ", first_year_ + y));
    detail::require_within(fleet.time, 0, 1, "the time of year" + of);
    sort_years(fleet, fleet.cpue, "the CPUE" + of);
    for (const Cpue& c : fleet.cpue) {
      const std::string when = detail::text(of, " in ", c.year);
      detail::require_positive(c.value, "the CPUE" + when);
      detail::require_positive(c.cv, "the CV of the CPUE" + when);
      detail::require_within(c.new_gear_share, 0, 1, "the share of the new gear" + when);
    }
    check_ages(fleet, of);
    normalize(fleet, fleet.compositions, "the catch at age" + of);
    const std::vector<double>& edges = fleet.lower_lengths;
    if (std::adjacent_find(edges.begin(), edges.end(), std::greater_equal<>()) != edges.end())
      throw InputError("the length classes" + of + " do not rise", "give each once, in order");
    for (const Composition& c : fleet.lengths)
      detail::require_size(c.proportions.size(), edges.size(), "the catch at length" + of);
    normalize(fleet, fleet.lengths, "the catch at length" + of);
    check_tags(fleet, of);
  }

  void check_ages(const Fleet& fleet, const std::string& of) const {
    const Ages ages = fleet.ages_in(biology_);
    detail::require_within(ages.last, ages.first, biology_.oldest_age(), "the last age" + of);
    detail::require_within(ages.first, biology_.first_age(), ages.last, "the first age" + of);
    for (const Composition& c : fleet.compositions)
      if (detail::count(c.proportions) != ages.classes())
        throw InputError(detail::text("the catch at age", of, " in ", c.year, " has ", c.proportions.size(),
                                      " ages, and the ", fleet.ages ? "fleet " : "biology ", ages.classes()),
                         "give the same ages, with older fish in the plus group");
    for (const Array<double>& weights : fleet.weights_tonnes) {
      detail::require_size(weights.size(), biology_.ages(), "the weights" + of);
      detail::require_nonnegative(weights.minCoeff(), "the least weight" + of);
    }
    int before = first_year_;
    for (const int year : fleet.blocks)
      detail::require_within(year, std::exchange(before, year) + 1, last_year(),
                             "the first year of a block" + of);
  }

  void lay_out(const Fleet& fleet) {
    Index curve = curves_.empty() ? 0 : curves_.back() + 1;
    for (int y = 0; y <= years(); ++y) {
      curves_.push_back(curve += std::count(fleet.blocks.begin(), fleet.blocks.end(), first_year_ + y));
      for (Index a = 0; y < years() && a < biology_.ages(); ++a)
        yields_.push_back(fleet.weights(biology(y), y)[a] * biology(y).half_spared()[a]);
    }
    const int last = std::max({fleet.fishes() ? last_year() : first_year_,
                               fleet.compositions.empty() ? first_year_ : fleet.compositions.back().year,
                               fleet.cpue.empty() ? first_year_ : fleet.cpue.back().year});
    last_seen_cohort_ =
        std::max(last_seen_cohort_, last - fleet.ages_in(biology_).first + biology_.first_age());
  }

  void normalize(const Fleet& fleet, std::vector<Composition>& list, const std::string& name) {
    sort_years(fleet, list, name);
    std::vector<int> rescaled;
    for (Composition& c : list) {
      const std::string what = detail::text(name, " in ", c.year);
      for (const double p : c.proportions) detail::require_nonnegative(p, "a share in " + what);
      detail::require_positive(c.sample_size, "the sample size of " + what);
      if (!c.class_weights.empty())
        detail::require_size(c.class_weights.size(), c.proportions.size(), "the weights of " + what);
      for (const double weight : c.class_weights) detail::require_positive(weight, "a weight in " + what);
      const double sum = detail::require_positive(view(c.proportions).sum(), "the sum of " + what);
      span(c.proportions) /= sum;
      if (std::abs(sum - 1) > 1e-3) rescaled.push_back(c.year);
    }
    if (!rescaled.empty())
      warnings_.push_back(
          {"compositions_normalized",
           name + " did not sum to one, and was scaled to do so, in " + detail::join(rescaled)});
  }

  void check_tags(const Fleet& fleet, const std::string& of) {
    if (!fleet.releases.empty() && fleet.recaptures.empty())
      warnings_.push_back(
          {"tags_unused", "the releases" + of + " have no recaptures beside them, and tell nothing"});
    int first_release = last_year();
    for (const auto& [year, fish] : fleet.releases) {
      check_year(year, "a release" + of);
      if (detail::require_nonnegative(fish, "a release" + of) > 0)
        first_release = std::min(first_release, year);
    }
    for (const auto& [year, fish] : fleet.recaptures) {
      check_year(year, "a recapture" + of);
      if (detail::require_nonnegative(fish, "a recapture" + of) > 0 &&
          (year <= first_release || fleet.catch_tonnes[year - first_year_] == 0))
        throw InputError(
            detail::text("the recaptures", of, " in ", year, " have no earlier release, or no catch"),
            "add those, and leave out fish caught again in the year of their release");
    }
  }

  int first_year_;
  Biology biology_;
  std::vector<Fleet> fleets_;
  Warnings warnings_;
  std::vector<std::string> names_;
  std::vector<Index> curves_;
  std::vector<double> yields_;
  double total_catch_ = 0;
  int last_seen_cohort_ = first_year_;
  bool from_working_group_ = false;
};

}  // namespace shoal::age
