#!/usr/bin/env bash
# Fuzzes the readers of tables, configurations and workbooks under ASan and UBSan, for ten minutes or the number of seconds given.
set -euo pipefail
cd "$(dirname "$0")/../.."
source cmake/packages.sh
need "${program_packages[@]}" clang-22 libclang-rt-22-dev

mkdir -p build/fuzz/corpus build/fuzz/program-corpus
cp examples/data/*.toml tests/released/0.2.0/study/result.json tests/cli/*.xlsx build/fuzz/program-corpus
printf '%s\f' '<a><Relationship Id="1" Target="s.xml"/></a>' '<a><workbookPr date1904="1"/><sheet name="a" r:id="1"/></a>' \
  '<a><numFmt numFmtId="99" formatCode="[a]d\m"/><cellXfs><xf numFmtId="99"/></cellXfs></a>' '<a><si><t>b</t><rPh/></si></a>' \
  '<a><row r="2"><c r="B2" t="s"><v>0</v></c><c s="0"><f/><v>43443.5</v></c></row><row><c><t>c</t></c></row></a>' \
  >build/fuzz/program-corpus/parts
for file in examples/data/*.csv; do
  head -n 8 "$file" >"build/fuzz/corpus/${file##*/}"
  head -n 8 "$file" | tr ',.' ';,' | sed 's|\([0-9]\{4\}\)-\(..\)-\(..\)|"\3/\2/\1 06:00"|' >"build/fuzz/corpus/local-${file##*/}"
done
compile=(clang++-22 -std=c++17 -O1 -DNDEBUG -gline-tables-only '-fsanitize=fuzzer,address,undefined' -fno-sanitize-recover=all
  -Iinclude -isystem /usr/include/eigen3)
"${compile[@]}" -UNDEBUG tests/fuzz/reader.cpp -o build/fuzz/reader
"${compile[@]}" tests/fuzz/program.cpp examples/cli/{config_file,workbook}.cpp -lexpat -lzip -o build/fuzz/program
cd build/fuzz
options=(-max_total_time="${1:-600}" -timeout=10 -print_final_stats=1)
./reader corpus "${options[@]}" -max_len=1024 &
./program program-corpus "${options[@]}" -max_len=8192
wait $!
