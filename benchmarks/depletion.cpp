#include <array>
#include <cmath>

#include <shoal/depletion/pulse_search.hpp>
#include <shoal/io/season.hpp>
#include <shoal/mcmc/independence.hpp>
#include <shoal/mcmc/sample.hpp>

#include "bench.hpp"

namespace shoal::bench {
namespace {

/// Ranks of the truth among 199 draws, in 20 bins, and how often the 95% interval holds it.
struct Ranks {
  std::array<double, 20> bins{};
  double covered = 0;
  double too_high = 0;
  double count = 0;

  void add(const Sample& draws, double truth) {
    std::size_t rank = 0;
    for (Index i = 0; i < 199; ++i) rank += draws[i * draws.size() / 199] < truth ? 1 : 0;
    bins[rank / 10] += 1;
    covered += draws.quantile(0.025) <= truth && truth <= draws.quantile(0.975) ? 1 : 0;
    too_high += truth < draws.quantile(0.025) ? 1 : 0;
    count += 1;
  }

  void print(const std::string& name) const {
    report(name + "_coverage", covered / count);
    report(name + "_truth_below_interval", too_high / count);
    report(name + "_uniform_ranks_p",
           detail::chi_square_tail((view(bins) - count / 20).square().sum() / (count / 20), 19));
  }
};

template <class P>
mcmc::Draws draw(const P& posterior, int seed, double& unconverged) {
  mcmc::Draws draws =
      mcmc::sample(posterior, mcmc::Independence{},
                   {4, 2'500, {}, 1, false, 1'000, 50'000, 0, static_cast<std::uint64_t>(seed)});
  unconverged += draws.converged ? 0 : 1;
  return draws;
}

/// Every choice of dates for up to three pulses.
double exhaustive(depletion::detail::PulseSearcher<Recipe>& searcher, Index steps, std::size_t pulses) {
  double best = searcher.score({0});
  for (Index a = 1; pulses > 1 && a < steps; ++a) {
    if (pulses == 2) best = std::min(best, searcher.score({0, a}));
    for (Index b = a + 1; pulses == 3 && b < steps; ++b) best = std::min(best, searcher.score({0, a, b}));
  }
  return best;
}

/// The share of searches for two and for three pulses that find the lowest objective of all.
void report_exactness(const std::string& name, const std::vector<depletion::Season>& seasons,
                      const Recipe& recipe) {
  double matches = 0;
  double worst = 0;
  for (const depletion::Season& season : seasons) {
    depletion::detail::PulseSearcher<Recipe> all(season, recipe, {});
    for (const std::vector<Time>& starts : depletion::find_pulses(season, recipe, {3}).best_by_count) {
      if (starts.size() == 1) continue;
      std::vector<Index> steps;
      steps.reserve(starts.size());
      for (const Time start : starts) steps.push_back(start - season.first());
      const double shortfall = (all.score(steps) - exhaustive(all, season.steps(), steps.size())) / 2;
      matches += shortfall < 1e-3 ? 0.5 : 0;
      worst = std::max(worst, shortfall);
    }
  }
  report(name + "_matches_exhaustive", matches / static_cast<double>(seasons.size()));
  report(name + "_worst_shortfall_in_objective", worst);
}

}  // namespace

SquidPosterior squid_1990() {
  return Recipe{{5e-4, 2.5e-4}}(io::read_season(reference("squid_1990.csv")),
                                {Date{1990, 1, 31}, Date{1990, 3, 8}, Date{1990, 4, 5}, Date{1990, 5, 8}});
}

void density(const Arguments& /*arguments*/) {
  const SquidPosterior posterior = squid_1990();
  const std::vector<double> catches = detail::to_std(posterior.model().season().catch_numbers());
  Vector<double> x = posterior.initial();
  Vector<double> gradient = x;
  volatile double sink = 0;
  const auto time = [&](const auto& evaluate) {
    return 1e5 * seconds(
                     [&] {
                       for (int i = 0; i < 10'000; ++i) {
                         x[0] += i % 2 == 0 ? 1e-3 : -1e-3;
                         sink = evaluate();
                       }
                     },
                     100);
  };
  const double logs = time([&] {
    return std::accumulate(catches.begin(), catches.end(), 0.0,
                           [&](double sum, double c) { return sum + std::log(c + x[0]); });
  });
  report("ns_for_120_logs", logs);
  report("log_density_over_120_logs", time([&] { return posterior(x); }) / logs);
  report("with_gradient_over_120_logs", time([&] { return posterior(x, gradient); }) / logs);
}

void calibration(const Arguments& arguments) {
  std::array<Ranks, 5> ranks;
  double unconverged = 0;
  for (int s = 0; s < arguments.whole("seasons", 2'000); ++s) {
    // The truth is drawn from the priors of the fit.
    Rng rng(1, s);
    const double total = 2e9 * std::exp(0.5 * rng.normal());
    const double share = rng.uniform();
    depletion::Truth truth =
        season_of({{1, total * share}, {31, total * (1 - share)}}, 1e-3 * std::exp(0.4 * rng.normal()), 60);
    truth.sd_log = 0.2 * std::exp(0.25 * rng.normal());
    const depletion::SimulatedSeason proper = depletion::simulate(truth, rng);
    const depletion::Model model{proper.season, depletion::Pulses<>{1, 31}, depletion::FixedMortality{0.0133},
                                 depletion::SingleCatchability{}, depletion::LognormalErrors{}};
    const mcmc::Draws draws =
        draw(depletion::posterior(model, Priors{{"q", Lognormal{1e-3, 0.4}}, {"sigma", Lognormal{0.2, 0.25}}},
                                  depletion::AbundancePrior{Lognormal{2e9, 0.5}}),
             s, unconverged);
    ranks[0].add(depletion::escapement(model, draws), proper.escapement_tonnes);
    ranks[1].add(draws["q"], truth.gears[0].catchability);
    ranks[2].add(draws["pulse_2"], truth.pulses[1].numbers);

    // The 2018 estimates, with the published likelihood and a survey prior that errs by its own CV.
    for (const auto& [k, numbers, q, vessels] :
         {std::tuple{3, 0.569e9, 1.635e-3, 6.0}, std::tuple{4, 2.22e9, 0.544e-3, 10.0}}) {
      const depletion::SimulatedSeason usual = depletion::simulate(
          {{{1, numbers}, {34, 0.3 * numbers}}, {{"all", q, std::vector<double>(68, vessels)}}}, rng);
      const double surveyed = q * rng.lognormal(Lognormal::from_cv(1, 0.57).sd_log);
      const SquidPosterior posterior = Recipe{{surveyed, 0.57 * surveyed}}(usual.season, {1, 34});
      ranks[k].add(depletion::escapement(posterior.model(), draw(posterior, s, unconverged)),
                   usual.escapement_tonnes);
    }
  }
  ranks[0].print("proper_escapement");
  ranks[1].print("proper_q");
  ranks[2].print("proper_pulse_2");
  ranks[3].print("default_priors_north_escapement");
  ranks[4].print("default_priors_south_escapement");
  report("fits_not_converged", unconverged);
}

void pulses(const Arguments& arguments) {
  const int seasons = arguments.whole("seasons", 200);
  const Recipe recipe{{1e-3, 0.5e-3}};
  std::vector<depletion::Season> compared;
  // Each season has `count` later pulses, which raise the stock by a share from `least` to `most`.
  const auto rate = [&](int count, double least, double most) {
    double hits = 0;
    for (int s = 0; s < seasons; ++s) {
      Rng rng(count, s);
      depletion::Truth truth = season_of({{1, 1.5e9}}, 1e-3, 70);
      for (Time k = 0; k < count; ++k) {
        const Time day = 8 + k * 60 / count + rng.below(60 / count - 5);
        Rng same(7, s);
        truth.pulses.push_back({day, (least + (most - least) * rng.uniform()) *
                                         depletion::simulate(truth, same).abundance[day - 1]});
      }
      Rng noise(7, s);
      const depletion::Season season = depletion::simulate(truth, noise).season;
      const std::vector<Time> found = depletion::find_pulses(season, recipe).scenarios.front().pulse_starts;
      if (count == 0) hits += found.size() > 1 ? 1 : 0;
      for (int k = 1; k <= count; ++k)
        hits += std::any_of(found.begin(), found.end(),
                            [&](Time t) { return std::abs(t - truth.pulses[k].time) <= 2; })
                    ? 1.0 / count
                    : 0;
      if (s < seasons / 20) compared.push_back(season);
    }
    return hits / seasons;
  };
  report("false_alarms", rate(0, 0, 0));
  report("found_one_of_50_to_150_percent", rate(1, 0.5, 1.5));
  report("found_two_of_50_to_150_percent", rate(2, 0.5, 1.5));
  report("found_one_of_exactly_50_percent", rate(1, 0.5, 0.5));
  report_exactness("simulated", compared, recipe);

  const SquidPosterior real = squid_1990();
  const Recipe real_recipe{{5e-4, 2.5e-4}};
  report_exactness("real", {real.model().season()}, real_recipe);
  std::size_t tried = 0;
  const double search = seconds(
      [&] { tried = depletion::find_pulses(real.model().season(), real_recipe).best_by_count.size(); });
  const double metropolis = seconds(
      [&] { mcmc::sample(real, mcmc::RandomWalk{}, {1, 99'000, 1'000, 1, true, 0, 0, 1, 1, {}, false}); });
  report("cost_per_pulse_over_100000_iterations", search / static_cast<double>(tried) / metropolis);
}

}  // namespace shoal::bench
