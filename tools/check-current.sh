#!/bin/sh
# Checks the tarball in FOLDER, with its tests, on conda-forge's current R.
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
if [ "$packages" != "$(cat "$environment/requested" 2>/dev/null)" ]; then
  rm -rf "$environment"
  # shellcheck disable=SC2086 # One word per package.
  micromamba create --yes --quiet --prefix "$environment" \
    --override-channels --channel conda-forge 'r-base>=4.5' $packages
  echo "$packages" >"$environment/requested"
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
