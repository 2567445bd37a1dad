"""The sections of the report on one file. `CHAPTERS`, at the end, lists them in order."""

import platform
from collections.abc import Callable, Iterator
from importlib.metadata import version
from typing import Any, get_args

from ..._diagnosis.assessment import TOLERANCE
from ..._diagnosis.findings import GOOD, MEAN, RMS, SPECTRUM, STRESSES, doubts, remarks, stated
from ..._results.curve import annotated
from ..._results.spectrum import Spectrum
from ..._support.choices import Method
from ..._support.table import Table
from .. import figure
from ..analysis import Analysis
from ..blocks import Block, Heading, Listing, Section, Sheet, picture, section
from ..notes import Notes, attempt, has_failed, reason_in
from ..results import FileResults
from ..words import WEIGHTS, trusted_range
from . import tables
from .methods import methods_paragraph

_VERSION = 3
_PACKAGES = ("burstspec", "numpy", "scipy", "numba", "finufft", "polars")


class Contents:
    """What a report is made from: the analysis, its numbers, and the spectra of all estimators.

    `spectra` and `refusals` are by channel, and then by method.
    """

    def __init__(self, analysis: Analysis, results: FileResults) -> None:
        self.analysis, self.results, self.components = analysis, results, analysis.components
        self.spectra: dict[str, dict[str, Spectrum]] = {name: {} for name in self.components}
        self.refusals: dict[str, dict[str, str]] = {name: {} for name in self.components}
        for name, component in self.components.items():
            for method in dict.fromkeys([component.method, *get_args(Method)]):
                spectrum, reason = component.spectrum, component.refusal
                if method != component.method:
                    spectrum, reason = self.further(f"{method} spectrum of {name}", name, method)
                if spectrum is None:
                    self.refusals[name][method] = reason
                else:
                    spectrum = annotated(spectrum, channel=name, sha256=analysis.sha256)
                    self.spectra[name][method] = spectrum

    def further(
        self, part: str, name: str, method: Method, **other: Any
    ) -> tuple[Spectrum | None, str]:
        """A further spectrum of that channel, or else why there is none. It notes a failure."""
        notes: Notes = []
        with attempt(part, notes, extra=True):
            return self.components[name].estimate(method, **other), ""
        self.analysis.output_notes += filter(has_failed, notes)
        return None, reason_in(notes)

    def picture(self, description: str, draw: Callable[..., Any], *results: Any) -> Block:
        return picture(description, self.analysis.output_notes, draw, *results)

    def chapters(self) -> dict[str, list[Section]]:
        """All sections, by chapter. The opening is made last, to list everything that failed."""
        made: dict[str, list[Section]] = {name: [] for name in CHAPTERS}
        for name, writers in CHAPTERS.items():
            for write in writers:
                with attempt(f"section on the {write.__name__}", self.analysis.output_notes):
                    made[name] += write(self)
        made["moments"].insert(0, self._opening())
        return made

    def _opening(self) -> Section:
        position = ", ".join(f"{1e3 * x:g}" for x in self.results.position)
        return section(
            Heading(self.analysis.path.name, tag="h1"),
            position and f"Measured at x, y, z = {position} mm.",
            Listing("What is missing", list(self.analysis.missing)),
        )


def verdicts(report: Contents) -> Iterator[Section]:
    stresses = [f"{name} = {x.clean} m²/s²" for name, x in report.results.stresses.items()]
    for channel in report.results.channels:
        component = report.components[channel.name]
        said = component.statements()
        if stresses:
            said[STRESSES] = f"The stresses: {', '.join(stresses)}."
        reasons = []
        for doubt in doubts(component.findings):
            spoilt = [
                x for x in doubt.effects if doubts([doubt], x) and (stresses or x != STRESSES)
            ]
            reasons.append(f"{stated(doubt)} That puts in doubt: the {', the '.join(spoilt)}.")
        yield section(
            Heading(f"Verdict on {channel.name}: ", channel.grade),
            Listing("What can be used", [said[x] for x in said if channel.grades[x] == GOOD]),
            Listing("What is doubtful", [said[x] for x in said if channel.grades[x] != GOOD]),
            Listing("Why", reasons),
            Listing("Remarks", list(map(stated, remarks(component.findings)))),
        )
    yield [
        "A finding is a doubt only if it changes a result by more than its standard error, and "
        f"by over {100 * TOLERANCE[MEAN]:g} % for the mean, {100 * TOLERANCE[RMS]:g} % for the "
        f"rms, or {100 * TOLERANCE[SPECTRUM]:g} % for a stress or the spectrum."
    ]
    if advice := report.results.advice:
        yield section("What to do", "The most useful step comes first.", Listing("", advice, "ol"))


def numbers(report: Contents) -> Iterator[Section]:
    if removed := report.results.removed:
        yield section(
            "Bursts that were chosen",
            "Each condition acts on what those above it left.",
            Listing("", [f"{removal}." for removal in removed]),
        )
    for channel in report.results.channels:
        name = channel.name
        yield section(
            f"Numbers for {name}",
            "Each ± is one standard error. Weights against velocity bias: "
            f"{WEIGHTS[channel.weights]}.",
            Sheet(tables.moment_table(channel), "results moments"),
            Sheet(tables.record_table(channel)),
            report.picture(
                f"histogram of {name}", figure.histogram_figure, report.components[name]
            ),
        )
    if report.results.stresses:
        yield section(
            "Reynolds stresses",
            "The mean products of the fluctuations.",
            Sheet(tables.stress_table(report.results), "results moments"),
        )
    if aligned := report.analysis.aligned:
        yield section(
            "Aligned with the flow",
            "The means and stresses of the turned components.",
            Sheet(aligned.table()),
        )


