#include <sstream>

#include <shoal/io/trials.hpp>
#include <shoal/mcmc.hpp>

#include "support.hpp"

namespace {

/// x1 is the logarithm of an exponential variate, and x2 is normal about 100 x1 with sd 50. It has no
/// gradient of its own.
struct Skewed {
  [[nodiscard]] static Vector<double> initial() { return Vector<double>::Zero(2); }
  template <class Scalar>
  Scalar operator()(const Vector<Scalar>& x) const {
    using std::exp;
    return x[0] - exp(x[0]) - 0.5 * detail::square<Scalar>((x[1] - 100.0 * x[0]) / 50.0);
  }
};

/// The largest miss of the known means, variance and quantiles, in Monte Carlo standard errors.
double miss(const mcmc::Draws& draws) {
  constexpr double mean = -0.5772156649;
  const auto z = [&](const auto& f, double truth) {
    const mcmc::Summary summary = mcmc::summarize(draws.derive(f));
    return std::abs(summary.mean - truth) / summary.mcse_mean;
  };
  using X = const Vector<double>&;
  double worst = std::max({z([](X x) { return x[0]; }, mean), z([](X x) { return x[1]; }, 100 * mean),
                           z([&](X x) { return std::pow(x[0] - mean, 2); }, 1.6449340668),
                           z([](X x) { return std::pow(x[1] - 100 * x[0], 2); }, 2'500)});
  for (const double p : {0.01, 0.5, 0.99})
    worst = std::max(worst, z([&](X x) { return x[0] < std::log(-std::log1p(-p)) ? 1.0 : 0.0; }, p));
  return worst;
}

/// A random walk that accepts a little too readily.
struct Biased : mcmc::AdaptiveMetropolis {
  template <class Density>
  void step(Density& density, mcmc::State& state, Rng& rng) {
    state.log_density -= 0.2;
    AdaptiveMetropolis::step(density, state, rng);
    state.log_density = density(state.position);
  }
};

mcmc::Draws run(const std::string& kernel, const mcmc::Options& options) {
  return mcmc::sample(mcmc::AnyTarget(Skewed{}), mcmc::AnyKernel::named(kernel), options);
}

}  // namespace

TEST_SUITE("mcmc") {
  TEST_CASE("every kernel recovers known moments and tail quantiles") {
    for (const std::string& name : mcmc::AnyKernel::names()) {
      CAPTURE(name);
      const mcmc::Draws draws =
          run(name, {4, contains(name, "nuts") || name == "tempering" ? 5'000 : 25'000});
      CHECK(mcmc::AnyKernel::named(name).name() == name);
      CHECK(draws.converged);
      CHECK(miss(draws) < 4);
    }
  }

  TEST_CASE("the same check fails for a biased kernel") {
    CHECK(miss(mcmc::sample(mcmc::AnyTarget(Skewed{}), Biased{}, {4, 25'000})) > 4);
  }

  TEST_CASE("draws depend on the seed, and not on the threads") {
    for (const std::string& name : mcmc::AnyKernel::names()) {
      mcmc::Options options{3, 200, 300};
      options.threads = 1;
      const Matrix<double> serial = run(name, options).values;
      options.threads = 2;
      CHECK(run(name, options).values == serial);
      options.seed = 2;
      CHECK(run(name, options).values != serial);
    }
  }

  TEST_CASE("sampling goes on to a requested ESS, or says that the cap stopped it") {
    mcmc::Options options{4, 200, {}, 1, false, 1'500};
    CHECK(run("adaptive", options).min_ess_tail() >= 1'500);
    options.max_draws = 400;
    const mcmc::Draws capped = run("adaptive", options);
    CHECK(capped.per_chain() == 400);
    CHECK(has_warning(capped.warnings, "ess_not_reached"));
  }

  TEST_CASE("chains that thin as they run on keep the draws of a run that was thinned from the start") {
    const auto normal = [](const Vector<double>& x) { return -x[0] * x[0] / 2; };
    mcmc::Options options{2, 50, 100};
    options.starts = {Vector<double>::Zero(1)};
    mcmc::Options growing = options;
    growing.target_ess = 1e6;
    growing.max_draws = 50;
    growing.max_thinning = options.thinning = 4;
    const mcmc::Draws grown = mcmc::sample(normal, mcmc::AdaptiveMetropolis{}, growing);
    CHECK(grown.thinning == 4);
    CHECK(grown.column(0).values() ==
          mcmc::sample(normal, mcmc::AdaptiveMetropolis{}, options).column(0).values());
  }

  TEST_CASE("chains in separate modes are not called converged") {
    const auto two_modes = [](const Vector<double>& x) { return -std::pow(std::abs(x[0]) - 500, 2); };
    mcmc::Options options{2, 1'000};
    options.starts = {Vector<double>::Constant(1, 500), Vector<double>::Constant(1, -500)};
    const mcmc::Draws draws = mcmc::sample(mcmc::AnyTarget(two_modes, options.starts[0]),
                                           mcmc::AnyKernel::named("adaptive"), options);
    CHECK_FALSE(draws.converged);
    CHECK(has_warning(draws.warnings, "not_converged"));
    CHECK_FALSE(mcmc::gelman_rubin(draws.column(0)).accepted());
  }

  TEST_CASE("tempering finds the weights of two modes from a start in the lesser") {
    const auto mixture = [](const Vector<double>& x) {
      return std::log(1e-300 + 0.3 * std::exp(-(x.array() + 7).square().sum() / 2) +
                      0.7 * std::exp(-(x.array() - 7).square().sum() / 2));
    };
    mcmc::Harness harness;
    harness.add_target("two", mcmc::AnyTarget(mixture, Vector<double>::Constant(2, -7)), {{"x1", 0.3, 0}});
    for (const char* name : {"tempering", "slice"}) harness.add_kernel(name, mcmc::AnyKernel::named(name));
    const std::vector<mcmc::Trial> trials = harness.run({1, 2}, {4, 2'500});
    const std::vector<mcmc::Score> scores = mcmc::scores(trials);
    CHECK(scores[0].converged() == 1);
    CHECK(scores[0].over_seeds(&mcmc::Trial::converged_but_wrong).mean() == 0);
    CHECK(trials[0].error.value_or(1) < 0.04);
    CHECK(scores[1].converged_but_wrong() == 1);
    std::ostringstream page;
    io::write_trials_page(page, trials);
    CHECK(contains(page.str(), "<figcaption>two: error</figcaption><svg"));
  }

  TEST_CASE("WALNUTS reaches the neck of a funnel, and independent proposals say that they do not") {
    const auto funnel = [](const auto& x) {
      using std::exp;
      using Scalar = typename std::decay_t<decltype(x)>::Scalar;
      return Scalar(-x[0] * x[0] / 18.0 - 2.0 * x[0] - 0.5 * exp(-x[0]) * x.tail(4).array().square().sum());
    };
    const mcmc::AnyTarget target(funnel, Vector<double>::Zero(5));
    const mcmc::Draws draws = mcmc::sample(target, mcmc::AnyKernel::named("walnuts"), {2, 1'500});
    const mcmc::Summary neck =
        mcmc::summarize(draws.derive([](const auto& x) { return x[0] < -3 ? 1.0 : 0.0; }));
    CHECK(std::abs(neck.mean - 0.158655) < 4 * neck.mcse_mean);
    CHECK(neck.mcse_mean < 0.03);
    const mcmc::Draws thin = mcmc::sample(target, mcmc::AnyKernel::named("independence"));
    CHECK(has_warning(thin.warnings, "heavy_weights"));
    CHECK_FALSE(thin.converged);
  }

  TEST_CASE("a step that no halving mends is a divergence, however small its error") {
    const auto cliff = [](const auto& x) {
      using Scalar = typename std::decay_t<decltype(x)>::Scalar;
      return Scalar(-0.5 * x[0] * x[0] - (x[0] < 0.0 ? 2.0 : 0.0));
    };
    mcmc::Nuts::Options orbit = mcmc::Walnuts{}.options();
    orbit.max_halvings = 3;
    orbit.largest_jump = 1'000;
    mcmc::Options options{2, 300};
    options.target_ess = 5'000;
    const mcmc::Draws draws = mcmc::sample(mcmc::AnyTarget(cliff, Vector<double>::Constant(1, 3)),
                                           mcmc::AnyKernel(mcmc::Nuts(orbit)), options);
    CHECK_FALSE(draws.converged);
    CHECK(draws.divergences > 0);
    CHECK(draws.per_chain() == 300);  // it is not lengthened to dilute them
  }

  TEST_CASE("each chain needs 100 effective draws") {
    Rng rng(1);
    for (const Index length : {70, 200}) {
      mcmc::Draws draws;
      draws.chains = 40;
      draws.names = {"x"};
      draws.values = Matrix<double>::NullaryExpr(40 * length, 1, [&] { return rng.normal(); });
      mcmc::diagnose(draws);
      REQUIRE(draws.max_rhat() < 1.01);
      CHECK(draws.converged == (length == 200));
    }
  }

  TEST_CASE("the Pareto shape and the smoothed weights are those of R's loo") {
    for (const double spread : {0.3, 1.0, 3.0}) {
      auto logs = detail::tabulate<std::vector<double>>(2'000, [&](Index i) {
        return spread * detail::normal_quantile((static_cast<double>(i) + 0.5) / 2'000);
      });
      CHECK(mcmc::smooth_weights(logs) == near(oracle(detail::text("pareto ", spread, " shape")), 1e-6));
      CHECK(std::exp(logs.back()) / view(logs).exp().sum() ==
            near(oracle(detail::text("pareto ", spread, " largest")), 1e-6));
    }
  }

  TEST_CASE("ranks tell apart values that differ in their last digits") {
    Rng rng(3);
    std::vector<double> values{-1e100};
    for (int i = 1; i < 400; ++i) values.push_back(1 + 1e-13 * rng.normal());
    const Sample sample(values, 2);
    CHECK(mcmc::summarize(sample).median == sample.median());
    CHECK(mcmc::summarize(sample).q975 == sample.quantile(0.975));
  }

  TEST_CASE("NUTS reports divergences at a wall") {
    const auto wall = [](const auto& x) {
      using Scalar = typename std::decay_t<decltype(x)>::Scalar;
      return x[0] > 0.0 ? Scalar(-x[0]) : Scalar(-infinity);
    };
    const mcmc::Draws draws = mcmc::sample(mcmc::AnyTarget(wall, Vector<double>::Ones(1)),
                                           mcmc::AnyKernel::named("nuts"), {2, 300});
    CHECK(has_warning(draws.warnings, "divergences"));
  }

  TEST_CASE("bad options are refused, and progress can cancel") {
    CHECK_REFUSED(run("adaptive", {4, 1'000'000'000}), "too many to keep");
    CHECK_REFUSED(run("adaptive", {0}), "chains");
    CHECK_REFUSED(run("gibbs", {}), "choose from");
    mcmc::Options options;
    options.progress = [](double done) { return done < 0.1; };
    CHECK_THROWS_AS(run("adaptive", options), Cancelled);
  }

  TEST_CASE("diagnostics agree with R's posterior and coda") {
    const io::Table table = io::Table::read("tests/oracles/chains.csv");
    for (const char* label : {"slow", "antithetic", "tied", "astray"}) {
      const std::string name = label;
      CAPTURE(name);
      const Sample sample(io::Numbers(table, name).all(), 4);
      const mcmc::Summary summary = mcmc::summarize(sample);
      CHECK(summary.rhat == near(oracle(name + " rhat"), 1e-6));
      CHECK(summary.ess_bulk == near(oracle(name + " bulk"), 1e-6));
      CHECK(summary.ess_tail == near(oracle(name + " tail"), 1e-6));
      CHECK(summary.mcse_mean == near(oracle(name + " mcse"), 1e-6));
      CHECK(summary.q025 == near(oracle(name + " q025"), 1e-6));
      CHECK(mcmc::gelman_rubin(sample).factor == near(oracle(name + " gelman"), 1e-6));
    }
  }

  TEST_CASE("the harness scores each pair, and reports one that cannot run") {
    const auto normal = [](const Vector<double>& x) { return -x.squaredNorm() / 2; };
    const mcmc::AnyTarget target(normal, Vector<double>::Zero(1));
    mcmc::Harness harness;
    harness.add_target("right", target, {{"x1", 0.5, 0}}).add_target("=wrong", target, {{"x1", 0.5, 1}});
    harness.add_kernel("slice", mcmc::AnyKernel::named("slice"))
        .add_kernel("nuts", mcmc::AnyKernel::named("nuts"));
    const std::vector<mcmc::Trial> trials = harness.run({1}, {4, 2'000});
    REQUIRE(trials.size() == 4);
    CHECK(trials[0].standardized_error.value_or(9) < 4);
    CHECK(contains(trials[1].failure, "gradient"));
    CHECK(trials[2].error.value_or(0) == near(0.3413, 0.05));
    std::ostringstream csv;
    io::write_trials_csv(csv, trials);
    CHECK(contains(csv.str(), "\n'=wrong,slice,1,"));
  }
}
