#!/usr/bin/env bash
# Lints, type-checks and tests the Python package, installed in build/python from a wheel and from a git URL.
# Usage: examples/python/test.sh [LIBSHOAL.SO]; without a library that is built, each way compiles its own.
set -euo pipefail
[[ -z ${1:-} ]] || SHOAL_LIBRARY=$(realpath "$1")
export SHOAL_LIBRARY
cd "$(dirname "$0")/../.."
source cmake/packages.sh
need "${library_packages[@]}" git
with_python
project=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export PYTHONDONTWRITEBYTECODE=1 PIP_ROOT_USER_ACTION=ignore
(cd examples/python && ruff check --no-cache && ruff format --no-cache --check && mypy --cache-dir "$work/mypy")

snapshot "$work/source"
cd "$work"
offline=(-q --no-index --no-deps --no-build-isolation)
rm -rf "$project/build/python"
pip wheel "${offline[@]}" -w "$project/build/python" source/examples/python
pip install "${offline[@]}" --target "$project/build/python/wheel" "$project"/build/python/*.whl
pip install "${offline[@]}" --target "$project/build/python/git" "git+file://$work/source#subdirectory=examples/python"
PYTHONPATH=$project/build/python/wheel pytest -q -p no:cacheprovider --import-mode=importlib "$project/examples/python/tests"
