# The HTML report is tested in a browser. CHROMIUM names one that is not `chromium` on PATH.
TEST_TOOLS += $(or $(CHROMIUM),chromium):chromium

.PHONY: test-explore-sweep

test-explore-sweep: ## Compare explore with cosim for every family on every measured matrix
	@scripts/need $(SIM_TOOLS)
	$(CARGO_TEST) --test cli -- --ignored explore_cosim:: --nocapture
