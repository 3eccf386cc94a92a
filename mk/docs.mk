.PHONY: test-docs

test-docs: tools $(TEST_SETUP) ## Run the slow commands in the docs too, which takes minutes
	$(CARGO_TEST) --test docs -- --ignored
