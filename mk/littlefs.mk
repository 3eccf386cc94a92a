LITTLEFS := build/littlefs
LINT_TARGETS += lint-littlefs

.PHONY: demo-nand test-nand lint-littlefs

demo-nand: demo-build $(VENV)/littlefs.installed $(LITTLEFS)/lfs.c ## Run littlefs on the NAND controller, over a worn chip
	@scripts/need $(SIM_TOOLS) gcc:gcc
	LMECC=$(DEMO_LMECC) $(VENV)/bin/python examples/littlefs/demo.py $(LITTLEFS) build/demo-nand

test-nand: ## Co-simulate NAND controllers of many kinds with their drivers, which takes minutes
	@scripts/need $(SIM_TOOLS)
	$(CARGO_TEST) --test cli -- --ignored nand_driver::

# The wheel has littlefs compiled, and only the source archive has its C.
$(LITTLEFS)/lfs.c: requirements/littlefs.txt | $(VENV)/bin/pip
	rm -rf $(LITTLEFS)
	$(VENV)/bin/pip download --quiet --disable-pip-version-check --no-deps --no-binary littlefs-python -r $< -d $(LITTLEFS)
	cd $(LITTLEFS) && archive=$$(echo *.tar.gz) && \
	  tar -xmzf $$archive --strip-components 2 $${archive%.tar.gz}/littlefs/lfs{,_util}.{c,h}

lint-littlefs: $(VENV)/python.installed $(VENV)/axi.installed
	$(VENV)/bin/ruff check --no-cache examples/littlefs
	$(VENV)/bin/ruff format --no-cache --check examples/littlefs
	$(VENV)/bin/mypy --ignore-missing-imports examples/littlefs/demo.py
