#include <shoal/io/fishery.hpp>
#include <shoal/optimize/profile.hpp>
#include <shoal/production.hpp>

#include "depletion/seasons.hpp"

namespace {

using production::AnyModel;
using production::Initial;

production::Fishery skates() { return io::read_fishery("examples/data/skates.csv"); }

AnyModel schaefer(const production::Fishery& fishery, const production::Options& options = {}) {
  return AnyModel(fishery, production::PellaTomlinson(2.0), options);
}

/// Simulated from K = 1000 and r = 0.4.
production::Fishery simulated_fishery(double sd_log, double catch_unit = 1, double index_unit = 1) {
  Rng rng(1);
  std::vector<double> catches;
  production::AbundanceIndex index{"cpue", {}, {}};
  double stock = 1'000;
  for (int t = 0; t < 30; ++t) {
    const double caught = t < 14 ? 125 : 50;
    catches.push_back(catch_unit * caught);
    if (t != 0 && t != 7) {
      index.years.push_back(1990 + t);
      index.values.push_back(index_unit * 0.01 * stock * std::exp(sd_log * rng.normal()));
    }
    stock += 0.4 * stock * (1 - stock / 1'000) - caught;
  }
  return {1990, catches, {index}};
}

/// Has no adjoint.
struct Cubic {
  static void declare(Parameters& /*parameters*/) {}
  template <class Scalar>
  [[nodiscard]] Scalar surplus(const View<Scalar>& /*theta*/, const Scalar& p) const {
    return p * (1.0 - p * p) / 2.0;
  }
  [[nodiscard]] static double peak(View<double> /*theta*/) { return 1 / std::sqrt(3.0); }
};

}  // namespace

TEST_SUITE("production") {
  TEST_CASE("the published skate parameters run forward to 39,726 t") {
    const production::Model model(skates(), production::Schaefer{}, {Initial::free});
    const Vector<double> published =
        model.parameters().values({{"K", 99'283}, {"r", 0.271}, {"initial_depletion", 13'780.0 / 99'283}});
    CHECK(production::final_biomass(model, published) == near(39'726, 2e-5));
    CHECK(production::msy(model, published) == near(6'726, 1e-4));
    CHECK(model.negative_log_likelihood(view(published)) == near(-7.914, 1e-4));

    // Each penalty adds its squared log violation over twice each index's variance.
    const AnyModel penalized =
        schaefer(skates(), {Initial::free, {{2015, 30'000, 0.3}}, {{{2015, 50'000, 60'000}}, true, true}});
    double extra = std::pow(std::log(39'726.0 / 30'000), 2) / (2 * std::log(1.09));
    for (const auto& fit : model.fits(published))
      extra += std::pow(std::log(39'726.0 / 50'000), 2) / (2 * fit.residuals.square().mean());
    CHECK(penalized.negative_log_likelihood(view(published)) + 7.914 == near(extra, 1e-3));
  }

  TEST_CASE("the skate optimum and its flat ridge") {
    const auto posterior = production::posterior(schaefer(skates(), {Initial::free}), Priors{});
    const optimize::Optimum best = optimize::minimize(posterior.objective());
    CHECK(best.objective == near(-8.633277, 1e-6));
    CHECK(best["K"] == near(178'932, 0.005));
    CHECK(optimize::profile(posterior.objective(), best, "K", {4e5, 1e6})[1].objective == near(-8.413, 1e-4));
    CHECK(draw(posterior, "demcz", {4, 4'000, {}, 10}).max_rhat() < 1.01);
  }

  TEST_CASE("Pella-Tomlinson holds Schaefer and Fox") {
    const View<double> none(nullptr, 0);
    for (const double p : {0.1, 0.6, 1.2}) {
      CHECK(production::PellaTomlinson(1.0).surplus(none, p) == near(production::Fox::surplus(none, p)));
      CHECK(production::PellaTomlinson(2 + 1e-9).surplus(none, p) == near(p * (1 - p), 1e-7));
      CHECK(production::PellaTomlinson(3.0).surplus(none, p) == near(Cubic{}.surplus(none, p)));
    }
    CHECK(production::PellaTomlinson(1.0).peak(none) == near(std::exp(-1)));
    CHECK(production::PellaTomlinson(3.0).peak(none) == near(Cubic::peak(none)));
  }

  TEST_CASE("production gradients match finite differences") {
    const production::Options awkward{
        Initial::free, {{2012, 30'000, 0.3}}, {{{2010, 1e3, 2e3}, {2013, 1e7, 2e7}}, true, true}};
    for (const Setting& shape : {Setting(2.0), Setting(1.0), Setting::estimated({1.5, 0.3})}) {
      for (const production::Options& options : {production::Options{}, awkward}) {
        const production::PellaTomlinson growth(shape);
        const production::AnyErrors estimated(production::EstimatedErrors({0.1, options.surveys.empty()}));
        check_gradient(production::posterior(AnyModel(skates(), growth, options), Priors{}));
        check_gradient(
            production::posterior(AnyModel(skates(), growth, options,
                                           production::AnyProcess(production::ProcessError{}), estimated),
                                  Priors{}));
      }
    }
    check_gradient(production::posterior(production::Model(skates(), production::Fox{}, awkward)));
    check_gradient(production::posterior(production::Model(skates(), Cubic{}, awkward)));

    // Here B1 is above K, and the final biomass below MSY.
    const auto posterior = production::posterior(
        AnyModel({1, {10, 10, 60, 40, 3, 1}, {{"a", {1, 2, 3, 4, 5, 6}, {9, 8, 8, 5, 2, 1}}}},
                 production::PellaTomlinson(Setting::estimated({2, 0.3})),
                 {Initial::free, {}, {{}, true, true}}),
        Priors{});
    const Vector<double> values =
        posterior.parameters().values({{"K", 100}, {"r", 0.4}, {"initial_depletion", 1.7}, {"shape", 2}});
    REQUIRE(production::final_biomass(posterior.model(), values) <
            production::msy(posterior.model(), values));
    check_gradient(posterior.starting_at(values), 0.001);
  }

  TEST_CASE("units change nothing but units") {
    const auto tonnes = production::posterior(schaefer(simulated_fishery(0.15)), Priors{});
    const auto kilograms = production::posterior(schaefer(simulated_fishery(0.15, 1'000, 1e-4)), Priors{});
    CHECK(optimize::minimize(kilograms.objective())["K"] ==
          near(1'000 * optimize::minimize(tonnes.objective())["K"], 1e-6));
    CHECK(draw(kilograms)["K"].quantile(0.975) == near(1'000 * draw(tonnes)["K"].quantile(0.975), 1e-6));

    const auto state_space = [](const production::Fishery& fishery) {
      return production::posterior(AnyModel(fishery, production::PellaTomlinson(2.0), {},
                                            production::AnyProcess(production::ProcessError{}),
                                            production::AnyErrors(production::EstimatedErrors{})),
                                   Priors{});
    };
    const auto a = state_space(simulated_fishery(0.15));
    const auto b = state_space(simulated_fishery(0.15, 1'000, 1e-4));
    const Vector<double> moved = a.initial().array() + 0.1;
    CHECK(a(moved) - a(a.initial()) == near(b(moved) - b(a.initial())));
  }

  TEST_CASE("reference points, Kobe quadrants and projections of a known stock") {
    const AnyModel model = schaefer(simulated_fishery(0.1));
    const Vector<double> truth = model.parameters().values({{"K", 1'000}, {"r", 0.4}});
    CHECK(production::fmsy(model, truth) == near(0.2));
    CHECK(production::b_over_bmsy(model, truth)[1] == near(1.75));
    CHECK(production::f_over_fmsy(model, truth)[0] == near(0.625));
    CHECK(production::kobe(model, certain(truth)).green == 1);
    const auto table = production::decision_table(model, certain(truth), {0, 75, 5'000}, {200});
    CHECK(table[0].years.back().biomass.median == near(1'000));
    CHECK(table[1].years.back().biomass.median == near(750));  // the stable root of 0.4 B (1 - B/1000) = 75
    CHECK(table[2].years[0].year == 2021);
    CHECK(table[2].years[0].collapsed == 1);
    CHECK(table[2].years.back().biomass.q025 == 0);
    CHECK(table[2].years.back().kobe.red == 1);
  }

  TEST_CASE("a right model has no retrospective pattern and forecasts well; a drifting index shows one") {
    const auto right = production::posterior(schaefer(simulated_fishery(0.002)), Priors{});
    CHECK(std::abs(production::retrospective(right).mohn_rho.value()) < 0.005);
    CHECK(production::hindcast(right, 10).indices[0].mase.value() < 0.2);
    CHECK(production::hindcast(right, 10).indices[0].forecasts == 10);

    const auto skate =
        production::posterior(schaefer(skates(), {Initial::free}), Priors{{"K", Lognormal{1e5, 0.5}}});
    const Retrospective peeled = production::retrospective(skate, 2);
    const auto last = [&](int year) {
      const auto part = production::posterior(schaefer(skates().until(year), {Initial::free}),
                                              Priors{{"K", Lognormal{1e5, 0.5}}});
      return production::final_biomass(part.model(), optimize::minimize(part.objective()));
    };
    CHECK(peeled.mohn_rho.value() ==
          near((last(2014) / peeled.series[0][25] + last(2013) / peeled.series[0][24]) / 2 - 1, 1e-5));
    CHECK(has_warning(
        production::check_residuals(right.model(), right.parameters().values({{"K", 1'500}, {"r", 0.4}})),
        "residual_runs"));
  }

  TEST_CASE("bad fisheries are refused with the year") {
    CHECK_REFUSED((production::Fishery(2000, {1, -1}, {})), "catch of 2001");
    CHECK_REFUSED((production::Fishery(2000, {1, 1}, {{"a", {2001}, {0}}})), "is 0 in 2001");
    CHECK_REFUSED((production::Fishery(2000, {1, 1}, {{"a", {2005}, {1}}})), "2005, which has no catch");
    CHECK(has_warning(production::Fishery(2000, {1, 1}, {{"a", {2000}, {1}}, {"b", {}, {}}}).warnings(),
                      "index_left_out"));
    CHECK_REFUSED(schaefer(skates(), {Initial::k, {{1950, 1e4, 0.2}}}), "1950");
    CHECK_REFUSED(production::posterior(schaefer(skates()), Priors{{"k0", Normal{}}}), "no parameter 'k0'");
  }
}
