"""The tables of the report on one file, in a lab's words."""

import os
from typing import Any

from .._campaign.analysis import Analysis
from .._campaign.component import Component
from .._campaign.notes import noting
from .._campaign.rows import in_a_column
from .._campaign.words import WEIGHTS, Row, measured, plus_minus, variance_in_words
from .._fronts.moments import moments as moments_of
from .._results.peak import Peak
from .._results.spectrum import Spectrum
from .._support.table import Table, counted, roughly

_ELSEWHERE = ("sides", "method", "source", "bursts", "rate", "burstspec", "sha256", "channel")
_ALSO_ELSEWHERE = ("mean", "rms", "share_", "weights", "spikes")
_NAMES = {"f_min": "lowest frequency (Hz)", "f_max": "highest frequency (Hz)"}


def moment_table(component: Component, row: Row) -> Table:
    """Each number stands beside the name of its column in the summary table."""
    header = ["Moment", "Value", "Column in summary.csv"]
    moments = {"Mean (m/s)": ("mean", "_m_s"), "rms (m/s)": ("rms", "_m_s")}
    moments |= {"Skewness": ("skewness", ""), "Flatness": ("flatness", "")}
    kind = "_without_spikes" if component.spikes_left_out else ""
    rows = [
        [title, measured(row, name + kind, unit), name + kind + unit]
        for title, (name, unit) in moments.items()
    ]
    if count := component.spikes_left_out:
        header[1] = f"Without the {counted(count, 'spike')}, as in the spectrum"
        header += ["With all bursts", "Column"]
        with noting([]):
            every = moments_of(component.as_read.bursts, weights=component.as_read.weights)
        for cells, (name, unit) in zip(rows, moments.values(), strict=True):
            column = name + unit
            if component.bursts is not component.as_read.bursts:  # they were removed first
                column = f"{name}_with_spikes{unit}" if unit else "–"
            cells += [plus_minus(getattr(every, name), getattr(every, f"{name}_stderr")), column]
    intensity = [
        "Turbulence intensity (% of the mean speed)",
        "none: there is little mean flow",
        "",
    ]
    if row["intensity"] is not None:
        percent = (100 * (row[key] or 0.0) for key in ("intensity", "intensity_stderr"))
        intensity[1:] = plus_minus(*percent), "intensity"
    rows.append(intensity)
    if (quiet := row["intensity_without_noise"]) is not None:
        rows.append(
            ["The same without white noise", f"{100 * quiet:.3g}", "intensity_without_noise"]
        )
    return Table(header, (cells + [""] * (len(header) - len(cells)) for cells in rows))


def record_table(row: Row) -> Table:
    unweighted = plus_minus(row["arithmetic_mean_m_s"], row["mean_stderr_m_s"]).split()[0]
    rows = {
        "Duration (s)": f"{row['duration_s']:.4g}",
        "Bursts": f"{row['bursts']:,}",
        "Data rate (1/s)": row["rate_hz"],
        "Weights": WEIGHTS[row["weights"]],
        "Plain mean of these bursts (m/s)": unweighted,
        "Integral time scale, spikes aside (s)": measured(row, "integral_time_scale", "_s"),
        "Integral length (m)": measured(row, "integral_length", "_m"),
        "White noise, rms (m/s)": row["noise_rms_m_s"],
    }
    if high := row["trusted_up_to_hz"]:
        rows["Spectrum trusted (Hz)"] = f"{roughly(row['trusted_from_hz'])} to {roughly(high)}"
        rows["Variance"] = variance_in_words(row)
    return Table(["Record", "Value"], rows.items())


def peak_table(peaks: list[Peak]) -> Table:
    """The ten most powerful. A harmonic of a steady cycle is a line, and so has no width."""
    rows = (
        [
            plus_minus(peak.frequency, peak.frequency_stderr),
            plus_minus(peak.width, peak.width_stderr) if peak.width else "a line",
            plus_minus(peak.power, peak.power_stderr),
        ]
        for peak in peaks[:10]
    )
    return Table(["Peak at (Hz)", "Width at half height (Hz)", "Variance (m²/s²)"], rows)


def stress_table(analysis: Analysis) -> Table:
    header, kind = ["Stress (m²/s²)", "Value", "Column in summary.csv"], ""
    if any(every != clean for every, clean in analysis.stresses.values()):
        header[1], kind = "Without spikes, as in the cross-spectrum", "_without_spikes"
        header += ["With the spikes", "Column"]
    rows = []
    for pair, (every, clean) in analysis.stresses.items():
        column = f"stress_{in_a_column(*pair)}"
        rows.append([every.name, plus_minus(clean.value, clean.stderr), f"{column}{kind}_m2_s2"])
        rows[-1] += [plus_minus(every.value, every.stderr), f"{column}_m2_s2"]
    if tensor := analysis.turbulence:
        title = "Turbulent kinetic energy"
        if len(tensor.names) < 3:
            title += f", the part in {' and '.join(tensor.names)}"
        energy = plus_minus(tensor.kinetic_energy, tensor.kinetic_energy_stderr)
        rows.append([title, energy, "kinetic_energy_m2_s2", "", ""])
    return Table(header, (cells[: len(header)] for cells in rows))


def settings(analysis: Analysis, spectra: dict[str, dict[str, Spectrum]]) -> list[tuple[str, str]]:
    options, measurement = analysis.options, analysis.measurement
    spikes = "left out by the likelihood" if options.spikes == "exclude" else "kept"
    limits = (f"{x:g} Hz" if x else "set by the data" for x in (options.f_min, options.f_max))
    rows = [
        ("SHA-256", analysis.sha256),
        ("Format", measurement.format),
        ("Velocities in the file", ", ".join(measurement.channels)),
        ("Read with", _listed(options.reading) or "the file's own names and units"),
        ("Method asked for", options.method),
        ("False bursts", "removed first" if options.despike else spikes),
        *zip(("Lowest frequency", "Highest frequency"), limits, strict=True),
    ]
    if options.viscosity is not None:
        rows.append(("Kinematic viscosity", f"{options.viscosity:g} m²/s"))
    for title, value in (
        ("Frequency of the cycle (Hz)", options.frequency),
        ("Triggers", options.triggers and os.path.basename(options.triggers)),
        ("Column of angles", options.angle),
        ("The probe is turned by (degrees)", options.rotate),
        ("Matrix from the channels to the components", options.matrix),
    ):
        if value is not None:
            rows.append((title, str(value)))
    for name, by_method in spectra.items():
        for method, spectrum in by_method.items():
            own = {
                key: value
                for key, value in spectrum.settings.items()
                if key not in _ELSEWHERE and not key.startswith(_ALSO_ELSEWHERE)
            }
            rows.append((f"{name}, {method}", _listed(own)))
    return rows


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
