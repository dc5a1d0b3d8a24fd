"""Files as release 0.1 wrote them. Every later release must open them: never write them again."""

import pytest

import bandc
from tests.formats.samples import GOLDEN, plant


@pytest.mark.parametrize("name", ["instance-1.json", "instance-1.xlsx", "instance-1"])
def test_released_instances_open(name):
    assert bandc.read(GOLDEN / name) == plant()


def test_released_results_open():
    result = bandc.read_result(GOLDEN / "result-1.json")
    verdict = bandc.check(plant(), result.plan)
    assert verdict.valid
    assert result.status == "optimal"
    assert result.objective == pytest.approx(verdict.objective)
    assert result.separators["ls"].calls > 0
