#include <shoal/run/custom.hpp>

#include "custom/models.hpp"

namespace {

/// Of each law: 2,000 values at known arguments.
void every_law(custom::Scope& m, const std::map<std::string, std::vector<double>>& given) {
  const auto mean = m.positive("mean", Lognormal{4, 1});
  const auto observe = [&](const std::string& name, const custom::Law& law) {
    m.observe(name, given.empty() ? std::vector<double>(2'000, 1) : given.at(name), law);
  };
  observe("normal", normal(mean, 2));
  observe("ar1", ar1(mean, 0.5, 2));
  observe("lognormal", lognormal(mean * std::exp(-0.125), 0.5));
  observe("gamma", gamma(mean, 0.5));
  observe("poisson", poisson(mean));
  observe("binomial", binomial(10, mean / (mean + 6)));
  observe("negative_binomial", negative_binomial(mean, 2));
}

}  // namespace

TEST_SUITE("custom") {
  TEST_CASE("simulated data have the moments of their laws, and standard normal residuals") {
    Rng rng(3);
    const auto data = custom::simulate([](custom::Scope& m) { every_law(m, {}); }, {{"mean", 4}}, rng).data;
    const std::map<std::string, double> variances{{"normal", 4},
                                                  {"ar1", 4},
                                                  {"lognormal", 16 * std::expm1(0.25)},
                                                  {"gamma", 4},
                                                  {"poisson", 4},
                                                  {"binomial", 2.4},
                                                  {"negative_binomial", 12}};
    for (const auto& [name, variance] : variances) {
      CHECK(Sample(data.at(name)).mean() == near(4, 0.07));
      CHECK(Sample(data.at(name)).sd() == near(std::sqrt(variance), 0.1));
    }
    const custom::Result fit = custom::fit([&](custom::Scope& m) { every_law(m, data); }, without_draws());
    const std::vector<Residuals> all = custom::residuals(fit);
    CHECK(all.size() == variances.size());
    for (const Residuals& series : all) {
      const ResidualTests tests = test_residuals(series.values);
      CHECK_MESSAGE(std::min({tests.bias, tests.correlation, tests.normality}) > 1e-4, series.name);
      CHECK(Sample(series.values).sd() == near(1, 0.06));
    }
  }

  TEST_CASE("a simulated composition keeps its size, and has the variance of its law") {
    const auto model = [](custom::Scope& m) {
      m.observe("ages", std::vector{10.0, 5.0, 5.0},
                dirichlet_multinomial(custom::Reals{2, 1, 1}, m.positive("concentration")));
    };
    Rng rng(4);
    std::vector<double> middles;
    for (int i = 0; i < 2'000; ++i) {
      const std::vector<double> ages = custom::simulate(model, {{"concentration", 5}}, rng).data.at("ages");
      REQUIRE(view(ages).sum() == 20);
      middles.push_back(ages[1]);
    }
    CHECK(Sample(middles).mean() == near(5, 0.07));
    CHECK(Sample(middles).sd() == near(std::sqrt(20 * 0.25 * 0.75 * 25 / 6), 0.07));
  }

  TEST_CASE("leaving one out agrees with the exact predictions, and prefers the better prior") {
    const OneMean model;
    const custom::LeaveOneOut loo = custom::leave_one_out(custom::fit(model));
    REQUIRE(loo.log_densities.size() == 10);
    for (std::size_t i = 0; i < 10; ++i) {
      const double mean = (view(model.seen).sum() - model.seen[i]) / model.precision(9);
      const double variance = 1 + 1 / model.precision(9);
      CHECK(std::abs(loo.log_densities[i] +
                     (std::pow(model.seen[i] - mean, 2) / variance + std::log(2 * detail::pi * variance)) /
                         2) < 0.03);
    }
    CHECK(loo.doubtful.empty());
    CHECK(custom::compare(loo, custom::leave_one_out(custom::fit(OneMean{model.seen, 0.1}))).elpd > 4);
    CHECK_REFUSED(custom::compare(loo, custom::leave_one_out(custom::fit(OneMean{{1, 2}}))),
                  "different data");
  }

  TEST_CASE("the profile and the retrospective of a normal mean have their closed forms") {
    const OneMean model;
    const custom::Result fit = custom::fit(model, without_draws());
    const auto estimate = [&](std::size_t n) { return view(model.seen).head(n).sum() / model.precision(n); };
    const inference::Profile profile = custom::profile(fit, "mean");
    REQUIRE(profile.values.size() == 21);
    CHECK(profile.objectives.front() - fit.optimum->objective == near(8, 1e-3));
    const Retrospective peeled = custom::retrospective(fit, "fitted", 2);
    CHECK(*peeled.mohn_rho == near((estimate(9) + estimate(8)) / 2 / estimate(10) - 1, 1e-4));
  }

  TEST_CASE("a prediction draws the effects that the fit lacks") {
    const auto with_years = [](int years) {
      return [years](custom::Scope& m) {
        OneMean{}(m);
        for (int year = 1; year <= years; ++year) m.random({"shock", year}, custom::normal(3, 0.5));
      };
    };
    const custom::Entries later = custom::predict(custom::fit(with_years(0)), with_years(2));
    check_mean(later["shock[2]"], 3);
    CHECK(later["shock[2]"].posterior->sd == near(0.5, 0.07));
    check_mean(later["mean"], 12.3 / 10.25);
    CHECK_REFUSED(later["shock[3]"], "choose from shock[1] to shock[2]");
  }

  TEST_CASE("predictive checks see too many zeros, and the document has it all") {
    const custom::Result fit = custom::fit([](custom::Scope& m) {
      const auto rate = m.positive("rate", Lognormal{3, 1});
      m.observe("count", std::vector<double>{0, 0, 9, 0, 7, 0, 11, 0, 8, 0, 0, 10}, poisson(rate));
      m.report("<b>twice</b>", 2 * rate);
    });
    const std::vector<Check> checks = custom::predictive_checks(fit).front().checks;
    REQUIRE(checks.size() == 3);
    for (const Check& check : checks) CHECK_MESSAGE(!check.passed(), check.name);

    const run::Document document = run::document_of(fit, {"Counts", "haul", "", "rate"});
    const Folder folder;
    document.write(folder.path);
    CHECK(document.exit_status() == 0);
    CHECK(io::Table::read(folder / "draws.csv").rows() == static_cast<std::size_t>(fit.draws->size()));
    CHECK(contains(document.html(), "Data that the posterior predicts: count"));
    CHECK_FALSE(contains(document.html(), "<b>twice"));
  }
}
