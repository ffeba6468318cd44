# The generics that R's model objects have.

# nolint start: object_name_linter. It is a method of the posterior package.
as_draws.shoal_assessment <- function(x, ...) {
  if (is.null(x[["draws"]])) fail("bad_input", "this result has no draws")
  posterior::as_draws_array(x$draws)
}
# nolint end

coef.shoal_assessment <- function(object, ...) {
  e <- object$estimates
  structure(ifelse(is.na(e$median), e$optimum, e$median), names = e$quantity)
}

# Each catch of a season, or value of an index, beside what the model expects.
compared <- function(x) {
  of_area <- function(area) {
    s <- area$series
    expected <- c(s[["fitted_catch_n"]]["median"], s["expected_catch_n"])
    list(name = area$name, year = s$time,
         observed = Reduce(`+`, lapply(s$gears, `[[`, "catch_n")),
         expected = Find(length, expected))
  }
  all <- c(lapply(x$result[["areas"]], of_area), x$result[["indices"]])
  all <- Filter(function(s) length(s$expected) > 0, all)
  frames <- lapply(all, function(s) {
    numbers <- function(v) vapply(v, function(one) c(one, NA_real_)[1], 0)
    data.frame(name = paste(s$name, s$year), observed = numbers(s$observed),
               expected = numbers(s$expected))
  })
  if (length(frames) == 0) fail("bad_input", "this result has no fitted series")
  frame <- do.call(rbind, frames)
  frame[which(frame$observed >= 0 & frame$expected > 0), ]
}

fitted.shoal_assessment <- function(object, ...) {
  frame <- compared(object)
  structure(frame$expected, names = frame$name)
}

residuals.shoal_assessment <- function(object, type = c("response", "log"),
                                       ...) {
  frame <- compared(object)
  scale <- if (match.arg(type) == "log") log else identity
  structure(scale(frame$observed) - scale(frame$expected), names = frame$name)
}
