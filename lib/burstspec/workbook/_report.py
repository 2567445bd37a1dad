"""The sections of the report on one file."""

import base64
import os
import platform
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from typing import Any, get_args

from matplotlib.figure import Figure

from .._campaign import figure
from .._campaign.analysis import Analysis
from .._campaign.judgement import Judgement
from .._campaign.notes import Notes, attempt, has_failed, noting, reason_in
from .._campaign.options import Options, builtin
from .._campaign.page import badge, tag
from .._campaign.report import show
from .._campaign.rows import rows_of
from .._campaign.verdict import MEAN, RMS, SPECTRUM, TOLERANCE
from .._campaign.words import GOOD, WEIGHTS, readable
from .._results.curve import annotated
from .._results.spectrum import Spectrum
from .._support.choices import Method
from .._support.style import render
from .._support.table import Table, roughly
from ._report_methods import methods_paragraph
from ._report_tables import moment_table, peak_table, record_table, settings, stress_table

_VERSION = 3


class Report:
    """The report on one file, which `show` displays in a notebook.

    Parameters
    ----------
    path : str or path
        The file to read.
    workers : int, optional
        The number of threads. By default, one for each core that the process may use.
    **options
        The parameters of the report notebook, which are the flags of the command line.

    Attributes
    ----------
    bursts, diagnosis
        The `Bursts` and the `Diagnosis` of the first channel.
    spectra : dict of str to Spectrum
        Its spectra by method. One that cannot be had is missing, and the report says why.
    rows : list of dict
        The rows of the summary table, one for each channel.

    Examples
    --------
    >>> import tempfile
    >>> import numpy as np
    >>> import burstspec as bs
    >>> b, folder = bs.simulate(duration=0.3).bursts, tempfile.TemporaryDirectory()
    >>> np.savez(f"{folder.name}/run.npz", time_s=b.time, velocity_m_s=b.velocity)
    >>> Report(f"{folder.name}/run.npz").rows[0]["weights"]
    'none'
    >>> folder.cleanup()
    """

    def __init__(
        self, path: str | os.PathLike[str], *, workers: int | None = None, **options: Any
    ) -> None:
        given = {key: value for key, value in builtin(options).items() if value is not None}
        self.analysis = analysis = Analysis(path, Options(**given), workers, progress=False)
        self._judgement = Judgement.of(analysis)
        self.rows = rows_of(analysis, self._judgement)
        self._spectra: dict[str, dict[str, Spectrum]] = {}
        self._refusals: dict[str, dict[str, str]] = {}
        for name, component in analysis.components.items():
            spectra, refusals = self._spectra[name], self._refusals[name] = {}, {}
            for method in dict.fromkeys([component.method, *get_args(Method)]):
                notes: Notes = []
                spectrum = component.spectrum if method == component.method else None
                if method != component.method:
                    with attempt(f"{method} spectrum of {name}", notes, extra=True):
                        spectrum = component.estimate(method)
                if spectrum is None:
                    refusals[method] = reason_in(notes) or component.refusal
                else:
                    spectra[method] = annotated(spectrum, channel=name, sha256=analysis.sha256)
                analysis.output_notes += filter(has_failed, notes)
        name, first = next(iter(analysis.components.items()))
        self.bursts, self.diagnosis = first.bursts, first.diagnosis
        self.spectra = self._spectra[name]

    @contextmanager
    def _part(self, part: str, extra: bool = False) -> Iterator[None]:
        """If showing it fails, say so in its place."""
        notes: Notes = []
        with attempt(part, notes, extra=extra), noting([]):
            yield
        for note in notes:
            _say("p", str(note))
        self.analysis.output_notes += filter(has_failed, notes)

    def _plot(self, description: str, draw: Any, *results: Any) -> None:
        with self._part(f"plot of the {description}"):
            _figure(draw(*results), description)

    def show(self) -> None:
        """Every section."""
        self.show_moments()
        self.show_spectrum()
        self.show_diagnosis()
        self.show_estimators()
        self.show_provenance()

    def show_moments(self) -> None:
        """The verdict, and then the numbers."""
        analysis = self.analysis
        _say("h1", analysis.path.name)
        if position := analysis.measurement.position:
            _say("p", f"Measured at x, y, z = {', '.join(f'{1e3 * x:g}' for x in position)} mm.")
        _listing("What is missing", list(analysis.missing))
        for name in analysis.components:
            self._show_verdict(name)
        _say(
            "p",
            "A finding is a doubt only if it changes a result by more than its standard error, and "
            f"by over {100 * TOLERANCE[MEAN]:g} % for the mean, {100 * TOLERANCE[RMS]:g} % for the "
            f"rms, or {100 * TOLERANCE[SPECTRUM]:g} % for a stress or the spectrum.",
        )
        if self._judgement.advice:
            _section("What to do", "The most useful step comes first.")
            _listing("", self._judgement.advice, "ol")
        if removals := analysis.measurement.removed:
            _section("Bursts that were chosen", "Each condition acts on what those above it left.")
            _listing("", [f"{removal}." for removal in removals])
        for (name, component), row in zip(analysis.components.items(), self.rows, strict=True):
            _section(
                f"Numbers for {name}",
                f"Each ± is one standard error. Weights against velocity bias: "
                f"{WEIGHTS[row['weights']]}.",
            )
            _table(moment_table(component, row), "results moments")
            _table(record_table(row))
            self._plot(f"histogram of {name}", figure.histogram_figure, component)
        if analysis.stresses:
            _section("Reynolds stresses", "The mean products of the fluctuations.")
            _table(stress_table(analysis), "results moments")
        if analysis.aligned:
            _section("Aligned with the flow", "The means and stresses of the turned components.")
            _table(analysis.aligned.table())

    def _show_verdict(self, name: str) -> None:
        verdict, title = self._judgement.verdicts[name], f"Verdict on {name}: "
        heading = tag("h2", title).replace("</h2>", f"{badge(verdict.grade)}</h2>")
        show({"text/html": heading, "text/plain": readable(title + verdict.grade)})
        good = {key: verdict.grade_of(key) == GOOD for key in verdict.values}
        _listing("What can be used", [text for key, text in verdict.values.items() if good[key]])
        doubtful = [text for key, text in verdict.values.items() if not good[key]]
        _listing("What is doubtful", doubtful)
        reasons = []
        for point in verdict.doubts:
            spoilt = [key for key in point.doubts if key in verdict.values or key not in TOLERANCE]
            reasons.append(f"{point} That puts in doubt: the {', the '.join(spoilt)}.")
        _listing("Why", reasons)
        _listing("Remarks", list(map(str, verdict.remarks)))

    def show_spectrum(self) -> None:
        """The spectra, any cycle, the cross-spectra, and with a viscosity the spectra in space."""
        analysis = self.analysis
        for name, component in analysis.components.items():
            if component.spectrum is None:
                _section(f"Spectrum of {name}", f"There is none. {component.refusal}")
                continue
            _section(
                f"Spectrum of {name}",
                "The shaded band is one standard error. Where the line is solid, the sampling "
                "noise and all known biases together are under 15 % in every sixth of a decade. "
                "Where it is dotted it may look plausible, but the data do not support it.",
            )
            spectrum = self._spectra[name][component.method]
            self._plot(f"spectrum of {name}", figure.spectrum_figure, spectrum)
            if spectrum.peaks:
                _table(peak_table(spectrum.peaks))
        self._show_cycle()
        for (a, b), cross in analysis.cross_spectra.items():
            _section(
                f"Cross-spectrum of {a} and {b}",
                "The area under the first curve is the stress. The phase means little where the "
                "coherence is near zero.",
            )
            self._plot(f"cross-spectrum of {a} and {b}", figure.cross_figure, cross)
        if analysis.options.viscosity is not None:
            for name in analysis.components:
                self._show_dissipation(name)

    def _show_cycle(self) -> None:
        if (averages := self.analysis.cycle) is None:
            return
        for name, average in averages.items():
            _section(
                f"The cycle in {name}",
                f"The flow repeats {average.frequency:.6g} times a second. This cycle holds "
                f"{100 * average.periodic_share:.0f} % of the variance. The mean at each phase is "
                "drawn over the bursts, and the turbulence is their scatter about it.",
            )
            self._plot(f"phase average of {name}", figure.phase_figure, average)
            _table(average.table())
            component, part = (
                self.analysis.components[name],
                f"spectrum of {name} without the cycle",
            )
            _section(f"Spectrum of {name} without the cycle", "This is the turbulence alone.")
            with self._part(part, extra=True):
                rest = component.estimate(component.method, bursts=average.residual)
                self._plot(part, figure.spectrum_figure, rest)
        if averages.periodic_stress:
            _section("The stresses of the cycle and of the turbulence")
            _table(averages.table())

    def _show_dissipation(self, name: str) -> None:
        analysis = self.analysis
        found, spectrum = analysis.dissipation.get(name), analysis.wavenumber_spectra.get(name)
        if found is None:
            prose = f"There is no dissipation rate. {analysis.no_dissipation[name]}"
        elif found.kind == "integral":
            prose = "The trusted range holds nearly all of the dissipation ε."
        else:
            prose = (
                "The trusted range ends before the smallest eddies, so its integral is only a "
                "lower bound on the dissipation ε."
            )
            if found.kind == "lower bound":
                prose += " There is no inertial range to go by either."
        if spectrum is not None:
            prose += f" The speed along the path is from {spectrum.settings['speed_from']}."
        _section(f"Wavenumber spectrum and dissipation, from {name}", prose)
        if found is not None:
            _table(found.table())
        if spectrum is not None:
            self._plot(f"wavenumber spectrum of {name}", figure.wavenumber_figure, spectrum)

    def show_diagnosis(self) -> None:
        """What each check found, and the evidence."""
        for name, component in self.analysis.components.items():
            if component.diagnosis is None:
                continue
            _section(f"Diagnosis of {name}")
            _table(component.diagnosis.table())
            with self._part(f"plot of the diagnosis of {name}"):
                evidence = component.diagnosis.plot()
                evidence.suptitle(figure.title(component.bursts.source, name), fontsize="medium")
                _figure(evidence, "velocity, rate, intervals and residence times")

    def show_estimators(self) -> None:
        """The spectra of all estimators, side by side."""
        for name, spectra in self._spectra.items():
            _section(
                f"The estimators side by side, for {name}",
                "They work in different ways, so their agreement is a check on all of them. Expect "
                "it wherever both lines are solid. Only the likelihood leaves spikes out by "
                "itself. Sample and hold is what most vendors' software shows.",
            )
            if spectra:
                with self._part(f"plot of all estimators for {name}"):
                    drawn = figure.spectrum_figure(*spectra.values())
                    _figure(drawn, f"all estimators, for {name}")
            rows: list[Any] = [
                (
                    method,
                    f"{roughly(s.trusted_from)} to {roughly(s.trusted_up_to)}"
                    if s.trusted_up_to
                    else "nowhere",
                    s.settings.get("spikes_excluded", 0),
                )
                for method, s in spectra.items()
            ]
            rows += [(method, reason, None) for method, reason in self._refusals[name].items()]
            _table(Table(["Method", "Trusted (Hz)", "Spikes left out"], rows))

    def show_provenance(self) -> None:
        """The paragraph on the methods, the settings and the versions."""
        packages = ("burstspec", "numpy", "scipy", "numba", "finufft", "polars")
        versions = {"Python": platform.python_version()} | {p: version(p) for p in packages}
        rows = [
            *settings(self.analysis, self._spectra),
            ("Versions", ", ".join(f"{name} {number}" for name, number in versions.items())),
            ("Report format version", str(_VERSION)),
        ]
        paragraph, works = methods_paragraph(self.analysis)
        _section("Methods, to paste into a thesis", paragraph)
        _listing("References", works)
        _section("Settings")
        _table(Table(["File", self.analysis.path.name], rows), "settings")


def _say(kind: str, text: str) -> None:
    show({"text/html": tag(kind, text), "text/plain": readable(text)})


def _section(title: str, prose: str = "") -> None:
    _say("h2", title)
    if prose:
        _say("p", prose)


def _listing(heading: str, items: list[str], kind: str = "ul") -> None:
    if items:
        parts = [tag("h3", heading) * bool(heading), f"<{kind}>", *(tag("li", x) for x in items)]
        lines = [heading] * bool(heading) + [f"- {item}" for item in items]
        show({"text/html": f"{''.join(parts)}</{kind}>", "text/plain": readable("\n".join(lines))})


def _table(table: Table, kind: str = "results") -> None:
    html = f'<div class="{kind}">{table._repr_html_()}</div>'
    show({"text/html": readable(html), "text/plain": readable(repr(table))})


def _figure(drawn: Figure, description: str) -> None:
    png = base64.b64encode(render(drawn)).decode()
    data = {"image/png": png, "text/plain": f"<Figure: {description}>"}
    show(data, {"image/png": {"alt": description}})
