# Run by answers.sh. Each model here is written apart from its twin in include/shoal/targets.

source("benchmarks/peers/tools.R")
data_file <- function(name) file.path(commandArgs(trailingOnly = TRUE)[1], name)
probabilities <- c(0.025, 0.5, 0.975)

# The data.

set.seed(28)
fish_season <- function(days, pulses, q, luck) {
  effort <- round(runif(days, 12, 20))
  caught <- numeric(days)
  numbers <- 0
  for (t in seq_len(days)) {
    numbers <- numbers + sum(pulses$size[pulses$day == t])
    caught[t] <- signif(q * effort[t] * numbers * exp(luck[t] - 0.0133 / 2), 3)
    numbers <- (numbers * exp(-0.0133 / 2) - caught[t]) * exp(-0.0133 / 2)
  }
  list(catches = caught, effort = effort)
}
skates <- read.csv("examples/data/skates.csv")
spawners <- round(runif(25, 0.25, 1), 2)
data <- c(
  leslie = fish_season(25, list(day = 1, size = 1500), 1e-3, rnorm(25, 0, 0.2)),
  pulses = fish_season(105, list(day = 1 + 15 * 0:6, size = c(1500, 500, 30, 500, 300, 30, 500)), 1e-3, rnorm(105, 0, 0.2)),
  jumps = fish_season(14, list(day = c(1, 8), size = c(1500, 550)), 2e-3, rnorm(14, 0, 0.12) - 0.8 * (1:14 == 4)),
  list(skates.catches = skates$catch, skates.cpue = skates$index_korea,
       growth.lengths = round(100 * (1 - exp(-0.12 * rep(1:5, 6))) * rlnorm(30, 0, 0.1), 1),
       recruits.spawners = spawners, recruits.recruits = round(3.4 * spawners / (0.15 + 3.25 * spawners) * rlnorm(25, 0, 0.4), 2),
       cohorts.lengths = round(rnorm(60, rep(c(20, 32), c(28, 32)), 3), 1),
       vessels.rates = round(rep(rnorm(12, 0, 0.25), each = 3) + rnorm(36, 0, 0.5), 2),
       survey.index = round(cumsum(rnorm(198, 0, 0.15)) + rnorm(198, 0, 0.2), 2))
)

# The methods. Each gives independent parts, which have `values` and `weights`, and their scatter is the error.

summarize <- function(parts, meanless = character()) {
  lapply(setNames(nm = names(parts[[1]]$values)), function(name) {
    x <- unlist(lapply(parts, function(part) part$values[[name]]))
    w <- proportions(unlist(lapply(parts, `[[`, "weights")))
    quantiles <- x[order(x)][findInterval(probabilities, cumsum(w[order(x)])) + 1]
    error <- function(f) sd(sapply(parts, function(part) weighted.mean(f(part$values[[name]]), part$weights))) / sqrt(length(parts))
    list(mean = if (!name %in% meanless) c(sum(w * x), error(identity), sqrt(sum(w * (x - sum(w * x))^2))),
         quantiles = quantiles, errors = sapply(quantiles, function(q) error(function(y) y < q)))
  })
}

# Quadrature on eight shifted lattices. `f` takes a column for each range, and gives the log density and then the quantities.
# The ranges only place the lattices, whose Student tails cover all of space.
quadrature <- function(f, ..., size = 2^18) {
  ranges <- rbind(...)
  n <- nrow(ranges)
  lattice <- function() (outer(seq_len(size), sqrt(c(2, 3, 5, 7))[seq_len(n)]) + rep(runif(n), each = size)) %% 1
  weigh <- function(points, log_proposal) {
    found <- suppressWarnings(do.call(f, unname(as.data.frame(points))))
    logs <- found[[1]] - log_proposal
    kept <- which(is.finite(logs) & logs > max(logs[is.finite(logs)]) - 40)
    list(points = points[kept, , drop = FALSE], values = lapply(found[-1], `[`, kept), weights = proportions(exp(logs[kept] - max(logs[kept]))))
  }
  refine <- function(part) {
    moments <- cov.wt(part$points, part$weights)
    z <- qt(lattice(), 2)
    weigh(sweep(z %*% chol(moments$cov), 2, moments$center, "+"), rowSums(dt(z, 2, log = TRUE)))
  }
  pilot <- refine(weigh(t(ranges[, 1] + t(lattice()) * (ranges[, 2] - ranges[, 1])), 0))
  replicate(8, refine(pilot), simplify = FALSE)
}

