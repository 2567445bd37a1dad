import numpy as np
import pytest

import burstspec as bs
from burstspec import paper
from burstspec.workbook import band_errors

WIDTH, SLOTS, LENGTH = 1e-3, 21, 0.1


@pytest.fixture(scope="module")
def bursts():
    return bs.simulate(duration=0.5, rate=3000, residence_dead_time=False).bursts


@pytest.mark.parametrize(
    ("algorithm", "sums"), [("pairs", paper.slot_sums), ("quantized", paper.slotted_series_sums)]
)
def test_covariance_matches_the_paper(bursts, algorithm, sums):
    t, w = bursts.time - bursts.time[0], bursts.residence_time
    u = paper.fluctuation(bursts.velocity, w)
    products, weights = (
        sum(
            sums(t[k], x[k], WIDTH, SLOTS, self_products=False) for k in paper.records(t, LENGTH, 5)
        )
        for x in (u * w, w)
    )
    slots = bs.slotted_covariance(
        bursts, slot_width=WIDTH, max_lag=0.02, record_length=LENGTH, algorithm=algorithm
    )
    assert slots.covariance == pytest.approx(products / weights, abs=1e-10)


def brute_force(bursts, algorithm, fuzzy, weights, normalization):
    """The refinements, which the paper does not have, over an explicit list of pairs."""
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
def test_refinements_and_pair_counts_match_brute_force(
    bursts, algorithm, fuzzy, weights, normalization
):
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
    assert len(s.frequency) >= 5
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


def test_a_slot_of_few_pairs_claims_no_precision():
    bursts = bs.simulate(duration=2, rate=300).bursts
    slots = bs.slotted_covariance(bursts, slot_width=2e-5, max_lag=0.02)
    few = (slots.pairs < 5) & ~slots.bridged
    assert few.sum() > 100
    assert slots.stderr[few].min() > bs.moments(bursts).variance / 2.01


def test_without_bridging_empty_slots_are_zero_and_the_dip_is_not_trusted():
    flow = bs.simulate(duration=20, dead_time=1e-4, residence_dead_time=False)
    grid = {"slot_width": 2e-5, "max_lag": 0.03, "bridge": False}
    slots = bs.slotted_covariance(flow.bursts, **grid)
    assert not slots.bridged.any()
    assert slots.covariance[:5].tolist() == [0] * 5
    s = bs.slotted_spectrum(flow.bursts, **grid)
    lost = (flow.true_psd(s.frequency) - s.psd)[(s.frequency > 200) & (s.frequency < 800)].mean()
    assert lost == pytest.approx(4 * flow.variance * 9e-5, rel=0.15)  # Eq. 8
    assert s.trusted_up_to < 150
    s = bs.direct_spectrum(flow.bursts, f_max=2500, bridge=False)
    assert (
        s.settings["bridged_slots"]
        == 0
        < bs.direct_spectrum(flow.bursts, f_max=2500).settings["bridged_slots"]
    )


@pytest.mark.slow
def test_a_dead_time_that_follows_the_velocity_ends_the_trust():
    jet = {
        "duration": 400,
        "mean": 3.1,
        "rms": 1.49,
        "volume": (75e-6, 75e-6, 7e-4),
        "bandwidth": 5e3,
    }
    limits, tails = [], []
    for follows in (True, False):  # the same particles, so that the sampling noise cancels
        flow = bs.simulate(**jet, residence_dead_time=follows)
        s = bs.slotted_spectrum(flow.bursts, slot_width=1e-5, max_lag=0.03)
        centre, error = band_errors(s, flow.true_psd, low=46, high=1000)
        assert np.abs(error[centre < s.trusted_up_to]).max() < 0.15
        limits.append(s.trusted_up_to)
        tails.append(error[-1])
    assert tails[0] < tails[1] - 0.08
    assert limits[0] < 825 < limits[1]
