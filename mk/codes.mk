.PHONY: rates sweep-codes

rates: ## Work out the published rate tables, beside the paper's figures
	cargo run --locked --quiet --example published_rates

sweep-codes: ## Hold the circuits of four families to their models at every cell size, and sector cores of many sizes
	$(CARGO_TEST) --lib -- --ignored sweep_of_every
