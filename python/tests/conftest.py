"""The package is held to the command that was built from the same source."""

import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PROGRAM = Path(os.environ.get("LMECC", ROOT / "target/debug/lmecc")).resolve()


class Command:
    """Runs `lmecc` in an empty folder, with keyword arguments as its long options."""

    def __call__(self, *words, stdin="", **options):
        flags = [
            f"--{key.replace('_', '-')}={str(value).lower()}" for key, value in options.items()
        ]
        line = [PROGRAM, *words, *flags]
        return subprocess.run(line, input=stdin, capture_output=True, text=True, check=False)

    def json(self, *words, **options):
        ran = self(*words, "--json", **options)
        assert ran.stdout, ran.stderr
        return json.loads(ran.stdout)


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Command()


@pytest.fixture
def root():
    return ROOT
