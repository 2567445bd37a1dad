"""The paper's estimators on 200 s of the reference case. Notebook 13 tests the reach."""

import numpy as np
import pytest

import burstspec as bs
from burstspec.workbook import band_errors


@pytest.mark.parametrize("dead_time", [0, 50e-6])
@pytest.mark.slow
def test_corrected_spectra_follow_the_truth(dead_time):
    flow = bs.simulate(duration=200, dead_time=dead_time, seed=7)
    bursts = flow.bursts
    spectra = [bs.direct_spectrum(bursts), bs.direct_spectrum(bursts, record_length=1, f_max=50e3)]
    for algorithm in ("quantized", "pairs"):
        spectra += [
            bs.slotted_spectrum(bursts, slot_width=width, max_lag=0.1, algorithm=algorithm)
            for width in (None, 1e-5)
        ]
    for s in spectra:
        errors = band_errors(s, flow.true_psd, low=20, high=700)[1]
        assert len(errors) == 9
        assert np.abs(errors).max() < 0.15
    if dead_time:
        dipped = bs.direct_spectrum(bursts, correction="offset")
        assert band_errors(dipped, flow.true_psd, low=500, high=600)[1][0] < -1
        assert dipped.trusted_up_to < 250
