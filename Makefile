# `make demo` and `make test` install the tools that they lack. `make help` lists every target.

SHELL := bash
.SHELLFLAGS := -eu -o pipefail -c
.DEFAULT_GOAL := help
# The targets share cargo's build folder and the package manager's lock.
.NOTPARALLEL:

LMECC := target/release/lmecc
DEMO_LMECC := target/demo/lmecc
VENV := build/venv
CARGO_TEST := cargo test --locked --workspace
# Last, so that a native tool wins over its Python build.
export PATH := $(PATH):$(CURDIR)/$(VENV)/bin

# PROGRAM:PACKAGE, for scripts/need.
SIM_TOOLS := g++:g++ verilator:verilator ccache:ccache
SYNTH_TOOLS := yosys:yosys nextpnr-ice40:nextpnr-ice40
# Each file in mk/ adds what its part of `make test` and `make lint` needs, and does.
TEST_TOOLS := $(SIM_TOOLS) $(SYNTH_TOOLS) iverilog:iverilog git:git
TEST_SETUP :=
TEST_TARGETS :=
LINT_TARGETS :=
include $(sort $(wildcard mk/*.mk))

.PHONY: help release demo demo-build demo-tools tools test test-build cargo-test lint check-release bench rtl-out

help: ## List the targets
	@grep -hE '^[a-z0-9-]+:.*## ' $(MAKEFILE_LIST) | sed -E 's/:.*## /\t/' | sort | expand -t 20

release: ## Build target/release/lmecc
	@scripts/need g++:g++
	cargo build --release --locked --target-dir target

demo-tools:
	@scripts/need $(SIM_TOOLS) $(SYNTH_TOOLS)

demo-build:
	@scripts/need g++:g++
	cargo build --profile demo --locked --target-dir target

demo: demo-tools demo-build ## Generate, co-simulate on measured RRAM errors, and synthesize
	$(DEMO_LMECC) gen --config examples/tlc.toml -o build/demo
	$(DEMO_LMECC) cosim --design build/demo --channel examples/channels/rram-q8-relaxed.csv
	$(DEMO_LMECC) synth --design build/demo

tools: ## Install every tool that the tests run
	@scripts/need $(TEST_TOOLS)

# Usage: $(call side-by-side,TARGET,OTHERS). The others' output waits, so that the two do not mix.
side-by-side = mkdir -p build; status=0; $(MAKE) $(2) >build/beside.log 2>&1 & \
	$(MAKE) $(1) || status=1; wait $$! || status=1; cat build/beside.log; exit $$status

test: ## Run every test but the long sweeps
	@scripts/need $(TEST_TOOLS)
	@$(call side-by-side,test-build,$(TEST_SETUP))
	@$(call side-by-side,cargo-test,$(TEST_TARGETS))

# Every target builds the whole workspace in this one way, so that no crate is compiled twice.
test-build:
	@scripts/need g++:g++ python3:python3
	cargo build --locked --workspace --lib --bins --tests --target-dir target

cargo-test:
	$(CARGO_TEST)

lint: $(LINT_TARGETS) ## Check formatting, lints and API docs
	cargo fmt --check
	cargo clippy --locked --workspace --all-targets -- -D warnings
	RUSTDOCFLAGS="-D warnings" cargo doc --locked --no-deps

LONG_CHECKS := test-docs test-large test-boards test-proofs test-soc test-linux test-simulators test-explore-sweep sweep-codes \
	smoke long mutation fuzz test-install test-python-install test-new-tools

check-release: ## Run all that CI runs and every longer check, past any that fails; it takes hours
	$(MAKE) --keep-going test test-readme lint $(LONG_CHECKS)

bench: tools soc-tools $(TEST_SETUP) ## Measure docs/figures.md again; SECTIONS="cores cosim" picks some
	@scripts/need time:time
	cargo bench --locked --bench figures -- --write $(SECTIONS)
	$(if $(SECTIONS),,cargo bench --locked -p lmecc-model --bench model)

rtl-out: ## Remake the cores in rtl-out/ after a change to the generator
	LMECC_UPDATE_RTL=1 $(CARGO_TEST) --test cli rtl_out::

# A Python environment, and a stamp for each file in requirements/ that is installed in it.
$(VENV)/bin/pip:
	@scripts/need python3:python3
	@python3 -c 'import ensurepip' 2>/dev/null || scripts/need /usr/share/doc/python3-venv:python3-venv
	python3 -m venv $(VENV)

$(VENV)/%.installed: requirements/%.txt | $(VENV)/bin/pip
	@echo "Installing $< into $(VENV)"
	$(VENV)/bin/pip install --quiet --disable-pip-version-check -r $<
	@touch $@
