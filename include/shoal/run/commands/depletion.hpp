#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/depletion/assess.hpp>
#include <shoal/depletion/assess_history.hpp>
#include <shoal/depletion/screening.hpp>
#include <shoal/io/describe.hpp>
#include <shoal/io/weights.hpp>
#include <shoal/run/assessments.hpp>
#include <shoal/run/commands.hpp>
#include <shoal/run/job.hpp>
#include <shoal/run/reports/preview.hpp>

namespace shoal::run::detail {

inline void parse(const Field& f, depletion::Dates& dates) {
  dates.automatic = f.key == "pulses" && f.items() == std::vector<std::string>{"auto"};
  if (dates.automatic) return;
  for (const std::string& item : f.items()) dates.times.push_back(f.time(item));
}
inline void parse_named(const Field& f, std::vector<depletion::Dates>& lists) {
  parse(f, lists.emplace_back());
}
inline void parse(const Field& f, biology::LengthWeight& curve) {
  const std::vector<double> values = f.numbers(2);
  curve = {values[0], values[1]};
}

struct SeasonTables {
  Source file{}, weights{}, length_weight_file{};
  std::optional<biology::LengthWeight> length_weight{};
  io::ReadOptions options{};
};

inline void fields(Keys& v, SeasonTables& s) {
  using namespace key;
  v("file", s.file, about_file);
  v("season", s.options.season,
    {"Which of several in the file: its label, year or number; or all. In a history, the one to advise on",
     Main{"NAME"}});
  v("step", s.options.step,
    {"The length of a step, where times are dates", OneOf{"day week month"},
     Usual{"as the dates are spaced"}});
  v("wide", s.options.wide,
    {"What NAME is in columns such as catch_t_NAME and effort_NAME", OneOf{"gear area"}, Usual{""}});
  v("weights.file", s.weights,
    {"Samples of weight or length, whose trend replaces any weights in the logbook"});
  const OnlyIf sampled{static_cast<bool>(s.weights), "with `weights.file`"};
  v("weights.length_weight", s.length_weight,
    {"The a and b that turn those lengths into kilograms", sampled, Or{"weights.length_weight_file"}});
  v("weights.length_weight_file", s.length_weight_file,
    {"A table to fit a and b to", sampled, Or{"weights.length_weight"}});
}

/// What only a history reads.
struct HistoryTables {
  bool applies = true;
  Source surveys{};
  std::string start{};
};

inline void fields(Keys& v, HistoryTables& s) {
  using namespace key;
  const OnlyIf history{s.applies, "with history"};
  v("surveys", s.surveys,
    {"A row for each season and area, with q and cv, or with biomass_t and the other keys of a survey",
     Main{"FILE"}, key::first, history});
  v("history.start", s.start,
    {"A time at which a year begins, in a series with no season and no closure",
     Usual{"where catch rates usually rise most"}, history});
}

/// With the weights of any samples.
inline std::function<io::Logbooks(io::Table)> logbook_reader(Job& job, SeasonTables s) {
  if (!s.weights) return [](io::Table table) { return io::to_logbooks(std::move(table)); };
  if (s.length_weight_file)
    s.length_weight = io::to_length_weight(job.read(s.length_weight_file, s.options), job.document.warnings);
  return [samples = io::to_weight_samples(job.read(s.weights, s.options), s.length_weight)](io::Table table) {
    return io::to_weighed_logbooks(std::move(table), samples);
  };
}

inline io::Logbooks read_logbooks(Job& job) {
  SeasonTables s = job.keys().take<SeasonTables>();
  if (s.options.season.empty()) s.options.season = "one";
  io::Table table = job.read(s.file, s.options);
  return logbook_reader(job, s)(std::move(table));
}

inline void describe_depletion(Schema& schema) {
  Keys whole(schema, "depletion");
  whole.take<SeasonTables>();
  whole.take<HistoryTables>();

  Keys area(schema, "depletion: keys that each area can have its own way");
  area.take<depletion::AreaSettings>();
  area.mention("areas.NAME.KEY", {"Any key of this table, for one area"});
  whole.take<depletion::Settings>();
  Keys(schema, "Every assessment").take<inference::Settings>();
}

/// Reads the rest of the keys, and each area's over the common ones.
inline void read_areas(Job& job, const Clock& clock, const std::vector<std::string>& fished,
                       depletion::Settings& settings) {
  job.read_fitting(settings);
  settings.profile_q = job.request.figures;
  std::map<std::string, std::string> names;
  for (const std::string& name : job.config.section("areas").children())
    if (job.config.section("areas").section(name).has("survey.biomass_t")) names[fold(name)] = name;
  for (const std::string& name : fished) names[fold(name)] = name;
  for (const auto& [folded, name] : names) {
    Keys keys(config_of_area(job.config, name), clock);
    depletion::AreaSettings& area = settings.areas[name];
    fields(keys, area, choose<depletion::Method>("method", settings.method));
    // So that one biomass for several areas is refused.
    if (job.config.has("survey.biomass_t")) settings.survey = area.survey;
  }
  job.config.finish();
}

template <class Areas>
void list_suspects(Job& job, const Areas& areas, const depletion::Settings& settings) {
  for (const depletion::Screening& area : depletion::screen(areas, settings.confirm))
    job.document.absorb({{}, area.warnings(), 0, area.suspects});
}

inline void run_history(Job& job, const HistoryTables& more) {
  SeasonTables s = job.keys().take<SeasonTables>();
  const std::string current = std::exchange(s.options.season, "all");
  const io::Table table = job.read(s.file, s.options);
  io::History history = io::to_history(table, more.start, logbook_reader(job, s));
  if (history.seasons.empty())
    throw InputError("nothing was caught", "give rows with a catch", {table.file()});
  if (more.surveys) io::add_surveys(history, job.read(more.surveys, s.options));
  job.document.warn(history.warnings);
  const bool only_check = job.stops_at(io::describe(history));
  const Clock clock{history.seasons.back().areas.front().source().unit, history.date_order};
  auto settings = Keys(job.config, clock).take<depletion::Settings>();
  settings.history.season = current;
  std::vector<std::string> areas;
  std::vector<depletion::Logbook> logbooks;
  for (const depletion::SeasonData& season : history.seasons) {
    if (only_check) list_suspects(job, season.areas, settings);
    for (const depletion::Season& area : season.areas) {
      areas.push_back(area.name());
      if (job.previews()) logbooks.push_back(area.logbook());
    }
  }
  if (job.previews()) preview(logbooks, job.document);
  if (only_check) return;
  read_areas(job, clock, areas, settings);
  job.take(document_of(depletion::assess_history(history.seasons, settings)));
}

inline void run_depletion(Job& job) {
  const HistoryTables more = job.keys().take(
      HistoryTables{job.config.has("method") && fold(job.config.text("method")) == "history"});
  if (more.applies) return run_history(job, more);
  io::Logbooks logbooks = read_logbooks(job);
  job.document.warn(logbooks.warnings);
  const bool only_check = job.stops_at(io::describe(logbooks));
  const Clock clock{logbooks.areas.front().source.unit, logbooks.date_order};
  auto settings = Keys(job.config, clock).take<depletion::Settings>();
  if (only_check) list_suspects(job, logbooks.areas, settings);
  if (job.previews()) preview(logbooks.areas, job.document);
  if (only_check) return;
  std::vector<std::string> areas;
  for (const depletion::Logbook& logbook : logbooks.areas) areas.push_back(logbook.source.name);
  read_areas(job, clock, areas, settings);
  job.take(document_of(depletion::assess_logbooks(std::move(logbooks.areas), settings)));
}

inline Command depletion_command() {
  return {"depletion", "Escapement and its risk, from a season's catch and effort",
          "Columns: date, day, week or month; catch_t or catch_kg with mean_weight_kg or mean_weight_g, "
          "or\ncatch_n; effort; optionally gear, area, vessel and season.",
          describe_depletion, run_depletion};
}

}  // namespace shoal::run::detail
