#include <array>

#include <Eigen/Dense>

#include <shoal/depletion/assess.hpp>
#include <shoal/depletion/derived.hpp>
#include <shoal/depletion/robust.hpp>
#include <shoal/io/season.hpp>

#include "../../examples/seasons.hpp"
#include "support.hpp"

namespace {

/// Errors that are known, so that few dimensions are left to integrate.
struct KnownErrors {
  double outlier_chance = 0;

  static void declare(Parameters& /*parameters*/, const depletion::Season& /*season*/) {}
  [[nodiscard]] static depletion::Spell spell(View<double> /*theta*/) { return {0.15, 0.6}; }
  [[nodiscard]] static double variance(View<double> /*theta*/, Index /*gear*/, double effort) {
    return 0.1 / effort;
  }
  [[nodiscard]] depletion::Rate outlier_rate() const { return {outlier_chance}; }
  [[nodiscard]] static double outlier_variance() { return 2.25; }
};

using KnownModel = depletion::RobustModel<depletion::RandomPulses, depletion::FixedMortality,
                                          depletion::PerGear<>, KnownErrors>;

/// The chance of one set of `events` among `places`, when the chance of each is beta with this mean and first
/// shape 2.
double chance_of_set(int events, int places, double mean) {
  const double b = 2 * (1 - mean) / mean;
  return std::exp(std::lgamma(2 + events) + std::lgamma(b + places - events) - std::lgamma(2 + b + places));
}

/// Of three daily log catches under `KnownErrors` at an effort of 10, with a bit of `outliers` for each.
Eigen::Matrix3d covariance_of(unsigned outliers) {
  Eigen::Matrix3d result;
  for (int i = 0; i < 3; ++i)
    for (int j = 0; j < 3; ++j)
      result(i, j) =
          0.0225 * std::pow(0.6, std::abs(i - j)) + (i == j ? 0.01 + 2.25 * ((outliers >> i) & 1U) : 0);
  return result;
}

depletion::Settings robust_at(Normal prior) {
  depletion::Settings settings;
  settings.mortality = simulated::squid_mortality;
  settings.pulses = "auto";
  settings.q_prior = prior;
  settings.compare = false;
  settings.draws = 1'000;
  settings.ess = 400;
  return settings;
}

}  // namespace

