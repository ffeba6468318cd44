#!/usr/bin/env bash
# Builds the R package's tarball in build/r, and checks it. Installed from that and from a git URL, outside the
# checkout, it must give the program's numbers. The git URL has what is committed.
set -euo pipefail
cd "$(dirname "$0")/../.."
source cmake/packages.sh
need "${program_packages[@]}" ccache git r-base-dev r-cran-{bayesplot,jsonlite,knitr,markdown,posterior,rcpp,remotes,testthat}
cmake --preset test >/dev/null
cmake --build --preset test --target shoal-cli --parallel "$jobs"

project=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir -p build/r "$work"/{tarball,git}
cd "$work"
# The same sources are compiled four times, in four places.
printf '%s\n' 'CXX17 = ccache g++' 'CXX17FLAGS = -O2 -Wall' >Makevars
export R_MAKEVARS_USER=$work/Makevars MAKEFLAGS=-j$jobs CCACHE_DIR=$project/build/r/cache _R_CHECK_FORCE_SUGGESTS_=false

R CMD build "$project/examples/r/shoal"
cp shoal_*.tar.gz "$project/build/r"
R CMD check --no-manual shoal_*.tar.gz
if grep -E 'ERROR|WARNING' shoal.Rcheck/00check.log; then exit 1; fi
R CMD INSTALL --library=tarball shoal_*.tar.gz
Rscript -e "remotes::install_git('file://$project', 'examples/r/shoal', lib = 'git', git = 'external', dependencies = FALSE)"
"$project/build/test/bin/shoal" depletion --config "$project/examples/data/squid_season_simulated.toml" --json >program.json
for library in tarball git; do Rscript "$project/examples/r/same_numbers.R" "$library" program.json; done
