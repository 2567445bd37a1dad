"""What holds for all estimators: invariances, awkward records, and refusals."""

import numpy as np
import pandas as pd
import pytest

import burstspec as bs
from burstspec.workbook import band_errors


@pytest.fixture(scope="module")
def columns(short_flow):
    """Values that float32 and epoch seconds both hold exactly."""
    b = short_flow.bursts
    exact = [x.astype(np.float32).astype(float) for x in (b.velocity, b.residence_time)]
    return np.round(b.time * 2**20) / 2**20, *exact


@pytest.mark.slow
def test_the_form_of_the_input_does_not_matter(estimator, columns):
    t, u, w = columns
    base = estimator(bs.Bursts(t, u, w))
    forms = {
        "weights scaled": bs.Bursts(t, u, w * 1e9),
        "float32": bs.Bursts(*(x.astype(np.float32) for x in columns)),
        "strided": bs.Bursts(*np.column_stack(columns).T),
        "pandas": bs.Bursts(*(pd.Series(x, index=np.arange(len(x))[::-1]) for x in columns)),
        "negative times": bs.Bursts(t - 64, u, w),
    }
    for name, bursts in forms.items():
        assert estimator(bursts).psd == pytest.approx(base.psd, rel=1e-5, abs=1e-11), name
    for workers in (1, 3):
        assert np.array_equal(estimator(bs.Bursts(t, u, w), workers=workers).psd, base.psd)


def test_epoch_seconds_change_nothing_that_the_data_resolve(estimator, columns):
    t, u, w = columns
    base, shifted = (estimator(bs.Bursts(t + x, u, w)).log_average() for x in (0, 1.8e9))
    trusted = base.frequency < base.trusted_up_to
    assert trusted.sum() >= 5
    assert shifted.frequency == pytest.approx(base.frequency)
    assert (np.abs(shifted.psd - base.psd) < 0.2 * base.stderr)[trusted].all()


def test_a_constant_signal_has_no_power(estimator, columns):
    t, _, w = columns
    s = estimator(bs.Bursts(t, np.full(len(t), 0.1), w))
    assert s.psd.size == s.stderr.size > 0
    assert not s.psd.any()
    assert not s.stderr.any()


def assert_right(s, flow, high):
    assert np.isfinite([s.psd, s.stderr]).all()
    centre, error = band_errors(s, flow.true_psd, low=30, high=high)
    # Four times the scatter of a continuous record, and a tenth for the estimators' own bias.
    assert (np.abs(error) < 0.1 + 4 / np.sqrt(0.39 * centre * flow.settings["duration"])).all()


@pytest.mark.parametrize("tick", [1e-5, 1e-4, 5e-4])
@pytest.mark.slow
def test_a_coarse_clock_with_equal_times(estimator, tick):
    flow = bs.simulate(duration=10)
    b = flow.bursts
    coarse = bs.Bursts(np.floor(b.time / tick) * tick, b.velocity, b.residence_time)
    assert (np.diff(coarse.time) == 0).any()
    s = estimator(coarse)
    assert_right(s, flow, 200)
    assert s.trusted_up_to <= 0.201 / tick


@pytest.mark.parametrize("algorithm", ["quantized", "pairs"])
def test_slots_finer_than_the_clock(algorithm):
    flow = bs.simulate(duration=10)
    coarse = bs.Bursts(flow.bursts.time.round(4), flow.bursts.velocity, flow.bursts.residence_time)
    assert_right(
        bs.slotted_spectrum(coarse, slot_width=1e-5, max_lag=0.05, algorithm=algorithm), flow, 300
    )
    assert_right(bs.direct_spectrum(coarse, record_length=0.1, f_max=50e3), flow, 300)


def test_a_long_pause(estimator):
    flow = bs.simulate(duration=10)
    b = flow.bursts
    s = estimator(bs.Bursts(b.time + 3600 * (b.time > 4.1), b.velocity, b.residence_time))
    assert s.settings["rate"] == pytest.approx(len(b) / 10, rel=0.01)
    assert_right(s, flow, 200)


def test_two_thousand_bursts_need_no_option(estimator):
    flow = bs.simulate(duration=0.46)
    assert_right(estimator(flow.bursts), flow, 200)


def test_too_few_bursts_and_no_time(estimator):
    with pytest.raises(ValueError, match="Too few bursts"):
        estimator(bs.Bursts([0, 1, 2], [1, 2, 3]))
    with pytest.raises(ValueError, match="same time"):
        estimator(bs.Bursts(np.zeros(1000), np.arange(1000)))


@pytest.mark.parametrize(
    ("estimate", "options", "cause"),
    [
        (bs.direct_spectrum, {"f_max": 1e13}, "too large for memory"),
        (bs.sample_and_hold_spectrum, {"f_max": 1e13}, "too large for memory"),
        (bs.slotted_spectrum, {"slot_width": 1e-14}, "too large for memory"),
        (bs.direct_spectrum, {"f_max": np.nan}, "f_max=nan"),
        (bs.direct_spectrum, {"f_max": 0.1}, "fewer than two"),
        (bs.direct_spectrum, {"record_length": 10}, "longer than the data"),
        (bs.direct_spectrum, {"record_length": 1e-5}, "Too few bursts in a block"),
        (bs.direct_spectrum, {"record_length": np.timedelta64(1, "ms")}, "finite number"),
        (bs.direct_spectrum, {"correction": "deconvolve"}, "choose 'deconvolution'"),
        (bs.direct_spectrum, {"weights": "interarrival"}, "Use slotted_spectrum"),
        (bs.direct_spectrum, {"workers": 0}, "workers=0"),
        (bs.slotted_spectrum, {"max_lag": 10}, "longer than the data"),
        (bs.slotted_spectrum, {"max_lag": 1e-3, "slot_width": 1e-3}, "at least twice"),
        (bs.slotted_spectrum, {"fuzzy": True}, "needs algorithm='pairs'"),
        (bs.increment_spectrum, {"f_min": 0.01}, "under four periods"),
        (bs.likelihood_spectrum, {"f_max": 1e12}, "Lower it"),
        (bs.likelihood_spectrum, {"f_min": 100, "f_max": 50}, "No frequencies"),
    ],
)
def test_bad_options(short_flow, estimate, options, cause):
    with pytest.raises(ValueError, match=cause):
        estimate(short_flow.bursts, **options)
