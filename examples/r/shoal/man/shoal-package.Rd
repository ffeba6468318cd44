\name{shoal-package}
\alias{shoal}
\alias{shoal-package}
\docType{package}
\title{Fish Stock Assessment and Catch Advice}
\description{
  \code{\link{assess_depletion}}, \code{\link{assess_production}} and \code{\link{assess_age}} fit a model, and
  \code{\link{tac}} applies a rule. With the same settings and seed they give the numbers of the shoal program.
}
\section{Settings}{
  Arguments have the names of the program's configuration keys, which \code{\link{keys}} lists.
  A table of keys is a named list, as in \code{survey = list(biomass_t = 20700, cv = 0.25)}, and a list of values is
  a vector, as in \code{priors = list(r = c("range", 0.1, 0.6))}. Wherever the program takes a file, give a data
  frame or the path of a CSV file. A setting that is unknown, or has no effect, is an error. Where a message suggests
  a flag such as \code{--q-prior}, the argument is \code{q_prior}; for \code{--prior} it is \code{priors}. Lines of a
  data frame are counted from its header.
}
\section{Conditions}{
  \describe{
    \item{\code{shoal_input_error}}{Data or settings cannot be used.}
    \item{\code{shoal_untrustworthy}}{The fit must not be acted on. Its \code{code} says why, and its \code{result}
      has what was found, if anything was.}
    \item{\code{shoal_warning}}{A doubt that leaves the result usable, with its \code{code}.}
  }
  Both errors are of class \code{shoal_error} too. An interrupt stops the sampler, and returns to R.
}
