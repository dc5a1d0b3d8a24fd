"""The reader of the LP format. A keyword is a heading only where it cannot be a name.

The grammar mostly decides that. Where it does not, the layout does, as the known writers keep it.
"""

import difflib
import math
import re
from collections.abc import Iterator

from bandc.errors import InputError
from bandc.formats.listing import Column, Listing, Row, limit
from bandc.formats.text import line_of

_REFUSED = {
    "several_objectives": r"m(?:in|ax)\w* multi-objectives",
    "general_constraints": r"general constraints?|gencons|genconstrs",
    "piecewise_linear_objectives": r"pwlobj|pwl",
    "several_scenarios": r"scenario",
}
_READ = {
    "objective": r"m(?:in|ax)(?:imi[sz]e|imum)?",
    # A lazy row holds like any other, and a user's cut is implied by the others.
    "rows": r"subject to|such that|s\.t\.|st\.?|lazy constraints(?: \d(?=[ \t]*\n))?|user cuts",
    "bounds": r"bounds?",
    "binary": r"bin|binary|binaries",
    "integer": r"gen|generals?|integers?",
    "semi": r"semi-continuous|semis?",
    "sets": r"sos",
    "end": r"end",
}
_KEYWORDS = "|".join(f"(?P<{kind}>{words})" for kind, words in (_REFUSED | _READ).items())
_KEYWORDS = re.sub(r" (?!\\t)", r"[ \\t]+", _KEYWORDS)
HEADING = re.compile(rf"\s*+(?:{_KEYWORDS})(?!\S)", re.IGNORECASE)
_SPELLED_OUT = ("binaries", "generals", "integers", "bounds", "semi-continuous")

_NUMBER = r"(?>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)"
_LETTER = r"[^\s:<>=+*^\[\]-]"
# Repeated groups are atomic, as Python before 3.11.5 matches a possessive group wrongly.
_NAME = rf"(?!{_NUMBER}){_LETTER}++(?>(?:\[[^\]\s]*\]{_LETTER}*+)*)"
_SPACED_NUMBER = rf"{_NUMBER}(?![^\s<>=])"
_SPACED_NAME = rf"(?!{_SPACED_NUMBER})[^\s:<>=+\[-](?>(?:[^\s:<>=]|:(?=\S))*)"
_VALUE = re.compile(rf"\s*+([+-]?)\s*+({_NUMBER}|(?i:inf(?:inity)?))(?!{_LETTER})")
_SENSE = re.compile(r"\s*+(?:=?([<>])=?|==?)")
_SET = re.compile(r"\s*+(?:\S+?\s*:\s*)??[Ss]([12])\s*::")
_MEMBER = re.compile(rf"\s*+(\S+?)\s*:\s*([+-]?{_NUMBER})(?!\S)")
_FREE = re.compile(r"\s*+(free)(?!\S)", re.IGNORECASE)
_WORD = re.compile(r"\s*+(\S+)")
_SIGN = re.compile(r"\s*+[+-]")
_GOES_ON = re.compile(r"[ \t]*[:<>=+-]")
_LINE_END = re.compile(r"[ \t]*(?:\n|\Z)")
_TEXT_END = re.compile(r"\s*\Z")
_UNSUPPORTED = {
    "quadratic terms": re.compile(r"\s*+[+-]?\s*+[\[*^]"),
    "indicator constraints": re.compile(r"\s*+<?->"),
}

_SPACED = re.compile(
    r"\\\* .* \*\\\n|(?:\\.*\n)*?\\ (?:LP format - for model|SCIP STATISTICS|File written by HiGHS)"
)
"""The first lines of PuLP, Pyomo, GLPK, Gurobi, SCIP and HiGHS. They put spaces around every name,
so that ``2nd`` and ``a-b`` are names in their files, and terms in others."""
_TWINS = "this column stands twice, so the program that wrote the file gave two the same name"
_INDENTED = re.compile(r"\\ (?:SCIP STATISTICS|File written by HiGHS)")
"""These may name a column for the first time in a list, but never indent a heading."""
_GLPK_CONSTANT = re.compile(rf"^\\\* constant term = ([+-]?{_NUMBER}) \*\\$", re.MULTILINE)


