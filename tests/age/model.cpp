#include <shoal/age.hpp>
#include <shoal/io/ages.hpp>

#include "simulated.hpp"
#include "support.hpp"

namespace {

age::Model<> toothfish_model(const age::Data& data, const age::Options& options = {0.184, 0.38}) {
  return {data, {age::Logistic{}, age::DoubleNormal{}}, age::BevertonHolt{}, options};
}

age::SimulatedStock toothfish_sample(std::uint64_t seed) {
  Rng rng(seed);
  return simulated::toothfish_data(rng);
}

/// Has no adjoint.
struct ConstantRecruits {
  static void declare(Parameters& /*parameters*/, const age::Data& /*data*/) {}
  template <class Scalar>
  [[nodiscard]] Scalar recruits(const View<Scalar>& /*theta*/, Index /*year*/,
                                const Scalar& /*depletion*/) const {
    return Scalar(1.0);
  }
};

}  // namespace

TEST_SUITE("age") {
  TEST_CASE("an unfished stock stays at equilibrium, and fishing at FMSY converges to MSY") {
    const age::Stock stock = simulated::toothfish();
    const age::Equilibrium best = stock.msy();
    Array<double> unfished = stock.unfished();
    Array<double> fished = unfished;
    const Array<double> shares = best.harvest_rate * stock.selectivity[0];
    for (int year = 0; year < 600; ++year) {
      unfished = stock.advance(unfished, 0 * shares);
      fished = stock.advance(fished, shares);
    }
    CHECK(stock.ssb(unfished) == near(16'000));
    CHECK(stock.yield_tonnes(fished, shares) == near(best.yield_tonnes, 1e-6));
    CHECK(stock.ssb(fished) / 16'000 == near(best.depletion, 1e-6));
    for (const double factor : {0.98, 1.02})
      CHECK(stock.equilibrium(factor * best.harvest_rate).yield_tonnes < best.yield_tonnes);
  }

  TEST_CASE("per-recruit values of a stock without age effects have a closed form") {
    const age::Stock stock{{{2, 2, 2}, {1, 1, 1}}, 1'000, 0.2, 0.75, {Array<double>::Ones(3)}};
    const double per_recruit = 2 / (1 - std::exp(-0.2) * 0.9);
    CHECK(stock.equilibrium(0.1).spawning_per_recruit_tonnes == near(per_recruit));
    CHECK(stock.equilibrium(0.1).yield_per_recruit_tonnes == near(0.1 * std::exp(-0.1) * per_recruit));
    CHECK(age::detail::beverton_holt(0.75, 0.2) == near(0.75));
  }

  TEST_CASE("the bycatch multipliers of 2015") {
    const io::Table table = io::Table::read("examples/data/toothfish_at_age_2015.csv");
    std::vector<double> maturity = io::read_by_age(table, "maturity");
    maturity.resize(52, double{maturity.back()});  // fish go on growing up to the oldest known age
    const age::Biology biology(detail::to_std(simulated::toothfish_biology(52).weight_tonnes()), maturity);
    const std::vector<double> longline = io::read_by_age(table, "longline");
    CHECK(age::spawning_per_tonne(biology, longline, 0.184) == near(0.102, 0.015));
    const double finfish =
        age::bycatch_multiplier(biology, io::read_by_age(table, "finfish"), longline, 0.184);
    const double squid =
        age::bycatch_multiplier(biology, io::read_by_age(table, "squid_trawl"), longline, 0.184);
    CHECK(finfish == near(2.60, 0.01));
    CHECK(squid == near(5.24, 0.01));
    CHECK(age::after_bycatch(1'579, {{103.1, finfish}, {6.6, squid}}) == near(1'276.5, 0.002));
  }

  TEST_CASE("age gradients match finite differences") {
    const age::Data data = toothfish_sample(1).data;
    check_gradient(age::posterior(toothfish_model(
                       data, {Setting::estimated({0.184, 0.2}), Setting::estimated({0.4, 0.3})})),
                   0.1, 3);
    check_gradient(age::posterior(age::Model<age::AnySelectivity, ConstantRecruits>(
                       data, {age::Logistic{}, age::DoubleNormal{}})),
                   0.1, 2);
  }

  TEST_CASE("simulated stocks are recovered") {
    std::vector<double> sizes;
    std::vector<double> depletions;
    for (int seed = 0; seed < 15; ++seed) {
      const age::SimulatedStock truth = toothfish_sample(seed);
      const age::Model<> model = toothfish_model(truth.data);
      const optimize::Optimum best =
          optimize::minimize(age::posterior(model).objective(), optimize::Bfgs{}, {{}, 0});
      sizes.push_back(best["SSB0"]);
      depletions.push_back(age::final_depletion(model, best) / truth.depletion[29]);
    }
    CHECK(Sample(sizes).median() == near(16'000, 0.05));
    CHECK(Sample(depletions).median() == near(1, 0.05));
  }

  TEST_CASE("Francis weights find overstated sample sizes") {
    CHECK(age::francis_factor({{1, {0.6, 0.4}, 100}, {2, {0.5, 0.5}, 100}, {3, {0.4, 0.6}, 100}},
                              std::vector<Array<double>>(3, Array<double>::Constant(2, 0.5))) == near(0.25));
    const auto result =
        age::francis_reweight(age::posterior(toothfish_model(toothfish_sample(1).data.reweighted({20, 1}))));
    CHECK(result.factors[0] > 0.025);
    CHECK(result.factors[0] < 0.15);
    const Retrospective peeled = age::retrospective(result.posterior, 2);
    CHECK(peeled.series[2].size() == 28);
    CHECK(std::abs(peeled.mohn_rho.value()) < 0.2);
  }

  TEST_CASE("bad age data are named") {
    const age::Biology biology({1, 2}, {0, 1});
    const auto with = [&](const age::Composition& composition) {
      return age::Data(2000, biology, {{"line", {5, 50}, {}, {composition}}});
    };
    CHECK(has_warning(with({2000, {30, 10}, 40}).warnings(), "compositions_normalized"));
    CHECK(with({2000, {30, 10}, 40}).fleets()[0].compositions[0].proportions[0] == 0.75);
    CHECK_REFUSED(with({2000, {1, 0, 0}, 40}), "has 3 ages, and the biology 2");
    CHECK_REFUSED(with({2005, {1, 0}, 40}), "2005");
    CHECK_REFUSED(with({2000, {1, 0}, 40}).fleet_index("trawl"), "no fleet 'trawl'");
    const age::Model<> model(with({2000, {1, 1}, 40}), {age::Logistic{1.0, 1.0}}, age::BevertonHolt{0.75, 0});
    CHECK_REFUSED(model.numbers(Vector<double>::Constant(1, 30)), "cannot supply the catch of 2001");
  }
}
