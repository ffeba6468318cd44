#!/usr/bin/env bash
# The tests with Clang and libc++, the toolchain of macOS. It is linked statically, as in .ci/run.
set -euo pipefail
cd "$(dirname "$0")/../.."
source cmake/packages.sh
need clang-22 libc++-22-dev libc++abi-22-dev
SHOAL_BUILD=build/libcxx tests/run.sh -DCMAKE_CXX_COMPILER=clang++-22 -DCMAKE_CXX_FLAGS=-stdlib=libc++ \
  -DCMAKE_EXE_LINKER_FLAGS=-static-libstdc++ -DSHOAL_WERROR=ON "$@"
