\name{keys}
\alias{keys}
\encoding{UTF-8}
\title{The Keys of Each Command}
\description{
Every setting is an argument of this name. A key with dots is a nested list, and a part in capitals stands for a name of your own.
}
\usage{keys(command)}
\arguments{\item{command}{As the program names it, such as \code{"depletion"}.}}
\details{\Sexpr[stage=render,results=rd]{shoal:::keys_as_rd()}}
\value{A data frame with each key, its meaning, default and unit, and when it applies.}
\examples{
head(keys("depletion"))
}
