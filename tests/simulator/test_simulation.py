import numpy as np
import pytest
from scipy import signal, stats

import burstspec as bs

IDEAL = {"velocity_bias": False, "residence_dead_time": False, "bandwidth": 2e3}


@pytest.mark.parametrize("extra", [{}, {"processing_time": 2e-4}, {"intermittency": 0.3}], ids=str)
def test_signal_has_the_spectrum_that_it_claims(extra):
    flow = bs.simulate(duration=40, rate=10, bandwidth=5e3, **extra)
    f, welch = signal.welch(flow.true_velocity(np.arange(800_000) / 2e4), 2e4, nperseg=4000)
    expected = flow.true_psd(f) * np.sinc(f * extra.get("processing_time", 0)) ** 2
    for low, high in ((20, 100), (100, 1000), (1000, 4000)):
        band = (f > low) & (f < high)
        # 1/sqrt(bandwidth × time) is at most 1.8 %, and the envelope adds 2.5 %.
        assert np.mean(welch[band] / expected[band]) == pytest.approx(1, abs=0.09)
    g = np.linspace(0, 5e3, 20_001)
    assert np.trapezoid(flow.true_psd(g), g) == pytest.approx(flow.variance, rel=1e-3)


def test_arrivals_are_poisson_and_noise_is_as_given():
    flow = bs.simulate(duration=10, rate=3000, noise=0.2, **IDEAL)
    bursts = flow.bursts
    assert stats.kstest(np.diff(bursts.time) * 3000, "expon").pvalue > 1e-3
    assert np.std(bursts.velocity - flow.true_velocity(bursts.time)) == pytest.approx(0.2, rel=0.02)


def test_rate_follows_the_speed_and_residence_times_undo_it():
    bursts = bs.simulate(duration=200, rate=1000, transverse=0, bandwidth=2e3, volume=1e-7).bursts
    scatter = 1.25 * np.sqrt(2 * 2.9e-3 / 200 + 1 / len(bursts))
    assert bursts.velocity.mean() == pytest.approx(5 + 1.25**2 / 5, abs=4 * scatter)
    assert bs.moments(bursts).mean == pytest.approx(5, abs=4 * scatter)


def test_mean_path_is_two_thirds_of_the_diameter_along_the_flow():
    bursts = bs.simulate(rms=0, volume=(60e-6, 100e-6, 700e-6), **IDEAL).bursts
    assert bursts.residence_time.mean() == pytest.approx(2 / 3 * 60e-6 / 5, rel=0.01)


@pytest.mark.parametrize(("paralysable", "share"), [(True, np.exp(-0.5)), (False, 1 / 1.5)])
def test_dead_time_thins_by_the_textbook_factor(paralysable, share):
    bursts = bs.simulate(rate=5000, dead_time=1e-4, paralysable=paralysable, **IDEAL).bursts
    assert len(bursts) / 50_000 == pytest.approx(share, rel=0.02)
    assert np.diff(bursts.time).min() >= 1e-4


def test_dead_time_adds_to_the_residence_time():
    bursts = bs.simulate(duration=2, dead_time=2e-5).bursts
    assert 0 <= (np.diff(bursts.time) - bursts.residence_time[:-1] - 2e-5).min() < 1e-6


def test_seed_decides_everything():
    a, b, c = (bs.simulate(duration=0.1, seed=seed).bursts for seed in (3, 3, 4))
    assert np.array_equal(a.velocity, b.velocity)
    assert a.time[0] != c.time[0]
    assert a.source == "simulated"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"duration": -1}, "duration=-1"),
        ({"duration": 1e9}, "too large for memory"),
        ({"volume": (1e-5, 1e-5)}, "one diameter or three"),
        ({"spectrum": lambda f: 0 * f}, "not all zero"),
        ({"frozen": True, "transverse": 0}, "could stall"),
        ({"frozen": True, "intermittency": 0.2}, "Leave them out"),
        ({"noise": np.nan}, "noise=nan"),
    ],
)
def test_bad_settings(options, cause):
    with pytest.raises(ValueError, match=cause):
        bs.simulate(**options)


@pytest.mark.parametrize(("mean", "rms"), [(5, 1.25), (3.1, 1.86), (0, 1)])
@pytest.mark.slow
def test_frozen_turbulence_has_the_moments_and_spectra_that_it_claims(mean, rms):
    flow = bs.simulate(duration=40, rate=2000, mean=mean, rms=rms, frozen=True, bandwidth=2e3)
    t = np.arange(800_000) / 2e4
    velocity = np.array([flow.true_velocity(t, name) for name in "UVW"])
    scatter = rms * np.sqrt(2 * 4e-3 / 40)
    for found in (velocity[0].mean(), bs.moments(flow.bursts).mean):
        assert found == pytest.approx(mean, abs=4 * scatter)
    assert velocity[0].std() == pytest.approx(rms, abs=4 * scatter)
    path = np.cumsum(np.linalg.norm(velocity, axis=0)) / 2e4
    even = np.linspace(0, path[-1], len(t))
    for name, x in zip("UVW", velocity, strict=True):
        f, in_time = signal.welch(x, 2e4, nperseg=4000)
        k, in_space = signal.welch(np.interp(even, path, x), 2 * np.pi / even[1], nperseg=4000)
        for band in (slice(4, 20), slice(20, 300)):
            assert np.mean(in_time[band] / flow.true_psd(f[band], name)) == pytest.approx(
                1, abs=0.05
            )
            truth = flow.true_wavenumber_psd(k[band], name)
            assert np.mean(in_space[band] / truth) == pytest.approx(1, abs=0.08)


def test_frozen_turbulence_is_rougher_when_it_is_fast():
    flow = bs.simulate(duration=5, rms=2.4, frozen=True, bandwidth=2e3)
    u = flow.true_velocity(np.arange(100_000) / 2e4)
    change = np.diff(u) ** 2
    assert change[u[1:] > 7].mean() > 3 * change[u[1:] < 3].mean()
    with pytest.raises(ValueError, match="frozen=True"):
        bs.simulate(duration=0.1).true_wavenumber_psd(1.0)
