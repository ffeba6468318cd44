#include <shoal/mcmc/any_kernel.hpp>
#include <shoal/mcmc/harness.hpp>

#include "mcmc/flawed.hpp"
#include "support.hpp"

TEST_SUITE("workflow") {
  TEST_CASE("five broken kernels fail the test of invariance, and pass once they are mended") {
    for (const bool broken : {true, false})
      flawed::each(broken, [&](const std::string& name, const auto& kernel) {
        const mcmc::Invariance test = mcmc::test_invariance(kernel);
        CHECK_MESSAGE(test.holds() != broken, name, " has p = ", test.p_value);
      });
  }

  TEST_CASE("runs side by side give the scores of runs in turn, and one rising progress") {
    mcmc::Harness harness;
    harness.add_target("skewed", mcmc::skewed_target().target, {{"x1", 0.25, 0}});
    harness.add_kernel("right", flawed::NoHastings{false}).add_kernel("wrong", flawed::NoHastings{true});
    std::vector<double> shown;
    mcmc::Options options;
    options.threads = 3;
    options.progress = [&](double done) { return shown.push_back(done), true; };
    const std::vector<mcmc::Trial> together = harness.compare(2, {20'000}, options).trials;
    const std::vector<mcmc::Trial> in_turn = harness.run({1, 2}, {}, {20'000});
    REQUIRE(together.size() == 4);
    for (std::size_t i = 0; i < 4; ++i) {
      CHECK(together[i].kernel == (i < 2 ? "right" : "wrong"));
      CHECK(together[i].seed == 1 + i % 2);
      CHECK(together[i].worth.value() == in_turn[i].worth.value());
    }
    CHECK(std::is_sorted(shown.begin(), shown.end()));
    CHECK(shown.back() == near(1));
  }

  TEST_CASE("the library's kernels leave a target invariant") {
    for (const std::string& name : mcmc::AnyKernel::names())
      CHECK_MESSAGE(mcmc::test_invariance(mcmc::AnyKernel::named(name), {100, 500}).holds(), name);
  }
}

TEST_SUITE("mcmc") {
  TEST_CASE("the test of invariance does not mind how badly a kernel mixes") {
    check_gradient(mcmc::skewed_target().target, 1);
    const mcmc::RandomWalk crawling(1e-4 * Matrix<double>::Identity(3, 3));
    CHECK(mcmc::test_invariance(crawling, {200, 50}).holds());
  }

  TEST_CASE("a budget is spent, and gradients are counted apart") {
    mcmc::Harness harness;
    harness.add_target("skewed", mcmc::skewed_target().target, {{"x1", 0.25, 0}}, {{"x1", 1, 0, 1.513}});
    for (const char* name : {"adaptive", "nuts", "tempering"})
      harness.add_kernel(name, mcmc::AnyKernel::named(name));
    const std::vector<mcmc::Trial> trials = harness.run({1}, {}, {100'000, 0, 2});
    for (const mcmc::Trial& trial : {trials[0], trials[1]}) {
      CHECK(static_cast<double>(trial.evaluations + trial.gradients) == near(100'000, 0.02));
      CHECK(trial.converged);
      CHECK_FALSE(trial.converged_but_wrong());
      CHECK(*trial.worth > 500);
    }
    CHECK(trials[0].gradients == 0);
    CHECK(trials[1].gradients > 45'000);
    CHECK(contains(trials[2].failure, "warm-up takes the whole budget"));
    CHECK(mcmc::disagreements(trials).empty());
  }

  TEST_CASE("kernels that disagree are named, with no known answer") {
    mcmc::Harness harness;
    harness.add_target("skewed", mcmc::skewed_target().target);
    harness.add_kernel("right", flawed::NoHastings{false}).add_kernel("wrong", flawed::NoHastings{true});
    const std::vector<mcmc::Disagreement> found = mcmc::disagreements(harness.run({1}, {}, {80'000}));
    REQUIRE(found.size() == 1);
    CHECK(found[0].kernels[0] != found[0].kernels[1]);
    CHECK(found[0].brackets[0].upper < found[0].brackets[1].lower);
  }

  TEST_CASE("a miss is held against the errors of both the draws and the answer") {
    Rng rng(1);
    mcmc::Draws draws;
    draws.names = {"x"};
    draws.values = Matrix<double>::NullaryExpr(10'000, 1, [&] { return rng.normal(); });
    CHECK(mcmc::miss_of(draws, {}, {{"x", 0.2, 0, 1}}).standardized == near(20, 0.15));
    CHECK(mcmc::miss_of(draws, {}, {{"x", 0.2, 0, 1}}).worth == near(25, 0.3));
    CHECK_FALSE(mcmc::miss_of(draws, {}, {{"x", 0.2, 0.1, 1}}).is_wrong());
  }
}