def spectra(report: Contents) -> Iterator[Section]:
    for name, component in report.components.items():
        if (spectrum := report.spectra[name].get(component.method)) is None:
            yield section(f"Spectrum of {name}", f"There is none. {component.refusal}")
            continue
        yield section(
            f"Spectrum of {name}",
            "The shaded band is one standard error. Where the line is solid, the sampling "
            "noise and all known biases together are under 15 % in every sixth of a decade. "
            "Where it is dotted it may look plausible, but the data do not support it.",
            report.picture(f"spectrum of {name}", figure.spectrum_figure, spectrum),
            Sheet(tables.peak_table(spectrum.peaks)) if spectrum.peaks else None,
        )


def cycle(report: Contents) -> Iterator[Section]:
    if (averages := report.analysis.cycle) is None:
        return
    for name, average in averages.items():
        yield section(
            f"The cycle in {name}",
            f"The flow repeats {average.frequency:.6g} times a second. This cycle holds "
            f"{100 * average.periodic_share:.0f} % of the variance. The mean at each phase is "
            "drawn over the bursts, and the turbulence is their scatter about it.",
            report.picture(f"phase average of {name}", figure.phase_figure, average),
            Sheet(average.table()),
        )
        part, method = f"spectrum of {name} without the cycle", report.components[name].method
        rest, reason = report.further(part, name, method, bursts=average.residual)
        yield section(
            f"Spectrum of {name} without the cycle",
            "This is the turbulence alone." if rest else f"There is none. {reason}",
            report.picture(part, figure.spectrum_figure, rest) if rest else None,
        )
    if averages.periodic_stress:
        yield section("The stresses of the cycle and of the turbulence", Sheet(averages.table()))


def pairs(report: Contents) -> Iterator[Section]:
    for (a, b), cross in report.analysis.cross_spectra.items():
        yield section(
            f"Cross-spectrum of {a} and {b}",
            "The area under the first curve is the stress. The phase means little where the "
            "coherence is near zero.",
            report.picture(f"cross-spectrum of {a} and {b}", figure.cross_figure, cross),
        )


def dissipation(report: Contents) -> Iterator[Section]:
    if report.analysis.options.viscosity is None:
        return
    for name, component in report.components.items():
        rate, spectrum, drawn = component.dissipation, component.wavenumbers, None
        if rate is None:
            prose = f"There is no dissipation rate. {component.no_dissipation}"
        elif rate.kind == "integral":
            prose = "The trusted range holds nearly all of the dissipation ε."
        else:
            prose = (
                "The trusted range ends before the smallest eddies, so its integral is only a "
                "lower bound on the dissipation ε."
            )
            if rate.kind == "lower bound":
                prose += " There is no inertial range to go by either."
        if spectrum:
            prose += f" The speed along the path is from {spectrum.settings['speed_from']}."
            part = f"wavenumber spectrum of {name}"
            drawn = report.picture(part, figure.wavenumber_figure, spectrum)
        title = f"Wavenumber spectrum and dissipation, from {name}"
        yield section(title, prose, Sheet(rate.table()) if rate else None, drawn)


def diagnosis(report: Contents) -> Iterator[Section]:
    for name, component in report.components.items():
        if found := component.diagnosis:
            part = f"velocity, rate, intervals and residence times of {name}"
            drawn = report.picture(part, figure.diagnosis_figure, found, component.bursts)
            yield section(f"Diagnosis of {name}", Sheet(found.table()), drawn)


def estimators(report: Contents) -> Iterator[Section]:
    for name, by_method in report.spectra.items():
        rows: list[Any] = [
            (method, trusted_range(s) or "nowhere", s.settings.get("spikes_excluded", 0))
            for method, s in by_method.items()
        ]
        rows += [(method, reason, None) for method, reason in report.refusals[name].items()]
        part = f"spectra of {name} by all estimators"
        yield section(
            f"The estimators side by side, for {name}",
            "They work in different ways, so their agreement is a check on all of them. Expect "
            "it wherever both lines are solid. Only the likelihood leaves spikes out by "
            "itself. Sample and hold is what most vendors' software shows.",
            report.picture(part, figure.spectrum_figure, *by_method.values())
            if by_method
            else None,
            Sheet(Table(["Method", "Trusted (Hz)", "Spikes left out"], rows)),
        )


def methods(report: Contents) -> Iterator[Section]:
    paragraph, works = methods_paragraph(report.analysis)
    yield section("Methods, to paste into a thesis", paragraph, Listing("References", works))


def settings(report: Contents) -> Iterator[Section]:
    versions = ", ".join(f"{package} {version(package)}" for package in _PACKAGES)
    rows = tables.settings(report.analysis, report.spectra) | {
        "Versions": f"Python {platform.python_version()}, {versions}",
        "Report format version": _VERSION,
    }
    table = Table(["File", report.analysis.path.name], rows.items())
    yield section("Settings", Sheet(table, "settings"))


# Each chapter is one cell of the report notebook, which calls `Report.show_<chapter>`.
CHAPTERS = {
    "moments": [verdicts, numbers],
    "spectrum": [spectra, cycle, pairs, dissipation],
    "diagnosis": [diagnosis],
    "estimators": [estimators],
    "provenance": [methods, settings],
}
