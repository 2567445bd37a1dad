"""For each result of a component: whether it can be used, and if not, why and what to do.

A finding is a *doubt* about a result if it changes that result by more than both its standard error
and a stated share of it. Every other finding is a *remark*.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from .._core.weights import WeightedBursts
from .._diagnosis.findings import DATA_DENSITY, DATA_RATE, REPEATS, SPIKES, VELOCITY_BIAS
from .._profile.profile import Profile, profile_of
from .._support.table import counted, roughly
from .._support.warning_classes import (
    AccuracyWarning,
    BurstspecWarning,
    ImplausibleFileWarning,
    RepeatWarning,
    ShortRecordWarning,
    SpikeWarning,
)
from .component import Component
from .effects import Effect, between, effect_of, white_part
from .notes import Notes, has_failed
from .words import CARE, GOOD, NO_SPECTRUM, plus_minus

MEAN, RMS, STRESSES, SPECTRUM = QUANTITIES = "mean", "rms", "stresses", "spectrum"
# The shares by which a result may change. The mean's is of the speed, or of the rms if larger. A
# stress and a spectrum go as the rms squared.
TOLERANCE = {MEAN: 0.02, RMS: 0.03, STRESSES: 0.06, SPECTRUM: 0.06}
LESS_NOISE = "Improve the signal's quality, or leave out weak bursts with --keep."
# Under a slow meander, a standard error is about this many times too small.
_ERROR_TOO_SMALL = 2.5


@dataclass(frozen=True)
class Point:
    """One thing to be said. `changes` are in units of what each result tolerates."""

    topic: str
    cause: str
    advice: str = ""
    changes: dict[str, float] = field(default_factory=dict)

    @property
    def doubts(self) -> list[str]:
        """The results that it puts in doubt."""
        return [name for name, change in self.changes.items() if change > 1]

    @property
    def weight(self) -> float:
        return max(self.changes.values(), default=0.0)

    def __str__(self) -> str:
        return f"{self.topic}: {self.cause}" if self.topic else self.cause


@dataclass(frozen=True)
class Verdict:
    """`values` has each result in words, and `points` all that there is to say about them."""

    values: dict[str, str]
    points: list[Point]
    has_spectrum: bool

    def grade_of(self, name: str) -> str:
        if name == SPECTRUM and not self.has_spectrum:
            return NO_SPECTRUM
        return CARE if self.doubts_on(name) else GOOD

    def doubts_on(self, name: str) -> list[Point]:
        return sorted((p for p in self.points if name in p.doubts), key=lambda p: -p.changes[name])

    @property
    def grade(self) -> str:
        """That of the worst result."""
        if not self.has_spectrum:
            return NO_SPECTRUM
        return CARE if self.doubts else GOOD

    @property
    def doubts(self) -> list[Point]:
        """The largest first. Without stresses among the `values`, none is in doubt."""
        found = (p for p in self.points if set(p.doubts) - ({STRESSES} - self.values.keys()))
        return sorted(found, key=lambda point: -point.weight)

    @property
    def remarks(self) -> list[Point]:
        return [point for point in self.points if point not in self.doubts]

    @property
    def topics(self) -> str:
        """The doubts in a few words."""
        doubts = (p.topic.lower() or "see the report" for p in self.doubts)
        return ", ".join(dict.fromkeys(doubts))


def advice_in_order(points: Iterable[Point]) -> list[str]:
    """Each piece once. What would mend the largest change comes first."""
    ordered = sorted(points, key=lambda point: -point.weight)
    return list(dict.fromkeys(point.advice for point in ordered if point.advice))


def judge(component: Component, speed: float, notes_on_the_file: Notes) -> Verdict:
    """`speed` is the size of the mean velocity. The stresses are judged by this rms."""
    if component.diagnosis is None:
        return unchecked(component)
    clean = component.clean
    allowed = {
        MEAN: max(TOLERANCE[MEAN] * max(speed, clean.rms), clean.mean_stderr),
        RMS: max(TOLERANCE[RMS] * clean.rms, clean.rms_stderr),
    }

    def weigh(topic: str, cause: str, advice: str, effect: Effect) -> Point:
        changes = {name: abs(getattr(effect, name)) / (allowed[name] or 1.0) for name in allowed}
        changes[STRESSES] = 0.0 if effect.in_one_channel else changes[RMS]
        changes[SPECTRUM] = abs(effect.spectrum) / TOLERANCE[SPECTRUM]
        return Point(topic, cause, advice, changes)

    points = [weigh(*found) for found in _findings(component, speed)]
    for note in notes_on_the_file + component.notes:
        if isinstance(note, ShortRecordWarning):  # the plan says for how long to measure
            scales = {MEAN: max(speed, clean.rms), RMS: clean.rms}
            changes = {
                name: _ERROR_TOO_SMALL * error / (TOLERANCE[name] * scales[name] or 1.0)
                for name, error in ((MEAN, clean.mean_stderr), (RMS, clean.rms_stderr))
            }
            points.append(Point("Short record", note.cause, "", changes | {STRESSES: changes[RMS]}))
        elif not isinstance(note, SpikeWarning | RepeatWarning) and not has_failed(note):
            points.append(_from_note(note))  # the findings have the others, or the failures do
    return _verdict(component, points)


def unchecked(component: Component) -> Verdict:
    """A record whose checks failed may have any fault, so none of its results is called good."""
    cause = "The checks of this record failed, so it may have faults that were not seen."
    everything = dict.fromkeys(QUANTITIES, math.inf)
    return _verdict(component, [Point("Not checked", cause, "", everything)])


def _verdict(component: Component, points: list[Point]) -> Verdict:
    clean, spectrum = component.clean, component.spectrum
    without = component.spikes_left_out
    aside = f", without {counted(without, 'false burst')}" if without else ""
    values = {
        MEAN: f"The mean, {plus_minus(clean.mean, clean.mean_stderr)} m/s{aside}.",
        RMS: f"The rms, {plus_minus(clean.rms, clean.rms_stderr)} m/s{aside}.",
        SPECTRUM: "No part of the spectrum is trusted.",
    }
    if trusted := spectrum is not None and bool(spectrum.trusted_up_to):
        assert spectrum is not None
        values[SPECTRUM] = (
            f"The spectrum from {roughly(spectrum.trusted_from)} to "
            f"{roughly(spectrum.trusted_up_to)} Hz, which holds "
            f"{100 * spectrum.settings['share_within']:.0f} % of the variance."
        )
        if spectrum.trusted_up_to < 2 * spectrum.trusted_from:
            cause = "It spans less than an octave, and one good band among many can be chance."
            points.append(Point("Trusted range", cause, "", {SPECTRUM: math.inf}))
    return Verdict(values, list({str(point): point for point in points}.values()), trusted)


def _from_note(note: BurstspecWarning) -> Point:
    spoilt: tuple[str, ...] = ()
    if isinstance(note, ImplausibleFileWarning):
        spoilt = QUANTITIES
    elif isinstance(note, AccuracyWarning):
        spoilt = (SPECTRUM,)
    return Point("", note.cause, note.advice, dict.fromkeys(spoilt, math.inf))


def _findings(component: Component, speed: float) -> Iterator[tuple[str, str, str, Effect]]:
    """The topic, cause, advice and effect of each thing that is amiss."""
    facts, weights = profile_of(component.bursts), component.weighted.weights
    known = component.bursts.residence_time is not None
    for finding in component.findings:
        topic, cause, advice = finding.topic, finding.cause, finding.advice
        if topic == VELOCITY_BIAS and known and weights != "residence":
            cause, advice = f"{cause} They were not used.", "Use --weights residence."
        elif topic == VELOCITY_BIAS and weights == "interarrival":
            advice = "Export the transit times too."
        elif not finding.concern or topic == SPIKES:
            continue
        if topic in (DATA_RATE, DATA_DENSITY):
            advice = ""  # the plan has the numbers
        effect = effect_of(topic, component, speed)
        if topic != REPEATS and max(abs(effect.mean), abs(effect.rms)) > 0:
            cause += (
                f" This moves the mean by about {abs(effect.mean):.2g} m/s and the rms by "
                f"{abs(effect.rms):.2g} m/s."
            )
        yield topic, cause, advice, effect
    yield from _outliers(component, facts)
    rms, noise = component.clean.rms, component.noise_variance or 0.0
    if noise > TOLERANCE[RMS] * rms**2:
        added = white_part(rms, noise)
        cause = (
            f"About {100 * min(noise / rms**2, 1):.0f} % of the variance is white noise, or flow "
            f"too fast for the data rate. Without it the rms would be {rms - added:.3g} m/s."
        )
        advice = LESS_NOISE * (added > TOLERANCE[RMS] * rms)
        yield "Noise", cause, advice, Effect(rms=added, in_one_channel=True)


def _outliers(component: Component, facts: Profile) -> Iterator[tuple[str, str, str, Effect]]:
    """The moments are given both ways. Only bursts that the results still hold have an effect."""
    genuine, every = facts.genuine(component.weighted.weights), component.as_read

    def both_ways(count: int, kind: str, before: WeightedBursts, after: WeightedBursts) -> str:
        return (
            f"With its {counted(count, kind)} the record has a mean of {before.mean:.4g} m/s and "
            f"an rms of {before.rms:.3g} m/s. Without, they are {after.mean:.4g} and "
            f"{after.rms:.3g} m/s."
        )

    def effect(before: WeightedBursts, after: WeightedBursts) -> Effect:
        change = between(before, after)
        return Effect(change.mean, change.rms, 2 * change.rms / (before.rms or 1.0), True)

    if false := every.size - genuine.size + len(facts.outliers.false):
        cause = both_ways(false, "false burst", every, genuine)
        if not component.spikes_left_out:
            yield SPIKES, cause, "Remove the false bursts with --despike.", effect(every, genuine)
        else:
            many = every.rms > (1 + TOLERANCE[RMS]) * genuine.rms
            yield SPIKES, cause, "Check the processor's validation and range." * many, Effect()
    if (doubtful := facts.outliers.doubtful).size:
        sure = genuine.without(doubtful)
        cause = "Some outliers may be false or may be flow. "
        cause += both_ways(len(doubtful), "doubtful burst", genuine, sure)
        advice = "If the outliers cannot be flow, set a velocity window with --keep."
        yield SPIKES, cause, advice, effect(genuine, sure)
