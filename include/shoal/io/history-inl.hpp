#pragma once

#include <algorithm>
#include <cmath>
#include <iterator>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include <shoal/io/history.hpp>

namespace shoal::io::detail {

SHOAL_COLD inline void add_season(History& history, const std::string& name, Logbooks logbooks) {
  depletion::SeasonData season{name};
  for (depletion::Logbook& area : logbooks.areas) {
    const auto any = [&](double depletion::Record::* field) {
      return std::any_of(area.records.begin(), area.records.end(),
                         [&](const auto& r) { return r.*field != 0; });
    };
    if (any(&depletion::Record::catch_numbers))
      season.areas.emplace_back(std::move(area));
    else if (any(&depletion::Record::effort))
      logbooks.warnings.push_back({"nothing_caught", text("in season ", name, " nothing was caught in ",
                                                          area.source.name, ", which is left out of it")});
  }
  for (const Warning& warning : logbooks.warnings)
    if (std::none_of(history.warnings.begin(), history.warnings.end(),
                     [&](const Warning& w) { return w.message == warning.message; }))
      history.warnings.push_back(warning);
  if (logbooks.date_order) history.date_order = logbooks.date_order;
  if (!season.areas.empty()) history.seasons.push_back(std::move(season));
}

/// By their dates; else by their labels, if these begin with numbers; else as the file has them.
SHOAL_COLD inline void put_in_order(std::vector<depletion::SeasonData>& seasons) {
  const auto place = [](const depletion::SeasonData& season) {
    const depletion::Season& area = season.areas.front();
    if (!is_numbered(area.source().unit))
      return std::optional(static_cast<double>(area.first()) * days_per_step(area.source().unit));
    return parse_number(season.name.substr(0, season.name.find_first_not_of("0123456789.")),
                        DecimalMark::point);
  };
  if (std::all_of(seasons.begin(), seasons.end(),
                  [&](const auto& season) { return place(season).has_value(); }))
    std::stable_sort(seasons.begin(), seasons.end(),
                     [&](const auto& a, const auto& b) { return *place(a) < *place(b); });
}

/// The first step of each year of a series that has no closure.
class YearStarts {
 public:
  SHOAL_COLD explicit YearStarts(const Logbooks& all) {
    const double days = days_per_step(all.areas.front().source.unit);
    year_ = days > 7 ? 12 : 365.2425 / days;
    for (const depletion::Logbook& area : all.areas)
      for (const depletion::Record& r : area.records)
        if (r.catch_numbers > 0)
          fished_[r.time] = {fished_[r.time].first + r.catch_numbers, fished_[r.time].second + r.effort};
  }

  /// A start in the first year, after which the log catch rate rises most over a month either side.
  [[nodiscard]] Time at_recruitment() const {
    const auto month = static_cast<Time>(std::lround(year_ / 12));
    const auto log_rate = [&](Time from) {
      double caught = 0;
      double effort = 0;
      for (auto step = fished_.lower_bound(from); step != fished_.lower_bound(from + month); ++step)
        caught += step->second.first, effort += step->second.second;
      return std::log(caught / effort);
    };
    std::pair<double, Time> best{-infinity, first()};
    for (Time start = first(); static_cast<double>(start - first()) < year_; ++start) {
      std::vector<double> rises{0};
      for (const Time time : from(start))
        if (const double rise = log_rate(time) - log_rate(time - month); std::isfinite(rise))
          rises.push_back(rise);
      best = std::max(best, {Sample(std::move(rises)).mean(), start});
    }
    return best.second;
  }

  /// The first few steps join the first year, if they are too few for one of their own.
  [[nodiscard]] std::vector<Time> from(Time start) const {
    std::vector<Time> starts{first()};
    for (double k = std::floor(static_cast<double>(first() - start) / year_);; ++k) {
      const Time time = start + std::llround(k * year_);
      if (time > fished_.rbegin()->first) return starts;
      if (static_cast<double>(time - first()) >= year_ / 4) starts.push_back(time);
    }
  }

  [[nodiscard]] bool is_long() const {
    return !fished_.empty() && static_cast<double>(fished_.rbegin()->first - first()) > 1.25 * year_;
  }

 private:
  [[nodiscard]] Time first() const { return fished_.begin()->first; }

