# Co-simulation: the example bench on the verilated crate, the suites, and the mutation score.

TEST_TARGETS += test-verilated
LINT_TARGETS += lint-verilated

.PHONY: test-verilated lint-verilated test-simulators smoke long mutation

# Cargo reads the flags that the crate needs from that folder.
test-verilated: ## Run the example bench on the verilated crate
	@scripts/need $(SIM_TOOLS)
	cd testbenches/verilated && cargo test --locked

lint-verilated:
	cd testbenches/verilated && cargo fmt --check

test-simulators: ## Run 100 random designs in Icarus and in Verilator; SEED=N draws others
	@scripts/need $(SIM_TOOLS) iverilog:iverilog
	$(CARGO_TEST) --test cli -- --ignored verilog::

smoke: release ## Co-simulate every family, with coverage
	@scripts/need $(SIM_TOOLS)
	$(LMECC) regress testbenches/suites/smoke.toml

long: release ## Co-simulate a billion words on random configurations; SEED=N draws others
	@scripts/need $(SIM_TOOLS) time:time
	@mkdir -p build
	env time -f '%e s; the largest process took %M KiB' \
	  $(LMECC) regress testbenches/suites/long.toml -o build/long.json $(if $(SEED),--seed $(SEED))

mutation: ## Plant faults in every family, and see that cosim catches each; SEED=N plants others, DESIGNS="bch memory" picks by name
	@scripts/need $(SIM_TOOLS) yosys:yosys
	cargo run --release --locked -p lmecc-cosim --example mutation -- testbenches/suites/mutation.toml 50 $(or $(SEED),1) $(DESIGNS)
