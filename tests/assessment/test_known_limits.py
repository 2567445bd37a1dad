"""Results that are known to be wrong. The docs state each one under its limits.

Each test asks for the right result, and must fail. One that passes shows that its limit is gone.
"""

import warnings

import numpy as np
import pytest

import burstspec as bs

pytestmark = pytest.mark.slow


def known_limit(reason):
    return pytest.mark.xfail(strict=True, raises=AssertionError, reason=reason)


@known_limit("A smooth curve rounds off a cliff, and the fit does not notice.")
def test_a_spectrum_that_ends_in_a_cliff_is_right_where_it_is_trusted():
    flow = bs.simulate(mean=15, rms=0.3, bandwidth=3e3, duration=6.0, rate=3000)
    s = bs.likelihood_spectrum(flow.bursts, progress=False)
    near = (s.frequency > 2000) & (s.frequency < min(s.trusted_up_to, 3000))
    assert np.abs(s.psd[near] / flow.true_psd(s.frequency[near]) - 1).max() < 0.25


@known_limit("With one burst a cycle, tracking blurs a wake and does not notice.")
def test_tracking_at_one_burst_a_cycle_is_right_or_says_that_it_is_not():
    def wake(phase):
        return -4 * np.exp(-0.5 * ((phase - 0.5) / 0.04) ** 2)

    depths = []
    for seed in range(25):
        stream = {"mean": 15, "rms": 0.3, "bandwidth": 3e3, "duration": 6.0, "seed": seed}
        bursts = bs.simulate(cycle=wake, frequency=100.0, rate=100, wander=0.001, **stream).bursts
        with warnings.catch_warnings(action="error", category=bs.AccuracyWarning):
            try:
                mean = bs.phase_average(bursts).mean
            except (ValueError, bs.AccuracyWarning):
                continue
        depths.append((np.nanmedian(mean) - np.nanmin(mean)) / 4)
    assert min(depths) > 0.94
