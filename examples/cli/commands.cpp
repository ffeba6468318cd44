// The commands with their flags and help.

#include "commands.hpp"
#include "present.hpp"

namespace shoal::cli {
namespace {

Command depletion_command() {
  return {"depletion",
          "Escapement and its risk, from a season's catch and effort",
          "Columns: date, day, week or month; catch_t or catch_kg with mean_weight_kg or mean_weight_g, "
          "or\ncatch_n; effort; optionally gear, area and vessel.\n"
          "Example: shoal depletion season.csv --mortality 0.0133 --pulses auto --q-prior 1.3e-3,0.8e-3",
          run_depletion,
          present_depletion,
          true,
          {{"mortality", "M", "Natural mortality per time step"},
           {"pulses", "A,B,...|auto", "When later pulses arrive, in the file's time unit"},
           {"q-prior", "MEAN,SD", "Prior on catchability; the risk needs one"},
           {"q-gear", "GEAR", "The gear of that prior (the first in the file)"},
           {"q-prior-form", "NAME",
            "normal (default for joint), or lognormal with that median and\nCV (default for robust)"},
           {"limit", "TONNES", "The escapement limit (10000)"},
           {"likelihood", "NAME",
            "profile-lognormal (default), profile-normal, lognormal, normal,\ngamma, poisson, "
            "negative-binomial, student or ar1"},
           {"each-gear", "", "Fit each gear to its own catch, not the total"},
           {"catchability", "per-gear|single", "One q for each gear (default), or for all"},
           {"free", "alpha,beta,M", "Estimate any of effort response, hyperstability and mortality"},
           {"exponents-by-gear", "", "Give each gear its own alpha and beta"},
           {"departures", "A,B,...", "When groups of animals leave"},
           {"method", "NAME",
            "robust (default with --pulses auto), joint (default otherwise),\nsequential, leslie, delury, "
            "zippin or carle-strub"},
           {"plan-steps", "N", "Steps of further fishing for the closing advice", "plan.steps"},
           {"plan-effort", "GEAR=EFFORT", "Effort per step then (the recent mean)", "plan.effort"},
           {"plan-risk", "P", "The risk that the closing advice accepts (0.1)", "plan.risk"},
           {"replay", "N", "Assess again as of every Nth step"},
           {"season", "NAME", "Which of several in the file: its label, year or number; or all"},
           {"wide", "gear|area", "What NAME is in columns such as catch_t_NAME and effort_NAME"}}};
}

Command production_command() {
  return {"production",
          "MSY, stock status and a decision table, from yearly catch and indices",
          "Columns: year, catch, index or index_NAME..., optionally se_NAME...; if continuous, quarter and "
          "effort\nExample: shoal production "
          "skates.csv --initial free --out results",
          run_production,
          present_production,
          true,
          {{"initial", "k|free", "Biomass in the first year: K, or estimated (the default if continuous)"},
           {"model", "NAME", "observation (default), state-space or continuous"},
           {"laplace", "", "Integrate out the states of state-space, in place of sampling them"},
           {"growth", "NAME", "schaefer (default), fox or pella-tomlinson"},
           {"shape", "M", "Of Pella-Tomlinson; estimated if not given"},
           {"errors", "NAME",
            "profile: index variance in closed form; estimated: se² plus an\nestimated part; student: the "
            "same with heavy tails"},
           {"index-time", "NAME=SHARE", "When in the year an index is taken, if continuous (0)"},
           {"index", "FILE", "A further table of indices"},
           {"se", "FILE", "Their standard errors, under the same column names"},
           {"peels", "N", "Years of retrospective and hindcast runs (5)"},
           {"profile", "NAME", "Profile the objective over this parameter"}}};
}

Command tac_command() {
  return {"tac",
          "Next year's TAC by a rule, with its working",
          "Columns: year, and as the rule needs: cpue (or index), recaptures, catch.\nExample: shoal tac "
          "series.csv --year 2026 --tac 500",
          run_tac,
          present_tac,
          false,
          {{"rule", "NAME",
            "omp (default), ices, msy, fmsy, hockey-stick, ssb-threshold,\nlowest-catches or constant"},
           {"year", "Y", "The year whose TAC is in force; the advice is for the next"},
           {"tac", "TAC", "The TAC in force"},
           {"index", "FILE", "Take the CPUE from this table"},
           {"assessment", "draws.csv", "From shoal production or shoal age, for the rules that need one"},
           {"study", "result.json", "From shoal mse: its procedure as tuned, and its bands"},
           {"procedure", "NAME", "Which of the study's (the first)"},
           {"fraction", "X", "Of MSY or FMSY (1)"},
           {"quantile", "P", "Of the TAC over the draws (0.5)"},
           {"ssb-ratio", "X", "SSB/SSB0, for ssb-threshold"},
           {"reduction", "SHARE", "Its cut below the threshold"},
           {"cap", "SHARE", "The largest change (0.1 for omp, else none)"},
           {"set", "KEY=VALUE", "Any other control parameter, such as target_cpue=0.8", "."}}};
}

Command standardize_command() {
  return {"standardize",
          "A yearly index with CVs, from logbook rows",
          "Columns: date or year; cpue, or catch with effort (or line_length, dropper_spacing and "
          "clusters);\nand those of the terms.\nExample: shoal standardize sets.csv --out index",
          run_standardize,
          present_standardize,
          false,
          {{"method", "NAME", "glmm (default), delta, lognormal, additive or tweedie"},
           {"terms", "A,B,...",
            "Beside year, such as 'vessel,poly(depth,3),(1|year:area)'\nor 's(longitude,latitude)'"},
           {"year-start", "MONTH", "Where dates are given (12 for glmm, else 1)"},
           {"reference-year", "Y", "Scale the index to this year"},
           {"reference-value", "X", "Its value there (1)"}}};
}

Command age_command() {
  return {"age",
          "Spawning biomass and a decision table, from an age-structured model",
          "Columns: year, catch_FLEET, optionally cpue_FLEET, survey_NAME, cv_NAME, "
          "new_gear_FLEET,\nreleases and recaptures.\nExample: shoal "
          "age years.csv --biology biology.csv --compositions ages.csv --mortality 0.184",
          run_age,
          present_age,
          true,
          {{"biology", "FILE", "With age, weight_kg and maturity; optionally year"},
           {"compositions", "FILE", "With year, fleet, sample_size, age_1, age_2, ..."},
           {"lengths", "FILE", "The same with length_20, length_25, ..."},
           {"growth", "LINF,K,T0", "For the lengths"},
           {"index", "FILE", "The first fleet's CPUE, from shoal standardize"},
           {"index-time", "NAME=SHARE", "When in the year a survey is taken (0)"},
           {"initial", "unfished|fished", "In the first year (as the first compositions show)"},
           {"mortality", "M", "Natural mortality per year"},
           {"mortality-cv", "CV", "Estimate it, with a prior of this CV"},
           {"steepness", "H", "Of recruitment (0.75)"},
           {"recruitment-sd", "SD", "Of its log deviations (0.6)"},
           {"recruitment-sd-cv", "CV", "Estimate it, with a prior of this CV"},
           {"selectivity", "FLEET=FORM", "logistic (default) or double-normal"},
           {"gear-factor", "X", "Converts new-gear CPUE to the old gear (1)"},
           {"gear-factor-cv", "CV", "Estimate and profile it, with a prior of this CV"},
           {"francis", "", "Reweight the compositions"},
           {"peels", "N", "Years of retrospective runs (3)"}}};
}

Command mse_command() {
  return {"mse",
          "Closed-loop tests of TAC rules",
          "With --out, tuning and finished replicates are kept there, and the same command resumes a killed "
          "run.\nUnder mpirun the replicates are spread over the processes.\nExample: shoal mse --config "
          "toothfish_mse_simulated.toml --out study",
          run_mse,
          present_mse,
          false,
          {{"replicates", "N", "(1000)"},
           {"years", "N", "(30)"},
           {"index", "FILE", "From shoal standardize, for operating models that are fitted",
            "operating_model.index"},
           {"threads", "N", "(one per core); the result does not depend on it"}}};
}

}  // namespace

std::vector<Command> commands() {
  return {depletion_command(),   production_command(), tac_command(),
          standardize_command(), age_command(),        mse_command()};
}

std::vector<Flag> flags_of(const Command& command) {
  std::vector<Flag> flags = command.flags;
  if (command.name != "mse")
    flags.insert(flags.begin(),
                 {"file", "PATH", "A table of text, an .xlsx workbook, or - for standard input"});
  if (command.name == "production" || command.name == "age")
    flags.insert(flags.end(), {{"tacs", "A,B,...", "For the decision table (0 to 150% of MSY)"},
                               {"fs", "A,B,...", "Multiples of FMSY, for further rows of it"},
                               {"intermediate-catch", "X", "The catch of the year after the data"},
                               {"intermediate-f", "X",
                                "Or its F over the last (1 for the advice; no such year for the table)"},
                               {"horizon", "YEARS", "Of the decision table (10)"}});
  if (command.samples)
    flags.insert(
        flags.end(),
        {{"prior", "NAME=FORM,A,B",
          "On a parameter: normal,MEAN,SD; lognormal,MEDIAN,SD_LOG;\nlognormal-cv,MEDIAN,CV; or "
          "range,LOW,HIGH, which holds 95%",
          "priors"},
         {"optimizer", "NAME", "bfgs (default) or nelder-mead"},
         {"sampler", "NAME",
          "independence, nuts, nuts-diagonal, walnuts, tempering, adaptive,\ndemcz, slice, metropolis or "
          "published; the default suits the model"},
         {"chains", "N", "(4)"},
         {"draws", "N", "Kept per chain; 0 optimizes only (by default, enough to converge)"},
         {"warmup", "N", "Iterations (the sampler's choice)"},
         {"ess", "N", "Go on until this effective sample size"},
         {"threads", "N", "(one per core); the draws do not depend on it"}});
  flags.insert(flags.end(), {{"seed", "N", "(1)"},
                             {"column", "NAME=HEADER", "Use the file's column HEADER as NAME", "columns"},
                             {"sheet", "NAME", "Of a workbook with several"},
                             {"decimal", "point|comma", "If the file does not show it"},
                             {"date-order", "dmy|mdy|ymd", "If the file does not show it"}});
  return flags;
}

}  // namespace shoal::cli
