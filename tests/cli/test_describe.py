"""Which rows were taken for what, from the command line and from Python."""

from pathlib import Path

import mip
import pytest

import bandc

MODEL = """Minimize
 cost: s1 + s2 + t1 + t2 + 9 y1 + 9 y2 + 9 w1 + 9 w2 + 5 z2
Subject To
 later: s1 + x2 - s2 = 6
 other2: t1 + u2 - t2 = 1
 first: x1 - s1 = 4
 other1: u1 - t1 = 2
 bx1: x1 - 10 y1 <= 0
 bx2: x2 - 10 y2 <= 0
 bu1: u1 - 10 w1 <= 0
 bu2: u2 - 10 w2 <= 0
 start: y2 - y1 - z2 <= 0
 machine: x2 + 2 u2 + y2 <= 11
 store: s1 + t1 <= 8
Binaries
 y1 y2 w1 w2
End
"""


def test_each_row_of_a_model_has_its_role(cli):
    Path("mine.lp").write_text(MODEL)
    rows = cli("describe mine.lp --json").json["rows"]
    assert {each["name"]: (each["role"], each["item"], each["period"]) for each in rows} == {
        "first": ("balance", 1, 1),
        "later": ("balance", 1, 2),
        "other1": ("balance", 2, 1),
        "other2": ("balance", 2, 2),
        "bx1": ("setup bound", 1, 1),
        "bx2": ("setup bound", 1, 2),
        "bu1": ("setup bound", 2, 1),
        "bu2": ("setup bound", 2, 2),
        "start": ("start-up", 1, 2),
        "machine": ("capacity", None, 2),
        "store": (None, None, None),
    }
    lines = cli("describe mine.lp").out.splitlines()
    assert lines[0].startswith("2 items, 2 periods")
    assert " ".join(lines[-1].split()) == "store - - - s1 + t1 <= 8"


def test_an_instance_names_its_items(cli):
    instance = bandc.read("example.json")
    rows = cli("describe example.json --formulation mtz --json").json["rows"]
    balances = [(each["item"], each["period"]) for each in rows if each["role"] == "balance"]
    assert balances == [(item, t + 1) for item in instance.items for t in range(3)]


def test_what_cannot_be_described_is_refused():
    assert str(bandc.describe(mip.Model(solver_name=mip.CBC))).split()[0] == "row"
    with pytest.raises(bandc.InputError, match="no formulation"):
        bandc.describe(mip.Model(solver_name=mip.CBC), "standard")
    with pytest.raises(bandc.InputError, match="expected an instance"):
        bandc.describe("mine.lp")
