\name{standardize}
\alias{standardize}
\alias{mse}
\alias{report}
\alias{run_command}
\alias{print.shoal_result}
\title{Indices, closed-loop tests and reports}
\description{
\code{standardize} makes a yearly index from logbook rows. \code{mse} tests TAC rules in a closed loop.
\code{run_command} runs any command of the program by its name.
\code{report} writes the HTML report of any result.
}
\usage{
standardize(data, method = NULL, terms = NULL, ...)
mse(operating_model, procedures, ..., progress = interactive())
run_command(command, data = NULL, ...)
report(x, file = "report.html")
}
\arguments{
\item{data}{A data frame, or the path of a table.}
\item{method, terms}{The model, and its terms beside year.}
\item{operating_model}{A list of its keys, with its \code{kind}.}
\item{procedures}{A named list, with a list of keys for each rule.}
\item{...}{Further keys. A table of keys is a named list.}
\item{progress}{Whether to show a bar, or a function of the share that is done.}
\item{x}{A result of any command.}
\item{file}{Where the report goes.}
\item{command}{Such as \code{"depletion"}, \code{"sizes"}, \code{"survey"} or \code{"growth"}.}
}
\value{
Every result has \code{result}, which is all of the program's \file{result.json} as a list, and \code{text}, its summary.
That of \code{standardize} has the data frame \code{index}. That of \code{mse} can be the \code{study} of \code{\link{tac}}.
}
\examples{
report(tac(rule = "constant", catch = 500, year = 2026), tempfile())
}
