"""What numbers look like: a clock, a counter, residence times, or a result in the wrong unit."""

import numpy as np

from .._bursts import Bursts
from .._support.checks import Floats

ENOUGH = 20  # values, to judge their scatter. With fewer, no column is doubted or set aside.
CONSTANT = 1e-6  # A `log_spread` below this is rounding: the column holds one value throughout.
_RISES_TO_A_RESET = 10  # A clock may be reset, but rarely. Noise falls as often as it rises.

# The limits of what a laser Doppler anemometer measures. Beyond them a unit is probably wrong.
_SHORTEST_INTERVAL, _LONGEST_INTERVAL = 2e-6, 2.0  # s between two bursts, on average
_HIGHEST_SPEED = 1500  # m/s
_SHORTEST_BURST = 2e-8  # s
_LONGEST_PATH = 0.03  # m through the measuring volume
_MOST_SHARED = 0.8  # the share of the bursts that have the same time as the one before

# A residence time is a random path over the speed, so its logarithm scatters more than the speed's.
# If it scatters clearly less, over enough bursts to be sure, the two columns may be swapped.
_CLEARLY_LESS, _ENOUGH_TO_COMPARE = 0.8, 100


def rises(values: Floats) -> bool:
    """Whether these go up as arrival times do, but for a rare reset."""
    steps = np.diff(values)
    return bool(np.sum(steps > 0) > _RISES_TO_A_RESET * np.sum(steps < 0))


def are_row_numbers(values: Floats) -> bool:
    """Whether these mostly go up by one, and always by a whole number."""
    steps = np.diff(values)
    return bool(len(steps) and np.median(steps) == 1 and np.all(steps % 1 == 0) and steps.all())


def typical(values: Floats) -> float:
    """The median size; zero if there are no values."""
    return float(np.median(abs(values))) if len(values) else 0.0


def interval(time: Floats) -> float:
    """The mean step of a clock, without its resets and the longest hundredth, which are pauses."""
    steps = np.diff(time)
    steps = np.sort(steps[steps >= 0])
    return steps[: len(steps) - len(steps) // 100].mean() if len(steps) else 0.0


def log_spread(values: Floats) -> float:
    """The standard deviation of the logarithm; zero unless the values could be durations."""
    return np.log(values[values > 0]).std() if values.any() and values.min() >= 0 else 0.0


def look_swapped(bursts: Bursts) -> bool:
    """Whether the velocities scatter as residence times do, and the other way round."""
    if bursts.residence_time is None or len(bursts) < _ENOUGH_TO_COMPARE:
        return False
    spread = log_spread(bursts.residence_time)
    return CONSTANT < spread < _CLEARLY_LESS * log_spread(bursts.velocity)


def implausible(bursts: Bursts) -> list[str]:
    """A phrase for each thing about these bursts that no laser Doppler anemometer measures."""
    if len(bursts) < ENOUGH:
        return []
    found, step, speed = [], interval(bursts.time), typical(bursts.velocity)
    if step and not _SHORTEST_INTERVAL < step < _LONGEST_INTERVAL:
        found.append(f"{1 / step:.3g} bursts arrive in a second")
    if np.mean(np.diff(bursts.time) == 0) > _MOST_SHARED:
        found.append("the clock is so coarse that most bursts share their time")
    if speed > _HIGHEST_SPEED:
        found.append(f"the typical speed is {speed:.3g} m/s")
    if bursts.residence_time is not None and (stay := typical(bursts.residence_time)):
        if stay < _SHORTEST_BURST or 0 < 2 * step < stay:
            found.append(f"a burst lasts {stay:.3g} s, and one arrives every {step:.3g} s")
        elif speed * stay > _LONGEST_PATH:
            found.append(f"a particle travels {speed * stay:.3g} m during its burst")
    return found
