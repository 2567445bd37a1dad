"""The verdicts on a record, in plain words."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._assessment.biases import DENSE_ENOUGH
from .._core.time_scale import Uncertain
from .._core.weights import WeightedBursts
from .._profile.arrivals import GAP, MANY_REPEATS
from .._profile.profile import Profile, profile_of
from .._profile.spikes.verdict import Outliers
from .._support.checks import Floats
from .symptoms import by_speed, change_of_mean, closest_difference, heavy_bursts

# The topics, by which the verdict looks up what a finding does to each result.
DATA_RATE = "Data rate"
DEAD_TIME = "Dead time"
CLUSTERING = "Clustering"
GAPS = "Gaps"
STEADINESS = "Steadiness"
VELOCITY_STEPS = "Velocity steps"
DATA_DENSITY = "Data density"
VELOCITY_BIAS = "Velocity bias"
WEIGHTS = "Weights"
RESIDENCE_TIMES = "Residence times"
SPIKES = "Spikes"
REPEATS = "Counted twice"


@dataclass(frozen=True)
class Finding:
    """What one check of `diagnose` found.

    Attributes
    ----------
    topic : str
        What was checked, such as "Dead time".
    concern : bool
        Whether it calls for care or action.
    text : str
        What was found, followed by the advice.
    advice : str
        What to do about it, if anything.

    Examples
    --------
    >>> import burstspec as bs
    >>> findings = bs.diagnose(bs.simulate(duration=2.0).bursts).findings
    >>> "Dead time" in [finding.topic for finding in findings]
    True
    """

    topic: str
    concern: bool
    text: str
    advice: str = ""

    @property
    def cause(self) -> str:
        """The `text` without the advice."""
        return self.text.removesuffix(self.advice).rstrip()


def _fine(topic: str, text: str) -> Finding:
    return Finding(topic, False, text)


def _concern(topic: str, cause: str, advice: str) -> Finding:
    return Finding(topic, True, f"{cause} {advice}", advice)


def on_arrivals(facts: Profile) -> list[Finding]:
    """These are the same for all components of a coincident measurement."""
    return [check(facts) for check in (_data_rate, _dead_time, _clustering, _gaps, _repeats)]


def _data_rate(facts: Profile) -> Finding:
    bursts = facts.bursts
    text = f"{len(bursts):,} bursts in {bursts.duration:.4g} s, {bursts.rate:,.4g} a second."
    if len(bursts) < 2000:  # fewer leave under a decade with errors of 20 %
        return _concern(DATA_RATE, f"{text} That is few for a spectrum.", "Measure for longer.")
    return _fine(DATA_RATE, text)


def _dead_time(facts: Profile) -> Finding:
    dead_time = facts.dead_time.mean
    if not dead_time or facts.evenly_sampled:
        return _fine(DEAD_TIME, "The shortest intervals show none.")
    lost = dead_time * facts.bursts.rate
    text = (
        f"Intervals under about {1e6 * dead_time:.3g} µs are missing, which costs "
        f"{100 * lost:.2g} % of the bursts. That puts a dip in an uncorrected spectrum; "
        "the corrected estimators allow for it."
    )
    if lost > 0.1:  # the dip is then a fifth of the offset (Eq. 8)
        advice = "Check the processor's record length, or seed less densely."
        return _concern(DEAD_TIME, text, advice)
    return _fine(DEAD_TIME, text)


def _clustering(facts: Profile) -> Finding:
    text = f"The intervals spread by {facts.clustering:.2f} times their mean (Poisson: 1)."
    # Three standard errors, and a tenth because the usual value is only an estimate.
    margin = 0.1 + 3 / np.sqrt(len(facts.bursts))
    if facts.clustering > facts.usual_clustering + margin:
        return _concern(
            CLUSTERING,
            f"{text} The bursts come in clusters, probably from uneven seeding. The corrected "
            "estimators allow for that, unless the seeding follows the velocity.",
            "Check that the seeding is even.",
        )
    return _fine(CLUSTERING, f"{text} That is no more than usual.")


def _gaps(facts: Profile) -> Finding:
    gaps = facts.gaps
    if gaps.count:
        return _concern(
            GAPS,
            f"{gaps.count} of over {GAP:g} mean intervals, the longest {gaps.longest:.3g} s.",
            "Check the seeding and the acquisition, and avoid sample and hold.",
        )
    return _fine(GAPS, f"None; the longest interval is {gaps.longest:.3g} s.")


def _repeats(facts: Profile) -> Finding:
    share = facts.repeats.count / len(facts.bursts)
    if not share:
        return _fine(REPEATS, "No sign of it.")
    text = f"Too close to be another particle: {100 * share:.2g} % of the bursts."
    if share > MANY_REPEATS:
        return _concern(
            REPEATS,
            f"{text} Such pairs share their error, which can pass for flow at high frequencies. "
            "The likelihood leaves out those that come improbably soon.",
            "Check the burst detector.",
        )
    return _fine(REPEATS, f"{text} That is too few to matter.")


def on_velocities(weighted: WeightedBursts, time_scale: Uncertain | None) -> list[Finding]:
    facts = profile_of(weighted.bursts)
    return [
        _spikes(facts.outliers),
        _steadiness(WeightedBursts(facts.turbulence, None).without(weighted.excluded)),
        _velocity_steps(weighted, facts.velocity_step),
        _data_density(weighted.rate, time_scale),
    ]


def _spikes(outliers: Outliers) -> Finding:
    found, advice = [], []
    if count := len(outliers.false):
        found.append(
            f"False bursts, far from their neighbours: {count:,}. They inflate the rms and every "
            "spectrum but the likelihood's, which leaves them out."
        )
        advice.append("Remove false bursts with --despike.")
    if count := len(outliers.flow):
        found.append(
            f"Outliers that repeat, or that their neighbours agree with: {count:,}. They are "
            "flow, such as wakes, and are kept."
        )
    if count := len(outliers.doubtful):
        found.append(
            f"Outliers that may be false or may be flow: {count:,}. The data cannot tell, so they "
            "are kept."
        )
        advice.append("Measure at a higher data rate, or set a velocity window with --keep.")
    if advice:
        return _concern(SPIKES, " ".join(found), " ".join(advice))
    return _fine(SPIKES, " ".join(found) or "None.")


def _steadiness(weighted: WeightedBursts) -> Finding:
    change, errors = change_of_mean(weighted)
    # Seven errors, since the best of two dozen shapes is taken and the error is itself rough. A
    # step of half the rms is where the rms has grown by 3 %.
    if errors > 7 and abs(change) > 0.5 * weighted.rms:
        return _concern(
            STEADINESS,
            f"The mean steps or drifts by {change:+.3g} m/s, which inflates the rms, the time "
            "scale and the lowest frequencies.",
            "Use a steady part of the record or, if the flow is that slow, measure for longer.",
        )
    return _fine(STEADINESS, "The mean neither steps nor drifts.")


def _velocity_steps(weighted: WeightedBursts, step: float) -> Finding:
    # Steps of a third of the rms add 1 % to the variance. Steps larger than the change between
    # close bursts make rounding errors that are not white, and so bend the spectrum.
    if step and step > min(weighted.rms / 3, 1.2 * closest_difference(weighted)):
        return _concern(
            VELOCITY_STEPS,
            f"The velocities come in steps of {step:.2g} m/s, too coarse for the changes from "
            "burst to burst. That shortens the trusted range.",
            "Export more digits, or narrow the processor's velocity range.",
        )
    return _fine(VELOCITY_STEPS, "They are fine enough.")


def _data_density(rate: float, time_scale: Uncertain | None) -> Finding:
    topic = DATA_DENSITY
    if time_scale is None:
        cause = "There are too few bursts to measure the integral time scale."
        return _concern(topic, cause, "Measure for longer.")
    if rate * time_scale < 1:
        return _concern(
            topic,
            "Under one burst in an integral time scale, so neighbours are nearly independent. The "
            "rate is low for this flow, or noise is most of the variance.",
            "Measure at a higher data rate, or with a cleaner signal.",
        )
    return _fine(
        topic,
        f"{rate * time_scale:.3g} bursts in an integral time scale of {time_scale:.3g} ± "
        f"{time_scale.stderr:.2g} s.",
    )


def on_weights(
    weighted: WeightedBursts, bias: float, time_scale: float | None
) -> Iterator[Finding]:
    share = abs(bias) / (weighted.rms or 1.0)
    shift = f"the mean by {-bias:+.3g} m/s, {100 * share:.0f} % of the rms."
    if profile_of(weighted.bursts).evenly_sampled:
        yield _fine(VELOCITY_BIAS, "The samples are evenly spaced, so there is none.")
        return
    if weighted.bursts.residence_time is None:
        yield _bias_without_residence_times(weighted, shift, time_scale or 0.0)
        return
    yield _fine(VELOCITY_BIAS, f"Residence-time weights move {shift}")
    yield _heavy_weights(weighted)
    speed, residence, interval = by_speed(weighted)
    if len(speed) > 2 and speed[-1] > 1.2 * speed[0]:  # a narrower range gives no slope
        yield _residence_times(speed, residence, interval)


def _bias_without_residence_times(
    weighted: WeightedBursts, shift: str, time_scale: float
) -> Finding:
    cause = f"There are no residence times. Inter-arrival weights would move {shift} "
    if weighted.rate * time_scale >= DENSE_ENOUGH:
        cause += "The rate is high enough for them."
        advice = "Use --weights interarrival."
    else:
        cause += (
            f"The rate is too low for them, as they need {DENSE_ENOUGH:g} bursts in a time scale. "
            "The bias is harmless if the rms is under a tenth of the mean."
        )
        advice = "Export the transit times too."
    biased = weighted.rms > 0.1 * abs(weighted.mean)  # the mean is then over 1 % high
    return Finding(VELOCITY_BIAS, biased, f"{cause} {advice}", advice)


def _heavy_weights(weighted: WeightedBursts) -> Finding:
    count, share_of_weight, share_of_scatter = heavy_bursts(weighted)
    if share_of_scatter > 0.5:
        return _concern(
            WEIGHTS,
            f"{count:,} bursts hold {100 * share_of_weight:.2g} % of the weight, as stuck "
            "particles do. That makes the moments noisy, and every spectrum but the likelihood's.",
            "Leave out the longest residence times with --keep.",
        )
    return _fine(WEIGHTS, "No few bursts outweigh the rest.")


def _residence_times(speed: Floats, residence: Floats, interval: Floats) -> Finding:
    topic = RESIDENCE_TIMES
    power, of_intervals = np.polyfit(np.log(speed), np.log([residence, interval]).T, 1)[0]
    text = f"They go as the magnitude of this component to the power {power:z.2f}"
    # Residence times need follow this component only as far as the intervals do.
    too_flat = of_intervals < -0.3 and power > max(-0.5, of_intervals + 0.3)
    if power < -1.4 or too_flat:
        cause = f"{text}; −1 is ideal. A capped gate time may set them."
        return _concern(topic, cause, "Check the weights.")
    if power > -0.5:
        text += ". The data rate hardly follows it either, so others carry the speed."
        return _fine(topic, text)
    return _fine(topic, f"{text}; −1 is ideal.")
