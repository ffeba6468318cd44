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

fail <- function(code, message, ...) {
  bad_input <- identical(code, "bad_input")
  kind <- if (bad_input) "shoal_input_error" else "shoal_untrustworthy"
  flag <- "give (--\\S+|the FILE), or set (\\S+) in a --config file"
  message <- paste(sub(flag, "give `\\2`", message), collapse = "\n")
  stop(errorCondition(message, code = code, ...,
                      class = c(kind, "shoal_error")))
}

flatten <- function(arguments, key = character()) {
  if (sum(nzchar(names(arguments))) < length(arguments)) {
    fail("bad_input", "every setting needs a name; see help(\"shoal\")")
  }
  parts <- Map(function(name, value) {
    nested <- is.list(value) && !is.data.frame(value) && !is.null(names(value))
    if (nested || is.null(value)) {
      return(flatten(value, c(key, name)))
    }
    list(list(key = c(key, name), value = value))
  }, names(arguments), arguments)
  unlist(unname(parts), recursive = FALSE)
}

# Turns the library's errors, warnings and verdict into conditions.
checked <- function(result, command) {
  if (!is.null(result[["error"]])) fail(result$error$code, result$error$message)
  doubts <- result$warnings
  for (i in which(!doubts$message %in% result$reasons$message)) {
    warning(warningCondition(doubts$message[i], code = doubts$code[i],
                             class = "shoal_warning"))
  }
  class(result) <- c(paste0("shoal_", command),
                     if (command != "tac") "shoal_assessment")
  if (isFALSE(result$trustworthy)) {
    fail(result$reasons$code, result$reasons$message, result = result)
  }
  result
}

run <- function(command, arguments, progress = FALSE, assessment = list()) {
  settings <- as.list(flatten(arguments))
  tables <- list()
  for (i in seq_along(settings)) {
    value <- settings[[i]]$value
    if (is.data.frame(value)) {
      name <- sub("^file$", "data", paste(settings[[i]]$key, collapse = "$"))
      tables[[name]] <- as_csv(value)
      value <- name
    }
    settings[[i]]$value <- paste(unlist(lapply(value, as_text)), collapse = ",")
  }
  show <- if (is.function(progress)) progress else function(done) NULL
  if (isTRUE(progress)) {
    bar <- utils::txtProgressBar(style = 3, file = stderr())
    on.exit(close(bar))
    show <- function(done) utils::setTxtProgressBar(bar, done)
  }
  result <- .Call("shoal_run", command, settings, tables, show, assessment,
                  PACKAGE = "shoal")
  checked(result, command)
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

tac <- function(data = NULL, rule = "omp", ..., assessment = NULL) {
  usable <- inherits(assessment, "shoal_assessment") &&
    !is.null(assessment[["status"]])
  if (!is.null(assessment) && !usable) {
    fail("bad_input", paste("`assessment` must be a trustworthy result of",
                            "assess_production or assess_age"))
  }
  run("tac", list(file = data, rule = rule, ...),
      assessment = as.list(unclass(assessment)))
}
