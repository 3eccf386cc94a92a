SOC := LMECC=$(DEMO_LMECC) $(VENV)/bin/python examples/soc/soc.py
LINT_TARGETS += lint-soc

.PHONY: demo-soc test-soc soc-tools lint-soc

soc-tools: $(VENV)/soc.installed
	@scripts/need $(SIM_TOOLS) riscv64-unknown-elf-gcc:gcc-riscv64-unknown-elf

demo-soc: demo-build soc-tools ## Run a RISC-V program out of error-corrected RRAM, in LiteX
	$(SOC) build/demo-soc

test-soc: demo-build soc-tools ## Run that program over each bus that LiteX takes, and add a NAND controller to a SoC, which takes minutes
	$(SOC) build/test-soc/wide --bus-bytes 8 --reset async-low
	for bus in wishbone axi4-lite axi4; do $(SOC) build/test-soc/$$bus --bus $$bus; done
	LMECC=$(DEMO_LMECC) $(VENV)/bin/python examples/soc/nand.py build/test-soc/nand

lint-soc: $(VENV)/python.installed $(VENV)/axi.installed
	$(VENV)/bin/ruff check --no-cache examples/soc
	$(VENV)/bin/ruff format --no-cache --check examples/soc
	$(VENV)/bin/mypy --ignore-missing-imports examples/soc/soc.py
