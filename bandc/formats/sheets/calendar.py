"""What the names of periods say about their order."""

import itertools
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from typing import Any

from bandc.formats.sheets.table import folded

_MONTHS = "january february march april may june july august september october november december"
_MONTH = {name[:size]: k + 1 for k, name in enumerate(_MONTHS.split()) for size in (3, 4, 9)}
_DATE_FORMS = (
    *("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%Y %m", "%m %Y"),
    *("%d %b %Y", "%b %d %Y", "%d %b %y", "%b %Y", "%b %y"),
    *("%Y %m %d %H %M", "%Y %m %d %H %M %S", "%d %m %Y %H %M", "%m %d %Y %H %M"),
)
_CYCLES = (12, 52, 53)
"""The months or weeks of a whole year, which need not start in January."""
_NUMBERED = re.compile(r"(\D*+)([0-9]{1,9})(?:\.0+)?(\D*+)")


def dates(name: str) -> dict[str, datetime]:
    """Return the dates that a name may mean, by the form under which it does."""
    parts = re.findall(r"[0-9]+|[^\W0-9]+", re.sub(r"(?<=[0-9])t(?=[0-9])", " ", folded(name)))
    if not 2 <= len(parts) <= 6 or not all(part.isdigit() or part in _MONTH for part in parts):
        return {}
    shape = [part in _MONTH for part in parts]
    text = " ".join(str(_MONTH.get(part, part)) for part in parts)
    found = {}
    for form in _DATE_FORMS:
        if [code == "%b" for code in form.split()] == shape:
            with suppress(ValueError):
                found[form] = datetime.strptime(text, form.replace("%b", "%m"))
    return found


def timelines(names: Sequence[str]) -> list[list[Any]]:
    """Return each way to place all the names in time: as dates, or as whole numbers."""
    if all(folded(name) in _MONTH for name in names):
        return [[_MONTH[folded(name)] for name in names]]
    readings = list(itertools.takewhile(bool, map(dates, names)))
    if len(readings) == len(names):
        forms = [form for form in _DATE_FORMS if all(form in each for each in readings)]
        return [[each[form] for each in readings] for form in forms]
    numbered = [found for name in names if (found := _NUMBERED.fullmatch(folded(name)))]
    if len(numbered) == len(names) and len({(found[1], found[3]) for found in numbered}) == 1:
        return [[int(found[2]) for found in numbered]]
    return []


def chronological(names: Sequence[str]) -> list[str] | None:
    """Return the names in the order of time, if they leave no doubt about it."""
    orders = {
        tuple(name for _, name in sorted(zip(times, names, strict=True)))
        for times in timelines(names)
        if len(set(times)) == len(names)
    }
    if len(orders) != 1:
        return None
    ordered = list(orders.pop())
    # "Dec 30, Jan 06" may be days or years, so it takes even steps to overrule the written order.
    short_years = dates(names[0]) and not re.search("[0-9]{4}", names[0])
    if short_years and ordered != list(names) and not (len(names) > 2 and evenly_spaced(ordered)):
        return None
    return ordered


def may_wrap(names: list[str], ordered: list[str]) -> bool:
    """Whether names without a year run past its end, as in weeks 51, 52, 1, 2."""
    if len(names) not in _CYCLES and counts_to(names, len(names)):
        return False
    first = ordered.index(names[0])
    return not dates(names[0]) and names == ordered[first:] + ordered[:first]


def counts_to(names: Sequence[str], count: int) -> bool:
    """Whether the names are 1 to ``count``, in any order."""
    return set(names) == {str(k + 1) for k in range(count)}


def evenly_spaced(names: Sequence[str]) -> bool:
    """Whether ordered names leave no room for a period between them, or before a period 2."""
    for times in timelines(names):
        if isinstance(times[0], int):
            late_start = names[0].isdigit() and 1 < times[0] < 1000
            return _steps(times) <= {1} and not late_start
        months = [12 * time.year + time.month for time in times]
        if len(_steps(times)) <= 1 or _steps(months) in ({1}, {3}, {12}):
            return True
    return False


def _steps(times: list[Any]) -> set[Any]:
    return {later - earlier for earlier, later in itertools.pairwise(times)}
