"""Each fact about a record is measured once, on all of it, and every reader gets the same."""

import gc
import pickle
import warnings
import weakref
from dataclasses import replace

import flows
import numpy as np
import pytest

import burstspec as bs
from burstspec._profile import profile


@pytest.fixture
def searches(monkeypatch):
    calls = []
    for name in ("find_outliers", "find_cycle", "fit_outline", "measure_time_scale"):
        real = getattr(profile, name)
        monkeypatch.setattr(profile, name, lambda *x, f=real: calls.append(f.__name__) or f(*x))
    return calls


def test_the_diagnosis_and_the_estimators_share_one_measurement(searches):
    bursts = bs.simulate(duration=2).bursts
    for reader in (bs.diagnose, bs.despike, bs.slotted_spectrum, bs.likelihood_spectrum):
        reader(bursts)
    assert sorted(searches) == ["find_cycle", "find_outliers", "fit_outline", "measure_time_scale"]


def test_a_copy_starts_without_a_profile(searches):
    """The benchmark's times rest on this, and so does the size of a pickle."""
    bursts = bs.simulate(duration=2).bursts
    size = len(pickle.dumps(bursts))
    bs.increment_spectrum(bursts)
    first = searches.copy()
    bs.increment_spectrum(replace(bursts))
    assert first and searches == first + first
    assert len(pickle.dumps(bursts)) == size


def test_the_profile_shares_the_arrays_of_its_bursts(clean):
    assert np.shares_memory(profile.profile_of(clean).bursts.time, clean.time)


def test_what_is_known_does_not_keep_a_record_alive():
    bursts = bs.simulate(duration=1).bursts[:]
    bs.diagnose(bursts)
    reference = weakref.ref(bursts)
    gc.disable()
    try:
        del bursts
        assert reference() is None
    finally:
        gc.enable()


@pytest.fixture(scope="module")
def long():
    return flows.steady(0, rate=40_000, mean=50, seconds=30).bursts


@pytest.mark.parametrize("topic", ["Velocity steps", "Counted twice", "Dead time"])
def test_a_fault_counts_if_it_begins_late(long, topic):
    t, u, w = (x.copy() for x in (long.time, long.velocity, long.residence_time))
    late = np.flatnonzero(t > 18)
    if topic == "Velocity steps":
        u[late] = 0.5 * np.round(u[late] / 0.5)
    elif topic == "Counted twice":
        t[late[1::20]] = t[late[1::20] - 1] + w[late[1::20] - 1]
    else:  # a clock that has lost digits must not pass for a fault of the processor
        t[late] = np.ceil(t[late] * 1e5) / 1e5
        assert profile.profile_of(bs.Bursts(t, u, w)).tick == pytest.approx(1e-5)
    findings = bs.diagnose(bs.Bursts(t, u, w)).findings
    assert (topic in {f.topic for f in findings if f.concern}) == (topic != "Dead time")


def test_despike_the_diagnosis_and_the_likelihood_agree_on_the_false_bursts(clean):
    velocity = clean.velocity.copy()
    close = np.flatnonzero(np.diff(clean.time) < 2e-5)[5::300]
    assert len(close) >= 3
    velocity[close] += 2  # inside the histogram
    velocity[1000] += 30
    spoilt = bs.Bursts(clean.time, velocity, clean.residence_time)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", bs.SpikeWarning)
        kept, fitted = bs.despike(spoilt), bs.likelihood_spectrum(spoilt, progress=False)
    assert np.array_equal(kept.time, np.delete(clean.time, [1000, *close]))
    assert bs.diagnose(spoilt).spikes == fitted.settings["spikes_excluded"] == len(close) + 1
