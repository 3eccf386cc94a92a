.PHONY: rates

rates: ## Work out the published rate tables, beside the paper's figures
	cargo run --locked --quiet --example published_rates
