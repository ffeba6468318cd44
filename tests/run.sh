#!/usr/bin/env bash
# Builds and runs the tests and the examples. Arguments go to cmake. With SHOAL_REFERENCE_DATA set to the
# folder that holds data/ and expected/, the tests on third-party data run too.
set -euo pipefail
data=${SHOAL_REFERENCE_DATA:+$(cd "$SHOAL_REFERENCE_DATA" && pwd)}
cd "$(dirname "$0")/.."
source cmake/packages.sh
need "${test_packages[@]}"

build=${SHOAL_BUILD:-build/test}
cmake --preset test -B "$build" -DSHOAL_REFERENCE_DATA="$data" "$@" >/dev/null
cmake --build "$build" --target checks --parallel "$jobs"
ctest --test-dir "$build" --output-on-failure --parallel "$jobs"
