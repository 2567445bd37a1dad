"""Moments and stresses, and their errors."""

import warnings
from functools import cache

import numpy as np
import pytest
from scipy import signal, stats

import burstspec as bs

# All bursts without weights, with residence times, and the lab's own: see the files' README.
MEASURED = {
    "000001": (-0.07155, -0.07335, -0.07143),
    "000009": (-0.05847, -0.06256, -0.05849),
    "000014": (-0.06131, -0.06666, -0.06129),
    "000024": (-0.03582, -0.03885, -0.03588),
}


def shear(seed, density, scales, independent=False):
    """Channels of unit variance and time scale, whose stress is −0.5, under velocity bias."""
    rng = np.random.default_rng(seed)
    fine = 50 if density < 50 else 400
    keep = np.exp(-1 / fine)
    x, y = signal.lfilter(
        [np.sqrt(1 - keep**2)], [1, -keep], rng.normal(size=(2, fine * (scales + 5)))
    )[:, 5 * fine :]
    u, w = 6 + x, -0.5 * x + np.sqrt(0.75) * y

    def particles():
        cell = np.repeat(np.arange(len(u)), rng.poisson(density / fine * u / 6))
        return (
            cell,
            np.sort(cell + rng.random(len(cell))) / fine,
            1e-5 * np.sqrt(rng.random(len(cell))) / u[cell],
        )

    first = particles()
    both = zip((u, w), (first, particles() if independent else first), strict=True)
    return [bs.Bursts(t, v[cell], residence) for v, (cell, t, residence) in both]


def test_moments_match_scipy_and_the_errors_of_independent_samples():
    u = np.random.default_rng(0).normal(size=(40, 5000))
    found = [bs.moments(bs.Bursts(np.arange(5000), x)) for x in u]
    assert found[0].skewness == pytest.approx(stats.skew(u[0]))
    assert found[0].flatness == pytest.approx(stats.kurtosis(u[0], fisher=False))
    for name, variance in {"mean": 1, "rms": 0.5, "skewness": 6, "flatness": 24}.items():
        error = np.sqrt(np.mean([getattr(m, f"{name}_stderr") ** 2 for m in found]))
        assert error == pytest.approx(np.sqrt(variance / 5000), rel=0.12), name


@pytest.mark.slow
@pytest.mark.parametrize(
    ("density", "scales"),
    [(1, 2000)]
    + [pytest.param(*x, marks=pytest.mark.study) for x in [(0.1, 10_000), (10, 400), (100, 150)]],
)
def test_errors_match_the_scatter_over_seeds(density, scales):
    rows = []
    for seed in range(100):
        u, w = shear(seed, density, scales)
        m, names = bs.moments(u), ("mean", "rms", "skewness", "flatness")
        stresses = bs.reynolds_stress(u, w), bs.reynolds_stress(*shear(seed, density, scales, True))
        rows.append(
            [(getattr(m, n), getattr(m, f"{n}_stderr")) for n in names]
            + [(s.value, s.stderr) for s in stresses]
        )
    value, stderr = np.transpose(rows, (2, 0, 1))
    scatter = value.std(axis=0, ddof=1)
    assert np.abs(np.log(np.sqrt(np.mean(stderr**2, axis=0)) / scatter)).max() < np.log(1.3)
    # The mean of 100 seeds is good to a tenth of their scatter, and four times that is allowed.
    assert (np.abs(value.mean(axis=0) - [6, 1, 0, 3, -0.5, -0.5]) < 0.4 * scatter).all()


def test_a_short_record_says_so():
    u, w = shear(0, 20, 8)
    with pytest.warns(UserWarning, match="too short"):
        bs.moments(u)
    with pytest.warns(UserWarning, match="too short"):
        bs.reynolds_stress(u, w)


@pytest.mark.filterwarnings("ignore:The record is too short")
def test_the_correction_gives_back_what_the_mean_took():
    lost, restored = [], []
    for seed in range(200):
        u, w = shear(seed, 10, 40)
        m, mended = (bs.moments(u, correct_for_mean=c) for c in (False, True))
        stresses = [bs.reynolds_stress(u, w, correct_for_mean=c).value for c in (False, True)]
        lost.append([(m.mean - 6) ** 2, (m.mean - 6) * bs.moments(w).mean])
        restored.append([mended.variance - m.variance, stresses[1] - stresses[0]])
    # Stretches of five time scales see three quarters of it, and 200 seeds give it to 15 %.
    assert np.mean(restored, axis=0) == pytest.approx(0.8 * np.mean(lost, axis=0), rel=0.4)


