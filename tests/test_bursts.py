import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import burstspec as bs

T, U, W = np.arange(4.0), np.array([1.0, 2, 3, 4]), np.ones(4)


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        (([0, 1, np.nan, 3], U), "time has 1 non-finite.*index 2"),
        ((T, [1, np.inf, 3, 4]), "velocity has 1 non-finite"),
        ((T, U, [1, 1, np.nan, 1]), "residence_time has 1 non-finite"),
        (([0, 2, 1, 3], U), "backwards at index 2"),
        ((np.array([0, 2, 1, 3], np.uint8), U), "backwards"),
        ((T, U, [1, -1, 1, 1]), "negative at index 1"),
        ((T, U, 0 * W), "zero for every burst"),
        ((T, U[:3]), "unequal lengths"),
        (([0], [1]), "Too few"),
        ((T, U.reshape(2, 2)), "one-dimensional"),
        ((T, U + 0j), "real numbers"),
        ((T, list("1234")), "real numbers"),
        ((T, np.ma.masked_greater(U, 3)), "1 masked"),
        ((T, U.astype("m8[s]")), "real numbers"),
        ((T, pd.Series([1, None, 3, 4], dtype="Float64")), "non-finite|real numbers"),
        ((np.array([0, 1, "NaT", 3], "M8[s]"), U), "non-finite"),
    ],
)
def test_bad_input_names_its_cause(columns, cause):
    with pytest.raises(ValueError, match=cause):
        bs.Bursts(*columns)


def test_time_types_become_seconds():
    ticks = np.array([0, 1500, 2000, 4250], "m8[us]")
    for time in (ticks, np.datetime64("2026-01-01") + ticks, pd.Series(ticks)):
        bursts = bs.Bursts(time, np.ma.array(U), ticks + np.timedelta64(1, "ms"))
        assert bursts.time.tolist() == [0, 0.0015, 0.002, 0.00425]
        assert bursts.residence_time[0] == 0.001


def test_immutable_and_independent_of_the_callers_arrays():
    velocity = U.copy()
    bursts = bs.Bursts(T, velocity)
    velocity[0] = 99
    for copy in (bursts, pickle.loads(pickle.dumps(bursts))):
        assert copy.velocity[0] == 1
        with pytest.raises(ValueError, match="read-only"):
            copy.velocity[0] = 5
        with pytest.raises(AttributeError):
            copy.time = T


@settings(derandomize=True, max_examples=50, deadline=None, database=None)
@given(st.lists(st.tuples(st.floats(-50, 50), st.floats(1e-7, 1e-3)), min_size=2, max_size=40))
def test_moments_match_numpy(rows):
    u, w = np.transpose(rows)
    moments = bs.moments(bs.Bursts(np.arange(len(u)), u, w))
    mean = np.average(u, weights=w)
    assert moments.mean == pytest.approx(mean, abs=1e-10)
    assert moments.variance == pytest.approx(np.average((u - mean) ** 2, weights=w), abs=1e-9)


def test_interarrival_weights_are_capped_at_five_mean_intervals():
    time = np.append(np.arange(10.0), 100)  # the mean interval is 10
    velocity = np.append(np.zeros(10), 1)
    mean = bs.moments(bs.Bursts(time, velocity), weights="interarrival").mean
    assert mean == pytest.approx(50 / (10 + 9 + 50))


def test_every_public_name_resolves():
    assert "Bursts" in bs.__all__
    assert all(hasattr(bs, name) for name in bs.__all__)


def test_the_data_frame_has_the_further_columns():
    bursts = bs.Bursts([0, 1], [4, 5], columns={"SNR": [7, 8], "time_s": [2, 3]})
    assert bursts.to_data_frame().to_dict("list") == {
        "time_s": [0, 1],
        "velocity_m_s": [4, 5],
        "SNR": [7, 8],
        "time_s_": [2, 3],
    }
