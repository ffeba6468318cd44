// The answers are from benchmarks/peers/answers.R, which has none of the library's code.

#include <shoal/depletion/robust.hpp>
#include <shoal/inference/fit.hpp>
#include <shoal/mcmc/any_kernel.hpp>
#include <shoal/targets.hpp>
#include <shoal/targets/seasons.hpp>

#include "support.hpp"

namespace {

void check_answers(const targets::Entry& entry) {
  inference::Settings settings;
  if (!entry.has_one_mode) settings.sampler = "tempering";
  const inference::Fit fit = inference::fit(entry.load(environment("SHOAL_REFERENCE_DATA")), settings);
  REQUIRE_MESSAGE(fit.verdict.trustworthy, entry.name);
  CHECK_MESSAGE(fit.kernels.size() <= 2, entry.name);
  const mcmc::Miss miss = mcmc::miss_of(*fit.draws, entry.quantiles(), entry.means());
  CHECK_MESSAGE(!miss.is_wrong(), entry.name, " misses by ", miss.standardized);
}

}  // namespace

TEST_SUITE("targets") {
  TEST_CASE("each target has its dimension, answers and a right gradient") {
    CHECK(targets::catalog().size() >= 12);
    for (const targets::Entry& entry : targets::catalog()) {
      CAPTURE(entry.name);
      CHECK_FALSE(entry.quantiles().empty());
      CHECK_FALSE(entry.means().empty());
      if (!entry.file.empty()) {
        CHECK_REFUSED(entry.load(), entry.file);
        continue;
      }
      const mcmc::AnyTarget target = entry.load();
      CHECK(target.initial().size() == entry.dimension);
      CHECK(std::isfinite(target(target.initial())));
      if (target.is_smooth()) check_gradient(target, 0.1, 2);
    }
  }

  TEST_CASE("a harness takes the targets that are named, and refuses others") {
    const auto names_in = [](const std::vector<std::string>& names) {
      mcmc::Harness harness = targets::harness(names);
      return harness.add_kernel("walk", mcmc::AnyKernel::named("metropolis")).run({1}, {2, 20, 10}).size();
    };
    CHECK(names_in({"all"}) == targets::catalog().size() - 2);
    CHECK(names_in({"quick", "skates", "Funnel"}) == 6);
    CHECK_REFUSED(targets::harness({"funel"}), "choose from");
  }
}

TEST_SUITE("workflow") {
  TEST_CASE("fit finds the known answers of each target") {
    for (const targets::Entry& entry : targets::catalog())
      if (entry.file.empty()) check_answers(entry);
  }

  TEST_CASE("the robust method's own kernel finds those of JAGS too") {
    const inference::Fit fit = depletion::fit(targets::detail::Jumps().posterior());
    REQUIRE(fit.verdict.trustworthy);
    const targets::Entry& entry = targets::entry("robust-jumps");
    CHECK(mcmc::miss_of(*fit.draws, entry.quantiles(), entry.means()).standardized < 4);
  }
}

REFERENCE_CASE("fit finds the known answers of the real seasons") {
  for (const targets::Entry& entry : targets::catalog())
    if (!entry.file.empty()) check_answers(entry);
}
