import pickle
from pathlib import Path

import pytest

import lmecc

OPTIONS = {
    "code": "bch",
    "levels": 8,
    "use": [0, 3, 6, 7],
    "data_cells": 64,
    "errors": 2,
    "guard": 1,
}
CODE = "--code bch -q 8 --use 0,3,6,7 -k 64 -t 2 --guard"
FLAGS = [*CODE.split(), "--memory-bytes=1K"]


def test_its_words_are_those_of_an_image(command):
    data = bytes(range(256))
    Path("data.bin").write_bytes(data)
    report = command.json("write-image", *FLAGS, "data.bin", "-o", "array.img")
    command.json("gen", *FLAGS, "-o", "rtl")
    made = lmecc.Memory(lmecc.Code(**OPTIONS, memory_bytes="1K"))
    for memory in [
        made,
        pickle.loads(pickle.dumps(made)),
        lmecc.Memory(lmecc.Code.from_design("rtl")),
    ]:
        assert (memory.words, memory.word_bytes, memory.sealed) == (128, 8, True)
        assert memory.fingerprint == report["fingerprint"]
        words = [memory.write(word, data[8 * word :][:8]) for word in range(32)]
        assert b"".join(map(bytes, words)) == Path("array.img").read_bytes()
        assert memory.read(3, words[3]) == (data[24:32], "clean")
        assert memory.read(2, words[3])[1] == memory.read(2, [0] * 40)[1] == "uncorrectable"


def test_bad_input_is_refused():
    memory = lmecc.Memory(lmecc.Code(**OPTIONS, memory_words=4, seal=False))
    for call, cause in [
        (lambda: lmecc.Memory(lmecc.Code(**OPTIONS)), "give memory_bytes"),
        (lambda: lmecc.Memory(lmecc.Code(**OPTIONS, memory_words=4)), "--seal=false"),
        (lambda: memory.write(4, bytes(8)), "word 4 is outside"),
        (lambda: memory.write(0, bytes(7)), "expected 8 bytes"),
        (lambda: memory.read(0, [0] * 39), "expected 40 cells"),
        (lambda: memory.read(0, [8] * 40), "cell 1 is 8"),
    ]:
        with pytest.raises(ValueError, match=cause):
            call()