  double year_ = 12;
  /// Catch and effort, by step.
  std::map<Time, std::pair<double, double>> fished_;
};

/// The first step of each season.
SHOAL_COLD inline std::vector<Time> season_starts(Logbooks& all, const std::string& start) {
  const TimeUnit unit = all.areas.front().source.unit;
  const YearStarts years(all);
  if (!start.empty() && years.is_long())
    return years.from(blame("history.start", [&] { return parse_time(start, unit, all.date_order); }));
  Times times{{}, unit};
  for (const depletion::Logbook& area : all.areas)
    for (const depletion::Record& record : area.records) times.values.push_back(record.time);
  std::vector<Time> starts;
  for (const auto& season : seasons_of(times)) starts.push_back(season.first);
  if (starts.size() > 1 || !years.is_long()) return starts;
  starts = years.from(years.at_recruitment());
  all.warnings.push_back(
      {"years_cut",
       text("there is no column season and no closure, so the series is cut into years where catch rates "
            "usually rise most, as at ",
            format_time(starts.back(), unit), "; `history.start` settles it")});
  return starts;
}

SHOAL_COLD inline History cut_into_seasons(Logbooks all, const std::string& start) {
  const TimeUnit unit = all.areas.front().source.unit;
  if (all.areas.front().source.weights)
    throw SettingError("weights.file",
                       {"each season needs its own trend", "add a column season to the logbook"});
  const std::vector<Time> starts = season_starts(all, start);
  std::vector<Logbooks> parts(starts.size(), {{}, all.date_order, "", all.warnings});
  for (depletion::Logbook& area : all.areas) {
    for (Logbooks& part : parts) part.areas.push_back({{}, area.source});
    for (depletion::Record& record : area.records)
      parts[std::upper_bound(starts.begin() + 1, starts.end(), record.time) - starts.begin() - 1]
          .areas.back()
          .records.push_back(std::move(record));
  }
  // A season is called by the year that it ends in, or will; or else by its number.
  History history;
  for (std::size_t s = 0; s < parts.size(); ++s) {
    Time last = starts[s];
    for (const depletion::Logbook& area : parts[s].areas)
      for (const depletion::Record& record : area.records) last = std::max(last, record.time);
    std::string name = is_numbered(unit) ? std::to_string(s + 1) : format_time(last, unit).substr(0, 4);
    if (!history.seasons.empty() && history.seasons.back().name.rfind(name, 0) == 0) {
      const bool goes_on = history.seasons.back().areas.front().last() + 1 == starts[s];
      name = goes_on ? std::to_string(std::stoi(name) + 1) : format_time(starts[s], unit);
    }
    add_season(history, name, std::move(parts[s]));
  }
  return history;
}

/// The columns of a table of surveys.
class SurveyColumns {
 public:
  SHOAL_COLD explicit SurveyColumns(Table& table) : table_(&table) {
    if (!table.find("q") && !Measured::find(table, "biomass")) throw table.missing("q or biomass_t");
    std::vector<std::optional<std::size_t>> used{table.require("cv")};
    for (const std::string& name :
         words_of("season area q end variant cv_weight cv_length_weight cv_net_escapement "
                  "cv_mortality cv_vessels midpoint_before_end"))
      used.push_back(table.find(name));
    for (const char* name : {"biomass", "mean_weight"})
      if (const auto measured = Measured::find(table, name)) used.emplace_back(measured->column);
    warn_of_unused(table, used);
  }

  /// Neither a q nor a biomass, if the row leaves them empty.
  [[nodiscard]] SHOAL_COLD depletion::Surveyed read(std::size_t row, TimeUnit unit,
                                                    std::optional<DateOrder> order) const {
    const std::optional<double> q = number("q", row);
    const std::optional<double> biomass = kilograms("biomass", row);
    if (q && biomass)
      throw InputError("there is both a q and a biomass", "keep one of them",
                       {table_->file(), table_->line(row)});
    if (!q && !biomass) return {};
    const io::Numbers cvs(*table_, "cv");
    const double cv = cvs.positive(row);
    if (cv >= 5)
      throw InputError(text("is ", cv, " a percentage?"), text("a CV is a ratio, so write ", cv / 100),
                       cvs.place(row));
    if (q) return {Normal{io::Numbers(*table_, "q").positive(row), *q * cv}};

    depletion::SurveySettings s{*biomass / 1000, cv};
    if (const auto weight = kilograms("mean_weight", row))
      s.mean_weight_kg = *weight;
    else
      throw InputError("a biomass needs the survey's mean weight", "give it in a column mean_weight_kg",
                       {table_->file(), table_->line(row)});
    const std::size_t end = table_->require("end");
    try {
      s.end = parse_time(table_->cell(row, end), unit, order);
    } catch (const InputError& error) {
      throw InputError(error.problem(), error.remedy(), table_->place(row, end));
    }
    for (const auto& [name, value] :
         {std::pair{"cv_weight", &s.cv_weight}, std::pair{"cv_length_weight", &s.cv_length_weight},
          std::pair{"cv_net_escapement", &s.cv_net_escapement}, std::pair{"cv_mortality", &s.cv_mortality}})
      *value = number(name, row).value_or(*value);
    s.cv_vessels = number("cv_vessels", row);
    s.midpoint_before_end = number("midpoint_before_end", row);
    if (const auto variant = number("variant", row)) s.variant = text(*variant);
    return {std::nullopt, s};
  }

