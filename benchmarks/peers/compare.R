# Run by run.sh from the top of the project: the folder of reference data, then the comparisons wanted.

arguments <- commandArgs(trailingOnly = TRUE)
data_file <- function(name) file.path(arguments[1], name)
source("benchmarks/peers/tools.R")

squid <- function() {
  season <- read.csv(data_file("squid_1990.csv"))
  later <- c("1990-03-08", "1990-04-05", "1990-05-08")
  data <- squid_data(season$catch_kg / season$mean_weight_kg, season$effort, c(1, match(later, season$date)), 5e-4, 2.5e-4)
  start <- c(3e9, 1.3e9, 3e8, 5e8)

  model <- stan_model("squid")
  stan <- list()
  for (metric in c("diag_e", "dense_e")) {
    runs <- sapply(1:5, function(seed) {
      fit <- suppressWarnings(rstan::sampling(model, data, chains = 4, iter = 6000, warmup = 1000, seed = seed, refresh = 0,
                                              init = function() list(q = 4.6e-4, q_pulse = 4.6e-4 * start),
                                              control = list(metric = metric)))
      seconds <- sum(rstan::get_elapsed_time(fit))
      c(rate = least_ess(as.array(fit, pars = c("q", "pulse"))) / seconds, seconds = seconds, q = median(as.matrix(fit, "q")))
    })
    stan[[metric]] <- apply(runs, 1, median)
    say(paste("squid: Stan", metric, "ESS/s, median of 5 seeds"), round(stan[[metric]][["rate"]]))
  }
  best <- stan[[which.max(sapply(stan, `[[`, "rate"))]]
  jags <- run_jags("benchmarks/peers/squid.jags", c(data, zero = 0),
                   list(q = 4.6e-4, log_q_total = log(4.6e-4 * sum(start)), size = start / 1e9), c("q", "pulse"), 1000, 5000)
  say("squid: JAGS ESS/s", round(jags$rate))

  for (preset in c("release", "portable")) {
    runs <- sapply(1:5, function(seed) {
      fit <- shoal(preset, "depletion", data_file("squid_1990.csv"), "--mortality 0.0133 --q-prior 5e-4,2.5e-4",
                   "--pulses", paste(later, collapse = ","), "--draws 50000 --seed", seed)
      ess <- ess_of(fit, c(paste0("pulse_", 1:4), "q_all"))
      c(rate = ess / fit$timing$sampling_s, whole = ess / fit$seconds,
        agreement = ess / fit$areas[[1]]$posterior$sampler$min_ess_bulk, q = median(fit$draws$q_all))
    })
    ours <- apply(runs, 1, median)
    say(paste("squid: shoal", preset, "ESS/s, median of 5 seeds"), round(ours[["rate"]]))
    say("  over the better Stan; over JAGS", round(ours[["rate"]] / c(best[["rate"]], jags$rate)))
    say("  the whole command over the better Stan", round(ours[["whole"]] / best[["rate"]]))
    say("  largest relative difference of R's ESS from shoal's", max(abs(runs["agreement", ] - 1)))
  }
  say("squid: median q by shoal, Stan and JAGS", c(ours[["q"]], best[["q"]], median(jags$draws[, "q"])))
  fastest <- min(sapply(stan, `[[`, "seconds"))
  loop <- bench("loop")$seconds
  say("loop: seconds for 30,000 refits; for 20,000 Stan draws", round(c(loop, fastest), 2))
}

robust <- function() {
  season <- read.csv(data_file("squid_1990.csv"))
  caught <- season$catch_kg / season$mean_weight_kg
  data <- list(n = length(caught), caught = caught, effort = season$effort, log_rate = log(caught / season$effort),
               half = exp(-0.0133 / 2), q_median = 5e-4, q_sd_log = sqrt(log1p(0.25)))
  shown <- c("final_n", "sigma", "spell_sd", "spell_length", "shared_error")
  pulse <- c(NA, as.integer(season$date[-1] %in% c("1990-03-08", "1990-05-08")))
  jags <- run_jags("benchmarks/peers/robust.jags", data, list(q = 4e-4, log_q_numbers = 14.1, pulse = pulse),
                   c("q", shown), 300, 1500)
  fit <- shoal("release", "depletion", data_file("squid_1990.csv"), "--mortality 0.0133 --q-prior 5e-4,2.5e-4 --pulses auto")
  rate <- ess_of(fit, c("q_all", shown)) / fit$timing$sampling_s
  say("robust: JAGS ESS; its ESS/s", round(c(jags$ess, jags$rate), 2))
  say("robust: shoal ESS/s; over JAGS", round(c(rate, rate / jags$rate)))
  for (name in shown) say(paste("  median", name, "by shoal and JAGS"), c(median(fit$draws[[name]]), median(jags$draws[, name])))
}

