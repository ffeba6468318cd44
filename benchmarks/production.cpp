
#include <shoal/core/executor.hpp>
#include <shoal/io/fishery.hpp>
#include <shoal/production/assess.hpp>

#include "bench.hpp"

namespace shoal::bench {
namespace {

struct UntidyStock {
  production::Fishery fishery;
  double b_over_bmsy;
};

/// Schaefer's model by years, with process error. Half start depleted, a third are one-way trips, half have
/// an index that starts late, and a third have a second index whose catchability drifts. F is multiplied by
/// `fishing`.
UntidyStock untidy_stock(Rng& rng, double fishing) {
  const auto between = [&](double low, double high) { return low + (high - low) * rng.uniform(); };
  const auto years = static_cast<int>(between(20, 51));
  const double r = 0.05 * std::pow(20, rng.uniform());
  const double process_sd = between(0.03, 0.12);
  const bool depleted = rng.uniform() < 0.5;
  const bool one_way = rng.uniform() < 1.0 / 3;
  const double first_f = depleted ? between(0.6, 1.4) : 0.1;
  const double peak_f = between(1.1, 1.9);
  const double last_f = between(0.4, 1.2);
  const double peak = one_way ? 1 : between(0.4, 0.7);
  double p = depleted ? between(0.2, 0.7) : 1;
  double luck = 0;
  std::vector<double> catches;
  std::vector<double> stock;
  for (int t = 0; t < years; ++t) {
    const double time = t / (years - 1.0);
    const double f = time <= peak ? first_f + (peak_f - first_f) * time / peak
                                  : peak_f + (last_f - peak_f) * (time - peak) / (1 - peak);
    luck = 0.6 * luck + 0.12 * rng.normal();
    stock.push_back(p);
    catches.push_back(1e5 * p * std::min(0.7, fishing * f * r / 2 * std::exp(luck)));
    p = (p + r * p * (1 - p) - catches.back() / 1e5) * std::exp(process_sd * rng.normal());
  }
  std::vector<production::AbundanceIndex> indices;
  for (int j = 0, count = rng.uniform() < 1.0 / 3 ? 2 : 1; j < count; ++j) {
    production::AbundanceIndex& index =
        indices.emplace_back(production::AbundanceIndex{j == 0 ? "survey" : "cpue", {}, {}});
    const int start = rng.uniform() < 0.5 ? static_cast<int>(between(0.2, 0.55) * years) : 0;
    const double gaps = rng.uniform() < 0.5 ? 0.25 : 0;
    const double sd = between(0.1, 0.3);
    const double drift = j == 0 ? 0 : between(-0.02, 0.02);
    for (int t = start; t < years; ++t) {
      if (rng.uniform() < gaps) continue;
      index.years.push_back(1970 + t);
      index.values.push_back(stock[t] * std::exp(drift * t + sd * rng.normal()));
    }
  }
  return {{1970, catches, indices}, 2 * stock.back()};
}

/// With cycles of fishing, so that any length is informative.
production::Fishery long_history(int years) {
  Rng rng(1);
  std::vector<double> catches;
  production::AbundanceIndex index{"all", {}, {}};
  double p = 0.9;
  for (int t = 0; t < years; ++t) {
    index.years.push_back(t + 1);
    index.values.push_back(p * std::exp(0.15 * rng.normal()));
    catches.push_back(1e5 * p * (0.2 - 0.15 * std::cos(t / 5.0)) * std::exp(0.1 * rng.normal()));
    p = (p + 0.4 * p * (1 - p) - catches.back() / 1e5) * std::exp(0.05 * rng.normal());
  }
  return {1, catches, {index}};
}

production::Settings status_only(const std::string& model) {
  production::Settings settings;
  settings.model = model == "laplace" ? "state-space" : model;
  settings.laplace = model == "laplace";
  if (model == "continuous") settings.draws = 0;
  settings.peels = settings.horizon = 0;
  settings.threads = 1;
  return settings;
}

}  // namespace

void untidy(const Arguments& arguments) {
  const int stocks = arguments.whole("stocks", 500);
  const double fishing = arguments.whole("fishing-percent", 100) / 100.0;
  const auto end = std::chrono::steady_clock::now() + std::chrono::seconds(arguments.whole("seconds", 3'600));
  for (const std::string model : {"continuous", "laplace", "state-space"}) {
    if (!arguments.selects("models", model)) continue;
    std::map<std::string, double> counts{{"trustworthy", 0}, {"covered", 0}};
    const auto assess = [&](Index s) -> std::vector<std::string> {
      if (std::chrono::steady_clock::now() > end) return {"skipped"};
      Rng rng(15, s);
      const UntidyStock truth = untidy_stock(rng, fishing);
      production::Settings settings = status_only(model);
      settings.sampler = arguments.text("sampler");
      const production::Assessment a = production::assess(truth.fishery, settings);
      if (!a.verdict.trustworthy) return {"refused_" + a.verdict.reasons.front().code};
      const Interval& found = a.status->b_over_bmsy;
      std::vector<std::string> notes{"trustworthy",
                                     truth.b_over_bmsy < found.q025
                                         ? "truth_below"
                                         : (truth.b_over_bmsy > found.q975 ? "truth_above" : "covered")};
      if (!a.fit.draws) notes.insert(notes.end(), {"sharp", "sharp_" + notes[1]});
      for (const char* code : {"start_freed", "no_optimum"})
        if (has_warning(a.warnings, code)) notes.insert(notes.end(), {code, code + ("_" + notes[1])});
      return notes;
    };
    Threads(arguments.whole("threads", 0))
        .run(stocks, assess, [&](Index /*s*/, const std::vector<std::string>& notes) {
          for (const std::string& note : notes) counts[note] += 1;
        });
    for (const auto& [name, count] : counts) report(model + '_' + name, count);
  }
}

void continuous(const Arguments& /*arguments*/) {
  production::Settings settings = status_only("continuous");
  settings.restarts = 0;
  const double before = peak_memory_mb();
  const auto time = [&](const production::Fishery& fishery) {
    return seconds([&] { production::assess(fishery, settings).verdict.require(); });
  };
  const double base = time(long_history(50));
  const double memory = peak_memory_mb() - before;
  report("time_for_500_years_over_50", time(long_history(500)) / base);
  report("memory_mb_for_50_years", memory);
  report("memory_mb_for_500_years", peak_memory_mb() - before);
  settings.growth = "pella-tomlinson";
  const production::Fishery albacore = io::read_fishery(reference("polacheck_albacore.csv"));
  report("albacore_seconds_with_one_start", time(albacore));
  settings.restarts.reset();
  report("albacore_seconds_with_four_starts", time(albacore));
}

}  // namespace shoal::bench
