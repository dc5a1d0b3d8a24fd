"""The report's figures against values worked out by hand."""

import math

import numpy as np
import pytest
from matplotlib.figure import Figure

from bandc.study.reporting import figures
from bandc.study.reporting.comparisons import bootstrap, effects, pairs
from bandc.study.reporting.measures import Measures, disagreements
from bandc.study.reporting.tables import arms_table, separators_table
from tests.study.support import failure, record

TIMED_OUT = {"status": "feasible", "stopped": "time limit", "seconds": 99.4}
RUNS = [
    record("a", "x", seconds=1.0, nodes=10),
    record("b", "x", seconds=7.0, nodes=70),
    record("c", "x", **TIMED_OUT, objective=125, bound=95, gap=0.24),
    record("a", "y", seconds=0.0, nodes=0, root_bound=100),
    failure("b", "y"),
    record("c", "y", seconds=9.0, root_bound=95),
    record("d", "y", seconds=50.0, root_bound=51),  # x has not run it yet
]


def figures_by_arm(runs):
    table = arms_table(Measures(runs))
    return {
        row[0]: dict(zip([c.heading for c in table.columns], row, strict=True))
        for row in table.rows
    }


def test_arms_are_compared_on_common_cases_with_failures_at_the_limit():
    x, y = figures_by_arm(RUNS).values()
    assert [(arm["Runs"], arm["Solved"], arm["Failed"]) for arm in (x, y)] == [(3, 2, 0), (4, 3, 1)]
    assert x["Time (s)"] == pytest.approx((2 * 8 * 100) ** (1 / 3) - 1)
    assert y["Time (s)"] == pytest.approx((1 * 100 * 10) ** (1 / 3) - 1)
    assert (x["Time, solved by all (s)"], x["Nodes, solved by all"]) == pytest.approx((1, 10))
    assert (x["LP gap (%)"], x["Root gap (%)"], x["Gap closed (%)"]) == pytest.approx((50, 10, 80))
    assert (y["Root gap (%)"], y["Gap closed (%)"]) == pytest.approx((2.5, 95))
    assert x["Final gap (%)"] == pytest.approx(12)


def test_an_arm_that_solves_nothing_leaves_nothing_solved_by_all():
    found = figures_by_arm([record("a", "x"), record("a", "y", **TIMED_OUT)])
    assert math.isnan(found["x"]["Nodes, solved by all"])


def test_bounds_and_heuristics_count_at_their_own_time_and_stay_out_of_the_race():
    nothing = dict.fromkeys(("gap", "nodes"))
    runs = [
        record("a", "x"),
        record("a", "root", {"bound_only": True}, status="unknown", objective=None, **nothing),
        record("a", "quick", {"method": "five-step"}, status="feasible", objective=110, **nothing),
    ]
    found = figures_by_arm(runs)
    assert [arm["Time (s)"] for arm in found.values()] == pytest.approx([1, 1, 1])
    assert found["x"]["Nodes, solved by all"] == pytest.approx(10)
    assert found["root"]["Root over LP (%)"] == pytest.approx(80)
    assert found["quick"]["Plan over best (%)"] == pytest.approx(10)


def test_cuts_and_seconds_are_means_per_run():
    def ran(instance, cuts):
        counts = {"calls": 2, "cuts": cuts, "root_cuts": 1, "seconds": cuts / 10}
        return record(instance, "x", separators={"ls": counts})

    table = separators_table(Measures([ran("a", 10), ran("b", 30), failure("c", "x")]))
    assert table.rows == [["x", "ls", 2, 20, 1, 2]]


def test_pairs_differ_in_one_separator_and_its_settings_alone():
    arms = {
        "none": {"separators": []},
        "a": {"separators": ["a"], "*.where": "root", "a.rounds": 2},
        "own": {"separators": ["f.py:Own"], "own.rounds": 2},
        "ab": {"separators": ["a", "b"], "*.where": "root"},
        "ac": {"separators": ["c", "a"], "*.where": "tree"},
        "abc": {"separators": ["a", "b", "c"], "*.where": "root", "c.rounds": 1},
        "b elsewhere": {"separators": ["b"], "engine": "cbc"},
        "defaults": {},
    }
    found = pairs(arms, {name: {"own"} for name in arms})
    assert [(p.separator, p.change, p.before, p.after) for p in found] == [
        ("a", "added alone", "none", "a"),
        ("c", "left out", "abc", "ab"),
        ("f.py:Own", "added alone", "none", "own"),
    ]


def test_an_effect_is_paired_so_that_the_spread_of_instances_cancels():
    runs = []
    for k in range(1, 9):
        for seed in (0, 1):
            slow = {"seconds": 4.0 * k**2 - 0.01, "nodes": 100 * k - 1, "root_bound": 50}
            fast = {"seconds": 1.0 * k**2 - 0.01, "nodes": 10 * k - 1, "root_bound": 75}
            runs.append(record(str(k), "none", {"separators": []}, seed, **slow))
            runs.append(record(str(k), "ls", {"separators": ["ls"]}, seed, **fast))
    [effect] = effects(Measures(runs))
    for estimate, value in (
        (effect.time_ratio, 0.25),
        (effect.node_ratio, 0.1),
        (effect.root_bound, 50),
    ):
        assert (estimate.low, estimate.value, estimate.high) == pytest.approx([value] * 3)
        assert estimate.count == 8  # seeds are not instances


def test_the_bootstrap_interval_is_the_normal_one_on_a_large_sample():
    values = np.random.default_rng(1).normal(3, 2, 400)
    estimate = bootstrap(values)
    half = 1.96 * values.std() / 20
    assert (estimate.value - estimate.low, estimate.high - estimate.value) == pytest.approx(
        (half, half), rel=0.1
    )
    assert math.isnan(bootstrap(values[:1]).low)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_a_bound_above_a_plan_disagrees_whatever_the_units(unit):
    def run(arm, objective, bound, instance="a", **more):
        return record(
            instance, arm, objective=objective and objective * unit, bound=bound * unit, **more
        )

    runs = [
        run("best", 100, 99.995),
        run("within the gap", 100.009, 100),
        run("noise", None, 100.00001),
        run("wrong", 100.01, 100.01),
        run("no plan", None, 0, status="infeasible"),
        run("best", 500, 500, instance="b"),
    ]
    found = [(bounding["arm"], planning["arm"]) for bounding, planning in disagreements(runs)]
    assert found == [("wrong", "best"), ("no plan", "best")]


def test_the_performance_profile_steps_at_the_ratios_and_never_for_a_failure():
    ax = Figure().subplots()
    assert figures.performance_profile(ax, Measures(RUNS), [0, 1])
    x, y = ax.get_lines()
    assert list(x.get_xdata()[1:-1]) == pytest.approx([1, 1000])
    assert list(y.get_xdata()[1:-1]) == pytest.approx([1, 1])
    assert y.get_ydata()[-1] == pytest.approx(200 / 3)


def test_a_root_loop_that_has_ended_keeps_its_bound():
    def rounds(*bounds):
        return {"rounds": [{"bound": bound} for bound in bounds], "root_bound": bounds[-1]}

    ax = Figure().subplots()
    runs = [record("a", "x", **rounds(60)), record("b", "x", **rounds(70, 100))]
    assert figures.root_bound_by_round(ax, Measures(runs), [0])
    assert list(ax.get_lines()[0].get_ydata()) == pytest.approx([0, 30, 60])
