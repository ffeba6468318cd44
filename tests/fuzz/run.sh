#!/usr/bin/env bash
# Fuzzes the readers under ASan and UBSan, for ten minutes or the number of seconds given.
set -euo pipefail
cd "$(dirname "$0")/../.."
source cmake/packages.sh
need "${library_packages[@]}" clang-22 libclang-rt-22-dev

mkdir -p build/fuzz/corpus
for file in examples/data/*.csv; do
  head -n 8 "$file" >"build/fuzz/corpus/${file##*/}"
  head -n 8 "$file" | tr ',.' ';,' | sed 's|\([0-9]\{4\}\)-\(..\)-\(..\)|"\3/\2/\1 06:00"|' >"build/fuzz/corpus/local-${file##*/}"
done
clang++-22 -std=c++17 -O1 -gline-tables-only -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all \
  -Iinclude -isystem /usr/include/eigen3 tests/fuzz/reader.cpp -o build/fuzz/reader
cd build/fuzz
./reader corpus -max_total_time="${1:-600}" -max_len=1024 -timeout=10 -print_final_stats=1
