"""Every cut and node of a solve, as tables."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from bandc._extras import require

if TYPE_CHECKING:
    import pandas

CUT_COLUMNS = (
    *("cut", "family", "node", "depth", "round", "violation", "inequality", "local"),
    *("tight", "times_tight", "tight_at_best"),
)
NODE_COLUMNS = ("node", "parent", "depth", "branch", "bound", "outcome", "seconds")


@dataclass(frozen=True, eq=False)
class Trace:
    """The rows are dictionaries, in the order in which things happened."""

    cut_rows: list[dict[str, Any]] = field(default_factory=list, repr=False)
    node_rows: list[dict[str, Any]] = field(default_factory=list, repr=False)

    @property
    def cuts(self) -> "pandas.DataFrame":
        """One row for each distinct cut that entered an LP."""
        table = _table(self.cut_rows, CUT_COLUMNS)
        return table.astype({"node": "Int64", "tight": "boolean", "tight_at_best": "boolean"})

    @property
    def nodes(self) -> "pandas.DataFrame":
        """One row for each node that engine ``tree`` solved."""
        return _table(self.node_rows, NODE_COLUMNS).astype({"parent": "Int64", "bound": float})

    def __repr__(self) -> str:
        return f"<trace: {len(self.cut_rows)} cuts, {len(self.node_rows)} nodes>"


def _table(rows: list[dict[str, Any]], columns: tuple[str, ...]) -> "pandas.DataFrame":
    table: pandas.DataFrame = require("pandas", "study").DataFrame(rows, columns=list(columns))
    return table
