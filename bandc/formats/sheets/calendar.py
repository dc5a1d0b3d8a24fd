"""What names say about time: whether they are periods, and in which order."""

import itertools
import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from enum import IntEnum
from functools import cache, lru_cache
from typing import Any

from bandc.formats.sheets import words
from bandc.formats.sheets.words import folded, tokens

_LANGUAGES = ("en", "de", "fr", "es", "it", "pt", "nl", "sv", "da", "nb", "pl", "ru")
_SEASONS = words.listed("spring summer autumn fall winter frühling frühjahr sommer herbst")
_PERIOD_WORDS = words.PERIOD | words.listed(
    "w wk cw t q qtr fy year per sem shift quartal jahr 月 周"
)
_DATE_FORMS = (
    *("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%Y %m", "%m %Y"),
    *("%d %b %Y", "%b %d %Y", "%d %b %y", "%b %Y", "%b %y", "%Y %b"),
    *("%Y %m %d %H %M", "%Y %m %d %H %M %S", "%d %m %Y %H %M", "%m %d %Y %H %M"),
)
_NUMBERED = re.compile(r"(\D*+)([0-9]{1,9})(?:\.0+)?(\D*+)")
_OFFSET = re.compile(r"([^\W0-9]++)\s*+[-+\u2212]\s*+[0-9]++")
_SERIAL_DATES = range(30_000, 70_000)
"""What dates show as when they have lost their format."""
_YEARS = range(1900, 2200)
_NUMBER, _NAME = "#", "@"
Shape = tuple[str, ...]


class Timely(IntEnum):
    """How much some names look like periods."""

    ITEMS = -1
    NO = 0
    NUMBERED = 1
    SURELY = 2


@cache
def _calendars() -> tuple[dict[str, int], list[dict[str, int]]]:
    """The number of each month's name; and by language, that of each weekday's."""
    from babel.dates import get_day_names, get_month_names

    months, weeks = {"mrz": 3, "mrt": 3}, []
    for language in _LANGUAGES:
        months |= _abbreviated(get_month_names("wide", "stand-alone", language), 3)
        weeks.append(_abbreviated(get_day_names("wide", "stand-alone", language), 2))
    return months, weeks


def _abbreviated(names: Mapping[int, str], shortest: int) -> dict[str, int]:
    """Each name, cut at any length from the ``shortest``, but for what two names share."""
    whole = [(tokens(name)[0], k) for k, name in names.items()]
    short = [(name[:size], k) for name, k in whole for size in range(shortest, len(name) + 1)]
    counts = Counter(name for name, _ in short)
    return {name: k for name, k in short if counts[name] == 1}


@cache
def _kinds() -> list[Collection[str]]:
    months, weeks = _calendars()
    return [months, _SEASONS, *weeks]


def is_named(token: str) -> bool:
    """Whether a word is a month, a weekday or a season."""
    return any(words.word(token) in kind for kind in _kinds())


@lru_cache(words.CACHED)
def shape(name: str) -> Shape:
    """Return what the members of a series share: "Week 3" and "week 12" have one shape."""
    parts = tokens(re.sub(r"\([^()]*\)|(?<=[0-9])\.0+$", "", name))
    return tuple(_NUMBER if p.isdigit() else _NAME if is_named(p) else p for p in parts)


@lru_cache(words.CACHED)
def timely(name: str) -> Timely:
    """Return how much one name looks like a period's."""
    parts = shape(name)
    others = [part for part in parts if part not in (_NUMBER, _NAME)]
    if len(parts) > 1 and parts[0] in words.ITEM:
        return Timely.ITEMS
    if len(others) == len(parts):
        return Timely.NO
    if all(part in _PERIOD_WORDS for part in others) and (others or _NAME in parts or dates(name)):
        return Timely.SURELY
    return Timely.NUMBERED if _NUMBER in parts else Timely.NO


def series(names: Sequence[str]) -> tuple[Shape | None, Timely]:
    """Return the shape of the series that the names hold, if any, and how timely it is.

    One that is merely numbered takes most of the names, as "A1" and "A2" may be two items.
    """
    counts = Counter((shape(name), timely(name)) for name in names)
    for (common, level), count in counts.most_common():
        most = 2 * count > len(names)
        if level != Timely.NO and (most or (level == Timely.SURELY and count > 1)):
            return common, level
    return None, Timely.NO