# Each chain of an array of draws gives five parts.
batches <- function(draws, names) {
  cuts <- expand.grid(batch = 1:5, chain = seq_len(dim(draws)[2]))
  size <- dim(draws)[1] %/% 5
  Map(function(batch, chain) {
    list(values = setNames(as.data.frame(draws[(batch - 1) * size + seq_len(size), chain, ]), names), weights = rep(1, size))
  }, cuts$batch, cuts$chain)
}

normal_answer <- function(sd) list(mean = c(0, 0, sd), quantiles = qnorm(probabilities, 0, sd), errors = c(0, 0, 0))
log_prior <- function(log_x, median, sd) dnorm(log_x, log(median), sd, log = TRUE)
sum_over <- function(items, f) Reduce(`+`, lapply(items, f))

# The models.

# The published likelihood of one pulse. `catchable(t)` is q times effort, summed over the gears.
one_pulse <- function(caught, mortality, numbers, catchable) {
  half <- exp(-mortality / 2)
  squares <- 0
  for (t in seq_along(caught)) {
    if (caught[t] > 0) squares <- squares + log(caught[t] / (catchable(t) * numbers * half))^2
    numbers <- (numbers * half - caught[t]) * half
  }
  ifelse(numbers > 0, -(sum(caught > 0) - 2) / 2 * log(squares), -Inf)
}

leslie <- function(log_q, log_rate) {
  q <- exp(log_q)
  fit <- one_pulse(data$leslie.catches, 0.0133, exp(log_rate) / q, function(t) q * data$leslie.effort[t])
  list(fit + dnorm(q, 1e-3, 5e-4, log = TRUE) + log_q, q_all = q, pulse_1 = exp(log_rate) / q)
}

hake <- function(log_n, industrial, artisanal) {
  rows <- read.csv(data_file("hake_2006.csv"))
  effort <- xtabs(effort ~ week + gear, rows)
  q <- exp(cbind(industrial, artisanal) - log_n)
  fit <- one_pulse(tapply(ifelse(rows$catch_kg > 0, 1000 * rows$catch_kg / rows$mean_weight_g, 0), rows$week, sum), 0.007, exp(log_n),
                   function(t) q[, 1] * effort[t, "industrial"] + q[, 2] * effort[t, "artisanal"])
  list(fit + log_prior(log(q[, 1]), 3e-4, 0.5) + log_prior(log(q[, 2]), 5e-5, 0.5), pulse_1 = exp(log_n), q_industrial = q[, 1], q_artisanal = q[, 2])
}

schaefer <- function(log_k, log_r, log_first) {
  stock <- exp(log_k + log_first)
  sums <- squares <- 0
  for (t in seq_along(data$skates.cpue)) {
    miss <- log(data$skates.cpue[t] / stock)
    sums <- sums + miss
    squares <- squares + miss^2
    stock <- stock * (1 + exp(log_r) * (1 - stock / exp(log_k))) - data$skates.catches[t]
  }
  list(-(t - 1) / 2 * log(squares - sums^2 / t) + log_prior(log_k, 8e4, 1) + log_prior(log_r, 0.3, 0.5) + log_prior(log_first, 0.3, 1),
       K = exp(log_k), r = exp(log_r), initial_depletion = exp(log_first))
}

growth <- function(log_k, log_third, log_sd) {
  l_inf <- exp(log_third) / (1 - exp(-3 * exp(log_k)))
  fit <- sum_over(1:30, function(i) dlnorm(data$growth.lengths[i], log(l_inf * (1 - exp(-exp(log_k) * ((i - 1) %% 5 + 1)))), exp(log_sd), TRUE))
  list(fit + log_prior(log(l_inf), 100, 0.7) + log_prior(log_k, 0.2, 1) + log_prior(log_sd, 0.1, 0.5), l_inf = l_inf, k = exp(log_k), sd = exp(log_sd))
}

