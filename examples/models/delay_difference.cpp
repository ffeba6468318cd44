// A delay-difference model of the Falklands skates, then as the truth and the assessment of a closed loop.

#include <iostream>

#include <shoal/io/columns.hpp>
#include <shoal/management/closed_loop.hpp>
#include <shoal/management/custom_loop.hpp>
#include <shoal/management/rules.hpp>
#include <shoal/run/custom.hpp>

#include "delay_difference.hpp"

int main(int argc, char** argv) {
  using namespace shoal;
  using namespace shoal::management;
  const io::Table table = io::Table::read("examples/data/skates.csv");
  const io::Numbers year(table, "year"), catches(table, "catch"), cpue(table, "index_korea");
  Evidence past;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    past.catches[year.whole(row)] = catches[row];
    past.cpue[year.whole(row)] = cpue[row];
  }
  const custom::Result result = custom::fit(DelayDifference{past});
  const run::Document document = run::document_of(result, {"Skates", "year", "biomass", "unfished"});
  if (argc > 1) document.write(argv[1]);
  const auto model_of = [](const Evidence& evidence) { return DelayDifference{evidence}; };
  const ClosedLoop loop(CustomStock(model_of, past, result), {10, 20});
  const auto outcome = loop.run({{"refit", CustomRefit{model_of, HockeyStick{}}}}).front();
  std::cout << document.summary() << "Depletion in ten years: " << outcome.final_depletion().median() << '\n';
}
