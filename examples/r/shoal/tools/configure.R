# Writes src/Makevars, with the first Eigen and Boost that are new enough.

macro <- function(file, name) {
  line <- grep(paste0("^#define ", name, " +[0-9]+"), readLines(file), value = TRUE)
  as.numeric(sub("^#define [A-Z_]+ +([0-9]+).*", "\\1", line[1]))
}

has_eigen <- function(folder) {
  macros <- file.path(folder, "Eigen/src/Core/util/Macros.h")
  # Eigen 5 keeps its version in a file of its own.
  file.exists(file.path(folder, "Eigen/Version")) ||
    (file.exists(macros) && macro(macros, "EIGEN_MAJOR_VERSION") >= 4)
}

has_boost <- function(folder) {
  version <- file.path(folder, "boost/version.hpp")
  file.exists(version) && macro(version, "BOOST_VERSION") >= 107400
}

find_headers <- function(package, variable, below, suits, remedy) {
  roots <- c("/usr/include", "/usr/local/include", "/opt/homebrew/include")
  folders <- c(Sys.getenv(variable), system.file("include", package = package), paste0(roots, below))
  found <- Filter(suits, folders[nzchar(folders)])
  if (length(found) == 0) {
    stop("shoal needs ", remedy, ". Install a current ", package, ", or set ", variable, call. = FALSE)
  }
  message("Using ", found[1])
  if (found[1] == "/usr/include") "" else paste("-isystem", shQuote(found[1]))
}

writeLines(c(
  "CXX_STD = CXX17",
  paste(
    "PKG_CPPFLAGS = -I../inst/include -DSHOAL_COMPILED",
    find_headers("RcppEigen", "EIGEN_INCLUDE_DIR", "/eigen3", has_eigen, "Eigen 3.4 (libeigen3-dev)"),
    find_headers("BH", "BOOST_INCLUDE_DIR", "", has_boost, "Boost 1.74 (libboost-dev)")
  ),
  if (.Platform$OS.type == "windows") "PKG_CXXFLAGS = -Wa,-mbig-obj",
  "PKG_LIBS = -pthread"
), "src/Makevars")
