.PHONY: demo-soc

demo-soc: demo-build $(VENV)/soc.installed ## Run a RISC-V program out of error-corrected RRAM
	@scripts/need $(SIM_TOOLS) riscv64-unknown-elf-gcc:gcc-riscv64-unknown-elf
	LMECC=$(DEMO_LMECC) PYTHON=$(CURDIR)/$(VENV)/bin/python examples/soc/run build/demo-soc