def parse(text: str) -> Listing:
    """Return the model in a text."""
    return _Reader(text).read()


class _Reader:
    def __init__(self, text: str) -> None:
        self._text, self._at = re.sub(r"\\.*", "", text.replace("\xa0", " ")), 0
        self._model = Listing(constant=sum(map(float, _GLPK_CONSTANT.findall(text))))
        self._spaced, self._indented = bool(_SPACED.match(text)), bool(_INDENTED.match(text))
        self._by_cbc = text.startswith("\\Problem name:")
        """CBC lists names at the margin, each with a space after it."""
        number, name = (_SPACED_NUMBER, _SPACED_NAME) if self._spaced else (_NUMBER, _NAME)
        self._term = re.compile(rf"((?>(?:\s*+[+-](?!>))*))(?:\s*+({number}))?(?:\s*+({name}))?")
        self._name = re.compile(rf"\s*+({name})")
        self._label = re.compile(r"\s*+([^\s<>=]+?)[ \t]*:" + r"(?!\S)" * self._spaced)
        self._heading, self._margin = "", 0
        """The last heading as it is written, and its indent."""
        self._bounded: set[str] = set()
        self._unsure: dict[str, int] = {}
        """The place of each column that has had no coefficient or bound to show where it starts."""

    def read(self) -> Listing:
        if self._next_section() != "objective":
            raise self._error("expected a section keyword, Minimize or Maximize", at=0)
        self._model.maximise = self._heading.lower().startswith("max")
        self._take(self._label)
        costs, constant = self._expression(is_objective=True)
        self._model.constant += constant
        for name, cost in costs.items():
            self._model.columns[name].cost = cost
        statements = {"rows": self._read_row, "bounds": self._read_bound, "sets": self._read_set}
        while (kind := self._next_section()) != "end":
            if kind is None or kind == "objective":
                raise self._error("expected a sign or a heading")
            while kind in statements and not self._at_heading():
                statements[kind]()
            for name in () if kind in statements else self._listed():
                setattr(self._model.columns[name], kind, True)
        if not self._sees(_TEXT_END):
            raise self._error("there is more after End")
        self._refuse_joined_terms()
        return self._model

    def _sees(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        return pattern.match(self._text, self._at)

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self._text, self._at):
            self._at = found.end()
        return found

    def _need(self, pattern: re.Pattern[str], what: str) -> re.Match[str]:
        if found := self._take(pattern):
            return found
        raise self._error(f"expected {what}")

    def _error(self, cause: str, at: int | None = None) -> InputError:
        """Return an error about the next word."""
        word = _WORD.match(self._text, self._at if at is None else at)
        if word is None:
            return InputError("the file ends without End, so it may have been cut short")
        for what, pattern in _UNSUPPORTED.items():
            cause = f"bandc cannot honour {what}" if self._sees(pattern) else cause
        return InputError(
            f"line {line_of(self._text, word.start(1))}: {cause} (at {word[1][:40]!r})"
        )

    def _indent(self, at: int) -> float:
        """Return the indent of the next word, which is infinite unless it starts a line."""
        word = _WORD.match(self._text, at)
        start = word.start(1) if word else at
        line = self._text.rfind("\n", at, start) + 1
        return start - line if line or not at else math.inf

    def _next_section(self) -> str | None:
        found = self._sees(HEADING)
        if found is None:
            return None
        if found.lastgroup in _REFUSED:
            raise self._error(f"bandc cannot honour {found.lastgroup.replace('_', ' ')}")
        indent = self._indent(self._at)
        self._margin = self._margin if indent == math.inf else int(indent)
        self._heading, self._at = found[0].strip(), found.end()
        return found.lastgroup

    def _at_heading(self) -> bool:
        """Whether a heading stands where a row, a bound or a set could start."""
        found = self._sees(HEADING)
        if found is None:
            return False
        is_column = found[0].strip() in self._model.columns
        is_inside = is_column or self._indent(self._at) > self._margin
        if _GOES_ON.match(self._text, found.end()):
            return found.lastgroup == "bounds" and not is_inside  # as in "Bounds -5 <= x"
        free = _FREE.match(self._text, found.end())
        return not (free and is_inside and "\n" not in free[0])

    def _expression(self, is_objective: bool = False) -> tuple[dict[str, float], float]:
        """Return the coefficients by column, and the constant."""
        terms: dict[str, float] = {}
        constant, start, columns = 0.0, self._at, self._model.columns
        while True:
            found = self._sees(self._term)
            assert found is not None
            signs, number, name = found.groups()
            if not signs and (self._at != start or not (number or name)):
                return terms, constant
            end, before = found.end(), max(found.end(1), found.end(2))
            if name and is_objective and (number or not signs) and self._ends_objective(before):
                name, end = None, before
                if not number:
                    return terms, constant
            if not (number or name) or re.match(r"\d*,\d", name or ""):
                raise self._error("expected a column, or a number with a decimal point", before)
            value = float(number or 1) * (-1) ** signs.count("-")
            if name:
                if self._spaced and name in terms:
                    raise self._error(_TWINS, before)
                if name not in columns:
                    columns[name], self._unsure[name] = Column(), before
                if number:
                    self._unsure.pop(name, None)
                terms[name] = terms.get(name, 0.0) + value
            else:
                constant += value
            self._at = end

    def _ends_objective(self, at: int) -> bool:
        """Whether the word at the objective's start, or after a number in it, is a heading."""
        found = HEADING.match(self._text, at)
        if found is None or len(found[0].split()) > 1:
            return found is not None
        if self._indent(at) <= self._margin and found.lastgroup in ("rows", "bounds"):
            return not _GOES_ON.match(self._text, found.end())
        return not any(each.match(self._text, found.end()) for each in (_SIGN, HEADING))

    def _value(self) -> float:
        found = self._need(_VALUE, "a number")
        return limit(float(found[1] + found[2]))

    def _first_side(self) -> list[tuple[str, float]]:
        """Read the ``2 <=`` of ``2 <= x``, as a sense and a side that would follow ``x``."""
        start = self._at
        if self._sees(_VALUE):
            side, sense = self._value(), self._take(_SENSE)
            other = self._sees(_VALUE)
            if sense and not (other and self._ends_statement(other, side)):
                return [({"<": ">", ">": "<"}.get(sense[1], "="), side)]
        self._at = start
        return []

    def _ends_statement(self, other: re.Match[str], side: float) -> bool:
        """Whether two values are all there is: an empty row, or a column named ``inf``."""
        is_word = other[2].isalpha() and not other[1] and math.isfinite(side)
        return not is_word and bool(_LINE_END.match(self._text, other.end()))

    def _last_side(self) -> list[tuple[str, float]]:
        return [(self._need(_SENSE, "a sign, <=, >= or =")[1] or "=", self._value())]

    def _read_row(self) -> None:
        label = self._take(self._label)
        sides, start = self._first_side(), self._at
        terms, constant = self._expression()
        if constant and terms:
            raise self._error("a constant on the left, which solvers read differently", start)
        sides += self._last_side()
        if len(sides) == 2 and {sense for sense, _ in sides} != {"<", ">"}:
            raise self._error("the two sides of a row must both be <=, or both >=", start)
        row = Row(label[1] if label else "", terms)
        for sense, side in sides:
            row.lower = row.lower if sense == "<" else side - constant
            row.upper = row.upper if sense == ">" else side - constant
        self._model.rows.append(row)

    def _read_bound(self) -> None:
        sides, start = self._first_side(), self._at
        name = self._need(self._name, "a column")[1]
        column = self._model.columns[name]
        if self._spaced and name in self._bounded:
            raise self._error(_TWINS, start)
        self._bounded.add(name)
        self._unsure.pop(name, None)
        if not sides and (free := self._take(_FREE)):
            # CBC writes a column with an upper bound alone as that bound, and then "Free".
            if math.isfinite(column.upper) and free[1] != "Free":
                raise self._error("solvers differ on whether 'free' lifts an upper bound", start)
            column.lower = -math.inf
        elif not sides or self._sees(_SENSE):
            sides += self._last_side()
        for sense, side in sides:
            column.lower = column.lower if sense == "<" else side
            column.upper = column.upper if sense == ">" else side

    def _read_set(self) -> None:
        if kind := self._take(_SET):
            self._model.sets.append((int(kind[1]), []))
        elif self._model.sets and (member := self._take(_MEMBER)):
            if member[1] not in self._model.columns and not (self._spaced or self._by_cbc):
                raise self._error("this column is in no row and has no bound", member.start())
            self._model.columns.setdefault(member[1], Column())
            self._model.sets[-1][1].append((member[1], float(member[2])))
        else:
            raise self._error("expected S1:: or S2::, or a column with a colon and its weight")

    def _listed(self) -> Iterator[str]:
        """Yield the columns under a heading such as Generals."""
        start = self._at
        while not ((found := self._sees(HEADING)) and self._ends_list(found, start)):
            at = self._at
            name = self._need(self._name, "a column")[1]
            is_doubtful = not (self._indented or self._by_cbc or name in self._model.columns)
            near = is_doubtful and difflib.get_close_matches(name.lower(), _SPELLED_OUT, 1, 0.75)
            if near and self._indent(at) < math.inf and not self._is_column(name):
                raise self._error(f"{name!r} is in no row; is it {near[0]!r}, misspelt?", at)
            self._unsure.pop(name, None)
            yield name

    def _is_column(self, name: str) -> bool:
        """Whether a name has been met as a column, or will be as a member of a set of PuLP's."""
        return name in self._model.columns or self._text.find(f"\n {name}: ", self._at) >= 0

    def _ends_list(self, found: re.Match[str], start: int) -> bool:
        """Whether a keyword is a heading, in a list that starts at ``start``."""
        text, word, indent = self._text, found[0].strip(), self._indent(self._at)
        if _TEXT_END.match(text, found.end()):
            return True
        if self._by_cbc and self._heading == "Integers" and text[found.end()] == " ":
            return False
        if self._indented or not self._is_column(word):
            is_one_line = "\n" not in text[start : found.start(found.lastindex or 0)]
            return indent == 0 if self._indented else indent < math.inf or is_one_line
        if indent > self._margin or found.lastgroup in ("objective", "rows", "end"):
            return False
        if found.lastgroup == "sets":
            return bool(_SET.match(text, found.end()))
        if self._heading not in ("Generals", "Binaries") or self._indent(found.end()) > indent:
            return True
        # PuLP lists names at the margin. It bounds each general column, and no binary one.
        after = _WORD.match(text, found.end())
        assert after is not None
        is_binary = after[1] not in self._bounded and not _TEXT_END.match(text, after.end())
        return word == "Binaries" != self._heading and is_binary

    def _refuse_joined_terms(self) -> None:
        """Someone may have added ``2x`` or ``x+y`` to a file whose writer spaces its terms."""
        for name, at in self._unsure.items() if self._spaced else ():
            parts = re.findall(_NAME, re.sub(rf"^{_NUMBER}", "", name))
            if parts != [name] and parts and parts[-1] in self._model.columns:
                raise self._error("is this one column, or terms? Put spaces between terms", at)
