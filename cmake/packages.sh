# shellcheck shell=bash
# Sourced by the project's scripts. `need PACKAGE...` installs the Debian packages that are missing;
# on other systems it names them and goes on.

# shellcheck disable=SC2034
library_packages=(g++ make cmake libeigen3-dev libboost-dev)
program_packages=("${library_packages[@]}" libcli11-dev libtomlplusplus-dev libexpat1-dev libzip-dev)
test_packages=("${program_packages[@]}" doctest-dev nlohmann-json3-dev)
jobs=$(getconf _NPROCESSORS_ONLN)
jobs=$((jobs < 8 ? jobs : 8)) # each compiler takes up to 2 GB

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
