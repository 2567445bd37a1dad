"""The tables of the report on one file, in a lab's words."""

import os
from typing import Any

from ..._results.peak import Peak
from ..._results.spectrum import Spectrum
from ..._support.table import Table, counted, plus_minus
from ..analysis import Analysis
from ..results import ChannelResults, FileResults, Quantity
from ..rows import UNITS, in_a_column
from ..words import WEIGHTS, trusted_range, variance_in_words

_MOMENTS = {
    "mean": "Mean (m/s)",
    "rms": "rms (m/s)",
    "skewness": "Skewness",
    "flatness": "Flatness",
}
_MOST_PEAKS = 10  # a cycle can have dozens of harmonics, and the saved spectrum lists them all
# The settings of a spectrum that the report gives in other places: whole names, and beginnings.
_ELSEWHERE = ("sides", "method", "source", "bursts", "rate", "burstspec", "sha256", "channel")
_ALSO_ELSEWHERE = ("mean", "rms", "share_", "weights", "spikes")
_NAMES = {"f_min": "lowest frequency (Hz)", "f_max": "highest frequency (Hz)"}


def moment_table(channel: ChannelResults) -> Table:
    """Each number stands beside the name of its column in the summary table."""
    header, kind = ["Moment", "Value", "Column in summary.csv"], ""
    if count := channel.spikes_left_out:
        header[1] = f"Without the {counted(count, 'spike')}, as in the spectrum"
        header += ["With all bursts", "Column"]
        kind = "_without_spikes"
    rows: list[list[Any]] = []
    for name, unit in UNITS.items():
        column = name + unit
        if channel.moments["rms"] != channel.with_spikes["rms"]:  # the spikes were removed first
            column = f"{name}_with_spikes{unit}" if unit else "–"
        clean = [channel.clean[name], name + kind + unit]
        rows.append([_MOMENTS[name], *clean, channel.with_spikes[name], column])
    title, intensity = "Turbulence intensity (% of the mean speed)", channel.intensity
    if intensity.value is None:
        rows.append([title, "none: there is little mean flow", "", "", ""])
    else:
        percent = Quantity(100 * intensity.value, 100 * (intensity.stderr or 0.0))
        rows.append([title, percent, "intensity", "", ""])
    if (quiet := channel.intensity_without_noise) is not None:
        title = "The same without white noise"
        rows.append([title, f"{100 * quiet:.3g}", "intensity_without_noise", "", ""])
    return Table(header, (cells[: len(header)] for cells in rows))


def record_table(channel: ChannelResults) -> Table:
    unweighted = plus_minus(channel.arithmetic_mean, channel.moments["mean"].stderr).split()[0]
    rows = {
        "Duration (s)": f"{channel.duration:.4g}",
        "Bursts": f"{channel.bursts:,}",
        "Data rate (1/s)": channel.rate,
        "Weights": WEIGHTS[channel.weights],
        "Plain mean of these bursts (m/s)": unweighted,
        "Integral time scale, spikes aside (s)": channel.time_scale,
        "Integral length (m)": channel.length,
        "White noise, rms (m/s)": channel.noise_rms,
    }
    if span := trusted_range(channel):
        rows |= {"Spectrum trusted (Hz)": span, "Variance": variance_in_words(channel)}
    return Table(["Record", "Value"], rows.items())


def peak_table(peaks: list[Peak]) -> Table:
    """The most powerful ones. A harmonic of a steady cycle is a line, and so has no width."""
    rows = (
        [
            Quantity.of(peak, "frequency"),
            Quantity.of(peak, "width") if peak.width else "a line",
            Quantity.of(peak, "power"),
        ]
        for peak in peaks[:_MOST_PEAKS]
    )
    return Table(["Peak at (Hz)", "Width at half height (Hz)", "Variance (m²/s²)"], rows)


def stress_table(results: FileResults) -> Table:
    header, kind = ["Stress (m²/s²)", "Value", "Column in summary.csv"], ""
    if any(stress.every.value != stress.clean.value for stress in results.stresses.values()):
        header[1], kind = "Without spikes, as in the cross-spectrum", "_without_spikes"
        header += ["With the spikes", "Column"]
    rows = []
    for name, stress in results.stresses.items():
        column = f"stress_{in_a_column(*stress.channels)}"
        rows.append([name, stress.clean, f"{column}{kind}_m2_s2", stress.every, f"{column}_m2_s2"])
    if results.kinetic_energy:
        title = "Turbulent kinetic energy"
        names = list(results.aligned_means) or [channel.name for channel in results.channels]
        if len(names) < 3:
            title += f", the part in {' and '.join(names)}"
        rows.append([title, results.kinetic_energy, "kinetic_energy_m2_s2", "", ""])
    return Table(header, (cells[: len(header)] for cells in rows))


def settings(analysis: Analysis, spectra: dict[str, dict[str, Spectrum]]) -> dict[str, Any]:
    options, measurement = analysis.options, analysis.measurement
    spikes = "left out by the likelihood" if options.spikes == "exclude" else "kept"
    rows = {
        "SHA-256": analysis.sha256,
        "Format": measurement.format,
        "Velocities in the file": ", ".join(measurement.channels),
        "Read with": _listed(options.reading) or "the file's own names and units",
        "Method asked for": options.method,
        "False bursts": "removed first" if options.despike else spikes,
        "Lowest frequency": f"{options.f_min:g} Hz" if options.f_min else "set by the data",
        "Highest frequency": f"{options.f_max:g} Hz" if options.f_max else "set by the data",
        "Kinematic viscosity": options.viscosity and f"{options.viscosity:g} m²/s",
        "Frequency of the cycle (Hz)": options.frequency,
        "Triggers": options.triggers and os.path.basename(options.triggers),
        "Column of angles": options.angle,
        "The probe is turned by (degrees)": options.rotate,
        "Matrix from the channels to the components": options.matrix,
    }
    for name, by_method in spectra.items():
        for method, spectrum in by_method.items():
            own = {
                key: value
                for key, value in spectrum.settings.items()
                if key not in _ELSEWHERE and not key.startswith(_ALSO_ELSEWHERE)
            }
            rows[f"{name}, {method}"] = _listed(own)
    return {title: str(value) for title, value in rows.items() if value is not None}


def _listed(values: dict[str, Any]) -> str:
    def word(value: Any) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, list):
            return ", ".join(map(word, value))
        return f"{value:.4g}" if isinstance(value, float) else str(value)

    names = {
        key: _NAMES.get(key, key.replace("_", " ").replace("stderr", "error")) for key in values
    }
    return "; ".join(f"{names[k]} {word(v)}" for k, v in values.items() if v is not None)
