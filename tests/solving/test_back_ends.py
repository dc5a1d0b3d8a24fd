"""A model means the same on each of python-mip's back ends, or is refused."""

from pathlib import Path
from types import SimpleNamespace

import mip
import mip.gurobi
import pytest

import bandc
from bandc.engine.engines import ENGINES
from tests.engine.knapsacks import knapsack

FILES = Path(__file__).parents[1] / "formats" / "files"
LOT = (
    "Minimize\n cost: 2 lot + 3 bought\nSubject To\n demand: lot + bought >= {}\n"
    "Bounds\n 7.5 <= lot <= 40\n{}Semi-continuous\n lot\nEnd\n"
)
both = pytest.mark.parametrize("solver", [mip.CBC, mip.HIGHS])


def read(path, solver, text=None):
    if text is not None:
        path.write_text(text)
    model = mip.Model(solver_name=solver)
    model.verbose = 0
    model.read(str(path))
    return model


@both
@pytest.mark.parametrize(
    ("name", "best"), [("highs_backend_semi.lp", 0), ("highs_backend_range.mps", 6)]
)
def test_a_file_that_python_mip_has_read_keeps_its_meaning(solver, name, best):
    result = bandc.branch_and_cut(read(FILES / name, solver))
    assert (result.status, result.objective) == ("optimal", best)


@both
@pytest.mark.parametrize(
    ("demand", "whole", "best"),
    [(2, "", 6), (6, "", 15), (8.25, "", 16.5), (6, "General\n lot\n", 16), (50, "", 110)],
)
def test_a_semi_continuous_column_is_zero_or_within_its_bounds(
    solver, demand, whole, best, tmp_path
):
    model = read(tmp_path / "lot.lp", solver, LOT.format(demand, whole))
    for engine in ENGINES:
        result = bandc.branch_and_cut(model, engine=engine)
        assert (result.status, result.objective) == ("optimal", pytest.approx(best))


@both
def test_the_integer_columns_of_a_file_stay_whole(solver, tmp_path):
    text = "Maximize\n obj: n + 7\nSubject To\n c: 2 n <= 9\nGeneral\n n\nEnd\n"
    assert bandc.branch_and_cut(read(tmp_path / "n.lp", solver, text)).objective == 11


def test_the_sets_of_a_file_that_cbc_has_read_hold(tmp_path):
    text = (
        "Maximize\n obj: x + y + z\nSubject To\n c: x + y + z <= 100\n"
        "Bounds\n x <= 3\n y <= 4\n z <= 1\nSOS\n s: S2:: x:3 y:1 z:2\nEnd\n"
    )
    assert bandc.branch_and_cut(read(tmp_path / "s.lp", mip.CBC, text)).objective == 5


def test_a_quadratic_objective_is_refused(tmp_path):
    text = "Minimize\n obj: - x + [ 2 x^2 ] / 2\nSubject To\n c: x <= 4\nEnd\n"
    with pytest.raises(bandc.InputError, match="quadratic objective"):
        bandc.branch_and_cut(read(tmp_path / "q.lp", mip.HIGHS, text))


def test_a_model_that_is_built_on_highs_has_its_optimum_and_its_settings():
    source, optimum = knapsack(3, items=12)
    model = source.copy(mip.HIGHS)
    assert bandc.branch_and_cut(model, gap=0).objective == optimum
    model.cutoff = optimum + 1
    assert bandc.branch_and_cut(model).status == "infeasible"


@pytest.mark.parametrize("attribute", [None, "NumSOS", "NumQConstrs", "NumGenConstrs"])
def test_what_gurobi_holds_beside_rows_is_refused(monkeypatch, attribute):
    """Gurobi needs a licence, so CBC answers for it, but for its counts of such things."""
    model, optimum = knapsack(3, items=8)
    model.solver.__class__ = type("Solver", (type(model.solver),), {"__module__": "mip.gurobi"})
    model.solver.get_int_attr = lambda name: int(name == attribute)
    monkeypatch.setattr(mip, "gurobi", SimpleNamespace(GRBupdatemodel=lambda handle: 0))
    if attribute is None:
        assert bandc.branch_and_cut(model, gap=0).objective == optimum
    else:
        with pytest.raises(bandc.InputError, match="cannot read from Gurobi"):
            bandc.branch_and_cut(model)
