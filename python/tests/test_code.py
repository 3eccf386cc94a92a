import pickle
import re
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

import lmecc

USUAL = dict(levels=16, down=1, symmetric=True, data_cells=4)
CODES = [
    USUAL,
    dict(levels=300, down=2, data_cells=3, guard=1),
    dict(code="non-systematic", levels=10, down=1, data_cells=5),
    dict(code="single-error", levels=13, up=2, data_cells=5, lead="1,3,4,9,10,12", wrap=True),
    dict(code="array", levels=8, rows=2, cols=3, delta=2),
    dict(code="bch", levels=8, data_cells=20, errors=2),
]


def lines(words):
    return "".join(" ".join(map(str, word)) + "\n" for word in words)


@pytest.mark.parametrize("options", CODES)
def test_words_and_batches_are_those_of_the_command(command, options):
    code, rng = lmecc.Code(**options), np.random.default_rng(1)
    info = command.json("info", **options)
    for fact in ["q", "k", "n", "data_levels", "cell_bits", "data_bits", "rate", "fingerprint"]:
        assert getattr(code, fact) == info[fact]

    data = rng.integers(code.data_levels, size=(700, code.k))
    cells = code.encode(data)
    assert lines(cells) == command("encode", stdin=lines(data), **options).stdout
    assert [code.encode(word) for word in data.tolist()] == cells.tolist()

    moves = rng.choice([-1, 0, 1], p=[0.1, 0.8, 0.1], size=cells.shape)
    read = np.clip(cells + moves, 0, code.q - 1)
    decoded, statuses = code.decode(read)
    assert {"clean", "corrected"} <= set(statuses)
    printed = command("decode", stdin=lines(read), **options).stdout
    words = list(zip(decoded.tolist(), statuses, strict=True))
    assert re.findall(r"\w+", printed) == re.findall(r"\w+", str(words))
    assert [code.decode(word) for word in read.tolist()] == words


def test_any_array_of_whole_numbers_is_taken():
    code = lmecc.Code(**USUAL)
    data = np.arange(24).reshape(6, 4) % 16
    cells = code.encode(data)
    for same in [data.astype(">u2"), data.astype(float), np.asfortranarray(data), data.tolist()]:
        assert np.array_equal(code.encode(same), cells)
    assert np.array_equal(code.encode(data.astype(np.uint16)[::-2]), cells[::-2])
    assert np.array_equal(code.encode(data[0]), cells[0])
    assert code.encode(bytes([0, 1, 2, 3])) == code.encode(range(4)) == cells[0].tolist()
    assert [part.shape for part in code.decode(cells[:0])] == [(0, 4), (0,)]


def test_a_port_has_its_first_cell_on_top():
    code = lmecc.Code(levels=10, down=1, symmetric=True, data_cells=4)
    assert code.pack_cells(code.encode([6, 2, 8, 1])) == 0x62810363
    assert code.unpack_cells(0x53721253) == [5, 3, 7, 2, 1, 2, 5, 3]
    assert code.correct(code.unpack_cells(0x53721253)) == [6, 2, 8, 1, 0, 3, 6, 3]
    bits = lmecc.Code(code="bch", levels=8, data_cells=70, errors=1)
    assert bits.pack_data([1] + [0] * 69) == 1 << 69
    assert bits.unpack_data(3) == [0] * 68 + [1, 1]


@pytest.mark.parametrize(
    ("method", "value", "cause"),
    [
        ("encode", [1, 2, 3], "expected 4 data cells, but found 3"),
        ("encode", [1, 2, 3, 16], "cell 4 is 16, but data cells hold only 0 to 15"),
        ("encode", [[0] * 4, [0, 16, 0, 0]], "row 1: cell 2 is 16"),
        ("encode", [1, 2, 3, -1], "-1 is negative"),
        ("encode", np.array([[1, 2, 3, 65536]]), "65536 is negative, too large"),
        ("encode", [1, 2, 3, 2.5], "2.5 is negative, too large or not whole"),
        ("encode", [1, 2, 3, np.nan], "nan is"),
        ("encode", np.ma.masked_equal([1, 2, 3, 4], 4), "masked"),
        ("encode", "1234", "expected numbers"),
        ("encode", 7, "the shape is"),
        ("decode", [[0] * 7] * 500 + [[0] * 6 + [16]], "row 500: cell 7 is 16"),
        ("pack_data", [0, 0, 0, 16], "wires carry only 0 to 15"),
        ("pack_data", [[0] * 4], "expected one word"),
        ("unpack_data", 1 << 16, "wider than the port's 16 bits"),
        ("unpack_data", -1, "negative"),
    ],
)
def test_a_bad_word_is_refused(method, value, cause):
    with pytest.raises(ValueError, match=cause):
        getattr(lmecc.Code(**USUAL), method)(value)


