options(mc.cores = 2)
set.seed(1)

shipped <- function(name) {
  read.csv(system.file("extdata", name, package = "shoal"), comment.char = "#")
}

# Calls of release 0.2.0. released.txt has the names in what they gave.
released_results <- function() {
  season <- shipped("squid_season_simulated.csv")
  skates <- shipped("skates.csv")
  passes <- data.frame(day = 1:5, catch_n = c(210, 150, 98, 77, 49), effort = 1)
  series <- data.frame(year = 2020:2024, cpue = 0.8, recaptures = 42)
  suppressWarnings(list(
    areas = assess_depletion(season, 0.0133, "auto", c(1.3e-3, 0.8e-3)),
    joint = assess_depletion(season[season$area == "north", ], 0.0133, "auto",
                             c(1.3e-3, 0.8e-3), method = "joint", draws = 2000),
    leslie = assess_depletion(passes, method = "leslie"),
    production = assess_production(skates, initial = "free", peels = 0),
    optimum = assess_production(skates, initial = "free", draws = 0),
    age = assess_age(shipped("longline_years_simulated.csv"),
                     shipped("toothfish_biology_simulated.csv"),
                     shipped("longline_ages_simulated.csv"), 0.184,
                     draws = 400, peels = 0, horizon = 2),
    tac = tac(series, year = 2026, tac = 500)
  ))
}

# Every path through a result with its type, and its quantities and variables.
names_in <- function(x, path) {
  own <- paste(path, if (is.numeric(x)) "numeric" else class(x)[1])
  if (is.array(x)) {
    return(c(own, paste(path, c(names(dimnames(x)), dimnames(x)[[3]]))))
  }
  if (endsWith(path, "$quantity")) {
    return(c(own, paste(path, x)))
  }
  if (!is.list(x)) {
    return(c(own, if (!is.null(names(x))) paste(path, names(x))))
  }
  c(own, unlist(Map(names_in, x, paste0(path, "$", names(x))), FALSE, FALSE))
}
