#!/usr/bin/env bash
# Makes packages in build/packages. Usage: cmake/package.sh library|portable|windows
set -euo pipefail
cd "$(dirname "$0")/.."
source cmake/packages.sh
case ${1:-} in
  library) need "${library_packages[@]}" ;;
  portable) need "${program_packages[@]}" dpkg-dev file ;;
  windows) need "${program_packages[@]}" g++-mingw-w64-x86-64-posix ;;
  *) echo "usage: cmake/package.sh library|portable|windows" >&2 && exit 2 ;;
esac
cmake --preset "$1" "${@:2}" >/dev/null
cmake --build "build/$1" --parallel "$jobs"
cpack --config "build/$1/CPackConfig.cmake" -B build/packages
