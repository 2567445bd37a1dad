"""The simulated files in data/, against NumPy's parser."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from burstspec._read import SUFFIXES, load

pytestmark = pytest.mark.filterwarnings("error")

DATA = Path(__file__).parents[2] / "data"
SAMPLES = sorted(path for path in DATA.iterdir() if path.suffix in SUFFIXES)
assert SAMPLES


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.name)
def test_every_layout_holds_the_same_record(path):
    _, ms, us, u = np.loadtxt(DATA / "simulated_dantec_v7.txt", skiprows=6, delimiter=",").T
    bursts = load(path).bursts
    assert_allclose([bursts.time * 1e3, bursts.velocity], [ms, u], rtol=1e-14)
    if "mse" in path.name:  # that instrument measures none
        assert bursts.residence_time is None
    else:
        assert_allclose(bursts.residence_time * 1e6, us, rtol=1e-14)


@pytest.mark.parametrize("name", ["simulated_dantec_noncoincident.txt", "simulated_tsi.csv"])
def test_the_shorter_channel_loses_its_padding(name):
    table = np.loadtxt(DATA / "simulated_dantec_noncoincident.txt", skiprows=6)
    assert table[-1, 4] == 0
    assert_array_equal(load(DATA / name, 1).bursts.velocity, table[table[:, 4] > 0, 6])


def test_traverse():
    found = [load(path) for path in sorted(DATA.glob("simulated_traverse/*"))]
    assert [each.position for each in found] == [(0.3, 0, 0), (0.3, 0.01, 0), (0.3, 0.02, 0)]
    means = [np.average(each.bursts.velocity, weights=each.bursts.residence_time) for each in found]
    assert_allclose(means, [6, 5, 3.5], atol=0.25)
