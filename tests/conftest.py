import os
import shutil
from functools import partial
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from playwright.sync_api import sync_playwright
from scipy import signal

import burstspec as bs

matplotlib.use("Agg")

OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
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
def boundary_layer_files(real_data):
    """The measured boundary layer's files, one for each of four heights."""
    paths = sorted(real_data.glob("boundary-layer/*"))
    assert len(paths) == 4
    return paths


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


@pytest.fixture(scope="session")
def sonic(real_data):
    """A measured u, v and w at 20 Hz, and a function from a seed to 10 bursts a second of it."""
    dense = np.load(real_data / "sonic-uvw.npy").astype(float).T
    fine = signal.resample_poly(dense, 8, 1, axis=1, padtype="line")
    speed, clock = np.linalg.norm(fine, axis=0), np.arange(fine.shape[1]) / 160

    def sample(seed):
        rng = np.random.default_rng(seed)
        t = np.interp(np.sort(rng.uniform(0, speed.sum(), 18_000)), np.cumsum(speed), clock)
        residence = 1e-4 * np.sqrt(rng.random(len(t))) / np.interp(t, clock, speed)
        rows = zip("UVW", fine, strict=True)
        return bs.Channels({n: bs.Bursts(t, np.interp(t, clock, x), residence) for n, x in rows})

    return dense, sample


@pytest.fixture
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        stop = pytest.fail if os.environ.get("BURSTSPEC_REQUIRE_BROWSER") else pytest.skip
        stop("no chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=OFFLINE)
