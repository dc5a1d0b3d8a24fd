"""Build the manual as a site in ``build/site``: python docs/site/build.py

The README is its first page, and the examples are pages too. Formulas become MathML, which
browsers draw themselves, so the site needs no network.
"""

import html
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

from latex2mathml.converter import convert

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
BUILD = ROOT / "build"
_EXAMPLE = re.compile(r"\]\((?:\.\./)?((?:\.\./)*examples/[\w.]+)\)")
_FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)
_REMOTE_SCRIPT = re.compile(r'<script[^>]* src="((?:https?:)?//[^"]*)"')
_DISPLAY = {"span": "inline", "div": "block"}


def gather(pages: Path) -> None:
    shutil.rmtree(pages, ignore_errors=True)
    shutil.copytree(HERE.parent, pages, ignore=shutil.ignore_patterns(HERE.name))
    for file in (HERE / "site.css", ROOT / "CITATION.cff"):
        shutil.copy(file, pages)
    for source, name in (("README.md", "index.md"), ("CHANGELOG.md", "CHANGELOG.md")):
        (pages / name).write_text((ROOT / source).read_text().replace("](docs/", "]("))
    (pages / "examples").mkdir()
    for path in (ROOT / "examples").glob("*.*"):
        code = f"```{path.suffix[1:]}\n{path.read_text()}```"
        (pages / f"examples/{path.name}.md").write_text(f"# examples/{path.name}\n\n{code}\n")
    for page in pages.rglob("*.md"):
        page.write_text(_EXAMPLE.sub(r"](\1.md)", page.read_text()))


def draw_formulas(site: Path) -> None:
    def drawn(found: re.Match[str]) -> str:
        return str(convert(html.unescape(found[2]), display=_DISPLAY[found[1]]))

    for page in site.rglob("*.html"):
        page.write_text(_FORMULA.sub(drawn, page.read_text()))


def embed_search(site: Path) -> None:
    """A page that is opened as a file may not start a worker from a file, but may from a text."""
    (worker,) = site.glob("assets/javascripts/workers/search*.js")
    source = json.dumps(worker.read_text(encoding="utf-8"))
    (site / "no-iframe-worker.js").write_text(
        "window.Worker = class extends Worker {\n"
        f"  constructor() {{ super(URL.createObjectURL(new Blob([{source}]))); }}\n"
        "};\n"
    )


def remote_scripts(site: Path) -> set[str]:
    pages = (page.read_text(encoding="utf-8") for page in site.rglob("*.html"))
    return {address for page in pages for address in _REMOTE_SCRIPT.findall(page)}


if __name__ == "__main__":
    gather(BUILD / "pages")
    settings = shutil.copy(HERE / "site.yml", BUILD / "mkdocs.yml")
    command = [sys.executable, "-m", "zensical", "build", "--clean", "--strict", "-f", settings]
    if status := subprocess.run(command, check=False).returncode:
        sys.exit(status)
    draw_formulas(BUILD / "site")
    embed_search(BUILD / "site")
    if remote := remote_scripts(BUILD / "site"):
        sys.exit(f"the site would need the network for {', '.join(sorted(remote))}")
    print(f"open {BUILD / 'site' / 'index.html'}")
