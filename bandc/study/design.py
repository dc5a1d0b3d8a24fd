"""A study worked out and validated: every run, before any has started."""

from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass

from bandc.errors import InputError
from bandc.formats.text import naming
from bandc.study import arms, plugins
from bandc.study.definition import MOST_RUNS, Choices, Definition, Source, define, is_setting
from bandc.study.identity import digest
from bandc.study.instances import Subject, subjects, unique
from bandc.study.job import Job
from bandc.study.plugins import Plugin
from bandc.study.store import Record


@dataclass(frozen=True)
class Design:
    """What a study comes to."""

    name: str
    runs: list[Record]
    """For each instance, seed and arm: the head of its line in the store."""
    jobs: dict[str, Job]
    """By key. Runs that come to the same thing share a job."""
    notes: list[str]


@dataclass(frozen=True)
class _Arm:
    name: str | None
    choices: Choices
    by_instance: dict[str, Choices]


def design(study: Source) -> Design:
    """Validate a study against every one of its instances, and list its runs."""
    definition = define(study)
    place = nullcontext() if isinstance(study, Mapping) else naming(str(study))
    with place, plugins.importable(definition.folder):
        instances, notes = subjects(definition)
        candidates = list(arms.candidates(definition))
        given = definition.grid.get("seed", [definition.common.get("seed")])
        seeds = list(dict.fromkeys(seed or 0 for seed in given))
        if len(instances) * len(candidates) * len(seeds) > MOST_RUNS:
            raise InputError(f"the study has more than {MOST_RUNS} runs")
        named = {each for c in candidates for each in c.choices.get("separators", [])}
        own = {s: plugins.find(s, definition.folder) for s in named if plugins.is_plugin(s)}
        distinct = _distinct_arms(candidates, instances, own)
    runs, jobs = _runs(definition, instances, seeds, distinct, own)
    return Design(definition.name, runs, jobs, notes)


def _distinct_arms(
    candidates: list[arms.Candidate], instances: list[Subject], own: Mapping[str, Plugin]
) -> dict[str, _Arm]:
    """Return the arms by their identity. A name given to one of the grid's stays."""
    fitted = [_fit(candidate, instances, own) for candidate in candidates]
    _refuse_unhonoured(candidates, fitted)
    distinct: dict[str, _Arm] = {}
    for arm in fitted:
        identity = digest(arms.canonical(arm.choices, own))
        if (twin := distinct.get(identity)) and twin.name:
            raise InputError(f"the arms {twin.name!r} and {arm.name!r} are the same")
        if not twin or arm.name:
            distinct[identity] = arm
    return distinct


def _fit(candidate: arms.Candidate, instances: list[Subject], own: Mapping[str, Plugin]) -> _Arm:
    by_instance, honoured = {}, set()
    name = candidate.name or arms.label(candidate.choices)
    for subject in instances:
        with naming(f"arm {name!r} on {subject.name}"):
            by_instance[subject.id], keys = arms.fitted(candidate, subject.instance, own)
        honoured |= keys
    choices = {key: value for key, value in candidate.choices.items() if key in honoured}
    return _Arm(candidate.name, choices, by_instance)


def _refuse_unhonoured(candidates: list[arms.Candidate], fitted: list[_Arm]) -> None:
    honoured = {(key, repr(value)) for arm in fitted for key, value in arm.choices.items()}
    for candidate in candidates:
        for key, value in candidate.choices.items():
            if (key, repr(value)) not in honoured:
                cause = "none is an exact search"
                if is_setting(key):
                    cause = f"none has a {arms.owner_of(key)} on which it has an effect"
                raise InputError(f"no arm can honour {key} = {value!r}: {cause}")


def _runs(
    definition: Definition,
    instances: list[Subject],
    seeds: list[int],
    distinct: dict[str, _Arm],
    own: Mapping[str, Plugin],
) -> tuple[list[Record], dict[str, Job]]:
    """Order runs by instance, so that a study that is stopped early still compares all arms."""
    names = _names(distinct)
    runs, jobs = [], {}
    for subject in instances:
        for seed in seeds:
            for identity, arm in distinct.items():
                choices = arm.by_instance[subject.id]
                if not choices.get("bound_only"):
                    choices = choices | {"seed": seed}
                key = digest(subject.id, arms.canonical(choices, own))
                used = {s: own[s] for s in choices.get("separators", []) if s in own}
                jobs[key] = Job(key, subject.text, choices, used, definition.folder)
                about_arm = {"arm": names[identity], "arm_id": identity, "options": arm.choices}
                runs.append({"key": key, **_about(subject), **about_arm, "seed": seed})
    return runs, jobs


def _about(subject: Subject) -> Record:
    instance = subject.instance
    size = {"items": len(instance.items), "periods": len(instance.periods)}
    return {
        "instance": subject.name,
        "instance_id": subject.id,
        "problem": instance.problem,
        "parameters": size | subject.parameters,
    }


def _names(distinct: dict[str, _Arm]) -> dict[str, str]:
    names = {identity: arm.name for identity, arm in distinct.items() if arm.name}
    unnamed = [identity for identity in distinct if identity not in names]
    taken = set(names.values())
    labels = arms.labels([distinct[identity].choices for identity in unnamed])
    for identity, label in zip(unnamed, labels, strict=True):
        names[identity] = unique(label, taken)
        taken.add(names[identity])
    return names
