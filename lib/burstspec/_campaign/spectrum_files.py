"""The tables and plots that `burstspec spectrum` writes for one file."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .._results.curve import annotated
from .._support.style import render
from . import figure
from .analysis import Analysis
from .notes import attempt
from .options import for_a_name
from .results import FileResults
from .rows import rows_of

_LONGEST_LABEL = 60  # characters for the channels in a file's name, which leaves room for the rest


def spectrum_files(analysis: Analysis, results: FileResults) -> dict[str, bytes]:
    """The content of each file, by the end of its name."""
    files: dict[str, bytes] = {}
    options, sha256 = analysis.options, analysis.sha256

    def add(channels: str, kind: str, result: Any, draw: Callable[..., Any], part: str) -> None:
        label = for_a_name(f"_channel-{channels}")[:_LONGEST_LABEL] if options.several else ""
        while f"{label}_{kind}.csv".casefold() in map(str.casefold, files):
            label += "-"
        with attempt(f"table of the {part}", analysis.output_notes):
            with tempfile.TemporaryDirectory() as folder:
                result.save(path := Path(folder, "table.csv"))
                files[f"{label}_{kind}.csv"] = path.read_bytes()
            with attempt(f"plot of the {part}", analysis.output_notes):
                files[f"{label}_{kind}.png"] = render(draw(result), mark=sha256, quick=True)

    for name, component in analysis.components.items():
        if component.spectrum:
            spectrum = annotated(component.spectrum, channel=name, sha256=sha256)
            add(name, "spectrum", spectrum, figure.spectrum_figure, f"spectrum of {name}")
    for (a, b), cross in analysis.cross_spectra.items():
        cross = annotated(cross, sha256=sha256)
        add(f"{a}-{b}", "cross", cross, figure.cross_figure, f"cross-spectrum of {a} and {b}")
    for name, average in (analysis.cycle or {}).items():
        average.settings["sha256"] = sha256
        add(name, "phase", average, figure.phase_figure, f"phase average of {name}")
    for (name, component), row in zip(analysis.components.items(), rows_of(results), strict=True):
        if along := component.wavenumbers:
            # Its header gives the dissipation rates under the names of the summary's columns.
            rates = {key: value for key, value in row.items() if key.startswith("dissipation_")}
            along = annotated(along, sha256=sha256, viscosity=options.viscosity, **rates)
            part = f"wavenumber spectrum of {name}"
            add(name, "wavenumber", along, figure.wavenumber_figure, part)
    return files
