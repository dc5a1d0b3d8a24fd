"""The order of the periods. One that is written consistently stands; others follow time."""

import graphlib
import itertools
import re
from contextlib import suppress

from bandc.formats.sheets import calendar
from bandc.formats.sheets.account import Account
from bandc.formats.sheets.calendar import Timely, steps
from bandc.formats.sheets.table import Cell

AS_WRITTEN, BY_TIME = "as-written", "time"
LIST_PERIODS = "list all periods, in order, in a table 'periods'"
_DECIDES = f"setting period_order, {BY_TIME!r} or {AS_WRITTEN!r}, decides"
_CYCLES = (7, 12, 13, 24, 28, 29, 30, 31, 52, 53)
"""The counts after which days, months, hours and weeks start again at 1."""
_MINUS = re.compile(r"[-\u2212\u2013]\s*[0-9]")
_FIRST_YEAR = 1000


def of_header(names: list[str], cell: Cell, account: Account) -> list[str]:
    """Return the order of periods that are each written once, in a row or a column."""
    ordered = calendar.chronological(names)
    stands = _follows_time(names, ordered)
    if backwards := not stands and _follows_time(names[::-1], ordered):
        ordered = names[::-1]
    if choice := account.choices.get("period_order"):
        if chosen := names if choice == AS_WRITTEN else ordered:
            return chosen
        raise cell.error(f"these names do not tell the order of time; {LIST_PERIODS}")
    if ordered is None:
        days = calendar.weekdays(names)
        is_shuffled = sum(step < 0 for step in steps(days + days[:1])) > 1
        return _warned(names, "taken as written", cell, account) if is_shuffled else names
    if ordered == names:
        _warn_gap(names, cell, account)
    if stands:
        return names
    # Backwards, the names may be mere labels. Starting again without a gap, they may be shuffled.
    wraps = not backwards and _wraps(names, ordered)
    is_label = not (names[0].isdigit() or calendar.timely(names[0]) == Timely.SURELY)
    if (backwards and is_label) or (wraps and calendar.evenly_spaced(ordered)):
        raise cell.error(f"does {names[0]!r} come first, or {ordered[0]!r}? The {_DECIDES}")
    if wraps:
        return _warned(names, "taken as written", cell, account)
    return _warned(ordered, "put in the order of time", cell, account)


def of_rows(runs: list[list[str]], cell: Cell, account: Account, *, whole: bool) -> list[str]:
    """Return the order of periods in a long table, from the periods of each item in turn.

    Such a table may leave out a period without demand, unless it is known to be ``whole``.
    """
    choice, met = account.choices.get("period_order"), list(dict.fromkeys(itertools.chain(*runs)))
    if written := _merged(runs):
        names = of_header(written, cell, account)
    elif choice == AS_WRITTEN:
        raise cell.error(f"the rows give the periods in no one order; {LIST_PERIODS}")
    else:
        names = calendar.chronological(met) or met
        may_start_late = len(met) in (12, 52, 53) and not calendar.dates(names[0])
        if names != met and not choice and (may_start_late or _MINUS.search(met[0])):
            _warned(names, "put in the order of time", cell, account)
    ordered = calendar.chronological(names)
    if ordered is None and not (choice and written):
        is_sorted = len(names) > 1 and names == sorted(names)
        is_week = set(steps(calendar.weekdays(names))) == {1}
        is_turned = bool(written) and names != written
        if (is_sorted and not is_week) or not (is_turned or all(run == names for run in runs)):
            raise cell.error(f"the order of the periods is not clear; {LIST_PERIODS}")
    if ordered and not (choice or whole) and _has_gap(names, ordered):
        raise cell.error(f"periods without demand seem to be left out; {LIST_PERIODS}")
    return names


def _merged(runs: list[list[str]]) -> list[str] | None:
    """The one order that all runs follow, if there is exactly one."""
    pairs = {pair for run in runs for pair in itertools.pairwise(run)}
    sorter = graphlib.TopologicalSorter[str]({name: () for run in runs for name in run})
    for earlier, later in pairs:
        sorter.add(later, earlier)
    with suppress(graphlib.CycleError):
        order = list(sorter.static_order())
        return order if pairs.issuperset(itertools.pairwise(order)) else None
    return None


def _follows_time(names: list[str], ordered: list[str] | None) -> bool:
    """Whether the names rise, also past the end of a year or a week, or count down as D-4, D-3."""
    if ordered is None:
        days, times = calendar.weekdays(names), calendar.in_years(names)
        is_week = len(days) > 2 and {step % 7 for step in steps(days)} == {1}
        return is_week or (len(times) > 1 and times == sorted(set(times)))
    falling = _numbers(names) if names == ordered[::-1] and _MINUS.search(names[0]) else []
    counts_down = bool(falling) and falling[0] < _FIRST_YEAR
    return names == ordered or counts_down or _ends_a_cycle(names, ordered)


def _numbers(names: list[str]) -> list[int]:
    """The numbers or months that the names stand for; none if they are dates."""
    return [] if calendar.dates(names[0]) else calendar.timelines(names)[0]


def _wraps(names: list[str], ordered: list[str]) -> bool:
    """Whether names without a year start again, as in weeks 51, 52, 1, 2."""
    first = ordered.index(names[0])
    if not first or calendar.dates(names[0]) or names != ordered[first:] + ordered[:first]:
        return False
    return len(names) in _CYCLES or not calendar.counts_to(names, len(names))


def _ends_a_cycle(names: list[str], ordered: list[str]) -> bool:
    """Whether they start again where a year, a month or a week ends."""
    if not _wraps(names, ordered):
        return False
    first, *_, last = _numbers(ordered)
    return first <= 1 and (last in _CYCLES or (last == 4 and names[0].lower().startswith("q")))


def _has_gap(names: list[str], ordered: list[str]) -> bool:
    if _ends_a_cycle(names, ordered):
        return sorted(steps(_numbers(names)))[1:] != [1] * (len(names) - 2)
    starts_late = ordered[0].isdecimal() and 1 < int(ordered[0]) < _FIRST_YEAR
    return starts_late or not calendar.evenly_spaced(ordered)


def _warn_gap(names: list[str], cell: Cell, account: Account) -> None:
    """Stock is held for one period where the names say two."""
    sizes = steps(_numbers(names))
    if 1 in sizes and max(sizes) > 1:
        k = sizes.index(max(sizes))
        doubt = f"{names[k + 1]!r} is taken to follow {names[k]!r} at once"
        account.warn(cell, f"{doubt}; add the periods between them, or {LIST_PERIODS}")


def _warned(names: list[str], how: str, cell: Cell, account: Account) -> list[str]:
    account.warn(cell, f"the periods are {how}, from {names[0]!r} to {names[-1]!r}; the {_DECIDES}")
    return names
