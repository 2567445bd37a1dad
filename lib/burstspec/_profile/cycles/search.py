"""Finding a cycle in the bursts alone, and telling it from a peak of random oscillation.

Both stand out in the periodogram. But a random oscillation, such as vortex shedding, swells and
fades, whereas a cycle keeps its amplitude even while its speed wanders. So each prominent place in
the periodogram is examined, and counts as a cycle only if its amplitude is steady.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.fft

from ..._core.binning import on_grid
from ..._core.weights import Chunk, WeightedBursts
from ..._support.checks import Floats
from ..lines import background, log_likelihood_ratio, periodogram

LEAST_CYCLES = 10  # fewer leave too few frequencies below the line to show its background
HIGHEST = 50.0  # times the data rate, up to which a cycle is sought
_FREQUENCIES = 1 << 17  # in one periodogram; higher ones are searched in a shorter part
_WORTH_A_LOOK = 7.0  # the log-likelihood ratio that chance reaches in about one record of 100
_EXAMINED = 4  # places, at most
_FALSE_ALARM = 1e-5  # that chance makes a line, in each factor of e in frequency
# A line is steady if it has this many times the power of the eight frequencies beside it. A random
# peak four frequencies wide does that in about one record of a thousand.
_ALONE = 25.0
# The relative variance of the squared amplitude is 1 for a random oscillation. A quarter of that
# allows a cycle's amplitude to vary by 25 %.
_STEADY = 0.25
SHORTEST_PART = 100  # bursts. A pure tone in them has 50 times the offset: twice what is asked.
_WIDEST = 4096  # frequencies in a line: a 32nd of a periodogram
_ALIKE = 5  # lines whose widths differ by less are examined alike
_OVERSAMPLING = 8  # grid points in the shortest period. An alias keeps under 1/2400 of its power.
_LEAST_BESIDE = 8  # frequencies beside a band, which give its background to a half


@dataclass(frozen=True)
class Line:
    """A prominent place in the periodogram: its frequency and its full width, in Hz."""

    frequency: float
    width: float


def steady_lines(
    weighted: WeightedBursts, part: slice, f_max: float
) -> Iterator[tuple[Line, Chunk, Floats]]:
    """The prominent lines up to `f_max` whose amplitude is steady, in that `part` of the bursts.

    Each comes with all of those bursts, and their rough turns. Low frequencies are searched in the
    whole part, and ever higher ones in ever less of it, so that the cost stays bounded.
    """
    total = part.stop - part.start
    size, lowest = total, 0.0
    while size >= SHORTEST_PART:
        chunk = weighted.thinned(part.start, part.start + size, _FREQUENCIES)
        span = chunk.time[-1] - chunk.time[0]
        if span <= 0:
            break
        highest = min(f_max, _FREQUENCIES / span)
        for line in _prominent(chunk, lowest, highest):
            turns, whole = rough_turns(chunk, line), chunk
            if turns is not None and len(chunk.time) < total:
                whole = weighted.chunk(part.start, part.stop)
                turns = rough_turns(whole, line)
            if turns is not None:
                yield line, whole, turns
        if highest == f_max:
            break
        size, lowest = size // 16, 0.9 * highest


def _prominent(chunk: Chunk, lowest: float, highest: float) -> Iterator[Line]:
    """The places that stand out most from their background, at any width."""
    span = chunk.time[-1] - chunk.time[0]
    power = periodogram(chunk.time, chunk.weight * chunk.fluctuation, highest)
    found, averaged = [], 1
    while len(power) > 2 * LEAST_CYCLES and averaged <= _WIDEST:
        ratio = power / background(power, averaged)
        ratio[: max(LEAST_CYCLES if averaged == 1 else 4, int(lowest * span / averaged))] = 0
        high = np.flatnonzero(ratio > 1 + 4 / np.sqrt(averaged))
        # The best of many places is high by chance, so the log of their number is taken off.
        evidence = log_likelihood_ratio(ratio[high], averaged) - np.log(high)
        for i in np.argsort(-evidence)[: 2 * _EXAMINED]:
            if evidence[i] > _WORTH_A_LOOK:
                centre = (high[i] + 0.5) * averaged - 0.5
                found.append((evidence[i], Line(centre / span, averaged / span)))
        whole = len(power) // 4 * 4
        power = (power[0:whole:4] + power[1:whole:4] + power[2:whole:4] + power[3:whole:4]) / 4
        averaged *= 4
    tried: list[Line] = []
    for _, line in sorted(found, key=lambda item: -item[0]):
        if len(tried) < _EXAMINED and not any(_same_place(line, other) for other in tried):
            tried.append(line)
            yield line


def _same_place(line: Line, other: Line) -> bool:
    """Whether examining one covers the other. A steady line can stand on a wide peak."""
    alike = 1 / _ALIKE < line.width / other.width < _ALIKE
    return alike and abs(line.frequency - other.frequency) < 3 * max(line.width, other.width)


def rough_turns(chunk: Chunk, line: Line) -> Floats | None:
    """The phase of that line at each burst; None if its amplitude is not steady."""
    time, strength = chunk.time - chunk.time[0], chunk.weight * chunk.fluctuation
    span = time[-1]
    cycles, width = line.frequency * span, max(line.width * span, 1.0)
    # Frequencies to either side, in steps of 1 / span. The next harmonic must stay outside.
    reach = int(min(max(24 * width, 96), 0.45 * cycles, _FREQUENCIES / 2))
    if cycles < LEAST_CYCLES:
        return None

    near = int(min(4 * (width + 1), 4 * reach))
    fine = np.abs(_modes(time, strength, line.frequency, 4 * span, near))
    frequency = line.frequency + (int(np.argmax(fine)) - near) / (4 * span)

    modes = _modes(time, strength, frequency, span, reach)
    # What a pure tone leaves at the other frequencies, through the gaps between the bursts.
    sampling = _modes(time, chunk.weight, 0.0, span, reach) / chunk.weight.sum()
    if _stands_alone(modes, sampling, frequency * span):
        return frequency * chunk.time
    lead = _steady_envelope(modes, sampling)
    if lead is None:
        return None
    return frequency * chunk.time + np.interp(time, np.arange(len(lead)) * span / len(lead), lead)


def _modes(time: Floats, strength: Floats, centre: float, period: float, reach: int) -> Any:
    """Fourier sums at `centre` + k / `period`, for k from −`reach` to `reach`."""
    size, k = scipy.fft.next_fast_len(_OVERSAMPLING * reach), np.arange(-reach, reach + 1)
    position = time * (size / period)
    if centre:  # within one turn, single precision is ample, and several times as fast
        turns = centre * time
        phase = (2 * np.pi * (np.rint(turns) - turns)).astype(np.float32)
        real, imaginary = (on_grid(position, strength * x(phase), size) for x in (np.cos, np.sin))
        series = real + 1j * imaginary
    else:
        series = on_grid(position, strength, size)
    return scipy.fft.fft(series)[k] / np.sinc(k / size) ** 2


def _stands_alone(modes: Any, sampling: Any, cycles: float) -> bool:
    """Whether one frequency, the middle one, holds the whole line and is beyond chance."""
    reach = len(modes) // 2
    line = abs(modes[reach]) ** 2
    rest = np.abs(modes - modes[reach] * sampling) ** 2
    level = np.median(np.delete(rest, reach)) / np.log(2) + 1e-12 * line + 1e-300
    beside = rest[max(reach - 4, 0) : reach + 5].sum() / 8
    # Fisher's distribution. A median of n values is as good as the mean of about n / 2.
    log_chance = -reach * np.log1p(line / level / reach)
    return bool(line > _ALONE * beside and log_chance < np.log(_FALSE_ALARM / cycles))


def _steady_envelope(modes: Any, sampling: Any) -> Floats | None:
    """For a line that is spread out: its lead in turns over the middle frequency, at even times.

    The band that holds the line is transformed back, which gives its amplitude and phase in time.
    """
    power, reach = np.abs(modes) ** 2, len(modes) // 2
    level = np.quantile(power, 0.3) / -np.log(0.7) + 1e-12 * power.max() + 1e-300
    # The band ends where the power is no longer twice the background's.
    below, above = (
        np.argmax(np.cumsum(side / level - 2)) for side in (power[reach::-1], power[reach:])
    )
    half, middle = 0.8 * (above + below) + 2, (above - below) / 2
    k = np.arange(-reach, reach + 1)
    outside = np.abs(k - middle) > half
    if np.count_nonzero(outside) < _LEAST_BESIDE:
        return None
    level = np.median(power[outside]) / np.log(2)
    gain = np.exp(-(((k - middle) / half) ** 8))
    noise = level * np.sum(gain**2)
    excess = np.maximum(power - level, 0) * gain**2
    # With less power the phase would slip by whole turns, or the band could be there by chance.
    if np.sum(power * gain**2) < max(4 * noise, 100 * level):
        return None

    def in_time(band: Any) -> Any:
        padded = np.zeros(scipy.fft.next_fast_len(4 * reach), complex)
        padded[k] = band
        return scipy.fft.ifft(padded, norm="forward")

    envelope = in_time(modes * gain)
    density = in_time(sampling * np.exp(-((k / half) ** 8))).real  # of the bursts; 1 on average
    seen = density > 0.5
    squares = np.abs(envelope[seen] / density[seen]) ** 2
    noise *= np.mean(1 / density[seen])
    signal = squares.mean() - noise
    if signal <= 0:
        return None
    ratio = noise / signal
    # Noise adds up to 4 × ratio: that much if it is in phase, as where bursts hit or miss a wake.
    unsteadiness = squares.var() / signal**2 - 4 * ratio - ratio**2
    # A random oscillation that spans few frequencies can look steady by chance.
    independent = excess.sum() ** 2 / np.sum(excess**2)
    if unsteadiness > _STEADY * independent / (independent + 8):
        return None
    return np.unwrap(np.angle(envelope)) / (2 * np.pi)
