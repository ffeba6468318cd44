#pragma once

#include <algorithm>
#include <array>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include <shoal/io/describe.hpp>
#include <shoal/io/evidence.hpp>
#include <shoal/io/write.hpp>
#include <shoal/management/exceptional.hpp>
#include <shoal/management/questions.hpp>
#include <shoal/run/commands.hpp>
#include <shoal/run/commands/rules.hpp>
#include <shoal/run/job.hpp>
#include <shoal/run/reports/advice.hpp>
#include <shoal/run/reports/preview.hpp>

namespace shoal::run::detail {

struct TacTables {
  Source file{}, index{}, study{};
  std::optional<std::string> procedure{};
};

inline void fields(Keys& v, TacTables& s) {
  using namespace key;
  v("file", s.file, {about_file.help, about_file.main});
  v("index", s.index, {"Take the CPUE from this table", Main{"FILE"}});
  v("study", s.study, {"The result.json of a study, for its procedure as tuned and its bands", Main{"FILE"}});
  v("procedure", s.procedure,
    {"Which of the study's", Usual{"the first"}, OnlyIf{static_cast<bool>(s.study), "with `study`"}});
}

/// What a rule is told beside the series.
struct Standing {
  RuleSettings rule{};
  /// At first, the last of the data.
  std::optional<int> year{};
  management::Evidence evidence{};
  Source assessment{}, assessment_result{};
  management::Status status{};
  std::vector<std::string> confirm{};
};

inline void fields(Keys& v, Standing& s) {
  using namespace key;
  const bool by_ssb = s.rule.kind == RuleKind::ssb_threshold;
  const auto needed_if = [](bool holds) { return holds ? needed : plain; };
  // The OMP's data end two years before the year in force, so the file cannot tell which that is.
  v("year", s.year,
    {"The year whose TAC is in force; the advice is for the next", Main{"YEAR"}, key::first,
     needed_if(s.rule.kind == RuleKind::omp || !s.year), Usual{"needed for omp, else the last of the file"}});
  v("tac", s.evidence.tac,
    {"The TAC in force", Main{"TAC"}, Unit{"as the catches"}, key::first, tonnes,
     needed_if(by_ssb || s.rule.is_capped()), Usual{"needed with a cap or ssb-threshold"}});
  v("unsmoothed_tac", s.evidence.unsmoothed_tac, {"That TAC before smoothing", tonnes});
  v("assessment", s.assessment,
    {"The draws.csv of the command production or age", Main{"FILE"}, key::first, needed_if(!by_ssb),
     Or{by_ssb ? "ssb_ratio" : "biomass"}, Usual{""},
     OnlyIf{by_ssb || s.rule.needs_assessment(),
            "with ices, recommended, msy, fmsy, hockey-stick or ssb-threshold"}});
  v("assessment_result", s.assessment_result,
    {"The result.json of that run, for its verdict and its last year", Usual{"the one beside the draws"},
     OnlyIf{static_cast<bool>(s.assessment), "with `assessment`"}});
  v("ssb_ratio", s.evidence.ssb_ratio,
    {"SSB/SSB0, in place of an assessment", Main{"X"}, ratio, needed, Usual{""}, Or{"assessment"},
     OnlyIf{by_ssb, "with ssb-threshold"}});
  const OnlyIf by_hand{s.rule.needs_assessment() && !s.assessment, "in place of an assessment"};
  v("biomass", s.status.biomass, {"The biomass at the start of the advice year", tonnes, needed, by_hand});
  v("bmsy", s.status.bmsy, {"BMSY", tonnes, needed, by_hand});
  v("msy", s.status.msy, {"MSY", tonnes, needed, by_hand});
  v("confirm", s.confirm, {"The keys that were questioned, and are right", Main{"A,B,..."}});
}

inline void parse(const Field& f, management::Band& band) {
  const std::vector<double> ends = f.numbers(2);
  band = {ends[0], ends[1]};
}

struct Circumstances {
  std::optional<management::Band> cpue_band{}, recaptures_band{};
  std::string risk_to{};
  double least_change = 0;
  std::optional<double> proposed{};
};

inline void fields(Keys& v, Circumstances& s) {
  using namespace key;
  v("exceptional.cpue_band", s.cpue_band,
    {"The ends between which each CPUE that sets the TAC, or comes later, should lie", Usual{"the study's"}});
  v("exceptional.recaptures_band", s.recaptures_band,
    {"The same for the sum of all the file's recaptures", Usual{"the study's"}});
  v("exceptional.risk_to", s.risk_to,
    {"What the circumstances put at risk, which bounds the TAC", OneOf{"stock fishery"}, Usual{""}});
  const OnlyIf declared{!s.risk_to.empty(), "with `exceptional.risk_to`"};
  v("exceptional.least_change", s.least_change,
    {"The least share by which the TAC then moves", ratio, needed, declared});
  v("exceptional.proposed", s.proposed, {"A proposed TAC, to be held to that bound", declared});
}

/// The result.json that is given, or beside these draws, if it is theirs; otherwise null. Throws if it is not
/// trustworthy.
inline Value result_beside(const Source& draws, const Source& given, std::size_t rows, const Job& job) {
  const std::filesystem::path path = given ? given.path : draws.path.parent_path() / "result.json";
  if (std::error_code error;
      !given && (job.request.tables.count(draws.name) > 0 || !std::filesystem::is_regular_file(path, error)))
    return {};
  Value result = from_json(job.bytes({given.name, path}));
  const Value& sampler = result.at("posterior", "sampler");
  const bool optimum_alone = !result.has("posterior");
  if (!optimum_alone &&
      sampler.at("chains").number() * sampler.at("draws").number() != static_cast<double>(rows)) {
    if (given)
      throw SettingError("assessment_result", {"it is not of these draws", "give the two files of one run"});
    return {};
  }
  if (result.at("trustworthy").is_true()) return optimum_alone ? Value() : result;
  if (optimum_alone && draws.path.filename() != "draws.csv") return {};
  throw FitError(path.string() +
                 " says that this run is not trustworthy, so its draws must not be used for advice; "
                 "see its warnings, and run the assessment again");
}

inline void read_assessment(Standing& s, Job& job) {
  if (!s.assessment) {
    if (s.rule.needs_assessment()) s.evidence.status = {s.status};
    return;
  }
  const io::Table table = job.read(s.assessment);
  const Value result = result_beside(s.assessment, s.assessment_result, table.rows(), job);
  const bool vouched_for = !result.is_null();
  if (const Value& last = result.at("last_year"); last.is_number())
    job.document.warn(management::question_age(static_cast<int>(std::clamp(last.number(), -1e6, 1e6)),
                                               s.evidence, s.confirm));
  if (table.find("ssb_f40_t")) {
    if (!s.rule.needs_assessment())
      throw SettingError("rule", {"this assessment has no SSB0",
                                  "choose another rule, or assess with `recruitment = beverton-holt`"});
    job.document.warn(
        {{"no_msy",
          "this assessment has no MSY, so F40% with its SSB and yield stands in for FMSY, BMSY and MSY"}});
  }
  if (s.rule.needs_assessment())
    s.evidence.status = io::to_status(table, vouched_for, s.rule.is_ices());
  else
    s.evidence.ssb_ratio = io::to_checked_draws(table, {"depletion"}, vouched_for).column(0).median();
}

using BandsByName = std::map<std::string, management::Bands>;

/// Sets the keys of a study's procedure that are not given, and returns its bands.
inline BandsByName adopt_study(const TacTables& tables, Job& job) {
  const std::string bytes = job.bytes(tables.study);
  job.inputs.push({{"file", tables.study.path.filename().string()}, {"checksum", io::checksum(bytes)}});
  const Value study = from_json(bytes);
  std::vector<std::string> names;
  for (const Value& entry : study.at("procedures").items()) names.push_back(entry.at("name").text());
  if (names.empty() || !study.at("run").has("settings"))
    throw job.config.error("study", "this is not the result of a study",
                           "give the result.json of the command mse");
  const auto place = job.config.blame(
      "procedure", [&] { return position_of(names, tables.procedure.value_or(names[0]), "procedure"); });
  const Value& procedure = study.at("procedures").item(place);
  if (!study.at("trustworthy").is_true()) throw FitError("the study is not trustworthy; see its warnings");
  const auto adopt = [&](const std::string& name, const std::string& value) {
    if (!job.config.has(name))
      job.config.set(name, value, "the study's " + name);
    else if (job.config.text(name) != value)
      job.document.warn({{"not_as_tested", text("the study tested ", name, " = ", value,
                                                ", so its results do not hold for this rule")}});
  };
  const std::string& tuned = procedure.at("tuned", "parameter").text();
  if (!tuned.empty()) adopt(tuned, io::format_number(procedure.at("tuned", "value").number()));
  // The last three are for the refits of a loop.
  const std::set<std::string> skipped{tuned, "initial", "use_priors", "fallback"};
  const std::string prefix = "procedures." + names[place] + '.';
  for (const std::string& setting : study.at("run", "settings").keys())
    if (const std::string name = setting.substr(std::min(prefix.size(), setting.size()));
        setting == prefix + name && name.rfind("tune.", 0) != 0 && skipped.count(name) == 0)
      adopt(name, study.at("run", "settings", setting).text());

  BandsByName bands;
  const double lag = study.has("observation_lag") ? study.at("observation_lag").number() : 0;
  for (const std::string& name : procedure.at("bands").keys()) {
    for (const Value& band : procedure.at("bands", name).items()) {
      const double year =
          require_within(band.at("year").number() - lag, -1e6, 1e6, "a year of the study's bands");
      bands[name][static_cast<int>(year)] = {require_finite(band.at("q05").number(), "a band of the study"),
                                             require_finite(band.at("q95").number(), "a band of the study")};
    }
  }
  return bands;
}

/// Returns the last year of the table.
inline std::optional<int> read_series(const Source& source, management::Evidence& evidence, Job& job) {
  if (!source) return std::nullopt;
  io::YearlyTable yearly(job.read(source));
  io::warn_of_unused_evidence(yearly.table());
  job.document.data += (job.document.data.empty() ? "" : "; index of ") + io::describe(yearly);
  if (source.main)
    io::read_evidence(yearly, evidence);
  else if (!io::read_cpue(yearly, evidence))
    throw yearly.table().missing("index or cpue");
  job.document.warn(yearly.table().warnings());
  return yearly.last_year();
}

inline Value review(const Circumstances& s, const management::Evidence& evidence,
                    const management::Advice& advice, BandsByName bands, Job& job) {
  using namespace management;
  Value result;
  const auto record = [&](const std::string& name, const char* subject, const auto& test) {
    const std::optional<BandTest> found = job.config.blame("exceptional." + name + "_band", test);
    if (found) result[name] = {{"year", found->year}, {"value", found->value}, {"outside", found->outside}};
    if (found && found->outside)
      job.document.warn({{"exceptional_circumstances",
                          text(subject, found->year,
                               " is outside the band that the rule was tested for; review the TAC")}});
  };
  record("cpue", "the CPUE of ", [&] {
    return s.cpue_band ? test_cpue(evidence, advice, *s.cpue_band)
                       : test_cpue_by_year(evidence, advice, bands["cpue"]);
  });
  record("recaptures", "the cumulative number of recaptures to ", [&] {
    return s.recaptures_band ? test_recaptures(evidence, *s.recaptures_band)
                             : test_recaptures_by_year(evidence, bands["cumulative_recaptures"]);
  });
  if (s.risk_to.empty()) return result;
  const double tac = exceptional_tac(advice.tac, s.risk_to == "stock" ? RiskTo::stock : RiskTo::fishery,
                                     s.least_change, s.proposed.value_or(advice.tac));
  return result.update({{"tac", tac}, {"substantial", is_substantial(advice.tac, s.proposed.value_or(tac))}});
}

inline void describe_tac(Schema& schema) {
  Keys data(schema, "tac: what the rule is told");
  data.take<TacTables>();
  data.take<Standing>();
  data.take<Circumstances>();
  Keys(schema, "tac: the rule").take<RuleSettings>();
}

inline void run_tac(Job& job) {
  const auto tables = job.keys().take<TacTables>();
  Standing s;
  s.year = read_series(tables.file, s.evidence, job);
  read_series(tables.index, s.evidence, job);
  if (job.previews()) {
    preview("CPUE", s.evidence.cpue, "cpue index", job.document);
    preview("recaptures", s.evidence.recaptures, "recaptures", job.document);
    preview("catch", s.evidence.catches, "catch", job.document);
  }
  if (job.request.check) return;
  const BandsByName bands = tables.study ? adopt_study(tables, job) : BandsByName{};
  s.rule = job.keys().take<RuleSettings>();
  s = job.keys().take(s);
  s.evidence.year = *s.year;
  read_assessment(s, job);
  const auto circumstances = job.keys().take<Circumstances>();
  job.config.finish();

  const management::Advice advice = s.rule.limited(s.rule.formula())(s.evidence);
  management::question_scale(s.evidence, advice, s.confirm);
  Value& result = job.document.result = {
      {"rule", choice_name(s.rule.kind)},
      {"year", advice.year},
      {"tac", advice.tac},
      {"raw", advice.raw},
      {"capped", advice.capped},
      {"limit",
       std::array{"none", "largest_increase", "largest_decrease"}[static_cast<std::size_t>(advice.limit)]},
      {"inputs", Value::object()}};
  for (const auto& [input, value] : advice.inputs) result["inputs"][input] = value;
  if (const Value found = review(circumstances, s.evidence, advice, bands, job); !found.is_null())
    result["exceptional"] = found;
  present_tac(result, job.document.report);
}

inline Command tac_command() {
  return {"tac", "Next year's TAC by a rule, with its working",
          "Columns: year, and as the rule needs: cpue (or index), recaptures, catch.", describe_tac, run_tac};
}

}  // namespace shoal::run::detail
