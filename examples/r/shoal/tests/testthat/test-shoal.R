shipped <- function(name) read.csv(system.file("extdata", name, package = "shoal"), comment.char = "#")
north <- subset(shipped("squid_season_simulated.csv"), area == "north")

test_that("the OMP gives its worked figures", {
  advice <- tac(data.frame(year = 2020:2024, cpue = 0.8, recaptures = 42), year = 2026, tac = 500)
  expect_equal(c(advice$raw, advice$capped, advice$tac), c(550.239, 550, 533.5), tolerance = 1e-6)
  expect_output(print(advice), "2027 is 533.5")
  expect_true("mean_cpue" %in% summary(advice)$step)
})

test_that("Leslie's method agrees with lm", {
  passes <- data.frame(day = 1:5, catch_n = c(210, 150, 98, 77, 49), effort = 1)
  line <- coef(lm(catch_n ~ I(cumsum(catch_n) - catch_n), passes))
  expect_equal(assess_depletion(passes, method = "leslie")$estimates$optimum, -line[[1]] / line[[2]])
})

test_that("posterior and bayesplot take the draws, and agree on their convergence", {
  north$date <- as.Date(north$date)
  fit <- suppressWarnings(assess_depletion(north, 0.0133, "auto", c(1.3e-3, 0.8e-3), method = "joint"))
  expect_output(print(summary(fit)), "Escapement in tonnes is")
  expect_equal(fit$risk, mean(fit$draws[, , "escapement_t"] < 10000))
  pdf(NULL)
  on.exit(dev.off())
  expect_silent(plot(fit))
  skip_if_not_installed("posterior")
  theirs <- posterior::summarise_draws(fit$draws, "rhat", "ess_bulk")
  expect_equal(as.vector(theirs$ess_bulk[1]), fit$estimates$ess_bulk[1], tolerance = 1e-6)
  skip_if_not_installed("bayesplot")
  expect_s3_class(bayesplot::mcmc_intervals(fit$draws, "escapement_t"), "ggplot")
})

test_that("yearly assessments lead to a TAC", {
  skates <- suppressWarnings(assess_production(shipped("skates.csv"), initial = "free", peels = 0))
  expect_equal(tac(rule = "msy", assessment = skates)$tac, median(skates$draws[, , "msy"]))
  expect_equal(tac(rule = "ices", assessment = skates)[c("year", "tac")], skates$advice)
  longline <- suppressWarnings(assess_age(
    shipped("longline_years_simulated.csv"), shipped("toothfish_biology_simulated.csv"),
    shipped("longline_ages_simulated.csv"), 0.184, draws = 0
  ))
  expect_equal(longline$estimates$optimum[longline$estimates$quantity == "SSB0"], 16000, tolerance = 0.15)
  cut <- tac(rule = "ssb-threshold", tac = 800, reduction = 0.25, threshold = 0.9, assessment = longline)
  expect_equal(cut$tac, 600)
})

test_that("faults and doubts are conditions", {
  expect_error(assess_depletion(north), "give `mortality`", class = "shoal_input_error")
  expect_error(assess_depletion(north, 0.0133, mortalty = 1), "mortalty", class = "shoal_input_error")
  expect_error(assess_depletion(transform(north, effort = -1), 0.0133), "effort", class = "shoal_input_error")
  short <- tryCatch(
    suppressWarnings(assess_production(shipped("skates.csv"), initial = "free", draws = 20)),
    shoal_untrustworthy = identity
  )
  expect_true("not_converged" %in% short$code)
  expect_error(tac(rule = "msy", assessment = short$result), "trustworthy")
  series <- data.frame(year = 2020:2024, catch = 1:5, remark = "a, \"b\"")
  expect_warning(tac(series, "lowest-catches"), "remark", class = "shoal_warning")
})

test_that("an interrupt stops a long run, and R goes on", {
  skip_on_os("windows")
  interrupt <- function(done) if (done > 0) tools::pskill(Sys.getpid(), tools::SIGINT)
  outcome <- tryCatch(
    assess_production(shipped("skates.csv"), initial = "free", draws = 1e6, thinning = 1e3, progress = interrupt),
    interrupt = function(condition) "stopped"
  )
  expect_identical(outcome, "stopped")
  expect_equal(tac(rule = "constant", catch = 5, year = 2000)$tac, 5)
})
