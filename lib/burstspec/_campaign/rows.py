"""A file's rows of the summary table. Columns are only ever added, and only at the end."""

import math
import re
from itertools import combinations_with_replacement
from typing import Any

from .._core.moments import has_mean_flow
from .analysis import Analysis
from .component import Component, value_and_error
from .judgement import Judgement
from .options import builtin
from .verdict import QUANTITIES
from .words import Row


def rows_of(analysis: Analysis, judgement: Judgement) -> list[Row]:
    """One for each channel, of plain values that survive JSON and pickling."""
    position = analysis.measurement.position or (None, None, None)
    shared = _energy(analysis) | _aligned(analysis) | _removed(analysis)
    rows = []
    for name, component in analysis.components.items():
        verdict = judgement.verdicts[name]
        row = dict(zip(("x_m", "y_m", "z_m"), position, strict=True)) | component.row()
        row |= _length(component, analysis.speed)
        row |= {"verdict": verdict.grade, "doubts": verdict.topics}
        row |= _dissipation(analysis, name) | _stresses(analysis)
        row |= _cycle(analysis, name) | component.peak_columns()
        row |= component.intensity_columns(analysis.speed) | shared
        for quantity in QUANTITIES:
            row[f"verdict_{quantity}"] = (
                verdict.grade_of(quantity) if quantity in verdict.values else None
            )
        row["advice"] = " | ".join(judgement.advice)
        rows.append({key: _known(value) for key, value in builtin(row).items()})
    return rows


def _length(component: Component, speed: float) -> Row:
    """The integral time scale times the mean speed, if that sweeps."""
    scale, length, error = component.time_scale, None, None
    if scale and has_mean_flow(speed, component.clean.rms):
        length, error = speed * scale, speed * scale.stderr
    return {"integral_length_m": length, "integral_length_stderr_m": error}


def _dissipation(analysis: Analysis, name: str) -> Row:
    if analysis.options.viscosity is None:
        return {}
    found, columns = analysis.dissipation.get(name), {}
    for kind, value, error in (
        ("whole", "value", "stderr"),
        ("inertial_range", "inertial", "inertial_stderr"),
        ("lower_bound", "lower_bound", "lower_bound_stderr"),
    ):
        known = found is not None and (kind != "whole" or found.kind == "integral")
        columns[f"dissipation_{kind}_m2_s3"] = getattr(found, value) if known else None
        columns[f"dissipation_{kind}_stderr_m2_s3"] = getattr(found, error) if known else None
    return columns


def _stresses(analysis: Analysis) -> Row:
    columns = {}
    for pair, both in analysis.stresses.items():
        for kind, stress in zip(("", "_without_spikes"), both, strict=True):
            columns[f"stress_{in_a_column(*pair)}{kind}_m2_s2"] = stress.value
            columns[f"stress_{in_a_column(*pair)}{kind}_stderr_m2_s2"] = stress.stderr
    return columns


def _cycle(analysis: Analysis, name: str) -> Row:
    average = None if analysis.cycle is None else analysis.cycle[name]
    columns = value_and_error(average, "frequency", "cycle_frequency", "_hz")
    for name_of_rms in ("periodic_rms", "turbulent_rms"):
        columns |= value_and_error(average, name_of_rms, name_of_rms, "_m_s")
    return columns


def _energy(analysis: Analysis) -> Row:
    return value_and_error(analysis.turbulence, "kinetic_energy", "kinetic_energy", "_m2_s2")


def _aligned(analysis: Analysis) -> Row:
    if (tensor := analysis.aligned) is None:
        return {}
    columns = {}
    for i, name in enumerate(map(in_a_column, tensor.names)):
        columns[f"aligned_mean_{name}_m_s"] = tensor.mean[i]
        columns[f"aligned_mean_{name}_stderr_m_s"] = tensor.mean_stderr[i]
    for i, j in combinations_with_replacement(range(len(tensor.names)), 2):
        name = in_a_column(tensor.names[i], tensor.names[j])
        columns[f"aligned_stress_{name}_m2_s2"] = tensor.value[i, j]
        columns[f"aligned_stress_{name}_stderr_m2_s2"] = tensor.stderr[i, j]
    return columns


def _removed(analysis: Analysis) -> Row:
    return {"removed_by_keep": "; ".join(map(str, analysis.measurement.removed))}


def in_a_column(*channels: str) -> str:
    """Their names as they stand in a column's, where an underscore separates them."""
    return "_".join(re.sub(r"[\W_]+", "-", channel) for channel in channels)


def _known(value: Any) -> Any:
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value
