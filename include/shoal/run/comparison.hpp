#pragma once

// The document of a comparison of kernels: result.json, trials.csv and report.html.

#include <map>
#include <sstream>
#include <string>
#include <vector>

#include <shoal/io/trials.hpp>
#include <shoal/run/reports/common.hpp>

namespace shoal::run::detail {

inline Value score_of(const mcmc::Score& score) {
  using mcmc::Trial;
  return {{"target", score.target},
          {"kernel", score.kernel},
          {"seeds", score.trials.size()},
          {"worth", score.worth()},
          {"ess_per_second", score.ess_per_second()},
          {"seconds", score.over_seeds(&Trial::seconds).median()},
          {"evaluations", score.over_seeds(&Trial::evaluations).median()},
          {"gradients", score.over_seeds(&Trial::gradients).median()},
          {"converged", score.converged()},
          {"converged_but_wrong", score.converged_but_wrong()}};
}

inline void present_invariance(const mcmc::Comparison& comparison, Document& document) {
  Rows rows{{"Kernel", "p", ""}};
  std::vector<std::string> failed;
  for (const auto& [kernel, test] : comparison.invariance) {
    document.result["invariance"].push(
        {{"kernel", kernel}, {"p_value", test.p_value}, {"holds", test.holds()}});
    rows.push_back({kernel, io::show(test.p_value), test.holds() ? "holds" : "FAILS"});
    if (test.holds()) continue;
    failed.push_back(kernel);
    document.warn(
        {{"not_invariant",
          text(kernel,
               " does not leave its target invariant: chains that began at exact draws were below the ",
               percent(test.probability), " point of ", test.quantity, " for ", io::show(100 * test.found),
               "% of their steps")}});
  }
  if (comparison.invariance.empty()) return;
  document.report.answer(failed.empty() ? "Every kernel passes the test of invariance."
                                        : "The test of invariance fails for " + join(failed) + '.');
  document.report.table("The test of invariance", rows);
}

/// A sentence for each target that has a kernel which converged on the wrong answer, or kernels that
/// disagree.
inline void present_faults(const std::vector<mcmc::Trial>& trials, Document& document) {
  std::map<std::string, std::vector<std::string>> wrong;
  for (const mcmc::Score& score : mcmc::scores(trials))
    if (score.converged_but_wrong() > score.converged() / 2) wrong[score.target].push_back(score.kernel);
  for (const auto& [target, kernels] : wrong)
    document.report.answer("On " + target +
                           ", these were wrong in most of the runs that converged: " + join(kernels) + '.');
  std::map<std::string, std::vector<mcmc::Disagreement>> apart;
  document.result["disagreements"] = Value::list();
  for (const mcmc::Disagreement& found : mcmc::disagreements(trials)) {
    apart[found.target].push_back(found);
    document.result["disagreements"].push({{"target", found.target},
                                           {"lower", found.kernels[0]},
                                           {"higher", found.kernels[1]},
                                           {"parameter", found.brackets[0].parameter},
                                           {"probability", found.brackets[0].probability}});
  }
  for (const auto& [target, all] : apart) {
    const auto& [low, high] = all.front().brackets;
    document.report.answer(text("On ", target, ", ", all.size(),
                                " pair(s) of kernels converged and disagree: ", all.front().kernels[0],
                                " puts the ", percent(low.probability), " point of ", low.parameter,
                                " below ", io::show(low.upper), ", and ", all.front().kernels[1], " above ",
                                io::show(high.lower), '.'));
  }
}

}  // namespace shoal::run::detail

namespace shoal::run {

SHOAL_COLD inline Document document_of(const mcmc::Comparison& comparison) {
  using namespace detail;
  Document document;
  document.command = "benchmark";
  Page& page = document.report;
  page.title = "Kernels compared";
  const mcmc::Budget& budget = comparison.budget;
  document.result["budget"] = {{"evaluations", budget.evaluations},
                               {"seconds", budget.seconds},
                               {"gradient_cost", budget.gradient_cost}};
  present_invariance(comparison, document);
  present_faults(comparison.trials, document);

  Rows rows{{"Target", "Kernel", "Worth", "ESS/s", "Evaluations", "Gradients", "Converged", "But wrong"}};
  for (const mcmc::Score& score : mcmc::scores(comparison.trials)) {
    const Value& row = document.result["scores"].push(score_of(score));
    const auto whole = [&](const char* key) {
      return row.at(key).is_null() ? "" : io::show(std::round(row.at(key).number()));
    };
    const auto seeds = [&](double share) {
      return text(std::lround(share * row.at("seeds").number()), " of ", score.trials.size());
    };
    rows.push_back({score.target, score.kernel, whole("worth"), whole("ess_per_second"), whole("evaluations"),
                    whole("gradients"), seeds(score.converged()),
                    score.converged_but_wrong() > 0 ? seeds(*score.converged_but_wrong()) : ""});
  }
  page.key_table(
      "Scores. Worth is the number of independent draws that would miss the known answers by as much", rows);
  for (const mcmc::Trial& trial : comparison.trials)
    if (!trial.failure.empty())
      document.warn(
          {{"trial_failed", trial.kernel + " did not run on " + trial.target + ": " + trial.failure}});
  page.heading("Each run");
  page.html += element("p", io::about_trial_plots);
  for (const io::Plot& plot : io::trial_plots(comparison.trials)) page.figure(plot);
  std::ostringstream table;
  io::write_trials_csv(table, comparison.trials);
  document.tables["trials.csv"] = table.str();
  return document;
}

}  // namespace shoal::run
