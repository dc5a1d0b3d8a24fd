"""What a label names: a field, a setting of the reader, an axis or a table."""

import difflib
import re
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from bandc.errors import unknown
from bandc.formats.sheets import units, words
from bandc.formats.sheets.table import Cell
from bandc.formats.sheets.words import stem, tokens, word
from bandc.modelling.fields import Field
from bandc.modelling.instance import Instance
from bandc.problems import registry

CHOICES = ("decimal_mark", "demand_rows", "period_order", "ignore", "keep")
"""The settings that decide how tables are read."""
MARKS = {"point": ".", "comma": ","}
HEADING = ("format", "problem", "name")

_SYNONYMS = {
    "demand": "forecast, requirement, gross requirement, demand forecast, sales forecast, order, "
    "sales, bedarf, bedarfe, nachfrage, demande, besoin, demanda, domanda, vraag",
    "initial_stock": "opening stock, starting stock, start stock, beginning stock, current stock, "
    "initial inventory, opening inventory, starting inventory, beginning inventory, on hand, "
    "stock on hand, on hand inventory, opening balance, stock, inventory, anfangsbestand, "
    "startbestand, bestand, lagerbestand, stock initial, stock inicial, inventario inicial, "
    "estoque inicial, scorta iniziale, giacenza iniziale, beginvoorraad",
    "final_stock": "closing stock, ending stock, end stock, final inventory, closing inventory, "
    "ending inventory, endbestand, stock final, inventario final, estoque final, eindvoorraad",
    "holding_cost": "inventory cost, carrying cost, storage cost, stocking cost, "
    "inventory holding cost, unit holding cost, lagerkosten, lagerkostensatz, coût de stockage",
    "setup_cost": "ordering cost, order cost, rüstkosten, ruestkosten, coût de lancement",
    "setup_time": "rüstzeit, rüstzeiten, ruestzeit, temps de réglage, tiempo de preparación",
    "changeover_cost": "switching cost, umrüstkosten, coût de changement",
    "changeover_time": "switching time, umrüstzeit, umrüstzeiten, temps de changement",
    "unit_time": "processing time, production time, cycle time, run time, time per unit, "
    "stückzeit, bearbeitungszeit, temps unitaire",
    "unit_cost": "production cost, variable cost, cost per unit, stückkosten, coût unitaire",
    "capacity": "machine capacity, available capacity, production capacity, capacity available, "
    "available time, kapazität, kapazitäten, kapazitaet, capacité, capacidad, capacità, "
    "capacidade, capaciteit",
    "backlog_cost": "backorder cost, backlogging cost",
    "min_lot": "minimum lot, min lot size, minimum lot size",
    "max_lot": "maximum lot, max lot size, maximum lot size",
    "bill_of_materials": "bom, stückliste, nomenclature",
    "problem": "problem type",
}
_VAGUE = frozenset(map(stem, ("stock", "inventory", "bestand", "lagerbestand", "order", "sales")))
"""Synonyms that as often head something else."""
_STAND_INS = {
    "setup_cost": ("changeover_cost",),
    "setup_time": ("changeover_time", "machine_setup_time"),
    "changeover_cost": ("setup_cost",),
    "changeover_time": ("setup_time",),
    "unit_time": ("machine_unit_time",),
}
"""What a field's name means in a problem that has no such field."""
_SETUP = frozenset(("setup", "changeover"))
_SETTINGS = frozenset(map(stem, ("settings", "parameters", "einstellungen", "paramètres")))
_AXIS_WORDS = {"item": words.ITEM, "period": words.PERIOD}
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_LONGEST_LABEL = 80
_CLOSE = 0.8
_LONG = 8
"""Shorter words are alike by chance."""


class Named(NamedTuple):
    """A field or setting as a label names it."""

    name: str
    unit: str = ""
    exact: bool = True
    vague: bool = False


