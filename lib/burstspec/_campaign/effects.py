"""By how much each finding changes each result.

An *effect* is a change of the mean or the rms in m/s, or a share of the spectrum. It is measured by
doing the sum again without the fault wherever that is possible, and is estimated otherwise.
"""

import math
from dataclasses import dataclass

import numpy as np

from .._assessment.biases import DENSE_ENOUGH
from .._core.weights import WeightedBursts
from .._diagnosis import findings as topics
from .._diagnosis.symptoms import change_of_mean, closest_difference
from .._profile.arrivals import GAP, STUCK
from .._profile.profile import profile_of
from .component import Component

_BLOCK = 32  # bursts, over which the seeding is taken to be even


@dataclass(frozen=True)
class Effect:
    """`in_one_channel` marks what is independent between channels, and so spares the stresses."""

    mean: float = 0.0
    rms: float = 0.0
    spectrum: float = 0.0
    in_one_channel: bool = False


def effect_of(topic: str, component: Component, speed: float) -> Effect:
    """`speed` is the size of the mean velocity, from all the channels that were read.

    Too few bursts, or too low a density, have no effect: they only widen the stated errors.
    """
    assert component.diagnosis is not None  # the topic is one of its findings
    facts = profile_of(component.bursts)
    genuine = facts.genuine(component.weighted.weights)
    match topic:
        case topics.CLUSTERING | topics.GAPS:
            return _uneven_seeding(genuine)
        case topics.DEAD_TIME:  # fast flow loses more bursts, which undoes part of the bias
            lost = facts.dead_time.mean * genuine.rate
            return Effect(mean=lost * component.diagnosis.velocity_bias)
        case topics.REPEATS:
            return _repeats(component, genuine)
        case topics.STEADINESS:
            change = change_of_mean(genuine)[0]
            rms = white_part(genuine.rms, change**2 / 12)  # of a drift; a step can have more
            return Effect(change / 2, rms, 2 * rms / genuine.rms)
        case topics.VELOCITY_STEPS:  # the trusted range allows for them
            rms = white_part(genuine.rms, facts.velocity_step**2 / 12)
            return Effect(rms=rms, in_one_channel=True)
        case topics.WEIGHTS:
            stuck = np.flatnonzero(genuine.residence > STUCK * genuine.residence.mean())
            return between(genuine, genuine.without(stuck))
        case topics.VELOCITY_BIAS | topics.RESIDENCE_TIMES:
            return _velocity_bias(component, genuine, speed)
    return Effect()


def between(a: WeightedBursts, b: WeightedBursts) -> Effect:
    return Effect(a.mean - b.mean, a.rms - b.rms)


def white_part(rms: float, variance: float) -> float:
    """What the rms would lose if that much variance were taken out of it."""
    return rms - math.sqrt(max(rms**2 - variance, 0.0))


def _uneven_seeding(genuine: WeightedBursts) -> Effect:
    """Against moments in which each block of bursts counts for the time that it lasts."""
    time, u, weight, _ = genuine.sample(200_000).whole()
    starts = np.arange(0, len(time), _BLOCK)
    intervals = np.minimum(np.diff(time, append=time[-1]), GAP / genuine.rate)
    lasts, total, first, second = (
        np.add.reduceat(x, starts) for x in (intervals, weight, weight * u, weight * u**2)
    )
    share = np.divide(lasts, total, out=np.zeros_like(total), where=total > 0) / lasts.sum()
    mean = float(share @ first)
    rms = math.sqrt(max(share @ second - mean**2, 0.0))
    return Effect(mean, rms - math.sqrt(second.sum() / total.sum()))


def _repeats(component: Component, genuine: WeightedBursts) -> Effect:
    """Both counts share their noise, which lays a floor under a spectrum that keeps both."""
    spectrum = component.spectrum
    if spectrum is None or not spectrum.trusted_up_to or spectrum.settings.get("repeats_excluded"):
        return Effect()
    share = profile_of(component.bursts).repeats.count / genuine.size
    floor = 2 * share * closest_difference(genuine) ** 2 / genuine.rate
    bands = spectrum.log_average(per_decade=6)
    last = bands.psd[max(int(np.searchsorted(bands.frequency, spectrum.trusted_up_to)) - 1, 0)]
    return Effect(spectrum=floor / abs(last))


def _velocity_bias(component: Component, genuine: WeightedBursts, speed: float) -> Effect:
    """The bias that the weights leave.

    Where the bursts are dense, inter-arrival weights measure it. Elsewhere it is the textbook
    one: without weights the mean reads high by σ²/U, and the rms low by half the intensity squared.
    """
    facts = profile_of(component.bursts)
    if genuine.weights == "none" and component.bursts.residence_time is not None:
        return between(genuine, facts.genuine())
    if genuine.rate * (component.time_scale or 0.0) >= DENSE_ENOUGH:
        return between(genuine, facts.genuine("interarrival"))
    rms = genuine.rms - white_part(genuine.rms, component.noise_variance or 0.0)
    intensity = rms / max(speed, rms, 1e-300)
    removed = facts.genuine("none").mean - genuine.mean
    return Effect(rms * intensity - abs(removed), rms * intensity**2 / 2)
