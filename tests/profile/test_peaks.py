"""Peaks, and the rule of trust on flows drawn at random."""

import flows
import numpy as np
import pytest
import survey
from scipy import signal

import burstspec as bs
from burstspec._core.lag_windows import Window
from burstspec._core.weights import WeightedBursts
from burstspec._profile.outline.periodogram import whole_periodogram
from burstspec._profile.outline.shape import OnGrid, PeakGuess, Shape
from burstspec._profile.profile import profile_of


def wake(seed, centre=60.0, width=4.0, seconds=12, rate=1500):
    """A bell of variance 0.64 and that full width, over turbulence. Also the dense record."""
    rng = np.random.default_rng(seed)
    power = bs.theory.line(
        np.fft.rfftfreq(int(seconds * flows.DENSE), 1 / flows.DENSE),
        centre=centre,
        width=width / 2.355,
    )
    modes = rng.standard_normal((len(power), 2)).view(complex)[:, 0] * np.sqrt(power / seconds) / 2
    dense = 10 + 0.8 * np.fft.irfft(modes, norm="forward") + flows.eddies(rng, seconds, 0.4)
    return flows.observed(rng, dense, rate).bursts, dense


def test_the_models_derivatives_match_differences():
    peaks = PeakGuess(30, 2, 10), PeakGuess(45, 9, 1)
    shape = Shape(0.1, 3, 500, 1000, ((12, 20),), peaks, free_flanks=True)
    rng, grid = np.random.default_rng(0), OnGrid(shape, np.geomspace(1, 400, 300), 0.5)
    at = np.concatenate([np.zeros(shape.linear), *(peak.parameters for peak in peaks)])
    at, step = at + 0.2 * rng.normal(size=len(at)), 1e-6 * rng.normal(size=len(at))
    change = np.log(grid.psd(at + step) / grid.psd(at - step)) / 2
    assert grid.jacobian(at) @ step == pytest.approx(change, abs=1e-11)


def test_the_periodogram_is_the_papers_direct_spectrum_less_its_offset():
    bursts = bs.simulate(duration=1, rate=2000, volume=1e-8).bursts
    weighted = WeightedBursts(bursts, None)
    found = whole_periodogram(weighted, profile_of(bursts))
    t, T = bursts.time - bursts.time[0], bursts.duration
    taper = np.interp(t, np.linspace(0, T, 10_001), signal.windows.tukey(10_001, 0.2))
    u, w = (
        bs.paper.fluctuation(bursts.velocity, bursts.residence_time),
        bursts.residence_time * taper,
    )
    f = found.frequency[:60]
    expected = bs.paper.direct_spectrum(f, t, u, w, T) - bs.paper.offset(u, w, T)
    expected *= 2 * 0.9**2 / 0.875  # one-sided; and the taper's mean, squared, over its mean square
    # They differ by the deconvolution, which takes some of the sampling noise away.
    assert (
        np.sqrt(np.mean((found.psd[:60] * weighted.variance - expected) ** 2))
        < 0.1 * expected.mean()
    )


@pytest.mark.parametrize("name", ["boxcar", "bartlett", "hann"])
def test_a_windows_smoothing_matches_its_transform_in_lag(name):
    tiles, edges, lag = (
        np.array([9.0, 10, 12]),
        np.linspace(2, 30, 15),
        np.linspace(1e-9, 0.4, 4001),
    )
    density = np.array([3.0, 1.0])

    def integrated(limits):
        return np.diff(np.sin(2 * np.pi * np.outer(limits, lag)), axis=0) / (2 * np.pi * lag)

    taper = {"boxcar": 1, "bartlett": 1 - lag / 0.4, "hann": np.cos(np.pi * lag / 0.8) ** 2}[name]
    expected = 4 * np.trapezoid(integrated(edges) * (density @ integrated(tiles)) * taper, lag) / 2
    assert Window(name, 0.4).in_cells(edges, tiles, density) == pytest.approx(expected, abs=1e-4)


@pytest.mark.slow
@pytest.mark.study
def test_a_peaks_errors_match_how_far_its_numbers_are_from_the_truth():
    found = [bs.increment_spectrum(wake(seed)[0]).peaks for seed in range(40)]
    assert np.mean([len(peaks) for peaks in found]) < 1.1
    for name, truth in {"frequency": 60, "width": 4, "power": 0.64}.items():
        value, stderr = np.array(
            [(getattr(p[0], name), getattr(p[0], f"{name}_stderr")) for p in found]
        ).T
        miss = np.sqrt(np.mean((value - truth) ** 2))  # 40 seeds give it to 11 %
        print(f"{name}: {value.mean():.4g} for {truth}, with a stated error of {stderr.mean():.2g}")
        assert np.sqrt(np.mean(stderr**2)) == pytest.approx(miss, rel=0.35), name


