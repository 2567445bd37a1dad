import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import signal

import burstspec as bs

pytestmark = pytest.mark.filterwarnings("ignore:.*spike")


@pytest.mark.parametrize("coincident", [True, False])
def test_cross_covariance_matches_brute_force(coincident):
    options = {"residence_dead_time": False, "volume": 1e-9, "coincident": coincident}
    a, _, b = bs.simulate(duration=0.5, rate=2000, correlation=0.8, **options).channels.values()
    start = min(a.time[0], b.time[0])
    slots = bs.cross_covariance(a, b, slot_width=1e-3, max_lag=0.01)
    (r, s), (i, j) = zip(
        *(np.divmod(x.time - start, slots.settings["record_length"]) for x in (a, b)), strict=True
    )
    lag = np.rint(j / 1e-3) - np.rint(i / 1e-3)[:, None]
    weight = (
        np.outer(a.residence_time, b.residence_time)
        * (r[:, None] == s)
        * (a.time[:, None] != b.time)
    )
    product = np.outer(
        *(x.velocity - np.average(x.velocity, weights=x.residence_time) for x in (a, b))
    )
    each = [lag == k for k in range(-10, 11)]
    assert slots.lag == pytest.approx(np.arange(-10, 11) * 1e-3)
    assert slots.covariance == pytest.approx(
        [np.average(product[k], weights=weight[k]) for k in each]
    )
    assert slots.pairs.tolist() == [np.count_nonzero(weight[k]) for k in each]


def test_a_channel_with_itself_gives_its_spectrum(clean):
    cross, auto = bs.cross_spectrum(clean, clean), bs.slotted_spectrum(clean, window="variable")
    assert cross.csd.real == pytest.approx(auto.psd)
    assert cross.stderr == pytest.approx(auto.stderr)
    assert np.abs(cross.csd.imag).max() < 1e-12
    assert cross.coherence[:20] == pytest.approx(1)


@pytest.mark.parametrize("delay", [4e-4, -0.02])
@pytest.mark.parametrize("coincident", [True, False])
def test_delay_and_coherence_come_back_with_scipys_sign(coincident, delay):
    flow = bs.simulate(
        duration=25,
        bandwidth=8e3,
        correlation=0.8,
        delay=delay,
        coincident=coincident,
        dead_time=2e-5,
    )
    u, _, w = flow.channels.values()
    s = bs.cross_spectrum(u, w)
    inside = (s.frequency > 20) & (s.frequency <= s.trusted_up_to)
    f = s.frequency[inside]
    dense = [flow.true_velocity(np.arange(125_000) / 5e3, name) for name in "UW"]
    at, theirs = signal.csd(*dense, 5e3, nperseg=2500)
    scale = np.sqrt(flow.true_psd(f) * flow.true_psd(f, "W"))
    assert np.mean(theirs[40:400] / flow.true_csd(at[40:400])) == pytest.approx(1, abs=0.06)
    assert s.trusted_up_to > 200
    error, stated = np.abs(s.csd[inside] - flow.true_csd(f)) / scale, s.stderr[inside] / scale
    assert np.sqrt(np.mean(error[stated < 0.08] ** 2)) < 0.08
    assert (error < 4 * stated).all()
    assert (
        np.abs(
            np.angle(np.exp(1j * (s.phase[inside] + 2 * np.pi * f * delay)))
            / s.phase_stderr[inside]
        ).max()
        < 4
    )
    assert np.mean(s.coherence[inside]) == pytest.approx(0.64, abs=0.06)
    assert bs.cross_spectrum(w, u).csd[inside] == pytest.approx(s.csd[inside].conj(), rel=0.05)


@pytest.mark.slow
@pytest.mark.study
def test_errors_match_the_scatter_over_seeds():
    rows = []
    for seed in range(60):
        flow = bs.simulate(
            duration=4, rate=3000, bandwidth=4e3, correlation=0.7, coincident=seed % 2, seed=seed
        )
        s = bs.cross_spectrum(
            flow.channels["U"], flow.channels["W"], slot_width=1e-4, max_lag=0.025
        )
        s = s.log_average(per_decade=3)
        rows.append([[s.csd, s.coherence, s.phase], [s.stderr, s.coherence_stderr, s.phase_stderr]])
    value, stderr = np.transpose(rows, (1, 0, 2, 3))[..., 1:3]
    ratio = np.sqrt(np.mean(stderr.real**2, axis=0)) / value.std(axis=0, ddof=1)
    assert np.abs(np.log(ratio).mean(axis=1)).max() < np.log(1.3)


