"""What the user chooses for the analysis of a file. Imports nothing heavy, for `--help`."""

from dataclasses import dataclass, field
from typing import Any

from .._support.choices import Method, Spikes, Weights


@dataclass(frozen=True, kw_only=True)
class Options:
    """The report notebook has a parameter of each name. `reading` goes to `read`."""

    channel: int | str = 0
    method: Method = "likelihood"
    weights: Weights | None = None
    despike: bool = False
    spikes: Spikes = "exclude"
    f_min: float | None = None
    f_max: float | None = None
    reading: dict[str, Any] = field(default_factory=dict)
