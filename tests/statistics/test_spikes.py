import numpy as np
import pytest

import burstspec as bs


def test_despike_removes_the_outliers_and_says_how_many(clean):
    rng = np.random.default_rng(0)
    bad = rng.random(len(clean)) < 0.03
    velocity = np.where(
        bad, rng.choice([-1, 1], len(clean)) * rng.uniform(25, 60, len(clean)), clean.velocity
    )
    with pytest.warns(UserWarning, match=f"removed {bad.sum()} of {len(clean)}"):
        mended = bs.despike(bs.Bursts(clean.time, velocity, clean.residence_time))
    assert np.array_equal(mended.time, clean.time[~bad])
    assert np.array_equal(mended.residence_time, clean.residence_time[~bad])
    assert mended.source == f"{bad.sum()} spikes removed"


@pytest.mark.parametrize(
    "settings", [{}, {"mean": 3.1, "rms": 1.49}, {"intermittency": 0.3}], ids=str
)
def test_despike_leaves_turbulence_alone(settings):
    bursts = bs.simulate(duration=40, **settings).bursts
    assert len(bs.despike(bursts)) == len(bursts)
