north <- subset(shipped("squid_season_simulated.csv"), area == "north")
skates <- function(...) {
  data <- shipped("skates.csv")
  suppressWarnings(shoal::assess_production(data, initial = "free", ...))
}

test_that("the OMP gives its worked figures", {
  series <- data.frame(year = 2020:2024, cpue = 0.8, recaptures = 42)
  advice <- tac(series, year = 2026, tac = 500)
  expect_equal(c(advice$raw, advice$capped, advice$tac), c(550.239, 550, 533.5),
               tolerance = 1e-6)
  expect_output(print(advice), "2027 is 533.5")
  expect_true("mean_cpue" %in% summary(advice)$step)
})

test_that("Leslie's method agrees with lm", {
  passes <- data.frame(day = 1:5, catch_n = c(210, 150, 98, 77, 49), effort = 1)
  line <- coef(lm(catch_n ~ I(cumsum(catch_n) - catch_n), passes))
  fit <- assess_depletion(passes, method = "leslie")
  expect_equal(fit$estimates$optimum, -line[[1]] / line[[2]])
})

test_that("posterior and bayesplot take the draws", {
  north$date <- as.Date(north$date)
  fit <- suppressWarnings(
    assess_depletion(north, 0.0133, "auto", c(1.3e-3, 0.8e-3), method = "joint")
  )
  expect_output(print(summary(fit)), "Escapement in tonnes is")
  expect_equal(fit$risk, mean(fit$draws[, , "escapement_t"] < 10000))
  pdf(NULL)
  on.exit(dev.off())
  expect_silent(plot(fit))
  skip_if_not_installed("posterior")
  theirs <- posterior::summarise_draws(fit$draws, "ess_bulk")$ess_bulk
  expect_equal(as.vector(theirs[1]), fit$estimates$ess_bulk[1],
               tolerance = 1e-6)
  skip_if_not_installed("bayesplot")
  chains <- bayesplot::mcmc_trace_data(fit$draws, "escapement_t")
  expect_equal(sort(chains$value), sort(fit$draws[, , "escapement_t"]))
})

test_that("yearly assessments lead to a TAC", {
  fit <- skates(peels = 0)
  expect_equal(tac(rule = "msy", assessment = fit)$tac,
               median(fit$draws[, , "msy"]))
  expect_equal(tac(rule = "ices", assessment = fit)[c("year", "tac")],
               fit$advice)
  expect_output(print(fit), "With model error, B/BMSY in .*recommended TAC")
  fit <- suppressWarnings(assess_age(
    shipped("longline_years_simulated.csv"),
    shipped("toothfish_biology_simulated.csv"),
    shipped("longline_ages_simulated.csv"), 0.184, draws = 0
  ))
  expect_equal(fit$estimates$optimum[fit$estimates$quantity == "SSB0"], 16000,
               tolerance = 0.15)
  cut <- tac(rule = "ssb-threshold", tac = 800, reduction = 0.25,
             threshold = 0.9, assessment = fit)
  expect_equal(cut$tac, 600)
  fit <- suppressWarnings(assess_age(
    shipped("longline_years_simulated.csv"),
    shipped("toothfish_biology_simulated.csv"),
    shipped("longline_ages_simulated.csv"), 0.184, draws = 0, peels = 0,
    recruitment = "walk", seed = 1
  ))
  expect_warning(tac(rule = "fmsy", assessment = fit, seed = 1), "F40%")
})

test_that("faults and doubts are conditions", {
  refused <- function(call, part) {
    expect_error(call, part, class = "shoal_input_error")
  }
  refused(assess_depletion(north), "give `mortality`")
  refused(assess_depletion(north, 0.0133, mortalty = 1),
          "did you mean `mortality`")
  refused(assess_depletion(transform(north, effort = c(5, -1)), 0.0133),
          "row 2, column 'effort'")
  short <- tryCatch(skates(draws = 20), shoal_untrustworthy = identity)
  expect_true("not_converged" %in% short$code)
  refused(tac(rule = "msy", assessment = short$result), "trustworthy")
  series <- data.frame(year = 2020:2024, catch = 1:5, vessel = "a, \"b\"")
  expect_warning(tac(series, "lowest-catches"), "vessel",
                 class = "shoal_warning")
})

test_that("an interrupt stops a long run, and R goes on", {
  skip_on_os("windows")
  press <- function(done) tools::pskill(Sys.getpid(), tools::SIGINT)
  outcome <- tryCatch(skates(draws = 1e6, thinning = 100, progress = press),
                      interrupt = function(condition) "stopped")
  expect_identical(outcome, "stopped")
  expect_equal(tac(rule = "constant", catch = 5, year = 2000)$tac, 5)
})

