# North Sea cod, from its Lowestoft files. The peers are given the weights that shoal estimates.

cod_data <- function(folder, fleets) {
  at_age <- function(name) t(as.matrix(read.table(file.path(folder, paste0(name, ".dat")), skip = 5)))
  lines <- readLines(file.path(folder, "survey.dat"))
  numbers_in <- function(line) scan(text = lines[line], quiet = TRUE)
  seen <- c(list(list(years = 1963:2014, time = 0.5, numbers = t(at_age("cn")))), lapply(grep("^IBTS", lines), function(top) {
    years <- numbers_in(top + 1)[1]:numbers_in(top + 1)[2]
    rows <- as.matrix(read.table(text = lines[top + 3 + seq_along(years)]))
    list(years = years, time = mean(numbers_in(top + 2)[3:4]), numbers = rows[, -1] / rows[, 1])
  }))
  each <- function(what) unlist(lapply(seen, what))
  weights <- sapply(fleets, function(fleet) c(unlist(fleet$age_weights), 0, 0)[1:6])
  counts <- lapply(seq_along(seen), function(f) {
    shares <- cbind(proportions(seen[[f]]$numbers, 1), 0, 0)[, 1:6]
    fleets[[f]]$sample_size * sweep(shares, 2, weights[, f], "*")
  })
  recent <- function(name) rowMeans(at_age(name)[, ncol(at_age(name)) - 0:4])
  classes <- each(function(x) ncol(x$numbers))
  samples <- each(function(x) length(x$years))
  catches <- colSums(at_age("cn") * at_age("cw"))
  list(ages = 6, years = 52, fleets = 3, samples = sum(samples), mortality = at_age("nm"), catch_weight = at_age("cw") / 1000, catches = catches,
       start = -cumsum(c(0, recent("nm")[-6])) - c(rep(0, 5), log(-expm1(-recent("nm")[6]))), matured = cumsum(c(0, recent("mo")[-6])),
       classes = classes, rises = pmin(classes - 1, 4), time = each(function(x) x$time),
       index_sd = c(1, sapply(fleets[-1], function(fleet) sqrt(log1p(fleet$cv^2)))), age_weight = weights,
       sample_year = each(function(x) x$years) - 1963, sample_fleet = rep(0:2, samples), last_sample = cumsum(samples),
       log_index = each(function(x) log(rowSums(x$numbers))), counts = do.call(rbind, counts),
       log_median = log(5000 * mean(catches) / mean(recent("cw"))))
}

cod <- function(folder) {
  ours <- shoal("release", "age", folder, "--draws 0 --peels 0")
  data <- cod_data(folder, ours$fleets)
  values <- unlist(ours$optimum$parameters)
  named <- function(stem, years = "") unname(values[grep(paste0("^", stem, "_(", paste(years, collapse = "|"), ")"), names(values))])
  best <- list(log_recruits = log(values[["initial_recruits"]]), rise = named("rise"), deviation = named("deviation", 1964:2015),
               decline = values[["initial_decline"]], cohort = named("deviation", 1958:1962), log_harvest = log(named("harvest")))
  start <- modifyList(lapply(best, function(x) 0 * x), list(log_recruits = data$log_median, log_harvest = rep(log(0.4), 52)))
  load_template("cod")
  model <- TMB::MakeADFun(data, start, DLL = "cod", silent = TRUE)
  fit <- fit_with_hessian(model)
  say("cod: objective by shoal, by TMB there, and TMB's optimum", format(c(ours$optimum$objective, model$fn(unlist(best)), fit$objective), nsmall = 4))
  seconds <- min(replicate(10, wall(fit_with_hessian(model))))
  say("cod: TMB's time for one start over shoal's default fit", round(seconds / bench("age --cod 1")$seconds_for_the_default_fit, 2))

  model <- stan_model("cod")
  stan <- sapply(c("diag_e", "dense_e"), function(metric) {
    fit <- suppressWarnings(rstan::sampling(model, data, chains = 4, iter = 2000, warmup = 1000, seed = 1, refresh = 0,
                                            control = list(metric = metric), init = function() best))
    c(rate = least_ess(as.array(fit, pars = names(best))) / sum(rstan::get_elapsed_time(fit)), last = exp(median(as.matrix(fit, "log_harvest[52]"))))
  })
  fit <- shoal("release", "age", folder, "--peels 0")
  rate <- ess_of(fit, names(values)) / fit$timing$sampling_s
  say("cod: ESS/s of Stan diag_e, Stan dense_e and shoal", round(c(stan["rate", ], rate), 1))
  say("cod: shoal over the better Stan", round(rate / max(stan["rate", ]), 1))
  say("cod: median harvest rate of 2014 by shoal and Stan", c(median(fit$draws$harvest_2014), stan["last", ]))
}
