"""CSPLib's ``.psp`` files of pigment sequencing (problem 58), for ``dlsp``."""

from typing import Any

from bandc.formats.lines import Lines, declared_size, nearly, table

PROBLEMS = ["dlsp"]


def recognises(text: str) -> bool:
    return Lines(text).widths(2) == [1, 1]


def resembles(text: str) -> bool:
    """Whether the text is in this layout as far as its holding cost."""
    lines = Lines(text)
    items, periods = read_size(lines)
    widths = lines.widths(items + 1)
    return nearly(widths, [periods] * items + [1]) and widths[items:] in ([1], [])


def parse(text: str) -> dict[str, Any]:
    lines = Lines(text)
    items, periods = read_size(lines)
    demand = lines.rows("demand", items, periods)
    (holding_cost,) = lines.row("holding_cost", 1)
    changeover_cost = read_changeovers(lines, items)
    skip_claimed_optimum(lines)
    return {"demand": demand, "holding_cost": holding_cost, "changeover_cost": changeover_cost}


def render(instance: Any) -> str:
    items, periods = instance.demand.shape
    head = table([[periods], [items], *instance.demand, instance.holding_cost[0, :1]])
    return f"{head}\n{table(instance.changeover_cost)}"


def read_size(lines: Lines) -> tuple[int, int]:
    """Read the two lines that open a pigment file; return the numbers of items and periods."""
    (periods,) = lines.row("the number of periods", 1)
    (items,) = lines.row("the number of items", 1)
    return declared_size(items, periods)


def read_changeovers(lines: Lines, items: int) -> list[list[float]]:
    """Read the changeover matrix, whose size must be the declared one."""
    width = len(lines.peek())
    if width > items and lines.at_numbers():
        error = lines.error(
            f"changeover_cost: the file declares {items} items, "
            f"but its changeover matrix is {width} x {width}"
        )
        ragged = lines.error(f"changeover_cost, row 1: expected {items} numbers, not {width}")
        raise error if lines.widths(width) == [width] * width else ragged
    return lines.rows("changeover_cost", items, items)


def skip_claimed_optimum(lines: Lines) -> None:
    """Pass the last line, an optimum or two bounds, which is no part of the instance."""
    if len(lines.peek()) <= 2:
        lines.widths(1)
    if lines.peek():
        raise lines.error("more data than the declared items and periods need")
