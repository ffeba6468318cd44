#!/usr/bin/env bash
# Each case of misuse.cpp must give exactly one error: a static_assert that names the missing member.
# The arguments are the compiler and its include paths.
set -euo pipefail
source=tests/build/misuse.cpp
grep -E 'CASE == ' "$source" | while read -r _ _ _ number _ member; do
  errors=$("$@" -std=c++17 -fsyntax-only -DSHOAL_COMPILED -DCASE="$number" "$source" 2>&1 | grep 'error:' || true)
  if [[ $(wc -l <<<"$errors") != 1 || $errors != *"static assertion failed"*"$member"* ]]; then
    echo "case $number gave: $errors"
    exit 1
  fi
done

errors=$("$@" -std=c++17 -fsyntax-only -ffast-math tests/build/light_rules.cpp 2>&1 || true)
[[ $errors == *"add -fno-finite-math-only"* ]]
