# A function for each command.

assess_depletion <- function(data, mortality = NULL, pulses = NULL,
                             q_prior = NULL, ..., progress = interactive()) {
  run("depletion", list(file = data, mortality = mortality, pulses = pulses,
                        q_prior = q_prior, ...), progress)
}

assess_production <- function(data, model = NULL, initial = NULL,
                              priors = NULL, ..., progress = interactive()) {
  run("production", list(file = data, model = model, initial = initial,
                         priors = priors, ...), progress)
}

assess_age <- function(data, biology = NULL, compositions = NULL,
                       mortality = NULL, ..., progress = interactive()) {
  run("age", list(file = data, biology = biology, compositions = compositions,
                  mortality = mortality, ...), progress)
}

standardize <- function(data, method = NULL, terms = NULL, ...) {
  run("standardize", list(file = data, method = method, terms = terms, ...))
}

mse <- function(operating_model, procedures, ..., progress = interactive()) {
  run("mse", list(operating_model = operating_model, procedures = procedures,
                  ...), progress)
}

# The keys by which a rule learns of an assessment.
told_of <- function(assessment, rule) {
  if (!inherits(assessment, "shoal_assessment") ||
        is.null(assessment[["status"]])) {
    fail("bad_input", paste("`assessment` must be a trustworthy result of",
                            "assess_production or assess_age"))
  }
  later <- rule == "ices" && !is.null(assessment[["advice_status"]])
  status <- assessment[[if (later) "advice_status" else "status"]]
  # This column tells the rule that F40% stands in for FMSY.
  if (!is.null(assessment$result$optimum[["ssb_f40_t"]])) {
    status$ssb_f40_t <- status$bmsy
  }
  list(
    year = if (rule != "omp") assessment$last_year + later,
    ssb_ratio = if (rule == "ssb-threshold") assessment[["ssb_ratio"]],
    assessment = if (rule %in% c("ices", "msy", "fmsy", "hockey-stick")) status
  )
}

tac <- function(data = NULL, rule = "omp", ..., assessment = NULL) {
  given <- list(file = data, rule = rule, ...)
  told <- if (!is.null(assessment)) told_of(assessment, tolower(rule))
  run("tac", c(given, told[!names(told) %in% names(given)]))
}

run_command <- function(command, data = NULL, ...) {
  run(command, list(file = data, ...))
}

sizes <- function(data, ...) run_command("sizes", data, ...)
survey_biomass <- function(data, ...) run_command("survey", data, ...)
footprint <- function(data, ...) run_command("footprint", data, ...)
bycatch <- function(data, ...) run_command("bycatch", data, ...)
vessel_units <- function(data, ...) run_command("vessel-units", data, ...)
growth <- function(data, ...) run_command("growth", data, ...)
maturity <- function(data, ...) run_command("maturity", data, ...)

benchmark_kernels <- function(..., progress = interactive()) {
  run("benchmark", list(...), progress)
}

sample_target <- function(target, ..., progress = interactive()) {
  run("sample", list(target = target, ...), progress)
}

report <- function(x, file = "report.html") {
  if (is.null(x$files$report.html)) fail("bad_input", "`x` has no report")
  writeLines(x$files$report.html, file, sep = "", useBytes = TRUE)
  invisible(file)
}

keys <- function(command) {
  frame_of(described(command), key = "", meaning = "", default = "", unit = "",
           when = "")
}

# For the help page of keys, which is made as it is shown.
keys_as_rd <- function() {
  sections <- lapply(.Call("command_names", PACKAGE = "shoal"), function(name) {
    k <- keys(name)
    words <- paste0(k$meaning, ".", sub("(.+)", " Default: \\1.", k$default),
                    sub("(.+)", " Only \\1.", k$when))
    words <- gsub("([%{}])", "\\\\\\1", words)
    words <- gsub("`([^`]*)`", "\\\\code{\\1}", words)
    c(sprintf("\\subsection{%s}{\\describe{", name),
      sprintf("\\item{\\code{%s}}{%s}", k$key, words), "}}")
  })
  paste(unlist(sections), collapse = "\n")
}
