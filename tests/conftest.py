import os
from functools import partial
from pathlib import Path

import matplotlib
import pytest

import burstspec as bs

matplotlib.use("Agg")

ESTIMATORS = {
    "direct": bs.direct_spectrum,
    "offset": partial(bs.direct_spectrum, correction="offset"),
    "quantized": bs.slotted_spectrum,
    "pairs": partial(bs.slotted_spectrum, algorithm="pairs"),
    "local": partial(bs.slotted_spectrum, normalization="local", window="variable"),
    "hold": bs.sample_and_hold_spectrum,
    "increment": bs.increment_spectrum,
    "likelihood": partial(bs.likelihood_spectrum, progress=False),
}


@pytest.fixture(scope="session")
def real_data():
    """The folder of measured records, which cannot be shipped."""
    folder = os.environ.get("BURSTSPEC_REAL_DATA")
    if not folder:
        pytest.skip("BURSTSPEC_REAL_DATA is not set")
    return Path(folder)


@pytest.fixture(scope="session")
def short_flow():
    """Three seconds of the reference case."""
    return bs.simulate(duration=3, seed=1)


@pytest.fixture(params=ESTIMATORS.values(), ids=ESTIMATORS)
def estimator(request):
    """Each estimator in turn, with no option that it could choose itself."""
    return request.param


@pytest.fixture(scope="session")
def clean():
    """Ten seconds of the reference case."""
    return bs.simulate(duration=10).bursts