def test_peaks_are_saved_plotted_and_kept_by_averaging(tmp_path):
    s = bs.likelihood_spectrum(wake(0)[0], progress=False)
    (peak,) = s.peaks
    s.save(tmp_path / "s.csv")
    assert bs.Spectrum.load(tmp_path / "s.csv").peaks == s.log_average().two_sided().peaks == [peak]
    assert s.plot().texts[0].get_text().startswith(f"{peak.frequency:.4g} Hz")
    assert s.trusted_from < 30 < 1000 < s.trusted_up_to


def test_what_cannot_resolve_a_peak_is_not_trusted_there():
    bursts = wake(0, width=1.0)[0]
    for s in (bs.increment_spectrum(bursts), bs.direct_spectrum(bursts, record_length=0.1)):
        assert s.trusted_from < s.trusted_up_to  # trusting nothing would be too easy
        assert not s.trusted_from < 60 < s.trusted_up_to


@pytest.mark.parametrize("width", [12.0, 2.0])
def test_a_cross_spectrum_resolves_a_peak(width):
    a, dense = wake(1, width=width, seconds=24)
    later = np.interp(a.time - 2e-3, np.arange(len(dense)) / flows.DENSE, dense)
    s = bs.cross_spectrum(a, bs.Bursts(a.time, later, a.residence_time))
    near = np.abs(s.frequency - 60) < width
    truth = 0.64 * bs.theory.line(s.frequency, centre=60, width=width / 2.355)
    truth = (truth + 0.115 * bs.theory.von_karman(s.frequency)) * np.exp(
        -4e-3j * np.pi * s.frequency
    )
    assert s.trusted_from < 50 < 70 < s.trusted_up_to
    assert np.sqrt(np.mean(np.abs((s.csd - truth) / s.stderr)[near] ** 2)) < 2
    assert np.abs(s.csd[near]).max() == pytest.approx(
        np.abs(truth).max(), rel=4 / np.sqrt(24 * width)
    )


def test_an_amplitude_that_comes_and_goes_makes_no_peak():
    assert [bs.increment_spectrum(flows.intermittent(seed).bursts).peaks for seed in range(3)] == [
        []
    ] * 3


def test_a_fit_that_disagrees_with_the_periodogram_is_not_trusted(monkeypatch):
    monkeypatch.setattr("burstspec._profile.outline.fit._MOST_PEAKS", 0)
    monkeypatch.setattr("burstspec._fits.likelihood.estimate._MOST_DETAILS", 0)
    s = bs.likelihood_spectrum(wake(0)[0], progress=False)
    assert not s.trusted_from < 60 < s.trusted_up_to


@pytest.mark.parametrize("seed", range(3))
def test_the_measured_rod_wakes_peak_agrees_with_welch(real_data, seed):
    case = flows.KINDS["measured rod wake"][0](seed)
    f, psd = case.frequency, case.psd
    top = f[np.argmax(psd * (f > 100))]
    flanks = (np.abs(f / top - 1) > 0.12) & (np.abs(f / top - 1) < 0.25)
    near = np.abs(f / top - 1) < 0.12
    excess = (psd - np.polyval(np.polyfit(f[flanks], psd[flanks], 1), f))[near]
    fine = np.linspace(f[near][0], f[near][-1], 2000)
    upper = fine[np.interp(fine, f[near], excess) > excess.max() / 2]
    peak = bs.likelihood_spectrum(case.bursts, progress=False).peaks[0]
    assert (
        abs(peak.frequency - upper.mean()) < 3 * peak.frequency_stderr + 2
    )  # half of Welch's step
    assert abs(peak.width - np.ptp(upper)) < 3 * peak.width_stderr + 2
    assert peak.power == pytest.approx(excess.sum() * f[1], rel=0.25)


@pytest.mark.slow
@pytest.mark.study
def test_a_part_of_the_survey():
    """The rates in docs/estimators.md give these bounds: each is passed by chance under 1 %."""
    results = [survey.scores(seed)[0] for seed in range(5000, 5032)]
    for name, most_wrong, least_decades in [
        ("likelihood", 7, 2.1), ("increment", 3, 0.6), ("slotted", 3, 0.45), ("direct", 3, 0.5),
        ("hold", 4, 0.5),
    ]:  # fmt: skip
        scores = [result[name] for result in results]
        assert sum(x.wrong for x in scores) <= most_wrong, name
        assert np.mean([x.decades for x in scores]) > least_decades, name
        assert np.mean([np.mean(x.errors < 2) for x in scores if x.errors.size]) > 0.87, name
