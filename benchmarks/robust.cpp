// The robust depletion method: its calibration, its forecasts and its cost.

#include <array>
#include <cmath>
#include <functional>
#include <optional>

#include <shoal/depletion/assess.hpp>
#include <shoal/depletion/closing.hpp>
#include <shoal/depletion/pulse_search.hpp>
#include <shoal/depletion/robust.hpp>
#include <shoal/io/season.hpp>

#include "bench.hpp"
#include "forecast.hpp"
#include "seasons.hpp"
#include "verdicts.hpp"

namespace shoal::bench {
namespace {

using Robust = depletion::RobustPosterior<depletion::RobustModel<>>;

depletion::Settings auto_pulses(const std::string& method, double mortality, Normal prior) {
  depletion::Settings settings;
  settings.method = method;
  settings.mortality = mortality;
  settings.pulses = "auto";
  settings.q_prior = prior;
  settings.compare = false;
  settings.plan.steps = 0;
  return settings;
}

Robust robust_posterior(const depletion::Season& season, double mortality, Normal prior) {
  const depletion::RobustModel<> model(season, {}, depletion::FixedMortality(mortality));
  return {model,
          {{model.catchability_of(season.gears().front()), Lognormal::from_cv(prior.mean, prior.cv())}}};
}

using Trouble = std::function<simulated::Troubles(Rng&)>;

/// A realistic season with one more trouble.
Trouble worse(const std::function<void(simulated::Troubles&, Rng&)>& change) {
  return [change](Rng& rng) {
    simulated::Troubles truth = simulated::realistic(rng);
    change(truth, rng);
    return truth;
  };
}

void check_forecasts(const std::string& name, double mortality, Normal prior, int stride) {
  const depletion::Season whole = io::read_season(reference(name + ".csv"));
  std::map<std::string, std::array<double, 2>> hits;
  for (Index last = 14; last + 5 < whole.steps(); last += stride) {
    const depletion::Season part = whole.between(whole.first(), whole.first() + last);
    const auto score = [&](const std::string& method, const auto& model, const inference::Fit& fit,
                           const auto& surprise) {
      hits[method + "_trustworthy"] = {hits[method + "_trustworthy"][0] + (fit.verdict.trustworthy ? 1 : 0),
                                       hits[method + "_trustworthy"][1] + 1};
      for (const Index ahead : {1, 5}) {
        if (!fit.verdict.trustworthy || whole.catch_by_gear()(last + ahead, 0) == 0) continue;
        const double rank = forecast(model, *fit.draws, whole, ahead, surprise)
                                .probability_below(std::log(whole.catch_by_gear()(last + ahead, 0) /
                                                            whole.effort()(last + ahead, 0)));
        auto& [inside, all] = hits[detail::text(method, '_', ahead, "_ahead")];
        inside += rank > 0.05 && rank < 0.95 ? 1 : 0;
        all += 1;
      }
    };
    inference::Settings brief;
    brief.draws = 2'000;
    brief.ess = 400;
    const Robust robust = robust_posterior(part, mortality, prior);
    const auto& model = robust.model();
    score("robust", model, depletion::fit(robust, brief), robust_surprise(model, whole));
    const Recipe recipe{prior, mortality};
    const SquidPosterior joint = recipe(part, depletion::find_pulses(part, recipe).pulses());
    score("joint", joint.model(), inference::fit(joint, brief),
          [](const auto&...) { return std::pair{0.0, 0.0}; });
  }
  for (const auto& [what, count] : hits)
    std::cout << name << '_' << what << ' ' << count[0] / count[1] << " of " << count[1] << '\n';
}

}  // namespace

void robust_calibration(const Arguments& arguments) {
  const int seasons = arguments.whole("seasons", 1'000);
  const std::vector<std::tuple<std::string, Trouble, int>> kinds{
      {"realistic", simulated::realistic, seasons},
      {"clean", simulated::clean, seasons / 5},
      {"trickle", worse([](auto& truth, Rng&) {
         for (double& pulse : truth.pulses) pulse += 0.01;
       }),
       seasons / 10},
      {"long-spells", worse([](auto& truth, Rng&) { truth.rho = 0.95, truth.tau = 0.35; }), seasons / 10},
      {"stormy", worse([](auto& truth, Rng&) { truth.storm_chance = 0.15; }), seasons / 10},
      {"departure", worse([](auto& truth, Rng& rng) { truth.pulses[1 + rng.below(truth.days - 1)] = -0.3; }),
       seasons / 10},
      {"storm-runs", worse([](auto& truth, Rng&) { truth.storm_persistence = 0.6; }), seasons / 10},
      {"noisy-weights", worse([](auto& truth, Rng&) { truth.weight_error = 0.15; }), seasons / 10},
      {"hyperstable", worse([](auto& truth, Rng&) { truth.beta = 0.7; }), seasons / 10}};
  for (const auto& kind : kinds) {
    const std::string& name = std::get<0>(kind);
    for (const std::string method : {"robust", "joint"}) {
      if (!arguments.selects("kinds", name) || !arguments.selects("methods", method)) continue;
      Verdicts verdicts{std::vector<std::optional<Verdicts::Entry>>(std::get<2>(kind))};
      Threads().for_each(std::get<2>(kind), [&](Index s) {
        Rng rng(11, s);
        const simulated::SquidSeason fished = simulated::fish(std::get<1>(kind)(rng), rng);
        depletion::Settings settings = auto_pulses(method, simulated::squid_mortality, fished.q_prior);
        settings.threads = 1;
        const depletion::Assessment result = depletion::assess(fished.season, settings);
        if (result.verdict.trustworthy)
          verdicts.entries[s] = {*result.total.escapement_t.posterior, result.total.risk,
                                 fished.escapement_t};
      });
      verdicts.print(detail::text(name, '_', method), name == "realistic");
    }
  }
}

void closing_advice(const Arguments& arguments) {
  struct Tally {
    double refused = 0, allowed = 0, below = 0, possible = 0, forgone = 0;
  } all;
  const int seasons = arguments.whole("seasons", 500);
  const auto one = [](Index s) -> Tally {
    Rng rng(12, s);
    const simulated::SquidSeason fished = simulated::fish(simulated::realistic(rng), rng);
    const depletion::Season& whole = fished.season;
    const Time today = 10 + rng.below(whole.steps() - 10);
    depletion::Settings settings = auto_pulses("robust", simulated::squid_mortality, fished.q_prior);
    settings.threads = 1;
    settings.plan.steps = whole.last() - today;
    const depletion::Assessment result = depletion::assess(whole.between(1, today), settings);
    if (!result.closing) return {1};
    const Time advised = result.closing->last_safe_time.value_or(today);
    // One who knew the stock would stop before the first day that leaves too little.
    Time best = today;
    while (best < whole.last() && fished.escapements_t[best] >= settings.limit) ++best;
    const auto tonnes = [&](Time from, Time to) {
      return whole.catch_numbers().segment(from, std::max<Time>(0, to - from)).sum() *
             simulated::squid_weight_kg / 1000;
    };
    const bool more = advised > today;
    return {0, more ? 1.0 : 0, more && fished.escapements_t[advised - 1] < settings.limit ? 1.0 : 0,
            tonnes(0, best), tonnes(advised, best)};
  };
  Threads().run(seasons, one, [&](Index /*season*/, const Tally& t) {
    all = {all.refused + t.refused, all.allowed + t.allowed, all.below + t.below, all.possible + t.possible,
           all.forgone + t.forgone};
  });
  report("refused", all.refused);
  report("seasons_allowed_more_fishing", all.allowed);
  report("share_of_those_below_the_limit", all.below / all.allowed);
  report("catch_forgone_t_per_season", all.forgone / seasons);
  report("catch_forgone_over_catch_with_perfect_knowledge", all.forgone / all.possible);
}

void robust_forecasts(const Arguments& arguments) {
  check_forecasts("squid_1990", 0.0133, {5e-4, 2.5e-4}, arguments.whole("stride", 1));
  check_forecasts("hake_2006", 0.007, {5e-4, 2.5e-4}, arguments.whole("stride", 1));
  check_forecasts("elver_1983", 0.01, {5e-4, 1e-4}, arguments.whole("stride", 1));
}

void robust_cost(const Arguments& /*arguments*/) {
  const auto per_sweep = [](int days) {
    Rng rng(days);
    simulated::Troubles truth = simulated::realistic(rng);
    truth.pulses.assign(truth.days = days, 0);
    for (int day = 25; day < days; day += 30) truth.pulses[day] = 1.25;
    const simulated::SquidSeason fished = simulated::fish(truth, rng);
    const Robust posterior = robust_posterior(fished.season, simulated::squid_mortality, fished.q_prior);
    mcmc::Options options{1, 100, 2'000, 100};
    options.diagnose = false;
    return seconds(
               [&] { mcmc::sample(posterior, depletion::RobustKernel<depletion::RobustModel<>>{}, options); },
               3) /
           12'000;
  };
  const double base = per_sweep(120);
  report("microseconds_per_sweep_of_120_steps", 1e6 * base);
  report("sweep_for_ten_times_the_steps", per_sweep(1'200) / base);
}

}  // namespace shoal::bench
