# The Python package.

# PyO3 turns on features that would rebuild most of the tests' optimized dependencies. So the package
# is tested unoptimized, in the build folder of scripts/test-install, whose dependencies it shares.
UNOPTIMIZED := CARGO_TARGET_DIR=$(CURDIR)/target/install CARGO_PROFILE_DEV_OPT_LEVEL=0 CARGO_INCREMENTAL=0
# But for the two crates that search.
SEARCHES := $(foreach crate,model explore,--config profile.dev.package.lmecc-$(crate).opt-level=1)

PYTHON_SOURCES := python benches/figures/python.py
TEST_SETUP += $(VENV)/python.installed
TEST_TARGETS += test-python
LINT_TARGETS += lint-python

.PHONY: wheel test-python lint-python test-python-install

wheel: $(VENV)/python.installed ## Build the Python package into build/wheels
	$(VENV)/bin/maturin build --release --out build/wheels

test-python: debug-build $(VENV)/python.installed $(VENV)/axi.installed ## Test the Python package, and the tests that gen --cocotb writes
	@scripts/need iverilog:iverilog python3-config:python3-dev
	rm -rf build/python
	$(UNOPTIMIZED) $(VENV)/bin/maturin build --quiet --profile dev $(SEARCHES) --out build/python
	$(VENV)/bin/pip install --quiet --disable-pip-version-check --no-deps --target build/python build/python/*.whl
	PYTHONPATH=$(CURDIR)/build/python $(VENV)/bin/pytest -q -p no:cacheprovider python/tests
	PYTHONPATH=$(CURDIR)/build/python $(VENV)/bin/stubtest lmecc._native

lint-python: $(VENV)/python.installed $(VENV)/axi.installed
	$(VENV)/bin/ruff check --no-cache $(PYTHON_SOURCES)
	$(VENV)/bin/ruff format --no-cache --check $(PYTHON_SOURCES)
	$(VENV)/bin/mypy python/lmecc benches/figures/python.py
	cargo fmt --check -p lmecc-python

test-python-install: wheel ## Install the package from a wheel and from git, and use each outside the checkout
	@scripts/need git:git
	scripts/test-python-install
