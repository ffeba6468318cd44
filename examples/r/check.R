# Run by run.sh from the top of the project. The season is simulated.

work <- "build/r"
dir.create(work, showWarnings = FALSE, recursive = TRUE)
includes <- paste0("-I", shQuote(normalizePath("include")), " -I/usr/include/eigen3 -w")

set.seed(1)
effort <- rep(16, 60)
pulses <- c(1L, 30L)
caught <- numeric(60)
numbers <- 1e9
for (day in 1:60) {
  if (day == 30) numbers <- numbers + 5e8
  caught[day] <- 1.5e-3 * effort[day] * numbers * exp(-0.0133 / 2 + rnorm(1, 0, 0.1))
  numbers <- numbers * exp(-0.0133) - caught[day] * exp(-0.0133 / 2)
}

Sys.setenv(PKG_CPPFLAGS = includes)
Rcpp::sourceCpp("examples/r/from_rcpp.cpp")
fit <- assess(caught, effort, pulses)
stopifnot(abs(fit$values / c(1e9, 5e8, 1.5e-3) - 1) < 0.2)
stopifnot(grepl("outside the season", tryCatch(assess(caught, effort, c(1L, 99L)), error = conditionMessage)))
cat("Rcpp: pulses and q", format(fit$values, digits = 4), "\n")

stopifnot(file.copy("examples/r/in_tmb.cpp", work, overwrite = TRUE))
# The system's Eigen must come before the older one in RcppEigen, so its path goes with the compiler's name.
stopifnot(TMB::compile(file.path(work, "in_tmb.cpp"), flags = paste("-O1", includes),
                       CXX = "g++ -std=c++17 -I/usr/include/eigen3") == 0)
dyn.load(TMB::dynlib(file.path(work, "in_tmb")))
values <- c(1.4e9, 6e8, 1e-3)
model <- TMB::MakeADFun(list(caught = caught, effort = effort, pulses = pulses), list(log_values = log(values)),
                        DLL = "in_tmb", silent = TRUE)
difference <- max(abs(model$gr() / (values * gradient(caught, effort, pulses, values)) - 1))
stopifnot(difference < 1e-10, abs(model$fn(log(fit$values)) - fit$objective) < 1e-8)
cat("TMB: its gradient differs from the library's by", format(difference, digits = 2), "\n")
