amount <- function(value) format(signif(value, 5), big.mark = ",", trim = TRUE)

# Nothing, if the result has no such quantity.
headline <- function(x, quantity, label) {
  wanted <- x$estimates$quantity %in% c(quantity, paste0("total.", quantity))
  row <- x$estimates[wanted, ]
  if (anyNA(row$median)) {
    return(sprintf("%s is %s at the optimum.", label, amount(row$optimum)))
  }
  sprintf("%s is %s (95%% interval %s to %s).", label, amount(row$median),
          amount(row$q025), amount(row$q975))
}

season_answers <- function(x) {
  last <- x[["last_safe_time"]]
  c(
    headline(x, "escapement_t", "Escapement in tonnes"),
    headline(x, "abundance_n", "The number of animals at the start"),
    sprintf("The risk of less than %s t is %.1f%%.", amount(x$limit_t),
            100 * x[["risk"]]),
    if (anyNA(last)) {
      "The risk is already above the acceptable one."
    } else {
      sprintf("The last step of fishing within the acceptable risk is %s.",
              last)
    }
  )
}

# Nothing, but for a production model.
with_model_error <- function(x, quantity, label) {
  s <- x$result[["status_with_model_error"]][[quantity]]
  if (!is.null(s)) {
    sprintf("With model error, %s in %d is %s (95%% interval %s to %s).", label,
            x$last_year, amount(s$estimate), amount(s$lower), amount(s$upper))
  }
}

answers <- function(x) {
  if (!x$trustworthy) {
    return(c("This result is NOT trustworthy:", x$reasons$message))
  }
  if (inherits(x, "shoal_sample")) {
    return("The draws have converged.")
  }
  if (inherits(x, "shoal_depletion")) {
    return(season_answers(x))
  }
  advice <- x[["advice"]]
  c(
    with_model_error(x, "b_over_bmsy", "B/BMSY"),
    with_model_error(x, "f_over_fmsy", "F/FMSY"),
    if (!is.null(advice)) {
      sprintf("The recommended TAC for %d is %s.", advice$year,
              amount(x$result$advice$recommended))
    },
    headline(x, "msy", "MSY"),
    headline(x, "b_over_bmsy", paste("The model's B/BMSY in", x$last_year)),
    headline(x, "f_over_fmsy", paste("The model's F/FMSY in", x$last_year)),
    headline(x, "depletion", paste("SSB/SSB0 in", x$last_year)),
    headline(x, "ssb_over_ssb_f40", "SSB over that at F40%"),
    headline(x, "f_over_f40", "F over F40%"),
    headline(x, "msy_t", "MSY in tonnes"),
    if (!is.null(advice)) {
      sprintf("The ICES rule gives %s for %d.", amount(advice$tac), advice$year)
    }
  )
}

print.shoal_assessment <- function(x, ...) {
  writeLines(c(paste0("Data: ", x$data, "."), answers(x)))
  invisible(x)
}

summary.shoal_assessment <- function(object, ...) {
  estimates <- object$estimates
  yearly <- grepl("^(deviation|harvest|state)_[0-9]+$", estimates$quantity)
  table <- object[["decision_table"]]
  if (!is.null(table)) table <- table[table$year == max(table$year), ]
  structure(class = "summary.shoal_assessment", list(
    answers = answers(object), estimates = estimates[!yearly, ],
    decision_table = table, checks = object[["checks"]],
    warnings = object$warnings
  ))
}

print.summary.shoal_assessment <- function(x, ...) {
  writeLines(x$answers)
  rounded <- function(x) if (is.double(x)) vapply(x, amount, "") else x
  for (name in c("estimates", "decision_table", "checks")) {
    if (NROW(x[[name]]) == 0) next
    cat("\n")
    print(as.data.frame(lapply(x[[name]], rounded)), row.names = FALSE)
  }
  writeLines(sprintf("Warning: %s", x$warnings$message))
  invisible(x)
}

plot.shoal_assessment <- function(x, which = names(x$series), ...) {
  if (length(x$series) == 0) stop("this result has no series; see its summary")
  which <- match.arg(which, names(x$series), several.ok = TRUE)
  before <- graphics::par(mfrow = c(length(which), 1), mar = c(3, 4.5, 1, 1))
  on.exit(graphics::par(before))
  for (name in which) {
    series <- x$series[[name]]
    steps <- series$date
    if (is.character(steps)) steps <- seq_along(steps)
    line <- if (is.null(series$median)) series$optimum else series$median
    own <- utils::modifyList(list(
      ylim = range(0, line, series$q975), xlab = "", ylab = name, type = "l",
      col = "#08519c", lwd = 2
    ), list(...))
    frame <- utils::modifyList(own, list(type = "n"))
    do.call(graphics::plot, c(list(steps, line), frame))
    if (!is.null(series$q025)) {
      graphics::polygon(c(steps, rev(steps)), c(series$q025, rev(series$q975)),
                        col = "#c6dbef", border = NA)
    }
    style <- own[names(own) %in% c("type", "col", "lwd", "lty", "pch")]
    do.call(graphics::lines, c(list(steps, line), style))
  }
  invisible(x)
}

print.shoal_tac <- function(x, ...) {
  cat(sprintf("The TAC for %d is %s by the rule %s.\n", x$year, format(x$tac),
              x$rule))
  invisible(x)
}

summary.shoal_tac <- function(object, ...) {
  steps <- c(object$inputs, unlist(object[c("raw", "capped", "tac")]))
  data.frame(step = names(steps), value = unname(steps))
}

plot.shoal_tac <- function(x, ...) {
  steps <- c(x$inputs[names(x$inputs) == "previous_tac"],
             unlist(x[c("raw", "capped", "tac")]))
  own <- utils::modifyList(list(main = paste("TAC for", x$year)), list(...))
  do.call(graphics::barplot, c(list(steps), own))
  invisible(x)
}

print.shoal_result <- function(x, ...) {
  cat(x$text)
  invisible(x)
}