test_that("the results have the names and types of release 0.2.0", {
  results <- released_results()
  now <- unlist(Map(names_in, results, names(results)))
  lines <- strsplit(grep("^#", readLines("released.txt"), value = TRUE,
                         invert = TRUE), " ")
  then <- unlist(lapply(lines, function(words) paste(words[1], words[-1])))
  expect_gt(length(then), 300)
  expect_equal(setdiff(then, now), character())
})

test_that("an ensemble has its advice, its plans and its report", {
  fit <- skates(peels = 0, priors = list(K = list("lognormal", 1e5, 0.5)),
                scenarios = list(fox = list(growth = "fox"),
                                 schaefer = list(weight = 2)))
  expect_equal(tac(rule = "ices", assessment = fit)$tac, fit$advice$tac)
  expect_equal(fit$result$scenarios[[1]]$plan$growth,
               list(value = "fox", source = "given"))
  page <- readLines(report(fit, tempfile()), encoding = "UTF-8")
  expect_true(any(grepl("What was fitted in schaefer", page)))
})

test_that("an index is standardized, and a study's procedure sets a TAC", {
  sets <- data.frame(year = rep(2001:2003, each = 4),
                     cpue = rep(c(1, 2, 4), each = 4) * c(0.5, 2, 0.8, 1.25))
  index <- standardize(sets, "lognormal", character(), reference_year = 2001)
  expect_equal(index$index$index, c(1, 2, 4))
  study <- suppressWarnings(mse(
    list(kind = "production", file = shipped("skates.csv"), initial = "free"),
    list(steady = list(rule = "constant", catch = 100)),
    replicates = 5, years = 3
  ))
  expect_equal(study$result$procedures[[1]]$mean_catch$median, 100)
  expect_output(print(study), "1 procedure")
  expect_equal(tac(rule = NULL, study = study, year = 2020)$tac, 100)
  expect_equal(subset(keys("age"), key == "steepness")$default, "0.75")
})

test_that("names, seeds, dates and generics work as R's users expect", {
  season <- function(q_prior, ...) {
    assess_depletion(north, 0.0133, "auto", q_prior, method = "joint", ...)
  }
  set.seed(5)
  fit <- suppressWarnings(season(c(sd = 0.8e-3, mean = 1.3e-3)))
  set.seed(5)
  expect_equal(suppressWarnings(season(c(1.3e-3, 0.8e-3)))$draws, fit$draws)
  expect_false(identical(suppressWarnings(season(c(1.3e-3, 0.8e-3)))$draws,
                         fit$draws))
  expect_error(season(c(sd = 0.8e-3, mu = 1.3e-3)), "should be mean and sd")
  expect_equal(fit$series[[1]]$date, as.Date(north$date))
  expect_s3_class(fit$last_safe_date, "Date")
  expect_equal(coef(fit)[["escapement_t"]],
               median(fit$draws[, , "escapement_t"]))
  caught <- with(north[north$effort > 0, ], 1000 * catch_t / mean_weight_kg)
  expect_equal(unname(fitted(fit) + residuals(fit)), caught)
  pdf(NULL)
  on.exit(dev.off())
  plot(fit, ylim = c(0, 5e4), ylab = "t", col = "red", yaxs = "i")
  expect_equal(par("usr")[3:4], c(0, 5e4))

  yearly <- skates(draws = 0, peels = 0)
  korea <- shipped("skates.csv")[c("year", "index_korea")]
  korea <- korea[!is.na(korea$index_korea), ]
  seen <- fitted(yearly) * exp(residuals(yearly, "log"))
  expect_equal(unname(seen[paste("korea", korea$year)]), korea$index_korea)
  skip_if_not_installed("posterior")
  expect_equal(posterior::nchains(posterior::as_draws_df(fit)), 4)
})

test_that("every command has a function, and every key has help", {
  bodies <- unlist(lapply(mget(getNamespaceExports("shoal"),
                               asNamespace("shoal")), deparse))
  for (name in .Call("command_names", PACKAGE = "shoal")) {
    expect_true(any(grepl(sprintf("(\"%s\",", name), bodies, fixed = TRUE)))
  }
  fish <- data.frame(length = 1:10, maturity = c(0, 0, 0, 1, 0, 1, 0, 1, 1, 1))
  expect_output(print(suppressWarnings(maturity(fish))), "5.5")
  expect_equal(dim(sample_target("eight-schools")$draws)[2], 4)
  help <- capture.output(tools::Rd2txt(tools::Rd_db("shoal")$keys.Rd,
                                       stages = "render"))
  expect_true(any(grepl("steepness of Beverton-Holt", help)))
})
