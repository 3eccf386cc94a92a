.PHONY: test-install

test-install: ## Install from packages and from git, and run both copies
	@scripts/need $(SIM_TOOLS) git:git
	scripts/test-install
