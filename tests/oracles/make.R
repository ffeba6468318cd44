# Writes the simulated data in this folder, and what R makes of them. The tests read both, and need no R.
# From the top of the project: Rscript tests/oracles/make.R (Debian: r-cran-{coda,lme4,loo,mgcv,nortest,posterior,tmb}).

set.seed(1)
expected <- list()
keep <- function(prefix, values) {
  labels <- if (is.null(names(values))) seq_along(values) else names(values)
  expected[paste(prefix, labels)] <<- unname(values)
}
save_table <- function(table, name) {
  path <- file.path("tests/oracles", name)
  writeLines(c("# Simulated by make.R.", capture.output(write.csv(table, row.names = FALSE, quote = FALSE))), path)
  read.csv(path, comment.char = "#", stringsAsFactors = TRUE)
}

# Four chains of odd length: slow, antithetic, skewed with ties, and with one chain astray.
series <- function(phi) as.vector(replicate(4, arima.sim(list(ar = phi), 301)))
chains <- save_table(round(data.frame(slow = series(0.95), antithetic = series(-0.5), tied = round(exp(series(0.5)), 1),
                                      astray = series(0.3) + rep(c(0, 0, 0, 2), each = 301)), 3), "chains.csv")
for (name in names(chains)) {
  x <- matrix(chains[[name]], ncol = 4)
  classic <- coda::gelman.diag(coda::mcmc.list(lapply(1:4, function(c) coda::mcmc(x[, c]))), autoburnin = FALSE)
  keep(name, c(rhat = posterior::rhat(x), bulk = posterior::ess_bulk(x), tail = posterior::ess_tail(x),
               mcse = posterior::mcse_mean(x), gelman = classic$psrf[[1]], q025 = quantile(x, 0.025)[[1]]))
}

# Unbalanced sets.
n <- 700
pick <- function(levels) sample(levels, n, TRUE, prob = seq_along(levels)^0.8)
sets <- data.frame(year = pick(2011:2016), month = pick(1:5), area = pick(c("a", "b", "c", "d", "e")),
                   vessel = pick(c("u", "v", "w")), depth = round(runif(n, 20, 120)) * 10, latitude = round(runif(n, -53, -48), 1))
effect <- function(sd, ...) rnorm(100, 0, sd)[interaction(...)]
linear <- with(sets, -0.1 * (year - 2011) + 0.3 * (vessel == "v") + 0.6 * sin(depth / 200) + 0.1 * (latitude + 50)^2 +
                 effect(0.3, year, area) + effect(0.2, year, month) + effect(0.25, month, area))
sets$y <- round(linear + rnorm(n, 0, 0.4), 3)
sets$present <- rbinom(n, 1, plogis(0.5 + linear))
sets$cpue <- round(sets$present * exp(sets$y), 3)
sets <- save_table(sets, "sets.csv")
sets[c("year", "month")] <- lapply(sets[c("year", "month")], factor)
exactly <- glm.control(1e-14, 100)

for (fit in list(gaussian = glm(y ~ year + vessel * area + poly(depth, 3) + latitude:vessel, gaussian, sets),
                 binomial = glm(present ~ year + vessel + poly(depth, 2) + latitude, binomial, sets, control = exactly))) {
  keep(fit$family$family, c(coef(fit), deviance = deviance(fit)))
  keep(paste(fit$family$family, "se"), sqrt(diag(vcov(fit))))
}

mixed <- function(formula) lme4::lmer(formula, sets, control = lme4::lmerControl("bobyqa", optCtrl = list(rhoend = 1e-9)))
fit <- mixed(y ~ year + vessel + month + area + (1 | year:area) + (1 | year:month) + (1 | month:area))
parts <- as.data.frame(lme4::VarCorr(fit))
keep("mixed", c(lme4::fixef(fit), setNames(parts$vcov, parts$grp), reml = lme4::REMLcrit(fit)))
keep("mixed se", sqrt(diag(as.matrix(vcov(fit)))))
fit <- mixed(log(cpue + mean(cpue) / 10) ~ year + vessel + month + area + (1 | year:area) + (1 | year:month) + (1 | month:area))
keep("glmm index", unname(exp(c(0, lme4::fixef(fit)[2:6]))))

positive <- subset(sets, cpue > 0)
size <- lm(log(cpue) ~ year + month + vessel, positive)
chance <- glm(cpue > 0 ~ year + month + vessel, binomial, sets, control = exactly)
in_year <- function(table, level) transform(table, year = factor(level, levels(sets$year)))
keep("delta index", unname(sapply(levels(sets$year), function(level) {
  mean(predict(chance, in_year(sets, level), "response")) * exp(mean(predict(size, in_year(positive, level))) + sigma(size)^2 / 2)
})))
contrasts <- (diag(6) - 1 / 6)[, -1]
covariance <- vcov(lm(log(cpue) ~ year + poly(depth, 3), positive))[2:6, 2:6]
keep("lognormal cv", sqrt(expm1(diag(contrasts %*% covariance %*% t(contrasts))) + 0.2^2))

