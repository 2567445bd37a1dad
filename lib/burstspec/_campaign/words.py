"""Results and messages in words, for the terminal and the pages."""

import math
import re
from typing import Any

from .._support.table import rounded

Row = dict[str, Any]

GRADES = GOOD, CARE, NO_SPECTRUM = "good", "use with care", "no trusted spectrum"
WEIGHTS = {"residence": "residence times", "interarrival": "times between bursts", "none": "none"}
DISSIPATIONS = {
    "whole": "from the whole spectrum",
    "inertial_range": "from the inertial range",
    "lower_bound": "lower bound",
}


def plus_minus(value: float | None, error: float | None) -> str:
    """Rounded to the error, if there is one."""
    if value is None or not math.isfinite(value):
        return "–"
    if error is None or not 0 < error < math.inf:
        return f"{value:.4g}"
    return " ± ".join(rounded(value, error))


def measured(row: Row, name: str, unit: str = "") -> str:
    """The column of that name and unit, with its error."""
    return plus_minus(row.get(name + unit), row.get(f"{name}_stderr{unit}"))


def readable(text: object) -> str:
    """With escapes for the bytes of a file's name that are not UTF-8."""
    return re.sub("[\udc80-\udcff]", lambda m: f"\\x{ord(m[0]) & 255:x}", str(text))


def stresses(row: Row, prefix: str = "") -> dict[str, str]:
    """From each stress's name, such as U'W', to the start of its columns' names."""
    pattern = f"({prefix}stress_([^_]+)_([^_]+))_m2_s2"
    found = filter(None, (re.fullmatch(pattern, key) for key in row))
    return {f"{m[2]}'{m[3]}'": m[1] for m in found}


def grades_in(row: Row) -> dict[str, str]:
    """From the mean, the rms, the stresses and the spectrum to the verdict on each."""
    found = {key.removeprefix("verdict_"): row[key] for key in row if key.startswith("verdict_")}
    return {name: grade for name, grade in found.items() if grade}


def variance_in_words(row: Row) -> str:
    below, within, above = (100 * row[f"share_{part}"] for part in ("below", "within", "above"))
    text = f"{below:.0f} % below the trusted range, {within:.0f} % within, {above:.0f} % above"
    noise = row["share_noise"]
    return text + (" or noise" if noise is None else f", {100 * noise:.0f} % noise")


def describe(rows: list[Row]) -> list[str]:
    """The terminal's lines on a file."""
    lines = [line for row in rows for line in _channel(row)]
    for name, key in stresses(rows[0]).items():
        lines.append(f"stress {name}: {measured(rows[0], key, '_m2_s2')} m²/s²")
        if any(row["spikes_left_out"] for row in rows):
            lines[-1] += f"; without spikes {measured(rows[0], f'{key}_without_spikes', '_m2_s2')}"
    lines += _aligned(rows[0])
    if rows[0].get("kinetic_energy_m2_s2") is not None:
        energy = measured(rows[0], "kinetic_energy", "_m2_s2")
        lines.append(f"turbulent kinetic energy in these {len(rows)} components: {energy} m²/s²")
    return lines + [f"keep: {text}" for text in [rows[0].get("removed_by_keep")] if text]


def _aligned(row: Row) -> list[str]:
    """The turned means and stresses of channels that are not coincident."""
    means = filter(None, (re.fullmatch("(aligned_mean_([^_]+))_m_s", key) for key in row))
    lines = [f"aligned mean {m[2]}: {measured(row, m[1], '_m_s')} m/s" for m in means]
    for name, key in stresses(row, "aligned_").items():
        lines.append(f"aligned stress {name}: {measured(row, key, '_m2_s2')} m²/s²")
    return lines


def _up_to(frequency: float) -> str:
    return f"{frequency:.0f}" if frequency >= 100 else f"{frequency:.3g}"


def _channel(row: Row) -> list[str]:
    lines = [
        f"{row['channel']}, {row['bursts']} bursts, mean {row['mean_m_s']:.5f} m/s, rms "
        f"{row['rms_m_s']:.5f} m/s (weights: {row['weights']}; arithmetic mean "
        f"{row['arithmetic_mean_m_s']:.5f})"
    ]
    if row["trusted_up_to_hz"] is not None:
        lines[0] += f", trusted up to {_up_to(row['trusted_up_to_hz'])} Hz"
    if row["trusted_up_to_hz"]:
        lines[0] += f", from {row['trusted_from_hz']:.3g} Hz"
        lines.append(f"variance: {variance_in_words(row)}")
    if row["spikes_left_out"]:
        lines.append(f"the spectrum leaves out {row['spikes_left_out']} spikes")
        for kind in ("with", "without"):
            mean, rms = (row[f"{x}_{kind}_spikes_m_s"] for x in ("mean", "rms"))
            lines[-1] += f"; {kind} them: mean {mean:.5f} m/s, rms {rms:.5f} m/s"
    units = {"mean": "_m_s", "rms": "_m_s", "skewness": "", "flatness": ""}
    found = (f"{x} {measured(row, f'{x}_without_spikes', unit)}" for x, unit in units.items())
    heading = "with errors, spikes aside" if row["spikes_left_out"] else "with errors"
    lines.append(f"{heading}: {', '.join(found)}")
    if row["cycle_frequency_hz"] is not None:
        periodic, turbulent = (measured(row, f"{x}_rms", "_m_s") for x in ("periodic", "turbulent"))
        lines.append(
            f"cycle: {row['cycle_frequency_hz']:.6g} Hz, rms {periodic} m/s; turbulence: rms "
            f"{turbulent} m/s"
        )
    if row["peak_width_stderr_hz"]:  # a harmonic of the cycle has none, and has just been given
        place = measured(row, "peak_frequency", "_hz")
        lines.append(f"main peak: {place} Hz, {row['peak_width_hz']:.2g} Hz wide")
    lines += [
        f"dissipation, {name}: {measured(row, f'dissipation_{kind}', '_m2_s3')} m²/s³"
        for kind, name in DISSIPATIONS.items()
        if row.get(f"dissipation_{kind}_m2_s3") is not None
    ]
    if grades := [f"{name} {grade}" for name, grade in grades_in(row).items()]:
        lines.append(
            f"verdict: {', '.join(grades)}".replace(f"spectrum {NO_SPECTRUM}", NO_SPECTRUM)
        )
        if row["doubts"]:
            lines[-1] += f"; the doubts are on {row['doubts']}"
    return lines
