"""Two arms against each other: which two, in what they differ, and what a separator buys."""

import itertools
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bandc.study.defining.definition import EVERY, Choices, is_setting
from bandc.study.defining.labels import joined
from bandc.study.defining.plugins import is_plugin
from bandc.study.reporting.markup import Estimate
from bandc.study.reporting.measures import Measures, percent
from separators.arrays import Floats

RESAMPLES = 2000
CONFIDENCE = 95
TIME_NOISE = 0.01
"""Seconds added to both sides of a ratio. A larger shift would hide gains on quick instances."""


@dataclass(frozen=True)
class Pair:
    """Two arms, the second being the first with one separator added or left out."""

    separator: str
    change: str
    before: str
    after: str

    @property
    def having(self) -> str:
        """The one of the two that has the separator."""
        return self.after if self.change == "added alone" else self.before


@dataclass(frozen=True)
class Effect:
    """The arm after a change, against the arm before it."""

    pair: Pair
    solved: int
    time_ratio: Estimate
    node_ratio: Estimate
    root_bound: Estimate
    """The change in percent of the bound before."""


def effects(measures: Measures) -> list[Effect]:
    """Return each separator's effect when added alone and when left out."""
    log_time = np.log(measures.seconds + TIME_NOISE)
    log_nodes = np.log(measures.nodes + 1)
    root = measures.of("root_bound")
    ran: dict[str, set[str]] = defaultdict(set)
    for run in measures.runs:
        ran[run["arm"]].update(run["separators"])
    found = []
    for pair in pairs(measures.options, ran):
        before, after = measures.arms.index(pair.before), measures.arms.index(pair.after)
        time, nodes = (
            _exponential(bootstrap(measures.by_instance(logs[:, after] - logs[:, before])))
            for logs in (log_time, log_nodes)
        )
        change = percent(root[:, after] - root[:, before], root[:, before])
        solved = int(np.nansum(measures.solved[:, after] - measures.solved[:, before]))
        found.append(Effect(pair, solved, time, nodes, bootstrap(measures.by_instance(change))))
    return found


def pairs(arms: Mapping[str, Choices], ran: Mapping[str, set[str]]) -> list[Pair]:
    """Pair a separator alone with none, and a largest set with the same less one separator.

    ``ran`` has the separators that reported in each arm, which tells the name of a user's own.
    """
    explicit = {name: choices for name, choices in arms.items() if "separators" in choices}
    by_signature = {_signature(choices): name for name, choices in explicit.items()}
    sets = defaultdict(set)
    for choices in explicit.values():
        sets[_context(choices)].add(frozenset(choices["separators"]))
    found = []
    for name, choices in explicit.items():
        members = frozenset(choices["separators"])
        if len(members) > 1 and any(members < other for other in sets[_context(choices)]):
            continue
        for separator in choices["separators"]:
            owners = ran[name] - members if is_plugin(separator) else {separator}
            without = by_signature.get(_signature(_without(choices, separator, owners)))
            if without is not None and len(members) == 1:
                found.append(Pair(separator, "added alone", without, name))
            elif without is not None:
                found.append(Pair(separator, "left out", name, without))
    return sorted(found, key=lambda pair: (pair.separator, pair.change))


def bootstrap(values: Floats) -> Estimate:
    """Return the mean and its percentile interval. The same values give the same interval."""
    count = len(values)
    if count < 2:
        return Estimate(values[0], count=1) if count else Estimate()
    random = np.random.default_rng(0)
    batches = [values[random.integers(count, size=(100, count))] for _ in range(RESAMPLES // 100)]
    tail = (100 - CONFIDENCE) / 2
    low, high = np.percentile([batch.mean(axis=1) for batch in batches], [tail, 100 - tail])
    return Estimate(values.mean(), low, high, count)


def _exponential(logs: Estimate) -> Estimate:
    return Estimate(np.exp(logs.value), np.exp(logs.low), np.exp(logs.high), logs.count)


def _without(choices: Choices, separator: str, owners: set[str]) -> Choices:
    rest = [each for each in choices["separators"] if each != separator]
    gone = owners if rest else {*owners, EVERY}
    kept = {key: value for key, value in choices.items() if key.rpartition(".")[0] not in gone}
    return kept | {"separators": rest}


def _signature(choices: Choices) -> str:
    return repr(sorted((choices | {"separators": sorted(choices["separators"])}).items()))


def _context(choices: Choices) -> str:
    options = {k: v for k, v in choices.items() if not is_setting(k)}
    return _signature(options | {"separators": []})


def default_rivals(measures: Measures) -> tuple[int, int]:
    """Return the first two arms that differ in as little as any two do.

    One separator comes before any other one thing. The results have no say in the choice.
    """
    arms = measures.rivals if len(measures.rivals) > 1 else range(len(measures.arms))
    options = list(measures.options.values())

    def distance(pair: tuple[int, int]) -> tuple[int, int, bool]:
        first, second = (options[arm] for arm in pair)
        keys = _differing_keys(first, second)
        changes = len(differences(first, second))
        return len(keys) or len(options[0]) + 1, changes, "separators" not in keys

    return min(itertools.combinations(arms, 2), key=distance)


def differences(first: Choices, second: Choices) -> list[str]:
    """Name the options, settings and separators that two arms do not share."""
    found = []
    for key in _differing_keys(first, second):
        if key == "separators" and key in first and key in second:
            found += [
                f"the separator {joined([n])}" for n in sorted({*first[key]} ^ {*second[key]})
            ]
        else:
            found.append(key)
    return found


def _differing_keys(first: Choices, second: Choices) -> list[str]:
    return [
        key
        for key in first | second
        if first.get(key) != second.get(key) and _applies(key, first) and _applies(key, second)
    ]


def _applies(key: str, arm: Choices) -> bool:
    """A setting that an arm lacks because it lacks the owner is no difference of its own."""
    if key in arm or not is_setting(key):
        return True
    owner, separators = key.rpartition(".")[0], arm.get("separators")
    if owner == EVERY:
        return separators != []
    may_have_it = separators is None and "engine" not in arm
    return may_have_it or owner in (*(separators or ()), arm.get("engine"), arm.get("method"))
