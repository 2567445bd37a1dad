"""How far each burst is from the rest."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..._support.checks import Floats, Integers
from ..._support.threads import checkpoint

NEIGHBOURS = 31  # bursts that give the local level and spread
CHUNK = 1 << 16  # bursts that are looked at together, to spare the memory
# Quantiles of the size of a Gaussian variable, which turn a quantile into a standard deviation.
GAUSSIAN = {0.5: 0.6745, 0.75: 1.1503, 0.8: 1.2816}
_SAMPLE = 250_000  # bursts, which give the spread to 0.2 %
_ENOUGH = 10  # false bursts, which give the density of the background to a third


@dataclass(frozen=True)
class Distant:
    """The `index` of each distant burst, and its `excursion` from the local level in m/s.

    `score` is its distance in standard deviations: from the whole record's median or from its
    neighbours', whichever is less. Those `among_others` are far from the first but not from the
    second. `centre` and `spread` are the record's median and standard deviation, outliers aside.
    """

    index: Integers
    excursion: Floats
    score: Floats
    among_others: Integers
    centre: float
    spread: float


def distant_bursts(velocity: Floats, threshold: float, false: Integers) -> Distant:
    """Those with a score over `threshold`. The `false` ones do not count in levels and spreads."""
    others = np.delete(velocity, false) if false.size else velocity
    sample = others[:: len(others) // _SAMPLE + 1]
    centre = np.median(sample)
    distance = np.abs(sample - centre)
    spread = float(_robust_spread(distance, 0.8) or distance.std())
    windows = sliding_window_view(others, min(NEIGHBOURS, len(others)))
    found = []
    for start in range(0, len(velocity), CHUNK):
        checkpoint()
        distance = np.abs(velocity[start : start + CHUNK] - centre)
        suspects = start + np.flatnonzero(distance > threshold * spread)
        place = suspects - np.searchsorted(false, suspects)  # among the others
        around = windows[np.clip(place - NEIGHBOURS // 2, 0, len(windows) - 1)]
        (level,) = quantiles(around, 0.5)
        local = np.maximum(_robust_spread(np.abs(around - level[:, None]), 0.75), spread / 2)
        excursion = velocity[suspects] - level
        with np.errstate(divide="ignore", invalid="ignore"):
            score = np.minimum(distance[suspects - start] / spread, np.abs(excursion) / local)
        found.append((suspects, excursion, score))
    index, excursion, score = map(np.concatenate, zip(*found, strict=True))
    far = score > threshold
    return Distant(index[far], excursion[far], score[far], index[~far], float(centre), spread)


def quantiles(values: Floats, *shares: float) -> list[Floats]:
    """Of each row. Sorting short rows is several times as fast as `numpy.quantile`."""
    ranked, last = np.sort(values), values.shape[-1] - 1
    places = (divmod(share * last, 1) for share in shares)
    return [
        (1 - part) * ranked[..., int(k)] + part * ranked[..., min(int(k) + 1, last)]
        for k, part in places
    ]


def _robust_spread(distance: Floats, share: float) -> Floats:
    """The standard deviation of a Gaussian that has this `share` within the same distance.

    A high share takes in the flow's own intermittency, but fails once the rest are false. So the
    result is at most three times what the median gives, unless rounding has made that zero.
    """
    middle, high = quantiles(distance, 0.5, share)
    most = np.where(middle > 0, 3 * middle / GAUSSIAN[0.5], np.inf)
    return np.minimum(high / GAUSSIAN[share], most)


def inner_background(velocity: Floats, threshold: float, false: Integers) -> Integers:
    """The bursts short of the threshold that are more likely background than flow.

    The background does not end at the threshold. Its density is that of the false bursts just
    outside, and it is followed inwards for as long as it makes up over half of all bursts.
    """
    if len(false) < _ENOUGH:
        return false[:0]
    distant, found = distant_bursts(velocity, threshold / 2, false), [false[:0]]
    for side in (distant.excursion > 0, distant.excursion < 0):
        index, score = distant.index[side], distant.score[side]
        outside = np.count_nonzero(np.isin(index[score < 2 * threshold], false))
        inside = np.flatnonzero(score <= threshold)
        inside = inside[np.argsort(-score[inside])]
        if outside >= _ENOUGH and inside.size:
            background = outside * (1 - score[inside] / threshold)  # expected beyond each score
            flow = np.arange(1, len(inside) + 1) - background
            found.append(index[inside[: np.argmax(np.append(0.0, background - flow))]])
    return np.concatenate(found)