def test_a_matrix_turns_the_statistics_of_either_kind_of_channels():
    matrix = np.array([[1, 0.5], [0.2, -1]])
    together, apart = (
        bs.Channels(dict(zip("AB", shear(0, 10, 2000, k), strict=True))) for k in (False, True)
    )
    direct, turned = (
        bs.stress_tensor(together.transform(matrix)),
        bs.stress_tensor(together, matrix=matrix),
    )
    assert turned.value == pytest.approx(direct.value)
    assert turned.stderr == pytest.approx(direct.stderr)
    found = bs.stress_tensor(apart, matrix=matrix)
    assert (
        np.abs(found.value - matrix @ [[1, -0.5], [-0.5, 1]] @ matrix.T) < 4 * found.stderr
    ).all()
    assert (np.abs(found.mean - matrix @ [6, 0]) < 4 * found.mean_stderr).all()


def test_particles_that_both_channels_saw_do_not_pair_with_themselves():
    u, w = shear(0, 3, 20_000)
    rng = np.random.default_rng(0)
    error = rng.normal(size=len(u))  # the same in both
    a, b = (
        bs.Bursts(x.time + shift, x.velocity + error, x.residence_time)[rng.random(len(x)) < 0.7]
        for x, shift in ((u, 0), (w, 2e-7))
    )
    stress, slots = bs.reynolds_stress(a, b), bs.cross_covariance(a, b, slot_width=0.1, max_lag=1)
    assert abs(stress.value + 0.5) < 4 * stress.stderr < 0.5
    assert abs(slots.covariance[10] + 0.5) < 4 * slots.stderr[10] < 0.5


@pytest.mark.parametrize("number", MEASURED)
def test_measured_stresses(real_data, number):
    channels = bs.read_channels(next(real_data.glob(f"boundary-layer/*{number}.txt")))
    u, w = channels.values()
    keep = (np.abs(stats.zscore([u.velocity, w.velocity], axis=1)) <= 5).all(axis=0)
    cases = [(u, w, "none"), (u, w, None), (u[keep], w[keep], "none")]
    found = [bs.reynolds_stress(a, b, weights=weights).value for a, b, weights in cases]
    assert channels.coincident
    assert found == pytest.approx(MEASURED[number], abs=5e-5)


@pytest.mark.slow
def test_a_slow_meander_draws_a_warning_and_a_steady_record_none():
    def warns(seed, slow_rms):
        rng = np.random.default_rng(seed)
        fast, slow = (
            signal.lfilter([np.sqrt(1 - keep**2)], [1, -keep], rng.normal(size=30_000))[10_000:]
            for keep in (0.7, 0.9995)
        )
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            bs.moments(bs.Bursts(np.sort(rng.uniform(0, 20, 20_000)), fast + slow_rms * slow))
        return any(isinstance(w.message, bs.ShortRecordWarning) for w in caught)

    assert sum(warns(seed, 0.3) for seed in range(30)) >= 27
    assert sum(warns(seed, 0.0) for seed in range(30)) <= 1


@cache
def flatness_coverage(intermittency):
    """The share of records in which two errors cover the true flatness.

    A log-normal amplitude gives the flatness 3 exp(4σ²).
    """
    covered = []
    for seed in range(1000, 1200):
        rng = np.random.default_rng(seed)
        carrier, level = (
            signal.lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=5300))[300:]
            for memory in (0.7, 0.95)
        )
        found = bs.moments(bs.Bursts(np.arange(5000), carrier * np.exp(intermittency * level)))
        truth = 3 * np.exp(4 * intermittency**2)
        covered.append(abs(found.flatness - truth) < 2 * found.flatness_stderr)
    print(f"flatness {truth:.1f}: two errors cover it in {np.mean(covered):.0%}")
    return np.mean(covered)


TOO_SMALL = pytest.mark.xfail(
    strict=True,
    raises=AssertionError,
    reason="A record that lacks the rare events has too low a flatness, and too small an error.",
)


@pytest.mark.filterwarnings("ignore::burstspec.ShortRecordWarning")
@pytest.mark.parametrize(
    "intermittency", [0.0, pytest.param(0.35, marks=TOO_SMALL), pytest.param(0.7, marks=TOO_SMALL)]
)
def test_two_errors_of_the_flatness_cover_light_and_heavy_tails(intermittency):
    assert flatness_coverage(intermittency) > 0.9


@pytest.mark.filterwarnings("ignore::burstspec.ShortRecordWarning")
@pytest.mark.parametrize(("intermittency", "least"), [(0.35, 0.73), (0.7, 0.45)])
def test_the_known_shortfall_under_heavy_tails_gets_no_worse(intermittency, least):
    """The bounds are the rates on seeds 0 to 199, less three binomial errors."""
    assert flatness_coverage(intermittency) > least
