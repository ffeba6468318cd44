// Many seasons together: calibration, forecasts and cost.

#include <cmath>
#include <ctime>
#include <map>
#include <mutex>

#include <shoal/depletion/assess.hpp>
#include <shoal/depletion/assess_history.hpp>
#include <shoal/depletion/history.hpp>
#include <shoal/io/history.hpp>

#include "bench.hpp"
#include "fisheries.hpp"
#include "forecast.hpp"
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

using Lobster = depletion::RobustModel<depletion::RandomMovements, depletion::Mortality,
                                       depletion::PowerLaw<>, depletion::Weather>;

Lobster lobster_model(const depletion::Season& season) {
  return {
      season.with_weights(depletion::SmoothWeight{}(season).kg), {}, depletion::Mortality(0.003), {{}, {}}};
}

/// The continuous ranked probability score, by its quantiles.
double ranked_score(const Sample& forecast, double seen) {
  double sum = 0;
  for (int i = 0; i < 50; ++i) {
    const double p = (i + 0.5) / 50;
    const double miss = seen - forecast.quantile(p);
    sum += 2 * miss * (miss > 0 ? p : p - 1) / 50;
  }
  return sum;
}

}  // namespace

void history_forecasts(const Arguments& arguments) {
  const std::vector<depletion::SeasonData> all = io::read_history(reference("lobster_seasons.csv")).seasons;
  // Illustrative: a season's effort would take about half of the stock.
  const Lognormal q{3e-4, 0.5};
  inference::Settings brief;
  brief.chains = 2;
  brief.draws = 500;
  brief.thinning = 6;
  std::map<std::string, std::array<double, 3>> tallies;
  for (std::size_t s = 5; s < all.size(); ++s) {
    const depletion::Season& whole = all[s].areas.front();
    for (Index last = 5; last + 5 < whole.steps(); last += arguments.whole("stride", 8)) {
      if (whole.catch_numbers()[last] == 0) continue;
      const Lobster model = lobster_model(whole.between(whole.first(), whole.first() + last));
      const auto score = [&](const std::string& method, const mcmc::Draws& draws, const auto& surprise) {
        for (const Index ahead : {1, 5}) {
          if (whole.catch_numbers()[last + ahead] == 0) continue;
          const Sample logs = forecast(model, draws, whole, ahead, surprise);
          const double seen = std::log(whole.catch_numbers()[last + ahead] / whole.effort()(last + ahead, 0));
          auto& [n, inside, sum] = tallies[detail::text(method, '_', ahead, "_ahead")];
          n += 1;
          inside += std::abs(logs.probability_below(seen) - 0.5) < 0.45 ? 1 : 0;
          sum += ranked_score(logs, seen);
        }
      };
      const depletion::RobustPosterior<Lobster> single(model, {{model.catchability_of("all"), q}});
      score("alone", *depletion::fit(single, brief).draws, robust_surprise(model, whole));

      depletion::History<Lobster> history;
      for (std::size_t past = 0; past < s; ++past)
        history.add(all[past].name, {lobster_model(all[past].areas.front()), {}});
      history.add(all[s].name, {model, {}}, q);
      history.tie(depletion::DriftingCatchability{}, depletion::BiasedSurvey{}, depletion::UsualAbundance{},
                  depletion::Alike{{"sigma", "spell_"}}, depletion::UsualPulses{});
      const depletion::HistoryFit fit = depletion::fit(history, brief);
      const mcmc::Draws& shared = *fit.shared.draws;
      // By the first step of each period.
      std::map<Index, double> odds;
      for (const std::string& name : shared.names)
        if (name.rfind("pulse_time_", 0) == 0)
          odds[std::stoi(name.substr(11))] = shared[name].median() * shared["pulse_odds"].median();
      const Lognormal size{shared["pulse_size"].median(), shared["pulse_size_sd"].median()};
      const double leaving = shared["departure_odds"].median();
      score("history", *fit.units.back().draws, robust_surprise(model, whole, [&](Index t, Rng& rng) {
              const double coming = std::prev(odds.upper_bound(t + 1))->second;
              const double luck = rng.uniform() * (1 + coming + leaving);
              if (luck < coming) return size.median * std::exp(size.sd_log * rng.normal());
              const Lognormal& fall = model.pulses().fall;
              return luck < coming + leaving ? std::expm1(-fall.median * std::exp(fall.sd_log * rng.normal()))
                                             : 0;
            }));
    }
  }
  for (const auto& [name, t] : tallies)
    std::cout << name << " forecasts " << t[0] << " inside_90 " << t[1] / t[0] << " crps " << t[2] / t[0]
              << '\n';
}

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
    for (const std::string method : {"history", "weights", "alone", "alone-weights"}) {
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
        if (method == "weights") settings.history.share.emplace_back("weights");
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
                     truth[s].escapement_t[0] + truth[s].escapement_t[1], f};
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
    if (size > arguments.whole("seasons", 40)) break;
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
  if (sums[40] > 0) report("forty_over_twelve", sums[40] / sums[12]);
}

}  // namespace shoal::bench
