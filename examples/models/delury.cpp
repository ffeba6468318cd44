// A hierarchical DeLury model of simulated seasons. With an argument, it writes its report to that folder.

#include <iostream>

#include <shoal/custom/fit.hpp>
#include <shoal/run/custom.hpp>

#include "delury.hpp"

int main(int argc, char** argv) {
  using namespace shoal;
  const custom::Result result = custom::fit(DeLury(io::Table::read("examples/data/delury_simulated.csv")));
  const run::Document document = run::document_of(result, {"Simulated seasons", "season"});
  if (argc > 1) document.write(argv[1]);
  std::cout << document.summary();
  return document.exit_status();
}
