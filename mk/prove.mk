# `lmecc prove` also runs Yosys and its ABC, which the Makefile already asks for.
TEST_TOOLS += cadical:cadical
