# Arguments go to the library as text, under the keys of a configuration, and
# data frames as CSV.

as_text <- function(values) {
  exact <- is.double(values) && !is.object(values)
  text <- if (exact) sprintf("%.17g", values) else as.character(values)
  if (is.logical(values)) text <- tolower(text)
  text[is.na(values)] <- "NA"
  enc2utf8(text)
}

as_csv <- function(frame) {
  quoted <- function(x) sprintf("\"%s\"", gsub("\"", "\"\"", as_text(x)))
  header <- paste(quoted(names(frame)), collapse = ",")
  rows <- do.call(paste, c(unname(lapply(frame, quoted)), sep = ","))
  paste(c(header, rows), collapse = "\n")
}

fail <- function(code, message, ..., kind = "shoal_input_error") {
  stop(errorCondition(paste(message, collapse = "\n"), code = code, ...,
                      class = c(kind, "shoal_error")))
}

flatten <- function(arguments, key = character()) {
  if (sum(nzchar(names(arguments))) < length(arguments)) {
    fail("bad_input", "every setting needs a name; see help(\"shoal\")")
  }
  parts <- Map(function(name, value) {
    nested <- is.list(value) && !is.null(names(value)) &&
      !inherits(value, c("data.frame", "shoal_mse"))
    if (nested || is.null(value)) {
      return(flatten(value, c(key, name)))
    }
    list(list(key = c(key, name), value = value))
  }, names(arguments), arguments)
  unlist(unname(parts), recursive = FALSE)
}

as_setting <- function(setting) {
  value <- setting$value
  study <- inherits(value, "shoal_mse")
  if (!study && !is.data.frame(value)) {
    setting$value <- paste(unlist(lapply(value, as_text)), collapse = ",")
    return(setting)
  }
  setting$table <- if (study) value$files$result.json else as_csv(value)
  setting$value <- sub("^file$", "data", paste(setting$key, collapse = "$"))
  setting
}

# Turns the document's error, warnings and verdict into conditions.
checked <- function(document, command) {
  if (document$exit %in% 1:2) {
    fail(document$result$error$code, document$result$error$message)
  }
  x <- shaped(document, command)
  doubts <- x$warnings
  for (i in which(!doubts$message %in% x$reasons$message)) {
    warning(warningCondition(doubts$message[i], code = doubts$code[i],
                             class = "shoal_warning"))
  }
  if (!x$trustworthy) {
    fail(x$reasons$code, x$reasons$message, result = x,
         kind = "shoal_untrustworthy")
  }
  x
}

run <- function(command, arguments, progress = FALSE) {
  settings <- lapply(flatten(arguments), as_setting)
  show <- if (is.function(progress)) progress else function(done) NULL
  if (isTRUE(progress)) {
    bar <- utils::txtProgressBar(style = 3, file = stderr())
    on.exit(close(bar))
    show <- function(done) utils::setTxtProgressBar(bar, done)
  }
  checked(.Call("run_command", command, settings, show, PACKAGE = "shoal"),
          command)
}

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

assess_age <- function(data, biology, compositions = NULL, mortality = NULL,
                       ..., progress = interactive()) {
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
  list(
    year = if (rule != "omp") assessment$last_year + later,
    ssb_ratio = if (rule == "ssb-threshold") assessment[["ssb_ratio"]],
    assessment = if (rule %in% c("ices", "msy", "fmsy", "hockey-stick")) {
      assessment[[if (later) "advice_status" else "status"]]
    }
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

report <- function(x, file = "report.html") {
  if (is.null(x$files$report.html)) fail("bad_input", "`x` has no report")
  writeLines(x$files$report.html, file, sep = "", useBytes = TRUE)
  invisible(file)
}

keys <- function(command) {
  rows <- .Call("describe_command", command, PACKAGE = "shoal")$keys
  frame_of(rows, key = "", meaning = "", default = "")
}
