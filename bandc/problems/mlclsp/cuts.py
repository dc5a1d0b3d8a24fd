"""The cut families of ``mlclsp``: those of ``clsp``, on echelon stock and echelon demand.

An item's *echelon stock* is what has been made of it beyond its requirements, wherever that now
is, and its *echelon backlog* is its share of what is owed. With its lots they form a single-level
stock balance, which every plan obeys. Both are sums of the model's columns, so the separators work
on such sums, and their cuts are written back in the model's columns. Stock that the capacity forces
on every plan counts as demand.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from bandc.engine.family import Family
from bandc.modelling.builder import Model
from bandc.modelling.p_max import PMax, per_item
from bandc.problems.mlclsp.echelon import certain_stock, requirements
from bandc.problems.mlclsp.forced_stock import forced_stock
from bandc.problems.mlclsp.formulations import switches
from bandc.problems.mlclsp.instance import MlclspInstance, lead_times, top_down
from bandc.structure import GENERAL
from separators import LS, Separator, WagnerWhitin, tolerances
from separators.arrays import ABSENT, Floats, Ints
from separators.backlog import BacklogLS, BacklogWagnerWhitin
from separators.cover import DEFAULT_WINDOW, Cover
from separators.pooled import Pooled, Sums


@dataclass(frozen=True, eq=False)
class _SingleLevel:
    """Some items as a single-level problem. All arrays are item x period."""

    demand: Floats
    lot: Ints
    stock: Ints
    backlog: Ints
    setup: Ints


class _Echelons:
    """Each item's echelon quantities, by the period in which its lots are made."""

    def __init__(self, model: Model[MlclspInstance]) -> None:
        instance = model.instance
        self.sums, self.switch = Sums(model.mip.num_cols), switches(instance, model.builder)
        self.with_setups = np.flatnonzero((self.switch != ABSENT).any(axis=1))
        self._columns, needed = model.columns, requirements(instance)
        self._forced = forced_stock(instance, needed)
        demand = needed.made + np.diff(self._forced, axis=1, prepend=0.0)
        self._demand = np.where(
            demand > tolerances.ROUNDING * self._forced.max(axis=1)[:, None], demand, 0.0
        )
        self._uncounted = needed.leftover - certain_stock(instance, needed)
        self._places = _places(instance)

    def single_level(self, groups: Iterable[Sequence[tuple[int, float]]]) -> _SingleLevel:
        """Return a problem with one item for each group of weighted items, set up as its first."""
        parts = [self._weighted(group) for group in groups]
        shape = (len(parts), self._demand.shape[1])
        demand, *columns = (np.reshape([part[k] for part in parts], shape) for k in range(5))
        return _SingleLevel(demand.astype(float), *(each.astype(np.int64) for each in columns))

    def each_item(self) -> _SingleLevel:
        """Return the items that need a setup."""
        return self.single_level([(item, 1.0)] for item in self.with_setups.tolist())

    def _weighted(
        self, group: Sequence[tuple[int, float]]
    ) -> tuple[Floats, Ints, Ints, Ints, Ints]:
        items, weights = (np.array(each) for each in zip(*group, strict=True))
        places: Counter[tuple[int, int]] = Counter()
        for item, weight in group:
            places.update({place: weight * units for place, units in self._places[item].items()})
        holders, delays = np.transpose(list(places))
        periods = self._demand.shape[1]
        cells = holders[:, None], np.minimum(delays[:, None] + np.arange(periods), periods - 1)
        units = np.array(list(places.values()), dtype=float)
        backlog = self._columns.get("backlog", np.full(self._demand.shape, ABSENT))
        spoken_for = units @ self._uncounted[cells] + weights @ self._forced[items]
        return (
            weights @ self._demand[items],
            self.sums.add(self._columns["lot"][items], weights),
            self.sums.add(self._columns["stock"][cells], units, -spoken_for),
            self.sums.add(backlog[cells], units),
            self.switch[items[0]],
        )


def _places(instance: MlclspInstance) -> dict[int, dict[tuple[int, int], float]]:
    """Per item: its units in each item that it goes into, by the lead time until that is stock."""
    bill, last = instance.bill_of_materials, len(instance.periods)
    leads, places = lead_times(instance).tolist(), dict[int, dict[tuple[int, int], float]]()
    for item in top_down(instance).tolist():
        own = places[item] = {(item, leads[item]): 1.0}
        for parent in np.flatnonzero(bill[item]).tolist():
            for (holder, delay), units in places[parent].items():
                place = (holder, min(delay + leads[item], last))
                own[place] = own.get(place, 0.0) + units * bill[item, parent]
    return places


def _ls(model: Model[MlclspInstance]) -> Separator:
    echelons = _Echelons(model)
    one = echelons.each_item()
    if "backlog" in model.columns:
        late = BacklogLS(one.demand, one.lot, one.stock, one.backlog, one.setup)
        return Pooled("ls", [late], echelons.sums)
    return Pooled("ls", [LS(one.demand, one.lot, one.stock, one.setup)], echelons.sums)


def _wagner_whitin(model: Model[MlclspInstance], *, p_max: PMax = None) -> Separator:
    echelons = _Echelons(model)
    one = echelons.each_item()
    windows = np.take(per_item(p_max, model.instance), echelons.with_setups).tolist()
    if "backlog" in model.columns:
        late = BacklogWagnerWhitin(one.demand, one.stock, one.backlog, one.setup, p_max=windows)
        return Pooled("wagner-whitin", [late], echelons.sums)
    plain = WagnerWhitin(one.demand, one.stock, None, one.setup, p_max=windows)
    return Pooled("wagner-whitin", [plain], echelons.sums)


def _cover(model: Model[MlclspInstance], *, p_max: PMax = DEFAULT_WINDOW) -> Separator:
    echelons, windows = _Echelons(model), per_item(p_max, model.instance)
    covers = (_cover_of(model, echelons, r, windows) for r in range(len(model.instance.resources)))
    return Pooled("cover", [cover for cover in covers if cover is not None], echelons.sums)


def _cover_of(
    model: Model[MlclspInstance], echelons: _Echelons, resource: int, windows: list[int]
) -> Cover | None:
    """Items that only their family's setup allows count as one, measured in the resource's time."""
    instance = model.instance
    has_own = (model.columns["setup"] != ABSENT).any(axis=1)
    groups: dict[tuple[str | None, int], list[tuple[int, float]]] = {}
    for item in echelons.with_setups.tolist():
        if instance.unit_time[item, resource] or instance.setup_time[item, resource]:
            key = (None, item) if has_own[item] else (instance.family[item], ABSENT)
            groups.setdefault(key, []).append((item, instance.unit_time[item, resource]))
    if not groups:
        return None
    family_time = dict(zip(instance.families, instance.family_setup_time[:, resource], strict=True))
    setup_time = [
        instance.setup_time[item, resource] if family is None else family_time[family]
        for family, item in groups
    ]
    one = echelons.single_level(groups.values())
    overtime = model.columns["overtime"][resource] if "overtime" in model.columns else ABSENT
    columns = (one.lot, one.stock, one.setup, one.backlog, overtime)
    p_max = [max(windows[item] for item, _ in group) for group in groups.values()]
    return Cover(one.demand, 1.0, setup_time, instance.capacity[resource], *columns, p_max=p_max)


_SEPARATED = ("root", "tree")
FAMILIES = {
    "ls": Family(_ls, places=_SEPARATED),
    "wagner-whitin": Family(_wagner_whitin),
    "cover": Family(_cover, places=_SEPARATED),
    "mir": GENERAL["mir"],
    "gomory": GENERAL["gomory"],
}
