import numpy as np
import pytest

import burstspec as bs


def test_integral_time_scale_of_an_exponential_covariance():
    flow = bs.simulate(duration=100, spectrum=lambda f: 1 / (1 + (2 * np.pi * f * 2e-3) ** 2))
    assert bs.integral_time_scale(flow.bursts) == pytest.approx(2e-3, rel=0.08)
