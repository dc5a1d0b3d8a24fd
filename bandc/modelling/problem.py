"""What a problem registers. Settings and parameters are always keyword-only arguments."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

from bandc.engine.clock import Clock
from bandc.engine.family import Family
from bandc.modelling.builder import Builder, Model
from bandc.modelling.instance import Instance
from bandc.modelling.ledger import Check
from bandc.modelling.plan import Plan
from separators.arrays import Floats


class Context(Protocol):
    """A running solve, as heuristics and formulations see it.

    They should size their effort by work, not by time, so that one seed gives one answer, and ask
    the clock often enough to stop within a fraction of a second.
    """

    clock: Clock
    seed: int
    gap: float

    @property
    def plan(self) -> Plan | None:
        """The best checked plan so far."""

    @property
    def cutoff(self) -> float:
        """Its cost; infinite without one."""

    @property
    def closed(self) -> bool:
        """Whether the best plan is proven to be within the gap, or that there is none."""

    def offer(self, plan: Plan) -> bool:
        """Check a plan, and keep it if it is valid and the best so far. Return whether it is."""

    def prove(self, bound: float) -> None:
        """Record that no plan costs less than ``bound``; infinity if there is no plan."""

    def warn(self, message: str) -> None:
        """Add a warning to the result."""

    def solve(self, instance: Instance, clock: Clock, **options: Any) -> Any:
        """Solve another instance on ``clock``, with the options and result of ``bandc.solve``."""


class MethodFailedError(Exception):
    """A heuristic method found no plan; the message says why."""


@dataclass(frozen=True)
class Formulation:
    """A model of a problem, and the way between its columns and plans."""

    build: Callable[[Any, Builder, Context], Any]
    """Writes the model. It may leave out plans that cost more than the context's cutoff."""
    decode: Callable[[Model[Any], Floats], Plan]
    """From a feasible point to a plan that costs no more."""
    encode: Callable[[Model[Any], Plan, Floats], None] = lambda model, plan, x: None
    """Writes a valid plan into a point that starts as NaN. What is left NaN is found again: by an
    LP, or for integer columns by a short dive."""
    separators: Mapping[str, Family] = field(default_factory=dict)
    refusal: Callable[[Any], str | None] = lambda instance: None
    """Why it cannot model an instance, if so."""
    heuristic: Callable[[Model[Any], Floats, Context], Plan | None] | None = None
    """From an LP solution to a plan, if it finds one; called at the root and now and then."""


@dataclass(frozen=True)
class Algorithm:
    """An exact method that needs no LP. It runs between the first plans and the model.

    It is chosen by its name as ``formulation``, and by default unless an option speaks of engines,
    separators or the tree.
    """

    run: Callable[[Any, Context], Formulation | None]
    """Offers plans and proves bounds. It may return a smaller model of what it has left open."""
    formulation: str
    """The formulation that takes over otherwise."""
    suits: Callable[[Any], bool] = lambda instance: True
    """Whether it is the default for an instance."""


@dataclass(frozen=True)
class FirstBound:
    """A bound that needs no LP, for instances whose root takes long. It follows the first plans.

    It is left out where an option speaks of formulations, engines, separators or the tree, so that
    it blurs no comparison. ``shared.by_item`` has the parts of a decomposition by item.
    """

    prove: Callable[[Any, Context], object]
    worthwhile: Callable[[Any], bool]


@dataclass(frozen=True)
class Problem:
    """Everything that one problem brings. Only the first three parts are needed."""

    instance: type[Instance]
    check: Callable[[Any, Plan], Check]
    formulations: Mapping[str, Formulation]
    """The default is the first that does not refuse the instance."""
    start: Callable[[Any, Context], None] = lambda instance, context: None
    """Offers first plans to an exact search."""
    engine: str = "tree"
    """The engine behind ``auto``."""
    load: Callable[[Any], tuple[Floats, Floats] | None] = lambda instance: None
    """Per period, the machine time that the net demand needs without any setup, and the capacity
    (lane x period with several resources); None where running ahead of capacity proves nothing."""
    elastic: str | None = None
    """The formulation that finds the least unmet demand under an elastic builder."""
    methods: Mapping[str, Callable[..., Mapping[str, Any] | None]] = field(default_factory=dict)
    """Each takes the instance, the context and its settings, offers plans, and returns details."""
    generators: Mapping[str, Callable[..., Instance]] = field(default_factory=dict)
    """Each takes a NumPy random generator and its parameters."""
    algorithms: Mapping[str, Algorithm] = field(default_factory=dict)
    cause: Callable[[Any, Callable[[Any], bool | None]], tuple[str, str] | None] = (
        lambda instance, feasible: None
    )
    """For an infeasible instance that ``load`` does not explain: a word for the cause, and a clause
    that states it. ``feasible`` solves a variant briefly, and returns None if undecided."""
    revenue: bool = False
    """Whether a plan can cost less than nothing."""
    warnings: Callable[[Any], list[str]] = lambda instance: []
    first_bound: FirstBound | None = None
