"""Finding gross outliers, and telling false bursts from flow.

A false burst stands alone. A blade's wake or a flapping layer is as far from the rest, but it
repeats, or the bursts closest to it in time agree with it. One outlier seldom has a neighbour that
close, so outliers of like size are judged together.
"""

import warnings
from dataclasses import dataclass
from typing import Literal, TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special

from .._bursts import Bursts
from .._channels import Channels
from .._support.checks import Floats, Integers, positive
from .fourier_sums import PowerTransform

BurstsOrChannels = TypeVar("BurstsOrChannels", Bursts, Channels)

THRESHOLD = 7.0
_NEIGHBOURS = 31
_PIECE = 1 << 16
_AGREE = 0.3  # bursts agree if they differ by less than this share of the outlier's excursion
_STRETCH = 30_000  # bursts that are searched for a period
_RARE = 0.003  # of the bursts


@dataclass(frozen=True)
class Outliers:
    """Indices of the gross outliers, by verdict. Only the `false` ones are ever left out."""

    false: Integers
    flow: Integers
    doubtful: Integers

    def warn_of_doubt(self) -> None:
        if self.doubtful.size:
            warnings.warn(
                f"{self.doubtful.size} outliers were kept, as the data cannot tell whether they "
                "are false bursts or flow. A higher data rate would tell.",
                stacklevel=3,
            )


def despike(bursts: BurstsOrChannels, *, threshold: float = THRESHOLD) -> BurstsOrChannels:
    """The bursts without the false ones. A warning says how many there were.

    An outlier is more than `threshold` robust standard deviations from the median of the whole
    record, and as many local ones from the median of the 31 bursts around it. Outliers are kept
    as flow if they come at a regular period, or if their closest neighbours agree with them. If
    the data cannot tell, they are kept with a warning. The count of those removed is added to
    `source`, so that spectra and plots carry it.

    It takes `Channels` too. Coincident ones stay so: a burst that is false in one leaves them all.
    """
    threshold = positive("threshold", threshold)
    if isinstance(bursts, Bursts):
        return _without(bursts, _false_bursts(bursts, threshold))
    spikes: dict[str, Integers] = {
        name: _false_bursts(channel, threshold) for name, channel in bursts.items()
    }
    if bursts.coincident:
        spikes = dict.fromkeys(spikes, np.unique(np.concatenate([*spikes.values()])))
    mended = {name: _without(channel, spikes[name]) for name, channel in bursts.items()}
    return Channels(mended, position=bursts.position)


def _false_bursts(bursts: Bursts, threshold: float) -> Integers:
    outliers = find_outliers(bursts, threshold)
    outliers.warn_of_doubt()
    return outliers.false


def _without(bursts: Bursts, spikes: Integers) -> Bursts:
    if not spikes.size:
        return bursts
    warnings.warn(f"despike removed {spikes.size} of {len(bursts)} bursts.", stacklevel=3)
    columns = (bursts.time, bursts.velocity, bursts.residence_time)
    kept = [np.delete(column, spikes) for column in columns if column is not None]
    note = f"{spikes.size} spike{'s' * (spikes.size > 1)} removed"
    source = f"{bursts.source}, {note}" if bursts.source else note
    return Bursts(*kept, source=source, channel=bursts.channel)


def find_outliers(bursts: Bursts, threshold: float = THRESHOLD) -> Outliers:
    index, excursion, spread = _far_from_the_rest(bursts.velocity, threshold)
    flow, doubtful = np.zeros((2, len(index)), bool)
    for side in (excursion > 0, excursion < 0):
        size = np.abs(excursion) * side
        for octave in np.unique(np.floor(np.log2(size[side] / spread))):
            # Classes overlap by half, so that no edge splits the evidence.
            members = (size >= spread * 2**octave) & (size < spread * 2 ** (octave + 2))
            verdict, reach = _judge(bursts, index[members], excursion[members], spread)
            # What reaches that far passes through every smaller excursion on its way.
            within = side & (size <= (1 + _AGREE) * reach)
            flow |= within & (verdict == "flow")
            doubtful |= within & (verdict == "doubtful")
    return Outliers(index[~flow & ~doubtful], index[flow], index[doubtful & ~flow])


def lone_among(bursts: Bursts, suspects: Integers) -> Integers:
    """Of bursts that a model found improbable, the false ones; none if they look like flow.

    A sharp front or a vortex is improbable too, but the four bursts around it differ as much among
    themselves as from it.
    """
    t, u = bursts.time, bursts.velocity
    i = np.clip(suspects, 3, len(t) - 4)
    partner = np.where(t[i] - t[i - 1] < t[i + 1] - t[i], i - 1, i + 1)
    both = np.array([i, partner])
    around = u[both + np.array([-2, -1, 1, 2])[:, None, None]]
    alone = np.abs(u[both] - around[1:3]).min(axis=0) - np.ptp(around, axis=0)
    lone = alone.max(axis=0) > 0
    if not lone.any() or lone.mean() < 2 / 3 or _periodic(bursts, suspects).size:
        return suspects[:0]
    return np.unique(np.where(lone & (alone[1] > alone[0]), partner, suspects))


