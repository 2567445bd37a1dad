"""Finding, running and copying the workbook's notebooks."""

import ast
import logging
import re
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

import jupytext
import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from papermill.exceptions import PapermillExecutionError

from .._support.memory import memory_size, usable_cores
from .._support.threads import checkpoint, thread_map

# Bytes to allow for each running notebook. The largest of the workbook takes about 2.5 GB.
_MEMORY_PER_NOTEBOOK = 4 * 2**30


class NotebookError(ValueError):
    """A cell's `line` raised an exception of the type named `kind`, with the message `cause`."""

    def __init__(self, name: str, error: PapermillExecutionError) -> None:
        self.kind, self.cause = error.ename, error.evalue
        plain = re.sub(r"\x1b\[[\d;]*m", "", "\n".join(error.traceback))
        self.line = "".join(re.findall(r"^-+> *\d+ +(.*)", plain, re.MULTILINE)[:1])
        super().__init__(f"{name} failed at `{self.line}` with {self.kind}: {self.cause}")


def sources(folder: Path) -> list[Path]:
    return sorted(folder.glob("[0-9][0-9]_*.py"))


def parameter_names(source: Path) -> set[str]:
    """The names that the notebook's `parameters` cell assigns."""
    cells = [c for c in jupytext.read(source).cells if "parameters" in c.metadata.get("tags", [])]
    nodes = [node for cell in cells for node in ast.walk(ast.parse(cell.source))]
    return {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}


def side_by_side(run: Callable[[Path], None], chosen: list[Path]) -> None:
    """Run one notebook on each core, as far as the memory allows. A failure ends the others."""
    at_once = min(usable_cores(), memory_size() // _MEMORY_PER_NOTEBOOK)
    thread_map(run, chosen, max(at_once, 1))


def execute(source: Path, parameters: dict[str, Any]) -> Any:
    """Run a jupytext notebook through papermill, from its own folder, and return it executed."""
    if unknown := set(parameters) - (known := parameter_names(source)):  # papermill only warns
        raise ValueError(
            f"{source.name} has no parameter {', '.join(sorted(unknown))}. "
            f"It has {', '.join(sorted(known))}."
        )
    try:
        notebook = _papermill(source, parameters)
    except PapermillExecutionError as error:
        raise NotebookError(source.name, error) from None
    # Timings and widget state differ from run to run, and are of no use without the kernel.
    for key in ("papermill", "widgets", "language_info"):
        notebook.metadata.pop(key, None)
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        # "jupyter" folds a cell. Without the count of blank lines, jupytext takes the two halves of
        # a pair to differ, and refuses to open it whenever the .ipynb is the newer.
        kept = {key: cell.metadata.get(key) for key in ("tags", "jupyter", "lines_to_next_cell")}
        cell.metadata = nbformat.from_dict({k: v for k, v in kept.items() if v not in (None, [])})
        for output in cell.get("outputs", []):
            output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)
    return notebook


def _papermill(source: Path, parameters: dict[str, Any]) -> Any:
    """In a thread, where it cannot take over Ctrl-C, which then just ends the kernel."""
    kernels: list[AsyncKernelManager] = []

    class OwnKernel(AsyncKernelManager):
        """Runs this very Python, whichever other one the user has registered as python3."""

        def __init__(self, **options: Any) -> None:
            super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **options)
            kernels.append(self)

    for name in ("papermill", "papermill.translators"):  # errors are raised anyway
        logging.getLogger(name).setLevel(logging.CRITICAL)
    with ThreadPoolExecutor(1) as pool:
        run = pool.submit(
            papermill.execute_notebook,
            jupytext.read(source),
            None,
            parameters,
            kernel_name="python3",
            language="python",
            progress_bar=False,
            kernel_manager_class=OwnKernel,
            shutdown_kernel="immediate",
            resources={"metadata": {"path": str(source.parent)}},
            extra_arguments=["--log-level=ERROR", "--HistoryManager.enabled=False"],
        )
        try:
            while wait([run], timeout=0.2).not_done:
                checkpoint()
        finally:
            while wait([run], timeout=0.05).not_done:
                for kernel in kernels:
                    if process := getattr(kernel.provisioner, "process", None):
                        process.kill()
    return run.result()
