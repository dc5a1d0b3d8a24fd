"""An instance with the account of how it was read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from bandc.modelling.instance import Instance
from bandc.problems.restating import restate

_FEW = 4
"""Up to so many names are all shown."""


@dataclass(frozen=True)
class Reading:
    """``fields`` are those that were given, and ``set_aside`` what was there but not used."""

    instance: Instance
    fields: Sequence[str]
    set_aside: Sequence[str] = ()
    warnings: Sequence[str] = ()
    encodings: Sequence[str] = ()
    """Of the text files that were not in UTF-8."""

    @staticmethod
    def of(instance: Instance, encoding: str = "") -> "Reading":
        """Return the reading of a format in which nothing is open to interpretation."""
        return Reading(instance, _not_default(instance), encodings=[encoding] if encoding else [])

    def changed(self, problem: str | None, fields: Mapping[str, Any]) -> "Reading":
        """Return the reading with other values of fields, perhaps as a sibling problem."""
        if problem in (None, self.instance.problem):
            instance = self.instance.replace(**fields) if fields else self.instance
        else:
            instance = restate(self.instance, str(problem), **fields)
        given = {*self.fields, *fields, *_not_default(instance)}
        names = [name for name in instance._fields() if name in given]
        return replace(self, instance=instance, fields=names)

    def rows(self) -> list[tuple[str, str]]:
        """Return what was read, for people."""
        rows = [("problem", self.instance.problem)]
        rows += [(key, f"{len(names)}: {_ends(names)}") for key, names in self._lists().items()]
        rows.append(("fields", ", ".join(self.fields)))
        rows += [("encoding", ", ".join(self.encodings))] if self.encodings else []
        return rows + [("" if k else "set aside", what) for k, what in enumerate(self.set_aside)]

    def to_dict(self) -> dict[str, Any]:
        """Return the same for programs."""
        lists = {key: list(names) for key, names in self._lists().items()}
        parts = {"fields": list(self.fields), "set_aside": list(self.set_aside)}
        parts |= {"encodings": list(self.encodings)} if self.encodings else {}
        return {"problem": self.instance.problem, **lists, **parts}

    def _lists(self) -> dict[str, Sequence[str]]:
        keys = ("items", "periods", *self.instance._further_axes())
        return {key: names for key in keys if (names := getattr(self.instance, key))}


def _not_default(instance: Instance) -> list[str]:
    data = instance.to_dict()
    return [name for name in instance._fields() if name in data]


def _ends(names: Sequence[str]) -> str:
    return ", ".join(names if len(names) <= _FEW else [*names[:2], "...", *names[-2:]])
