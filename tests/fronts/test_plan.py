import flows
import numpy as np
import pytest

import burstspec as bs


def spots(seed, seconds):
    """A flow that is far from Gaussian, made without the simulator."""
    rng = np.random.default_rng(seed)
    envelope = np.exp(flows.eddies(rng, seconds, 0.4, lambda f: np.exp(-((f / 30) ** 2))))
    return flows.observed(rng, 6 + envelope * flows.eddies(rng, seconds, 0.8), 800).bursts


@pytest.mark.slow
@pytest.mark.parametrize(("name", "wanted"), [("mean", 0.01), ("rms", 0.07)])
@pytest.mark.study
def test_the_planned_duration_gives_the_wanted_error(name, wanted):
    plans = [bs.plan(spots(seed, 15), **{f"{name}_error": wanted}) for seed in range(3)]
    # One long record is cut into pieces, since `eddies` fixes the mean and rms of a whole one.
    long = spots(10, 150)
    for plan in plans:
        starts = np.arange(0, long.duration - plan.duration, plan.duration)
        pieces = [long.between(start, start + plan.duration) for start in starts]
        means = np.array([np.average(b.velocity, weights=b.residence_time) for b in pieces])
        rms = [np.cov(b.velocity, aweights=b.residence_time) ** 0.5 for b in pieces]
        values = means if name == "mean" else np.array(rms)
        assert len(values) > 50  # so that their scatter is known to 10 %
        assert 1 / 1.3 < values.std() / values.mean() / wanted < 1.3


@pytest.mark.slow
def test_the_planned_rate_and_duration_reach_the_frequency():
    pilot = flows.steady(0, rate=500, noise=0.05, seconds=4).bursts
    assert bs.likelihood_spectrum(pilot).trusted_up_to < 2000
    plan = bs.plan(pilot, up_to=2000)
    again = flows.steady(1, plan.rate, noise=0.05, seconds=np.ceil(plan.duration)).bursts
    assert 2000 <= bs.likelihood_spectrum(again).trusted_up_to < 3 * 2000


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flow", "up_to", "obstacle"),
    [({"noise": 0.8, "dead_time": 5e-5}, 15e3, "noise"), ({}, 1e5, "dead time")],
)
def test_says_what_is_out_of_reach(flow, up_to, obstacle):
    with pytest.warns(bs.AccuracyWarning, match="out of reach"):
        plan = bs.plan(bs.simulate(duration=2, **flow).bursts, up_to=up_to)
    assert (plan.duration, plan.obstacle) == (np.inf, obstacle)


def test_defaults_and_refusals(short_flow):
    u, w = (short_flow.channels[name] for name in "UW")
    both = bs.plan(u, mean_error=0.01, rms_error=0.001)
    assert bs.plan(u).duration == both.durations["mean_error"] < both.duration
    assert "no mean flow" in repr(bs.plan(w))
    with pytest.raises(ValueError, match="not a percentage"):
        bs.plan(u, mean_error=2)
