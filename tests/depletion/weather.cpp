// The parts of the robust model for the deciding days: departures, storms, empty nets and mean weight.

#include <array>

#include <Eigen/Dense>

#include <shoal/depletion/derived.hpp>
#include <shoal/depletion/robust.hpp>

#include "support.hpp"

namespace {

struct KnownWeather {
  depletion::Storms given{0.1, 0.6, {-1, 0.5}, 0.5, {{3, 0.4}}};

  static void declare(Parameters& /*parameters*/, const depletion::Season& /*season*/) {}
  [[nodiscard]] static depletion::Spell spell(View<double> /*theta*/) { return {0.2, 0.5}; }
  [[nodiscard]] static double variance(View<double> /*theta*/, Index /*gear*/, double /*effort*/) {
    return 0.05;
  }
  [[nodiscard]] static depletion::Rate outlier_rate() { return {0.1}; }
  [[nodiscard]] static double outlier_variance() { return 2; }
  [[nodiscard]] const depletion::Storms& storms() const { return given; }
};

double bit(unsigned set, int i) { return (set >> static_cast<unsigned>(i)) & 1U; }

/// Of one set of `events` among `places`, when the chance of each is beta with this mean and first shape 2.
double beta_chance(double events, double places, double mean) {
  const double b = 2 * (1 - mean) / mean;
  return std::exp(std::lgamma(2 + events) + std::lgamma(b + places - events) - std::lgamma(2 + b + places));
}

/// The first three bits are the storms of three steps, and the others the outliers of four catches, two in
/// the second step.
struct WeatherSet {
  static constexpr std::array<int, 4> steps{0, 1, 1, 2};
  Eigen::Matrix4d precision;
  Eigen::Vector4d shift;
  double weight;

  explicit WeatherSet(unsigned set)
      : weight(beta_chance(bit(set, 3) + bit(set, 4) + bit(set, 5) + bit(set, 6), 4, 0.1)) {
    Eigen::Matrix4d covariance;
    for (int i = 0; i < 4; ++i) {
      for (int j = 0; j < 4; ++j) covariance(i, j) = 0.04 * std::pow(0.5, std::abs(steps[i] - steps[j]));
      covariance(i, i) += 0.05 + 0.25 * bit(set, steps[i]) + 2 * bit(set, 3 + i);
      shift[i] = -bit(set, steps[i]);
    }
    precision = covariance.inverse();
    weight *= std::sqrt(precision.determinant());
    for (int t = 0; t < 3; ++t) {
      const double calm = 0.9 * (t == 2 ? 0.8 : 1) * (t > 0 && bit(set, t - 1) > 0 ? 0.4 : 1);
      weight *= bit(set, t) > 0 ? 1 - calm : calm;
    }
  }
};

using Sums = Eigen::Array<double, 8, 1>;

/// Posterior means of the last log numbers, two departures, three storms and the outlier of the second catch.
Sums enumerated(const Eigen::Vector4d& catches) {
  std::vector<WeatherSet> sets;
  for (unsigned set = 0; set < 128; ++set) sets.emplace_back(set);
  std::vector<std::pair<double, double>> moves{{0, 1}};
  for (int i = -20; i <= 20; ++i) {
    const double z = 0.15 * i;
    const double weight = 0.15 * std::exp(-z * z / 2) / std::sqrt(2 * M_PI);
    moves.emplace_back(0.4 * std::exp(z), weight * 2 / 3);
    moves.emplace_back(std::expm1(-0.5 * std::exp(z)), weight / 3);
  }
  Sums sums = Sums::Zero();
  for (int z = -5; z <= 5; ++z) {
    for (const auto& [g2, w2] : moves) {
      for (const auto& [g3, w3] : moves) {
        const double n1 = 1'000 * std::exp(0.3 * 0.6 * z);
        const double n2 = (n1 - catches[0]) * (1 + g2);
        const double n3 = (n2 - catches[1] - catches[2]) * (1 + g3);
        if (n3 <= catches[3]) continue;
        const Eigen::Vector4d r = (catches.array() / (0.1 * Eigen::Array4d(n1, n2, n2, n3))).log();
        const double prior =
            std::exp(-0.18 * z * z) * w2 * w3 * beta_chance((g2 != 0 ? 1 : 0) + (g3 != 0 ? 1 : 0), 2, 0.3);
        for (unsigned k = 0; k < 128; ++k) {
          const Eigen::Vector4d e = r - sets[k].shift;
          sums += prior * sets[k].weight * std::exp(-e.dot(sets[k].precision * e) / 2) *
                  Sums(1, std::log(n3), g2 < 0 ? 1 : 0, g3 < 0 ? 1 : 0, bit(k, 0), bit(k, 1), bit(k, 2),
                       bit(k, 4));
        }
      }
    }
  }
  return sums / Sums::Constant(sums[0]);
}

}  // namespace

