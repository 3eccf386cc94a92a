# The tests of a generated folder run FuseSoC, a C compiler and OpenSTA on it.
TEST_TOOLS += gcc:gcc sta:opensta /usr/share/qflow/tech/osu018/osu018_stdcells.lib:qflow-tech-osu018
TEST_SETUP += $(VENV)/fusesoc.installed

.PHONY: test-large

test-large: ## Lint and simulate the largest reference modules, the widest buses and the longest sectors, which takes minutes
	@scripts/need $(SIM_TOOLS) iverilog:iverilog
	$(CARGO_TEST) --test cli -- --ignored readable:: pages::the_widest sectors::