recruits <- function(logit_h, log_r0, log_sd) {
  h <- 0.2 + 0.8 * plogis(logit_h)
  fit <- sum_over(1:25, function(i) {
    dlnorm(data$recruits.recruits[i], log_r0 + log(4 * h * spawners[i] / (1 - h + spawners[i] * (5 * h - 1))), exp(log_sd), TRUE)
  })
  list(fit + dlogis(logit_h, log = TRUE) + log_prior(log_r0, 1, 1) + log_prior(log_sd, 0.5, 0.5), steepness = h, R0 = exp(log_r0), sd = exp(log_sd))
}

cohorts <- function(lesser, greater) {
  fit <- sum_over(data$cohorts.lengths, function(x) log(0.45 * dnorm(x, lesser, 3) + 0.55 * dnorm(x, greater, 3)))
  list(fit + dnorm(lesser, 25, 10, TRUE) + dnorm(greater, 25, 10, TRUE), lesser = lesser, greater = greater)
}

# In these three, the effects are integrated out exactly.
vessels <- function(mean, log_tau, log_sd) {
  rates <- matrix(data$vessels.rates, 3)
  fit <- sum_over(colMeans(rates), function(y) dnorm(y, mean, sqrt(exp(2 * log_tau) + exp(2 * log_sd) / 3), TRUE)) -
    24 * log_sd - sum(scale(rates, scale = FALSE)^2) / 2 / exp(2 * log_sd)
  list(fit + dnorm(mean, 0, 2, TRUE) + dnorm(exp(log_tau), 0, 0.5, TRUE) + log_tau + log_prior(log_sd, 0.5, 0.5),
       mean = mean, vessel_sd = exp(log_tau), set_sd = exp(log_sd))
}

schools <- function(log_tau, mean) {
  fit <- sum_over(1:8, function(j) dnorm(c(28, 8, -3, 7, -1, 1, 18, 12)[j], mean, sqrt(exp(2 * log_tau) + c(15, 10, 16, 11, 9, 11, 10, 18)[j]^2), TRUE))
  list(fit + dnorm(mean, 0, 5, TRUE) + dcauchy(exp(log_tau), 0, 5, TRUE) + log_tau, x1 = log_tau, x2 = mean)
}

survey <- function(log_process, log_error, z) {
  fit <- level <- 0
  variance <- 1 - exp(2 * log_process)
  for (y in data$survey.index) {
    variance <- variance + exp(2 * log_process)
    total <- variance + exp(2 * log_error)
    fit <- fit + dnorm(y, level, sqrt(total), TRUE)
    level <- level + variance / total * (y - level)
    variance <- variance * exp(2 * log_error) / total
  }
  list(fit + log_prior(log_process, 0.2, 0.5) + log_prior(log_error, 0.2, 0.5) + dnorm(z, log = TRUE),
       process_sd = exp(log_process), error_sd = exp(log_error), "level[198]" = level + sqrt(variance) * z)
}

squid_model <- stan_model("squid")
by_stan <- function(caught, effort, starts, q_mean, start, shown) {
  fit <- rstan::sampling(squid_model, squid_data(caught, effort, starts, q_mean, q_mean / 2), chains = 4, iter = 62000, warmup = 2000,
                         seed = 1, refresh = 0, init = function() list(q = q_mean, q_pulse = q_mean * start),
                         control = list(metric = "dense_e", adapt_delta = 0.95))
  stopifnot(rstan::get_num_divergent(fit) == 0)
  names <- paste0("pulse_", shown)
  summarize(batches(as.array(fit, pars = c("q", sprintf("pulse[%d]", shown))), c("q_all", names)), names)
}

by_jags <- function() {
  caught <- data$jumps.catches
  shown <- c("final_n", "q", "sigma", "spell_sd")
  given <- list(n = length(caught), caught = caught, effort = data$jumps.effort, log_rate = log(caught / data$jumps.effort),
                half = exp(-0.0133 / 2), q_median = 2e-3, q_sd_log = 0.3)
  run <- run_jags("benchmarks/peers/robust.jags", given, list(q = 2e-3, log_q_numbers = 1.2), shown, 5000, 200000, 10)
  summarize(batches(array(run$draws[, shown], c(20000, 4, 4)), sub("^q$", "q_all", shown)))
}

