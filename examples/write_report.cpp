// The report of an assessment, from a program of your own. It goes to standard output.

#include <iostream>

#include <shoal/io/fishery.hpp>
#include <shoal/production/assess.hpp>
#include <shoal/run/assessments.hpp>

int main() try {
  using namespace shoal;
  production::Settings settings;
  settings.initial = "free";
  const auto assessment = production::assess(io::read_fishery("examples/data/skates.csv"), settings);
  std::cout << run::document_of(assessment).html();
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
