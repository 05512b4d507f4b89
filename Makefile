# Builds live in .build/, so that only the first one compiles the crates.
BUILD := $(CURDIR)/.build
LIBRARY := $(BUILD)/library
CARGO_FLAGS := --manifest-path src/rust/Cargo.toml
# Runs R with this checkout's build of the package.
RSCRIPT := R_LIBS="$(LIBRARY):$$R_LIBS" Rscript

export PATH := $(PATH):$(HOME)/.cargo/bin
# A bare container has neither, and R then warns in every process.
export LANG ?= C.UTF-8
export TZ ?= UTC
export CARGO_TARGET_DIR ?= $(BUILD)/cargo
export CLUSTVAR_TARGET_DIR ?= $(CARGO_TARGET_DIR)

.PHONY: demo test test-browser build lint oldest-rust dist check check-current bench simulate document picture clean

demo:
	@sh tools/setup.sh demo
	@Rscript -e 'source("tools/user-library.R"); invisible(writable_library())'
	R CMD INSTALL --preclean --clean .
	Rscript tools/demo.R clusters.png

test:
	@sh tools/setup.sh test
	cargo test $(CARGO_FLAGS) --locked --package clustvar-engine
	@$(MAKE) --no-print-directory build
	NOT_CRAN=true $(RSCRIPT) tools/test.R

test-browser:
	@sh tools/setup.sh browser
	@$(MAKE) --no-print-directory build
	$(RSCRIPT) tests/browser/pages.R "$(BUILD)/pages"
	R_LIBS="$(LIBRARY):$$R_LIBS" PAGES="$(BUILD)/pages" node --test tests/browser/explorer.test.mjs

build:
	@mkdir -p "$(LIBRARY)"
	R CMD INSTALL --preclean --clean --library="$(LIBRARY)" .

lint:
	@sh tools/setup.sh lint
	npx eslint .
	npx tsc --checkJs
	cargo fmt $(CARGO_FLAGS) --all --check
	cargo check $(CARGO_FLAGS) --locked --workspace
	cargo clippy $(CARGO_FLAGS) --locked --workspace --all-targets -- -D warnings
	@$(MAKE) --no-print-directory build
	$(RSCRIPT) tools/lint.R

OLDEST_RUST := $(shell sed -n 's/.*rustc >= //p' DESCRIPTION).0
oldest-rust:
	@sh tools/setup.sh oldest $(OLDEST_RUST)
	rustup run $(OLDEST_RUST) cargo check $(CARGO_FLAGS) --locked --workspace \
	  --target-dir "$(BUILD)/oldest"

dist:
	@sh tools/setup.sh dist
	Rscript tools/dist.R "$(BUILD)/dist"

check: dist
	sh tools/check.sh "$(BUILD)/dist"

check-current: dist
	sh tools/check-current.sh "$(BUILD)/dist" "$(BUILD)/current"

# BENCH="--slow" adds the slowest peers; any other word chooses cases.
bench:
	@sh tools/setup.sh bench
	@$(MAKE) --no-print-directory build
	$(RSCRIPT) bench/run.R $(BENCH)

# SIMULATE=models, for example, chooses one of them.
SIMULATE ?= clusters chance tests models sir
simulate:
	@sh tools/setup.sh bench
	@$(MAKE) --no-print-directory build
	for name in $(SIMULATE); do $(RSCRIPT) bench/simulate-$$name.R || exit 1; done

document: build
	$(RSCRIPT) tools/document.R

picture: build
	$(RSCRIPT) tools/demo.R man/figures/clusters.png

clean:
	rm -rf "$(BUILD)" node_modules clusters.png
	./cleanup