 private:
  [[nodiscard]] std::optional<double> number(const char* name, std::size_t row) const {
    const auto column = table_->find(name);
    return column ? io::Numbers(*table_, *column).optional(row) : std::nullopt;
  }

  [[nodiscard]] std::optional<double> kilograms(const std::string& name, std::size_t row) const {
    const auto measured = Measured::find(*table_, name);
    if (!measured || !io::Numbers(*table_, measured->column).optional(row)) return std::nullopt;
    if (!measured->kilograms())
      throw InputError("this column has no known unit",
                       text("call it ", name, "_kg or ", name, name == "biomass" ? "_t" : "_g"),
                       table_->header_place(table_->header(measured->column)));
    return *measured->kilograms() * io::Numbers(*table_, measured->column).positive(row);
  }

  const Table* table_;
};

}  // namespace shoal::io::detail

namespace shoal::io {

SHOAL_INLINE History to_history(const Table& table, const std::string& start,
                                const std::function<Logbooks(Table)>& read) {
  const auto logbooks_of = [&](Table part, const std::string& season) {
    part.set_season(season);
    return read ? read(std::move(part)) : to_logbooks(std::move(part));
  };
  const auto column = table.find("season");
  if (!column) return detail::cut_into_seasons(logbooks_of(table, "all"), start);
  if (!start.empty())
    throw SettingError("history.start", {"the logbook has a column season", "leave it out"});
  Table rows = table;
  tidy(rows, time_column(rows), {"gear", "area", "vessel", "year", "month"});
  History history;
  for (const std::string& name : Labels(rows, *column).levels)
    detail::add_season(history, name, logbooks_of(table, name));
  detail::put_in_order(history.seasons);
  return history;
}

SHOAL_INLINE void add_surveys(History& history, Table table) {
  tidy(table, table.require("season"), {"area"});
  const detail::SurveyColumns columns(table);
  const Labels seasons(table, table.require("season"));
  std::vector<std::string> known;
  for (const depletion::SeasonData& season : history.seasons)
    for (const depletion::Season& area : season.areas)
      if (std::find(known.begin(), known.end(), area.name()) == known.end()) known.push_back(area.name());
  if (known.size() > 1) static_cast<void>(table.require("area"));
  // A logbook without areas has one, whatever its surveys call it.
  const Labels areas =
      Labels::or_else(table, known == std::vector<std::string>{"all"} ? "-" : "area", known.at(0));
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const Place place{table.file(), table.line(row)};
    const auto same = [](const std::string& a, const std::string& b) {
      return detail::fold(a) == detail::fold(b);
    };
    const auto season = std::find_if(history.seasons.begin(), history.seasons.end(),
                                     [&](const auto& s) { return same(s.name, seasons[row]); });
    const auto area =
        std::find_if(known.begin(), known.end(), [&](const auto& a) { return same(a, areas[row]); });
    if (area == known.end())
      throw InputError("no season has fishing in " + detail::quoted(areas[row]),
                       "use one of " + detail::join(known), place);
    if (season == history.seasons.end()) {
      table.warn("survey_unused", place, "the logbook has no season " + detail::quoted(seasons[row]));
      continue;
    }
    const depletion::Surveyed survey =
        columns.read(row, season->areas.front().source().unit, history.date_order);
    if ((survey.q || survey.biomass) && !season->surveys.emplace(*area, survey).second)
      throw InputError("this season and area have a survey already", "keep one row for each", place);
  }
  history.warnings.insert(history.warnings.end(), table.warnings().begin(), table.warnings().end());
}

}  // namespace shoal::io
