#!/usr/bin/env bash
# Runs the R package's tests, on the library of a build that is there. Usage: examples/r/test.sh [BUILD_FOLDER]
set -euo pipefail
cd "$(dirname "$0")/../.."
source cmake/packages.sh
need r-base-dev r-cran-{posterior,rcpp,testthat}
library=$(realpath "${1:-build/test}/libshoal-compiled.a")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp -rL examples/r/shoal "$work/source"
cd "$work"
echo 'CXX17FLAGS = -O0' >Makevars
R_MAKEVARS_USER=$work/Makevars SHOAL_LIBRARY=$library R CMD INSTALL --library=. source >log 2>&1 || { cat log; exit 1; }
R_LIBS=$work LC_ALL=C.UTF-8 Rscript -e 'testthat::test_dir("source/tests/testthat", reporter = "summary", package = "shoal", load_package = "installed")'
