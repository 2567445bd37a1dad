"""A file's rows of the summary table. Columns are only ever added, and only at the end."""

import math
import re
from itertools import zip_longest
from typing import Any

from .._diagnosis.findings import RESULTS
from .results import ChannelResults, FileResults, Quantity

Row = dict[str, Any]
UNITS = {"mean": "_m_s", "rms": "_m_s", "skewness": "", "flatness": ""}  # of the moments' columns


def rows_of(results: FileResults) -> list[Row]:
    """One for each channel, of Python's own numbers, with None for what is not known."""
    rows = (_row(channel, results) for channel in results.channels)
    return [{column: _plain(value) for column, value in row.items()} for row in rows]


def _row(channel: ChannelResults, results: FileResults) -> Row:
    def add(name: str, unit: str, estimate: Quantity) -> None:
        row.update({name + unit: estimate.value, f"{name}_stderr{unit}": estimate.stderr})

    row: Row = dict(zip_longest(("x_m", "y_m", "z_m"), results.position))
    row |= {
        "channel": channel.name,
        "bursts": channel.bursts,
        "rate_hz": channel.rate,
        "weights": channel.weights,
        "arithmetic_mean_m_s": channel.arithmetic_mean,
        "mean_m_s": channel.moments["mean"].value,
        "rms_m_s": channel.moments["rms"].value,
        "integral_time_scale_s": channel.time_scale.value,
        "noise_rms_m_s": channel.noise_rms,
        "trusted_up_to_hz": channel.trusted_up_to,
        "concerns": ", ".join(channel.concerns),
        "trusted_from_hz": channel.trusted_from,
        "integral_time_scale_stderr_s": channel.time_scale.stderr,
        "spikes_left_out": channel.spikes_left_out,
        "mean_with_spikes_m_s": channel.with_spikes["mean"].value,
        "rms_with_spikes_m_s": channel.with_spikes["rms"].value,
        **{f"share_{part}": share for part, share in channel.shares.items()},
        "method": channel.method,
        "duration_s": channel.duration,
    }
    for kind, moments in (("", channel.moments), ("_without_spikes", channel.clean)):
        for name, unit in UNITS.items():
            add(name + kind, unit, moments[name])
    add("integral_length", "_m", channel.length)
    row |= {"verdict": channel.grade, "doubts": ", ".join(channel.doubts)}
    for kind, rate in channel.dissipation.items():
        add(f"dissipation_{kind}", "_m2_s3", rate)
    for stress in results.stresses.values():
        add(f"stress_{in_a_column(*stress.channels)}", "_m2_s2", stress.every)
        add(f"stress_{in_a_column(*stress.channels)}_without_spikes", "_m2_s2", stress.clean)
    add("cycle_frequency", "_hz", channel.cycle_frequency)
    add("periodic_rms", "_m_s", channel.periodic_rms)
    add("turbulent_rms", "_m_s", channel.turbulent_rms)
    row["peaks"] = channel.peaks
    add("peak_frequency", "_hz", channel.peak_frequency)
    add("peak_width", "_hz", channel.peak_width)
    add("peak_power", "_m2_s2", channel.peak_power)
    add("intensity", "", channel.intensity)
    row["intensity_without_noise"] = channel.intensity_without_noise
    add("kinetic_energy", "_m2_s2", results.kinetic_energy)
    for name, mean in results.aligned_means.items():
        add(f"aligned_mean_{in_a_column(name)}", "_m_s", mean)
    for stress in results.aligned_stresses.values():
        add(f"aligned_stress_{in_a_column(*stress.channels)}", "_m2_s2", stress.clean)
    row["removed_by_keep"] = "; ".join(results.removed)
    row |= {f"verdict_{result}": channel.grades.get(result) for result in RESULTS}
    return row | {"advice": " | ".join(results.advice)}


def in_a_column(*channels: str) -> str:
    """Their names as they stand in a column's, where an underscore separates them."""
    return "_".join(re.sub(r"[\W_]+", "-", channel) for channel in channels)


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value
