#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/age/assess.hpp>
#include <shoal/io/ages.hpp>
#include <shoal/io/describe.hpp>
#include <shoal/io/working_group.hpp>
#include <shoal/run/assessments.hpp>
#include <shoal/run/commands.hpp>
#include <shoal/run/job.hpp>

namespace shoal::run::detail {

/// A form with its numbers, such as "logistic,9,3".
struct KnownSelectivity {
  age::AnySelectivity curve = age::Logistic{};
};

inline void parse(const Field& f, KnownSelectivity& known) {
  const std::vector<std::string> items = f.items();
  const auto at = [&](std::size_t i) { return f.number(items[i]); };
  if (items.size() == 3 && items[0] == "logistic")
    known.curve = age::Logistic{at(1), at(2)};
  else if (items.size() == 4 && items[0] == "double-normal")
    known.curve = age::DoubleNormal{at(1), at(2), at(3)};
  else if (items.size() > 1 && items[0] == "by-age")
    known.curve = f.config.blame(f.key, [&] {
      return age::ByAge(tabulate<std::vector<double>>(count(items) - 1, [&](Index i) { return at(i + 1); }));
    });
  else
    throw f.config.error(f.key, "this is not a selectivity",
                         "give logistic,A50,WIDTH or double-normal,PEAK,LEFT,RIGHT or by-age,S1,S2,...");
}

inline void parse_named(const Field& f, std::map<std::string, age::AnySelectivity>& by_fleet) {
  KnownSelectivity known;
  if (f.items().size() > 1)
    parse(f, known);
  else if (const std::string form = f.choice("logistic double-normal by-age"); form != "logistic")
    known.curve = form == "by-age" ? age::AnySelectivity(age::ByAge{}) : age::DoubleNormal{};
  by_fleet.emplace(f.key, known.curve);
}

inline void parse(const Field& f, age::Growth& growth) {
  const std::vector<double> values = f.numbers(3);
  growth = {values[0], values[1], values[2]};
}

struct AgeTables {
  Source file{}, biology{}, compositions{}, lengths{}, index{};
  bool discards = false;

  [[nodiscard]] bool is_folder() const {
    std::error_code absent;
    return std::filesystem::is_directory(file.path, absent);
  }
};

inline constexpr key::About about_biology{
    "A table with age, weight_kg and maturity; optionally year, mortality and catch_weight_kg", key::needed,
    key::Main{"FILE"}};

inline void fields(Keys& v, AgeTables& s) {
  const key::Main file{"FILE"};
  v("file", s.file,
    {"The yearly table, a Lowestoft folder or an ASAP 3 file", key::needed, key::Main{"PATH"}});
  v("discards", s.discards,
    {"Split the catch into the fleets landings and discards",
     key::OnlyIf{s.is_folder(), "with a Lowestoft folder"}});
  v("biology", s.biology,
    {about_biology.help, file, key::first, key::Usual{"needed with a yearly table"},
     key::OnlyIf{!s.is_folder(), "with a yearly table"}});
  const key::OnlyIf tables{static_cast<bool>(s.biology), "with `biology`"};
  v("compositions", s.compositions,
    {"A table with year, fleet, sample_size, age_1, age_2, ...", file, key::first, tables});
  v("lengths", s.lengths, {"The same with length_20, length_25, ...", file, tables});
  v("index", s.index, {"The first fleet's CPUE, from the command standardize", file, tables});
}

inline age::Data read_working_group(const AgeTables& s, Job& job) {
  const auto read = [&](const Source& source) {
    io::TextFile file{source.path.string(), job.bytes(source)};
    job.inputs.push({{"file", source.path.filename().string()},
                     {"checksum", io::checksum(file.content)},
                     {"rows", std::count(file.content.begin(), file.content.end(), '\n')}});
    return file;
  };
  if (!s.is_folder()) {
    const io::TextFile file = read(s.file);
    if (io::is_asap(file)) return io::parse_asap(file);
    throw SettingError("biology", {"it is not given",
                                   "give a table with age, weight_kg and maturity, or give an ASAP 3 file or "
                                   "a Lowestoft folder as the `file`"});
  }
  std::vector<io::TextFile> files;
  for (const std::filesystem::path& path : io::lowestoft_files(s.file.path))
    files.push_back(read({path.string(), path}));
  return io::parse_lowestoft(files, s.discards);
}

inline age::Data read_age_tables(const AgeTables& s, Job& job) {
  io::YearlyTable yearly(job.read(s.file));
  const age::Biology biology = io::to_biology(job.read(s.biology), job.document.warnings);
  const std::optional<io::Table> ages = job.read_if_given(s.compositions);
  const std::optional<io::Table> lengths = job.read_if_given(s.lengths);
  return io::to_age_data(std::move(yearly), biology, ages, lengths,
                         s.index ? std::optional(io::YearlyTable(job.read(s.index))) : std::nullopt);
}

inline age::Data read_age_data(Keys keys, Job& job) {
  const auto s = keys.take<AgeTables>();
  age::Data data = s.biology ? read_age_tables(s, job) : read_working_group(s, job);
  job.document.data = io::describe(data);
  return data;
}

inline void describe_age(Schema& schema) {
  Keys model(schema, "age: the data and the model");
  model.take<AgeTables>();
  auto settings = model.take<age::Settings>();
  Keys review(schema, "age: advice and checks");
  review_fields(review, settings);
  Keys(schema, "Every assessment").take<inference::Settings>();
}

inline void run_age(Job& job) {
  Keys keys = job.keys();
  const age::Data data = read_age_data(keys, job);
  if (job.request.check) return job.document.warn(data.warnings());
  auto settings = keys.take<age::Settings>();
  // The settings alone cannot tell the usual steepness from none.
  if (data.from_working_group() && settings.recruitment.empty() && keys.has("steepness") &&
      settings.steepness == age::Settings{}.steepness)
    settings.recruitment = "beverton-holt";
  job.read_fitting(settings);
  review_fields(keys, settings);
  job.config.finish();
  job.take(document_of(job.with_suspects(age::assess(data, settings))));
}

inline Command age_command() {
  return {"age", "Spawning biomass and a decision table, from an age-structured model",
          "Columns: year, catch_FLEET, optionally cpue_FLEET, survey_NAME, cv_NAME, "
          "new_gear_FLEET,\nreleases and recaptures. Or give a Lowestoft folder or an ASAP 3 file, and "
          "nothing else.",
          describe_age, run_age};
}

}  // namespace shoal::run::detail
