# Run by package.sh, with the R library that has shoal, and the program's result
# on the shipped season.

arguments <- commandArgs(trailingOnly = TRUE)
library(shoal, lib.loc = arguments[1])
program <- jsonlite::read_json(arguments[2])
path <- system.file("extdata", "squid_season_simulated.csv", package = "shoal")
fit <- assess_depletion(
  read.csv(path, comment.char = "#"),
  mortality = 0.0133, pulses = "auto", plan = list(steps = 35),
  survey = list(end = "2018-07-28", mean_weight_kg = 0.04, cv = 0.25,
                cv_vessels = 0.1),
  areas = list(north = list(survey = list(biomass_t = 20700)),
               south = list(survey = list(biomass_t = 47900)))
)
print(fit)
theirs <- unlist(program$total$posterior$escapement_t)
ours <- fit$estimates[fit$estimates$quantity == "total.escapement_t", ]
stopifnot(
  all.equal(unlist(ours[names(theirs)]), theirs, tolerance = 1e-6),
  fit$risk == program$total$posterior$risk,
  fit$last_safe_time == program$closing$last_safe_time
)
