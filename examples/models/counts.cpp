// A state-space model of simulated counts, with a projection. With an argument, it writes its report to that
// folder.

#include <iostream>

#include <shoal/custom.hpp>
#include <shoal/io/columns.hpp>
#include <shoal/run/custom.hpp>

#include "counts.hpp"

int main(int argc, char** argv) {
  using namespace shoal;
  const io::Table table = io::Table::read("examples/data/counts_simulated.csv");
  Counts model{io::Numbers(table, "year").all(), io::Numbers(table, "count").all(), 1991, 2020};
  const custom::Result result = custom::fit(model);
  const run::Document document = run::document_of(result, {"Simulated counts", "year", "abundance", "rho"});
  if (argc > 1) document.write(argv[1]);
  std::cout << document.summary();
  if (!result.verdict.trustworthy) return 3;

  model.last_year = 2025;
  const custom::Entry later = custom::predict(result, model)[{"abundance", 2025}];
  std::cout << "The chance of under 10 in 2025 is " << later.draws->probability_below(10) << '\n';
}
