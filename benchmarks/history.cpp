// Many seasons together: calibration, forecasts and cost.

#include <cmath>
#include <ctime>
#include <map>
#include <mutex>

#include <shoal/depletion/assess.hpp>
#include <shoal/depletion/assess_history.hpp>
#include <shoal/io/history.hpp>

#include "bench.hpp"
#include "fisheries.hpp"
#include "verdicts.hpp"

namespace shoal::bench {
namespace {

std::vector<depletion::SeasonData> data_of(const std::vector<simulated::FisherySeason>& fishery) {
  std::vector<depletion::SeasonData> seasons;
  for (const simulated::FisherySeason& season : fishery) {
    seasons.push_back({season.name, season.areas});
    for (const int a : {0, 1})
      seasons.back().surveys[season.areas[a].name()].q = {
          season.surveyed_q[a], simulated::fishery_survey_cv * season.surveyed_q[a]};
  }
  return seasons;
}

depletion::Settings squid_settings() {
  depletion::Settings settings;
  settings.mortality = simulated::squid_mortality;
  settings.compare = false;
  settings.plan.steps = 0;
  settings.threads = 1;
  return settings;
}

depletion::Settings alone(const depletion::SeasonData& season, depletion::Settings settings) {
  settings.pulses = "auto";
  for (const auto& [area, survey] : season.surveys) settings.areas[area].q_prior = survey.q;
  return settings;
}

template <class Work>
double processor_seconds(const Work& work) {
  const std::clock_t start = std::clock();
  work();
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

}  // namespace

void history_calibration(const Arguments& arguments) {
  const int fisheries = arguments.whole("fisheries", 30);
  // A short run is scored whatever its verdict.
  const int draws = arguments.whole("draws", 0);
  const std::vector<std::pair<std::string, simulated::FisheryTroubles>> kinds{
      {"usual", {}},
      {"q-jumps", {12, 1.5}},
      {"new-vessel", {12, 1, 1.5}},
      {"same-weights", {12, 1, 1, 1, 1}}};
  const auto start = std::chrono::steady_clock::now();
  const std::chrono::seconds allowed(arguments.whole("seconds", 3'600));
  for (const auto& kind : kinds) {
    for (const std::string method : {"history", "no-weights", "alone", "alone-weights"}) {
      if (!arguments.selects("kinds", kind.first) || !arguments.selects("methods", method)) continue;
      Verdicts verdicts;
      std::mutex mutex;
      Threads(arguments.whole("threads", 0)).for_each(fisheries, [&](Index f) {
        if (std::chrono::steady_clock::now() - start > allowed) return;
        Rng rng(26, f);
        const std::vector<simulated::FisherySeason> truth = simulated::fishery(kind.second, rng);
        const std::vector<depletion::SeasonData> seasons = data_of(truth);
        depletion::Settings settings = squid_settings();
        if (draws > 0) settings.draws = draws, settings.thinning = 5, settings.chains = 1;
        if (method == "no-weights") settings.history.share = {"errors", "pulses"};
        if (method == "alone-weights") settings.search.emplace().weight_drops = true;
        std::vector<depletion::Assessment> results;
        if (method.rfind("alone", 0) == 0)
          for (const depletion::SeasonData& season : seasons)
            results.push_back(depletion::assess(season.areas, alone(season, settings)));
        else
          for (depletion::Assessment& season : depletion::assess_history(seasons, settings).seasons)
            results.push_back(std::move(season));
        const std::scoped_lock lock(mutex);
        for (std::size_t s = 0; s < results.size(); ++s) {
          auto& entry = verdicts.entries.emplace_back();
          if (const depletion::Total& total = results[s].total; draws > 0 || results[s].verdict.trustworthy)
            entry = {*total.escapement_t.posterior, total.risk,
                     truth[s].escapement_t[0] + truth[s].escapement_t[1]};
        }
      });
      report(kind.first + '_' + method + "_seasons", static_cast<double>(verdicts.entries.size()));
      verdicts.print(kind.first + '_' + method, kind.first == "usual");
    }
  }
}

void history_cost(const Arguments& arguments) {
  std::map<int, double> sums;
  const int fisheries = arguments.whole("fisheries", 3);
  for (const int size : {1, 12, 40}) {
    for (int f = 0; f < fisheries; ++f) {
      Rng rng(26, f);
      const std::vector<depletion::SeasonData> seasons = data_of(simulated::fishery({size}, rng));
      depletion::Settings settings = squid_settings();
      settings.compare = true;
      settings.plan.steps.reset();
      sums[size] += processor_seconds([&] {
        const bool trustworthy =
            size == 1 ? depletion::assess(seasons[0].areas, alone(seasons[0], settings)).verdict.trustworthy
                      : depletion::assess_history(seasons, settings).verdict.trustworthy;
        if (!trustworthy) report(detail::text("refused_of_", size), f);
      });
    }
    report(detail::text("seconds_for_", size), sums[size] / fisheries);
    report(detail::text("peak_mb_up_to_", size), peak_memory_mb());
  }
  report("twelve_over_one", sums[12] / sums[1]);
  report("forty_over_twelve", sums[40] / sums[12]);
}

}  // namespace shoal::bench
