import numpy as np
import pytest
from scipy import signal

import burstspec as bs


def by_record(bursts, length, count):
    """Times, weighted fluctuations and weights, from scratch."""
    w, t = bursts.residence_time, bursts.time - bursts.time[0]
    u = bursts.velocity - np.average(bursts.velocity, weights=w)
    return [(t[k], (w * u)[k], w[k]) for k in (t // length == r for r in range(count))]


def power(f, t, x):
    return np.abs(np.exp(-2j * np.pi * np.outer(f, t)) @ x) ** 2


@pytest.mark.parametrize("correction", ["none", "offset"])
@pytest.mark.parametrize("f_max", [1500, 1504, 200_000])
def test_matches_the_plain_sum(short_flow, correction, f_max):
    s = bs.direct_spectrum(
        short_flow.bursts, record_length=0.25, f_max=f_max, correction=correction
    )
    some = np.unique(np.geomspace(1, len(s.frequency), 120).round().astype(int) - 1)
    each = [
        0.5
        * (power(s.frequency[some], t, x) - (correction == "offset") * np.sum(x**2))
        / w.sum() ** 2
        for t, x, w in by_record(short_flow.bursts, 0.25, 12)
    ]
    assert np.abs(s.psd[some] - np.mean(each, axis=0)).max() < 1e-8 * s.psd.max()
    assert s.stderr[some] == pytest.approx(np.std(each, axis=0, ddof=1) / np.sqrt(12), rel=1e-5)


def test_deconvolution_matches_eq_43_by_plain_sums(short_flow):
    s = bs.direct_spectrum(short_flow.bursts, record_length=0.25, f_max=1000)
    f, records = np.arange(251) * 4.0, by_record(short_flow.bursts, 0.25, 12)
    flow, sampling = (
        np.fft.irfft(sum(power(f, r[0], r[k]) - np.sum(r[k] ** 2) for r in records)) for k in (1, 2)
    )
    expected = 2 * 5e-4 * np.fft.rfft(flow / sampling).real[1:]
    assert s.settings["bridged_slots"] == 0
    assert np.abs(s.psd - expected).max() < 1e-7 * expected.max()


@pytest.mark.parametrize("size", [10_240, 10_237])
@pytest.mark.parametrize("origin", [0, -3.7])
def test_even_samples_give_welch(size, origin):
    u = 3 + np.random.default_rng(0).normal(size=size)
    bursts = bs.Bursts(origin + np.arange(size) / 1000, u)
    s = bs.direct_spectrum(bursts, record_length=0.256, f_max=499, correction="none")
    f, welch = signal.welch(u, 1000, "boxcar", 256, noverlap=0)
    assert s.frequency == pytest.approx(f[1:-1])
    assert s.psd == pytest.approx(welch[1:-1], rel=1e-6)
    assert s.settings["bursts_unused"] == size % 256


def test_a_large_remainder_is_announced(short_flow):
    with pytest.warns(UserWarning, match="after the last complete record"):
        s = bs.direct_spectrum(short_flow.bursts, record_length=2, correction="none")
    assert s.stderr == pytest.approx(s.psd)  # one record: Eq. 35


def test_sample_and_hold_matches_scipy(short_flow):
    bursts = short_flow.bursts
    s = bs.sample_and_hold_spectrum(bursts, record_length=0.25, f_max=2000)
    at = bursts.time[0] + np.arange(12_000) / 4000
    held = bursts.velocity[np.searchsorted(bursts.time, at, side="right") - 1]
    welch = signal.welch(held, 4000, nperseg=1000, noverlap=0)[1]
    assert s.psd[1:-1] == pytest.approx(welch[2:-1], rel=1e-6)