def are_akin(names: Sequence[str]) -> bool:
    """Whether several names are all months, all weekdays or all seasons."""
    bare = {words.word(name) for name in names}
    return len(bare) > 1 and any(bare <= set(kind) for kind in _kinds())


def origin(names: Sequence[str]) -> Shape | None:
    """Return the shape of the name that a series such as "M+1", "M+2" counts from."""
    found = {match[1] for name in names if (match := _OFFSET.fullmatch(name))}
    return shape(found.pop()) if len(found) == 1 else None


def weekdays(names: Sequence[str]) -> list[int]:
    """Return the day of the week of each name, if all are weekdays of one language."""
    bare = [words.word(name) for name in names]
    days = next((days for days in _calendars()[1] if all(name in days for name in bare)), None)
    return [days[name] for name in bare] if days else []


def dates(name: str) -> dict[str, datetime]:
    """Return the dates that a name may mean, by the form under which it does."""
    parts, months = tokens(re.sub(r"(?<=[0-9])t(?=[0-9])", " ", folded(name))), _calendars()[0]
    if not 2 <= len(parts) <= 6 or not all(part.isdigit() or part in months for part in parts):
        return {}
    named = [part in months for part in parts]
    text = " ".join(str(months.get(part, part)) for part in parts)
    found = {}
    for form in _DATE_FORMS:
        if [code == "%b" for code in form.split()] == named:
            with suppress(ValueError):
                found[form] = datetime.strptime(text, form.replace("%b", "%m"))
    return found


def timelines(names: Sequence[str]) -> list[list[Any]]:
    """Return each way to place all the names in time: as dates, or as whole numbers."""
    months = _calendars()[0]
    if all(words.word(name) in months for name in names):
        return [[months[words.word(name)] for name in names]]
    readings = list(itertools.takewhile(bool, map(dates, names)))
    if len(readings) == len(names):
        forms = [form for form in _DATE_FORMS if all(form in each for each in readings)]
        return [[each[form] for each in readings] for form in forms]
    numbered = [found for name in names if (found := _NUMBERED.fullmatch(folded(name)))]
    if len(numbered) == len(names) and len({(found[1], found[3]) for found in numbered}) == 1:
        return [[int(found[2]) for found in numbered]]
    return []


def in_years(names: Sequence[str]) -> list[tuple[int, int]]:
    """Return the year and the number in each name, if all are like "2024-W03" or "Q1 2025"."""
    numbers = [
        sorted((int(p) for p in tokens(name) if p.isdecimal()), reverse=True) for name in names
    ]
    times = [(each[0], each[1]) for each in numbers if len(each) == 2 and each[0] in _YEARS]
    return times if len(times) == len(names) and len(set(map(shape, names))) == 1 else []


def chronological(names: Sequence[str]) -> list[str] | None:
    """Return the names by rising date or number, if they leave no doubt about that."""
    orders = {
        tuple(name for _, name in sorted(zip(times, names, strict=True)))
        for times in timelines(names)
        if len(set(times)) == len(names)
    }
    if tuple(names) in orders:
        return list(names)
    if len(orders) != 1:
        return None
    ordered = list(orders.pop())
    # "Dec 30, Jan 06" may be days or years, so it takes even steps to overrule the written order.
    short_years = dates(names[0]) and not re.search("[0-9]{4}", names[0])
    if short_years and not (len(names) > 2 and evenly_spaced(ordered)):
        return None
    return ordered


def counts_to(names: Collection[str], count: int) -> bool:
    """Whether the names are 1 to ``count``, in any order."""
    return len(names) >= count and set(names) == {str(k + 1) for k in range(count)}


def evenly_spaced(names: Sequence[str]) -> bool:
    """Whether rising names leave no room for a period between them."""
    for times in timelines(names):
        sizes = set(steps(times))
        if isinstance(times[0], int):
            return sizes <= {1} or (times[0] in _SERIAL_DATES and len(sizes) == 1)
        months = set(steps([12 * time.year + time.month for time in times]))
        if times == sorted(times) and (len(sizes) <= 1 or months in ({1}, {3}, {12})):
            return True
    return False


def steps(times: list[Any]) -> list[Any]:
    return [later - earlier for earlier, later in itertools.pairwise(times)]
