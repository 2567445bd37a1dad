"""The verdicts on a record, in plain words."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._estimators.grids import DENSE_ENOUGH
from .._statistics.repeats import MANY_REPEATS
from .._statistics.spikes import Outliers
from .._statistics.steps import velocity_step
from .._statistics.time_scale import Uncertain
from .._statistics.weights import WeightedBursts
from .symptoms import by_speed, change_of_mean, closest_difference, heavy_bursts, usual_clustering

GAP = 50.0  # mean intervals


@dataclass(frozen=True)
class Finding:
    """One check's verdict; `concern` marks those that call for care or action."""

    topic: str
    concern: bool
    text: str


def on_arrivals(
    weighted: WeightedBursts, dead_time: float, clustering: float, gaps: int, repeats: int
) -> Iterator[Finding]:
    """These are the same for all components of a coincident measurement."""
    text = f"{weighted.size:,} bursts in {weighted.span:.4g} s, {weighted.rate:,.4g} a second."
    few = weighted.size < 2000
    yield Finding("Data rate", few, text + " That is few for a spectrum. Measure for longer." * few)

    lost = dead_time * weighted.rate
    text = "The shortest intervals show none."
    if dead_time:
        text = (
            f"Intervals under about {1e6 * dead_time:.3g} µs are missing, which costs "
            f"{100 * lost:.2g} % of the bursts. That puts a dip in an uncorrected spectrum; "
            "the corrected estimators allow for it."
        ) + " Check the processor's record length, or seed less densely." * bool(lost > 0.1)
    yield Finding("Dead time", lost > 0.1, text)

    clustered = bool(clustering > usual_clustering(weighted) + 0.1 + 3 / np.sqrt(weighted.size))
    text = f"The intervals spread by {clustering:.2f} times their mean (Poisson: 1). "
    text += (
        "The bursts come in clusters, probably from uneven seeding. The corrected estimators "
        "allow for that, unless the seeding follows the velocity. Check that the seeding is even."
        if clustered
        else "That is no more than usual."
    )
    yield Finding("Clustering", clustered, text)

    longest = np.diff(weighted.bursts.time).max()
    text = f"None; the longest interval is {longest:.3g} s."
    if gaps:
        text = (
            f"{gaps} of over {GAP:g} mean intervals, the longest {longest:.3g} s. Check "
            "the seeding and the acquisition, and avoid sample and hold."
        )
    yield Finding("Gaps", gaps > 0, text)

    share = repeats / weighted.size
    text = "No sign of it."
    if repeats:
        text = f"Too close to be another particle: {100 * share:.2g} % of the bursts. " + (
            "Such pairs share their error, which can pass for flow at high frequencies. The "
            "likelihood leaves out those that come improbably soon. Check the burst detector."
            if share > MANY_REPEATS
            else "That is too few to matter."
        )
    yield Finding("Counted twice", share > MANY_REPEATS, text)


def on_velocities(
    weighted: WeightedBursts, outliers: Outliers, time_scale: Uncertain | None
) -> Iterator[Finding]:
    false, flow, doubtful = (
        len(kind) for kind in (outliers.false, outliers.flow, outliers.doubtful)
    )
    texts = [
        f"False bursts, far from their neighbours: {false:,}. They inflate the rms and every "
        "spectrum but the likelihood's, which leaves them out. Remove false bursts with "
        "--despike." * (false > 0),
        f"Outliers that repeat, or that their neighbours agree with: {flow:,}. They are flow, such "
        "as wakes, and are kept." * (flow > 0),
        f"Outliers that may be false or may be flow: {doubtful:,}. The data cannot tell, so they "
        "are kept. Measure at a higher data rate." * (doubtful > 0),
    ]
    yield Finding("Spikes", false + doubtful > 0, " ".join(filter(None, texts)) or "None.")

    change, errors = change_of_mean(weighted)
    unsteady = errors > 7 and abs(change) > 0.5 * weighted.rms
    text = "The mean neither steps nor drifts."
    if unsteady:
        text = (
            f"The mean steps or drifts by {change:+.3g} m/s, which inflates the rms, the time "
            "scale and the lowest frequencies. Use a steady part of the record or, if the flow "
            "is that slow, measure for longer."
        )
    yield Finding("Steadiness", unsteady, text)

    step = velocity_step(weighted.bursts)
    repeated = len(np.unique(weighted.bursts.velocity[:20_000])) < min(weighted.size, 20_000) / 4
    coarse = repeated and step > min(weighted.rms / 3, 1.2 * closest_difference(weighted))
    text = "They are fine enough."
    if coarse:
        text = (
            f"The velocities come in steps of {step:.2g} m/s, too coarse for the changes from "
            "burst to burst. That shortens the trusted range. Export more digits, or narrow the "
            "processor's velocity range."
        )
    yield Finding("Velocity steps", coarse, text)

    density = weighted.rate * (time_scale or 0.0)
    text = "There are too few bursts to measure the integral time scale."
    if time_scale is not None:
        text = (
            f"{density:.3g} bursts in an integral time scale of {time_scale:.3g} ± "
            f"{time_scale.stderr:.2g} s."
            if density >= 1
            else "Under one burst in an integral time scale, so neighbours are nearly "
            "independent. The rate is low for this flow, or noise is most of the variance. "
            "Measure at a higher data rate, or with a cleaner signal."
        )
    yield Finding("Data density", density < 1, text)


def on_weights(
    weighted: WeightedBursts, bias: float, time_scale: float | None
) -> Iterator[Finding]:
    share = abs(bias) / (weighted.rms or 1.0)
    shift = f"the mean by {-bias:+.3g} m/s, {100 * share:.0f} % of the rms."
    if weighted.bursts.residence_time is None:
        text = f"There are no residence times. Inter-arrival weights would move {shift} "
        text += (
            "The rate is high enough for them. Use --weights interarrival."
            if weighted.rate * (time_scale or 0.0) >= DENSE_ENOUGH
            else f"The rate is too low for them, as they need {DENSE_ENOUGH:g} bursts in a "
            "time scale. The bias is harmless if the rms is under a tenth of the mean. "
            "Export the transit times too."
        )
        biased = weighted.rms > 0.1 * abs(weighted.mean)
        yield Finding("Velocity bias", biased, text)
        return
    yield Finding("Velocity bias", False, f"Residence-time weights move {shift}")

    count, weight, scatter = heavy_bursts(weighted)
    text = "No few bursts outweigh the rest."
    if scatter > 0.5:
        text = (
            f"{count:,} bursts hold {100 * weight:.2g} % of the weight, as stuck particles do. "
            "That makes the moments noisy, and every spectrum but the likelihood's. Leave out "
            "the longest residence times."
        )
    yield Finding("Weights", scatter > 0.5, text)

    speed, *means = by_speed(weighted)
    if len(speed) > 2 and speed[-1] > 1.2 * speed[0]:
        power, expected = np.polyfit(np.log(speed), np.log(means).T, 1)[0]
        # Residence times need follow this component only as far as the intervals do.
        odd = bool(power < -1.4 or (max(-0.5, expected + 0.3) < power and expected < -0.3))
        text = f"They go as the magnitude of this component to the power {power:z.2f}"
        if odd:
            text += "; −1 is ideal. A capped gate time may set them. Check the weights."
        elif power > -0.5:
            text += ". The data rate hardly follows it either, so others carry the speed."
        else:
            text += "; −1 is ideal."
        yield Finding("Residence times", odd, text)
