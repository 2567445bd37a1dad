import numpy as np
import pytest
from scipy import signal

import burstspec as bs
from burstspec import paper


def by_record(bursts, length, count):
    """The paper's t, u and w of each record."""
    t, w = bursts.time - bursts.time[0], bursts.residence_time
    u = paper.fluctuation(bursts.velocity, w)
    return [(t[k], u[k], w[k]) for k in paper.records(t, length, count)]


@pytest.mark.parametrize("correction", ["none", "offset"])
@pytest.mark.parametrize("f_max", [1500, 1504, 200_000])
def test_matches_the_paper(short_flow, correction, f_max):
    options = {"record_length": 0.25, "f_max": f_max, "correction": correction}
    s = bs.direct_spectrum(short_flow.bursts, **options).two_sided()
    some = np.unique(np.geomspace(1, len(s.frequency), 120).round().astype(int) - 1)
    each = [
        paper.direct_spectrum(s.frequency[some], t, u, w, 0.25)
        - (paper.offset(u, w, 0.25) if correction == "offset" else 0)
        for t, u, w in by_record(short_flow.bursts, 0.25, 12)
    ]
    assert np.abs(s.psd[some] - np.mean(each, axis=0)).max() < 1e-8 * s.psd.max()
    assert s.stderr[some] == pytest.approx(np.std(each, axis=0, ddof=1) / np.sqrt(12), rel=1e-5)


@pytest.fixture(scope="module")
def covariances(short_flow):
    """Of the signal and of the sampling function without self-products, and Σw, by record."""
    f, rows = paper.frequencies(0.25, 1000), []
    for t, u, w in by_record(short_flow.bursts, 0.25, 12):
        S_0 = paper.direct_spectrum(f, t, u, w, 0.25) - paper.offset(u, w, 0.25)
        S_g = paper.sampling_spectrum(f, t, w, 0.25) - paper.offset(np.ones_like(u), w, 0.25)
        rows.append([*(paper.covariance_from_spectrum(S, 0.25) for S in (S_0, S_g)), [w.sum()]])
    return [np.array(column) for column in zip(*rows, strict=True)]


def assert_transform_of(covariance, spectrum):
    expected = paper.spectrum_from_covariance(covariance, 5e-4)[1:]
    assert spectrum.settings["bridged_slots"] == 0
    assert np.abs(spectrum.two_sided().psd - expected).max() < 1e-7 * expected.max()


def test_pooled_deconvolution_is_eq_43_on_the_sums_over_records(short_flow, covariances):
    C_0, C_g, weight = covariances
    pooled = [np.sum(C * weight**2, axis=0) for C in (C_0, C_g)]
    s = bs.direct_spectrum(short_flow.bursts, record_length=0.25, f_max=1000)
    assert_transform_of(paper.deconvolve_with_constant(*pooled, 0), s)


@pytest.mark.parametrize(
    ("division", "divide"),
    [("wiener", paper.deconvolve_by_wiener), ("constant", paper.deconvolve_with_constant)],
)
def test_deconvolution_by_record_is_the_papers_with_its_gain_restored(
    short_flow, covariances, division, divide
):
    C_0, C_g = (C / covariances[1].mean(axis=1, keepdims=True) for C in covariances[:2])
    s = bs.direct_spectrum(short_flow.bursts, record_length=0.25, f_max=1000, division=division)
    assert_transform_of(divide(C_0, C_g, 0.1).sum(axis=0) / divide(C_g, C_g, 0.1).sum(axis=0), s)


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
    with pytest.warns(UserWarning, match="after the last complete block"):
        s = bs.direct_spectrum(short_flow.bursts, record_length=2, correction="none")
    assert s.stderr == pytest.approx(s.psd)  # one record: Eq. 35


def test_sample_and_hold_matches_scipy(short_flow):
    bursts = short_flow.bursts
    s = bs.sample_and_hold_spectrum(bursts, record_length=0.25, f_max=2000)
    at = bursts.time[0] + np.arange(12_000) / 4000
    held = bursts.velocity[np.searchsorted(bursts.time, at, side="right") - 1]
    welch = signal.welch(held, 4000, nperseg=1000, noverlap=0)[1]
    assert s.psd[1:-1] == pytest.approx(welch[2:-1], rel=1e-6)
