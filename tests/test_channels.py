from pathlib import Path

import numpy as np
import pytest

import burstspec as bs

DATA = Path(__file__).parents[1] / "data"


@pytest.fixture(scope="module")
def probe():
    return bs.Channels(bs.simulate(duration=1, correlation=-0.4).channels, position=(0.1, 0, 0.02))


def test_a_skewed_probe_is_turned_back(probe):
    beams = np.array([[0.9, 0.4, 0], [0.8, -0.5, 0.1], [0.3, 0, 1]])
    seen = probe.transform(beams, names="ABC")
    assert seen["B"].velocity == pytest.approx(beams[1] @ [b.velocity for b in probe.values()])
    back = seen.transform(np.linalg.inv(beams))
    assert (list(back), back.coincident, back.position) == (["U", "V", "W"], True, (0.1, 0, 0.02))
    assert back["W"].velocity == pytest.approx(probe["W"].velocity)
    assert back["W"].channel == "W"


def test_coincidence_survives_spikes_and_a_time_range(probe):
    spiky = {
        name: bs.Bursts(b.time, b.velocity + 50 * (np.arange(len(b)) == 100 * k), b.residence_time)
        for k, (name, b) in enumerate(probe.items(), 10)
    }
    with pytest.warns(UserWarning, match="removed 3 of"):
        mended = bs.despike(bs.Channels(spiky)).between(0.2, 0.5)
    inside = np.sum((probe["U"].time >= 0.2) & (probe["U"].time < 0.5))
    assert (mended.coincident, len(mended["V"])) == (True, inside - 3)


def test_refusals_name_the_cause(probe):
    with pytest.raises(KeyError, match=r"no channel 'X'\. Choose 'U', 'V', 'W'"):
        probe["X"]
    assert "X" not in probe
    for matrix, cause in (([[1, 2, 0], [2, 4, 0]], "singular"), (np.eye(2), "shape")):
        with pytest.raises(ValueError, match=cause):
            probe.transform(matrix)
    with pytest.raises(ValueError, match="not coincident"):
        bs.simulate(duration=0.1, coincident=False).channels.transform(np.eye(3))
    with pytest.raises(ValueError, match="choose a range within"):
        probe.between(5, 6)
    early, late = probe["U"].between(stop=0.4), probe["W"].between(0.5)
    for estimate in (bs.reynolds_stress, bs.cross_spectrum, bs.cross_covariance):
        with pytest.raises(ValueError, match="do not overlap"):
            estimate(early, late)


@pytest.mark.parametrize("name", ["simulated_tsi.csv", "simulated_dantec_noncoincident.txt"])
def test_all_channels_are_read_as_each_alone_is(name):
    path = DATA / name
    channels = bs.read_channels(path)
    assert (len(channels), channels.coincident) == (2, False)
    for k, bursts in enumerate(channels.values()):
        assert bursts.to_data_frame().equals(bs.read(path, k).to_data_frame())


def test_every_result_shows_itself_as_a_small_table_and_converts(probe):
    u = bs.Bursts(probe["U"].time, probe["U"].velocity, source="<b>")
    tables = [
        probe,
        bs.moments(u),
        bs.diagnose(u),
        bs.reynolds_stress(u, u),
        bs.stress_tensor(probe),
    ]
    curves = [bs.increment_spectrum(u), bs.cross_spectrum(u, u), bs.wavenumber_spectrum(probe)]
    for result in [u, bs.slotted_covariance(u), *tables, *curves]:
        page = result._repr_html_()
        assert "<b>" not in page
        assert 2 <= page.count("<tr>") <= 20
        assert len(repr(result)) < 3000
        assert len(result.to_data_frame()) >= 1
    assert tables[1].to_data_frame()["value"][0] == bs.moments(u).mean
    assert "Velocity bias" in repr(tables[2])
    dataset = curves[0].to_xarray()
    assert dataset.psd.sel(frequency=curves[0].frequency[5]) == curves[0].psd[5]
    assert (dataset.frequency.units, dataset.method) == ("Hz", "increment")
    assert curves[1].to_xarray().phase.units == "rad"
    assert (u.duration, u.rate) == pytest.approx((np.ptp(u.time), (len(u) - 1) / np.ptp(u.time)))
    assert u.plot().get_lines()[0].get_ydata() == pytest.approx(u.velocity)
