// The older methods of `shoal depletion`: straight lines, and one period after another.

#include "depletion.hpp"

namespace shoal::cli {

void assess_by_line(const Area& area, const DepletionSetup& setup, Job& job) {
  const bool leslie = setup.method == "leslie";
  const depletion::RemovalEstimate estimate =
      leslie ? depletion::leslie(area.season, setup.ricker) : depletion::delury(area.season, setup.ricker);
  job.warn(estimate.warnings, area.label);
  Json result{{"name", area.season.name()}, {"r_squared", estimate.line.r_squared}};
  if (estimate.abundance)
    result.update({{"abundance_n", *estimate.abundance},
                   {"q", estimate.catchability.value_or(0)},
                   {"lower", estimate.lower}});
  else
    job.trustworthy = false;
  if (estimate.upper) result["upper"] = *estimate.upper;
  job.result["areas"].push_back(result);
  job.figures["areas"].push_back(
      {{"x", estimate.x},
       {"y", estimate.y},
       {"fit", detail::to_std(estimate.line.intercept + estimate.line.slope * view(estimate.x))},
       {"x_label", leslie ? "cumulative catch (animals)" : "cumulative effort (the file's unit)"},
       {"y_label", leslie ? "animals per unit of effort" : "log animals per unit of effort"}});
}

void assess_sequentially(const Area& area, const DepletionSetup& setup, const Fitter& fitter,
                         DrawTable& table, Job& job) {
  if (!area.survey_prior)
    throw job.config.error("method", "the sequential method needs a survey",
                           "give one under [survey] in a --config file");
  const depletion::SequentialAssessment fit =
      depletion::sequential_depletion(area.logbook, area.pulses, area.mortality.value(),
                                      {area.survey_prior->start_numbers, area.survey_prior->cv_numbers},
                                      fitter.adjust(depletion::sequential_protocol()));
  job.warn(fit.warnings, area.label);
  job.trustworthy = job.trustworthy && fit.converged;
  const std::string prefix = area.label.empty() ? "" : area.label + ".";
  const auto in_tonnes = [&](const Sample& numbers, Time time) {
    return Sample(detail::to_std(view(numbers.values()) *
                                 area.season.mean_weight_kg()[time - area.season.first()] / 1000),
                  numbers.chains());
  };
  Json result{{"name", area.season.name()},
              {"pulse_starts", area.times(area.pulses)},
              {"aic", fit.aic},
              {"rmse", fit.rmse},
              {"runs", fit.runs.runs},
              {"runs_p", fit.runs.p_value}};
  for (const depletion::Period& period : fit.periods) {
    Json entry{{"first", area.time(period.first)},
               {"last", area.time(period.last)},
               {"prior_n", period.prior.numbers},
               {"prior_cv", period.prior.cv},
               {"optimum_n", period.numbers},
               {"q", period.catchability},
               {"posterior_n", json_of(period.draws["N"])}};
    if (period.immigration) entry["immigration_n"] = json_of(period.immigration->interval());
    if (period.immigration && area.season.has_weights())
      entry["immigration_t"] = json_of(in_tonnes(*period.immigration, period.first).interval());
    result["periods"].push_back(entry);
    table.add(detail::text(prefix, "N_", result["periods"].size()), period.draws["N"]);
    job.sampling_s += period.draws.sampling_s;
  }
  result["optimum"]["escapement_n"] = fit.optimum_escapement_numbers;
  result["posterior"]["escapement_n"] = json_of(fit.escapement_numbers);
  if (area.season.has_weights()) {
    const Sample tonnes = in_tonnes(fit.escapement_numbers, area.season.last());
    result["optimum"]["escapement_t"] =
        in_tonnes(Sample({fit.optimum_escapement_numbers}), area.season.last())[0];
    result["posterior"].update(
        {{"escapement_t", json_of(tonnes)}, {"risk", tonnes.probability_below(setup.limit_tonnes)}});
    table.add(prefix + "escapement_t", tonnes);
  }
  job.result["areas"].push_back(result);
}

}  // namespace shoal::cli
