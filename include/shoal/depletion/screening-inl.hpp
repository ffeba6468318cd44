#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <iterator>
#include <map>
#include <memory>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include <shoal/core/function_ref.hpp>
#include <shoal/core/slips.hpp>
#include <shoal/depletion/screening.hpp>

namespace shoal::depletion::detail {
using namespace shoal::detail;

/// The screening of one area.
class LogbookScreen {
 public:
  LogbookScreen(const std::vector<Record>& records, const Source& source,
                const std::vector<std::string>& confirm)
      : records_(&records), source_(&source), confirm_(&confirm) {
    gather();
  }

  /// Those with fishing, and how many rows each has.
  [[nodiscard]] const std::map<Time, std::size_t>& times() const { return times_; }

  /// `fleet` has the `times` of all areas.
  SHOAL_COLD Screening run(const std::map<Time, std::size_t>& fleet) && {
    take_weight_samples();
    for (Gear& gear : gears_) {
      find_values(gear);
      find_repeats(gear);
    }
    find_strays(fleet);
    std::vector<Record>& mended = result_.mended.records;

    mended.erase(
        std::remove_if(mended.begin(), mended.end(), [](const Record& r) { return r.effort == dropped; }),
        mended.end());
    return std::move(result_);
  }

 private:
  /// Marks the effort of a row that is to go.
  static constexpr double dropped = -1;

  /// The rows with fishing of one gear, with catches as they were recorded.
  struct Gear {
    std::string name;
    std::vector<std::uint32_t> rows{};
    std::vector<std::int32_t> steps{};
    std::vector<float> catches{}, efforts{}, weights{};
  };

  [[nodiscard]] bool by_weight() const { return source_->catches != Catches::counted; }
  [[nodiscard]] double recorded_catch(const Record& r) const {
    return r.catch_numbers * (by_weight() ? r.mean_weight_kg.value_or(1) : 1);
  }

  /// Leaves out times that no season could hold, which its own checks refuse.
  void gather() {
    if (records_->empty()) return;
    const Time origin = (*records_)[records_->size() / 2].time;
    std::int32_t first = 0;
    std::int32_t last = 0;
    for (std::size_t row = 0; row < records_->size() && count(gears_) <= limits::gears; ++row) {
      const Record& r = (*records_)[row];
      if (!(r.effort > 0) ||
          std::abs(static_cast<double>(r.time) - static_cast<double>(origin)) > limits::steps)
        continue;
      const auto known =
          std::find_if(gears_.begin(), gears_.end(), [&](const Gear& g) { return g.name == r.gear; });
      Gear& gear = known == gears_.end() ? gears_.emplace_back(Gear{r.gear}) : *known;
      gear.rows.push_back(static_cast<std::uint32_t>(row));
      gear.steps.push_back(static_cast<std::int32_t>(r.time - origin));
      gear.catches.push_back(narrow(recorded_catch(r)));
      gear.efforts.push_back(narrow(r.effort));
      gear.weights.push_back(narrow(r.mean_weight_kg.value_or(0)));
      first = std::min(first, gear.steps.back());
      last = std::max(last, gear.steps.back());
    }
    std::vector<std::size_t> sizes(last - first + 1);
    for (const Gear& gear : gears_)
      for (const std::int32_t step : gear.steps) ++sizes[step - first];
    for (std::int32_t step = first; step <= last; ++step)
      if (sizes[step - first] > 0) times_[origin + step] = sizes[step - first];
  }

  Record& mended(std::size_t row) {
    if (result_.mended.records.empty()) result_.mended = {*records_, *source_};
    return result_.mended.records[row];
  }

  void drop(std::size_t row) { mended(row).effort = dropped; }

  [[nodiscard]] Suspect at(std::size_t row, const std::string& series, const std::string& column) const {
    const Record& r = (*records_)[row];
    return {series, {source_->file, r.line, column}, r.time, format_time(r.time, source_->unit)};
  }

  /// Returns whether it is to be mended.
  bool add(Suspect suspect) {
    suspect.confirmed = is_confirmed(*confirm_, suspect.when) || is_confirmed(*confirm_, suspect.series);
    return !result_.suspects.emplace_back(std::move(suspect)).confirmed;
  }