def _far_from_the_rest(velocity: Floats, threshold: float) -> tuple[Integers, Floats, float]:
    """Indices of the outliers, their distances from the local level, and the usual spread."""
    sample = velocity[:: len(velocity) // 1_000_000 + 1]
    centre = np.median(sample)
    distance = np.abs(sample - centre)
    # The 80 % quantile, since coarsely rounded velocities can have a median distance of zero.
    spread = np.quantile(distance, 0.8) / 1.2816 or distance.std()
    windows = sliding_window_view(velocity, min(_NEIGHBOURS, len(velocity)))
    found, excursions = [], []
    for start in range(0, len(velocity), _PIECE):
        far = np.abs(velocity[start : start + _PIECE] - centre) > threshold * spread
        suspects = start + np.flatnonzero(far)
        around = windows[np.clip(suspects - _NEIGHBOURS // 2, 0, len(windows) - 1)]
        level = np.median(around, axis=1)
        local = np.quantile(np.abs(around - level[:, None]), 0.75, axis=1) / 1.1503
        excursion = velocity[suspects] - level
        far = np.abs(excursion) > threshold * np.maximum(local, spread / 2)
        found.append(suspects[far])
        excursions.append(excursion[far])
    return np.concatenate(found), np.concatenate(excursions), float(spread)


def _judge(
    bursts: Bursts, index: Integers, excursion: Floats, spread: float
) -> tuple[Literal["false", "flow", "doubtful"], float]:
    """The verdict on outliers of like size, and the excursion up to which it holds."""
    t, u, size = bursts.time, bursts.velocity, np.abs(excursion)
    # Each pair of consecutive bursts with an outlier in it, once, the closest first.
    first, which = np.unique(np.append(index - 1, index), return_index=True)
    real = (first >= 0) & (first < len(t) - 1)
    first, which = first[real], which[real] % len(index)
    gap = t[first + 1] - t[first]
    # A false burst that was counted twice agrees with itself.
    apart = gap > (0 if bursts.residence_time is None else 2 * bursts.residence_time[first])
    order = np.flatnonzero(apart)[np.argsort(gap[apart], kind="stable")]
    first, which, gap = first[order], which[order], gap[order]
    margin, value = _AGREE * size[which], u[index[which]]
    agree = np.abs(u[first + 1] - u[first]) < margin
    ranked = np.sort(u[index])
    alike = np.searchsorted(ranked, value + margin) - np.searchsorted(ranked, value - margin)
    count, pairs = np.cumsum(agree), np.arange(1, len(agree) + 1)
    luck = np.where(count > 0, special.gammainc(np.maximum(count, 1), np.cumsum(alike) / len(u)), 1)

    confirmed = np.flatnonzero((luck < 1e-5) & (count >= 3) & (count >= 0.3 * pairs))
    if confirmed.size:
        seen = slice(confirmed[-1] + 1)
        return "flow", float(np.quantile(size[which[seen][agree[seen]]], 0.95))
    if (regular := _periodic(bursts, index)).size:
        return "flow", float(np.quantile(size[np.isin(index, regular)], 0.9))
    if (hinted := np.flatnonzero((luck < 2e-3) & (count >= 0.2 * pairs))).size:
        seen = slice(hinted[-1] + 1)
        return "doubtful", float(size[which[seen][agree[seen]]].max())
    # Many outliers of one speed may be a second state, unless a neighbour was close enough to
    # contradict them: so close that ordinary bursts agree.
    low, middle, high = np.quantile(size, [0.1, 0.5, 0.9])
    if len(index) > max(_RARE * len(u), 10) and high - low < 0.5 * middle:
        start = slice(1_000_000)
        close = np.diff(t[start]) <= (gap[:5].max() if gap.size else 0)
        steps = np.abs(np.diff(u[start])[close])
        if not steps.size or np.median(steps) > 0.5 * spread:
            return "doubtful", float(high)
    return "false", 0.0


def _periodic(bursts: Bursts, index: Integers) -> Integers:
    """Those of `index` that keep to a period which the bursts at large do not have."""
    time = bursts.time[:_STRETCH] - bursts.time[0]
    index = index[index < len(time)]
    if len(index) < 15 or time[-1] == 0:
        return index[:0]
    marks = np.bincount(index, minlength=len(time)) - len(index) / len(time)
    transform = PowerTransform(2 * time[-1], 5 * len(time) / time[-1], 1)
    power = np.full((1, transform.count + 1), marks @ marks)
    transform.add(time, marks[None], power)
    # False bursts may come in spells, which lift whole ranges of frequency. A period is a line.
    ranges = power[0, : transform.count // 64 * 64].reshape(-1, 64)
    floor = np.maximum(np.median(ranges, axis=1) / np.log(2), marks @ marks)
    peaks = (ranges / floor[:, None]).ravel()
    peaks[:32] = 0.0
    if not peaks.size or peaks.max() < np.log(peaks.size) + 9:
        return index[:0]
    turns = np.exp(2j * np.pi * peaks.argmax() / transform.period * time[index])
    return index[np.abs(np.angle(turns / turns.mean())) < np.pi / 2]
