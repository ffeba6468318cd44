\name{assess_depletion}
\alias{assess_depletion}
\alias{assess_production}
\alias{assess_age}
\title{Assess a Stock}
\description{
  Escapement and its risk from a season's catch and effort; MSY and status from yearly catches and indices; or
  spawning biomass from an age-structured model.
}
\usage{
assess_depletion(data, mortality = NULL, pulses = NULL, q_prior = NULL, ...,
                 progress = interactive())
assess_production(data, model = NULL, initial = NULL, priors = NULL, ...,
                  progress = interactive())
assess_age(data, biology = NULL, compositions = NULL, mortality = NULL, ...,
           progress = interactive())
}
\arguments{
  \item{data}{A data frame. For depletion: \code{date} or \code{day}, \code{catch_t} with \code{mean_weight_kg} or else
    \code{catch_n}, \code{effort}, and optionally \code{gear} and \code{area}. For production: \code{year},
    \code{catch} and \code{index}. For ages: \code{year}, \code{catch_FLEET}, and optionally \code{cpue_FLEET},
    \code{releases} and \code{recaptures}; or the path of a Lowestoft folder or an ASAP file.}
  \item{mortality}{Natural mortality, per step of a season or per year.}
  \item{pulses}{The times of later pulses, or \code{"auto"}.}
  \item{q_prior}{The mean and sd of the prior on catchability. Without it or a \code{survey} there is no risk.}
  \item{model}{\code{"observation"}, \code{"state-space"} or \code{"continuous"}.}
  \item{initial}{\code{"k"} or \code{"free"}.}
  \item{priors}{By parameter, a form and two numbers.}
  \item{biology}{A data frame with \code{age}, \code{weight_kg} and \code{maturity}.}
  \item{compositions}{A data frame with \code{year}, \code{fleet}, \code{sample_size}, \code{age_1}, \dots}
  \item{\dots}{Any other \link[=shoal]{settings}, such as \code{draws}, \code{seed}, \code{limit} or \code{plan}.}
  \item{progress}{Whether to show a bar, or a function that takes the share of the sampling that is done.}
}
\value{
  A \code{\link{shoal_assessment}}. One that is not trustworthy is an \link[=shoal]{error}.
}
\examples{
skates <- read.csv(system.file("extdata", "skates.csv", package = "shoal"), comment.char = "#")
assess_production(skates, initial = "free", draws = 0, threads = 2)
}
