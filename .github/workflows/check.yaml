name: check

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: r-lib/actions/setup-pandoc@v2
      - uses: r-lib/actions/setup-r@v2
        with:
          use-public-rspm: true
      - if: runner.os == 'Windows'
        run: rustup target add x86_64-pc-windows-gnu
      - uses: r-lib/actions/setup-r-dependencies@v2
        with:
          extra-packages: any::rcmdcheck
      - run: cargo test --manifest-path src/rust/Cargo.toml --locked --package clustvar-engine
      # A checkout downloads its crates, which R CMD check warns of. So they are vendored.
      - run: Rscript tools/dist.R .build/dist
      - run: tar -xzf .build/dist/clustvar_*.tar.gz -C .build/dist
        shell: bash
      - uses: r-lib/actions/check-r-package@v2
        with:
          working-directory: .build/dist/clustvar
          error-on: '"warning"'
