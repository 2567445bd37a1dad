"""Every ordinary record gets an answer. `make sweep` tries many more."""

import numpy as np
import pytest
import sweep

import burstspec as bs

# Long records take paths of their own. From 131,072 bursts the periodogram needs two grids, on
# which a clock's step matters. From 200,000 to 1,000,000, one step after another takes a sample in
# place of the whole record.
LONG = [(160_000, clock) for clock in sweep.CLOCKS] + [(550_000, "jittered"), (1_100_000, "coarse")]


@pytest.mark.parametrize(("seed", "clock"), list(enumerate(sweep.CLOCKS)))
def test_a_short_record_gets_the_same_answers_in_any_units(seed, clock):
    record = sweep.draw(seed, 1000 * 2 ** (seed % 4), clock)
    found = sweep.answers(record)
    assert [*sweep.faults(record, found), *sweep.changes_with_the_units(record, found, seed)] == []


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "case"), list(enumerate(LONG, 8)), ids=str)
def test_a_long_record_gets_its_answers(seed, case):
    record = sweep.draw(seed, *case)
    assert list(sweep.faults(record, sweep.answers(record))) == []


@pytest.mark.slow
@pytest.mark.study
def test_the_likelihood_of_a_record_too_long_to_keep_its_blocks():
    """From 5,400,000 bursts it also makes all three of its early fits on parts of the record."""
    record = sweep.draw(0, 5_500_000, "fine")
    bands = bs.likelihood_spectrum(record.u, progress=False).log_average()
    between = (bands.frequency > 1) & (bands.frequency < 30)
    assert bands.trusted_from < 1 < 300 < bands.trusted_up_to
    assert np.abs(bands.psd / record.true_psd(bands.frequency) - 1)[between].max() < 0.1


def test_batches_that_are_cut_anew_for_each_pass_give_the_same_spectrum(monkeypatch, short_flow):
    kept = bs.likelihood_spectrum(short_flow.bursts)
    monkeypatch.setattr("burstspec._fits.likelihood.batch_term._MOST_KEPT", 0)
    assert np.array_equal(bs.likelihood_spectrum(short_flow.bursts).psd, kept.psd)
