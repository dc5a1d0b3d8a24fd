"""The population of setup patterns, on a cost whose optimum is known."""

import math

import numpy as np
import pytest

from bandc.engine.clock import Clock
from bandc.problems.mlclsp import breeding
from bandc.structure.effort import Effort
from bandc.structure.patterns.walk import PatternWalk, PricedPattern

TARGET = np.random.default_rng(0).random((3, 12)) < 0.5
FULL = 16 * 300 * TARGET.size / 0.4


class Distance:
    """A pattern costs 1, and 1 more for each cell in which it misses the target."""

    work, last = 0.0, None

    def cost(self, pattern, cutoff=math.inf):
        self.work += 40
        cost = 1.0 + (pattern != TARGET).sum()
        self.last = pattern if cost < cutoff else self.last
        return cost if cost < cutoff else math.inf


class Slow(Effort):
    def affordable(self, done):
        return self.work / 2


def searched(effort, monkeypatch):
    """The walk after the search, its LP, and how many children there were."""
    lp, children, splices = Distance(), [], breeding.splices
    monkeypatch.setattr(breeding, "splices", lambda *a: children.append(a) or splices(*a))
    walk = PatternWalk(lp, np.eye(3, dtype=bool), np.ones((3, 3), bool), ~TARGET, 0.0, 1)
    for _ in breeding.search(walk, effort):
        assert lp.last is walk.best.pattern
    return walk, lp, len(children)


def test_a_full_effort_breeds_within_its_work_and_finds_the_optimum(monkeypatch):
    walk, lp, children = searched(Effort(FULL, Clock()), monkeypatch)
    assert (walk.best.cost, children) == (1, 64)
    assert FULL / 2 < lp.work < 1.05 * FULL


@pytest.mark.parametrize(("kind", "work"), [(Effort, FULL / 2), (Slow, FULL)])
def test_too_little_work_or_time_goes_into_one_walk(kind, work, monkeypatch):
    walk, _, children = searched(kind(work, Clock()), monkeypatch)
    assert (walk.best.cost, children) == (1, 0)


def test_no_time_leaves_the_first_pattern(monkeypatch):
    walk, lp, _ = searched(Effort(FULL, Clock(0)), monkeypatch)
    assert (walk.best.cost, lp.work) == (1 + TARGET.size, 40)


def test_a_splice_changes_parents_once():
    none = np.zeros((2, 16), bool)
    found = breeding.splices(none, ~none, np.random.default_rng(0))
    assert {splice[0, 0] for splice in found} == {False, True}
    assert all(np.diff(splice, axis=1).sum(axis=1).tolist() == [1, 1] for splice in found)
    assert breeding.splices(none, none, np.random.default_rng(0)) == []


@pytest.mark.parametrize(("cost", "left"), [(4, [3, 4]), (6, [3, 5]), (3, [3, 5])])
def test_a_child_replaces_the_nearer_parent_if_it_is_cheaper_and_new(cost, left):
    population = [PricedPattern(3, TARGET), PricedPattern(5, ~TARGET)]
    breeding._admit(population, PricedPattern(cost, ~TARGET), [0, 1])
    assert [member.cost for member in population] == left
