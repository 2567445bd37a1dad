"""From arrival times to the distance that the fluid has travelled past the probe.

The path is s = ∫ q dt, with q the speed. Particles are spread evenly along it, so there is no
velocity bias, and eddies keep their size however fast they pass. This is Buchhave and Velte's
convection record (arXiv:1906.06386).
"""

import math
import warnings
from dataclasses import dataclass

import numpy as np
from scipy import special

from .._bursts import Bursts
from .._core.time_scale import TIME_SCALE_SAMPLE, measure_time_scale
from .._core.weights import WeightedBursts
from .._profile.arrivals import Arrivals
from .._support.checks import Floats
from .._support.warning_classes import AccuracyWarning

# Where the path is known to go wrong; docs/turbulence.md has the measurements.
_INTENSITY_LIMIT = 0.35  # with fewer than three components, the dissipation then reads 10 % high
_SPARSE = 1.0  # bursts in the speed's time scale
_STEADY = 0.15  # intensity below which even the mean speed gives a good path


@dataclass(frozen=True)
class Speed:
    """At each burst, in m/s. `error` is the relative standard error of its scale.

    `alignment` is the mean along the path of cos²θ, where θ is the angle between the first
    component and the velocity of the moment.
    """

    values: Floats
    origin: str
    alignment: float
    error: float = 0.0


def speed_at_bursts(components: list[WeightedBursts], arrivals: Arrivals) -> Speed:
    """From one to three coincident components, and the residence times if some are missing."""
    own, even = components[0].bursts.velocity, arrivals.evenly_sampled
    measured = np.sqrt(sum(c.bursts.velocity**2 for c in components))
    if not (missing := 3 - len(components)):
        return Speed(measured, "three components", _alignment(own, measured, measured, even))
    some = ("one component", "two components")[len(components) - 1]
    mean = math.hypot(*(c.mean for c in components))
    variance = float(np.mean([c.variance for c in components]))
    if components[0].bursts.residence_time is None:
        unmeasured_variance, error, plausible = variance, 0.0, mean**2 > variance
        origin = f"{some}, assuming that the others have no mean and a like rms"
    else:
        unmeasured_variance, error, plausible = _fit_unmeasured(
            measured, components[0].residence, missing, variance
        )
        plausible, origin = plausible or mean**2 > variance, f"{some} and the residence times"
    if not plausible:
        raise ValueError(
            f"The speed cannot be had from {some} with a mean of {mean:.3g} m/s and an rms of "
            f"{variance**0.5:.3g} m/s: others may carry the flow. Give Channels with the main "
            "component, or mapping='taylor' and the speed."
        )
    if variance**0.5 > _INTENSITY_LIMIT * mean:
        warnings.warn(
            AccuracyWarning(
                f"With {some}, the speed is known only roughly at this intensity. The highest "
                "wavenumbers and the dissipation read high, by more than their errors.",
                "Measure all three components.",
            ),
            stacklevel=3,
        )
    table = np.linspace(0, measured.max(), 1000)
    speeds = _possible_speeds(table, unmeasured_variance, missing)
    speed = np.interp(measured, table, speeds.mean(axis=1))
    harmonic = np.interp(measured, table, 1 / np.mean(1 / (speeds + 1e-300), axis=1))
    return Speed(speed, origin, _alignment(own, speed, harmonic, even), error)


def _alignment(own: Floats, speed: Floats, harmonic: Floats, even: bool) -> float:
    """The mean of u²/q² along the path. `harmonic` is the harmonic mean of each burst's speeds.

    Bursts are spread evenly along the path, and so need no weights. Even samples stand for a length
    of path in proportion to their speed.
    """
    squared_cosine = own**2 / (speed * harmonic + 1e-300)
    lengths = speed if even else None
    return min(float(np.average(squared_cosine, weights=lengths)), 1.0)


def travelled(weighted: WeightedBursts, speed: Floats, tick: float, workers: int | None) -> Floats:
    """The path at each burst, in m.

    Between close bursts it is the trapezoid of their speeds. Across a long gap, they say ever less
    and the mean speed takes over, within the speed's own time scale.
    """
    bursts = weighted.bursts
    known = bursts.residence_time is not None
    speeds = WeightedBursts(
        Bursts(bursts.time, speed, bursts.residence_time), "residence" if known else "interarrival"
    )
    memory = max(
        measure_time_scale(speeds.sample(TIME_SCALE_SAMPLE), tick, workers), 1e-3 / weighted.rate
    )
    gaps = np.diff(bursts.time)
    if weighted.rate * memory < _SPARSE and speeds.rms > _STEADY * speeds.mean:
        warnings.warn(
            AccuracyWarning(
                f"The bursts are too sparse to follow the path: {weighted.rate * memory:.2g} in a "
                "time scale of the speed. The result lies between the true one and Taylor's."
            ),
            stacklevel=3,
        )
    surplus = (speed[1:] + speed[:-1] - 2 * speeds.mean) * memory * np.tanh(gaps / (2 * memory))
    return np.append(0.0, np.cumsum(speeds.mean * gaps + surplus))


def _possible_speeds(measured: Floats, variance: float, missing: int) -> Floats:
    """A row for each `measured` speed, with that many Gaussian components of no mean added."""
    # 64 equally likely values of a chi-squared variable stand for the missing components.
    squares = 2 * special.gammaincinv(missing / 2, (np.arange(64) + 0.5) / 64)
    missing_squares = variance * missing * squares / squares.mean()
    return np.sqrt(measured[:, None] ** 2 + missing_squares)


def _fit_unmeasured(
    measured: Floats, residence: Floats, missing: int, variance: float
) -> tuple[float, float, bool]:
    """The variance of the missing components for which residence × speed is most nearly constant.

    Also the relative error that it leaves in the speed, and whether it is in the plausible range,
    up to twice the measured components' variance. Beyond, an instrument's habits are as likely.
    """
    order = np.argsort(measured)
    classes = np.array_split(np.minimum(residence[order], 20 * residence.mean()), 20)
    mean, error = np.array([[w.mean(), w.std() / np.sqrt(len(w))] for w in classes]).T
    within = np.quantile(measured, (np.arange(400) + 0.5) / 400)
    trials = variance * np.linspace(0, 4, 321)
    inverse = np.array(
        [1 / (_possible_speeds(within, v, missing).mean(axis=1) + 1e-12) for v in trials]
    )
    misfit = np.log(inverse.reshape(len(trials), 20, -1).mean(axis=2) / np.maximum(mean, 1e-300))
    weight = (mean / np.maximum(error, 1e-3 * mean.mean())) ** 2
    chi = (misfit - np.average(misfit, axis=1, weights=weight)[:, None]) ** 2 @ weight
    plausible = trials <= 2 * variance
    chance = np.exp(-(chi[plausible] - chi[plausible].min()) / 2)
    scale = np.log(inverse[plausible].mean(axis=1))
    spread = np.sqrt(np.average((scale - np.average(scale, weights=chance)) ** 2, weights=chance))
    return (
        float(np.average(trials[plausible], weights=chance)),
        float(spread),
        bool(plausible[np.argmin(chi)]),
    )
