"""What is trusted is right, on every kind of record in `flows`."""

import pickle

import flows
import numpy as np
import pytest

import burstspec as bs
from burstspec._assessment import biases
from burstspec.workbook import band_errors

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SEED = 10
SMOOTH = [flows.ESTIMATORS["likelihood"], bs.increment_spectrum]
QUICK = ("flapping layer", "pulsed seeding", "velocities in coarse steps", "stuck particles")


@pytest.mark.parametrize(
    "kind", [pytest.param(k, marks=() if k in QUICK else pytest.mark.slow) for k in flows.KINDS]
)
def test_trusted_bands_are_right_and_reach_far(kind, request):
    if "measured" in kind:
        request.getfixturevalue("real_data")
    make, least = flows.KINDS[kind]
    case = make(SEED)
    spectra = {name: estimate(case.bursts) for name, estimate in flows.ESTIMATORS.items()}
    for name, spectrum in spectra.items():
        error, stderr = case.errors(spectrum)
        # Giving up is no way to pass. The exceptions are what `flows.BEYOND` explains.
        assert error.size or name in flows.BEYOND.get(kind, ()), name
        # Four errors, as the suite judges some six hundred bands.
        assert (np.abs(error) < np.maximum(0.25, 4 * stderr)).all(), name
    assert spectra["likelihood"].trusted_up_to >= least
    # Between a rotor's first two lines there is a band that holds next to nothing.
    lowest = 1000 if "pulsed" in kind else 350 if "rotor" in kind else 46
    assert spectra["likelihood"].trusted_from < lowest


@pytest.mark.parametrize("kind", ["rotor wakes", "rotor wakes and false bursts"])
def test_neither_a_leaky_valley_nor_a_lucky_island_is_trusted(kind):
    case = flows.KINDS[kind][0](0)
    s = bs.slotted_spectrum(case.bursts)
    everywhere = bs.Spectrum(s.frequency, [s.psd, s.stderr], s.frequency[-1], s.settings)
    assert case.errors(everywhere)[0].max() > 1  # there is something to distrust
    assert [error for error in case.errors(s)[0] if abs(error) > 0.25] == []


@pytest.mark.slow
def test_a_tone_above_the_data_rate_is_listed_wherever_trust_ends():
    (peak,) = bs.likelihood_spectrum(flows.tone(SEED).bursts, progress=False).peaks
    assert abs(peak.frequency - 2900) < 4 * peak.frequency_stderr < 0.01
    assert abs(peak.power - 0.5) < 4 * peak.power_stderr < 0.02


@pytest.mark.slow
@pytest.mark.parametrize("component", ["U", "W"])
def test_without_weights_frozen_flow_reads_high_and_is_not_trusted_there(component):
    case = flows.frozen(SEED, component=component)
    plain, thinned = (bs.likelihood_spectrum(case.bursts, weights=w) for w in ("none", None))
    truth = np.interp(4000, case.frequency, case.psd)
    assert np.interp(4000, plain.frequency, plain.psd) > 1.25 * truth
    assert thinned.settings["thinnings"] > 1
    assert abs(case.errors(thinned)[0][-4:].mean()) < 0.1
    assert 300 < plain.trusted_up_to < 2000
    assert np.abs(case.errors(plain)[0]).max() < 0.25


@pytest.mark.slow
def test_without_residence_times_the_other_channels_give_the_speed(tmp_path):
    flow = bs.simulate(duration=20, rms=2.4, frozen=True, transverse=0.8, seed=SEED)
    f = np.arange(0, 3e4, 3.0)
    columns = {f"{name} [m/s]": b.velocity for name, b in flow.channels.items()}
    np.savez(tmp_path / "probe.npz", time_s=flow.bursts.time, **columns)
    alone = bs.Bursts(flow.bursts.time, flow.channels["W"].velocity)
    routes = {
        "alone": alone,
        "one channel": bs.read(tmp_path / "probe.npz", "W"),
        "all channels": pickle.loads(pickle.dumps(bs.read_channels(tmp_path / "probe.npz")["W"])),
    }
    ends = {}
    for route, bursts in routes.items():
        s = bs.likelihood_spectrum(bursts[10:], weights="interarrival")
        error, stderr = flows.Case(bursts, f, flow.true_psd(f, "W")).errors(s)
        assert np.max(np.abs(error) - np.maximum(0.25, 4 * stderr)) < 0, route
        ends[route] = s.trusted_up_to
    assert ends["one channel"] == ends["all channels"] > 3 * ends["alone"]


def test_uneven_seeding_of_a_quiet_stream_is_not_taken_for_velocity_bias():
    rng = np.random.default_rng(SEED)
    puffs = np.exp(flows.eddies(rng, 6, 0.9, lambda f: np.exp(-((f / 60) ** 2))))
    case = flows.observed(rng, 50 + flows.eddies(rng, 6, 1.0), 2000, seeding=puffs)
    s = bs.likelihood_spectrum(case.changed(residence_time=None).bursts)
    assert s.trusted_up_to > 3000
    assert np.abs(case.errors(s)[0]).max() < 0.25


def test_unseen_lags_limit_the_range_from_below(estimator, clean):
    gated = clean[clean.time % 0.1 < 0.02]
    assert estimator(clean).trusted_from < 15
    s = estimator(gated)
    trusted = s.to_data_frame().query("trusted")["frequency_hz"]
    if s.settings["method"] == "likelihood":  # the others need five periods, and may trust nothing
        assert len(trusted)
    # Two periods or more, at a lag that is found to a twelfth of a decade.
    assert list(trusted[trusted < 2 / 0.02 / 1.22]) == []


