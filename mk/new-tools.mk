# Not a part of `make test`: the new tools are a large download.

NEW_TOOLS := build/new-tools
NEW_PACKAGES := 'verilator>=5.052' 'yosys>=0.69'

.PHONY: test-new-tools

test-new-tools: release $(NEW_TOOLS)/installed ## Smoke suite, lint, synthesis, a bitstream and proof on Debian's and conda-forge's tools
	@scripts/need $(SIM_TOOLS) $(ICE40_TOOLS) $(ASIC_TOOLS) cadical:cadical
	scripts/try-tools $(LMECC)
	PATH="$(abspath $(NEW_TOOLS))/bin:$$PATH" scripts/try-tools $(LMECC)

$(NEW_TOOLS)/installed:
	@command -v micromamba >/dev/null || { \
	  echo "micromamba is not on PATH, and is needed to install conda-forge's Verilator and Yosys." >&2; \
	  echo "Get it with 'brew install micromamba', with 'conda install -c conda-forge micromamba'," >&2; \
	  echo "or as the Installation page of the Mamba manual says." >&2; \
	  exit 3; }
	micromamba create --yes --quiet --prefix "$(abspath $(NEW_TOOLS))" --override-channels --channel conda-forge $(NEW_PACKAGES)
	@touch $@
