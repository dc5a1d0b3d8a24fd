"""Writing the report: one HTML page, and its tables and figures as files of their own."""

import base64
import io
import os
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import Any

from bandc import _files
from bandc._extras import require
from bandc.errors import InputError, unknown
from bandc.study import summaries, tables
from bandc.study.measures import Measures
from bandc.study.selection import NESTED, Selection, provenance, select, to_frame
from bandc.study.tables import Table

_MOST_ROWS = 500
"""Of a table on the page; its files have all."""
_FIGURE_STYLE: Any = {
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "bandc",
    "pdf.fonttype": 42,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "0.9",
}


@dataclass(frozen=True)
class Report:
    """A written report, and what a terminal should repeat of it."""

    page: Path
    notes: list[str]
    tables: dict[str, Table]


def report(
    folder: str | os.PathLike[str],
    *,
    compare: tuple[str, str] | None = None,
    everything: bool = False,
) -> Path:
    """Write ``report.html``, ``tables/`` and ``figures/`` into a study's folder; return the page.

    ``compare`` names the two arms that are plotted against each other. With ``everything``, the
    runs of earlier grids in the folder are reported too.
    """
    return write_report(Path(folder), compare, everything).page


def require_libraries() -> None:
    for library in ("jinja2", "matplotlib", "pandas"):
        require(library, "study")


def write_report(
    folder: Path, compare: tuple[str, str] | None = None, everything: bool = False
) -> Report:
    require_libraries()
    selection = select(folder, everything)
    if not selection.runs:
        raise InputError(" ".join([f"{folder}: no run has finished yet.", *selection.notes]))
    measures = Measures(selection.runs)
    for name in compare or ():
        if name not in measures.arms:
            raise unknown("arm", name, measures.arms)
    found = [
        summaries.disagreements_table(selection.runs),
        summaries.arms_table(measures),
        summaries.failures_table(selection.runs),
        summaries.effects_table(measures),
        summaries.separators_table(measures),
        summaries.options_table(measures),
    ]
    _write_tables(_subfolder(folder, "tables"), found, selection)
    pictures = list(_pictures(_subfolder(folder, "figures"), measures, compare))
    written = Report(folder / "report.html", selection.notes, {t.name: t for t in found})
    _files.write_text(written.page, _page(selection, measures, written.tables, pictures))
    return written


def _subfolder(folder: Path, name: str) -> Path:
    try:
        (folder / name).mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder / name}: cannot write: {error.strerror}") from None
    return folder / name


def _write_tables(folder: Path, found: list[Table], selection: Selection) -> None:
    forms = {"csv": tables.to_csv, "md": tables.to_markdown, "tex": tables.to_latex}
    for table in found:
        for suffix, form in forms.items():
            _files.write_text(folder / f"{table.name}.{suffix}", form(table))
    runs = to_frame(selection.runs).drop(columns=list(NESTED))
    text = tables.csv_text(list(runs.columns), runs.itertuples(index=False, name=None))
    _files.write_text(folder / "runs.csv", text)


def _pictures(
    folder: Path, measures: Measures, compare: tuple[str, str] | None
) -> Iterator[tuple[str, str]]:
    """Save each figure as PDF, and yield its title and its SVG in base 64."""
    from bandc.study import figures

    def head_to_head(ax: Any, measures: Measures) -> bool:
        if len(measures.arms) < 2:
            return False
        pair = map(measures.arms.index, compare) if compare else figures.default_rivals(measures)
        return figures.head_to_head(ax, measures, *pair)

    drawings = {
        "Performance profile": figures.performance_profile,
        "Solved over time": figures.solved_over_time,
        "Root bound by round": figures.root_bound_by_round,
        "One arm against another": head_to_head,
    }
    for title, draw in drawings.items():
        path = folder / f"{title.lower().replace(' ', '-')}.pdf"
        if svg := _render(draw, measures, path):
            yield title, base64.b64encode(svg).decode()
        else:
            path.unlink(missing_ok=True)


def _render(draw: Callable[[Any, Measures], bool], measures: Measures, pdf: Path) -> bytes | None:
    import matplotlib
    from matplotlib.figure import Figure

    with matplotlib.rc_context(_FIGURE_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a browser has more fonts
        figure = Figure(figsize=(5.6, 4.0))
        if not draw(figure.subplots(), measures):
            return None
        box = figure.get_tightbbox().padded(0.2)
        with _files.replacing(pdf) as temporary:
            figure.savefig(temporary, bbox_inches=box, metadata={"CreationDate": None})
        svg = io.BytesIO()
        figure.savefig(svg, format="svg", bbox_inches=box, metadata={"Date": None})
    return svg.getvalue()


def _page(
    selection: Selection,
    measures: Measures,
    found: dict[str, Table],
    pictures: list[tuple[str, str]],
) -> str:
    import jinja2

    source = (resources.files(__package__) / "report.html.j2").read_text(encoding="utf-8")
    template = jinja2.Template(source, autoescape=True, undefined=jinja2.StrictUndefined)
    return template.render(
        selection=selection,
        measures=measures,
        tables=found,
        pictures=pictures,
        most_rows=_MOST_ROWS,
        versions=provenance(selection.runs, "versions"),
        machines=provenance(selection.runs, "machine"),
    )
