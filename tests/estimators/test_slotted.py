import numpy as np
import pytest

import burstspec as bs

WIDTH, SLOTS, LENGTH = 1e-3, 21, 0.1


@pytest.fixture(scope="module")
def bursts():
    return bs.simulate(duration=0.5, rate=3000, residence_dead_time=False).bursts


def brute_force(bursts, algorithm, fuzzy, weights, normalization):
    """Eq. 45 and its refinements over an explicit list of pairs."""
    t = bursts.time - bursts.time[0]
    a = b = bursts.residence_time
    if weights == "interarrival":
        gaps = np.minimum(np.diff(t) / np.diff(t).mean(), 5)
        a, b = np.append(1, gaps), np.append(gaps, 1)
    u = bursts.velocity - np.average(bursts.velocity, weights=a)
    i, j = np.triu_indices(len(t), 1)
    i, j = (k[t[i] // LENGTH == t[j] // LENGTH] for k in (i, j))
    position = np.rint(t / WIDTH) if algorithm == "quantized" else t / WIDTH
    distance = np.abs((position[j] - position[i]) - np.arange(SLOTS)[:, None])
    share = np.maximum(1 - distance, 0) if fuzzy else 1.0 * (distance < 0.5)
    w = share * a[i] * b[j]
    product = w @ (u[i] * u[j])
    if normalization == "local":
        scale = np.average(u**2, weights=a) / np.sqrt((w @ u[i] ** 2) * (w @ u[j] ** 2))
        return product * scale, share.sum(axis=1)
    return product / w.sum(axis=1), share.sum(axis=1)


@pytest.mark.filterwarnings("ignore:The data rate is too low")
@pytest.mark.parametrize("normalization", ["global", "local"])
@pytest.mark.parametrize("weights", ["residence", "interarrival"])
@pytest.mark.parametrize(
    ("algorithm", "fuzzy"), [("quantized", False), ("pairs", False), ("pairs", True)]
)
def test_covariance_matches_brute_force(bursts, algorithm, fuzzy, weights, normalization):
    options = {
        "algorithm": algorithm,
        "fuzzy": fuzzy,
        "weights": weights,
        "normalization": normalization,
    }
    slots = bs.slotted_covariance(
        bursts, slot_width=WIDTH, max_lag=0.02, record_length=LENGTH, **options
    )
    covariance, pairs = brute_force(bursts, **options)
    assert not slots.bridged.any()
    assert slots.covariance == pytest.approx(covariance, abs=1e-10)
    assert slots.pairs.tolist() == np.rint(pairs).tolist()


@pytest.mark.parametrize("window", ["boxcar", "bartlett", "hann", "variable"])
def test_spectrum_is_the_windowed_cosine_sum(bursts, window):
    grid = {"slot_width": WIDTH, "max_lag": 0.02}
    slots, s = (
        bs.slotted_covariance(bursts, **grid),
        bs.slotted_spectrum(bursts, window=window, **grid),
    )
    for f, value in zip(s.frequency, s.psd, strict=True):
        x = np.minimum(slots.lag / (min(5 / f, 0.02) if window == "variable" else 0.02), 1)
        taper = {"boxcar": 1, "bartlett": 1 - x}.get(window, (1 + np.cos(np.pi * x)) / 2)
        integrand = slots.covariance * taper * np.cos(2 * np.pi * f * slots.lag)
        assert value == pytest.approx(4 * np.trapezoid(integrand, slots.lag), abs=1e-12)


@pytest.mark.parametrize("algorithm", ["quantized", "pairs"])
def test_slots_in_the_dead_time_are_empty_marked_and_bridged(algorithm):
    flow = bs.simulate(duration=20, dead_time=1e-4, velocity_bias=False, residence_dead_time=False)
    slots = bs.slotted_covariance(flow.bursts, slot_width=2e-5, max_lag=1e-3, algorithm=algorithm)
    assert not slots.pairs[:5].any()
    assert not slots.sampling[:5].any()
    assert slots.bridged[:5].all()
    assert not slots.bridged[12:].any()
    assert slots.sampling[12:].mean() == pytest.approx(1, abs=0.02)
    truth = bs.theory.covariance(slots.lag[:5], flow.true_psd)
    assert slots.covariance[:5] == pytest.approx(truth, rel=0.07)  # 4 errors of the variance


def test_interarrival_weights_warn_at_a_low_rate():
    sparse = bs.simulate(duration=10, rate=200).bursts
    for estimate in (bs.slotted_spectrum, bs.increment_spectrum, bs.likelihood_spectrum):
        with pytest.warns(UserWarning, match="too low for inter-arrival"):
            estimate(sparse, weights="interarrival")
