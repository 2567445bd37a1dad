"""The sections of the report on one file."""

import os
import platform
from dataclasses import asdict
from importlib.metadata import version
from typing import Any, get_args

from IPython.display import display

from .._campaign.analysis import Analysis
from .._campaign.figure import spectrum_figure
from .._campaign.job import SUMMARY_TYPE, variance_in_words
from .._campaign.options import Options
from .._spectrum.result import Spectrum
from .._support.choices import Method
from .._support.style import render
from .._support.table import Table
from ._figures import show_png

_ROWS = {
    "bursts": "Bursts",
    "rate_hz": "Data rate (1/s)",
    "weights": "Weights",
    "mean_m_s": "Mean (m/s)",
    "rms_m_s": "rms (m/s)",
    "arithmetic_mean_m_s": "Mean without weights (m/s)",
    "integral_time_scale_s": "Integral time scale, spikes aside (s)",
    "integral_time_scale_stderr_s": "Its standard error (s)",
    "noise_rms_m_s": "White noise, rms (m/s)",
    "trusted_from_hz": "Spectrum trusted from (Hz)",
    "trusted_up_to_hz": "Spectrum trusted up to (Hz)",
}


class Report:
    """Reads and analyses `path`. The keywords are the parameters of the report notebook.

    `bursts`, `diagnosis` and `spectra` (by method) are there to work on. A method that cannot
    run, as on too few bursts, is missing from `spectra`, and the report says why.
    """

    def __init__(
        self, path: str | os.PathLike[str], *, workers: int | None = None, **options: Any
    ) -> None:
        self._analysis = analysis = Analysis(path, Options(**options), workers, progress=False)
        self._method = analysis.options.method
        self.bursts = analysis.bursts
        self.diagnosis = analysis.diagnosis
        self.spectra: dict[str, Spectrum] = {}
        self._refusals: dict[str, str] = {}
        for method in dict.fromkeys([self._method, *get_args(Method)]):
            try:
                chosen = method == self._method
                self.spectra[method] = analysis.spectrum if chosen else analysis.estimate(method)
            except ValueError as error:
                self._refusals[method] = str(error)
        if self._method in self._refusals:
            analysis.notes.append(f"No {self._method} spectrum. {self._refusals[self._method]}")

    def show(self) -> None:
        """Every section."""
        self.show_moments()
        self.show_diagnosis()
        self.show_spectrum()
        self.show_estimators()
        self.show_provenance()

    def show_moments(self) -> None:
        analysis = self._analysis
        summary, position = (
            analysis.summary(self.spectra.get(self._method)),
            analysis.measurement.position,
        )
        rows: list[tuple[str, object]] = [("Channel", analysis.measurement.channel)]
        if position is not None:
            rows.append(("Position x, y, z (mm)", ", ".join(f"{1e3 * x:g}" for x in position)))
        for key, label in _ROWS.items():
            precise = key in ("mean_m_s", "rms_m_s", "arithmetic_mean_m_s")
            rows.append((label, f"{summary[key]:.5f}" if precise else summary[key]))
        if summary["trusted_up_to_hz"]:
            rows.append(("Variance", variance_in_words(summary)))
        if count := summary["spikes_left_out"]:
            for kind, label in (
                ("with", f"With the {count} spikes"),
                ("without", "Without them, as in the spectrum"),
            ):
                mean, rms = (summary[f"{x}_{kind}_spikes_m_s"] for x in ("mean", "rms"))
                rows.append((label, f"mean {mean:.5f} m/s, rms {rms:.5f} m/s"))
        table = Table(["File", self.bursts.source], rows + [("Note", n) for n in analysis.notes])
        data = {"text/plain": repr(table), "text/html": table._repr_html_()}
        display(data | {SUMMARY_TYPE: summary | {"notes": analysis.notes}}, raw=True)

    def show_diagnosis(self) -> None:
        display(self.diagnosis.table())
        show_png(render(self.diagnosis.plot()), "velocity, rate, intervals and residence times")

    def show_spectrum(self) -> None:
        if self._method in self._refusals:
            display(Table(["There is no spectrum"], [[self._refusals[self._method]]]))
        else:
            show_png(render(spectrum_figure(self.spectra[self._method])), "the spectrum")

    def show_estimators(self) -> None:
        if self.spectra:
            show_png(render(spectrum_figure(*self.spectra.values())), "all estimators")
        rows = [
            (m, s.trusted_from, s.trusted_up_to, s.settings.get("spikes_excluded", 0))
            for m, s in self.spectra.items()
        ]
        refused = [(method, reason, None, None) for method, reason in self._refusals.items()]
        display(
            Table(
                ["Method", "Trusted from (Hz)", "up to (Hz)", "Spikes left out"], [*rows, *refused]
            )
        )

    def show_provenance(self) -> None:
        analysis = self._analysis
        packages = ("burstspec", "numpy", "scipy", "numba", "finufft", "polars")
        versions = {"Python": platform.python_version()} | {p: version(p) for p in packages}
        rows = [
            ("SHA-256", analysis.sha256),
            ("Format", analysis.measurement.format),
            ("Velocities in the file", ", ".join(analysis.measurement.channels)),
            ("Options", _listed(asdict(analysis.options))),
            *(
                (f"Settings: {m}", _listed(s.settings, *_ELSEWHERE))
                for m, s in self.spectra.items()
            ),
            ("Versions", ", ".join(f"{name} {number}" for name, number in versions.items())),
            ("Report format version", "1"),
        ]
        display(Table(["File", analysis.path.name], rows))


_ELSEWHERE = (
    "sides",
    "method",
    "source",
    "bursts",
    "rate",
    "mean",
    "rms",
    "burstspec",
    "sha256",
    "channel",
)


def _listed(values: dict[str, Any], *without: str) -> str:
    kept = {
        k: f"{v:.4g}" if isinstance(v, float) else v for k, v in values.items() if k not in without
    }
    return ", ".join(f"{key}={value}" for key, value in kept.items())
