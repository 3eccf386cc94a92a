# The ECP5 and standard-cell tools, and the rust-hdl parts of the board self-test.

OSU018 := /usr/share/qflow/tech/osu018/osu018_stdcells.lib
ICE40_TOOLS := $(SYNTH_TOOLS) icepack:fpga-icestorm
ASIC_TOOLS := yosys:yosys sta:opensta $(OSU018):qflow-tech-osu018
# Debian has no ECP5 placer, so it comes from PyPI unless one is installed.
ECP5_SETUP := $(if $(and $(shell command -v nextpnr-ecp5),$(shell command -v ecppack)),,$(VENV)/ecp5.installed)
BOARD_PARTS := --manifest-path board/parts/Cargo.toml

BOARD ?= icebreaker
CODE ?= -q 16 -l 1 --symmetric -k 16
LIBERTY ?= $(OSU018)

TEST_TOOLS += $(ICE40_TOOLS) $(ASIC_TOOLS) python3:python3
TEST_SETUP += $(ECP5_SETUP)
TEST_TARGETS += test-board-parts
LINT_TARGETS += lint-board-parts

.PHONY: ecp5-tools test-boards asic-tools bitstream synth-ecp5 synth-asic board-parts test-board-parts lint-board-parts

ecp5-tools: $(ECP5_SETUP) ## Install Yosys, and the ECP5 placer and packer into build/venv/bin
	@scripts/need yosys:yosys

asic-tools: ## Install Yosys, OpenSTA and the osu018 standard cells
	@scripts/need $(ASIC_TOOLS)

bitstream: release $(if $(filter ulx3s,$(BOARD)),ecp5-tools) ## Build the self-test of CODE for BOARD
	@scripts/need $(ICE40_TOOLS)
	$(LMECC) board $(CODE) --board $(BOARD) -o build/$(BOARD)

synth-ecp5: release ecp5-tools ## Measure CODE on an ECP5
	$(LMECC) synth $(CODE) --target ecp5

synth-asic: release asic-tools ## Measure CODE in the standard cells of LIBERTY
	$(LMECC) synth $(CODE) --target asic --liberty '$(LIBERTY)'

board-parts: ## Remake board/generated after a change to board/parts
	LMECC_UPDATE_RTL=1 cargo test --locked $(BOARD_PARTS)

test-boards: tools $(ECP5_SETUP) ## Build and simulate full-size bitstreams, which takes minutes
	$(CARGO_TEST) --test cli -- --ignored flows::

test-board-parts:
	cargo test --locked $(BOARD_PARTS)

lint-board-parts:
	cargo fmt --check $(BOARD_PARTS)
	cargo clippy --locked --all-targets $(BOARD_PARTS) -- -D warnings
