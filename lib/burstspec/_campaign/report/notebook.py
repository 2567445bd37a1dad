"""A report as a notebook that users can run again.

It is the workbook's report notebook, with the user's parameters and with the outputs that running
it would give. Nothing is executed, since the sections are at hand and a kernel is slow to start.
"""

import json
from collections.abc import Iterable
from typing import Any

from ..._support.markup import readable, render_html
from ..blocks import Block, Picture, Section
from ..bundled import home


def displayed(block: Block) -> dict[str, Any]:
    """The block as a notebook displays it: its `data` by MIME type, and its `metadata`."""
    text = {"text/plain": readable(block)}
    if isinstance(block, Picture):
        metadata = {"image/png": {"alt": block.description}}
        return {"data": {"image/png": block.png} | text, "metadata": metadata}
    return {"data": {"text/html": render_html("block.html", block=block)} | text, "metadata": {}}


def report_notebook(chapters: dict[str, list[Section]], parameters: dict[str, Any]) -> bytes:
    notebook = json.loads((home() / "15_report.ipynb").read_bytes())
    notebook["metadata"].pop("jupytext", None)  # the copy has no paired .py file
    for cell in notebook["cells"]:
        source = "".join(cell["source"])
        # The values go into this very cell, since papermill replaces any injected after it.
        if "parameters" in cell["metadata"].get("tags", []):
            cell["source"] = "\n".join(_with_values(source.split("\n"), parameters))
        for name, sections in chapters.items():
            if f"report.show_{name}()" in source:
                blocks = (block for section in sections for block in section)
                cell["outputs"] = [{"output_type": "display_data"} | displayed(b) for b in blocks]
    return json.dumps(notebook, indent=1).encode() + b"\n"


def _with_values(lines: list[str], parameters: dict[str, Any]) -> Iterable[str]:
    """The lines of the parameters cell, with the user's values and their own comments."""
    for line in lines:
        name = line.partition(" = ")[0]
        _, mark, comment = line.partition("  # ")
        yield f"{name} = {parameters[name]!r}{mark}{comment}"
