import os
from pathlib import Path

import matplotlib
import pytest

matplotlib.use("Agg")


@pytest.fixture(scope="session")
def real_data():
    """The folder of measured records, which cannot be shipped."""
    folder = os.environ.get("BURSTSPEC_REAL_DATA")
    if not folder:
        pytest.skip("BURSTSPEC_REAL_DATA is not set")
    return Path(folder)
