"""Clocks that take the samples, with and without jitter."""

import numpy as np
import pytest
from scipy import ndimage, signal

import burstspec as bs
from burstspec._profile.profile import profile_of

FS = 1024.0
STAMPS = {
    "jittered": lambda t, rng: t + rng.uniform(0, 0.3 / FS, len(t)),
    "drifting": lambda t, rng: t + np.cumsum(rng.normal(0, 0.02 / FS, len(t))),
    "rounded": lambda t, rng: t.round(4),
    "with dropouts": lambda t, rng: (t + rng.uniform(0, 0.1 / FS, len(t)))[
        rng.random(len(t)) > 0.2
    ],
}


@pytest.mark.parametrize("stamp", STAMPS.values(), ids=STAMPS)
def test_a_clock_that_jitters_gives_the_spectrum_of_an_even_one(stamp, estimator):
    rng = np.random.default_rng(0)
    dense = signal.lfilter([1], [1, -0.9], rng.standard_normal(20_100))
    t = stamp(np.arange(20_000) / FS, rng)
    bursts = bs.Bursts(t, 20 + ndimage.map_coordinates(dense, [t * FS], mode="mirror"))
    assert profile_of(bursts).tick == pytest.approx(1 / FS, rel=1e-3)
    s = estimator(bursts)
    assert s.frequency[-1] <= 1.001 * FS / 2
    assert s.peaks == []
    bands = s.log_average(per_decade=3)
    f = bands.frequency
    truth = 2 / FS / np.abs(1 - 0.9 * np.exp(2j * np.pi * f / FS)) ** 2
    # The lowest of these bands holds 100 independent values, and so scatters by 10 %.
    assert np.mean((bands.psd / truth)[(f > 5) & (f < 46)]) == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize("dead", [0.0, 0.5, 0.8])
def test_particles_are_no_clock_even_with_a_long_dead_time(dead):
    rng = np.random.default_rng(0)
    facts = profile_of(bs.Bursts(np.cumsum(dead + rng.exponential(1 - dead, 5000)), np.ones(5000)))
    assert facts.tick < 1e-3
    assert not facts.evenly_sampled


def test_a_frequency_above_that_of_a_jittering_clock_can_still_be_asked_for():
    rng = np.random.default_rng(0)
    bursts = bs.Bursts(STAMPS["jittered"](np.arange(3000) / FS, rng), rng.normal(size=3000))
    for estimate in (bs.likelihood_spectrum, bs.increment_spectrum):
        s = estimate(bursts, f_max=2 * FS)
        assert s.frequency[-1] > FS
        assert s.trusted_up_to < FS / 2


def test_a_coarse_clock_leaves_nothing_of_a_cycle_behind():
    rng = np.random.default_rng(0)
    t = np.sort(rng.uniform(0, 60, 60_000))
    turbulence = signal.lfilter([0.1], [1, -0.995], rng.standard_normal(len(t)))
    u = 8 + turbulence + 2 * np.sin(2 * np.pi * 76.8 * t)
    (line,) = bs.direct_spectrum(bs.Bursts(t.round(3), u)).peaks
    assert line.power == pytest.approx(2 * np.sinc(76.8e-3) ** 2, rel=0.02)


@pytest.mark.parametrize("size", [200_000, 270_000, 530_000])
def test_a_tone_in_a_long_even_record_is_not_lost_among_its_aliases(size):
    """The search for a cycle thins a long record, by 2, 3 and 5 here."""
    t = np.arange(size) / 1000
    turbulence = signal.lfilter([0.3], [1, -0.94], np.random.default_rng(0).standard_normal(size))
    turbulence = ndimage.gaussian_filter1d(turbulence, 1)
    average = bs.phase_average(bs.Bursts(t, 8 + turbulence + 2 * np.sin(2 * np.pi * 33.55 * t)))
    assert average.frequency == pytest.approx(33.55, rel=1e-5)
