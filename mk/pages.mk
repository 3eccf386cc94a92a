.PHONY: axi test-linux-bch lint-benches flash-controller

# cocotb loads Python into the simulator as a shared library.
TEST_TOOLS += python3-config:python3-dev
TEST_SETUP += $(VENV)/axi.installed $(VENV)/bchlib.installed
TEST_TARGETS += axi test-linux-bch flash-controller
LINT_TARGETS += lint-benches

axi: test-build $(VENV)/axi.installed ## Run the page cores under cocotbext-axi
	@scripts/need iverilog:iverilog python3-config:python3-dev
	$(VENV)/bin/pytest -q -p no:cacheprovider testbenches/axi

test-linux-bch: test-build $(VENV)/axi.installed $(VENV)/bchlib.installed ## Compare images with Linux's software BCH
	$(VENV)/bin/pytest -q -p no:cacheprovider testbenches/linux

lint-benches: $(VENV)/axi.installed $(VENV)/bchlib.installed
	$(VENV)/bin/ruff check --no-cache testbenches/axi testbenches/linux
	$(VENV)/bin/ruff format --no-cache --check testbenches/axi testbenches/linux
	$(VENV)/bin/mypy --strict --ignore-missing-imports --cache-dir build/mypy testbenches/linux/kernel_bch.py

flash-controller: test-build ## Run the example of a controller that rewrites drifting pages
	@scripts/need iverilog:iverilog
	LMECC=target/debug/lmecc examples/flash-controller/run
