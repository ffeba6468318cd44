\name{shoal-package}
\alias{shoal}
\alias{shoal-package}
\docType{package}
\title{Fish Stock Assessment and Catch Advice}
\description{
  \code{\link{assess_depletion}}, \code{\link{assess_production}} and \code{\link{assess_age}} fit a model, and
  \code{\link{tac}} applies a rule. With the same settings, seed and compiler flags they give the numbers of the shoal
  program. With other flags they differ by Monte Carlo error.
}
\section{Settings}{
  Arguments have the names of the program's configuration keys, which \code{\link{keys}} lists.
  A table of keys is a named list, as in \code{survey = list(biomass_t = 20700, cv = 0.25)}, and a list of values is
  a vector, as in \code{priors = list(r = c("range", 0.1, 0.6))}. Wherever the program takes a file, give a data
  frame or the path of a CSV file. A setting that is unknown, or has no effect, is an error. A named vector such as
  \code{q_prior = c(sd = 0.8e-3, mean = 1.3e-3)} is read by its names.

  Without a \code{seed}, one is drawn from R's generator, so \code{set.seed} repeats a run. Until that generator has
  been seeded or used, the seed is the program's, which is 1. Without \code{threads}, the option \code{mc.cores} sets
  them, or else there is one for each core.
}
\section{Conditions}{
  \describe{
    \item{\code{shoal_input_error}}{Data or settings cannot be used. Its \code{remedy} says what to do.}
    \item{\code{shoal_untrustworthy}}{The fit must not be acted on. Its \code{code} says why, and its \code{result}
      has what was found, if anything was.}
    \item{\code{shoal_warning}}{A doubt that leaves the result usable, with its \code{code}.}
  }
  Both errors are of class \code{shoal_error} too. An interrupt stops the sampler, and returns to R.
}