  void set_weight(std::size_t row, double weight_kg) {
    Record& r = mended(row);
    if (by_weight()) r.catch_numbers *= r.mean_weight_kg.value_or(1) / weight_kg;
    r.mean_weight_kg = weight_kg;
  }

  void take_weight_samples() {
    bool doubtful = false;
    for (const Suspect& suspect : source_->weight_suspects) doubtful = add(suspect) || doubtful;
    if (!doubtful || !source_->mended_weights) return;
    for (std::size_t row = 0; row < records_->size(); ++row)
      set_weight(row, (*source_->mended_weights)((*records_)[row].time));
    result_.mended.source.weights = source_->mended_weights;
  }

  void find_values(Gear& gear) {
    const auto given = source_->columns.find(gear.name);
    const Columns columns = given != source_->columns.end()
                                ? given->second
                                : Columns{source_->catch_column, source_->effort_column};
    const auto each = [&](const std::vector<Screen::Outlier>& outliers, const char* series,
                          const std::string& column, FunctionRef<double(const Record&)> value,
                          FunctionRef<void(std::size_t, double)> mend) {
      for (const Screen::Outlier& outlier : outliers) {
        const std::size_t first = gear.rows[outlier.rows.front()];
        if (!add(suspect_value(at(first, series, column), value((*records_)[first]), outlier))) continue;
        for (const std::size_t i : outlier.rows) mend(gear.rows[i], std::exp(-outlier.shift));
      }
    };
    const auto caught = [&](const Record& r) { return recorded_catch(r) / columns.catch_unit; };
    const FishingSlips slips = slips_of_fishing(gear.steps, std::move(gear.catches), std::move(gear.efforts));
    each(slips.catches, "catch", columns.caught, caught,
         [&](std::size_t row, double by) { mended(row).catch_numbers *= by; });
    each(slips.low_catches, "catch", columns.caught, caught, [](std::size_t /*row*/, double /*by*/) {});
    each(
        slips.efforts, "effort", columns.effort, [](const Record& r) { return r.effort; },
        [&](std::size_t row, double by) { mended(row).effort *= by; });
    if (source_->weights) return;
    each(
        Screen(gear.steps, std::move(gear.weights), least_weight_slip).outliers(), "mean_weight",
        columns.weight, [&](const Record& r) { return *r.mean_weight_kg / columns.weight_unit; },
        [&](std::size_t row, double by) { set_weight(row, by * *mended(row).mean_weight_kg); });
  }

  /// A second row for a vessel and step is suspect if it is the first again, perhaps rounded, or if hardly
  /// any other day has two.
  /// A week may be split at the new year, and rows of single hauls are many to a step.
  void find_repeats(const Gear& gear) {
    if (gear.rows.size() > 500 * times_.size()) return;
    std::vector<std::tuple<std::int32_t, std::size_t, std::uint32_t>> keys;
    for (std::size_t i = 0; i < gear.rows.size(); ++i)
      keys.emplace_back(gear.steps[i], std::hash<std::string>{}((*records_)[gear.rows[i]].vessel),
                        gear.rows[i]);
    std::sort(keys.begin(), keys.end());
    std::map<std::size_t, std::size_t> earlier;
    std::size_t seconds = 0;
    for (std::size_t begin = 0, end = 1; begin < keys.size(); begin = end++) {
      while (end < keys.size() && std::get<0>(keys[end]) == std::get<0>(keys[begin]) &&
             std::get<1>(keys[end]) == std::get<1>(keys[begin]))
        ++end;
      seconds += end - begin - 1;
      for (std::size_t i = begin + 1; i < end && end - begin <= 3; ++i)
        earlier[std::get<2>(keys[i])] = std::get<2>(keys[i - 1]);
    }
    const auto is_copy = [&](std::size_t row, std::size_t other) {
      const auto alike = [](double a, double b) { return std::abs(a - b) <= 0.01 * a; };
      const Record& r = (*records_)[row];
      return alike(r.effort, (*records_)[other].effort) &&
             alike(recorded_catch(r), recorded_catch((*records_)[other]));
    };
    const auto copies = static_cast<std::size_t>(std::count_if(
        earlier.begin(), earlier.end(), [&](const auto& e) { return is_copy(e.first, e.second); }));
    // Among many second rows, a few are like the first by chance.
    const bool all = days_per_step(source_->unit) == 1 && 20 * (seconds - copies) <= keys.size();
    if (!all && 2 * copies < seconds) return;
    std::vector<std::size_t> block;
    for (auto entry = earlier.begin(); entry != earlier.end(); ++entry) {
      if (!all && !is_copy(entry->first, entry->second)) continue;
      block.push_back(entry->first);
      const auto next = std::next(entry);
      if (next != earlier.end() && next->first == entry->first + 1 &&
          (all || is_copy(next->first, next->second)))
        continue;
      add_repeats(std::exchange(block, {}), earlier);
    }
  }

