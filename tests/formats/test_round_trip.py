import csv

import numpy as np
import pytest

import bandc
from bandc.problems.registry import PROBLEMS
from tests.formats.samples import plant
from tests.support import EXPECTED, case, case_names

WHOLE_FORMATS = pytest.mark.parametrize(
    "suffix", [".json", ".xlsx", ""], ids=["json", "xlsx", "csv"]
)


def copied(instance, path):
    bandc.write(instance, path)
    return bandc.read(path)


@WHOLE_FORMATS
def test_every_case_survives(tmp_path, suffix):
    for name in EXPECTED:
        assert copied(case(name), tmp_path / f"copy{suffix}") == case(name)


@WHOLE_FORMATS
@pytest.mark.parametrize("problem", PROBLEMS)
def test_every_digit_survives(tmp_path, suffix, problem):
    instance, random = case(case_names(problem)[0]), np.random.default_rng(1)
    shape = instance.demand.shape
    costs = random.random(shape) * 10.0 ** random.integers(-12, 12, shape)
    instance = instance.replace(holding_cost=costs)
    assert copied(instance, tmp_path / f"copy{suffix}") == instance


@WHOLE_FORMATS
@pytest.mark.parametrize(
    "names",
    [
        ["=1+1", "<b>"],
        ["50%_$x", "[red]"],
        ["'=1", "@x"],
        ["007", "7"],
        ["2", "1"],
        ["1.0", "1.50"],
        ["a", "A"],
        ['a;b;c;d,"e"', "#N/A"],
        ["TRUE", "2024-01-01"],
        ["Total", "Notes"],
        ["Крышка", "# 瓶"],
    ],
    ids=repr,
)
def test_names_stay_text(tmp_path, suffix, names):
    instance = plant(name=names[0], items=names, periods=[*names, "-"], initial_setup=names[1])
    assert copied(instance, tmp_path / f"copy{suffix}") == instance


def test_no_csv_cell_is_a_formula(tmp_path):
    bandc.write(plant(name="@a", items=["=1+1", "-b"], initial_setup="=1+1"), tmp_path)
    rows = [row for file in tmp_path.iterdir() for row in csv.reader(file.read_text().splitlines())]
    cells = {cell for row in rows for cell in row}
    assert "'=1+1" in cells
    assert not any(cell.startswith(("=", "-", "@")) for cell in cells)


@pytest.mark.parametrize("suffix", [".xlsx", ""])
def test_a_name_that_tables_would_change_is_refused(tmp_path, suffix):
    with pytest.raises(bandc.InputError, match="lose or change 'items'"):
        bandc.write(plant(items=[" cap", "Café jar"]), tmp_path / f"copy{suffix}")
    assert not list(tmp_path.iterdir())
