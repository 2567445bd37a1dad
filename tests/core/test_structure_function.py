import numpy as np
import pytest

import burstspec as bs
from burstspec._core.structure_function import structure_function
from burstspec._core.weights import WeightedBursts


def test_structure_function_counts_every_pair_once():
    bursts = bs.simulate(duration=0.4).bursts
    structure = structure_function(WeightedBursts(bursts, None), 0.05, 0.0, 1)
    t, u, w = bursts.time, bursts.velocity, bursts.residence_time / bursts.residence_time.mean()
    i, j = np.triu_indices(len(t), 1)
    lag, weight = t[j] - t[i], w[i] * w[j]
    # The exact pairs end at 23.5 half-intervals; beyond, bins blur the edge of the range.
    for end, tolerance in ((11.75 * np.diff(t).mean(), 1e-3), (0.03, 0.04)):
        ours, theirs = structure.lag < end, lag < end
        assert theirs.sum() > len(t)
        assert structure.weight[:, ours].sum() == pytest.approx(weight[theirs].sum(), rel=tolerance)
        squares = (weight * (u[i] - u[j]) ** 2)[theirs].sum()
        assert structure.squares[:, ours].sum() == pytest.approx(squares, rel=tolerance)
