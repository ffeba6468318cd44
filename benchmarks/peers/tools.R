# What the scripts that run Stan, JAGS and TMB share. They run from the top of the project.

work <- "build/peers"
dir.create(work, showWarnings = FALSE, recursive = TRUE)
# Host flags, with the alignment that Debian's build of rstan expects of memory that it frees.
flags <- "-O3 -march=native -DEIGEN_MAX_ALIGN_BYTES=16 -DEIGEN_MALLOC_ALREADY_ALIGNED=1 -w"
writeLines(paste(c("CXXFLAGS", "CXX14FLAGS", "CXX17FLAGS"), "=", flags), file.path(work, "Makevars"))
Sys.setenv(R_MAKEVARS_USER = normalizePath(file.path(work, "Makevars")))

say <- function(label, value) cat(sprintf("%-58s %s\n", label, paste(format(value, digits = 7, big.mark = ","), collapse = "  ")))
wall <- function(expression) system.time(expression)[["elapsed"]]
least_ess <- function(draws) min(posterior::summarise_draws(posterior::as_draws(draws), "ess_bulk")$ess_bulk)

bench <- function(...) {
  lines <- read.table(text = system2("build/release/bin/shoal-bench", c(...), stdout = TRUE))
  setNames(as.list(lines[[2]]), lines[[1]])
}

load_template <- function(name) {
  file.copy(sprintf("benchmarks/peers/%s.cpp", name), work, overwrite = TRUE, copy.date = TRUE)
  capture.output(TMB::compile(file.path(work, paste0(name, ".cpp")), flags = "-O3 -march=native -w", safebounds = FALSE))
  dyn.load(TMB::dynlib(file.path(work, name)))
}

fit_with_hessian <- function(model) {
  fit <- suppressWarnings(nlminb(model$par, model$fn, model$gr, control = list(iter.max = 1000, eval.max = 2000)))
  optimHess(fit$par, model$fn, model$gr)
  fit
}

# It is compiled once for each version of its file.
stan_model <- function(name) {
  file.copy(sprintf("benchmarks/peers/%s.stan", name), work, overwrite = TRUE, copy.date = TRUE)
  rstan::stan_model(file.path(work, paste0(name, ".stan")), boost_lib = "/usr/include", auto_write = TRUE)
}

run_jags <- function(file, data, inits, monitored, warmup, iterations, thin = 1) {
  inits <- lapply(1:4, function(chain) c(inits, .RNG.name = "base::Mersenne-Twister", .RNG.seed = chain))
  model <- rjags::jags.model(file, data, inits, n.chains = 4, n.adapt = 0, quiet = TRUE)
  seconds <- wall({
    rjags::adapt(model, warmup, end.adaptation = TRUE, progress.bar = "none")
    draws <- rjags::coda.samples(model, monitored, iterations, thin = thin, progress.bar = "none")
  })
  list(draws = as.matrix(draws), rate = least_ess(draws) / seconds, ess = least_ess(draws))
}

# For squid.stan and squid.jags. `starts` are the steps of the pulses.
squid_data <- function(caught, effort, starts, q_mean, q_sd) {
  half <- exp(-0.0133 / 2)
  arrived <- outer(seq_along(caught), starts, "-")
  taken <- outer(seq_along(caught), seq_along(caught), "-")
  list(n = length(caught), pulses = length(starts), decay = (arrived >= 0) * half^(2 * arrived), caught = caught,
       removed = drop(((taken > 0) * half^(2 * taken - 1)) %*% caught), effort = effort, half = half, q_mean = q_mean, q_sd = q_sd)
}

# The result and the draws of a run, and the wall time of the same run without files.
shoal <- function(preset, ...) {
  out <- file.path(work, "out")
  run <- function(more) {
    stopifnot(system2(file.path("build", preset, "bin/shoal"), c(..., "--threads 1", more), stdout = FALSE, stderr = FALSE) == 0)
  }
  unlink(out, recursive = TRUE)
  run(c("--out", out))
  draws <- if (file.size(file.path(out, "draws.csv")) > 0) read.csv(file.path(out, "draws.csv"))
  c(jsonlite::read_json(file.path(out, "result.json")), list(draws = draws, seconds = wall(run(NULL))))
}

# The smallest bulk ESS over these columns of draws.csv, as R's posterior package computes it.
ess_of <- function(fit, columns) least_ess(posterior::as_draws_df(fit$draws[c(".chain", ".iteration", columns)]))
