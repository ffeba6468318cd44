#!/usr/bin/env bash
# Builds and checks the two ways of using the library from R: by Rcpp, and inside a TMB template.
set -euo pipefail
cd "$(dirname "$0")/../.."
source cmake/packages.sh
need "${library_packages[@]}" r-base-dev r-cran-rcpp r-cran-tmb
Rscript examples/r/check.R
