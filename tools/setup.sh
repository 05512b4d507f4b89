#!/bin/sh
# Installs what is missing for one target of the Makefile: demo, test, browser, lint,
# dist, bench, or oldest with a version of Rust. Does nothing, and says nothing, when all is there.
# Debian and Ubuntu get their own packages. Elsewhere R packages come from CRAN, and
# a missing tool is named.
set -eu
cd "$(dirname "$0")/.."
purpose=${1:-test}
PATH="$PATH:$HOME/.cargo/bin"

has() { command -v "$1" >/dev/null 2>&1; }

fail() {
  echo "$*" >&2
  exit 1
}

as_root() {
  if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

can_use_apt() { has apt-get && { [ "$(id -u)" -eq 0 ] || has sudo; }; }

lists_are_fresh=no
refresh_lists() {
  [ "$lists_are_fresh" = yes ] || as_root apt-get update -qq
  lists_are_fresh=yes
}

apt_offers() {
  apt-cache policy "$1" | grep -q 'Candidate: [0-9]'
}

apt_install() {
  echo "Installing with apt: $*"
  refresh_lists
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

# need_tool COMMAND DEBIAN_PACKAGE
need_tool() {
  has "$1" && return
  can_use_apt || fail "Missing tool: $1. Install it, then run this again."
  apt_install "$2"
}

rust_is_usable() {
  Rscript -e 'source("tools/rust-version.R")' \
    -e 'quit(status = !is.null(find_rust()$problem))'
}

install_rustup() {
  need_tool curl curl
  echo "Installing with the official installer: rustup"
  curl --proto '=https' -sSf https://sh.rustup.rs | sh -s -- -y --profile minimal "$@"
}

install_rust() {
  if ! has rustup && can_use_apt; then
    refresh_lists
    # Debian 12 keeps a current Rust under this name.
    if apt_offers cargo-web; then
      apt_install cargo-web
      return
    fi
    if apt_offers rustup; then apt_install rustup; fi
  fi
  if has rustup; then
    echo "Installing with rustup: the stable Rust toolchain"
    rustup toolchain install stable --profile minimal
  elif can_use_apt; then
    install_rustup
  fi
}

# need_cargo_tool SUBCOMMAND RUSTUP_COMPONENT DEBIAN_PACKAGE
need_cargo_tool() {
  cargo "$1" --version >/dev/null 2>&1 && return
  if has rustup; then
    echo "Installing with rustup: $2"
    rustup component add "$2"
  else
    can_use_apt || fail "Missing tool: $2. Install it, then run this again."
    apt_install "$3"
  fi
}

install_r_packages() {
  missing=$(Rscript tools/r-packages.R missing "$purpose")
  [ -n "$missing" ] || return 0
  if can_use_apt; then
    refresh_lists
    offered=""
    for package in $missing; do
      for origin in cran bioc; do
        name="r-$origin-$(echo "$package" | tr '[:upper:]' '[:lower:]')"
        if apt_offers "$name"; then offered="$offered $name"; fi
      done
    done
    # shellcheck disable=SC2086 # One word per package.
    [ -z "$offered" ] || apt_install $offered
  fi
  Rscript tools/r-packages.R install "$purpose"
}

need_tool Rscript r-base-core
need_tool cc build-essential
# R links every package against its own development files.
if has dpkg && dpkg -s r-base-core >/dev/null 2>&1 &&
  ! dpkg -s r-base-dev >/dev/null 2>&1 && can_use_apt; then
  apt_install r-base-dev
fi
if ! rust_is_usable; then
  install_rust
  rust_is_usable || Rscript tools/config.R
fi
install_r_packages
# With R's own BLAS the peers would be too easy to beat.
if [ "$purpose" = bench ] && can_use_apt &&
  ! dpkg -s libopenblas0-pthread >/dev/null 2>&1; then
  apt_install libopenblas0-pthread
fi
if [ "$purpose" = dist ]; then
  need_tool pandoc pandoc
  need_tool qpdf qpdf
  need_tool xz xz-utils
  need_tool git git
  need_tool checkbashisms devscripts
fi
if [ "$purpose" = browser ]; then
  need_tool chromium chromium
  need_tool pandoc pandoc
fi
if [ "$purpose" = browser ] || [ "$purpose" = lint ]; then
  need_tool node nodejs
  need_tool npm npm
  npm ls >/dev/null 2>&1 || npm ci --no-audit --no-fund
fi
if [ "$purpose" = oldest ]; then
  has rustup || install_rustup --default-toolchain none
  rustup run "$2" rustc --version >/dev/null 2>&1 ||
    rustup toolchain install "$2" --profile minimal
fi
if [ "$purpose" = lint ]; then
  need_cargo_tool clippy clippy rust-web-clippy
  need_cargo_tool fmt rustfmt rustfmt-web
fi
