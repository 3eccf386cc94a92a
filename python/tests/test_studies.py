import json
import re

import numpy as np
import pytest

import lmecc

QUICK = dict(word_bits="16", page_bytes=16, target_failure=1e-3)
COUNTS = [[900, 10, 0], [5, 90, 5], [0, 10, 90]]


def test_explore_gives_the_json_of_the_command(command, tmp_path):
    path = tmp_path / "counts.csv"
    np.savetxt(path, COUNTS, "%d")
    expected = command.json("explore", "--channel", path, rows="written", seed=3, **QUICK)
    assert lmecc.explore(path, rows="written", seed=3, **QUICK) == expected
    for counts, rows in [(COUNTS, None), (np.transpose(COUNTS).astype(float), "read")]:
        report = lmecc.explore(counts, rows=rows, seed=3, **QUICK)
        assert report["candidates"] == expected["candidates"]
    stated = dict(rber=1e-3, levels=4, reads_per_level=10**6, **QUICK)
    assert lmecc.explore(**stated) == command.json("explore", **stated)
    chip = dict(nand="2048+64", rber=1e-4)
    assert lmecc.explore(**chip) == command.json("explore", **chip)
    judged = lmecc.explore(COUNTS, judge=np.eye(3) * 0.7 + 0.1, reads_per_level=50, **QUICK)
    assert (judged["judge"]["reads"], judged["judge"]["misread"]) == (150, pytest.approx(0.2))


def test_levels_gives_the_json_of_the_command(command, root):
    paths = [root / f"examples/analog/rram-chip{chip}.csv" for chip in (1, 2)]
    first, second = (np.loadtxt(path, delimiter=",", skiprows=1).T for path in paths)
    line = ["levels", paths[0], "--target=1", "--read=2"]
    expected = command.json(*line, "--judge", paths[1], levels=6, **QUICK)
    assert lmecc.levels(*first, judge=second, levels=6, **QUICK)["plans"] == expected["plans"]
    cells = np.repeat(first[:2], first[2].astype(int), axis=1).tolist()
    options = dict(levels=4, exact=True, bins=20, seed=5, **QUICK)
    assert lmecc.levels(*cells, **options)["plans"] == command.json(*line, **options)["plans"]


def test_groups_and_an_earlier_plan_are_those_of_the_command(command, root, tmp_path):
    path = root / "examples/analog/rram-ages-chip1.csv"
    targets, reads, ages, counts = np.loadtxt(path, str, delimiter=",", skiprows=1).T
    columns = [column.astype(float) for column in (targets, reads, counts)]
    line = ["levels", path, "--target=1", "--read=2", "--worst=seconds"]
    options = dict(levels=4, margin=2, **QUICK)
    report = lmecc.levels(*columns, worst={"seconds": ages}, **options)
    assert report["plans"] == command.json(*line, **options)["plans"]
    earlier = tmp_path / "plan.json"
    earlier.write_text(json.dumps(report))
    expected = command.json(*line, "--plan", earlier)["plans"]
    for plan in (report, earlier):
        assert lmecc.levels(*columns, worst={"seconds": ages}, plan=plan)["plans"] == expected


@pytest.mark.parametrize(
    ("study", "cause"),
    [
        (lambda: lmecc.explore([[1, 2, 3], [4, 5, 6]]), "square"),
        (lambda: lmecc.explore([[9, -1], [1, 9]]), "negative"),
        (lambda: lmecc.explore([[9, np.nan], [1, 9]]), "finite"),
        (lambda: lmecc.explore(COUNTS, target_failure=2), "--target-failure is the chance"),
        (lambda: lmecc.explore(COUNTS, rber=0.1), "in place of counts"),
        (lambda: lmecc.explore(COUNTS, seed=-1), "seed"),
        (lambda: lmecc.explore(COUNTS, reads_per_level=0), "--reads-per-level"),
        (lambda: lmecc.levels([1, 2], [1]), "one length"),
        (lambda: lmecc.levels([1, 2], [1, np.nan]), "index 1: NaN"),
        (lambda: lmecc.levels([1, 2], [1, 2], worst="age"), "the group of each row"),
        (lambda: lmecc.levels([1, 2], [1, 2], plan={}), "no report"),
        (lambda: lmecc.explore(COUNTS, worst="age"), "this is a matrix"),
        (lambda: lmecc.levels([], []), "no reads"),
        (lambda: lmecc.levels([1, 2], [1, 2], [9, 9], levels=3), "3 levels need 3 targets"),
        (lambda: lmecc.levels([1, 2], [1, 2], judge="other.csv"), "judge: expected"),
    ],
)
def test_bad_input_is_refused(study, cause):
    with pytest.raises(ValueError, match=cause):
        study()


def test_the_examples_of_the_manual_run(root, monkeypatch):
    monkeypatch.chdir(root)
    blocks = re.findall(r"```python\n(.*?)```", (root / "docs/python.md").read_text(), re.DOTALL)
    assert len(blocks) > 3
    exec("".join(blocks), {})
