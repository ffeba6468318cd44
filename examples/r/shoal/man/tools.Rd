\name{sizes}
\alias{sizes}
\alias{survey_biomass}
\alias{footprint}
\alias{bycatch}
\alias{vessel_units}
\alias{growth}
\alias{maturity}
\alias{benchmark_kernels}
\alias{sample_target}
\title{Surveys, Biology and Samplers}
\description{
The share of small animals; biomass from the stations of a survey; the ground that was trawled; what deaths of bycatch go with; vessel units; growth
curves; and the length at maturity. The last two functions compare MCMC kernels on posteriors with known answers, and sample one of those.
}
\usage{
sizes(data, ...)
survey_biomass(data, ...)
footprint(data, ...)
bycatch(data, ...)
vessel_units(data, ...)
growth(data, ...)
maturity(data, ...)
benchmark_kernels(..., progress = interactive())
sample_target(target, ..., progress = interactive())
}
\arguments{
\item{data}{A data frame, or the path of a table.}
\item{target}{A name in the catalog, such as \code{"eight-schools"}.}
\item{...}{The \code{\link{keys}} of the commands of these names; those of \code{survey}, \code{benchmark} and \code{sample}.}
\item{progress}{Whether to show a bar, or a function of the share that is done.}
}
\value{A result as \code{\link{run_command}} gives it.}
\examples{
maturity(data.frame(length = 1:10, maturity = c(0, 0, 0, 1, 0, 1, 0, 1, 1, 1)))
}
