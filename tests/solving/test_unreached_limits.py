"""A time limit that is not reached changes nothing under named separators, and else says so."""

from types import SimpleNamespace

import pytest

import bandc
from bandc.engine import clock
from bandc.engine.engines import ENGINES

LIMIT = 1e9
TICK = 0.125
"""Seconds between two readings of the clock: enough for every step to be reported."""


@pytest.fixture
def late(monkeypatch):
    """Return options under which nine tenths of a limit pass at some moment of the progress."""

    def options(moment):
        now, history = SimpleNamespace(seconds=0.0), []

        def on_progress(progress):
            history.append(progress)
            now.seconds = max(now.seconds, 0.9 * LIMIT * moment(history))

        def perf_counter():
            now.seconds += TICK
            return now.seconds

        monkeypatch.setattr(clock, "time", SimpleNamespace(perf_counter=perf_counter))
        return {"time_limit": LIMIT, "on_progress": on_progress}

    return options


def with_a_plan(history):
    return history[-1].objective is not None


def among_the_cuts(history):
    return len({each.bound for each in history} - {None}) > 2


def in_the_tree(history):
    return history[-1].nodes > 0


def figures(result):
    cuts = {name: each.cuts for name, each in result.separators.items()}
    phases = [(each.name, each.nodes, each.outcome) for each in result.phases]
    return result.status, result.objective, result.root_bound, result.bound, cuts, phases


CASES = {
    "clsp": lambda: bandc.generate("trigeiro", items=5, periods=7, seed=2),
    "clsd": lambda: bandc.generate("almada-lobo", items=5, periods=4, theta=50, seed=2),
    "mlclsp": lambda: bandc.generate("tempelmeier-derstroff", items=6, periods=5, seed=1),
}


@pytest.mark.parametrize(
    ("name", "engine", "heuristics", "moment"),
    [
        *[("clsp", engine, False, among_the_cuts) for engine in ENGINES],
        ("clsd", "cbc", False, in_the_tree),
        *[(name, "tree", True, with_a_plan) for name in CASES],
    ],
)
def test_named_separators_give_the_same_figures_under_a_limit(
    late, name, engine, heuristics, moment
):
    options = {"separators": ["ls"], "engine": engine, "heuristics": heuristics}
    free = bandc.solve(CASES[name](), **options)
    limited = bandc.solve(CASES[name](), **options, **late(moment))
    assert limited.seconds > 0.8 * LIMIT
    assert figures(limited) == figures(free)


def outcomes(result):
    return {each.name: each.outcome for each in result.phases}


@pytest.mark.parametrize(
    ("phase", "options", "moment"),
    [
        ("first plans", {}, with_a_plan),
        ("root", {"heuristics": False}, among_the_cuts),
        ("cbc lazy search", {"heuristics": False, "engine": "cbc"}, in_the_tree),
    ],
)
def test_a_default_solve_says_which_phase_it_cut_short(late, phase, options, moment):
    instance = CASES["clsp" if phase == "root" else "clsd"]()
    if moment is in_the_tree:  # The default cuts leave the other instance next to no tree.
        instance = bandc.generate("almada-lobo", items=6, periods=5, theta=100, seed=5)
    assert outcomes(bandc.solve(instance, **options))[phase] == "finished"
    result = bandc.solve(instance, **options, **late(moment))
    assert (result.status, outcomes(result)[phase]) == ("optimal", "cut short")
