"""The checks of a record. Each says what it found, and gives advice only if that is a concern."""

import math
from dataclasses import dataclass, replace

import numpy as np

from .._assessment.biases import DENSE_ENOUGH
from .._core.time_scale import Uncertain
from .._core.weights import WeightedBursts
from .._profile.arrivals import GAP, MANY_REPEATS
from .._profile.profile import Profile
from .findings import Finding, found
from .symptoms import by_speed, change_of_mean, closest_difference, heavy_bursts

# The topics, by which `effects` looks up what a fault does to each result.
DATA_RATE = "Data rate"
DEAD_TIME = "Dead time"
CLUSTERING = "Clustering"
GAPS = "Gaps"
REPEATS = "Counted twice"
SPIKES = "Spikes"
STEADINESS = "Steadiness"
VELOCITY_STEPS = "Velocity steps"
DATA_DENSITY = "Data density"
VELOCITY_BIAS = "Velocity bias"
WEIGHTS = "Weights"
RESIDENCE_TIMES = "Residence times"

_FEW_BURSTS = 2000  # fewer leave under a decade of the spectrum with errors of 20 %
_MANY_LOST = 0.1  # of the bursts, to dead time; the dip is then a fifth of the offset (Eq. 8)
_CLUSTERING_MARGIN = 0.1  # since the usual clustering is itself only an estimate
_CERTAIN_DRIFT = 7  # standard errors: the best of two dozen shapes is taken, and the error is rough
_LARGE_DRIFT = 0.5  # of the rms, which such a step raises by 3 %
_COARSE_STEP = 1 / 3  # of the rms; rounding to such steps adds 1 % to the variance
# Steps of over this many times the change between close bursts make rounding errors that are not
# white, and so bend the spectrum.
_STEP_OVER_CHANGE = 1.2
_BIASED_INTENSITY = 0.1  # above it, the mean without weights is over 1 % high
_HEAVY = 0.5  # of Σw², at which a few bursts double the variance of the mean
_RANGE_FOR_A_SLOPE = 1.2  # the ratio of the highest speed to the lowest; less gives no slope
# Residence times ideally go as the speed to the power −1. Sound records stay between these powers,
# and the powers of the residence times and of the intervals differ by less than the third number.
_STEEPEST, _FLATTEST, _SAME_POWER = -1.4, -0.5, 0.3


@dataclass(frozen=True)
class Examined:
    """What the checks look at. `weighted` gives no weight to the false bursts."""

    profile: Profile
    weighted: WeightedBursts
    velocity_bias: float
    time_scale: Uncertain | None

    @property
    def has_weights(self) -> bool:
        """Whether it has residence times, and needs them."""
        return self.weighted.bursts.residence_time is not None and not self.profile.evenly_sampled


def _data_rate(record: Examined) -> Finding:
    bursts = record.profile.bursts
    text = f"{len(bursts):,} bursts in {bursts.duration:.4g} s, {bursts.rate:,.4g} a second."
    if len(bursts) < _FEW_BURSTS:
        return found(DATA_RATE, f"{text} That is few for a spectrum.", "Measure for longer.")
    return found(DATA_RATE, text)


def _dead_time(record: Examined) -> Finding:
    dead_time = record.profile.dead_time.mean
    if not dead_time or record.profile.evenly_sampled:
        return found(DEAD_TIME, "The shortest intervals show none.")
    lost = dead_time * record.profile.bursts.rate
    text = (
        f"Intervals under about {1e6 * dead_time:.3g} µs are missing, which costs "
        f"{100 * lost:.2g} % of the bursts. That puts a dip in an uncorrected spectrum; "
        "the corrected estimators allow for it."
    )
    advice = "Check the processor's record length, or seed less densely."
    return found(DEAD_TIME, text, advice if lost > _MANY_LOST else "")


def _clustering(record: Examined) -> Finding:
    profile = record.profile
    text = f"The intervals spread by {profile.clustering:.2f} times their mean (Poisson: 1)."
    three_errors = 3 / math.sqrt(len(profile.bursts))
    if profile.clustering > profile.usual_clustering + _CLUSTERING_MARGIN + three_errors:
        return found(
            CLUSTERING,
            f"{text} The bursts come in clusters, probably from uneven seeding. The corrected "
            "estimators allow for that, unless the seeding follows the velocity.",
            "Check that the seeding is even.",
        )
    return found(CLUSTERING, f"{text} That is no more than usual.")


def _gaps(record: Examined) -> Finding:
    gaps = record.profile.gaps
    if gaps.count:
        return found(
            GAPS,
            f"{gaps.count} of over {GAP:g} mean intervals, the longest {gaps.longest:.3g} s.",
            "Check the seeding and the acquisition, and avoid sample and hold.",
        )
    return found(GAPS, f"None; the longest interval is {gaps.longest:.3g} s.")


def _repeats(record: Examined) -> Finding:
    share = record.profile.repeats.count / len(record.profile.bursts)
    if not share:
        return found(REPEATS, "No sign of it.")
    text = f"Too close to be another particle: {100 * share:.2g} % of the bursts."
    if share > MANY_REPEATS:
        return found(
            REPEATS,
            f"{text} Such pairs share their error, which can pass for flow at high frequencies. "
            "The likelihood leaves out those that come improbably soon.",
            "Check the burst detector.",
        )
    return found(REPEATS, f"{text} That is too few to matter.")


