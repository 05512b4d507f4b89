#!/bin/sh
# Checks the tarball in FOLDER, with its tests, on the newest R of conda-forge for
# which it has all the packages. Those follow a new R by some months.
# Usage: sh tools/check-current.sh FOLDER ENVIRONMENT
set -eu
cd "$(dirname "$0")/.."
folder=$1
environment=$2
tuning=$(pwd)/tests/tuning

if ! command -v micromamba >/dev/null; then
  echo "Missing tool: micromamba. Install it, then run this again." >&2
  exit 1
fi
packages=$(Rscript tools/r-packages.R conda current)
conda() { micromamba "$@" --override-channels --channel conda-forge; }

# The series of R from 4.5 on, such as 4.6, with the newest first.
series=$(conda search --json 'r-base>=4.5' | grep -oE '"version": *"[0-9]+[.][0-9]+' |
  grep -oE '[0-9]+[.][0-9]+' | sort -t. -k1,1nr -k2,2nr -u)
newest=""
for version in $series; do
  # shellcheck disable=SC2086 # One word per package.
  if conda create --dry-run --yes --quiet --prefix "$environment.trial" \
    "r-base=$version" $packages >/dev/null 2>&1; then
    newest=$version
    break
  fi
  echo "R $version lacks some of the packages."
done
if [ -z "$newest" ]; then
  echo "No R from 4.5 on has all of: $packages" >&2
  exit 1
fi
if [ "$newest $packages" != "$(cat "$environment/requested" 2>/dev/null)" ]; then
  rm -rf "$environment"
  # shellcheck disable=SC2086 # One word per package.
  conda create --yes --quiet --prefix "$environment" "r-base=$newest" $packages
  echo "$newest $packages" >"$environment/requested"
fi

mkdir -p "$folder/current"
cd "$folder/current"
# The other R's libraries stay out. The tests skip what conda-forge lacks.
env -u R_LIBS -u CLUSTVAR_TARGET_DIR -u CARGO_TARGET_DIR \
  R_LIBS_USER=NULL NOT_CRAN=true _R_CHECK_FORCE_SUGGESTS_=false \
  micromamba run --prefix "$environment" \
  R CMD check --no-manual ../clustvar_*.tar.gz

log=clustvar.Rcheck/00check.log
if grep -E '(WARNING|ERROR)$' "$log" ||
  ! grep -qE '^\* checking compiled code .* OK$' "$log"; then
  echo "R CMD check warns, or faults the compiled code: see $(pwd)/$log" >&2
  exit 1
fi

R_LIBS=$(pwd)/clustvar.Rcheck R_LIBS_USER=NULL micromamba run --prefix "$environment" \
  Rscript -e 'library(clustvar); testthat::test_dir(commandArgs(TRUE))' "$tuning"
