// Many seasons together, signs of pulses, and the worth of a survey.

#include <array>
#include <map>

#include <Eigen/Cholesky>

#include <shoal/depletion/history.hpp>
#include <shoal/depletion/worth.hpp>

#include "support.hpp"

namespace {

using Tied = depletion::RobustModel<depletion::RandomMovements, depletion::Mortality>;

/// Three seasons in two areas, drawn from the priors that `history` is given. It shares no code with the
/// model.
class FromThePriors {
 public:
  depletion::History<Tied> history;
  std::map<std::string, double> truth;
  bool feasible = true;

  explicit FromThePriors(Rng& rng) : rng_(&rng) {
    const double creep = note("q_creep", 1, 0.03);
    const std::array q_grounds{factor(0.2), factor(0.2)};
    const std::array n_grounds{factor(0.3), factor(0.3)};
    const std::array q_sds{note("q_step_sd", 0.05, 0.6), note("q_season_sd", 0.2, 0.6),
                           note("q_own_sd", 0.07, 0.6)};
    const std::array survey_sds{0.04 * factor(0.6), note("survey_season_sd", 0.3, 0.6), 0.25 * factor(0.6)};
    const std::array n_sds{note("n_season_sd", 0.4, 0.6), 0.4 * factor(0.6)};
    const double usual_n = note("usual_n", 1e6, 0.5);
    double level = note("usual_q", 2e-3, 0.4);
    double bias = note("survey_bias", 1, 0.35);
    note("usual_M", 0.02, 0.3), note("usual_sigma", 0.15, 1), note("usual_sign_mark", 1, 1.5);
    note("pulse_odds", 0.1 / 0.88, 0.5), note("departure_odds", 0.02 / 0.88, 0.5);
    note("pulse_size", 0.4, 0.7), note("pulse_size_sd", 1, 0.3);
    note("pulse_time_1", 1, 0.7), note("pulse_time_5", 1, 0.7);
    std::array<std::array<std::array<double, 3>, 2>, 3> units{};
    for (int s = 2; s >= 0; --s) {
      if (s < 2) level *= factor(q_sds[0], 3) / creep, bias *= factor(survey_sds[0], 3);
      const std::array season{level * factor(q_sds[1]), bias * factor(survey_sds[1], 6),
                              usual_n * factor(n_sds[0], 4)};
      for (const int a : {0, 1}) {
        const double q = season[0] * q_grounds[a] * factor(q_sds[2]);
        units[s][a] = {q, q * season[1] * factor(survey_sds[2], 6),
                       season[2] * n_grounds[a] * factor(n_sds[1], 4)};
      }
    }
    for (int s = 0; s < 3; ++s)
      for (const int a : {0, 1}) fish(std::to_string(s), a == 0 ? "north" : "south", units[s][a]);
    if (!feasible) return;
    depletion::DriftingCatchability q;
    q.level = {2e-3, 0.4};
    q.ground_sd = 0.2;
    depletion::UsualAbundance n;
    n.mean = {1e6, 0.5};
    n.ground_sd = 0.3;
    history.tie(q, depletion::BiasedSurvey{}, n, depletion::Alike{{"M"}, 0.1},
                depletion::Alike{{"sigma", "sign_"}}, depletion::UsualPulses{0.5, 0.7, 0.7, 0.3, 2});
  }

 private:
  double factor(double sd, int freedom = 0) {
    double squares = freedom == 0 ? 1 : 0;
    for (int i = 0; i < freedom; ++i) squares += detail::square(rng_->normal()) / freedom;
    return std::exp(sd * rng_->normal() / std::sqrt(squares));
  }
  double note(const std::string& name, double median, double sd) { return truth[name] = median * factor(sd); }

  /// The unit is its q, its survey's and its first numbers.
  void fish(const std::string& season, const std::string& area, const std::array<double, 3>& unit) {
    const double half = std::exp(-truth["usual_M"] * factor(0.1) / 2);
    const double sigma = truth["usual_sigma"] * factor(0.3);
    const double shows = 1 - 1 / (1 + truth["usual_sign_mark"] * factor(0.3));
    const double tau = 0.15 * factor(1);
    const double rho = 1 - 1 / (1 + std::exp(0.5) * factor(1));
    double numbers = unit[2];
    double spell = tau * rng_->normal();
    double outliers = 0;
    std::vector<depletion::Record> records;
    depletion::Sign sign{"mark", {}};
    for (int t = 0; t < 8 && feasible; ++t) {
      const double odds = truth["pulse_odds"] * truth[t < 4 ? "pulse_time_1" : "pulse_time_5"];
      const double luck = t == 0 ? infinity : rng_->uniform() * (1 + odds + truth["departure_odds"]);
      if (luck < odds)
        numbers *= 1 + truth["pulse_size"] * factor(truth["pulse_size_sd"]);
      else if (luck < odds + truth["departure_odds"])
        numbers *= std::exp(-0.5 * factor(1));
      // A pulse that shows leaves a mark eight times in ten, and any other step once in ten.
      sign.ratio.push_back(rng_->uniform() < (luck < odds && rng_->uniform() < shows ? 0.8 : 0.1) ? 8
                                                                                                  : 2.0 / 9);
      const double outlier = rng_->uniform() < (2 + outliers) / (2 / 0.03 + t) ? 1 : 0;
      outliers += outlier;
      const double error = factor(std::sqrt(1e-4 + sigma * sigma + 2.25 * outlier));
      records.push_back({t, unit[0] * 25 * numbers * half * std::exp(spell) * error, 25});
      truth[season + area + "final_n"] = numbers;
      numbers = (numbers * half - records.back().catch_numbers) * half;
      spell = rho * spell + tau * std::sqrt(1 - rho * rho) * rng_->normal();
      feasible = numbers > 0;
    }
    if (!feasible) return;
    const Tied model(depletion::Season(records, {area}), {{{}, 0.1}, 0.02, {0.5, 1}, {sign}},
                     depletion::EstimatedMortality({0.02, 0.3}));
    history.add(season, {model, {}}, Lognormal{unit[1], 0.5});
  }

