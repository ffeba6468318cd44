#include <chrono>
#include <cmath>
#include <iostream>

#include <shoal/age.hpp>
#include <shoal/core/executor.hpp>
#include <shoal/io/ages.hpp>
#include <shoal/io/working_group.hpp>
#include <shoal/optimize/minimize.hpp>

#include "bench.hpp"
#include "simulated.hpp"

namespace shoal::bench {
namespace {

age::Data shipped() {
  return io::to_age_data(io::YearlyTable::read(example("toothfish_years_simulated.csv")),
                         io::to_biology(io::Table::read(example("toothfish_biology_simulated.csv"))),
                         io::Table::read(example("toothfish_ages_simulated.csv")));
}

age::Settings optimum_only(double mortality) {
  age::Settings settings;
  settings.mortality = mortality;
  settings.draws = settings.peels = settings.horizon = 0;
  settings.profile = "";
  settings.threads = 1;
  return settings;
}

age::Settings toothfish_settings() {
  age::Settings settings = optimum_only(0.184);
  settings.mortality_cv = 0.2;
  settings.gear_factor = 0.4;
  settings.gear_factor_cv = 0.5;
  settings.selectivity.emplace("trawl", age::DoubleNormal{});
  return settings;
}

struct VariedStock {
  age::SimulatedStock truth;
  age::Settings settings;
  /// The true parameters that have a counterpart in the fit.
  std::vector<std::pair<std::string, double>> values;
  /// In the last year, and its status without a curve.
  double ssb = 0, over_ssb_f40 = 0;
};

/// How a stock departs from the plain case.
struct Variation {
  /// M falls with weight to the power of -0.3, and is known.
  bool mortality_by_age = false;
  /// Halfway, the age at 50% selection falls by a quarter. The fit is told when.
  bool selectivity_changes = false;
  /// It is fished for 40 years before its data.
  bool long_past = false;
  /// It is fitted with the defaults for a working group's files.
  bool from_files = false;
};

/// From 30 ages and an M of 0.12 to 10 ages and 0.35; harvest rates rise to between 0.05 and 0.7, and in half
/// of the stocks fall again.
VariedStock varied_stock(Rng& rng, const Variation& variation) {
  const auto between = [&](double low, double high) { return low + (high - low) * rng.uniform(); };
  const double pace = rng.uniform();
  const auto ages = static_cast<int>(30.5 - 20 * pace);
  const double mortality = 0.12 + 0.23 * pace;
  const double mature = 11 - 8 * pace;
  const double a50 = mature * between(0.7, 1.1);
  std::vector<double> weight;
  std::vector<double> maturity;
  for (int age = 1; age <= ages; ++age) {
    weight.push_back(0.02 * std::pow(-std::expm1(-(0.06 + 0.2 * pace) * (age + 0.5)), 3));
    maturity.push_back(1 / (1 + std::exp(5 * (1 - age / mature))));
  }
  age::Biology biology(weight, maturity);
  if (variation.mortality_by_age)
    biology = biology.with_mortality(detail::to_std(mortality * (view(weight) / weight.back()).pow(-0.3)));
  const auto logistic = [&](double half) {
    return age::selectivity_at_age(age::Logistic{half, 0.4 * half}, ages);
  };
  age::Stock stock{biology, 20'000, mortality, 0.75, {logistic(a50)}};
  const auto years = static_cast<int>(between(25, 51));
  const double peak = between(0.05, 0.3 + 0.4 * pace);
  const double last = rng.uniform() < 0.5 ? peak : peak * between(0.3, 0.7);
  const double sd = between(0.3, 0.7);

  age::Fleet fleet{"fleet", {}};
  Array<double> numbers = stock.unfished();
  Array<double> depletion(years);
  std::vector<std::pair<std::string, double>> values{
      {"SSB0", 20'000}, {"a50_fleet", a50}, {"width_fleet", 0.4 * a50}};
  const int first_sample = static_cast<int>(between(0, 0.4) * years);
  const int past = variation.long_past ? 40 : 0;
  for (int y = 0; y < past; ++y)
    numbers = stock.advance(numbers, std::min(0.78, peak * rng.lognormal(0.12)) * stock.selectivity[0],
                            std::log(rng.lognormal(sd)));
  double recent_recruits = 0;
  for (int y = 0; y < years; ++y) {
    if (variation.selectivity_changes && y == years / 2) {
      stock.selectivity[0] = logistic(0.75 * a50);
      fleet.blocks = {1970 + y};
    }
    if (y >= years - 10) recent_recruits += numbers[0] / 10;
    const double level =
        std::min(peak * (past + y + 1) / 8, peak + (last - peak) * std::max(0.0, 2.0 * y / years - 1));
    const double rate = std::min(0.78, level * rng.lognormal(0.12));
    const double vulnerable = stock.vulnerable_tonnes(numbers, 0);
    depletion[y] = stock.ssb(numbers) / stock.ssb0_tonnes;
    fleet.catch_tonnes.push_back(rate * vulnerable);
    fleet.cpue.push_back({1970 + y, vulnerable * std::exp(0.15 * rng.normal()), 0.15});
    if (y >= first_sample)
      age::detail::sample_ages(fleet.compositions.emplace_back(age::Composition{1970 + y, {}, 150}),
                               numbers * stock.selectivity[0] * biology.half_spared(), rng);
    values.emplace_back(detail::text("harvest_", 1970 + y), rate);
    values.emplace_back(detail::text("deviation_", 1971 + y), std::log(rng.lognormal(sd)));
    numbers = stock.advance(numbers, rate * stock.selectivity[0], values.back().second);
  }
  VariedStock result{{{1970, stock.biology, {fleet}}, depletion}, optimum_only(mortality), values};
  result.settings.recruitment_sd = sd;
  result.ssb = depletion[years - 1] * stock.ssb0_tonnes;
  result.over_ssb_f40 = depletion[years - 1] * stock.unfished()[0] / (0.4 * recent_recruits);
  if (variation.mortality_by_age) result.settings.mortality.reset();
  if (variation.from_files) result.truth.data = std::move(result.truth.data).as_from_working_group();
  return result;
}

double error_of(const inference::Estimate& depletion, const age::SimulatedStock& truth) {
  return depletion.value() / truth.depletion[truth.depletion.size() - 1] - 1;
}

}  // namespace

Posterior<age::Model<>> toothfish() {
  const age::Options options{Setting::with_cv(0.184, 0.2), Setting::with_cv(0.4, 0.5)};
  return age::posterior(
      age::Model<>(shipped(), {age::Logistic{}, age::DoubleNormal{}}, age::BevertonHolt{}, options));
}

void age_model(const Arguments& arguments) {
  if (arguments.whole("cod", 0) != 0) {
    const age::Data cod = io::read_lowestoft(reference("cod"));
    age::Settings settings = optimum_only(0);
    settings.mortality.reset();
    return report("seconds_for_the_default_fit",
                  seconds([&] { age::assess(cod, settings).verdict.require(); }, 10));
  }
  const age::Data data = shipped();
  report("seconds_for_the_default_fit",
         seconds([&] { age::assess(data, toothfish_settings()).verdict.require(); }, 20));
  std::map<std::string, std::vector<double>> errors;
  for (int s = 0; s < arguments.whole("sets", 100); ++s) {
    Rng rng(1, s);
    const age::SimulatedStock truth = simulated::toothfish_data(rng);
    age::Settings settings = toothfish_settings();
    const age::Assessment open = age::assess(truth.data, settings);
    errors["gear_estimated_optimum"].push_back(error_of(open.depletion, truth));
    errors["gear_estimated_centered"].push_back(error_of({open.centered_depletion}, truth));
    if (const int draws = arguments.whole("draws", 500); draws > 0) {
      age::Settings sampled = settings;
      sampled.draws = draws;
      sampled.chains = sampled.threads = 2;
      errors["gear_estimated_posterior"].push_back(
          error_of(age::assess(truth.data, sampled).depletion, truth));
    }
    settings.gear_factor = 0.38;
    settings.gear_factor_cv.reset();
    errors["gear_known_optimum"].push_back(error_of(age::assess(truth.data, settings).depletion, truth));
  }
  for (const auto& [name, values] : errors) report("median_bias_" + name, Sample(values).median());
}

void age_stocks(const Arguments& arguments) {
  std::map<std::string, std::vector<double>> notes;
  const auto deadline =
      std::chrono::steady_clock::now() + std::chrono::seconds(arguments.whole("seconds", 1800));
  const Variation variation{arguments.whole("by-age", 0) != 0, arguments.whole("change", 0) != 0,
                            arguments.whole("past", 0) != 0, arguments.whole("files", 0) != 0};
  const auto assess = [&](Index s) -> std::map<std::string, double> {
    Rng rng(16, s);
    auto [truth, settings, values, ssb, over_ssb_f40] = varied_stock(rng, variation);
    if (std::chrono::steady_clock::now() > deadline) return {{"skipped", 0}};
    if (arguments.whole("sample", 0) != 0) settings.draws.reset();
    if (arguments.whole("fished", 0) != 0) settings.initial = "fished";
    const age::Assessment a = age::assess(truth.data, settings);
    if (!a.verdict.trustworthy) std::cerr << s << ": " << a.verdict.reasons.front().message << '\n';
    if (!a.verdict.trustworthy)
      return {{"refused_" + a.verdict.reasons.front().code, static_cast<double>(s)}};
    const inference::Estimate& status = a.f40 ? a.f40->ssb_ratio : a.depletion;
    const double true_status = a.f40 ? over_ssb_f40 : truth.depletion[truth.depletion.size() - 1];
    std::map<std::string, double> found{{"fitted", status.value() / true_status - 1},
                                        {"ssb", a.ssb_t.value() / ssb - 1}};
    const auto holds = [](const inference::Estimate& e, double value) {
      return e.draws && e.draws->quantile(0.025) <= value && value <= e.draws->quantile(0.975);
    };
    if (holds(a.ssb_t, ssb)) found["ssb_held"] = found["ssb"];
    if (holds(status, true_status)) found["status_held"] = found["fitted"];
    if (a.f40) found["without_curve"] = found["fitted"];
    if (a.fit.draws || a.f40) return found;
    found[a.options.catch_sd > 0 ? "heavily_fished" : "lightly_fished"] = found["fitted"];
    if (a.options.fished_before) found["start_freed"] = found["fitted"];
    // A false optimum is one that a descent from the truth beats.
    age::Options options = a.options;
    options.warm_start = values;
    const age::Model<> model(truth.data, {age::Logistic{}}, age::BevertonHolt(0.75, settings.recruitment_sd),
                             options);
    if (optimize::search(age::posterior(model).objective(), optimize::Bfgs{}, {{}, 0}).value <
        a.fit.optimum->objective - 0.01)
      found["false_optimum"] = static_cast<double>(s);
    const double sd = std::exchange(settings.recruitment_sd, 0.6);
    settings.recruitment_sd_cv = 1;
    found["recruitment_sd"] = age::assess(truth.data, settings).recruitment_sd / sd - 1;
    return found;
  };
  Threads(arguments.whole("threads", 0))
      .run(arguments.whole("stocks", 200), assess, [&](Index /*s*/, const auto& found) {
        for (const auto& [name, value] : found) notes[name].push_back(value);
      });
  report("false_optima", static_cast<double>(notes["false_optimum"].size()));
  for (const auto& [name, values] : notes) {
    if (values.empty()) continue;
    report(name, static_cast<double>(values.size()));
    report(name + "_median", Sample(values).median());
  }
}

}  // namespace shoal::bench