@pytest.mark.slow
def test_the_likelihood_reaches_further_and_gives_only_the_co_spectrum():
    flow = bs.simulate(duration=15, correlation=-0.6)
    u, _, w = flow.channels.values()
    s = bs.cross_spectrum(u, w, method="likelihood").log_average(per_decade=6)
    f = s.frequency[(s.frequency > 20) & (s.frequency < s.trusted_up_to)]
    scale = np.sqrt(flow.true_psd(f) * flow.true_psd(f, "W"))
    assert s.trusted_up_to > 3 * bs.cross_spectrum(u, w).trusted_up_to
    assert f[-1] > 10 * f[0]
    assert (np.abs(s.csd.real[np.isin(s.frequency, f)] - flow.true_csd(f).real) < 0.2 * scale).all()
    assert np.isnan([s.csd.imag, s.phase, s.coherence]).all()
    with pytest.raises(ValueError, match="needs coincident"):
        bs.cross_spectrum(u[::2], w, method="likelihood")


def test_it_is_saved_loaded_and_plotted(clean, tmp_path):
    s = bs.cross_spectrum(clean, bs.Bursts(clean.time + 1e-3, clean.velocity))
    s.save(tmp_path / "c.csv")
    loaded = bs.CrossSpectrum.load(tmp_path / "c.csv")
    assert np.array_equal(loaded.csd, s.csd)
    assert (loaded.settings, loaded.trusted_from, loaded.trusted_up_to) == (
        s.settings,
        s.trusted_from,
        s.trusted_up_to,
    )
    assert loaded.log_average().phase_stderr == pytest.approx(
        s.log_average().phase_stderr, rel=1e-3
    )
    with pytest.raises(ValueError, match=r"Use CrossSpectrum\.load"):
        bs.Spectrum.load(tmp_path / "c.csv")
    assert np.count_nonzero(s.frequency >= s.trusted_from) >= 5
    assert s.plot(part="phase").get_lines()[0].get_ydata()[:5] == pytest.approx(
        s.phase[s.frequency >= s.trusted_from][:5]
    )
    plt.close("all")


@pytest.mark.parametrize("method", ["slotted", pytest.param("likelihood", marks=pytest.mark.slow)])
def test_measured_co_spectra_integrate_to_the_stress(boundary_layer_files, method):
    for path in boundary_layer_files:
        u, w = bs.despike(bs.read_channels(path)).values()
        s, stress = bs.cross_spectrum(u, w, method=method), bs.reynolds_stress(u, w)
        power = (s.csd.real * np.gradient(s.frequency))[s.frequency < 150]
        assert abs(power.sum() + s.settings["covariance_below"] - stress.value) < stress.stderr


@pytest.mark.parametrize("coincident", [True, False])
@pytest.mark.parametrize("seed", range(2))
def test_a_sonic_record_sampled_at_random_gives_scipys(sonic, coincident, seed):
    dense, sample = sonic
    u, w = sample(seed)["U"], sample(seed if coincident else seed + 10)["W"]
    s = bs.cross_spectrum(u, w)
    f, *truth = (
        x
        for pair in ((0, 2), (0, 0), (2, 2))
        for x in signal.csd(*dense[[*pair]], 20, "boxcar", 36_000)
    )
    bands, judged = s.log_average(per_decade=4), 0
    for centre, csd in zip(bands.frequency, bands.csd, strict=True):
        low = 10 ** (np.floor(4 * np.log10(centre)) / 4)
        if low >= s.trusted_from and low * 10**0.25 <= s.trusted_up_to:
            cross, a, b = (x[(f >= low) & (f < low * 10**0.25)].mean() for x in truth[::2])
            assert abs(csd - cross) < 0.15 * np.sqrt(a * b).real
            judged += 1
    assert judged >= 2


def test_threads_leave_the_filters_of_warnings_alone():
    """They belong to the whole process, so two threads must never change them at once."""
    probe = bs.simulate(duration=0.5, correlation=-0.4).channels
    cross = partial(bs.cross_spectrum, probe["U"], probe["W"], method="likelihood")
    cross()  # imports may set filters
    before = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        for future in [pool.submit(cross) for _ in range(4)]:
            future.result()
    assert warnings.filters == before