  Rng* rng_;
};

depletion::Season weighed(const std::vector<double>& weights) {
  return {1, std::vector<double>(weights.size(), 100), std::vector<double>(weights.size(), 5), weights};
}

}  // namespace

TEST_CASE("a tie with its effects integrated out is the multivariate normal") {
  depletion::Tie tie;
  const Index scale = tie.scale("sd", {0.3, 1});
  const auto common = tie.effect("common", {}, 2, {0.7});
  const auto later = tie.effect("later", {common}, 0.1, {2, scale});
  const auto second = tie.parameter(1, 0);
  tie.define(tie.parameter(0, 0), {common}, 0, {1, scale});
  tie.define(second, {later}, 0, {0.2});
  tie.observe(0.5, {second, -common}, {0.4});
  depletion::detail::TieState state(tie);
  state.values = {0, 0, 2.9, 1.6};

  Eigen::Matrix3d covariance;
  covariance << 0.49 + 0.09, 0.49, 0, 0.49, 0.49 + 0.36 + 0.04, 0.4, 0, 0.4, 0.4 + 0.16;
  const Eigen::Vector3d error(1.6 - 2, 2.9 - 2.1, 0.5 - 0.1);
  const Eigen::LLT<Eigen::Matrix3d> factor(covariance);
  const double expected =
      -error.dot(factor.solve(error)) / 2 - factor.matrixLLT().diagonal().array().log().sum();
  CHECK(state.log_marginal() == near(expected, 1e-10));
  CHECK_REFUSED(tie.observe(0, {second, tie.parameter(2, 0)}, {}), "several parameters");
}

TEST_CASE("a dip in mean weight is a sign, and a stray sample or a filled-in series is none") {
  Rng rng(4);
  std::vector<double> weights;
  for (int t = 0; t < 50; ++t)
    weights.push_back(0.04 * std::exp(0.004 * t + 0.015 * rng.normal()) * (t >= 30 ? 0.88 : 1) *
                      (t == 12 ? 0.6 : 1));
  const std::vector<double> ratio = depletion::signs_of(weighed(weights)).at(0).ratio;
  CHECK(ratio[30] > 80);
  for (const int t : {11, 12, 13, 20, 29, 31, 40}) CHECK(ratio[t] < 5);
  CHECK(ratio[20] < 0.3);
  CHECK(ratio.back() == near(1, 0.1));
  CHECK(depletion::signs_of(weighed(std::vector<double>(50, 0.04))).empty());
}

TEST_CASE("the worth of a measurement is that of normal theory") {
  Rng rng(8);
  std::vector<double> logs(4'000);
  rng.fill_normal(logs);
  std::vector<Sample> left;
  for (int t = 0; t < 60; ++t)
    left.emplace_back(detail::tabulate<std::vector<double>>(
        4'000, [&](Index i) { return std::exp(0.4 * logs[i] - 0.05 * t); }));
  const depletion::Prospect prospect(left, std::exp(-2.0), 0.1);
  // Fishing goes on until the 10% point of the log escapement reaches the limit, less half a step.
  const auto steps = [](double sd) { return (2 - 1.2816 * sd) / 0.05 - 0.5; };
  CHECK(prospect.as_it_is().interval_ratio == near(std::exp(2 * 1.96 * 0.4), 0.05));
  CHECK(prospect.as_it_is().safe_steps == near(steps(0.4), 0.03));
  const depletion::Prospect::Advice after = prospect.after(left[0], 0.3);
  CHECK(after.interval_ratio == near(std::exp(2 * 1.96 * 0.24), 0.05));
  CHECK(after.safe_steps == near(steps(0.24), 0.03));
}

TEST_SUITE("workflow") {
  TEST_CASE("the sampler of a history passes simulation-based calibration") {
    constexpr int histories = 200;
    std::map<std::string, std::array<double, 5>> bins;
    Rng rng(26);
    inference::Settings settings;
    settings.chains = settings.threads = 1;
    settings.draws = 49;
    settings.thinning = 20;
    settings.warmup = 200;
    for (int h = 0; h < histories;) {
      const FromThePriors drawn(rng);
      if (!drawn.feasible) continue;
      settings.seed = ++h;
      const depletion::HistoryFit result = depletion::fit(drawn.history, settings);
      for (const auto& [name, value] : drawn.truth) {
        const bool of_unit = name.find("final_n") != std::string::npos;
        const Sample draws =
            of_unit ? result.units[2 * (name[0] - '0') + (name[1] == 's' ? 1 : 0)].draws.value()["final_n"]
                    : result.shared.draws.value()[name];
        bins[name][std::lround(49 * draws.probability_below(value)) / 10] += 1;
      }
    }
    REQUIRE(bins.size() == 24);
    for (const auto& entry : bins) {
      double chi_square = 0;
      for (const double count : entry.second)
        chi_square += detail::square(count - histories / 5.0) / (histories / 5.0);
      CHECK_MESSAGE(chi_square < 21.5,
                    entry.first);  // the 99.975% point, so that all pass with a chance of 99.4%
    }
  }
}
