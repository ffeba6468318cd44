#!/usr/bin/env bash
# Cross-builds the Windows zip, runs its program under Wine, and compares it with the one for Linux.
set -euo pipefail
cd "$(dirname "$0")/../.."
source cmake/packages.sh
need "${program_packages[@]}" g++-mingw-w64-x86-64-posix wine wine64 unzip jq
cmake/package.sh windows -DSHOAL_WERROR=ON
cmake --preset test >/dev/null
cmake --build --preset test --target shoal-cli --parallel "$jobs"

export LC_ALL=C.UTF-8 WINEDEBUG=-all WINEPREFIX=$PWD/build/windows/wine WINEDLLOVERRIDES='mscoree,mshtml='
linux=$PWD/build/test/bin/shoal
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
x86_64-w64-mingw32-g++-posix -static tests/platforms/hold_open.cpp -o "$work/hold_open.exe"
unzip -q build/packages/shoal-*-win64.zip -d "$work"
cd "$work"
mv shoal-*/share/doc/shoal/examples/data 'año pesca'
windows() { wine shoal-*/bin/shoal.exe "$@"; }

# The summaries at this place must agree within 3%, which is several Monte Carlo errors.
agree() {
  local place=$1
  shift
  { "$linux" "$@" --json && windows "$@" --json; } 2>/dev/null |
    jq -se "map($place.median) | debug | length == 2 and (.[0] / .[1] - 1 | fabs) < 0.03"
}
agree .total.posterior.escapement_t depletion --config 'año pesca/squid_season_simulated.toml'
agree .posterior.msy production 'año pesca/skates.csv' --initial free
agree .posterior.depletion age --config 'año pesca/toothfish_simulated.toml'

sed 's/NSED/señuelo/' 'año pesca/squid_north_simulated.csv' >'año pesca/calamar ñ.csv'
job=(depletion 'año pesca/calamar ñ.csv' --mortality 0.0133 --pulses 2018-08-31 --q-prior '1.3e-3,0.8e-3' --out 'résultats ici')
windows "${job[@]}" | grep 'señuelo'
windows "${job[@]}" --seed 2 >/dev/null
windows depletion - --check <'año pesca/calamar ñ.csv' | grep '^Data: '

echo "With a result open in another program, all the results must stay as they were."
cp -r 'résultats ici' before
status=0
(cd 'résultats ici' && exec wine ../hold_open.exe report.html ../held) &
until [[ -e held ]]; do sleep 0.1; done
windows "${job[@]}" --seed 3 2>error.txt || status=$?
rm held
wait $!
[[ $status == 2 ]]
grep 'close the program' error.txt
diff -r before 'résultats ici'
echo "Windows: passed"
