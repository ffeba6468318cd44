#include <shoal/io/ages.hpp>
#include <shoal/management/assessed_stock.hpp>
#include <shoal/management/production_loop.hpp>

#include "operating_models.hpp"
#include "settings.hpp"

namespace shoal::cli {
namespace {

using MakeModel = std::function<management::AnyOperatingModel()>;

management::AgeStructuredStock read_age_stock(const Config& config, Job& job) {
  age::Stock stock{io::to_biology(job.read(config, "biology")), config.number("ssb0_t"),
                   config.number("mortality"), config.number("steepness", 0.75)};
  stock.selectivity.push_back(age::selectivity_at_age(read_known_selectivity(config, "selectivity"),
                                                      stock.biology.ages(), stock.biology.first_age()));
  management::AgeStockOptions options{config.numbers("past_catch_t"), config.whole("first_past_year", 1)};
  for (const std::string& name : config.section("bycatch").children()) {
    const Config fleet = config.section("bycatch." + name);
    stock.selectivity.push_back(age::selectivity_at_age(read_known_selectivity(fleet, "selectivity"),
                                                        stock.biology.ages(), stock.biology.first_age()));
    options.bycatch_tonnes.push_back(fleet.number("catch_t"));
  }
  options.recruitment_sd = config.number("recruitment_sd", options.recruitment_sd);
  options.unfished_cpue = config.number("unfished_cpue", options.unfished_cpue);
  options.tags_per_tonne = config.number("tags_per_tonne", options.tags_per_tonne);
  options.tag_loss = config.number("tag_loss", options.tag_loss);
  options.tag_reporting = config.number("tag_reporting", options.tag_reporting);
  options.recruitment_factor = config.number("recruitment_factor", 1);
  options.cpue_creep = config.number("cpue_creep", 0);
  return {stock, options};
}

management::SquidSeason read_squid_season(const Config& config) {
  management::SquidSeason season;
  const std::vector<double> days = config.numbers("pulse_days");
  const std::vector<double> numbers = config.numbers("pulse_numbers");
  if (days.empty() || days.size() != numbers.size())
    throw config.error("pulse_numbers", "it does not match pulse_days",
                       "give one number for each day, starting with day 1");
  for (std::size_t k = 0; k < days.size(); ++k) {
    if (days[k] < 1 || days[k] > limits::years)
      throw config.error("pulse_days", io::text("day ", days[k], " is out of range"),
                         io::text("give days from 1 to ", limits::years));
    season.pulses.push_back({static_cast<int>(days[k]), numbers[k]});
  }
  return {season.pulses,
          config.number("strength_sd", season.strength_sd),
          config.number("q"),
          config.number("effort"),
          config.number("mortality"),
          config.number("catch_sd", season.catch_sd),
          config.number("mean_weight_kg")};
}

MakeModel read_assessed_stock(const std::string& name, const Config& config, Job& job) {
  const age::Data data = read_age_data(config, job);
  age::Settings settings = read_age_model(config, job);
  settings.peels = settings.horizon = 0;
  settings.profile = "";
  const management::Future future{config.text("cpue_index", ""), config.optional("tags_per_tonne"),
                                  config.number("recruitment_factor", 1), config.number("cpue_creep", 0)};
  return [=, &job] {
    const age::Assessment assessment = age::assess(data, settings);
    job.absorb(assessment, name);
    job.verdict.require();
    return management::AssessedStock(data, assessment, future);
  };
}

MakeModel read_production_stock(const std::string& name, const Config& config, Job& job) {
  const production::Fishery fishery = read_fishery(config, job);
  production::Settings settings = read_production_model(config, job);
  settings.peels = settings.horizon = 0;
  const std::string index = config.text("cpue_index", "");
  std::ignore = production::standard_model(fishery, settings);  // refuses a model that cannot be one
  return [=, &job]() mutable {
    const production::Assessment assessment = production::assess(fishery, settings);
    job.absorb(assessment, name);
    job.verdict.require();
    if (!assessment.fit.draws)
      throw job.config.error("draws", "an operating model is a posterior", "ask for some draws");
    if (has_warning(assessment.warnings, "start_freed")) settings.initial = "free";
    return management::ProductionStock(production::standard_model(fishery, settings), *assessment.fit.draws,
                                       index);
  };
}

}  // namespace

OperatingModels::OperatingModels(Job& job) {
  const Config base = job.config.section("operating_model");
  if (job.config.section("reference_set").children().empty())
    add(job.config.section("robustness").children().empty() ? "" : "base", base, 1, job);
  for (const std::string table : {"reference_set", "robustness"}) {
    for (const std::string& name : job.config.section(table).children()) {
      const Config own = job.config.section(table + '.' + name);
      add(name, job.config.section(table + '.' + name, base),
          table == "robustness" ? 0 : own.number("weight", 1), job);
    }
  }
}

void OperatingModels::add(const std::string& name, const Config& config, double weight, Job& job) {
  if (!config.has("kind"))
    throw InputError("there is no operating model",
                     "give --config FILE.toml, with a kind under [operating_model]");
  const std::string kind = config.choice("kind", {"age", "assessment", "production", "squid"});
  if (!makers_.empty() && (kind == "squid") != squid_.has_value())
    throw config.error("kind", "a study is by days or by years", "keep squid seasons apart from the rest");
  MakeModel make;
  if (kind == "age") make = [stock = read_age_stock(config, job)] { return stock; };
  if (kind == "assessment") make = read_assessed_stock(name, config, job);
  if (kind == "production") make = read_production_stock(name, config, job);
  if (kind == "squid") {
    management::SquidSeason season = read_squid_season(config);
    if (!squid_) squid_ = season;
    make = [season] { return season; };
  }
  const auto number = [&](const std::string& key) {
    return config.has(key) ? config.optional(key) : job.config.optional(key);
  };
  const management::Monitoring monitoring{
      number("observation.cpue_sd"), job.config.whole("observation.lag", 0),
      number("observation.ssb_ratio_sd").value_or(management::Monitoring{}.ssb_ratio_sd)};
  const management::ImplementationError error{number("implementation.sd").value_or(0),
                                              number("implementation.bias").value_or(1)};
  makers_.emplace_back([=] { return management::Trial{name, make(), weight, monitoring, error}; });
}

std::vector<management::Trial> OperatingModels::fit() const {
  std::vector<management::Trial> trials;
  for (const auto& make : makers_) trials.push_back(make());
  return trials;
}

}  // namespace shoal::cli
