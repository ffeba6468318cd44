\name{shoal_assessment}
\alias{shoal_assessment}
\alias{print.shoal_assessment}
\alias{summary.shoal_assessment}
\alias{print.summary.shoal_assessment}
\alias{plot.shoal_assessment}
\title{The Result of an Assessment}
\description{\code{print} gives the answer, \code{summary} its tables, and \code{plot} the stock over time.}
\usage{
\method{print}{shoal_assessment}(x, ...)
\method{summary}{shoal_assessment}(object, ...)
\method{plot}{shoal_assessment}(x, which = names(x$series), ...)
}
\arguments{
  \item{x, object}{An assessment.}
  \item{which}{The series to plot.}
  \item{\dots}{For \code{plot}, graphical parameters.}
}
\value{
  An assessment is a list. What cannot be had is left out.
  \item{estimates}{A data frame of each quantity's optimum, quantiles and convergence.}
  \item{draws}{An array of iterations by chains by variables, as posterior and bayesplot take it.}
  \item{series}{A data frame for each series over time.}
  \item{trustworthy, reasons, warnings}{The verdict, and the doubts.}
  \item{risk, closings, last_safe_time}{Of a season: the chance of ending below the limit, now and after further
    fishing, and the last step at which it is acceptable.}
  \item{decision_table, checks, advice, status}{Of a yearly model.}
}
