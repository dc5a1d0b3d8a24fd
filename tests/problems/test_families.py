"""Every family of every formulation against all solutions, with most optional fields given."""

from dataclasses import replace

import numpy as np
import pytest

from bandc.problems import registry
from bandc.solving.request import separators_of
from bandc.structure import GENERAL
from bandc.testing import check_separator
from tests.differential import fields, ordinary

_NOT_CUTS = {*GENERAL, "wt"}
"""The general families have their own tests, and the rows of `wt` define its own columns."""


def as_under_rules(formulation):
    def build(instance, builder, context):
        builder.restricted = True
        return formulation.build(instance, builder, context)

    return replace(formulation, build=build)


@pytest.mark.parametrize("ruled", [False, True])
@pytest.mark.parametrize("problem", registry.PROBLEMS)
def test_no_cut_removes_a_solution(problem, ruled, monkeypatch):
    formulations = registry.problem(problem).formulations
    for name, formulation in formulations.items() if ruled else ():
        monkeypatch.setitem(formulations, name, as_under_rules(formulation))
    random, checked = np.random.default_rng(int(ruled)), 0
    for _ in range(2):
        instance = ordinary.draw(
            random, problem, np.minimum(fields.SHAPES[problem][0], 6), odds=0.8
        )
        for name, formulation in formulations.items():
            families = () if formulation.refusal(instance) else separators_of(instance, name)
            for family in sorted(set(families) - _NOT_CUTS):
                checked += check_separator(instance, family, formulation=name, samples=2)
    assert checked > 0
