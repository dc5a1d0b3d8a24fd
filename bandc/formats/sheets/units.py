"""Units beside numbers and in headers. Nothing is converted, so units that differ are refused."""

import re
from collections.abc import Hashable

from bandc.formats.sheets.table import Cell
from bandc.formats.sheets.words import listed, tokens


def _by_spelling(**spellings: str) -> dict[str, str]:
    return {each: unit for unit, text in spellings.items() for each in listed(text)}


_TIME = _by_spelling(
    seconds="s sec secs second seconds sek sekunden",
    minutes="min mins minute minutes minuten minutos minuti",
    hours="h hr hrs hour hours std stunden heures horas ore uur",
    days="day days tag tage jour jours",
    weeks="wk week weeks woche wochen semaine",
    months="month months monat monate mois",
    years="yr year years annum pa jahr",
    shifts="shift shifts",
)
_MONEY = _by_spelling(
    euros="eur euro euros",
    dollars="usd dollar dollars",
    pounds="gbp",
    francs="chf",
    yen="jpy yen",
    cents="ct cent cents",
    crowns="kr nok dkk czk",  # "sek" is also German for seconds
)
_SIGNS = {"€": "euros", "$": "dollars", "£": "pounds", "¥": "yen"}
_AMOUNT = _by_spelling(
    pieces="pc pcs piece pieces unit units ea each stk st stück uds pz",
    kilograms="kg",
    grams="g",
    tonnes="t ton tons tonne tonnes",
    litres="l litre litres liter liters",
    pallets="pallet pallets",
    boxes="box boxes case cases",
)
_SCALES = listed(
    "k m mn mio mil mln tsd teur keur kusd thousand thousands million millions hundred hundreds "
    "tausend mille miles dozen dozens"
)
_FILLERS = listed("in per pro par por je a and item period periods setup changeover lot")
_PER = re.compile(r"/|\b(?:per|pro|par|por|je)\b", re.IGNORECASE)


def is_unit_word(token: str) -> bool:
    """Whether a word may follow a field's name in a header."""
    return any(token in known for known in (_TIME, _MONEY, _AMOUNT, _SCALES, _FILLERS))


def is_unit(text: str) -> bool:
    """Whether text beside a number is a unit that leaves the number as it is."""
    parts = tokens(text)
    known = all(is_unit_word(part) and part not in _SCALES for part in parts)
    return known and not re.search(r"[^\w\s/.%$€£¥]", text) and bool(_units(text) or "%" in text)


def measure(text: str) -> str:
    """Return "time" or "cost" if the text has a unit of that, or else nothing."""
    found = _units(_PER.split(text)[0])
    return "time" if "time" in found else "cost" if "cost" in found else ""


def _units(text: str) -> dict[str, str]:
    kinds = {"time": _TIME, "cost": _MONEY, "amount": _AMOUNT}
    found = {kind: each[t] for t in tokens(text) for kind, each in kinds.items() if t in each}
    money = next((name for sign, name in _SIGNS.items() if sign in text), None)
    return found | {"cost": money} if money else found


class Units:
    """The units met so far: one for all times, one for all costs, one for each item's amounts."""

    def __init__(self) -> None:
        self._first: dict[Hashable, tuple[str, Cell]] = {}

    def meet(self, field: str, unit: str, cell: Cell, item: int | None) -> str | None:
        """Refuse a unit that changes the meaning of a number; return a doubt about it, if any."""
        above, *below = _PER.split(unit, maxsplit=1)
        top, bottom = _units(above), _units(below[0]) if below else {}
        if any(token in _SCALES or token.isdigit() for token in tokens(unit)):
            cause = f"{unit!r} may scale the numbers; write them in full, or take it off"
            raise cell.error(f"field {field!r}: {cause}")
        is_time = field.endswith("_time")
        if (is_time and ("time" in bottom or "cost" in top)) or ("cost" in field and "time" in top):
            raise cell.error(f"field {field!r}: {unit!r} is not a unit of this field")
        if "time" in top and field != "lead_time" and (is_time or field == "capacity"):
            self._agree("time", top["time"], cell)
        if "time" in bottom and field == "overtime_cost":
            self._agree("time", bottom["time"], cell)
        elif "time" in bottom:
            return f"is taken as it stands for each period, although it says {unit!r}"
        if "cost" in top:
            self._agree("cost", top["cost"], cell)
        amount = top.get("amount") or bottom.get("amount")
        is_per_unit = "amount" not in top and amount == "pieces"  # which is said of any unit
        if item is not None and amount and not is_per_unit:
            self._agree(("amount", item), amount, cell)
        if field == "lead_time" and "time" in top:
            return f"is taken as a number of periods, although it says {unit!r}"
        if not all(map(is_unit_word, tokens(unit))):
            return f"is taken as it stands, whatever {unit!r} means"
        return None

    def _agree(self, kind: Hashable, unit: str, cell: Cell) -> None:
        first, where = self._first.setdefault(kind, (unit, cell))
        if first != unit:
            raise cell.error(f"this is in {unit}, but {where.place} is in {first}; use one unit")
