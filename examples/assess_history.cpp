// Twelve simulated seasons together, and the advice for the last.

#include <iostream>

#include <shoal/depletion/assess_history.hpp>
#include <shoal/io/history.hpp>

int main() {
  using namespace shoal;
  const io::History history = io::read_history("examples/data/squid_history_simulated.csv",
                                               "examples/data/squid_surveys_simulated.csv");
  depletion::Settings settings;
  settings.mortality = 0.0133;
  const depletion::HistoryAssessment result = depletion::assess_history(history.seasons, settings);
  result.verdict.require();
  for (const depletion::SeasonAssessment& season : result.seasons)
    std::cout << season.name << ": " << season.total.escapement_t.value() << " t, risk " << season.total.risk
              << '\n';
}