@pytest.mark.parametrize("frequency", [130.3, 2900.0])
def test_a_tone_is_one_line_with_the_turbulence_intact_beside_it(frequency):
    case = flows.tone(SEED, frequency)
    s = bs.likelihood_spectrum(case.bursts, max_iterations=15)
    ratio = s.frequency / frequency
    assert (s.settings["lines"], s.settings["converged"]) == (1, True)
    assert s.frequency[s.psd.argmax()] == pytest.approx(frequency, rel=0.013)
    power = np.sum((s.psd * np.gradient(s.frequency))[np.abs(ratio - 1) < 0.03])
    assert power == pytest.approx(0.5, rel=0.1)  # scatters by 3 % at 12,000 bursts
    beside = (np.abs(ratio - 1) > 0.1) & (np.abs(ratio - 1) < 0.25)
    truth = np.interp(s.frequency[beside], case.frequency, case.psd)
    assert np.mean(s.psd[beside] / truth) == pytest.approx(1, abs=0.4)


def test_bursts_counted_twice_are_announced_and_do_not_pass_for_flow():
    case = flows.counted_twice(SEED, share=0.2, noise=0.2)
    with pytest.warns(UserWarning, match="counted twice"):
        s = bs.likelihood_spectrum(case.bursts)
    assert s.settings["noise_variance"] == pytest.approx(0.04, rel=0.15)
    assert np.abs(case.errors(s)[0]).max() < 0.3


def test_where_there_is_only_noise_the_fit_stays_in_sight():
    rng = np.random.default_rng(SEED)
    for _ in range(3):
        t = np.cumsum(rng.exponential(5e-4, 2000))
        s = bs.likelihood_spectrum(bs.Bursts(t, rng.normal(size=2000) + np.sin(80 * t)))
        assert s.psd.min() > 1e-7 / s.settings["f_max"]


@pytest.mark.parametrize("estimate", flows.ESTIMATORS.values(), ids=flows.ESTIMATORS)
def test_shares_of_the_variance(estimate):
    def shape(f):
        return bs.theory.von_karman(f) / 1.39 + bs.theory.line(f, centre=0, width=1) / 2

    flow = bs.simulate(duration=16, rate=3000, rms=1, spectrum=shape, noise=0.3, bandwidth=8e3)
    s = estimate(flow.bursts, **({"f_min": 10} if estimate in SMOOTH else {"record_length": 0.1}))
    f, dense = np.fft.rfftfreq(320_000, 5e-5), flow.true_velocity(np.arange(320_000) * 5e-5)
    power = 2 * np.abs(np.fft.rfft(dense - dense.mean()) / len(dense)) ** 2 / (dense.var() + 0.09)
    step = s.frequency[1] - s.frequency[0]
    below = power[f < s.trusted_from - step / 2].sum()
    within = power[f <= s.trusted_up_to].sum() - below
    assert s.settings["share_below"] == pytest.approx(below, abs=0.05)
    assert s.settings["share_within"] == pytest.approx(within, abs=0.05)
    if estimate in SMOOTH:
        assert s.settings["share_noise"] == pytest.approx(0.09 / (dense.var() + 0.09), rel=0.15)


@pytest.mark.slow
def test_the_floor_from_a_dead_time_that_follows_the_velocity_is_foreseen(monkeypatch):
    flow = bs.simulate(
        duration=400.0,
        rate=300.0,
        frozen=True,
        transverse=0.8,
        mean=3.0,
        rms=1.2,
        spectrum=lambda f: bs.theory.von_karman(10 * f),
        bandwidth=3e3,
        volume=2e-3,
    )
    fitted = bs.likelihood_spectrum(flow.bursts)
    centre, errors = band_errors(fitted, flow.true_psd, low=10, high=1001)
    assert errors[-1] > 1  # the floor is there
    assert fitted.trusted_up_to > 300
    assert np.abs(errors[centre / 10 ** (1 / 12) < 0.99 * fitted.trusted_up_to]).max() < 0.2

    foreseen, bias = [], biases.selection_bias
    monkeypatch.setattr(
        biases, "selection_bias", lambda *x: foreseen.append(bias(*x)) or foreseen[0].copy()
    )
    s = bs.increment_spectrum(flow.bursts, f_min=700.0, f_max=1500.0)
    found = np.mean(s.psd - flow.true_psd(s.frequency))
    assert 0.5 < found / foreseen[0].mean() < 1.5  # a bound, as D grows by at most speed squared


def test_trust_ends_where_averaging_over_a_burst_takes_a_share():
    flow = bs.simulate(
        duration=60.0,
        rate=1000.0,
        spectrum=lambda f: 1 / (1 + (f / 300) ** 2),
        bandwidth=5e3,
        velocity_bias=False,
        volume=2e-3,
        processing_time=2.8e-4,  # about the median residence time
    )
    spectrum = bs.likelihood_spectrum(flow.bursts)
    centre, errors = band_errors(spectrum, flow.true_psd, low=100, high=1500)
    assert errors[-1] < -0.2  # the filter is there
    assert spectrum.trusted_up_to > 400
    assert np.abs(errors[centre < spectrum.trusted_up_to]).max() < 0.2
