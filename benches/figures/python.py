"""Prints the millions of words that a second encodes and decodes. `python.rs` runs this."""

import json
import sys
import timeit

import numpy as np

import lmecc

code, rng = lmecc.Code(**json.loads(sys.argv[1])), np.random.default_rng(1)
words = 4_000_000 // code.n
data = rng.integers(code.data_levels, size=(words, code.k), dtype=np.uint16)
cells = code.encode(data)
cells[np.arange(words), rng.integers(code.n, size=words)] ^= 1
assert (code.decode(cells)[0] == data).all()
batches = [lambda: code.encode(data), lambda: code.decode(cells)]
seconds = [min(timeit.repeat(batch, number=1, repeat=15)) for batch in batches]
print(" | ".join(f"{words / time / 1e6:.2f}" for time in seconds))
