#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include <shoal/run/commands.hpp>
#include <shoal/run/commands/age.hpp>
#include <shoal/run/commands/animals.hpp>
#include <shoal/run/commands/depletion.hpp>
#include <shoal/run/commands/mse.hpp>
#include <shoal/run/commands/production.hpp>
#include <shoal/run/commands/samplers.hpp>
#include <shoal/run/commands/standardize.hpp>
#include <shoal/run/commands/tac.hpp>
#include <shoal/run/commands/trawls.hpp>

namespace shoal::run::detail {

/// For a command whose keys are one struct, with its `name`, its `fields` and a `run_with(settings, job)`.
template <class Settings>
Command simple(const char* help, const char* input) {
  return {Settings::name, help, input, [](Schema& schema) { Keys(schema, Settings::name).take<Settings>(); },
          [](Job& job) {
            const auto settings = job.keys().take<Settings>();
            run_with(settings, job);
            if (!job.request.check) job.config.finish();
          }};
}

/// If the message is about one of these tables, its lines become the rows below the header.
inline std::string by_rows(std::string message, const std::set<std::string>& frames) {
  const auto is_about = [&](const std::string& name) {
    return message.find(name + ", line ") != std::string::npos;
  };
  if (std::none_of(frames.begin(), frames.end(), is_about)) return message;
  for (std::size_t at = 0; (at = message.find(" line ", at)) != std::string::npos; ++at) {
    const std::size_t digits =
        std::min(message.size(), message.find_first_not_of("0123456789", at + 6)) - at - 6;
    if (digits == 0 || digits > 9) continue;
    const int row = std::stoi(message.substr(at + 6, digits)) - 1;
    message.replace(at, digits + 6, row == 0 ? " its names" : text(" row ", row));
  }
  return message;
}

}  // namespace shoal::run::detail

namespace shoal::run {

SHOAL_INLINE const std::vector<Command>& commands() {
  using namespace detail;
  static const std::vector<Command> all{
      depletion_command(),
      production_command(),
      tac_command(),
      standardize_command(),
      age_command(),
      mse_command(),
      simple<SizeSettings>(
          "The share of animals under a length, by area and day",
          "Columns: date, day, week or month; length; optionally count, area, vessel and haul."),
      simple<StationSettings>("Biomass and its CV, from the stations of a survey",
                              "Columns: x_km, y_km, catch_kg or catch_t, swept_km2."),
      simple<FootprintSettings>(
          "The ground that was trawled, and how often",
          "Columns: start_x_km, start_y_km, end_x_km, end_y_km, width_km, catch_t or catch_kg."),
      simple<BycatchSettings>(
          "Whether deaths go with the gear, the vessel or a covariate",
          "A row for each trawl. Columns: deaths; optionally sed (yes or no) and vessel."),
      simple<VesselSettings>(
          "Vessel units by tonnage, and the fishing time that they buy",
          "Columns: vessel, year, gross_tonnage, catch_t, hours, days, biomass_t; optionally license."),
      simple<GrowthSettings>("Von Bertalanffy curves, and whether groups differ",
                             "Columns: age, length; optionally sex."),
      simple<MaturitySettings>("The length at which half are mature",
                               "Columns: length, maturity (mature or immature, or 1 or 0)."),
      simple<BenchmarkSettings>("MCMC kernels compared on posteriors with known answers",
                                "It reads no table."),
      sample_command()};
  return all;
}

SHOAL_INLINE const Command& command(const std::string& name) {
  std::vector<std::string> names;
  for (const Command& each : commands()) names.push_back(each.name);
  return commands()[detail::position_of(names, name, "command")];
}

SHOAL_INLINE Schema Command::schema() const {
  Schema keys;
  describe(keys);
  detail::Keys common(keys, "Every command");
  common.take<detail::Common>();
  common.take<detail::Reading>();
  return keys;
}

SHOAL_INLINE Value Command::value() const {
  Value all{{"name", name}, {"help", help}, {"input", input}};
  for (const Key& k : schema())
    all["keys"].push({{"key", k.name},
                      {"meaning", k.meaning()},
                      {"default", k.usual},
                      {"when", k.when},
                      {"choices", k.choices},
                      {"value", k.value},
                      {"main", k.main},
                      {"group", k.group},
                      {"unit", k.unit},
                      {"first", k.first}});
  return all;
}

SHOAL_INLINE Document Command::run(const Request& request) const {
  Document document;
  document.command = name;
  document.checked = request.check;
  try {
    if (request.progress && !request.progress("reading", 0)) throw Cancelled();
    if (request.folder) detail::check_folder(*request.folder, name);
    detail::Job job(request, document);
    try {
      work(job);
    } catch (const SettingError& error) {
      throw detail::config_of_area(job.config, error.area())
          .error(error.key(), (error.area().empty() ? "" : "in " + error.area() + ", ") + error.cause(),
                 error.remedy());
    }
    document.record = {{"seed", job.seed()}, {"settings", job.config.given()}, {"inputs", job.inputs}};
    if (request.progress) request.progress("done", 1);
  } catch (const std::exception&) {
    document.fail();
  }
  document.reword([&](const std::string& message) { return detail::by_rows(message, request.frames); });
  return document;
}

SHOAL_INLINE std::string manual_of_keys() {
  std::string page =
      "# Keys\n\nEach command of [the program](program.md) takes these keys, from flags or from a "
      "configuration file. So do "
      "the\nfunctions of R, Python and C, and the page. A part in capitals stands for a name of your own. "
      "`shoal keys` writes this "
      "page.\n";
  std::vector<std::string> groups;
  std::map<std::string, std::string> tables;
  for (const Command& each : commands()) {
    std::map<std::string, std::string> own;
    for (const Key& k : each.schema()) {
      if (tables.count(k.group) + own.count(k.group) == 0) groups.push_back(k.group);
      own[k.group] += io::text("| `", k.name, "` | ", k.meaning(), " | ", k.usual, " | ", k.when, " |\n");
    }
    tables.merge(own);
  }
  for (const bool shared : {true, false})
    for (const std::string& group : groups)
      if (shared == (group.rfind("Every", 0) == 0))
        page += "\n## " + group +
                "\n\n| key | meaning | default | applies only |\n| --- | --- | --- | --- |\n" + tables[group];
  return page;
}

}  // namespace shoal::run
