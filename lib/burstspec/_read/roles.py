"""Roles that the names leave open, settled by units and values. Each is said in a warning."""

import re

import numpy as np

from .names import TIMES, Column, role_of, with_role
from .table import SAY_COLUMNS, ReadOptions
from .values import CONSTANT, ENOUGH, are_row_numbers, interval, log_spread, rises, typical

_OTHER_DURATION = re.compile(r"(?i)^(d|δ|delta)\W*t$|inter|delay|dead|period|cycle|phase|rate")
_VELOCITY = re.compile(r"(?i)veloc|speed|geschwind|vitesse|скорост|速度")
_UNCERTAINTY = re.compile(
    r"(?i)uncert|unsicher|incert|error|sigma|σ|±|(?<![a-z])(err|unc|std|sd)(?![a-z])"
)
_REFERENCE = re.compile(
    r"(?i)(?<![a-z])[uv]?(ref(erence)?|inf(ty|inity)?)(?![a-z])|∞|free.?stream|tunnel|pitot"
)
_REASONS = {
    "time": "the arrival time, as it never falls",
    "residence": "the residence time, as it is a short time that rises and falls",
}

_ROWS_TO_OVERRULE = 10  # In fewer rows, one reset is enough to hide that a named clock rises.
_LONGEST_BURST = 0.1  # s. A residence time above this cannot be in seconds.
_SAME_STEP = 0.05  # A column this close to the clock's steps holds those steps, rounded.
_STEADY = 0.02  # A wind tunnel holds its reference speed to within this share.
# How many times quieter than another velocity a reference speed is. In a quiet flow one true
# component can be much steadier than another, so a name such as "U" needs more evidence.
_QUIETER, _QUIETER_DESPITE_NAME = 10, 100


def infer_roles(columns: list[Column], options: ReadOptions) -> None:
    """Correct and complete, in place, the roles that the names gave."""
    # Beside "Time [s]" and "LDA1 [m/s]", "T [K]" is no time and "U [V]" no velocity.
    sure = {c.role for c in columns if c.has_known_unit}
    for column in columns:
        if column.role in sure and column.unit and not column.has_known_unit:
            column.role = "-"
    if not with_role(columns, "velocity"):
        return
    by_name = {column: column.role for column in columns}
    _infer_arrival(columns)
    for column in columns:
        _restore_micro(column, options)
    if not with_role(columns, "residence"):
        fitting = _possible_residences(columns)
        clocks = list(fitting.values())
        for column, clock in fitting.items():
            if clocks.count(clock) == 1:
                column.role = "residence"
    if "time" not in by_name.values() and _possible_residences(columns):
        # No name is known and a column is still in doubt, so the user is asked for all roles.
        for column in columns:
            column.role = by_name[column]
    said = dict.fromkeys(  # once each, since several columns can have one name
        f"{c.title} as {_REASONS[c.role]}" for c in columns if c.role not in (by_name[c], "-")
    )
    if said:
        options.warn(f"Reading {', and '.join(said)}. If that is wrong, give {SAY_COLUMNS}.")


def _infer_arrival(columns: list[Column]) -> None:
    """Unless a column named as the time rises, it is the one with a unit of time that does."""
    times = named = with_role(columns, "time")
    if not any(rises(c.values) or len(c.head) < _ROWS_TO_OVERRULE for c in named):
        times = [c for c in with_role(columns, "-") if c.unit in TIMES and rises(c.values)]
    # The time of day is often logged, coarsely, beside the processor's own clock.
    if any(c.time_of_day for c in times):
        times = [c for c in times if not c.time_of_day and c.unit in TIMES] or times
    if not named:
        # LabVIEW's X_Value is in s even where it only counts the rows, and may be repeated before
        # each channel.
        times = [c for c in times if not are_row_numbers(c.values)] or times
        if all(np.array_equal(c.head, times[0].head) for c in times):
            times = times[:1]
    if times:
        for column in named + times:
            column.role = "time" if column in times else "-"


def _restore_micro(column: Column, options: ReadOptions) -> None:
    """MATLAB and R turn the µ of "TT [µs]" into one more "_" or ".", which leaves seconds."""
    lost = column.unit == "s" and re.search(r"(__|\.\.\.)s[_.]?$", column.name)
    if lost and not rises(column.values) and typical(column.values) > _LONGEST_BURST:
        options.warn(f"Reading {column.name!r} in us: its name seems to have lost a µ.")
        column.unit = "us"


def _possible_residences(columns: list[Column]) -> dict[Column, Column]:
    """The columns with no role that could be residence times, and the arrival time of each."""
    found = {}
    for column in with_role(columns, "-"):
        if column.unit in TIMES and not _OTHER_DURATION.search(column.label):
            clocks = [c for c in with_role(columns, "time") if c.group == column.group]
            nearest = [c for c in clocks if c.index < column.index][-1:] or clocks
            if nearest and _could_be_residence(column, nearest[0]):
                found[column] = nearest[0]
    return found


def _could_be_residence(column: Column, clock: Column) -> bool:
    """Whether its values scatter, are shorter than the clock's steps, and are not those steps."""
    if clock.unit not in TIMES or len(column.head) != len(clock.head):
        return False
    scale = TIMES[clock.unit] / TIMES[column.unit]
    values, steps = scale * column.head, np.diff(clock.head)
    return not (
        rises(column.values)
        or log_spread(column.values) < CONSTANT
        or scale * typical(column.values) > interval(clock.values)
        or any(
            np.mean(abs(v - steps) <= _SAME_STEP * steps) > 0.5 for v in (values[1:], values[:-1])
        )
    )


def not_components(velocities: list[Column]) -> dict[Column, str]:
    """The speeds that are only logged beside the bursts, and what each seems to be. Never all."""
    kinds = {c: "an uncertainty" for c in velocities if _UNCERTAINTY.search(c.label)}
    others = [c for c in velocities if c not in kinds]
    rms = {c: c.values.std() for c in others if len(c.values) >= ENOUGH}
    largest = max(rms.values(), default=0.0)
    for c in others:
        ratio = _QUIETER if c.name and role_of(c.label) != "velocity" else _QUIETER_DESPITE_NAME
        steady = c in rms and rms[c] < min(_STEADY * abs(c.values.mean()), largest / ratio)
        if steady or _REFERENCE.search(c.label):
            kinds[c] = "a reference speed"
    return kinds if len(kinds) < len(velocities) else {}


def named_as_velocity(column: Column) -> bool:
    """As opposed to having only the unit of one."""
    return role_of(column.label) == "velocity" or bool(_VELOCITY.search(column.label))
