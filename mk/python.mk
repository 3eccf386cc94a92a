# The Python package.

# As maturin sets it: the library is loaded by Python, and not linked to it.
export PYO3_BUILD_EXTENSION_MODULE := 1

PYTHON_SOURCES := python benches/figures/python.py
TEST_SETUP += $(VENV)/python.installed
TEST_TARGETS += test-python
LINT_TARGETS += lint-python

.PHONY: wheel test-python lint-python test-python-install

wheel: $(VENV)/python.installed ## Build the Python package into build/wheels
	$(VENV)/bin/maturin build --release --out build/wheels

# On the library of the tests' own build. test-python-install tests the wheel.
test-python: test-build $(VENV)/python.installed $(VENV)/axi.installed ## Test the Python package, and the tests that gen --cocotb writes
	@scripts/need iverilog:iverilog python3-config:python3-dev
	rm -rf build/python
	mkdir build/python
	cp -r python/lmecc build/python
	cp target/debug/liblmecc_python.so build/python/lmecc/_native.abi3.so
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
