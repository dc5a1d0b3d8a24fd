import highspy
import mip
import pytest

import bandc
from bandc.formats.models import write_model
from tests.support import EXPECTED, case

SUFFIXES = pytest.mark.parametrize("suffix", [".lp", ".mps"])


def solved(path, **options):
    highs = highspy.Highs()
    for name, value in {"output_flag": False, **options}.items():
        highs.setOptionValue(name, value)
    highs.readModel(str(path))
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


@SUFFIXES
@pytest.mark.parametrize(
    ("name", "formulation"),
    [
        ("clsd-almada-lobo-example", "mtz"),
        ("clsp-initial-stock", None),
        ("dlsp-two-pigments", None),
    ],
)
def test_the_file_has_the_known_optimum(tmp_path, capfd, suffix, name, formulation):
    path = tmp_path / f"a.mps.lp{suffix}"
    assert write_model(case(name), path, formulation=formulation) is None
    assert capfd.readouterr() == ("", "")
    assert list(tmp_path.iterdir()) == [path]
    assert solved(path) == pytest.approx(EXPECTED[name][1])


@SUFFIXES
def test_cbc_reads_the_integer_columns_and_the_constant(tmp_path, suffix):
    instance = case("clsd-almada-lobo-example").replace(final_stock=1)
    write_model(instance, tmp_path / f"model{suffix}", formulation="mtz", separators=[])
    model = mip.Model(solver_name=mip.CBC)
    model.verbose = 0
    model.read(str(tmp_path / f"model{suffix}"))
    assert model.optimize() == mip.OptimizationStatus.OPTIMAL
    assert model.objective_value == pytest.approx(bandc.solve(instance).objective)


def test_the_root_cuts_are_in_the_file(tmp_path):
    bounds = []
    for separators in ([], ["ls"]):
        write_model(case("clsd-1"), tmp_path / "a.mps", formulation="mtz", separators=separators)
        bounds.append(solved(tmp_path / "a.mps", solve_relaxation=True))
    assert 1.1 * bounds[0] < bounds[1] <= EXPECTED["clsd-1"][1]


def test_a_relaxation_is_called_one(tmp_path):
    warning = write_model(case("clsd-detached-loop"), tmp_path / "A.LP", formulation="cutset")
    assert "relaxation" in warning
    assert "formulation mtz is complete" in warning
    assert (tmp_path / "A.LP").read_text().count("Subject To") == 1