def _spikes(record: Examined) -> Finding:
    outliers, causes, advice = record.profile.outliers, [], []
    if count := len(outliers.false):
        causes.append(
            f"False bursts, far from their neighbours: {count:,}. They inflate the rms and every "
            "spectrum but the likelihood's, which leaves them out."
        )
        advice.append("Remove false bursts with --despike.")
    if count := len(outliers.flow):
        causes.append(
            f"Outliers that repeat, or that their neighbours agree with: {count:,}. They are "
            "flow, such as wakes, and are kept."
        )
    if count := len(outliers.doubtful):
        causes.append(
            f"Outliers that may be false or may be flow: {count:,}. The data cannot tell, so they "
            "are kept."
        )
        advice.append("Measure at a higher data rate, or set a velocity window with --keep.")
    return found(SPIKES, " ".join(causes) or "None.", " ".join(advice))


def _steadiness(record: Examined) -> Finding:
    turbulence = WeightedBursts(record.profile.turbulence, None).without(record.weighted.excluded)
    change, errors = change_of_mean(turbulence)
    if errors > _CERTAIN_DRIFT and abs(change) > _LARGE_DRIFT * turbulence.rms:
        return found(
            STEADINESS,
            f"The mean steps or drifts by {change:+.3g} m/s, which inflates the rms, the time "
            "scale and the lowest frequencies.",
            "Use a steady part of the record or, if the flow is that slow, measure for longer.",
        )
    return found(STEADINESS, "The mean neither steps nor drifts.")


def _velocity_steps(record: Examined) -> Finding:
    step, weighted = record.profile.velocity_step, record.weighted
    if step and step > min(
        _COARSE_STEP * weighted.rms, _STEP_OVER_CHANGE * closest_difference(weighted)
    ):
        return found(
            VELOCITY_STEPS,
            f"The velocities come in steps of {step:.2g} m/s, too coarse for the changes from "
            "burst to burst. That shortens the trusted range.",
            "Export more digits, or narrow the processor's velocity range.",
        )
    return found(VELOCITY_STEPS, "They are fine enough.")


def _data_density(record: Examined) -> Finding:
    if (scale := record.time_scale) is None:
        cause = "There are too few bursts to measure the integral time scale."
        return found(DATA_DENSITY, cause, "Measure for longer.")
    if (density := record.weighted.rate * scale) < 1:
        return found(
            DATA_DENSITY,
            "Under one burst in an integral time scale, so neighbours are nearly independent. The "
            "rate is low for this flow, or noise is most of the variance.",
            "Measure at a higher data rate, or with a cleaner signal.",
        )
    return found(
        DATA_DENSITY,
        f"{density:.3g} bursts in an integral time scale of {scale:.3g} ± {scale.stderr:.2g} s.",
    )


def _velocity_bias(record: Examined) -> Finding:
    if record.profile.evenly_sampled:
        return found(VELOCITY_BIAS, "The samples are evenly spaced, so there is none.")
    weighted, bias = record.weighted, record.velocity_bias
    share = abs(bias) / (weighted.rms or 1.0)
    shift = f"the mean by {-bias:+.3g} m/s, {100 * share:.0f} % of the rms."
    if record.has_weights:
        return found(VELOCITY_BIAS, f"Residence-time weights move {shift}")
    cause = f"There are no residence times. Inter-arrival weights would move {shift} "
    if weighted.rate * (record.time_scale or 0.0) >= DENSE_ENOUGH:
        cause += "The rate is high enough for them."
        advice = "Use --weights interarrival."
    else:
        cause += (
            f"The rate is too low for them, as they need {DENSE_ENOUGH:g} bursts in a time scale. "
            "The bias is harmless if the rms is under a tenth of the mean."
        )
        advice = "Export the transit times too."
    biased = weighted.rms > _BIASED_INTENSITY * abs(weighted.mean)
    return replace(found(VELOCITY_BIAS, cause, advice), concern=biased)


def _heavy_weights(record: Examined) -> Finding | None:
    if not record.has_weights:
        return None
    weight = record.weighted.residence
    heavy = weight[heavy_bursts(record.weighted)]
    if heavy @ heavy > _HEAVY * (weight @ weight):
        return found(
            WEIGHTS,
            f"{len(heavy):,} bursts hold {100 * heavy.sum() / weight.sum():.2g} % of the weight, "
            "as stuck particles do. That makes the moments noisy, and every spectrum but the "
            "likelihood's.",
            "Leave out the longest residence times with --keep.",
        )
    return found(WEIGHTS, "No few bursts outweigh the rest.")


def _residence_times(record: Examined) -> Finding | None:
    if not record.has_weights:
        return None
    speed, residence, interval = by_speed(record.weighted)
    if len(speed) < 3 or speed[-1] <= _RANGE_FOR_A_SLOPE * speed[0]:
        return None
    power, of_intervals = np.polyfit(np.log(speed), np.log([residence, interval]).T, 1)[0]
    text = f"They go as the magnitude of this component to the power {power:z.2f}"
    # Residence times need follow this component only as far as the intervals do.
    too_flat = of_intervals < -_SAME_POWER and power > max(_FLATTEST, of_intervals + _SAME_POWER)
    if power < _STEEPEST or too_flat:
        cause = f"{text}; −1 is ideal. A capped gate time may set them."
        return found(RESIDENCE_TIMES, cause, "Check the weights.")
    if power > _FLATTEST:
        cause = f"{text}. The data rate hardly follows it either, so others carry the speed."
        return found(RESIDENCE_TIMES, cause)
    return found(RESIDENCE_TIMES, f"{text}; −1 is ideal.")


# In the order in which they are shown. A check that does not apply to a record gives None.
CHECKS = (
    _data_rate,
    _dead_time,
    _clustering,
    _gaps,
    _repeats,
    _spikes,
    _steadiness,
    _velocity_steps,
    _data_density,
    _velocity_bias,
    _heavy_weights,
    _residence_times,
)
