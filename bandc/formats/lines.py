"""What the formats made of lines of numbers share."""

import re
from collections.abc import Iterable

from bandc import _limits
from bandc.errors import InputError
from bandc.formats.text import check_count, line_of
from bandc.modelling.fields import check_size

NUMBER = re.compile(r"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?")
_FILLED = re.compile(r"^[^\S\n]*+([^\s#][^\n#]*)", re.MULTILINE)


class Lines:
    """The lines of a text that are neither blank nor comments, read from first to last."""

    def __init__(self, text: str) -> None:
        check_count(sum(map(text.count, " \t\n\xa0")) // 2)
        self._text = text
        self._found = _FILLED.finditer(text)
        self._next = next(self._found, None)

    def peek(self) -> list[str]:
        """Return the words of the next line; none at the end."""
        return self._next[1].split() if self._next else []

    def error(self, cause: str) -> InputError:
        """Return an error about the next line."""
        if self._next is None:
            return InputError(f"the file ends too early: {cause}")
        return InputError(f"line {line_of(self._text, self._next.start())}: {cause}")

    def row(self, what: str, count: int) -> list[float]:
        """Read a line of exactly ``count`` numbers."""
        words = self.peek()
        for word in words:
            if not NUMBER.fullmatch(word):
                raise self.error(f"{what}: {word[:40]!r} is not a number")
        if len(words) != count:
            raise self.error(
                f"{what}: expected {count} number{'s' * (count > 1)}, not {len(words)}"
            )
        self._next = next(self._found, None)
        return [float(word) for word in words]

    def rows(self, what: str, rows: int, columns: int) -> list[list[float]]:
        """Read a table."""
        return [self.row(f"{what}, row {k + 1}", columns) for k in range(rows)]

    def widths(self, count: int) -> list[int]:
        """Skip up to ``count`` lines that hold only numbers, and return how many each holds."""
        widths: list[int] = []
        while len(widths) < count and self.at_numbers():
            widths.append(len(self.peek()))
            self._next = next(self._found, None)
        return widths

    def at_numbers(self) -> bool:
        """Whether there is a next line, and it holds only numbers."""
        words = self.peek()
        return bool(words) and all(map(NUMBER.fullmatch, words))


def declared_size(items: float, periods: float) -> tuple[int, int]:
    """Return the numbers of items and periods that a header claims, if within the limits."""
    for what, count in (("items", items), ("periods", periods)):
        if not (count >= 1 and count.is_integer()):
            raise InputError(f"the number of {what} must be a whole number from 1, not {count:g}")
        if count > _limits.MAGNITUDE:
            raise InputError(f"{count:g} {what} are past the limits")
    check_size(int(items), int(periods))
    return int(items), int(periods)


def nearly(found: list[int], expected: list[int]) -> bool:
    """Whether lines hold as many numbers as expected, but for one slip or a lost end."""
    slips = sum(one != other for one, other in zip(found, expected, strict=False))
    return slips + (len(found) < len(expected)) <= 1 and 2 * len(found) >= len(expected)


def number(value: float) -> str:
    """Return the shortest text that reads back as the same number."""
    return repr(float(value)).removesuffix(".0")


def table(rows: Iterable[Iterable[float]]) -> str:
    """Return a line of numbers for each row."""
    return "".join(" ".join(map(number, row)) + "\n" for row in rows)
