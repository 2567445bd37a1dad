from functools import cache

import flows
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


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("make", "options"),
    [
        (flows.rotor, {}),
        (flows.rotor, {"passing": 60, "sharpness": 4000}),  # too brief for neighbours to tell
        (flows.rotor, {"sharpness": 1000, "wander": 0.02}),  # and no steady period either
        (flows.rotor, {"depth": -9}),
        (flows.flapping, {}),
        (flows.flapping, {"share": 0.02, "visit": 5e-4}),
    ],
)
def test_wakes_and_a_second_state_are_flow(make, options):
    bursts = make(3, **options).bursts
    assert len(bs.despike(bursts)) == len(bursts)
    (finding,) = (f for f in bs.diagnose(bursts).findings if f.topic == "Spikes")
    assert ("They are flow" in finding.text, finding.concern) == (True, False)


@pytest.mark.parametrize(("low", "high"), [(30, 60), (0, 5)])
def test_false_bursts_among_wakes_are_removed_alone(low, high):
    case = flows.rotor(3)
    spoilt = flows.with_false_bursts(case, 3, low=low, high=high).bursts
    with pytest.warns(UserWarning, match="removed"):
        mended = bs.despike(spoilt)
    assert np.array_equal(mended.time, spoilt.time[spoilt.velocity == case.bursts.velocity])


@pytest.mark.filterwarnings("ignore::burstspec.SpikeWarning")
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("count", "per_cycle", "depth", "width", "wander"),
    [
        (5000, 0.04, 25, 0.02, 0.0),  # a blade passes 25 times between one burst and the next
        (5000, 0.15, 25, 0.02, 0.002),
        (8000, 0.5, 8, 0.008, 0.0),  # only the wake's tip is an outlier
    ],
)
def test_sparsely_sampled_wakes_are_kept_among_false_bursts(
    seed, count, per_cycle, depth, width, wander
):
    rng = np.random.default_rng(seed)
    t = np.cumsum(rng.exponential(1 / (100 * per_cycle), count))
    turns = 100 * t + np.cumsum(
        wander * np.sqrt(2000 * np.diff(t, prepend=0)) * rng.normal(size=count)
    )
    wake = -depth * np.exp(-0.5 * ((turns % 1 - 0.5) / width) ** 2)
    false = rng.random(count) < 0.01
    u = np.where(false, rng.uniform(-20, 120, count), 50 + wake + rng.normal(size=count))
    kept = np.isin(t, bs.despike(bs.Bursts(t, u)).time)
    assert wake[kept & ~false].var() > 0.9 * wake[~false].var()
    assert u[kept].std() < 1.2 * u[~false].std()


def test_where_the_data_cannot_tell_outliers_are_kept_and_that_is_said():
    rng = np.random.default_rng(0)
    # No two bursts are close enough to agree about anything.
    t = np.cumsum(0.05 + rng.exponential(0.05, 3000))
    bursts = bs.Bursts(t, rng.normal(9, 0.2, 3000) - 4 * (rng.random(3000) < 0.05))
    with pytest.warns(UserWarning, match="cannot tell"):
        assert len(bs.despike(bursts)) == 3000
    with pytest.warns(UserWarning, match="cannot tell"):
        assert bs.likelihood_spectrum(bursts).settings["spikes_excluded"] == 0
    assert "! Spikes: Outliers that may be false" in str(bs.diagnose(bursts))


def test_the_likelihood_keeps_sharp_fronts_that_are_no_outliers():
    bursts = flows.flapping(3, share=0.4, visit=0.03).bursts
    assert bs.likelihood_spectrum(bursts).settings["spikes_excluded"] == 0


@cache
def rms_after_despiking():
    """The rms that is left in each of 100 dirty streams, over the rms of its true bursts."""
    ratios = []
    for seed in range(1000, 1100):
        bursts, false = flows.wind_tunnel(seed)
        ratios.append(bs.despike(bursts).velocity.std() / bursts.velocity[~false].std())
    return np.array(ratios)


@pytest.mark.xfail(
    strict=True,
    raises=AssertionError,
    reason="In a few dirty streams of a hundred, the rms stays over 20 % too high.",
)
@pytest.mark.filterwarnings("ignore::burstspec.SpikeWarning")
@pytest.mark.slow
@pytest.mark.study
def test_a_broad_background_is_removed_from_every_dirty_stream():
    assert rms_after_despiking().max() < 1.2


@pytest.mark.filterwarnings("ignore::burstspec.SpikeWarning")
@pytest.mark.slow
@pytest.mark.study
def test_a_broad_background_is_removed_from_nearly_every_dirty_stream():
    ratios = rms_after_despiking()
    # `make trust` finds 3 % that are over 20 % high. Chance seldom makes that more than 6 in 100.
    assert np.count_nonzero(ratios > 1.2) <= 6
    assert min(ratios) > 0.95


@pytest.mark.parametrize("name", ["15Hz.000001.txt", "45Hz.000003.txt", "50Hz.000001.txt"])
def test_measured_streams_keep_their_own_rms(real_data, name):
    bursts = bs.read(real_data / "no-transit-time" / name)
    lower, middle, upper = np.percentile(bursts.velocity, [25, 50, 75])
    stream = bursts.velocity[np.abs(bursts.velocity - middle) < 5 * (upper - lower) / 1.349]
    with pytest.warns(bs.SpikeWarning, match="removed"):
        assert bs.despike(bursts).velocity.std() == pytest.approx(stream.std(), rel=0.2)


@pytest.mark.parametrize("seed", range(4))
def test_false_values_in_runs_are_never_called_flow(seed):
    bursts, rng = flows.steady(seed, rms=0.3).bursts, np.random.default_rng(seed)
    velocity = bursts.velocity.copy()
    for start in rng.integers(0, len(bursts) - 3, 100):
        velocity[start : start + rng.integers(2, 4)] += rng.choice([-1, 1]) * rng.uniform(3, 4.5)
    findings = bs.diagnose(bs.Bursts(bursts.time, velocity)).findings
    (finding,) = (f for f in findings if f.topic == "Spikes")
    assert (finding.concern, "They are flow" in finding.text) == (True, False)