swordfish <- function() {
  table <- read.csv(data_file("swordfish_south_atlantic.csv"))
  values <- as.matrix(table[startsWith(names(table), "index_")])
  seen <- which(!is.na(values), arr.ind = TRUE)
  q_median <- exp(colMeans(log(values), na.rm = TRUE)) / (5 * max(table$catch))
  data <- list(catch = table$catch, years = nrow(table), indices = ncol(values), observations = nrow(seen),
               step = seen[, 1], index = seen[, 2], log_index = log(values[seen]), q_median = q_median,
               se = as.matrix(table[sub("index_", "se_", colnames(values))])[seen])
  shared <- intersect(seen[, 1], which(table$catch > 0))
  data <- c(data, list(shares = length(shared), shared = shared, log_catch = log(table$catch[shared]), share = proportions(table$catch[shared])))
  shown <- c("K", "r", "msy", "b_over_bmsy")
  jags <- run_jags("benchmarks/peers/swordfish.jags", data,
                   list(K = 2e5, r = 0.3, process_precision = 200, log_p = rep(-0.2, nrow(table)), extra_precision = rep(50, ncol(values))),
                   c(shown, "process_sd"), 5000, 400000, 80)
  fit <- shoal("release", "production", data_file("swordfish_south_atlantic.csv"), "--model state-space --peels 0")
  rate <- ess_of(fit, names(fit$posterior$parameters)) / fit$timing$sampling_s
  say("swordfish: JAGS ESS; its ESS/s", round(c(jags$ess, jags$rate), 1))
  say("swordfish: shoal ESS/s; over JAGS", round(c(rate, rate / jags$rate)))
  for (name in shown) say(paste("  median", name, "by shoal and JAGS"), c(median(fit$draws[[name]]), median(jags$draws[, name])))
}

continuous <- function() {
  table <- read.csv(data_file("polacheck_albacore.csv"), comment.char = "#")
  load_template("continuous")
  k <- 8 * max(table$catch)
  on_grid <- function(values) approx(seq_along(values), values, seq(1, nrow(table) + 1, 1 / 16), rule = 2)$y
  q <- 2 * exp(mean(log(table$index))) / k
  start <- list(logs = log(c(k / 10, k, 2, q, 0.1, 0.3, 0.2, 0.1)), log_b = on_grid(log(table$index / q)),
                log_f = on_grid(log(table$catch * q / table$index)))
  fit_once <- function() {
    model <- TMB::MakeADFun(list(catches = table$catch, index = table$index), start, random = c("log_b", "log_f"),
                            DLL = "continuous", silent = TRUE)
    suppressWarnings(nlminb(model$par, model$fn, model$gr))
    TMB::sdreport(model)
  }
  report <- fit_once()
  seconds <- min(replicate(3, wall(fit_once())))
  ours <- shoal("release", "production", data_file("polacheck_albacore.csv"), "--model continuous --growth pella-tomlinson --draws 0 --peels 0")
  say("continuous: MSY by shoal and TMB", c(ours$optimum$msy, exp(report$par.fixed[[1]])))
  say("continuous: upper end of B/BMSY by shoal and TMB", c(ours$status$b_over_bmsy$upper, exp(report$value + 1.959964 * report$sd)))
  timing <- bench("continuous")
  say("continuous: TMB's time over shoal's, with one start and with four",
      round(seconds / c(timing$albacore_seconds_with_one_start, timing$albacore_seconds_with_four_starts), 1))
}

