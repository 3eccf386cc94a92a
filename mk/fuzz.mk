FUZZ_TARGETS ?= $(basename $(notdir $(wildcard .fuzz/fuzz_targets/*.rs)))
FUZZ_SECONDS ?= 60
CARGO_FUZZ := build/cargo-fuzz/bin/cargo-fuzz

.PHONY: fuzz

# The readers hold no unsafe code, so a sanitizer would only slow them down and need a nightly Rust.
fuzz: $(CARGO_FUZZ) ## Fuzz each file reader for FUZZ_SECONDS; FUZZ_TARGETS picks some
	@scripts/need g++:g++
	for target in $(FUZZ_TARGETS); do \
	    mkdir -p .fuzz/corpus/$$target; \
	    $(CARGO_FUZZ) run --fuzz-dir .fuzz --codegen-units 16 --sanitizer none $$target .fuzz/corpus/$$target .fuzz/seeds/$$target \
	        -- -max_total_time=$(FUZZ_SECONDS) -max_len=4096 -timeout=20; \
	done

$(CARGO_FUZZ):
	cargo install --debug --locked --root build/cargo-fuzz cargo-fuzz@0.13.1
