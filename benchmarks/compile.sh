#!/usr/bin/env bash
# Compile cost, as ratios to an earlier commit (by default release 0.2.0) that is built in the same run.
# Usage: benchmarks/compile.sh [programs] [scripts]. The second runs both trees' scripts from clean.
set -euo pipefail
cd "$(dirname "$0")/.."
source cmake/packages.sh
need "${test_packages[@]}" git time
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/then" "$work/now"
git archive "${SHOAL_BASE:-a7dfbf4b40f21e41a424e0219175d21d4ba0ca20}" | tar -x -C "$work/then"
git archive HEAD | tar -x -C "$work/now"

# Prints the seconds and kilobytes of a command in one of the trees.
cost() {
  (cd "$work/$1" && /usr/bin/time -f '%e %M' -o "$work/cost" "${@:2}" >/dev/null 2>&1) && cat "$work/cost"
}
ratios() { echo "$2 $3" | awk -v name="$1" '{ printf "%s: time %.2f (%.1f s), memory %.2f (%d MB)\n", name, $1 / $3, $1, $2 / $4, $2 / 1024 }'; }

programs() {
  local compile=(g++ -std=c++17 -O2 -Iinclude -isystem /usr/include/eigen3 -c -o /dev/null) base
  base=$(cost 'then' "${compile[@]}" examples/assess_areas.cpp)
  ratios assess_areas.cpp "$(cost now "${compile[@]}" examples/assess_areas.cpp)" "$base"
  ratios "assess_areas.cpp with shoal::compiled" "$(cost now "${compile[@]}" -DSHOAL_COMPILED examples/assess_areas.cpp)" "$base"
}

scripts() {
  for script in examples/run.sh tests/run.sh; do ratios $script "$(cost now $script)" "$(cost 'then' $script)"; done
}

parts=("$@")
((${#parts[@]})) || parts=(programs scripts)
for part in "${parts[@]}"; do "$part"; done
