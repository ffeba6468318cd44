#!/usr/bin/env bash
# Kills the shipped study under two ranks. Resumed, it must give the results of threads.
# Usage: study.sh PROGRAM MPIEXEC, from the top of the project.
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
"$1" standardize examples/data/longline_sets_simulated.csv --out "$work" >/dev/null
study=("$1" mse --config examples/data/longline_study_simulated.toml --index "$work/index.csv" --json)

"$2" -n 2 "${study[@]}" --out "$work/ranks" >/dev/null 2>&1 &
launcher=$!
until [[ -s $work/ranks/checkpoint.txt ]] && (($(wc -l <"$work/ranks/checkpoint.txt") > 20)); do kill -0 "$launcher"; done
pkill -KILL -P "$launcher" || true
wait "$launcher" || true

results() { grep -vE '"(resumed|sampling_s)"'; }
"$2" -n 2 "${study[@]}" --out "$work/ranks" >"$work/resumed.json"
grep -E '"resumed": [1-9]' "$work/resumed.json"
diff <(results <"$work/resumed.json") <("${study[@]}" | results)

# A rank that fails by itself ends the others, which would wait for it forever.
status=0
timeout 100 "$2" -n 1 "${study[@]}" : -n 1 "${study[@]}" --set no_such_key=1 >/dev/null 2>&1 || status=$?
((status == 2))
