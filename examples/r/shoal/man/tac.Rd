\name{tac}
\alias{tac}
\alias{print.shoal_tac}
\alias{summary.shoal_tac}
\alias{plot.shoal_tac}
\title{Next Year's TAC by a Rule}
\description{Applies a rule to yearly series or to an assessment. \code{summary} gives its working.}
\usage{
tac(data = NULL, rule = "omp", ..., assessment = NULL)
}
\arguments{
  \item{data}{A data frame with \code{year}, and as the rule needs \code{cpue}, \code{recaptures} or \code{catch}.}
  \item{rule}{\code{"omp"}, \code{"ices"}, \code{"msy"}, \code{"fmsy"}, \code{"hockey-stick"},
    \code{"ssb-threshold"}, \code{"lowest-catches"} or \code{"constant"}.}
  \item{\dots}{The rule's \link[=shoal]{settings}, such as \code{year}, the \code{tac} in force then, and \code{cap}.}
  \item{assessment}{From \code{\link{assess_production}} or \code{\link{assess_age}}, for the rules that need one.}
}
\value{A list with the \code{year} advised, the \code{tac}, its \code{raw} and \code{capped} values, and all \code{inputs}.}
\examples{
series <- data.frame(year = 2020:2024, cpue = 0.8, recaptures = 42)
tac(series, year = 2026, tac = 500)
}
