#!/usr/bin/env bash
# The tests with Eigen 5 from Debian unstable, and Boost 1.81. Both are unpacked in the build folder, not installed.
set -euo pipefail
cd "$(dirname "$0")/../.."
source cmake/packages.sh
need clang-22
prefix=$PWD/build/newest/root
if [[ ! -d $prefix/usr/include/boost ]]; then
  mkdir -p "$prefix/lists/partial"
  # shellcheck disable=SC2016
  read -r mirror suite < <(apt-get indextargets --format '$(REPO_URI) $(CODENAME)' 'Label: Debian' | sort -k 2)
  printf 'deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] %s %s main\n' "$mirror" "$suite" "$mirror" sid >"$prefix/sources.list"
  apt=(apt-get -qq -o "Dir::Etc::sourcelist=$prefix/sources.list" -o Dir::Etc::sourceparts=- -o "Dir::State::lists=$prefix/lists" -o "Dir::Cache=$prefix")
  (cd "$prefix" && "${apt[@]}" update && "${apt[@]}" download libeigen3-dev/sid "libboost1.81-dev/$suite")
  for package in "$prefix"/*.deb; do dpkg-deb --extract "$package" "$prefix"; done
fi
SHOAL_BUILD=build/newest tests/run.sh -DCMAKE_CXX_COMPILER=clang++-22 -DCMAKE_PREFIX_PATH="$prefix/usr" -DSHOAL_WERROR=ON "$@"
grep -E '^(Eigen3|Boost)_DIR' build/newest/CMakeCache.txt | grep -c "$prefix" | grep -qx 2
