#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include <shoal/age/biology.hpp>
#include <shoal/core/error.hpp>
#include <shoal/core/limits.hpp>
#include <shoal/core/types.hpp>

namespace shoal::age {

struct Cpue {
  int year = 0;
  double value = 0;
  double cv = 0.2;
  /// The share of that year's effort with a new gear, whose CPUE the gear factor converts to that of the old.
  double new_gear_share = 0;
};

/// The catch by number at each age, or in each length class.
struct Composition {
  int year = 0;
  std::vector<double> proportions;
  /// The effective number of fish.
  double sample_size = 0;
};

/// A fishing fleet, or a survey, which has no catch.
struct Fleet {
  std::string name;
  /// For every year from the first; empty for a survey.
  std::vector<double> catch_tonnes;
  std::vector<Cpue> cpue{};
  std::vector<Composition> compositions{};
  /// The share of the year, and so of its catch, that has gone when the CPUE and compositions are taken.
  double time = 0;
  std::vector<Composition> lengths{};
  /// Where each length class begins.
  std::vector<double> lower_lengths{};
  /// By year: fish that it tags, with the ages of its catch, and those of earlier years that it catches
  /// again.
  std::map<int, double> releases{}, recaptures{};
  /// Whether its CPUE counts fish, and does not weigh them.
  bool in_numbers = false;
  /// Its compositions may then end before the oldest age, with all older fish in their last class.
  bool pools_oldest = false;

  [[nodiscard]] bool fishes() const { return view(catch_tonnes).sum() > 0; }

  /// Each age's survival of natural deaths until this fleet sees it, over that at the one mortality.
  [[nodiscard]] Array<double> spared(const Biology& biology) const {
    return detail::tabulate(biology.ages(), [&, share = fishes() && time == 0 ? 0.5 : time](Index a) {
      return std::pow(biology.spared()[a], share);
    });
  }
  /// What a fish of each age at the start of the year adds to its CPUE, selectivity and fishing apart.
  [[nodiscard]] Array<double> index_weights(const Biology& biology) const {
    Array<double> weights = spared(biology);
    if (!in_numbers) weights *= fishes() ? biology.catch_weight_tonnes() : biology.weight_tonnes();
    return weights;
  }
};

/// Checked catches and observations. The first fleet is no survey. A survey at the start of the year may go
/// on into the year after the catches.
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
    }
    return {first_year_, biology_, std::move(fleets)};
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
                       year == last_year() + 1
                           ? "; only a survey at the start of a year can do without that year's catch"
                           : ""));
  }

  template <class Observation>
  void sort_years(const Fleet& fleet, std::vector<Observation>& list, const std::string& what) const {
    std::sort(list.begin(), list.end(), [](const auto& a, const auto& b) { return a.year < b.year; });
    for (std::size_t i = 0; i < list.size(); ++i) {
      check_year(list[i].year, what, !fleet.fishes() && fleet.time == 0);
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
    for (const Composition& c : fleet.compositions)
      if (detail::count(c.proportions) !=
          (fleet.pools_oldest
               ? std::clamp<Index>(detail::count(fleet.compositions[0].proportions), 2, biology_.ages())
               : biology_.ages()))
        throw InputError(detail::text("the catch at age", of, " in ", c.year, " has ", c.proportions.size(),
                                      " ages, and the biology ", biology_.ages()),
                         "give the same ages, with older fish in the plus group");
    normalize(fleet, fleet.compositions, "the catch at age" + of);
    const std::vector<double>& edges = fleet.lower_lengths;
    if (std::adjacent_find(edges.begin(), edges.end(), std::greater_equal<>()) != edges.end())
      throw InputError("the length classes" + of + " do not rise", "give each once, in order");
    for (const Composition& c : fleet.lengths)
      detail::require_size(c.proportions.size(), edges.size(), "the catch at length" + of);
    normalize(fleet, fleet.lengths, "the catch at length" + of);
    check_tags(fleet, of);
  }

  void normalize(const Fleet& fleet, std::vector<Composition>& list, const std::string& name) {
    sort_years(fleet, list, name);
    std::vector<int> rescaled;
    for (Composition& c : list) {
      const std::string what = detail::text(name, " in ", c.year);
      for (const double p : c.proportions) detail::require_nonnegative(p, "a share in " + what);
      detail::require_positive(c.sample_size, "the sample size of " + what);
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
  double total_catch_ = 0;
};

}  // namespace shoal::age
