"""The advice on how long and how fast to measure, with the numbers of `plan`."""

from collections.abc import Iterable, Iterator

from .._fronts.plan import duration_for, plan_spectrum
from .._support.table import roughly
from .._support.warning_classes import ShortRecordWarning
from .component import Component
from .verdict import LESS_NOISE, MEAN, RMS, Point

_AIMS = {MEAN: 0.01, RMS: 0.03}  # the standard errors that a lab usually wants, as shares


def planned(components: Iterable[Component], speed: float) -> Iterator[Point]:
    """For all channels at once, since they are measured together. None of it is a doubt."""
    components = list(components)
    measured = max(c.weighted.duration for c in components)
    needed = max(_for_the_moments(c, speed) for c in components)
    aims = f"the mean to {100 * _AIMS[MEAN]:g} % of the speed and the rms to {100 * _AIMS[RMS]:g} %"
    if any(isinstance(note, ShortRecordWarning) for c in components for note in c.notes):
        # The errors are too small by an unknown factor, so the plan is only a lower limit.
        least = roughly(max(needed, 4 * measured))
        advice = f"Measure for {least} s or more, to find out whether that gives {aims}."
        yield Point("", "", advice, {MEAN: 1.0})
    elif needed > 1.2 * measured:
        advice = (
            f"Measure for {roughly(needed)} s in place of {roughly(measured)} s, to know {aims}."
        )
        yield Point("", "", advice, {MEAN: 1 - measured / needed})
    for c in components:
        if c.spectrum is not None and not c.spectrum.trusted_up_to and c.method == "likelihood":
            up_to = float(f"{c.bursts.rate / 10:.1g}")  # which any estimator should reach
            plan = plan_spectrum(c.bursts, c.spectrum, up_to)
            advice = (
                f"Measure for {roughly(plan.duration)} s at {roughly(plan.rate)} bursts a second, "
                f"for a spectrum that is trusted up to {roughly(up_to)} Hz."
            )
            if plan.obstacle:
                advice = LESS_NOISE if plan.obstacle == "noise" else plan.remarks[-1]
            yield Point("", "", advice, {MEAN: 1.0})
            break


def _for_the_moments(component: Component, speed: float) -> float:
    found, duration = component.clean, component.weighted.duration
    if not found.rms > 0:
        return 0.0
    return max(
        duration_for(_AIMS[MEAN] * max(speed, found.rms), found.mean_stderr, duration),
        duration_for(_AIMS[RMS] * found.rms, found.rms_stderr, duration),
    )
