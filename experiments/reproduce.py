"""Reproduce a paper's tables, or our ablation: ``python -m experiments.reproduce almada-lobo``."""

import argparse
import importlib
import pkgutil
import sys
from pathlib import Path

from bandc import BandcError, _files
from experiments import papers


def experiments() -> dict[str, str]:
    """Return the module of each experiment by its name."""
    names = [module.name for module in pkgutil.iter_modules(papers.__path__)]
    found = {
        name.replace("_", "-"): f"{papers.__name__}.{name}"
        for name in names
        if name != "tables" and not name.startswith("_")
    }
    return found | {"ablation": "experiments.ablation"}


def main(arguments: list[str] | None = None) -> int:
    known = experiments()
    parser = argparse.ArgumentParser(prog="python -m experiments.reproduce", description=__doc__)
    parser.add_argument("name", choices=known, type=lambda name: name.replace("_", "-"))
    parser.add_argument(
        "--profile",
        choices=["quick", "full"],
        default="quick",
        help="quick takes minutes; full is the paper's size, and may take days",
    )
    parser.add_argument("--out", type=Path, help="the folder for the runs (out/NAME/PROFILE)")
    given = parser.parse_args(arguments)
    out = given.out or Path("out", given.name, given.profile)
    try:
        out.mkdir(parents=True, exist_ok=True)
        text = importlib.import_module(known[given.name]).run(given.profile, out)
        _files.write_text(out / "tables.md", text.rstrip() + "\n")
    except (BandcError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("interrupted; the same command resumes", file=sys.stderr)
        return 130
    print(text)
    return 0


if __name__ == "__main__":
    sys.exit(main())
