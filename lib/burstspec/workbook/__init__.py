"""What the notebooks share: figures, tables, comparison with a known truth, and widgets."""

from .._spectrum.style import COLOURS
from ._figures import Figures, draw
from ._report import Report
from ._table import Table
from ._truth import band_errors, reach
from ._widgets import explore, file_chooser

__all__ = [
    "COLOURS",
    "Figures",
    "Report",
    "Table",
    "band_errors",
    "draw",
    "explore",
    "file_chooser",
    "reach",
]
