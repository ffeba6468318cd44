#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include <shoal/core/error.hpp>
#include <shoal/core/limits.hpp>
#include <shoal/core/types.hpp>

namespace shoal::age {

/// Weight and maturity for ages 1, 2, ...; the last age is a plus group.
class Biology {
 public:
  Biology(const std::vector<double>& weight_tonnes, const std::vector<double>& maturity)
      : weight_(view(weight_tonnes)), maturity_(view(maturity)) {
    if (maturity.size() != weight_tonnes.size())
      throw InputError(detail::text("there are weights for ", weight_tonnes.size(),
                                    " ages and maturities for ", maturity.size()),
                       "give both for the same ages");
    detail::require_within(static_cast<double>(ages()), 2, 200, "the number of ages");
    for (Index a = 0; a < ages(); ++a) {
      detail::require_positive(weight_[a], detail::text("the weight at age ", a + 1));
      detail::require_within(maturity_[a], 0, 1, detail::text("the maturity at age ", a + 1));
    }
    spawning_ = weight_ * maturity_;
    detail::require_positive(maturity_.maxCoeff(), "the highest maturity");
  }

  [[nodiscard]] Index ages() const { return weight_.size(); }
  [[nodiscard]] const Array<double>& weight_tonnes() const { return weight_; }
  [[nodiscard]] const Array<double>& maturity() const { return maturity_; }
  /// Weight times maturity.
  [[nodiscard]] const Array<double>& spawning_tonnes() const { return spawning_; }

 private:
  Array<double> weight_;
  Array<double> maturity_;
  Array<double> spawning_;
};

struct Cpue {
  int year = 0;
  double value = 0;
  double cv = 0.2;
  /// The share of that year's effort with a new gear, whose CPUE the gear factor converts to that of the old.
  double new_gear_share = 0;
};

/// The catch by number at each age.
struct Composition {
  int year = 0;
  std::vector<double> proportions;
  /// The effective number of fish.
  double sample_size = 0;
};

struct Fleet {
  std::string name;
  /// For every year from the first.
  std::vector<double> catch_tonnes;
  std::vector<Cpue> cpue{};
  std::vector<Composition> compositions{};
};

/// Checked catches, CPUE and compositions, from the year in which fishing began.
class Data {
 public:
  Data(int first_year, Biology biology, std::vector<Fleet> fleets, Warnings warnings = {})
      : first_year_(first_year),
        biology_(std::move(biology)),
        fleets_(std::move(fleets)),
        warnings_(std::move(warnings)) {
    detail::require_within(static_cast<double>(fleets_.size()), 1, 20, "the number of fleets");
    detail::require_within(years(), 2, limits::years, "the number of years");
    for (Fleet& fleet : fleets_) {
      if (std::find(names_.begin(), names_.end(), fleet.name) != names_.end())
        throw InputError("fleet '" + fleet.name + "' is given twice", "rename one");
      names_.push_back(fleet.name);
      check(fleet);
    }
    detail::require_positive(total_catch_, "the total catch");
    if (std::all_of(fleets_.begin(), fleets_.end(),
                    [](const Fleet& f) { return f.cpue.size() < 2 && f.compositions.empty(); }))
      throw InputError("there is nothing to fit", "give a CPUE series, or catch at age");
  }

  [[nodiscard]] int first_year() const { return first_year_; }
  [[nodiscard]] int years() const { return static_cast<int>(fleets_.front().catch_tonnes.size()); }
  [[nodiscard]] int last_year() const { return first_year_ + years() - 1; }
  [[nodiscard]] const Biology& biology() const { return biology_; }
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
      list.erase(std::find_if(list.begin(), list.end(), [&](const auto& x) { return x.year > year; }),
                 list.end());
    };
    for (Fleet& fleet : fleets) {
      fleet.catch_tonnes.resize(std::clamp(year - first_year_ + 1, 0, years()));
      drop_later(fleet.cpue);
      drop_later(fleet.compositions);
    }
    return {first_year_, biology_, std::move(fleets)};
  }

  /// With each fleet's sample sizes times its factor.
  [[nodiscard]] Data reweighted(const std::vector<double>& factors) const {
    detail::require_size(factors.size(), fleets_.size(), "the list of factors");
    Data other = *this;
    for (std::size_t f = 0; f < factors.size(); ++f)
      for (Composition& c : other.fleets_[f].compositions)
        c.sample_size *= detail::require_positive(factors[f], "a weight of compositions");
    return other;
  }

 private:
  template <class Observation>
  void sort_years(std::vector<Observation>& list, const std::string& what) const {
    std::sort(list.begin(), list.end(), [](const auto& a, const auto& b) { return a.year < b.year; });
    for (std::size_t i = 0; i < list.size(); ++i) {
      if (list[i].year < first_year_ || list[i].year > last_year())
        throw InputError(detail::text(what, " is for ", list[i].year, ", which has no catch"),
                         detail::text("keep to ", first_year_, " to ", last_year()));
      if (i > 0 && list[i].year == list[i - 1].year)
        throw InputError(detail::text(what, " is given twice for ", list[i].year), "keep one");
    }
  }

  void check(Fleet& fleet) {
    const std::string of = " of fleet '" + fleet.name + "'";
    detail::require_size(fleet.catch_tonnes.size(), years(), "the catch" + of);
    for (int y = 0; y < years(); ++y)
      total_catch_ += detail::require_nonnegative(fleet.catch_tonnes[y],
                                                  detail::text("the catch", of, " in ", first_year_ + y));
    sort_years(fleet.cpue, "the CPUE" + of);
    sort_years(fleet.compositions, "the catch at age" + of);
    for (const Cpue& c : fleet.cpue) {
      const std::string when = detail::text(of, " in ", c.year);
      detail::require_positive(c.value, "the CPUE" + when);
      detail::require_positive(c.cv, "the CV of the CPUE" + when);
      detail::require_within(c.new_gear_share, 0, 1, "the share of the new gear" + when);
    }
    std::vector<int> rescaled;
    for (Composition& c : fleet.compositions) {
      const std::string what = detail::text("the catch at age", of, " in ", c.year);
      if (detail::count(c.proportions) != biology_.ages())
        throw InputError(
            detail::text(what, " has ", c.proportions.size(), " ages, and the biology ", biology_.ages()),
            "give the same ages, with older fish in the plus group");
      for (const double p : c.proportions) detail::require_nonnegative(p, "a share in " + what);
      detail::require_positive(c.sample_size, "the sample size of " + what);
      const double sum = detail::require_positive(view(c.proportions).sum(), "the sum of " + what);
      span(c.proportions) /= sum;
      if (std::abs(sum - 1) > 1e-3) rescaled.push_back(c.year);
    }
    if (!rescaled.empty())
      warnings_.push_back({"compositions_normalized",
                           "the catch at age" + of + " did not sum to one, and was scaled to do so, in " +
                               detail::join(rescaled)});
  }

  int first_year_;
  Biology biology_;
  std::vector<Fleet> fleets_;
  Warnings warnings_;
  std::vector<std::string> names_;
  double total_catch_ = 0;
};

}  // namespace shoal::age
