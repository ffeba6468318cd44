#!/usr/bin/env bash
# Builds, lints, type-checks and tests the page. Usage: examples/web/test.sh [PROGRAM]
set -euo pipefail
SHOAL_PROGRAM=$(realpath "${1:-build/test/bin/shoal}")
export SHOAL_PROGRAM
cd "$(dirname "$0")/../.."
source cmake/packages.sh
need chromium
cd examples/web
./build.sh
npm run --silent lint
npm test --silent
