# shellcheck shell=bash
# Sourced by the project's scripts. `need PACKAGE...` installs the Debian packages that are missing;
# on other systems it names them and goes on.

# shellcheck disable=SC2034
library_packages=(g++ make cmake libeigen3-dev libboost-dev)
program_packages=("${library_packages[@]}" libcli11-dev libtomlplusplus-dev libexpat1-dev libzip-dev)
test_packages=("${program_packages[@]}" doctest-dev nlohmann-json3-dev)
jobs=$(getconf _NPROCESSORS_ONLN)
jobs=$((jobs < 8 ? jobs : 8)) # each compiler takes up to 3 GB

need() {
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian. If the build fails, install your system's equivalents of: $*" >&2
    return 0
  fi
  local package missing=() root=()
  for package; do
    [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "As root, run: apt-get install ${missing[*]}" >&2
      return 1
    fi
    root=(sudo)
  fi
  echo "Installing ${missing[*]}" >&2
  "${root[@]}" apt-get update -qq >&2
  "${root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# `from_conda NAME PACKAGE...` puts an environment of conda-forge's packages on the PATH, and makes it if need be.
from_conda() {
  local prefix=${SHOAL_TOOLS:-$PWD/build/tools}/$1 conda
  shift
  if [[ $(cat "$prefix/wanted" 2>/dev/null) != "$*" ]]; then
    if ! conda=$(command -v micromamba || command -v mamba || command -v conda); then
      echo "This needs $* from conda-forge. Install micromamba or conda, and run it again." >&2
      return 1
    fi
    echo "Installing $*" >&2
    "$conda" create -y -q -p "$prefix" --override-channels -c conda-forge "$@" >/dev/null
    echo "$*" >"$prefix/wanted"
  fi
  PATH=$prefix/bin:$PATH
}

with_python() { from_conda python python=3.12 pip setuptools types-setuptools pandas=3.0 pandas-stubs=3.0 arviz=0.23 pytest mypy=1.20 ruff=0.16; }

# `snapshot FOLDER` makes a git repository of the project's files as they stand, committed or not.
snapshot() {
  mkdir -p "$1"
  tar -c --exclude=node_modules CMake* LICENSE README.md benchmarks cmake docs examples include tests | tar -x -C "$1"
  git -C "$1" init -q -b main
  git -C "$1" add -A
  git -C "$1" -c user.name=test -c user.email=test commit -qm "Copy the project"
}
