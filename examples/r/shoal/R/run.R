# Arguments go to the library as text, under the keys of a configuration, and data frames as CSV.

as_text <- function(values) {
  text <- if (is.double(values) && !is.object(values)) sprintf("%.17g", values) else as.character(values)
  enc2utf8(ifelse(is.na(values), "NA", if (is.logical(values)) tolower(text) else text))
}

as_csv <- function(frame) {
  quoted <- function(text) paste0("\"", gsub("\"", "\"\"", text, fixed = TRUE), "\"")
  rows <- do.call(paste, c(unname(lapply(frame, function(column) quoted(as_text(column)))), sep = ","))
  paste(c(paste(quoted(enc2utf8(names(frame))), collapse = ","), rows[seq_len(nrow(frame))]), collapse = "\n")
}

flatten <- function(arguments, key = character()) {
  if (length(arguments) > 0 && (is.null(names(arguments)) || !all(nzchar(names(arguments))))) {
    fail("bad_input", "every setting needs a name; see help(\"shoal\")")
  }
  parts <- Map(function(name, value) {
    nested <- is.list(value) && !is.data.frame(value) && !is.null(names(value))
    if (nested || is.null(value)) flatten(value, c(key, name)) else list(list(key = c(key, name), value = value))
  }, names(arguments), arguments)
  unlist(unname(parts), recursive = FALSE)
}

fail <- function(code, message, ...) {
  kind <- if (identical(code, "bad_input")) "shoal_input_error" else "shoal_untrustworthy"
  message <- sub("give (--\\S+|the FILE), or set (\\S+) in a --config file", "give `\\2`", message)
  stop(errorCondition(paste(message, collapse = "\n"), code = code, ..., class = c(kind, "shoal_error")))
}

run <- function(command, arguments, progress = FALSE, assessment = list()) {
  settings <- flatten(arguments)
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
  show <- progress
  if (!is.function(progress)) {
    bar <- if (isTRUE(progress)) utils::txtProgressBar(style = 3, file = stderr())
    on.exit(if (!is.null(bar)) close(bar))
    show <- function(done) if (!is.null(bar)) utils::setTxtProgressBar(bar, done)
  }
  result <- .Call(shoal_run, command, as.list(settings), tables, show, assessment) # nolint: object_usage_linter.
  if (!is.null(result[["error"]])) fail(result$error$code, result$error$message)

  doubts <- result$warnings[!result$warnings$message %in% result$reasons$message, ]
  for (i in seq_len(nrow(doubts))) {
    warning(warningCondition(doubts$message[i], code = doubts$code[i], class = "shoal_warning"))
  }
  class(result) <- c(paste0("shoal_", command), if (command != "tac") "shoal_assessment")
  if (isFALSE(result$trustworthy)) fail(result$reasons$code, result$reasons$message, result = result)
  result
}

assess_depletion <- function(data, mortality = NULL, pulses = NULL, q_prior = NULL, ...,
                             progress = interactive()) {
  run("depletion", list(file = data, mortality = mortality, pulses = pulses, q_prior = q_prior, ...), progress)
}

assess_production <- function(data, model = NULL, initial = NULL, priors = NULL, ...,
                              progress = interactive()) {
  run("production", list(file = data, model = model, initial = initial, priors = priors, ...), progress)
}

assess_age <- function(data, biology, compositions = NULL, mortality = NULL, ..., progress = interactive()) {
  tables <- list(file = data, biology = biology, compositions = compositions)
  run("age", c(tables, list(mortality = mortality, ...)), progress)
}

tac <- function(data = NULL, rule = "omp", ..., assessment = NULL) {
  if (!is.null(assessment) && (!inherits(assessment, "shoal_assessment") || is.null(assessment[["status"]]))) {
    fail("bad_input", "`assessment` must be a trustworthy result of assess_production or assess_age")
  }
  run("tac", list(file = data, rule = rule, ...), assessment = as.list(unclass(assessment)))
}
