"""The peers of the comparison must solve the same problems as bandc."""

import pandas as pd
import pytest

import bandc
from experiments.compare import peers, report
from experiments.compare.printed import printed_model


@pytest.mark.parametrize(
    ("generator", "parameters"),
    [
        ("almada-lobo", {"items": 3, "periods": 4, "theta": 100}),
        ("kaczmarczyk", {"items": 3, "periods": 6, "problem": "clspl", "setup_cost_scale": 0.1}),
        ("kaczmarczyk", {"items": 3, "periods": 6, "micro_periods": 2, "setup_cost_scale": 0.1}),
        ("kaczmarczyk", {"items": 3, "periods": 10, "section": 4}),
    ],
)
def test_highs_on_the_printed_model_finds_our_optimum(generator, parameters):
    instance = bandc.generate(generator, seed=1, **parameters)
    answer = peers.highs(printed_model(instance), 600)
    assert answer.proven
    assert answer.objective == pytest.approx(bandc.solve(instance).objective, rel=2e-4)


def test_a_bound_above_another_objective_is_reported():
    runs = pd.DataFrame(
        {
            "instance": "a",
            "solver": ["x", "y"],
            "model": "m",
            "objective": [9, 11],
            "bound": [8, 10],
        }
    )
    assert report.disagreements(runs) == ["a: y (m) has the bound 10, above 9"]