TEST_SUITE("depletion") {
  TEST_CASE("the filter gives the density of the multivariate normal, with gaps and shared steps") {
    const std::array<int, 5> steps{0, 1, 1, 4, 5};
    const Eigen::Matrix<double, 5, 1> residuals(0.3, -0.1, 0.2, 0.7, -0.4);
    Eigen::Matrix<double, 5, 5> covariance;
    for (int i = 0; i < 5; ++i)
      for (int j = 0; j < 5; ++j)
        covariance(i, j) =
            0.09 * std::pow(0.7, std::abs(steps[i] - steps[j])) + (i == j ? 0.01 * (1 + i) : 0);
    const Eigen::LLT<Eigen::Matrix<double, 5, 5>> root(covariance);
    const double dense =
        -residuals.dot(root.solve(residuals)) / 2 - root.matrixLLT().diagonal().array().log().sum();
    depletion::detail::SpellFilter filter({1, 1, 0, 3, 1});
    filter.set({0.3, 0.7}, [](Index i) { return 0.01 * static_cast<double>(1 + i); });
    CHECK(filter.log_likelihood(residuals.data()) == near(dense - 2.5 * std::log(2 * M_PI)));
  }

  TEST_CASE("the robust sampler agrees with enumeration of all pulses and outliers") {
    const std::array<double, 3> catches{100, 150, 60};
    const Lognormal first{1'000, 0.5};
    const double half = std::exp(-0.01);
    std::array<Eigen::Matrix3d, 8> precision;
    std::array<double, 8> scale{};
    for (unsigned set = 0; set < 8; ++set) {
      precision[set] = covariance_of(set).inverse();
      scale[set] = chance_of_set(static_cast<int>((set & 1U) + (set >> 1 & 1U) + (set >> 2)), 3, 0.1) *
                   std::sqrt(precision[set].determinant());
    }
    // Sizes and their weights: none, then the midpoint rule in the standard normal.
    std::vector<std::pair<double, double>> sizes{{0, 1}};
    for (int i = -20; i <= 20; ++i)
      sizes.emplace_back(0.4 * std::exp(i / 5.0), std::exp(-i * i / 50.0) / (5 * std::sqrt(2 * M_PI)));
    Eigen::Array<double, 7, 1> exact = Eigen::Array<double, 7, 1>::Zero();
    for (int z = -24; z <= 24; ++z) {
      for (const auto& [g2, w2] : sizes) {
        for (const auto& [g3, w3] : sizes) {
          const double n1 = first.median * std::exp(first.sd_log * z / 8);
          const double n2 = (n1 * half - catches[0]) * half * (1 + g2);
          const double n3 = (n2 * half - catches[1]) * half * (1 + g3);
          if (n2 * half <= catches[1] || n3 * half <= catches[2]) continue;
          const Eigen::Vector3d r(std::log(catches[0] / (0.1 * n1 * half)),
                                  std::log(catches[1] / (0.1 * n2 * half)),
                                  std::log(catches[2] / (0.1 * n3 * half)));
          const double prior =
              std::exp(-z * z / 128.0) * w2 * w3 * chance_of_set((g2 > 0 ? 1 : 0) + (g3 > 0 ? 1 : 0), 2, 0.2);
          for (unsigned set = 0; set < 8; ++set)
            exact += prior * scale[set] * std::exp(-r.dot(precision[set] * r) / 2) *
                     Eigen::Array<double, 7, 1>(1, std::log(n3), g2 > 0 ? 1 : 0, g3 > 0 ? 1 : 0, set & 1U,
                                                set >> 1 & 1U, set >> 2);
        }
      }
    }
    const double total = exact[0];
    exact /= total;

    const depletion::Season season({{1, catches[0], 10}, {2, catches[1], 10}, {3, catches[2], 10}});
    const KnownModel model(season, {{}, 0.2}, depletion::FixedMortality(0.02), depletion::PerGear<>(), {0.1});
    const depletion::RobustPosterior posterior(
        model, {{"initial_n", first}, {model.catchability_of("all"), Lognormal{0.01, 1e-3}}});
    const mcmc::Draws draws =
        mcmc::sample(posterior, depletion::RobustKernel<KnownModel>{}, {4, 10'000, 1'000, 12});
    const std::vector<double> chances = draws.switch_chances();
    CHECK(std::abs(draws.derive([&](const auto& v) { return std::log(model.abundance(v)[2]); }).mean() -
                   exact[1]) < 0.015);
    for (int i = 1; i < 6; ++i) CHECK(std::abs(chances[i] - exact[1 + i]) < 0.015);
  }

  TEST_CASE("the robust sampler passes simulation-based calibration") {
    constexpr int seasons = 300;
    std::array<std::array<double, 5>, 4> bins{};
    Rng rng(5);
    const auto lognormal = [&](double median, double sd) { return median * std::exp(sd * rng.normal()); };
    for (int s = 0; s < seasons;) {
      const double first = lognormal(1e6, 0.5);
      const double q = lognormal(2e-3, 0.4);
      const double tau = lognormal(0.15, 1);
      const double rho = 1 - 1 / (1 + lognormal(std::exp(0.5), 1));
      const double shared = rng.uniform();
      const double sigma = lognormal(0.15, 1);
      std::vector<depletion::Record> records;
      double numbers = first;
      double last = 0;
      double spell = tau * rng.normal();
      double pulses = 0;
      double outliers = 0;
      // A beta-distributed chance is an urn.
      for (int t = 0; t < 12 && numbers > 0; ++t) {
        if (t > 0 && rng.uniform() < (2 + pulses) / (2 / 0.1 + t - 1))
          numbers *= 1 + lognormal(0.4, 1), pulses += 1;
        const double outlier = rng.uniform() < (2 + outliers) / (2 / 0.03 + t) ? 1 : 0;
        outliers += outlier;
        const double effort = t % 2 == 0 ? 5 : 15;
        const double variance = 1e-4 + sigma * sigma * (shared + (1 - shared) * 10 / effort) + 2.25 * outlier;
        records.push_back(
            {t, q * effort * numbers * lognormal(std::exp(spell), std::sqrt(variance)), effort});
        last = numbers;
        numbers -= records.back().catch_numbers;
        spell = rho * spell + tau * std::sqrt(1 - rho * rho) * rng.normal();
      }
      if (numbers <= 0) continue;
      const depletion::RobustModel<> model(depletion::Season(records), {{}, 0.1},
                                           depletion::FixedMortality(0));
      const depletion::RobustPosterior posterior(
          model, {{"initial_n", Lognormal{1e6, 0.5}}, {model.catchability_of("all"), Lognormal{2e-3, 0.4}}});
      mcmc::Options options{1, 99, 500, 15};
      options.seed = ++s;
      options.diagnose = false;
      const mcmc::Draws draws =
          mcmc::sample(posterior, depletion::RobustKernel<depletion::RobustModel<>>{}, options);
      const std::array<std::pair<Index, double>, 4> truths{{{1, q},
                                                            {model.parameters().index("spell_sd"), tau},
                                                            {model.parameters().index("sigma"), sigma},
                                                            {model.parameters().size(), last}}};
      for (std::size_t i = 0; i < 4; ++i)
        bins[i][std::lround(99 * draws.column(truths[i].first).probability_below(truths[i].second)) / 20] +=
            1;
    }
    for (const auto& counts : bins) {
      double chi_square = 0;
      for (const double count : counts) chi_square += detail::square(count - seasons / 5.0) / (seasons / 5.0);
      CHECK(chi_square < 18.47);  // the 99.9% point, with four degrees of freedom
    }
  }

  TEST_CASE("the robust method finds a pulse, discounts a storm and keeps a given date") {
    Rng rng(3);
    simulated::Troubles truth;
    truth.sigma = 0.1;
    truth.pulses[30] = 1.5;
    const simulated::SquidSeason fished = simulated::fish(truth, rng);
    std::vector<depletion::Record> records;
    for (Index t = 0; t < 60; ++t)
      records.push_back(
          {t + 1, fished.season.catch_numbers()[t] / (t == 10 ? 10 : 1), fished.season.effort()(t, 0), 0.04});
    depletion::Settings settings = robust_at({truth.q, 0.3 * truth.q});
    settings.compare = true;
    const depletion::Assessment result = depletion::assess(depletion::Season(records), settings);
    REQUIRE(result.verdict.trustworthy);
    CHECK(result.areas[0].method == "robust");
    CHECK(result.areas[0].series.pulse_chance[30] > 0.9);
    CHECK(result.areas[0].series.outlier_chance[10] > 0.99);
    CHECK(result.total.escapement_t.value() == near(fished.escapement_t, 0.3));
    CHECK(result.total.half_q.value().escapement_t.value() > result.total.escapement_t.value());
    CHECK(result.total.double_q.value().escapement_t.value() < result.total.escapement_t.value());

    settings = robust_at(fished.q_prior);
    settings.pulses = {45};
    CHECK(depletion::assess(fished.season, settings).areas[0].method == "joint");
    settings.method = "robust";
    CHECK(depletion::assess(fished.season, settings).areas[0].series.pulse_chance[44] == 1);
    settings.q_prior = Normal{1e3 * truth.q, 1e2 * truth.q};
    CHECK_FALSE(depletion::assess(fished.season, settings).verdict.trustworthy);
  }

  TEST_CASE("later catches begin in the spell that the season ended in") {
    // The last residual is log 2 and the others are far back, so the spell is its share 0.0225 / 0.0325.
    const depletion::Season season({{1, 100, 10}, {60, 180, 10}});
    const KnownModel model(season, {}, depletion::FixedMortality(0));
    Vector<double> values = Vector<double>::Zero(model.size());
    values.head(2) << 1'000, 0.01;
    Rng rng(1);
    double sum = 0;
    for (int i = 0; i < 2'000; ++i) sum += std::log(model.scatter(values, rng).next(rng));
    CHECK(sum / 2'000 == near(0.6 * std::log(2) * 0.0225 / 0.0325, 0.1));
  }
}

REFERENCE_CASE("no small catch of 1990 moves the robust escapement by 15%") {
  const depletion::Season season = io::read_season(reference("squid_1990.csv"));
  const auto without = [&](Index left_out) {
    std::vector<depletion::Record> records;
    for (Index t = 0; t < season.steps(); ++t)
      if (t != left_out && season.effort()(t, 0) > 0)
        records.push_back({t, season.catch_numbers()[t], season.effort()(t, 0), season.mean_weight_kg()[t]});
    const depletion::Assessment result =
        depletion::assess(depletion::Season(records), robust_at({5e-4, 2.5e-4}));
    result.verdict.require();
    return result.total.escapement_t.value();
  };
  std::vector<std::pair<double, Index>> catches;
  for (Index t = 0; t < season.steps(); ++t)
    if (season.catch_numbers()[t] > 0)
      catches.emplace_back(season.catch_numbers()[t] * season.mean_weight_kg()[t], t);
  std::sort(catches.begin(), catches.end());
  const double whole = without(-1);
  for (int i = 0; i < 6; ++i) CHECK(without(catches[i].second) == near(whole, 0.15));
}
