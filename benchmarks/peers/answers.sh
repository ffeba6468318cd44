#!/usr/bin/env bash
# Writes the data and the reference answers of the catalog of targets, without any of the library's code.
# Usage: SHOAL_REFERENCE_DATA=FOLDER benchmarks/peers/answers.sh
set -euo pipefail
data=$(cd "${SHOAL_REFERENCE_DATA:?name the folder that holds data/squid_1990.csv}" && pwd)
cd "$(dirname "$0")/../.."
source cmake/packages.sh
need libboost-dev clang-format-22 r-base-dev jags r-cran-{codetools,posterior,rjags,rstan}

Rscript benchmarks/peers/answers.R "$data/data"
clang-format-22 -i include/shoal/targets/{answers,data}.hpp