places <- data.frame(depth = c(200, 350, 600, 875, 1200), latitude = c(-53, -52, -50.5, -49, -48), year = "2013")
smooth <- predict(mgcv::gam(exp(y) ~ s(depth), data = sets), places, se.fit = TRUE)
keep("smooth", as.vector(smooth$fit))
keep("smooth se", as.vector(smooth$se.fit))
keep("additive", as.vector(predict(mgcv::gam(y ~ year + s(depth) + s(latitude), data = sets), places)))
keep("ogive", as.vector(predict(mgcv::gam(present ~ s(depth), binomial, sets), places, "response")))
for (setting in list(c(0.75, 2), c(0.3, 1), c(1.5, 2))) {
  fit <- loess(y ~ depth, sets[1:60, ], span = setting[1], degree = setting[2], surface = "direct")
  keep(paste("loess", setting[1]), as.vector(predict(fit, places)))
}

# How often the horizontal-line test finds a trend in 25 years of noise.
smoother <- sapply(1:25, function(i) fitted(loess(diag(25)[, i] ~ seq(25), surface = "direct")))
keep("trend", c(alarms = mean(replicate(4000, {
  y <- rnorm(25)
  curve <- drop(smoother %*% y)
  left <- (y - curve) / sqrt(rowSums((diag(25) - smoother)^2))
  band <- apply(smoother %*% matrix(sample(left - mean(left), 25 * 400, TRUE), 25), 1, quantile, c(0.025, 0.975))
  max(curve + band[1, ]) > min(curve + band[2, ])
}))))

# Tweedie catches, on a coarse grid of places so that both sides take every place as a knot.
sets$longitude <- round(sets$depth / 100) / 2
sets$south <- round(2 * sets$latitude) / 2
grid <- data.frame(longitude = c(1, 2, 3.2, 4.5, 6), south = places$latitude, year = "2013")
keep("surface", as.vector(predict(mgcv::gam(y ~ year + s(longitude, south), data = sets), grid)))
library(mgcv)
fit <- gam(cpue ~ year + vessel, tw(), sets, method = "ML")
keep("tweedie", c(coef(fit), power = fit$family$getTheta(TRUE)))
fit <- gam(cpue ~ year + s(longitude, south), Tweedie(1.3), sets)
keep("tweedie index", unname(sapply(levels(sets$year), function(level) mean(predict(fit, in_year(sets, level), "response")))))
keep("tweedie density", ldTweedie(c(0, 0.3, 4, 900), c(2, 2, 2, 800), p = 1.4, phi = 0.7)[, 1])

y <- sets$y[1:30]
keep("residuals", c(bias = t.test(y)$p.value, correlation = Box.test(y, 4, "Ljung-Box")$p.value, normality = nortest::sf.test(y)$p.value))

lagged <- 4 * 0.6^abs(outer(1:3, 1:3, "-"))
keep("density", c(normal = dnorm(1.3, 0.4, 2, TRUE), lognormal = dlnorm(1.3, log(0.4), 2, TRUE), gamma = dgamma(1.3, 4, 4 / 2, log = TRUE),
                  poisson = dpois(3, 1.3, TRUE), binomial = dbinom(3, 10, 0.4, TRUE), negative_binomial = dnbinom(3, 2.5, mu = 1.3, log = TRUE),
                  multinomial = dmultinom(c(3, 0, 5), prob = c(2, 1, 4), log = TRUE),
                  beta_binomial = log(integrate(function(p) dbinom(3, 8, p) * dbeta(p, 2, 4), 0, 1, rel.tol = 1e-12)$value),
                  ar1 = -(mahalanobis(c(1.3, 0.2, 2), rep(0.4, 3), lagged) + log(det(2 * pi * lagged))) / 2))
rise <- function(density, ...) diff(density(c(0.3, 0.8), ..., log = TRUE))
keep("prior", c(half_normal = rise(dnorm, 0, 0.5), student = diff(dt((c(0.3, 0.8) - 1) / 2, 3, log = TRUE)), cauchy = rise(dcauchy, 1, 2),
                gamma = rise(dgamma, 3, 2), beta = diff(dbeta((c(0.3, 0.8) - 0.2) / 0.8, 3, 2, log = TRUE))))

# Importance weights with light, middling and heavy tails, which need no random numbers.
for (spread in c(0.3, 1, 3)) {
  smoothed <- loo::psis(spread * qnorm(ppoints(2000)), r_eff = 1)
  keep(paste("pareto", spread), c(shape = loo::pareto_k_values(smoothed), largest = max(weights(smoothed, log = FALSE))))
}

# The examples of docs/writing.md, by TMB.
source("benchmarks/peers/tools.R")
source("benchmarks/peers/own.R")
files <- c(counts = "counts_simulated.csv", delury = "delury_simulated.csv", delay_difference = "skates.csv")
for (name in names(files)) {
  load_template(name)
  setup <- own_setups[[name]](read.csv(file.path("examples/data", files[[name]]), comment.char = "#"))
  report <- fit_by_tmb(name, setup)
  keep(name, setNames(report$value, setup$shown))
  keep(paste(name, "se"), setNames(report$sd, setup$shown))
}

writeLines(c("name,value", sprintf("\"%s\",%.12g", gsub("poly\\(depth, .\\)", "poly(depth)", names(expected)), unlist(expected))),
           "tests/oracles/expected.csv")
