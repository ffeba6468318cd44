#!/usr/bin/env bash
# Builds the program, and assesses the simulated two-area squid season. Arguments go to `shoal depletion`.
set -euo pipefail
cd "$(dirname "$0")/.."
source cmake/packages.sh
need "${program_packages[@]}"

cmake --preset release >/dev/null
cmake --build --preset release --target shoal-cli --parallel "$jobs" >&2
build/release/bin/shoal depletion --config examples/data/squid_season_simulated.toml --out build/squid "$@"
