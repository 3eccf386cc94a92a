.PHONY: test-readme test-docs

test-readme: tools $(VENV)/bin/pip ## Run every command of the README as typed, the installs included
	$(CARGO_TEST) --test cli -- --ignored --nocapture the_readme_runs

test-docs: tools $(TEST_SETUP) ## Run the slow commands of the other docs, which takes minutes
	$(CARGO_TEST) --test cli -- --ignored every_slow_command
