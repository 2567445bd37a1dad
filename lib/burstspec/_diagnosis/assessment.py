"""All that there is to say about the results of a channel, as findings with their effects.

A result tolerates a change up to its standard error or a stated share of it, whichever is larger.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .._core.weights import WeightedBursts
from .._fronts.stresses import reynolds_stress
from .._results.moments import Moments
from .._support.choices import Weights
from .._support.table import counted, plus_minus
from .._support.warning_classes import (
    AccuracyWarning,
    BurstspecWarning,
    ImplausibleFileWarning,
    RepeatWarning,
    ShortRecordWarning,
    SpikeWarning,
    TriggerWarning,
)
from .checks import DATA_DENSITY, DATA_RATE, SPIKES, VELOCITY_BIAS
from .effects import IN_ONE_CHANNEL, Changes, Evidence, between, changes_by, rms_added
from .findings import (
    MEAN,
    NOTHING_TRUSTED,
    RESULTS,
    RMS,
    SPECTRUM,
    STRESSES,
    Finding,
    doubts,
    found,
    stated,
)

# The shares by which a result may change. The mean's is of the speed, or of the rms if larger. A
# stress and a spectrum go as the rms squared.
TOLERANCE = {MEAN: 0.02, RMS: 0.03, STRESSES: 0.06, SPECTRUM: 0.06}
LESS_NOISE = "Improve the signal's quality, or leave out weak bursts with --keep."
_ERROR_TOO_SMALL = 2.5  # under a slow meander, a standard error is about this many times too small
_MILD_DOUBT = 2.0  # the effect given to a doubt that should rank below the large measured ones


def assess(channel: Evidence, speed: float, warnings: list[BurstspecWarning]) -> list[Finding]:
    """`speed` is the size of the mean velocity, and the `warnings` are all that concern it."""
    if channel.diagnosis is None:
        return unchecked(channel)
    findings = [
        *_faults(channel.diagnosis.findings, channel, speed),
        *_outliers(channel, speed),
        *_noise(channel, speed),
        *_warned_of(warnings, channel.clean, speed),
        *_trusted_range(channel),
    ]
    return list({stated(finding): finding for finding in findings}.values())


def unchecked(channel: Evidence) -> list[Finding]:
    """A record whose checks failed may have any fault, so none of its results is called good."""
    cause = "The checks of this record failed, so it may have faults that were not seen."
    everything = dict.fromkeys(RESULTS, math.inf)
    return [found("Not checked", cause, "", everything), *_trusted_range(channel)]


def _effects(changes: Changes, clean: Moments, speed: float) -> dict[str, float]:
    """Those changes as multiples of what each result tolerates."""
    tolerated = TOLERANCE | {
        MEAN: max(TOLERANCE[MEAN] * max(speed, clean.rms), clean.mean_stderr),
        RMS: max(TOLERANCE[RMS] * clean.rms, clean.rms_stderr),
    }
    effects = {name: abs(changes.get(name, 0.0)) / (tolerated[name] or 1.0) for name in RESULTS}
    return effects if STRESSES in changes else effects | {STRESSES: effects[RMS]}


def _faults(diagnosed: list[Finding], channel: Evidence, speed: float) -> Iterator[Finding]:
    """The concerns of the diagnosis, as they apply under the weights that were used."""
    weights = channel.weighted.weights
    unused = channel.weighted.bursts.residence_time is not None and weights != "residence"
    for finding in diagnosed:
        topic, cause, advice = finding.topic, finding.cause, finding.advice
        if topic == VELOCITY_BIAS and unused:
            cause, advice = f"{cause} They were not used.", "Use --weights residence."
        elif topic == VELOCITY_BIAS and weights == "interarrival":
            advice = "Export the transit times too."
        elif not finding.concern or topic == SPIKES:
            continue
        if topic in (DATA_RATE, DATA_DENSITY):
            advice = ""  # `planning` gives it with numbers
        changes = changes_by(topic, channel, speed)
        mean, rms = abs(changes.get(MEAN, 0)), abs(changes.get(RMS, 0))
        if mean or rms:
            cause += f" This moves the mean by about {mean:.2g} m/s and the rms by {rms:.2g} m/s."
        yield found(topic, cause, advice, _effects(changes, channel.clean, speed))


def _outliers(channel: Evidence, speed: float) -> Iterator[Finding]:
    """The moments are given both ways. Only bursts that the results still hold change them."""
    outliers, every = channel.profile.outliers, channel.as_read
    kept = channel.profile.genuine(every.weights)

    def both_ways(count: int, kind: str, before: WeightedBursts, after: WeightedBursts) -> str:
        return (
            f"With its {counted(count, kind)} the record has a mean of {before.mean:.4g} m/s and "
            f"an rms of {before.rms:.3g} m/s. Without, they are {after.mean:.4g} and "
            f"{after.rms:.3g} m/s."
        )

    def effects(before: WeightedBursts, after: WeightedBursts) -> dict[str, float]:
        changes = between(before, after) | IN_ONE_CHANNEL
        changes[SPECTRUM] = 2 * changes[RMS] / (before.rms or 1.0)
        return _effects(changes, channel.clean, speed)

    if false := every.size - kept.size + len(outliers.false):
        cause = both_ways(false, "false burst", every, kept)
        if not channel.spikes_left_out:
            advice = "Remove the false bursts with --despike."
            yield found(SPIKES, cause, advice, effects(every, kept))
        elif every.rms > (1 + TOLERANCE[RMS]) * kept.rms:
            yield found(SPIKES, cause, "Check the processor's validation and range.")
        else:
            yield found(SPIKES, cause)
    if count := len(outliers.doubtful):
        sure = kept.without(outliers.doubtful)
        cause = "Some outliers may be false or may be flow. "
        cause += both_ways(count, "doubtful burst", kept, sure)
        advice = "If the outliers cannot be flow, set a velocity window with --keep."
        yield found(SPIKES, cause, advice, effects(kept, sure))


def _noise(channel: Evidence, speed: float) -> Iterator[Finding]:
    rms, noise = channel.clean.rms, channel.noise_variance or 0.0
    if noise > TOLERANCE[RMS] * rms**2:
        added = rms_added(rms, noise)
        cause = (
            f"About {100 * min(noise / rms**2, 1):.0f} % of the variance is white noise, or flow "
            f"too fast for the data rate. Without it the rms would be {rms - added:.3g} m/s."
        )
        advice = LESS_NOISE if added > TOLERANCE[RMS] * rms else ""
        changes = {RMS: added} | IN_ONE_CHANNEL
        yield found("Noise", cause, advice, _effects(changes, channel.clean, speed))


def _warned_of(warnings: list[BurstspecWarning], clean: Moments, speed: float) -> Iterator[Finding]:
    for warning in warnings:
        match warning:
            case SpikeWarning() | RepeatWarning():
                pass  # the diagnosis has found the same
            case ShortRecordWarning():  # `planning` says for how long to measure
                mean = clean.mean_stderr / (TOLERANCE[MEAN] * max(speed, clean.rms) or 1.0)
                rms = clean.rms_stderr / (TOLERANCE[RMS] * clean.rms or 1.0)
                stated_errors = {MEAN: mean, RMS: rms, STRESSES: rms}
                effects = {name: _ERROR_TOO_SMALL * x for name, x in stated_errors.items()}
                yield found("Short record", warning.cause, "", effects)
            case ImplausibleFileWarning():
                yield found("", warning.cause, warning.advice, dict.fromkeys(RESULTS, math.inf))
            case AccuracyWarning():
                yield found("", warning.cause, warning.advice, {SPECTRUM: math.inf})
            case _:
                yield found("", warning.cause, warning.advice)


def _trusted_range(channel: Evidence) -> Iterator[Finding]:
    spectrum = channel.spectrum
    if spectrum is None or not spectrum.trusted_up_to:
        yield NOTHING_TRUSTED
    elif spectrum.trusted_up_to < 2 * spectrum.trusted_from:
        cause = "It spans less than an octave, and one good band among many can be chance."
        yield found("Trusted range", cause, "", {SPECTRUM: math.inf})


def on_a_further_result(result: str, warning: BurstspecWarning) -> Finding:
    """A warning that came with a further result, such as the "phase average", as a finding."""
    effect = _MILD_DOUBT if isinstance(warning, AccuracyWarning | TriggerWarning) else 0.0
    return found(result.capitalize(), warning.cause, warning.advice, {result: effect})


def from_the_other_channel(own: list[Finding], other: list[Finding]) -> list[Finding]:
    """A stress is of two channels, so what spoils it in the other one spoils it in this one too."""
    known = {finding.topic for finding in doubts(own, STRESSES)}
    return [
        replace(finding, effects={STRESSES: finding.effects[STRESSES]})
        for finding in doubts(other, STRESSES)
        if finding.topic not in known
    ]


def outliers_in(
    stress: float, pair: list[Evidence], weights: Weights | None, coincident: bool, despiked: bool
) -> list[Finding]:
    """The stress without the false and doubtful bursts, if it still holds any."""
    outliers = [channel.profile.outliers for channel in pair]
    if not any(x.doubtful.size or (x.false.size and not despiked) for x in outliers):
        return []
    left_out = [np.union1d(x.false, x.doubtful) for x in outliers]
    if coincident:
        left_out = [np.union1d(*left_out)] * 2
    a, b = (
        channel.weighted.bursts[np.delete(np.arange(channel.weighted.size), index)]
        for channel, index in zip(pair, left_out, strict=True)
    )
    sure = reynolds_stress(a, b, weights=weights)
    tolerated = max(TOLERANCE[STRESSES] * abs(sure.value), sure.stderr) or 1.0
    cause = f"Without the outliers, {sure.name} is {plus_minus(sure.value, sure.stderr)} m²/s²."
    return [found("Outliers", cause, "", {STRESSES: abs(stress - sure.value) / tolerated})]
