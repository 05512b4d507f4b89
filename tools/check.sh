#!/bin/sh
# Checks the tarball in FOLDER as CRAN does, then runs the main job outside the
# checkout: installed from the tarball, and from a git URL.
# Usage: sh tools/check.sh FOLDER
set -eu
checkout=$(cd "$(dirname "$0")/.." && pwd)
cd "$1"
folder=$(pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir "$scratch/cargo-home" "$scratch/library"

# The check installs the tarball with an empty cargo home and no network for cargo.
# The checks that ask CRAN or a time server are off, and so is the PDF manual,
# which needs LaTeX.
env -u NOT_CRAN -u CLUSTVAR_TARGET_DIR -u CARGO_TARGET_DIR \
  CARGO_HOME="$scratch/cargo-home" CARGO_NET_OFFLINE=true \
  _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false \
  R CMD check --as-cran --no-manual clustvar_*.tar.gz

log=clustvar.Rcheck/00check.log
# The size note stays: see "The first install" in docs/performance.md.
# So does the note that butcher is not installed, since Debian does not have it.
expected='^Status|installed package size'
if grep -A2 'package dependencies ... NOTE' "$log" | tail -n 2 | tr '\n' ' ' |
  grep -qE '^Package which this enhances but not available for checking: [^ ]*butcher[^ ]* \* '; then
  expected="$expected|package dependencies"
fi
if grep -E '(NOTE|WARNING|ERROR)$' "$log" | grep -vE "$expected"; then
  echo "R CMD check found the above: see $folder/$log" >&2
  exit 1
fi
if [ -n "$(ls -A "$scratch/cargo-home")" ]; then
  echo "The installation wrote outside its build folder." >&2
  exit 1
fi

# main_job LIBRARY
main_job() {
  Rscript -e 'library(clustvar, lib.loc = commandArgs(TRUE))' \
    -e 'part <- cutreevar(hclustvar(wine[3:29], wine[1:2]), 6)' \
    -e 'stopifnot(round(part$E, 5) == 56.84082)' \
    -e 'cat("Cohesion", part$E, "from", find.package("clustvar"), fill = TRUE)' "$1"
}

cd "$scratch"
main_job "$folder/clustvar.Rcheck"
Rscript -e 'paths <- commandArgs(TRUE)' \
  -e 'remotes::install_git(paths[1], git = "external", lib = paths[2], dependencies = FALSE, force = TRUE, quiet = TRUE)' \
  "file://$checkout" "$scratch/library"
main_job "$scratch/library"
