# The tests of a generated folder run FuseSoC, a C compiler and OpenSTA on it.
TEST_TOOLS += gcc:gcc sta:opensta /usr/share/qflow/tech/osu018/osu018_stdcells.lib:qflow-tech-osu018
TEST_SETUP += $(VENV)/fusesoc.installed

.PHONY: test-references

test-references: ## Lint and simulate the reference modules of the largest words, which takes minutes
	@scripts/need verilator:verilator iverilog:iverilog
	$(CARGO_TEST) --test readable -- --ignored
