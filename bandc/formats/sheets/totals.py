"""Rows that are the sum or the mean of others. A column is treated as a row of the turned table."""

import math
import re
from typing import NamedTuple

import numpy as np

from bandc.formats.sheets.layout import Block
from bandc.formats.sheets.numbers import readings
from bandc.formats.sheets.table import Cell, column_letters, filled
from separators.arrays import Floats, Ints

_EXACT = 1e-9
_ROUNDED = 0.01
"""A total that was rounded for display, or typed, is off by at most this share."""
_SUMMING = re.compile(r"=\s*(?:SUM|SUBTOTAL|AVERAGE)\((?:\d+[,;])?([A-Z]+)(\d+):([A-Z]+)(\d+)\)")


class Evidence(NamedTuple):
    """That a line sums up others."""

    places: int
    """How many different numbers other than 0 agree. A few may by chance."""
    lines: int
    """How many lines that are not all 0 it sums up."""
    of_all: bool

    @property
    def is_clear(self) -> bool:
        return self.lines > 1 and self.places > 1

    @property
    def convinces(self) -> bool:
        """Three numbers seldom add up by chance. A sum of only some lines takes one more."""
        return self.lines > 1 and self.places >= 3 + (not self.of_all)


BY_FORMULA = Evidence(places=1000, lines=1000, of_all=True)


def summaries(block: Block, addends: set[Cell]) -> dict[Cell, Evidence]:
    """Return the lines that are the sum of the addends before or after them, or a statistic of all:
    their mean, their largest, their running sum or a share of their sum."""
    found: dict[int, Evidence] = {}
    cells = [list(map(readings, block.beside(name))) for name in block.names]
    is_addend = np.array([name in addends for name in block.names])
    marks = ".," if any(r.get(".") != r.get(",") for line in cells for r in line) else "."
    for mark in marks:
        values = np.array([[each.get(mark, 0.0) for each in line] for line in cells])
        found |= _summaries(np.clip(values, 0.0, 1e100), is_addend)
    by_formula = {name: BY_FORMULA for name in block.names if _sums_by_formula(block, name)}
    return {block.names[k]: evidence for k, evidence in found.items()} | by_formula


def _summaries(values: Floats, addends: np.ndarray) -> dict[int, Evidence]:
    counted = values * addends[:, None]
    before = np.vstack([np.zeros(values.shape[1]), np.cumsum(counted, axis=0)])
    filled = np.concatenate([[0], np.cumsum(counted.any(axis=1))])
    weights = before.sum(axis=1)  # never falls, so a run that may fit is found by bisection
    members = np.flatnonzero(addends)
    found = {}
    for k in map(int, np.flatnonzero(values.any(axis=1))):
        line, places = values[k], len(set(values[k].tolist()) - {0})
        others = int(filled[-1] - addends[k])
        rest = before[-1] - counted[k]
        at_edge = not addends[k] or k in (members[0], members[-1])
        if at_edge and (share := _share_of_all(line, rest, counted, members[members != k])):
            found[k] = Evidence(math.ceil(share * places), others, True)
            continue
        slack = _EXACT * weights[-1]
        start = int(np.searchsorted(weights, weights[k] - line.sum() - slack))
        end = int(np.searchsorted(weights, weights[k + 1] + line.sum() - slack))
        for first, last in ((min(start, k), k), (k + 1, min(max(end, k + 1), len(values)))):
            if _close(line, before[last] - before[first], _EXACT):
                found[k] = Evidence(places, int(filled[last] - filled[first]), False)
    return found


def _share_of_all(line: Floats, total: Floats, values: Floats, others: Ints) -> float:
    """How much it counts that a line is a statistic of all others: 1 if exact, 0 if it is none."""
    rows = values[others]
    candidates = [total]
    if rows.any(axis=1).sum() > 1 and not np.any(np.all(rows == line, axis=1)):
        candidates += [rows.mean(axis=0), rows.max(axis=0)]
        candidates += [total * line.sum() / total.sum()] if len(set(total.tolist())) > 2 else []
    if np.count_nonzero(total[:-1]) > 1:
        candidates.append(np.cumsum(total))
    if any(_close(line, each, _EXACT) for each in candidates):
        return 1.0
    return 0.5 * any(_close(line, each, _ROUNDED) for each in candidates)


def _close(line: Floats, other: Floats, share: float) -> bool:
    return bool(np.all(np.abs(line - other) <= share * line + _EXACT * line.max()))


def _sums_by_formula(block: Block, name: Cell) -> bool:
    """Whether each cell of a line is a formula that sums a range across the line."""
    cells = filled(block.beside(name)) if name.table.formulas else []
    for cell in cells:
        formula = cell.table.formulas.get((cell.row, cell.column), "")
        found = _SUMMING.fullmatch(formula.upper().replace("$", ""))
        down = found and found[1] == found[3] == column_letters(cell.column)
        across = found and found[2] == found[4] == str(cell.row + 1)
        if not ((down and cell.row == name.row) or (across and cell.column == name.column)):
            return False
    return bool(cells)