TEST_SUITE("workflow") {
  TEST_CASE("with departures and storms, the robust sampler agrees with enumeration") {
    using Stormy = depletion::RobustModel<depletion::RandomMovements, depletion::FixedMortality,
                                          depletion::PerGear<>, KnownWeather>;
    // A dip that ends, and one that lasts.
    for (const Eigen::Vector4d& c : {Eigen::Vector4d(100, 30, 38, 80), Eigen::Vector4d(100, 35, 28, 25)}) {
      const depletion::Season season(
          {{1, c[0], 10, {}, "a"}, {2, c[1], 10, {}, "a"}, {2, c[2], 10, {}, "b"}, {3, c[3], 10, {}, "a"}});
      const Stormy model(season, {{{}, 0.2}, 0.1}, depletion::FixedMortality(0),
                         depletion::PerGear<>::shared());
      const depletion::RobustPosterior posterior(
          model, {{"initial_n", Lognormal{1'000, 0.3}}, {"q", Lognormal{0.01, 1e-3}}});
      const mcmc::Draws draws =
          mcmc::sample(posterior, depletion::RobustKernel<Stormy>{}, {4, 20'000, 1'000, 2});
      Sums found = Sums::Zero();
      for (Index i = 0; i < draws.size(); ++i) {
        const Vector<double> v = draws.draw(i);
        const auto g = model.pulse_block()(view(v));
        const auto storms = model.storm_block()(view(v));
        found += Sums(1, std::log(model.abundance(v)[2]), g[1] < 0 ? 1 : 0, g[2] < 0 ? 1 : 0, storms[0],
                      storms[1], storms[2], v[model.outlier_block().first + 1]);
      }
      const Sums exact = enumerated(c);
      for (int i = 1; i < 8; ++i)
        CHECK_MESSAGE(std::abs(found[i] / found[0] - exact[i]) < 0.012, i, ": ", found[i] / found[0], " for ",
                      exact[i]);
    }
  }
}

TEST_SUITE("depletion") {
  TEST_CASE("an empty net stands as a catch below the least that would be recorded") {
    const depletion::Season season({{1, 0, 10}, {2, 4'000, 10}, {3, 6'000, 10}, {4, 0, 2}});
    const depletion::RobustModel<depletion::RandomMovements, depletion::FixedMortality, depletion::PerGear<>,
                                 depletion::Weather>
        model(season, {}, depletion::FixedMortality(0));
    REQUIRE(model.catches().size() == 3);
    CHECK(model.catches().back().stand_in == near(std::log(0.05 * 500 * 2) - 1));
    CHECK(depletion::RobustModel<>(season, {}, depletion::FixedMortality(0)).catches().size() == 2);
  }

  TEST_CASE("the estimate of mean weight has its error, finds growth, and shrugs at one bad sample") {
    Rng rng(4);
    int held = 0;
    double growth = 0;
    for (int s = 0; s < 60; ++s) {
      std::vector<double> weights;
      double truth = 0.03;
      for (int t = 0; t < 40; ++t)
        weights.push_back((truth *= std::exp(0.004 + 0.005 * rng.normal())) * std::exp(0.06 * rng.normal()));
      const std::vector<double> ones(40, 1);
      const depletion::MeanWeight w = depletion::SmoothWeight{}(depletion::Season(1, ones, ones, weights));
      held += std::abs(std::log(w.ahead(0).median / truth)) < 1.96 * w.ahead(0).sd_log ? 1 : 0;
      growth += w.growth / 60;
      weights.back() = 1.6 * truth;
      CHECK(depletion::SmoothWeight{}(depletion::Season(1, ones, ones, weights)).ahead(0).median ==
            near(w.ahead(0).median, 0.04));
    }
    CHECK(held >= 51);  // fewer would come once in a thousand at 95%
    CHECK(growth == near(0.004, 0.15));
  }

  TEST_CASE("proportional escapement keeps the pulses and the shares that left") {
    const depletion::Season season({{1, 100, 10}, {2, 200, 10}, {3, 50, 10}});
    const depletion::RobustModel<depletion::RandomMovements> model(season, {}, depletion::FixedMortality(0));
    Vector<double> values = Vector<double>::Zero(model.size());
    values.head(2) << 1'000, 0.01;
    values.segment(model.pulse_block().first, 3) << 0, 1, -0.5;
    // 900 arrive, and then half leave: 1,000, 1,800 and 800 with fishing, and 1,000, 1,900 and 950 without.
    CHECK(depletion::share_left(model, values)[1] == near(1'800.0 / 1'900));
    CHECK(depletion::share_left(model, values)[2] == near(800.0 / 950));
  }
}
