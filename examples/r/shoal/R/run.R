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

doubt <- function(code, message) {
  warning(warningCondition(message, code = code, class = "shoal_warning"))
}

described <- function(command) {
  .Call("describe_command", command, PACKAGE = "shoal")$keys
}

# The names of a vector put it in order where the key takes a few numbers, such
# as MEAN,SD, and make it a table where the key has a wildcard.
by_names <- function(value, key, schema) {
  if (!is.vector(value) || is.null(names(value))) {
    return(value)
  }
  path <- paste(key, collapse = ".")
  ends <- function(ending) endsWith(paste0(".", path), paste0(".", ending))
  word <- c(schema$value[ends(schema$key)], "")[1]
  if (grepl("^[A-Z_]+(,[A-Z_]+)+$", word)) {
    return(in_order(value, path, strsplit(tolower(word), ",")[[1]]))
  }
  tables <- sub("[.][^.]*$", "", grep(".", schema$key, fixed = TRUE,
                                      value = TRUE))
  if (is.list(value) || any(ends(tables))) {
    return(as.list(value))
  }
  if (length(value) > 1) {
    doubt("names_ignored", sprintf("`%s` is read in order, not by name", path))
  }
  value
}

in_order <- function(value, path, parts) {
  at <- match(parts, tolower(names(value)))
  if (length(value) == length(parts) && !anyNA(at)) {
    return(unname(value[at]))
  }
  problem <- sprintf("the names of `%s` should be %s", path,
                     paste(parts, collapse = " and "))
  if (any(at != seq_along(at), na.rm = TRUE)) fail("bad_input", problem)
  doubt("names_ignored", paste0(problem, "; they are read in that order"))
  unname(value)
}

flatten <- function(arguments, schema, key = character()) {
  if (sum(nzchar(names(arguments))) < length(arguments)) {
    fail("bad_input", "every setting needs a name; see help(\"shoal\")")
  }
  parts <- Map(function(name, value) {
    value <- by_names(value, c(key, name), schema)
    nested <- is.list(value) && !is.null(names(value)) &&
      !inherits(value, c("data.frame", "shoal_mse"))
    if (nested || is.null(value)) {
      return(flatten(value, schema, c(key, name)))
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
  setting$frame <- if (!study) TRUE
  setting$value <- sub("^file$", "data", paste(setting$key, collapse = "$"))
  setting
}

# Turns the document's error, warnings and verdict into conditions.
checked <- function(document, command) {
  if (document$exit %in% 1:2) {
    error <- document$result$error
    fail(error$code, error$message, remedy = error$remedy)
  }
  x <- shaped(document, command)
  doubts <- x$warnings
  for (i in which(!doubts$message %in% x$reasons$message)) {
    doubt(doubts$code[i], doubts$message[i])
  }
  if (!x$trustworthy) {
    fail(x$reasons$code, x$reasons$message, result = x,
         kind = "shoal_untrustworthy")
  }
  x
}

# Until R's generator is seeded or used, the seed is the program's own.
from_session <- function(arguments, schema) {
  if (is.null(arguments[["seed"]]) && exists(".Random.seed", globalenv())) {
    arguments$seed <- sample.int(.Machine$integer.max, 1)
  }
  if (is.null(arguments[["threads"]]) && "threads" %in% schema$key) {
    arguments$threads <- getOption("mc.cores")
  }
  arguments
}

run <- function(command, arguments, progress = FALSE) {
  schema <- frame_of(described(command), key = "", value = "")
  settings <- lapply(flatten(from_session(arguments, schema), schema),
                     as_setting)
  show <- if (is.function(progress)) progress else function(done) NULL
  if (isTRUE(progress)) {
    bar <- utils::txtProgressBar(style = 3, file = stderr())
    on.exit(close(bar))
    show <- function(done) utils::setTxtProgressBar(bar, done)
  }
  checked(.Call("run_command", command, settings, show, PACKAGE = "shoal"),
          command)
}
