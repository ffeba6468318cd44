#!/usr/bin/env bash
# Builds the R package's tarball, runs R CMD check, and installs it in build/r from that and from a git URL.
# Usage: examples/r/test.sh [LIBSHOAL-COMPILED.A]; without a library that is built, it compiles its own.
set -euo pipefail
[[ -z ${1:-} ]] || SHOAL_LIBRARY=$(realpath "$1")
export SHOAL_LIBRARY
cd "$(dirname "$0")/../.."
source cmake/packages.sh
need "${library_packages[@]}" ccache git r-base-dev r-cran-{knitr,markdown,posterior,rcpp,remotes,testthat}
out=$PWD/build/r
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
rm -rf "$out"/{tarball,git}
mkdir -p "$out"/{tarball,git}
snapshot "$work/source"
cd "$work"
# The same sources are compiled five times, in five places.
printf '%s\n' 'CXX17 = ccache g++' 'CXX17FLAGS = -O1 -Wall' >Makevars
export R_MAKEVARS_USER=$work/Makevars MAKEFLAGS=-j$jobs CCACHE_BASEDIR='' LC_ALL=C.UTF-8 _R_CHECK_FORCE_SUGGESTS_=false
# With no repository, the check asks no server which packages there are.
mkdir -p empty/src/contrib && : >empty/src/contrib/PACKAGES
echo "options(repos = c(CRAN = 'file://$work/empty'))" >Rprofile
export R_PROFILE_USER=$work/Rprofile
quietly() { "$@" >log 2>&1 || { cat log && false; }; }

quietly R CMD build source/examples/r/shoal
cp shoal_*.tar.gz "$out"
R CMD check --no-manual shoal_*.tar.gz | grep -v '\.\.\. OK$' || { cat shoal.Rcheck/tests/*.fail && false; }
if grep -E 'ERROR|WARNING' shoal.Rcheck/00check.log; then exit 1; fi
quietly R CMD INSTALL --library="$out/tarball" shoal_*.tar.gz
quietly Rscript -e "remotes::install_git('file://$work/source', 'examples/r/shoal', lib = '$out/git', git = 'external',
                                         build_vignettes = TRUE, dependencies = FALSE)"
[[ -f $out/git/shoal/doc/closing.html ]]