def test_bad_options_have_the_message_of_the_command(command):
    for options in [dict(levels=600), dict(USUAL, down=9), dict(USUAL, code="turbo")]:
        with pytest.raises(ValueError) as refusal:
            lmecc.Code(**options)
        assert command("info", **options).stderr == f"error: {refusal.value}\n"
    for option, value, cause in [
        ("k", 4, 'the nearest is "data-cells"'),
        ("guard", -1, "guard: expected a whole number"),
        ("guard", float("nan"), "guard: nan is no finite number"),
        ("guard", object(), "guard: <object"),
    ]:
        with pytest.raises(ValueError, match=cause):
            lmecc.Code(**USUAL, **{option: value})
    with pytest.raises(ValueError, match="nowhere"):
        lmecc.Code.from_design("nowhere")
    same = dict(USUAL, levels=np.int64(16), guard=None)
    assert lmecc.Code(**same).fingerprint == lmecc.Code(**USUAL).fingerprint


@pytest.mark.parametrize(
    "options", [USUAL, dict(code="bch", levels=2, errors=5, sectors=2, packed=True, erased_level=1)]
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_pages_are_those_of_the_image_commands(command, options):
    manifest = command.json("gen", "-o", "rtl", page_bytes=24, **options)
    page = pickle.loads(pickle.dumps(lmecc.Page(lmecc.Code.from_design(Path("rtl")))))
    assert (page.fingerprint, page.page_cells) == (manifest["fingerprint"], manifest["page_cells"])
    data = bytes(range(24))
    Path("data").write_bytes(data)
    command("write-image", "data", "-o", "image", design="rtl")
    cells = page.write(data)
    assert cells == Path("image").read_bytes()

    pages = [cells, bytearray([cells[0] ^ 1]) + cells[1:], cells[::-1], page.write([255] * 24)]
    Path("image").write_bytes(b"".join(pages))
    report = command.json("read-image", "image", "-o", "data", design="rtl")
    found, statuses = zip(*map(page.read, pages), strict=True)
    assert (b"".join(found), list(statuses)) == (Path("data").read_bytes(), report["pages"])
    assert (report["good_pages"], report["bad_pages"], report["erased_pages"]) == (2, 1, 1)


def test_a_scrambled_page_is_read_under_its_number(command):
    page, data = lmecc.Page(lmecc.Code(**USUAL), page_bytes=24, scramble=True), bytes(24)
    Path("data").write_bytes(data)
    command(
        "write-image", "data", "-o", "image", page_bytes=24, scramble=True, first_page=9, **USUAL
    )
    cells = page.write(data, page_number=9)
    assert cells == Path("image").read_bytes()
    assert page.read(cells, 9)[0] == data
    assert page.read(cells)[1]["crc_error"]
    with pytest.raises(ValueError, match="outside the limits"):
        page.write(data, 2**32)


def test_a_nand_page_is_that_of_linux(root):
    page = pickle.loads(pickle.dumps(lmecc.Page(lmecc.Code(nand="2048+64", errors=4))))
    data, dump = (
        (root / f"tests/golden/nand/linux/2048+64-t4.{kind}").read_bytes()
        for kind in ["bin", "dump"]
    )
    data, raw = data[4 * 2048 :][:2048], bytearray(dump[4 * 2112 :][:2112])
    assert page.write(data) == raw
    raw[600] ^= 3
    found, status = page.read(raw)
    assert found == data and status["sectors"][1] == dict(
        errors=2, erased=True, uncorrectable=False
    )
    with pytest.raises(ValueError, match="the largest that fits is -t 9"):
        lmecc.Code(nand="2048+64", errors=10)


def test_a_page_refuses_and_warns():
    code = lmecc.Code(**USUAL)
    with pytest.raises(ValueError, match="--page-bytes"):
        lmecc.Page(code)
    with pytest.raises(ValueError, match="another code"):
        lmecc.Page(code, page_bytes=8, levels=8)
    with pytest.raises(ValueError, match="expected 8 bytes in a page"):
        lmecc.Page(code, page_bytes=8).write(b"short")
    with pytest.warns(UserWarning, match="threshold"):
        lmecc.Page(code, page_bytes=8, erased_threshold=20)


@pytest.mark.parametrize("method", ["encode", "decode"])
def test_another_thread_runs_during_a_batch(method):
    code = lmecc.Code(**USUAL)
    widths = (code.k, code.n) if method == "encode" else (code.n, code.k)
    taken, given = (
        np.full(width * 1_000_000, fill, np.uint16)
        for width, fill in zip(widths, [0, 99], strict=True)
    )
    arguments = [taken, given] + [np.empty(1_000_000, np.uint8)] * (method == "decode")
    worker = threading.Thread(target=getattr(code._native, f"{method}_many"), args=arguments)
    # With no forced switch, this thread sees a batch half done only if the other gave up the GIL.
    interval, is_seen = sys.getswitchinterval(), False
    sys.setswitchinterval(100)
    try:
        worker.start()
        while not is_seen and given[-1] == 99:
            worker.join(1e-5)
            is_seen = given[0] != 99 and given[-1] == 99
        worker.join()
    finally:
        sys.setswitchinterval(interval)
    assert is_seen
