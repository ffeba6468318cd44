#!/usr/bin/env bash
# The tests with Eigen 5 from Debian unstable, and Boost 1.81. Both are unpacked in the build folder, not installed.
set -euo pipefail
cd "$(dirname "$0")/../.."
source cmake/packages.sh
need clang-22
root=$PWD/build/newest/root
if [[ ! -d $root/usr/include/boost ]]; then
  mkdir -p "$root/lists/partial"
  # shellcheck disable=SC2016
  read -r mirror suite < <(apt-get indextargets --format '$(REPO_URI) $(CODENAME)' 'Label: Debian' | sort -k 2)
  printf 'deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] %s %s main\n' "$mirror" "$suite" "$mirror" sid >"$root/sources.list"
  apt=(apt-get -qq -o "Dir::Etc::sourcelist=$root/sources.list" -o Dir::Etc::sourceparts=- -o "Dir::State::lists=$root/lists" -o "Dir::Cache=$root")
  (cd "$root" && "${apt[@]}" update && "${apt[@]}" download libeigen3-dev/sid "libboost1.81-dev/$suite")
  for package in "$root"/*.deb; do dpkg-deb --extract "$package" "$root"; done
fi
SHOAL_BUILD=build/newest tests/run.sh -DCMAKE_CXX_COMPILER=clang++-22 -DCMAKE_PREFIX_PATH="$root/usr" -DSHOAL_WERROR=ON "$@"
grep -E '^(Eigen3|Boost)_DIR' build/newest/CMakeCache.txt | grep -c "$root" | grep -qx 2
