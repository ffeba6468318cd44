#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/io/describe.hpp>
#include <shoal/io/fishery.hpp>
#include <shoal/production/assess.hpp>
#include <shoal/run/assessments.hpp>
#include <shoal/run/commands.hpp>
#include <shoal/run/job.hpp>
#include <shoal/run/reports/preview.hpp>

namespace shoal::run::detail {

struct FisheryTables {
  Source file{}, index{}, se{};
};

inline void fields(Keys& v, FisheryTables& s) {
  v("file", s.file, about_file);
  v("index", s.index, {"A further table of indices", key::Main{"FILE"}, key::first});
  v("se", s.se,
    {"Their standard errors, under the same headers", key::Main{"FILE"},
     key::OnlyIf{static_cast<bool>(s.index), "with `index`"}});
}

/// One production model with its data, ready to be assessed.
struct Scenario {
  std::optional<production::Fishery> yearly;
  std::optional<production::TimedFishery> timed;
  production::Settings settings;

  Scenario(Keys keys, Job& job) {
    const auto tables = keys.take<FisheryTables>();
    settings = keys.take<production::Settings>();
    job.read_fitting(settings);
    io::Table table = job.read(tables.file);
    std::vector<io::YearlyTable> more;
    if (tables.index) more.emplace_back(job.read(tables.index));
    if (tables.se) more[0] = io::with_errors(more[0], io::YearlyTable(job.read(tables.se)));
    const auto is_on_status = [](const Prior<>& p) {
      return p.name().rfind("depletion_", 0) == 0 || p.name().find("msy_") != std::string::npos;
    };
    const bool catch_only = more.empty() &&
                            std::any_of(settings.priors.begin(), settings.priors.end(), is_on_status) &&
                            io::has_catches_alone(table);
    if (catch_only) {
      job.document.data = io::describe(timed.emplace(io::to_catches(io::YearlyTable(std::move(table)))));
      return;
    }
    if (choose<production::ModelKind>("model", settings.model) == production::ModelKind::continuous) {
      job.document.data = io::describe(timed.emplace(io::to_timed_fishery(std::move(table), more)));
      return;
    }
    io::YearlyTable years(std::move(table));
    const std::string unit = io::catch_unit(years);
    job.document.data = io::describe(yearly.emplace(io::to_fishery(std::move(years), more)), unit);
    timed.emplace(*yearly);
  }

  [[nodiscard]] production::Assessment assess() const {
    return yearly ? production::assess(*yearly, settings) : production::assess_continuous(*timed, settings);
  }
};

inline constexpr key::About about_weight{"Its weight among the others"};

inline void describe_production(Schema& schema) {
  Keys model(schema, "production: the data and the model");
  model.take<FisheryTables>();
  auto settings = model.take<production::Settings>();
  model.mention("scenarios.NAME.KEY", {"Any key of this table, for one member of an ensemble"});
  double weight = 1;
  model("scenarios.NAME.weight", weight, about_weight);
  Keys review(schema, "production: advice and checks");
  review_fields(review, settings);
  Keys(schema, "Every assessment").take<inference::Settings>();
}

inline void run_ensemble(Job& job, const std::vector<std::string>& names) {
  const auto config_of = [&](const std::string& name) {
    return job.config.section("scenarios." + name, job.config);
  };
  Keys common = job.keys();
  std::vector<Scenario> scenarios;
  std::vector<production::Member> members;
  for (const std::string& name : names) {
    review_fields(common, scenarios.emplace_back(Keys(config_of(name)), job).settings);
    Keys(config_of(name).own())("weight", members.emplace_back(production::Member{name, {}}).weight,
                                about_weight);
    if (job.request.check) job.document.warn(scenarios.back().timed->warnings(), name);
  }
  if (job.request.check) return;
  job.config.finish();
  const production::Settings shared = scenarios.front().settings;
  for (std::size_t m = 0; m < members.size(); ++m) {
    scenarios[m].settings.horizon = 0;
    try {
      members[m].assessment = scenarios[m].assess();
    } catch (const SettingError& error) {
      throw config_of(names[m]).error(error.key(), "in " + names[m] + ", " + error.cause(), error.remedy());
    }
  }
  job.take(document_of(production::pool(members, shared), members));
}

inline void run_production(Job& job) {
  if (const auto names = job.config.section("scenarios").children(); !names.empty())
    return run_ensemble(job, names);
  Keys keys = job.keys();
  Scenario scenario(keys, job);
  if (job.previews()) preview(*scenario.timed, job.document);
  if (job.request.check) return job.document.warn(scenario.timed->warnings());
  review_fields(keys, scenario.settings);
  job.config.finish();
  job.take(document_of(job.with_suspects(scenario.assess())));
}

inline Command production_command() {
  return {"production", "MSY, stock status and a decision table, from yearly catch and indices",
          "Columns: year, catch, index or index_NAME..., optionally se_NAME...; if continuous, quarter and "
          "effort.",
          describe_production, run_production};
}

}  // namespace shoal::run::detail
