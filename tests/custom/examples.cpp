// The worked examples of docs/writing.md. Their expected values are those of the TMB templates in
// benchmarks/peers.

#include <shoal/management/closed_loop.hpp>
#include <shoal/management/custom_loop.hpp>
#include <shoal/management/rules.hpp>

#include "custom/models.hpp"
#include "models/counts.hpp"
#include "models/delay_difference.hpp"
#include "models/delury.hpp"

namespace {

management::Evidence skate_evidence() {
  const io::Table table = io::Table::read("examples/data/skates.csv");
  management::Evidence past;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    past.year = io::Numbers(table, "year").whole(row);
    past.catches[past.year] = io::Numbers(table, "catch")[row];
    past.cpue[past.year] = io::Numbers(table, "index_korea")[row];
  }
  return past;
}

void check_against_tmb(const std::string& name, const custom::Model& model,
                       const std::vector<std::string>& shown) {
  const custom::Result fit = custom::fit(model, without_draws());
  REQUIRE(fit.verdict.trustworthy);
  for (const std::string& quantity : shown) {
    const custom::Entry& entry = *fit.series(quantity).back();
    CHECK(entry.optimum.value() == near(oracle(name + ' ' + quantity), 1e-3));
    CHECK(entry.standard_error.value() == near(oracle(name + " se " + quantity), 1e-3));
  }
}

}  // namespace

TEST_SUITE("custom") {
  TEST_CASE("the three examples have the optima and the errors of TMB") {
    const io::Table counts = io::Table::read("examples/data/counts_simulated.csv");
    check_against_tmb(
        "counts", Counts{io::Numbers(counts, "year").all(), io::Numbers(counts, "count").all(), 1991, 2020},
        {"mean", "rho", "sd", "size", "abundance"});
    check_against_tmb("delury", DeLury(io::Table::read("examples/data/delury_simulated.csv")),
                      {"usual_q", "q_sd", "usual_escapement", "escapement_sd", "size", "escapement"});
    check_against_tmb("delay_difference", DelayDifference{skate_evidence()},
                      {"unfished", "first_depletion", "steepness", "survival_and_growth", "recruitment_sd",
                       "q", "cpue_sd", "biomass"});
  }
}

TEST_SUITE("workflow") {
  TEST_CASE("a model of one's own is the truth and the assessment of a closed loop") {
    using namespace management;
    const auto model_of = [](const Evidence& evidence) { return DelayDifference{evidence}; };
    const custom::Result fit = custom::fit(model_of(skate_evidence()));
    const CustomStock stock(model_of, skate_evidence(), fit);

    // Without fishing, the stock returns to its unfished level, whatever the draw.
    const auto closed = ClosedLoop(stock, {60, 100}).run({{"closed", ConstantCatch{0}}}).front();
    CHECK(closed.final_depletion().mean() == near(1, 0.07));
    CHECK(closed.failed_fits() == 0);

    const ClosedLoop loop(stock, {3, 4});
    const std::vector<Procedure> refit{{"refit", CustomRefit{model_of, FishAtFmsy{}}}};
    const Performance serial = loop.run(refit, Serial{}).front();
    CHECK(serial.failed_fits() == 0);
    CHECK(loop.run(refit, Threads(2)).front().values() == serial.values());

    const auto catches = stock.project(inference::Harvest::tac(1'000), {2, 50});
    CHECK(catches.years.size() == 2);
  }
}
