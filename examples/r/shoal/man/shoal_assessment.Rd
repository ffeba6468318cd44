\name{shoal_assessment}
\alias{shoal_assessment}
\alias{print.shoal_assessment}
\alias{summary.shoal_assessment}
\alias{print.summary.shoal_assessment}
\alias{plot.shoal_assessment}
\alias{coef.shoal_assessment}
\alias{fitted.shoal_assessment}
\alias{residuals.shoal_assessment}
\title{The Result of an Assessment}
\description{\code{print} gives the answer, \code{summary} its tables, and \code{plot} the stock over time.
  \code{coef} gives the median of each quantity, or without draws its optimum. \code{fitted} and \code{residuals} are of a season's
  catches in animals, or of the indices, named by series and time. \code{posterior::as_draws} takes an assessment too.}
\usage{
\method{print}{shoal_assessment}(x, ...)
\method{summary}{shoal_assessment}(object, ...)
\method{plot}{shoal_assessment}(x, which = names(x$series), ...)
\method{coef}{shoal_assessment}(object, ...)
\method{fitted}{shoal_assessment}(object, ...)
\method{residuals}{shoal_assessment}(object, type = c("response", "log"), ...)
}
\arguments{
  \item{x, object}{An assessment.}
  \item{which}{The series to plot.}
  \item{type}{Whether the residual is the difference of the values, or of their logs.}
  \item{\dots}{For \code{plot}, graphical parameters.}
}
\value{
  An assessment is a list. What cannot be had is left out.
  \item{estimates}{A data frame of each quantity's optimum, quantiles and convergence.}
  \item{draws}{An array of iterations by chains by variables, as posterior and bayesplot take it.}
  \item{series}{A data frame for each series over time. Its \code{time} is as the table writes it, and its \code{date} is a
    \code{Date}, or a number where times are numbered.}
  \item{trustworthy, reasons, warnings}{The verdict, and the doubts.}
  \item{risk, closings, last_safe_time, last_safe_date}{Of a season: the chance of ending below the limit, now and after further
    fishing, and the last step at which it is acceptable.}
  \item{decision_table, checks, advice, status}{Of a yearly model.}
}
