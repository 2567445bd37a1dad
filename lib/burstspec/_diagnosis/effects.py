"""How far each fault moves each result.

A change is measured by doing the sum again without the fault wherever that is possible, and is
estimated otherwise.
"""

import math

import numpy as np

from .._assessment.biases import DENSE_ENOUGH
from .._core.weights import WeightedBursts
from .._profile.arrivals import GAP
from .._profile.profile import Profile
from .._results.moments import Moments
from .._results.spectrum import Spectrum
from .._support.choices import Method
from .._support.warning_classes import BurstspecWarning
from . import checks
from .findings import MEAN, RMS, SPECTRUM, STRESSES
from .result import Diagnosis
from .symptoms import SAMPLE, change_of_mean, closest_difference, heavy_bursts

# By result: the change of the mean or the rms in m/s, and that of the spectrum as a share of it. A
# stress changes as the rms does, unless it is listed.
Changes = dict[str, float]
IN_ONE_CHANNEL = {STRESSES: 0.0}  # what is independent between the channels spares the stresses

_EVEN_RUN = 32  # consecutive bursts, over which the seeding is taken to be even


class Evidence:
    """The results of one channel, and the record that they come from.

    `as_read` still has the false bursts that were removed before `weighted`. `clean` are the
    moments without the `spikes_left_out`. The `spectrum` and the `diagnosis` are None if they could
    not be made, and the `notes` are the warnings that all of this gave.
    """

    profile: Profile
    as_read: WeightedBursts
    weighted: WeightedBursts
    clean: Moments
    spikes_left_out: int
    method: Method
    spectrum: Spectrum | None = None
    diagnosis: Diagnosis | None = None
    noise_variance: float | None = None  # m²/s², if the method tells noise from flow
    notes: list[BurstspecWarning]


def changes_by(topic: str, channel: Evidence, speed: float) -> Changes:
    """`speed` is the size of the mean velocity, from all the channels that were read.

    Too few bursts, or too low a density, change nothing: they only widen the stated errors.
    """
    profile = channel.profile
    weighted = profile.genuine(channel.weighted.weights)  # with no weight on the false bursts
    assert channel.diagnosis is not None  # the topic is one of its findings
    match topic:
        case checks.CLUSTERING | checks.GAPS:
            return _uneven_seeding(weighted)
        case checks.DEAD_TIME:  # fast flow loses more bursts, which undoes part of the bias
            lost = profile.dead_time.mean * weighted.rate
            return {MEAN: lost * channel.diagnosis.velocity_bias}
        case checks.REPEATS:
            return _repeats(channel.spectrum, weighted, profile.repeats.count)
        case checks.STEADINESS:
            change = change_of_mean(weighted)[0]
            rms = rms_added(weighted.rms, change**2 / 12)  # by a drift; a step can add more
            return {MEAN: change / 2, RMS: rms, SPECTRUM: 2 * rms / weighted.rms}
        case checks.VELOCITY_STEPS:  # the trusted range allows for them
            return {RMS: rms_added(weighted.rms, profile.velocity_step**2 / 12)} | IN_ONE_CHANNEL
        case checks.WEIGHTS:
            return between(weighted, weighted.without(heavy_bursts(weighted)))
        case checks.VELOCITY_BIAS | checks.RESIDENCE_TIMES:
            return _velocity_bias(channel, weighted, channel.diagnosis.time_scale or 0.0, speed)
    return {}


def between(a: WeightedBursts, b: WeightedBursts) -> Changes:
    return {MEAN: a.mean - b.mean, RMS: a.rms - b.rms}


def rms_added(rms: float, variance: float) -> float:
    """What the rms would lose if that much variance were taken out of it."""
    return rms - math.sqrt(max(rms**2 - variance, 0.0))


def _uneven_seeding(weighted: WeightedBursts) -> Changes:
    """Against moments in which each short run of bursts counts for the time that it lasts."""
    time, u, weight, _ = weighted.sample(SAMPLE).whole()
    starts = np.arange(0, len(time), _EVEN_RUN)
    intervals = np.minimum(np.diff(time, append=time[-1]), GAP / weighted.rate)
    lasts, total, first, second = (
        np.add.reduceat(x, starts) for x in (intervals, weight, weight * u, weight * u**2)
    )
    share = np.divide(lasts, total, out=np.zeros_like(total), where=total > 0) / lasts.sum()
    mean = float(share @ first)
    rms = math.sqrt(max(share @ second - mean**2, 0.0))
    return {MEAN: mean, RMS: rms - math.sqrt(second.sum() / total.sum())}


def _repeats(spectrum: Spectrum | None, weighted: WeightedBursts, count: int) -> Changes:
    """Both counts share their noise, which lays a floor under a spectrum that keeps both."""
    if spectrum is None or not spectrum.trusted_up_to or spectrum.settings.get("repeats_excluded"):
        return {}
    floor = 2 * count / weighted.size * closest_difference(weighted) ** 2 / weighted.rate
    bands = spectrum.log_average(per_decade=6)  # the bands in which trust is judged
    last = bands.psd[max(int(np.searchsorted(bands.frequency, spectrum.trusted_up_to)) - 1, 0)]
    return {SPECTRUM: floor / abs(last)}


def _velocity_bias(
    channel: Evidence, weighted: WeightedBursts, time_scale: float, speed: float
) -> Changes:
    """The bias that the weights leave.

    Where the bursts are dense, inter-arrival weights measure it. Elsewhere it is the textbook
    one: without weights the mean reads high by σ²/U, and the rms low by half the intensity squared.
    """
    weighted_by = channel.profile.genuine
    if weighted.weights == "none" and weighted.bursts.residence_time is not None:
        return between(weighted, weighted_by("residence"))
    if weighted.rate * time_scale >= DENSE_ENOUGH:
        return between(weighted, weighted_by("interarrival"))
    rms = weighted.rms - rms_added(weighted.rms, channel.noise_variance or 0.0)
    intensity = rms / (max(speed, rms) or 1.0)
    removed = weighted_by("none").mean - weighted.mean
    return {MEAN: rms * intensity - abs(removed), RMS: rms * intensity**2 / 2}