  void add_repeats(const std::vector<std::size_t>& rows, const std::map<std::size_t, std::size_t>& earlier) {
    Suspect s = at(rows.front(), "row", "");
    const std::size_t line = (*records_)[earlier.at(rows.front())].line;
    s.size = rows.size();
    s.problem = text(s.when, " has a row already", line > 0 ? text(" on line ", line) : "",
                     s.size == 1 ? "" : text(", and so have the ", s.size - 1, " after it"),
                     ", and both are counted: was it sent twice, or is its time mistyped?");
    if (add(std::move(s)))
      for (const std::size_t row : rows) drop(row);
  }

  void find_strays(const std::map<Time, std::size_t>& fleet) {
    const TimeUnit unit = source_->unit;
    for (const auto& [time, distance] : stray_times(fleet, days_per_step(unit) == 1 ? 7 : 4)) {
      std::vector<std::size_t> rows;
      for (std::size_t row = 0; row < records_->size(); ++row)
        if ((*records_)[row].time == time) rows.push_back(row);
      if (rows.empty()) continue;
      Suspect s = at(rows.front(), "time", source_->time_column);
      s.size = rows.size();
      s.problem = text(s.when, " is ", distance, ' ', step_name(unit),
                       "s from the rest of the season: is it mistyped?");
      if (add(std::move(s)))
        for (const std::size_t row : rows) drop(row);
    }
  }

  const std::vector<Record>* records_;
  const Source* source_;
  const std::vector<std::string>* confirm_;
  std::vector<Gear> gears_;
  std::map<Time, std::size_t> times_;

  Screening result_;
};

inline std::vector<Screening> run_screens(std::vector<LogbookScreen> screens) {
  std::map<Time, std::size_t> fleet;
  for (const LogbookScreen& area : screens)
    for (const auto& [time, rows] : area.times()) fleet[time] += rows;
  std::vector<Screening> found;
  for (LogbookScreen& area : screens) found.push_back(std::move(area).run(fleet));
  return found;
}

}  // namespace shoal::depletion::detail

namespace shoal::depletion {

SHOAL_INLINE Warnings Screening::warnings() const {
  Warnings list;
  std::size_t open = 0;
  for (const Suspect& s : suspects)
    if (!s.confirmed && ++open <= detail::most_suspects)
      list.push_back(
          {"suspect_value", s.message() + " Correct it, or if it is right give `confirm = " + s.when + '`'});
  if (open > list.size())
    list.push_back({"suspect_value", detail::text(open - list.size(),
                                                  " more values are suspect; if a whole series is right, "
                                                  "confirm it by name, such as `confirm = effort`")});
  return list;
}

SHOAL_INLINE std::vector<Screening> screen(const std::vector<Logbook>& areas,
                                           const std::vector<std::string>& confirm) {
  std::vector<detail::LogbookScreen> screens;
  for (const Logbook& area : areas) screens.emplace_back(area.records, area.source, confirm);
  return detail::run_screens(std::move(screens));
}

SHOAL_INLINE std::vector<Screening> screen(const std::vector<Season>& areas,
                                           const std::vector<std::string>& confirm) {
  std::vector<std::shared_ptr<const std::vector<Record>>> records;
  std::vector<detail::LogbookScreen> screens;
  for (const Season& area : areas)
    screens.emplace_back(*records.emplace_back(area.records()), area.source(), confirm);
  return detail::run_screens(std::move(screens));
}

}  // namespace shoal::depletion
