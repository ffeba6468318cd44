# Prints the result.json of the shipped season, by the R library that is named.

library(shoal, lib.loc = commandArgs(trailingOnly = TRUE))
path <- system.file("extdata", "squid_season_simulated.csv", package = "shoal")
fit <- assess_depletion(
  read.csv(path, comment.char = "#"),
  mortality = 0.0133, pulses = "auto", plan = list(steps = 35), threads = 2,
  survey = list(end = "2018-07-28", mean_weight_kg = 0.04, cv = 0.25,
                cv_vessels = 0.1),
  areas = list(north = list(survey = list(biomass_t = 20700)),
               south = list(survey = list(biomass_t = 47900)))
)
cat(fit$files$result.json)
