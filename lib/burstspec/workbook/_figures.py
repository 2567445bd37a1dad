"""Making, showing and saving the workbook's figures."""

import base64
import os
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from IPython.display import display
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._spectrum.result import Spectrum
from .._spectrum.style import STYLE, literal, render
from .._support.atomic import atomic


class Figures:
    """Gives figures one look, and saves them in `folder` if there is one, also as PDF if `pdf`."""

    def __init__(self, folder: str | os.PathLike[str] | None = None, *, pdf: bool = False) -> None:
        self._folder, self._kinds = folder, ("png", "pdf") if pdf else ("png",)
        matplotlib.rcParams.update(STYLE)

    def new(
        self, rows: int = 1, columns: int = 1, *, height: float = 4.8, **shared: Any
    ) -> tuple[Figure, Any]:
        """A figure and its axes. Other keywords go to `Figure.subplots`."""
        figure = Figure(figsize=(7.5 if columns == 1 else 10, height), layout="constrained")
        return figure, figure.subplots(rows, columns, **shared)

    def show(self, figure: Figure, name: str, *, origin: str = "Simulated data") -> None:
        """Write `origin` in the corner, show the figure, and save it as `name`."""
        figure.supxlabel(literal(origin), x=0.99, ha="right", fontsize="small", style="italic")
        files = {kind: render(figure, kind) for kind in self._kinds}
        show_png(files["png"], name)
        if self._folder is not None:
            Path(self._folder).mkdir(parents=True, exist_ok=True)
            for kind, content in files.items():
                with atomic(Path(self._folder, f"{name}.{kind}")) as scratch:
                    scratch.write_bytes(content)


def show_png(png: bytes, description: str) -> None:
    data = {"image/png": base64.b64encode(png).decode(), "text/plain": f"<Figure: {description}>"}
    display(data, raw=True, metadata={"image/png": {"alt": description}})


def draw(ax: Axes, spectrum: Spectrum, *, label: str, color: str, **line: Any) -> None:
    """Draw as the paper does, two-sided and bin by bin, with the band average on top."""
    spectrum = spectrum.two_sided()
    f, psd = spectrum.frequency, spectrum.psd
    ax.plot(f, np.where(psd > 0, psd, np.nan), color=color, lw=0.4, alpha=0.2, rasterized=True)
    spectrum.log_average().plot(ax, label=label, color=color, zorder=3, **line)