glmm <- function() {
  ours <- bench("glmm --csv", file.path(work, "sets.csv"))
  sets <- read.csv(file.path(work, "sets.csv"), colClasses = c(rep("factor", 4), "numeric"))
  loadNamespace("lme4")
  seconds <- wall(fit <- lme4::lmer(log(cpue + mean(cpue) / 10) ~ year + vessel + month + area + (1 | year:area) + (1 | year:month) + (1 | month:area),
                                    sets, control = lme4::lmerControl(calc.derivs = FALSE)))
  say("glmm: seconds for shoal and lmer; their ratio", round(c(ours$seconds, seconds, seconds / ours$seconds), 2))
  say("glmm: last index by shoal and lmer", c(ours$last_index, exp(lme4::fixef(fit)[["year14"]])))
  say("glmm: shoal's peak memory in MB", round(ours$peak_memory_mb))
}

age <- function() {
  example <- function(name) read.csv(sprintf("examples/data/toothfish_%s_simulated.csv", name), comment.char = "#")
  biology <- example("biology")
  years <- example("years")
  samples <- example("ages")
  seen <- !is.na(years$cpue_longline)
  data <- list(weight = biology$weight_kg / 1000, maturity = biology$maturity, catches = cbind(years$catch_longline, years$catch_trawl),
               cpue_year = which(seen) - 1, cpue = years$cpue_longline[seen], cpue_sd = sqrt(log1p(years$cv_longline[seen]^2)),
               new_gear = years$new_gear_longline[seen], sample_year = samples$year - years$year[1],
               sample_fleet = as.integer(samples$fleet == "trawl"), counts = samples$sample_size * proportions(as.matrix(samples[-(1:3)]), 1))
  load_template("age")
  start <- list(logs = log(c(0.6 * sum(data$catches), 0.184, 0.4, 8, 3, 3, 2, 4)), deviation = rep(0, nrow(years) - 1))
  model <- TMB::MakeADFun(data, start, DLL = "age", silent = TRUE)
  fit <- fit_with_hessian(model)
  seconds <- min(replicate(10, wall(fit_with_hessian(model))))
  ours <- shoal("release", "age --config examples/data/toothfish_simulated.toml --draws 0 --peels 0")$optimum
  values <- unlist(ours$parameters)
  say("age: objective by shoal, by TMB there, and TMB's optimum",
      format(c(ours$objective, model$fn(c(log(values[1:8]), values[-(1:8)])), fit$objective), nsmall = 6))
  say("age: SSB0 by shoal and TMB", c(values[["SSB0"]], exp(fit$par[[1]])))
  say("age: M by shoal and TMB", c(values[["M"]], exp(fit$par[[2]])))
  say("age: TMB's time for one start over shoal's default fit", round(seconds / bench("age --sets 0")$seconds_for_the_default_fit, 2))

  data <- c(data, list(ages = nrow(biology), years = nrow(years), n_cpue = sum(seen), n_samples = nrow(samples),
                       log_median = log(c(sum(data$catches), 0.184, 0.4, 8, 3, 3, 2, 4)),
                       log_sd = c(2, sqrt(log(c(1.04, 1.25))), rep(1, 5))))
  model <- stan_model("age")
  stan <- sapply(c("diag_e", "dense_e"), function(metric) {
    fit <- suppressWarnings(rstan::sampling(model, data, chains = 4, iter = 3500, warmup = 1000, seed = 1, refresh = 0, control = list(metric = metric),
                                            init = function() list(logs = log(values[1:8]), deviation = values[-(1:8)])))
    c(rate = least_ess(as.array(fit, pars = c("logs", "deviation"))) / sum(rstan::get_elapsed_time(fit)), ssb0 = exp(median(as.matrix(fit, "logs[1]"))))
  })
  fit <- shoal("release", "age --config examples/data/toothfish_simulated.toml --peels 0")
  rate <- ess_of(fit, names(values)) / fit$timing$sampling_s
  say("age: ESS/s of Stan diag_e, Stan dense_e and shoal", round(c(stan["rate", ], rate)))
  say("age: shoal over the better Stan", round(rate / max(stan["rate", ]), 1))
  say("age: median SSB0 by shoal and Stan", c(median(fit$draws$SSB0), stan["ssb0", ]))
}

source("benchmarks/peers/own.R")
source("benchmarks/peers/cod.R")
comparisons <- list(own = own, squid = squid, robust = robust, swordfish = swordfish, continuous = continuous, glmm = glmm, age = age,
                    cod = function() cod(data_file("cod")))
for (name in if (length(arguments) > 1) match.arg(arguments[-1], names(comparisons), TRUE) else names(comparisons)) comparisons[[name]]()
