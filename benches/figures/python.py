"""Prints the least seconds that a batch takes to encode and to decode. `python.rs` runs this."""

import json
import sys
import timeit

import numpy as np

import lmecc

code, runs = lmecc.Code(**json.loads(sys.argv[1])), int(sys.argv[2])
data = np.fromfile("data", np.uint16).reshape(-1, code.k)
cells = np.fromfile("cells", np.uint16).reshape(-1, code.n)
assert (code.decode(cells)[0] == data).all()
for batch in [lambda: code.encode(data), lambda: code.decode(cells)]:
    print(min(timeit.repeat(batch, number=1, repeat=runs)))
