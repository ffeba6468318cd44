#!/usr/bin/env bash
# Builds the page, build/web/shoal.html. It installs what it needs: Emscripten from conda-forge, unless em++ is there.
set -euo pipefail
cd "$(dirname "$0")/../.."
source cmake/packages.sh
need ccache libeigen3-dev libboost-dev
command -v npm >/dev/null || need npm
command -v em++ >/dev/null || from_conda emscripten emscripten=4.0.9
out=build/web
mkdir -p $out/include
# The system's other headers must stay out of Emscripten's way.
ln -sfn "${BOOST_INCLUDE_DIR:-/usr/include}/boost" $out/include/boost
ln -sfn "${EIGEN_INCLUDE_DIR:-/usr/include/eigen3}/Eigen" $out/include/Eigen

export EM_COMPILER_WRAPPER=ccache
flags=(-std=c++17 -fwasm-exceptions -msimd128)
parts=(cmake/compiled/{run,depletion,data,production,algorithms,age,custom,targets}.cpp examples/cli/workbook.cpp examples/web/*.cpp)
objects=()
for part in "${parts[@]}"; do objects+=("$out/$(basename "$part" .cpp).o"); done
for i in "${!parts[@]}"; do echo "${parts[i]} -o ${objects[i]}"; done |
  xargs -L 1 -P "$jobs" em++ "${flags[@]}" -O2 -DNDEBUG -DSHOAL_COMPILED -Iinclude -isystem $out/include -c
# Above -O1 the link needs a newer Binaryen than conda-forge's Emscripten has. The worker defines page.hpp's symbols.
em++ "${flags[@]}" -O1 "${objects[@]}" -o $out/library.js -sMODULARIZE -sENVIRONMENT=worker -sALLOW_MEMORY_GROWTH -sSTACK_SIZE=8MB \
  -sDYNAMIC_EXECUTION=0 -sERROR_ON_UNDEFINED_SYMBOLS=0 -sWARN_ON_UNDEFINED_SYMBOLS=0 \
  -sEXPORTED_FUNCTIONS=_describe,_set,_table,_run -sEXPORTED_RUNTIME_METHODS=ccall,UTF8ToString,HEAPU8

cd examples/web
[[ node_modules/.package-lock.json -nt package-lock.json ]] || npm ci --silent --no-audit --no-fund
npm run --silent pack
echo "The page is $out/shoal.html"
