"""The phase from what the user knows: a frequency, trigger times, or an encoder's angles."""

import warnings

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from ..._support.checks import Floats, positive
from ..._support.warning_classes import TriggerWarning
from .cycle import Phase
from .tracking import speed_variation

# No machine changes its speed by a third from one cycle to the next. An interval that is further
# than this from a whole number of the intervals around it is therefore a fault.
_IRREGULAR = 0.33
_BEYOND = 1.5  # cycles, for which the speed is taken to hold before and after the triggers


def from_frequency(time: Floats, frequency: float) -> Phase:
    """Phase 0 is at time 0."""
    frequency = positive("frequency", frequency)
    turns = frequency * (time - time[0]) + frequency * time[0] % 1
    return Phase(turns, frequency, "the frequency given")


def checked_triggers(triggers: ArrayLike) -> tuple[Floats, Floats]:
    """The times of the triggers, and the turns at each. Missed ones are made up, with a warning."""
    times = _numbers("triggers", triggers)
    if len(times) < 5:
        raise ValueError(f"There are {len(times)} triggers. Give five or more, one for each cycle.")
    intervals = np.diff(times)
    if (intervals < 0).any():
        i = int(np.argmax(intervals < 0)) + 1
        raise ValueError(
            f"The triggers go backwards at index {i}, from {times[i - 1]:.9g} to {times[i]:.9g} s. "
            "Sort them or, if their clock was reset, split the record there."
        )
    usual = ndimage.median_filter(intervals, 15, mode="mirror")
    cycles = np.divide(intervals, usual, out=np.zeros_like(usual), where=usual > 0)
    whole = np.maximum(np.rint(cycles), 1)
    odd = np.abs(cycles - whole) > _IRREGULAR * np.sqrt(whole)
    # Where most triggers are doubled, it is the true intervals that seem to be missing some.
    if odd.any() or np.mean(whole > 1) > 0.25:
        i = int(np.argmax(odd if odd.any() else whole > 1))
        raise ValueError(
            f"The triggers are irregular: those at index {i} and {i + 1} are {intervals[i]:.3g} s "
            f"apart, and those around them {usual[i]:.3g} s. A trigger may be doubled, as by a "
            "bouncing contact. Give exactly one for each cycle."
        )
    if missed := int(np.sum(whole - 1)):
        first = times[np.argmax(whole > 1)]
        warning = TriggerWarning(
            f"Triggers that seem to be missed: {missed}, the first after {first:.6g} s. The speed "
            "is taken as steady across each such gap.",
            "Check the trigger signal.",
        )
        warnings.warn(warning, stacklevel=4)
    return times, np.append(0, np.cumsum(whole))


def covered(time: Floats, times: Floats, turns: Floats) -> slice:
    """Which of the bursts at `time` the triggers at `times` give a phase to."""
    period = (times[-1] - times[0]) / turns[-1]
    start, stop = np.searchsorted(time, [times[0] - _BEYOND * period, times[-1] + _BEYOND * period])
    spans = (
        f"The triggers run from {times[0]:.6g} to {times[-1]:.6g} s, and the bursts from "
        f"{time[0]:.6g} to {time[-1]:.6g} s."
    )
    advice = "Check that both are in seconds on one clock."
    if stop - start < 2 or time[stop - 1] - time[start] < 4 * period:
        raise ValueError(f"{spans} They share under four cycles. {advice}")
    if outside := len(time) - (stop - start):
        cause = f"{spans} The {outside} bursts outside the triggers are left out."
        warnings.warn(TriggerWarning(cause, advice), stacklevel=4)
    return slice(start, stop)


def from_triggers(time: Floats, times: Floats, turns: Floats) -> Phase:
    """The speed is taken as steady from one trigger to the next."""
    speeds = np.diff(turns) / np.diff(times)
    before, after = np.minimum(time - times[0], 0), np.maximum(time - times[-1], 0)
    at_bursts = np.interp(time, times, turns) + before * speeds[0] + after * speeds[-1]
    frequency = float((at_bursts[-1] - at_bursts[0]) / (time[-1] - time[0]))
    # If the speed changes by a share s from cycle to cycle, that is off by s/8 turns in between.
    error = np.sqrt(np.mean((np.diff(speeds) / speeds[1:]) ** 2)) / 8
    return Phase(
        at_bursts, frequency, "the triggers", float(error), float(speeds.std() / speeds.mean())
    )


def from_angles(time: Floats, angle: ArrayLike, degrees: float | None) -> Phase:
    """Angles that start again in each cycle of that many `degrees`, or that run on.

    By default a cycle has 360°, or 720° if the angles span more than one turn and up to two.
    """
    angles = _numbers("angle", angle)
    if len(angles) != len(time):
        raise ValueError(f"There are {len(angles)} angles for {len(time)} bursts. Give one each.")
    span = float(np.ptp(angles))
    if degrees is None:
        degrees = 720.0 if 361 < span <= 721 else 360.0
        if span < 7:
            raise ValueError(
                f"The angles span only {span:.3g}. Give degrees, not radians or turns."
            )
    fraction = angles / positive("degrees_per_cycle", degrees) % 1
    # Whole turns may pass between two bursts. The closest ones give the speed, which then counts
    # the turns in ever longer intervals.
    intervals, steps = np.diff(time), np.diff(fraction)
    order = np.argsort(intervals)
    order = order[intervals[order] > 0]
    frequency, count = 0.0, 10
    while count < 4 * len(order):
        some = order[:count]
        passed = steps[some] + np.rint(frequency * intervals[some] - steps[some])
        frequency, count = float(passed.sum() / intervals[some].sum()), 2 * count
    if frequency < 0:
        raise ValueError("The angles fall with time. Give their negative, so that they rise.")
    turns = fraction + np.append(0, np.cumsum(np.rint(frequency * intervals - steps)))
    origin = f"the angles given, at {degrees:g}° a cycle"
    return Phase(turns, frequency, origin, None, speed_variation(time, turns))


def _numbers(name: str, values: ArrayLike) -> Floats:
    array = np.asarray(values)
    if array.ndim != 1 or array.dtype.kind not in "fiu" or not np.isfinite(array).all():
        raise ValueError(f"{name} must be a one-dimensional array of finite numbers.")
    return array.astype(float)
