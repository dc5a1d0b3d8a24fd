import json
import shutil
import sys
from dataclasses import dataclass

import pytest

from bandc.cli import main
from tests.support import CASES


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    """Runs the command in a folder that holds example.json, whose optimum is 794."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.delenv("BANDC_TRACEBACK", raising=False)
    shutil.copy(CASES / "clsd-almada-lobo-example.json", "example.json")

    def run(line, *more):
        with pytest.raises(SystemExit) as stop:
            main([*line.split(), *map(str, more)])
        return Outcome(stop.value.code, *capfd.readouterr())

    return run
