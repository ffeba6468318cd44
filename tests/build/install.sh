#!/usr/bin/env bash
# Packages a build, unpacks it outside the checkout, and uses the library by every route.
# Usage: tests/build/install.sh BUILD_FOLDER [SEASON.csv], where the build has the program.
set -euo pipefail
cd "$(dirname "$0")/../.."
source cmake/packages.sh
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

cpack --config "$1/CPackConfig.cmake" -B "$work" >/dev/null
dpkg-deb --extract "$work"/shoal_*.deb "$work/deb"
[[ ! -e $work/deb/usr/include ]]
# The library's own package is made without compiling anything.
cmake --preset library -B "$work/library" >/dev/null
cpack --config "$work/library/CPackConfig.cmake" -B "$work/library" >/dev/null
[[ -z $(find "$work/library" -name '*.o') ]]
dpkg-deb --extract "$work"/library/libshoal-dev_*_all.deb "$work/deb"
tar -xzf "$work"/shoal-*.tar.gz -C "$work" --one-top-level=tarball --strip-components=1
diff -r "$work/deb/usr/include" "$work/tarball/include"
season=$(realpath "${2:-examples/data/squid_north_simulated.csv}")
(
  # Threads take their stack size from this limit, which is that of macOS.
  cd "$work" && ulimit -s 512
  data=deb/usr/share/doc/shoal/examples/data
  deb/usr/bin/shoal depletion "$season" --mortality 0.0133 --pulses auto --q-prior 5e-4,2.5e-4 2>&1 | grep '^Escapement is'
  deb/usr/bin/shoal depletion --config $data/squid_simulated.toml --free beta --draws 1000 --json 2>/dev/null | grep -c '"format"' || (($? == 3))
  deb/usr/bin/shoal production $data/skates.csv --model state-space --initial free 2>&1 | grep '^MSY is'
  deb/usr/bin/shoal age --config $data/toothfish_simulated.toml --peels 0 2>&1 | grep '^SSB/SSB0 in'
)

cc examples/from_c.c -I"$work/tarball/include" -L"$work/tarball/lib" -lshoal -o "$work/from_c"
LD_LIBRARY_PATH=$work/tarball/lib "$work/from_c" | grep '^MSY is'
(cd "$work/deb/usr/share/doc/shoal" && cmake -DLINKS_ONLY=ON -P "$OLDPWD/tests/build/manual.cmake")

read -ra flags <<<"$(PKG_CONFIG_PATH="$work/tarball/share/pkgconfig" pkg-config --cflags --libs shoal)"
c++ -std=c++17 examples/toothfish_tac.cpp "${flags[@]}" -o "$work/tac"
"$work/tac" | grep -q 'TAC for 2027'

snapshot "$work/source"
cp -r tests/build/consumer "$work"
for route in package subdirectory fetch; do
  cmake -S "$work/consumer" -B "$work/$route" -DROUTE=$route -DSHOAL_SOURCE="$work/source" --no-warn-unused-cli \
    -DCMAKE_PREFIX_PATH="$work/tarball" -DCMAKE_EXPORT_COMPILE_COMMANDS=ON >/dev/null
  cmake --build "$work/$route" --parallel 2 >/dev/null
  "$work/$route/consumer"
  # It built its own two files, and was handed no flags.
  [[ $(grep -c '"file"' "$work/$route/compile_commands.json") == 2 ]]
  if grep -E -e ' -(march|W|O)' "$work/$route/compile_commands.json"; then exit 1; fi
  echo "consumer by $route: passed"
done

cmake "$work/package" -DCOMPILED="$PWD/examples/own_model.cpp" -DSHOAL_PARTS=algorithms >/dev/null
cmake --build "$work/package" --target assess --parallel 2 >/dev/null
"$work/package/assess" | grep -q '^Z 0'
echo "consumer of shoal::compiled: passed"
