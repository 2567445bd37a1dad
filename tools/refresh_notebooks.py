"""Execute FOLDER's .py notebooks, and rewrite each .ipynb whose content has changed.

Usage: python tools/refresh_notebooks.py FOLDER [NAME...]
"""

import sys
from pathlib import Path
from typing import Any

import nbformat

from burstspec._campaign import notebooks

FIGURES = Path(__file__).resolve().parents[1] / "figures"


def executed(source: Path) -> Any:
    """The notebook as its own parameters would leave it, with its figures saved on the way."""
    draws = "figure_dir" in notebooks.parameter_names(source)
    notebook = notebooks.execute(source, {"figure_dir": str(FIGURES)} if draws else {})
    notebook.cells = [
        c for c in notebook.cells if "injected-parameters" not in c.metadata.get("tags", [])
    ]
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
    for count, cell in enumerate((c for c in notebook.cells if c.cell_type == "code"), 1):
        for part in (cell, *cell.outputs):
            if "execution_count" in part:
                part.execution_count = count
    return notebook


def content(notebook: Any) -> list[Any]:
    """Everything but the outputs that are expected to vary, such as timings."""
    return [
        (c.source, c.metadata, "NBVAL_IGNORE_OUTPUT" in c.source or c.get("outputs"))
        for c in notebook.cells
    ]


def main(folder: str, *names: str) -> None:
    for source in notebooks.sources(Path(folder).absolute()):
        if names and not any(name in source.stem for name in names):
            continue
        print(source.name, end=": ", flush=True)
        new, pair = executed(source), source.with_suffix(".ipynb")
        changed = not pair.exists() or content(nbformat.read(pair, 4)) != content(new)
        if changed:
            nbformat.write(new, pair)
        print(f"wrote {pair.name}" if changed else "unchanged")


if __name__ == "__main__":
    main(*sys.argv[1:])
