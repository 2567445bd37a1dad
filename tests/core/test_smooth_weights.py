import numpy as np
import pytest

import burstspec as bs
from burstspec._core.smooth_weights import SmoothlyWeighted
from burstspec._core.weights import WeightedBursts


def test_a_sample_keeps_the_weights_that_its_bursts_have_in_the_whole(clean):
    whole = SmoothlyWeighted(WeightedBursts(clean, None))
    sample = whole.sample(4000)
    places = np.searchsorted(clean.time, sample.bursts.time)
    assert sample.size == 4000
    assert sample.whole().weight == pytest.approx(whole.whole().weight[places])


def test_the_speed_of_other_channels_follows_a_selection():
    t = np.arange(4.0)
    probe = bs.Channels({"U": bs.Bursts(t, [3, 5, 8, 7]), "W": bs.Bursts(t, [4, 12, 15, 24])})
    assert probe["W"][1:3].columns.speed().tolist() == [13, 17]
    assert list(probe["W"].columns) == []
