"""A trace as a folder of two CSV tables."""

from pathlib import Path

from bandc._files import replacing
from bandc.errors import InputError
from bandc.formats import csv_tables
from bandc.solving.result.trace import CUT_COLUMNS, NODE_COLUMNS, Trace

FILES = ("cuts.csv", "nodes.csv")


def write_trace(trace: Trace, folder: Path) -> None:
    """Write the cuts and the nodes. The folder is made if need be."""
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot write: {error.strerror}") from error
    tables = ((CUT_COLUMNS, trace.cut_rows), (NODE_COLUMNS, trace.node_rows))
    for name, (columns, rows) in zip(FILES, tables, strict=True):
        lines = [list(columns), *([row[column] for column in columns] for row in rows)]
        with replacing(folder / name) as temporary:
            temporary.write_bytes(csv_tables.encoded(csv_tables.render(lines)))
