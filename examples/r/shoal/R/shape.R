# A document as lists, data frames and arrays. `result` has all of result.json.

# The other arguments name the columns, and give their types.
frame_of <- function(rows, ...) {
  types <- list(...)
  column <- function(name, type) vapply(rows, `[[`, type, name)
  as.data.frame(Map(column, names(types), types))
}

headlines <- c("escapement_t", "escapement_n", "immigration_t", "msy", "bmsy",
               "fmsy", "b_over_bmsy", "f_over_fmsy", "final_biomass",
               "next_biomass", "depletion", "ssb_t", "msy_t", "ssb_msy_t",
               "ssb_over_ssb_f40", "f_over_f40")

# Iterations by chains by variables. Longer samples are thinned to the shortest.
draws_of <- function(quantities) {
  drawn <- Filter(function(q) length(q$draws) > 0, quantities)
  if (length(drawn) == 0) {
    return(NULL)
  }
  about <- frame_of(drawn, name = "", chains = 0)
  chains <- max(about$chains)
  size <- min(lengths(lapply(drawn, `[[`, "draws"))) %/% chains * chains
  thinned <- function(q) q$draws[((1:size - 1) * length(q$draws)) %/% size + 1]
  array(unlist(lapply(drawn, thinned)), c(size / chains, chains, length(drawn)),
        list(iteration = NULL, chain = NULL, variable = about$name))
}

estimates_of <- function(quantities) {
  names <- frame_of(quantities, name = "")$name
  rank <- order(!startsWith(names, "total."),
                match(sub("^.*[.]", "", names), headlines))
  figures <- t(vapply(quantities[rank], `[[`, numeric(7), "figures"))
  colnames(figures) <- c("optimum", "q025", "median", "q975", "rhat",
                         "ess_bulk", "ess_tail")
  list(estimates = data.frame(quantity = names[rank], figures),
       draws = draws_of(quantities[rank]))
}

# Dates for days and for the first days of months, and otherwise numbers.
as_time <- function(times) {
  known <- times[!is.na(times)]
  if (!all(grepl("^[0-9]{4}-[0-9]{2}(-[0-9]{2})?$", known))) {
    return(utils::type.convert(times, as.is = TRUE))
  }
  as.Date(sub("^(.{7})$", "\\1-01", times))
}

series_of <- function(series, time) {
  lapply(Filter(length, series), function(one) {
    data.frame(time = time, one, date = as_time(time))
  })
}

season_parts <- function(r) {
  series <- lapply(r$areas, function(area) {
    all <- area[["series"]]
    name <- if (is.null(all[["biomass_t"]])) "abundance_n" else "biomass_t"
    one <- list(all[[name]])
    names(one) <- paste(c(area$name[length(r$areas) > 1], name), collapse = ".")
    series_of(one, as.character(all$time))
  })
  whole <- c(r["total"], r$areas)
  whole <- whole[[if (length(c(r$areas, r[["unfished"]])) > 1) 1 else 2]]
  parts <- list(limit_t = r$limit_t, risk = whole$posterior[["risk"]],
                series = do.call(c, series))
  if (is.null(r[["closing"]])) {
    return(parts)
  }
  rows <- r$closing$closings
  times <- vapply(rows, function(row) as.character(row$time), "")
  last <- as.character(c(r$closing$last_safe_time, NA)[1])
  c(parts, list(
    closings = data.frame(time = times, frame_of(rows, risk = 0, q025 = 0,
                                                 median = 0, q975 = 0),
                          date = as_time(times)),
    last_safe_time = last, last_safe_date = as_time(last)
  ))
}

decision_frame <- function(rows) {
  do.call(rbind, unlist(recursive = FALSE, lapply(rows, function(row) {
    lapply(row$years, function(y) {
      data.frame(tac = row$tac, year = as.integer(y$year),
                 b_over_bmsy = y$b_over_bmsy$median, green = y$kobe$green,
                 collapsed = y$collapsed)
    })
  })))
}

status_frame <- function(values) {
  columns <- list(NULL, c("biomass", "bmsy", "msy", "catch_at_fmsy"))
  if (length(values) > 0) {
    as.data.frame(matrix(values, ncol = 4, byrow = TRUE, dimnames = columns))
  }
}

yearly_parts <- function(r, document) {
  shown <- c("biomass", "b_over_bmsy", "f_over_fmsy", "ssb_t", "depletion",
             "recruits")
  advice <- r[["advice"]]
  list(
    checks = frame_of(r$diagnostics$checks, name = "", value = 0, passed = NA),
    decision_table = if (!is.null(r$decision_table)) {
      decision_frame(r$decision_table)
    },
    last_year = as.integer(r$last_year),
    status = status_frame(document$status),
    advice = if (!is.null(advice[["tac"]])) {
      list(year = as.integer(advice$year), tac = advice$tac)
    },
    advice_status = status_frame(document$advice_status),
    ssb_ratio = if (r$trustworthy) {
      c(r$posterior[["depletion"]]$median, r$optimum[["depletion"]])[1]
    },
    series = series_of(r$series[shown], as.integer(r$series$year))
  )
}

shaped <- function(document, command) {
  r <- document$result
  assessed <- command %in% c("depletion", "production", "age", "sample")
  own <- if (is.null(document$files$report.html)) {
    list()
  } else {
    switch(
      command,
      depletion = season_parts(r),
      production = ,
      age = yearly_parts(r, document),
      tac = c(r["rule"], year = as.integer(r$year),
              r[c("tac", "raw", "capped")], list(inputs = unlist(r$inputs))),
      standardize = list(
        index = frame_of(r$index, year = 0, index = 0, cv = 0, nominal = 0)
      )
    )
  }
  x <- c(own, list(data = r[["data"]], trustworthy = r$trustworthy,
                   reasons = frame_of(r$reasons, code = "", message = ""),
                   warnings = frame_of(r$warnings, code = "", message = "")),
         if (assessed) estimates_of(document$quantities),
         list(result = r, text = document$summary, files = document$files))
  structure(Filter(Negate(is.null), x),
            class = c(paste0("shoal_", command),
                      if (assessed) "shoal_assessment", "shoal_result"))
}
