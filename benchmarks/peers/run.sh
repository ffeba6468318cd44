#!/usr/bin/env bash
# Runs Stan, JAGS, lme4 and TMB beside this library, on one core, and prints the ratios.
# Usage: SHOAL_REFERENCE_DATA=FOLDER benchmarks/peers/run.sh [squid] [robust] [swordfish] [continuous] [glmm] [age] [cod] [own]
set -euo pipefail
data=$(cd "${SHOAL_REFERENCE_DATA:?name the folder that holds data/squid_1990.csv}" && pwd)
cd "$(dirname "$0")/../.."
source cmake/packages.sh
need "${program_packages[@]}" r-base-dev jags r-cran-{codetools,jsonlite,lme4,posterior,rjags,rstan,tmb}

for preset in release portable; do cmake --preset "$preset" -DSHOAL_REFERENCE_DATA="$data" >/dev/null; done
cmake --build --preset release --target shoal-cli shoal-bench make_models --parallel "$jobs" >&2
cmake --build --preset portable --target shoal-cli --parallel "$jobs" >&2
OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 Rscript benchmarks/peers/compare.R "$data/data" "$@"
