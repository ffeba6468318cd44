# Writes src/Makevars, with the first Eigen and Boost that are new enough.

macro <- function(folder, file, name) {
  path <- file.path(folder, file)
  lines <- if (file.exists(path)) readLines(path) else character()
  line <- grep(paste0("^#define ", name, " +[0-9]+"), lines, value = TRUE)
  max(0, as.numeric(sub("^#define [A-Z_]+ +([0-9]+).*", "\\1", line)))
}

# Eigen 5 keeps its version in a file of its own.
has_eigen <- function(folder) {
  file.exists(file.path(folder, "Eigen/Version")) ||
    macro(folder, "Eigen/src/Core/util/Macros.h", "EIGEN_MAJOR_VERSION") >= 4
}

has_boost <- function(folder) {
  macro(folder, "boost/version.hpp", "BOOST_VERSION") >= 107400
}

find_headers <- function(what, package, variable, below, suits) {
  roots <- c("/usr/include", "/usr/local/include", "/opt/homebrew/include")
  folders <- c(Sys.getenv(variable), system.file("include", package = package),
               paste0(roots, below))
  found <- normalizePath(Filter(suits, folders[nzchar(folders)]), "/")
  if (length(found) == 0) {
    stop("shoal needs ", what, " or later. Install a current ", package,
         ", or set ", variable, call. = FALSE)
  }
  message("Using ", found[1])
  if (found[1] == "/usr/include") "" else paste("-isystem", shQuote(found[1]))
}

eigen <- find_headers("Eigen 3.4", "RcppEigen", "EIGEN_INCLUDE_DIR", "/eigen3",
                      has_eigen)
boost <- find_headers("Boost 1.74", "BH", "BOOST_INCLUDE_DIR", "", has_boost)
# With SHOAL_LIBRARY, the path of a built shoal::compiled, that is linked.
built <- Sys.getenv("SHOAL_LIBRARY")
parts <- c(
  "run", "depletion", "production", "age", "targets", "custom", "data",
  "algorithms"
)
objects <- c("binding.o", if (built == "") paste0("compiled/", parts, ".o"))
writeLines(c(
  paste(c("OBJECTS =", objects), collapse = " "),
  "CXX_STD = CXX17",
  paste("PKG_CPPFLAGS = -I../inst/include -DSHOAL_COMPILED", eigen, boost),
  if (.Platform$OS.type == "windows") "PKG_CXXFLAGS = -Wa,-mbig-obj",
  paste("PKG_LIBS =", built, "-pthread")
), "src/Makevars")