two_modes <- function(x) 0.3 * pnorm(x, -6) + 0.7 * pnorm(x, 6)
squid <- read.csv(data_file("squid_1990.csv"))
answers <- list(
  # A normal prior on q leaves the pulses without a mean.
  leslie = summarize(quadrature(leslie, c(-12, -5), c(-1, 2)), "pulse_1"),
  "hake-2006" = summarize(quadrature(hake, c(20, 24), c(9, 15), c(8, 13))),
  skates = summarize(quadrature(schaefer, c(10, 14), c(-3, 0), c(-5, 0), size = 2^19)),
  growth = summarize(quadrature(growth, c(-5, 0), c(3, 4), c(-3, -1))),
  recruits = summarize(quadrature(recruits, c(-3, 9), c(-1, 1), c(-2, 0))),
  cohorts = summarize(quadrature(cohorts, c(15, 37), c(15, 37))),
  vessels = summarize(quadrature(vessels, c(-1, 1), c(-8, 1), c(-2, 0))),
  survey = summarize(quadrature(survey, c(-3, -1), c(-3, -1), c(-4, 4), size = 2^16)),
  "eight-schools" = summarize(quadrature(schools, c(-8, 4), c(-10, 20))),
  banana = summarize(quadrature(function(x, y) list(dnorm(x, log = TRUE) + dnorm(y, log = TRUE), x1 = x, x2 = x^2 + y / 2), c(-4, 4), c(-4, 4))),
  gaussian = list(x1 = normal_answer(1), x10 = normal_answer(10)),
  funnel = list(x1 = normal_answer(3)),
  "two-modes" = list(x1 = list(mean = c(2.4, 0, sqrt(37 - 2.4^2)), errors = c(0, 0, 0),
                               quantiles = sapply(probabilities, function(p) uniroot(function(x) two_modes(x) - p, c(-12, 12), tol = 1e-10)$root))),
  "squid-pulses" = by_stan(data$pulses.catches, data$pulses.effort, 1 + 15 * 0:6, 1e-3, c(1500, rep(400, 6)), c(1, 3, 7)),
  "squid-1990" = by_stan(squid$catch_kg / squid$mean_weight_kg, squid$effort, match(c("1990-01-31", "1990-03-08", "1990-04-05", "1990-05-08"), squid$date),
                         5e-4, c(3e9, 1.3e9, 3e8, 5e8), c(1, 3, 4)),
  "robust-jumps" = by_jags()
)

# The headers.

write_header <- function(name, about, lines) {
  writeLines(c("#pragma once", "", about, "", "#include <array>", "", "namespace shoal::targets::detail {", "", lines, "",
               "}  // namespace shoal::targets::detail"), file.path("include/shoal/targets", name))
}
listed <- function(values, digits = 6) paste0("{", paste(sprintf("%.*g", digits, values), collapse = ", "), "}")

write_header("data.hpp", "// Written by benchmarks/peers/answers.sh. The skates are from FIFD (2016), Table 5.1. All else is simulated.",
             sprintf("inline constexpr std::array<double, %d> %s%s;", lengths(data), sub(".", "_", names(data), fixed = TRUE), sapply(data, listed)))
rows <- unlist(lapply(names(answers), function(target) {
  sapply(names(answers[[target]]), function(name) {
    answer <- answers[[target]][[name]]
    sprintf('{"%s", "%s", %s, %s, %s}', target, name, listed(answer$quantiles), listed(answer$errors, 2), listed(answer$mean))
  })
}))
write_header("answers.hpp", "// Written by benchmarks/peers/answers.sh.", c(
  sprintf("inline constexpr std::array<double, 3> probabilities%s;", listed(probabilities)), "",
  "struct Answer {", "const char *target, *parameter;", "/// The errors are those of the probabilities.", "std::array<double, 3> quantiles, errors;",
  "/// The mean, its error and the standard deviation; zeros if there is no mean.", "std::array<double, 3> moments;", "};", "",
  sprintf("inline constexpr std::array<Answer, %d> answers{{%s}};", length(rows), paste(rows, collapse = ",\n"))
))
