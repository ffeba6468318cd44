# The models of examples/models beside TMB and Stan. compare.R reads this file.

# For a table: the data of both peers, their start, and shoal's names of the quantities that they show.
own_setups <- list(
  delay_difference = function(table) {
    list(data = list(n = nrow(table), catches = table$catch, cpue = table[[3]]),
         start = list(x = c(log(c(6e4, 0.5)), 0, qlogis(0.8), log(c(0.4, 1e-5, 0.15))), u = rep(0, nrow(table))),
         shown = c("unfished", "first_depletion", "steepness", "survival_and_growth", "recruitment_sd", "q", "cpue_sd", "biomass"))
  },
  delury = function(table) {
    season <- as.integer(factor(table$season))
    list(data = list(n = nrow(table), seasons = max(season), season = season, catches = table$catch_n, effort = table$effort,
                     to_come = ave(table$catch_n, season, FUN = function(x) rev(cumsum(rev(x))))),
         start = list(x = log(c(1e-3, 0.5, 1e4, 1, 20)), u = matrix(log(c(1e-3, 1e4)), max(season), 2, byrow = TRUE)),
         shown = c("usual_q", "q_sd", "usual_escapement", "escapement_sd", "size", "escapement"))
  },
  counts = function(table) {
    year <- table$year - table$year[1] + 1
    list(data = list(n = nrow(table), years = max(year), year = year, counts = table$count),
         start = list(x = c(3, 0, 0, log(10)), u = rep(3, max(year))), shown = c("mean", "rho", "sd", "size", "abundance"))
  }
)

fit_by_tmb <- function(name, setup) {
  model <- TMB::MakeADFun(setup$data, setup$start, random = "u", DLL = name, silent = TRUE)
  suppressWarnings(nlminb(model$par, model$fn, model$gr))
  TMB::sdreport(model)
}

# The best rate among both forms of the effects, and for small models both metrics.
fit_by_stan <- function(model, setup, is_large) {
  forms <- expand.grid(centered = 0:1, metric = c("diag_e", if (!is_large) "dense_e"), stringsAsFactors = FALSE)
  runs <- lapply(seq_len(nrow(forms)), function(i) {
    if (is_large && forms$centered[i] == 0) return(list(rate = 0)) # its trees are the deepest, and it takes an hour
    fit <- suppressWarnings(rstan::sampling(model, c(setup$data, centered = forms$centered[i]), chains = 4, iter = if (is_large) 1500 else 2500,
                                            warmup = if (is_large) 500 else 1000, seed = 1, refresh = 0, control = list(metric = forms$metric[i]),
                                            init = setup$init))
    list(rate = least_ess(as.array(fit, pars = c("shown", "u"))) / sum(rstan::get_elapsed_time(fit)), draws = as.array(fit, pars = "shown"))
  })
  runs[[which.max(sapply(runs, `[[`, "rate"))]]
}

compare_own <- function(name, file, stan) {
  setup <- own_setups[[name]](read.csv(file, comment.char = "#"))
  setup$init <- if (name == "delay_difference") function() list(unfished = 6e4, q = 1e-5, s = 0.8) else "random"
  if (name == "delury") setup$init <- function() list(p = exp(setup$start$x))
  label <- function(words) sprintf("%s, %d effects: %s", name, length(setup$start$u), words)
  is_large <- length(setup$start$u) > 200
  out <- file.path(work, "out")
  unlink(out, recursive = TRUE)
  timing <- unlist(bench("own --model", name, "--csv", file, "--seeds", if (is_large) 1 else 3, "--out", out))
  ours <- jsonlite::read_json(file.path(out, "result.json"), simplifyVector = TRUE)$quantities[setup$shown]
  last <- function(figure) sapply(ours, function(q) tail(q[[figure]], 1))

  report <- fit_by_tmb(name, setup)
  say(label("largest gap from TMB's optimum; from its errors"),
      signif(c(max(abs(last("optimum") / report$value - 1)), max(abs(last("standard_error") / report$sd - 1))), 2))
  say(label("TMB's time over shoal's"), round(min(replicate(3, wall(fit_by_tmb(name, setup)))) / timing[["optimum_seconds"]], 1))

  best <- fit_by_stan(stan, setup, is_large)
  theirs <- apply(best$draws, 3, quantile, c(0.025, 0.5, 0.975))
  gaps <- abs(rbind(last("q025"), last("median"), last("q975")) - theirs) / rep(theirs[3, ] - theirs[1, ], each = 3)
  say(label("largest gap from Stan's medians; ends, in interval widths"), signif(c(max(gaps[2, ]), max(gaps[-2, ])), 2))
  rate <- median(timing[startsWith(names(timing), "ess_per_second")])
  say(label("ESS/s of shoal and the best Stan; their ratio"), round(c(rate, best$rate, rate / best$rate), 1))
}

own <- function() {
  simulated <- function(name, size) {
    file <- file.path(work, sprintf("%s_%d.csv", name, size))
    system2("build/release/bin/make_models", c(name, size), stdout = file)
    file
  }
  files <- list(counts = c(simulated("counts", 30), simulated("counts", 1000)), delury = c(simulated("delury", 15), simulated("delury", 500)),
                delay_difference = "examples/data/skates.csv")
  for (name in names(files)) {
    unlink(file.path(work, paste0(name, c(".o", ".so"))))
    ours <- wall(system2("g++", c("-std=c++17 -O3 -march=native -w -DSHOAL_COMPILED -Iinclude -I/usr/include/eigen3 -c -o", file.path(work, "own.o"),
                                  sprintf("examples/models/%s.cpp", name))))
    say(paste0(name, ": compile time over TMB's"), round(ours / wall(load_template(name)), 2))
    stan <- stan_model(name)
    for (file in files[[name]]) compare_own(name, file, stan)
  }
}
