# `lmecc prove` also runs Yosys and its ABC, which the Makefile already asks for.
TEST_TOOLS += cadical:cadical

.PHONY: test-proofs

test-proofs: ## Prove both controllers and streaming page cores, which takes minutes
	@scripts/need yosys:yosys cadical:cadical
	$(CARGO_TEST) --test cli -- --ignored prove:: --test-threads 1
