"""What a problem registers. Settings and parameters are always keyword-only arguments."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

from bandc.engine.clock import Clock
from bandc.problems.checking import Check
from bandc.problems.instance import Instance
from bandc.problems.model import Builder, Model
from bandc.problems.plan import Plan
from separators import Separator
from separators.arrays import Floats


class Context(Protocol):
    """A running solve, as heuristics and formulations see it.

    They should size their effort by work, not by time, so that one seed gives one answer, and ask
    the clock often enough to stop within a fraction of a second.
    """

    clock: Clock
    seed: int
    gap: float
    plan: Plan | None
    """The best checked plan so far."""
    cutoff: float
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
class Family:
    """A family of cuts that a formulation offers."""

    make: Callable[..., Separator]
    """From the :class:`Model` and the family's own settings to a separator."""
    default: bool = True
    """Whether it runs when the user names no separators."""
    required: bool = False
    settings: Mapping[str, Any] = field(default_factory=dict)
    """Defaults for the common settings, such as ``where``."""
    places: tuple[str, ...] = ("upfront", "root", "tree")
    """The values of ``where`` that it can honour."""
    refusal: Callable[[Any], str | None] = lambda instance: None
    """Why it is not valid for an instance, if so."""


@dataclass(frozen=True)
class Formulation:
    """A model of a problem, and the way between its columns and plans."""

    build: Callable[[Any, Builder, Context], Any]
    """Writes the model. It may leave out plans that cost more than the context's cutoff, and may
    return early, with the model unfinished, once the context is closed."""
    decode: Callable[[Model[Any], Floats], Plan]
    """From a feasible point to a plan that costs no more."""
    encode: Callable[[Model[Any], Plan, Floats], None]
    """Writes a valid plan into a point that starts as NaN. An LP finds what is left NaN, which
    must be continuous columns only."""
    separators: Mapping[str, Family] = field(default_factory=dict)
    refusal: Callable[[Any], str | None] = lambda instance: None
    """Why it cannot model an instance, if so."""
    heuristic: Callable[[Model[Any], Floats, Context], Plan | None] | None = None
    """From an LP solution to a plan, if it finds one; called at the root and now and then."""
    searches: bool = False
    """Whether ``build`` usually finds the proof itself. It is then no default for a solve whose
    options speak of engines, separators or the tree."""


@dataclass(frozen=True)
class Problem:
    """Everything that one problem brings."""

    instance: type[Instance]
    check: Callable[[Any, Plan], Check]
    formulations: Mapping[str, Formulation]
    """The default is the first that does not refuse the instance."""
    start: Callable[[Any, Context], None]
    """Offers first plans to an exact search."""
    engine: str
    """The engine behind ``auto``."""
    load: Callable[[Any], tuple[Floats, Floats] | None]
    """Per period, the machine time that the net demand needs without any setup, and the capacity;
    None where running ahead of capacity proves nothing, as with backlog or overtime."""
    elastic: str | None
    """The formulation that finds the least unmet demand under an elastic builder."""
    methods: Mapping[str, Callable[..., Mapping[str, Any] | None]] = field(default_factory=dict)
    """Each takes the instance, the context and its settings, offers plans, and returns details."""
    generators: Mapping[str, Callable[..., Instance]] = field(default_factory=dict)
    """Each takes a NumPy random generator and its parameters."""
    warnings: Callable[[Any], list[str]] = lambda instance: []