class Vocabulary:
    """The fields and axes of one problem."""

    def __init__(self, problem: str) -> None:
        self.problem = problem
        kind: type[Instance] = registry.problem(problem).instance
        self.fields: dict[str, Field] = kind._fields()
        self.lists = {"item": "items", "period": "periods"}
        """By axis: the table, and the field of the instance, that lists its names."""
        self.lists |= {axis.name: key for key, axis in kind._further_axes().items()}
        self.axes = [*self.lists, *(axis for f in self.fields.values() for axis in f.axes)]
        self.axes = list(dict.fromkeys(self.axes))
        self.settings = [*HEADING, *CHOICES, *self.fields]
        self._by_stem = {stem(name): name for name in self.settings}
        for meaning, synonyms in (dict.fromkeys(_STAND_INS, "") | _SYNONYMS).items():
            if name := self._own(meaning):
                for synonym in filter(None, (meaning, *synonyms.split(","))):
                    self._by_stem.setdefault(stem(synonym), name)
        self.setting = cache(self._setting)
        self.tables = ["settings", *self.lists.values(), *self.fields]
        """The names of all tables that an instance may have."""
        self.links = [name for name, field in self.fields.items() if is_sparse(field)]
        """The fields that are lists of pairs, as a bill of materials is."""
        self.roles = {
            head: (self.fields[name].axes[0], role)
            for name in self.links
            for role in map(word, self.fields[name].roles)
            for head in (role, *words.ROLES.get(role, ()))
        }
        """By header: the axis of a column in such a list, and its role."""
        self.corners = words.CORNER.union(self.meanings(self.axes))
        """Words that head a column of names."""

    def field(self, label: str, sample: str = "") -> Named | None:
        """Return the field that a label names. The unit in a ``sample`` of its values may tell
        whether a bare "Setup" is a time or a cost."""
        named = self.setting(label)
        if named is None and stem(_BRACKETS.sub("", label)) in _SETUP:
            unit = " ".join(_BRACKETS.findall(label))
            measure = units.measure(unit or sample)
            name = self._own(f"setup_{measure}")
            return Named(name, unit, exact=False) if name else None
        return named if named and named.name in self.fields else None

    def fields_in(self, labels: Iterable[Cell]) -> list[str]:
        """Return the fields that the labels name."""
        return [named.name for label in labels if (named := self.field(label.text))]

    def no_fields(self, labels: Iterable[Cell]) -> list[Cell]:
        """Return the labels that name no field."""
        return [label for label in labels if not self.field(label.text)]

    def table(self, title: str) -> Named | None:
        """Return the table that a sheet's name or a caption stands for."""
        if stem(title) in _SETTINGS:
            return Named("settings", exact=stem(title) == stem("settings"))
        for axis, key in self.lists.items():
            if stem(title) == stem(key) and word(title) not in map(word, self.fields):
                return Named(key, exact=word(title) == word(key))
            if word(title) in _AXIS_WORDS.get(axis, ()):
                return Named(key, exact=False)
        return self.field(title)

    def axis_words(self, axis: str) -> frozenset[str]:
        return _AXIS_WORDS.get(axis) or frozenset({word(axis), word(self.lists.get(axis, axis))})

    def meanings(self, axes: Iterable[str]) -> dict[str, tuple[str, str]]:
        """Return, by header, the axis and the role of a column of names."""
        pairs = dict.fromkeys(words.FROM, ("item", "from"))
        pairs |= dict.fromkeys(words.TO, ("item", "to"))
        return pairs | self.roles | {head: (a, "") for a in axes for head in self.axis_words(a)}

    def foreign(self, label: str) -> bool:
        """Whether a label is the very name of another problem's field."""
        others = (registry.problem(name).instance._fields() for name in registry.names())
        return self.setting(label) is None and any(
            stem(label) in map(stem, fields) for fields in others
        )

    def resembled(self, label: str) -> Named | None:
        """Return the field whose name a label contains, or, not ``exact``, nearly contains."""
        long = {
            key: name
            for key, name in self._by_stem.items()
            if len(key) >= _LONG and name in self.fields and name != "demand"
        }
        label = label[:_LONGEST_LABEL]
        if key := next((key for key in long if key in stem(label)), None):
            return Named(long[key])
        parts = [part for part in (stem(label), *tokens(label)) if len(part) >= _LONG]
        close = (key for part in parts for key in difflib.get_close_matches(part, long, 1, _CLOSE))
        return next((Named(long[key], exact=False) for key in close), None)

    def link(self, heads: Iterable[str]) -> Named | None:
        """Return the field whose roles head a table, as parent and component do a bill's."""
        found = {self.roles[word(head)][1] for head in heads if word(head) in self.roles}
        fitting = (name for name in self.links if found >= set(map(word, self.fields[name].roles)))
        return next(map(Named, fitting), None)

    def completed(self, head: Cell, title: str) -> Cell:
        """Return a header as the field that it makes with a title, as "Setup" in "Costs"."""
        is_clear = self.field(head.text) or self.setting(head.text) or head.word in self.corners
        if is_clear or self.table(title) or not head.word:
            return head
        both = (f"{head.text} {title}", f"{title} {head.text}")
        return next((head._replace(instead=text) for text in both if self.field(text)), head)

    def _own(self, meaning: str) -> str | None:
        options = (meaning, *_STAND_INS.get(meaning, ()))
        return next((name for name in options if name in self.settings), None)

    def _setting(self, label: str) -> Named | None:
        """Return what a label names, apart from plurals, synonyms and units."""
        bare = _BRACKETS.sub(" ", label) if len(label) <= _LONGEST_LABEL else ""
        parts, signs = tokens(bare), re.findall("[%$€£¥]", bare)
        for size in range(len(parts), 0, -1):
            key = stem(" ".join(parts[:size]))
            name = self._by_stem.get(key)
            if name and all(map(units.is_unit_word, parts[size:])):
                rest = " ".join(parts[size:])
                rest = f"per {rest}" if rest and "/" in bare else rest
                unit = " ".join([*signs, rest, *_BRACKETS.findall(label)]).strip()
                return Named(name, unit, word(label) == word(name), key in _VAGUE)
        return None


def is_sparse(field: Field) -> bool:
    """Whether a field links names of one axis, as a bill of materials does, and is mostly 0."""
    return len(field.axes) == 2 and len(set(field.axes)) == 1 and not field.zero_diagonal


def chosen(cell: Cell, kind: str, known: Iterable[str]) -> str:
    """Return the known name that a cell holds, whatever its case and spacing."""
    by_word = {word(name): name for name in known}
    if cell.word not in by_word:
        raise cell.error(str(unknown(kind, cell.text[:80], by_word.values())))
    return by_word[cell.word]


def nearest(label: str, known: Iterable[str]) -> str | None:
    """Return the known name that a label may be a slip for, or a longer form of."""
    by_word, bare = {word(each): each for each in known}, word(label[:_LONGEST_LABEL])
    close = difflib.get_close_matches(bare, by_word, n=1, cutoff=_CLOSE)
    close += [each for each in by_word if len(bare) > 4 and each.startswith(bare.rstrip("s"))]
    close += [each for each in by_word if len(each) > 5 and each in bare]
    return by_word[close[0]] if close else None


def unit_in(label: str) -> str:
    """Return what a label has in brackets, or the label itself if it is a unit."""
    is_bare = units.is_unit(label) and word(label) not in words.VALUE
    return label if is_bare else " ".join(_BRACKETS.findall(label))
