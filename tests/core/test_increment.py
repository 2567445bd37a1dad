import numpy as np
import pytest

import burstspec as bs
from burstspec._core.lag_windows import variable_window_on_nodes


def test_transform_on_uneven_lags_matches_fine_quadrature():
    lag = np.append(0, np.geomspace(1e-5, 0.1, 60))
    covariance, frequency = np.exp(-lag / 3e-3), np.array([12.0, 170.0, 4000.0])
    ours = variable_window_on_nodes(covariance[None], lag, frequency, 5.0)[0]
    for f, value in zip(frequency, ours, strict=True):
        t = np.linspace(0, min(5 / f, 0.1), 400_001)
        kernel = np.cos(np.pi / 2 * t / t[-1]) ** 2 * np.cos(2 * np.pi * f * t)
        assert value == pytest.approx(
            4 * np.trapezoid(np.interp(t, lag, covariance) * kernel, t), rel=1e-4
        )


@pytest.mark.parametrize("estimate", [bs.increment_spectrum, bs.likelihood_spectrum])
@pytest.mark.parametrize("noise", [0.03, 0.3])
def test_noise_is_reported(estimate, noise):
    settings = estimate(bs.simulate(duration=20, noise=noise).bursts).settings
    assert settings["noise_variance_stderr"] < 0.15 * noise**2
    assert abs(settings["noise_variance"] - noise**2) < 4 * settings["noise_variance_stderr"]


@pytest.mark.parametrize("estimate", [bs.increment_spectrum, bs.likelihood_spectrum])
@pytest.mark.parametrize(("duration", "rate"), [(0.46, 4500), (20, 100), (2, 50_000)])
def test_default_frequencies_span_the_useful_range(estimate, duration, rate):
    s = estimate(bs.simulate(duration=duration, rate=rate).bursts)
    steps = np.diff(np.log10(s.frequency))
    assert steps == pytest.approx(steps[0])
    assert steps[0] <= 1 / 6
    assert s.frequency[0] < 1 / (2 * np.pi * 2.9e-3)
    assert s.frequency[-1] > s.trusted_up_to
