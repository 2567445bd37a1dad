import numpy as np
import pytest
from scipy import signal

import burstspec as bs


def test_integral_time_scale_of_an_exponential_covariance():
    flow = bs.simulate(duration=100, spectrum=lambda f: 1 / (1 + (2 * np.pi * f * 2e-3) ** 2))
    assert bs.integral_time_scale(flow.bursts) == pytest.approx(2e-3, rel=0.08)


@pytest.mark.parametrize("noise", [0.0, 2.0])
def test_it_survives_noise_and_its_error_matches_the_scatter(noise):
    found = []
    for seed in range(60):
        rng = np.random.default_rng(seed)
        dense = signal.lfilter([np.sqrt(1 - 0.99**2)], [1, -0.99], rng.normal(size=41_000))[1000:]
        t = np.sort(rng.uniform(0, 4, 5000))
        u = dense[(t * 1e4).astype(int)] + noise * rng.normal(size=5000)
        found.append(bs.integral_time_scale(bs.Bursts(t, u, rng.lognormal(-10, 0.6, 5000))))
    expected = 0.01 / (1 + noise**2)  # of the signal with its noise; the next test has the flow's
    assert min(found) > 0.3 * expected
    assert np.mean(found) == pytest.approx(expected, rel=0.15)
    # 60 seeds give a scatter to 9 %.
    assert np.sqrt(np.mean([x.stderr**2 for x in found])) == pytest.approx(np.std(found), rel=0.3)


@pytest.mark.xfail(
    strict=True,
    raises=AssertionError,
    reason="White noise counts as variance, and shortens the time scale by its share of it.",
)
def test_noise_leaves_the_time_scale_of_the_flow():
    quiet, noisy = (bs.simulate(duration=10, rms=1, noise=noise).bursts for noise in (0, 1))
    assert bs.integral_time_scale(noisy) == pytest.approx(bs.integral_time_scale(quiet), rel=0.15)


def test_false_bursts_are_left_out_with_a_warning(clean):
    velocity = clean.velocity.copy()
    velocity[5000::9000] = 40.0
    with pytest.warns(bs.SpikeWarning, match="leaves out 5 of"):
        found = bs.integral_time_scale(bs.Bursts(clean.time, velocity, clean.residence_time))
    assert found == pytest.approx(bs.integral_time_scale(clean), rel=0.01)
