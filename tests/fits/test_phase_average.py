"""Periodic flows, made without burstspec's simulator but for the test of that itself."""

import warnings

import flows
import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.figure import Figure

import burstspec as bs

pytestmark = pytest.mark.filterwarnings("error::burstspec.BurstspecWarning")


def saw(phase):
    return 3 * np.exp(-(((phase - 0.3) / 0.06) ** 2)) + np.sin(2 * np.pi * phase)


def machine(seed, shape=saw, frequency=63.7, wander=0.0, seconds=6, rate=2500, rms=0.3):
    """The bursts, and a function from times to the true turns."""
    rng = np.random.default_rng(seed)
    drift = flows.eddies(rng, seconds, 1.0, lambda f: np.exp(-(f**2)))
    turns = frequency * np.cumsum(1 + wander * drift) / flows.DENSE
    dense = 10 + shape(turns % 1) + flows.eddies(rng, seconds, rms)
    clock = np.arange(len(turns)) / flows.DENSE
    return flows.observed(rng, dense, rate).bursts, lambda t: np.interp(t, clock, turns)


def triggers_of(turns, seconds=6):
    clock = np.linspace(0, seconds - 1e-4, 100_000)
    return np.interp(np.arange(1, int(turns(clock[-1])) + 1), turns(clock), clock)


@pytest.fixture(scope="module")
def wandering():
    return machine(0, wander=0.005)


def assert_right(average, shape=saw, shifts=(0,)):
    """At the best of those shifts of the phase, the errors are as stated."""
    misfits = [
        (average.mean - 10 - shape((average.phase - x) % 1)) / average.mean_stderr for x in shifts
    ]
    assert min(np.sqrt(np.mean(z**2)) for z in misfits) < 1.5
    assert average.turbulent_rms == pytest.approx(0.3, rel=0.06)
    assert np.median(average.rms) == pytest.approx(0.3, rel=0.08)


def test_triggers_and_angles_give_the_true_cycle(wandering):
    bursts, turns = wandering
    assert_right(bs.phase_average(bursts, triggers=triggers_of(turns)))
    for degrees, start in ((360, 0), (720, 0), (720, -360)):
        angle = (degrees * turns(bursts.time) - start) % degrees + start
        average = bs.phase_average(bursts, angle=angle)
        assert_right(average)
        assert f"{degrees}°" in average.settings["phase_from"]
        assert average.frequency == pytest.approx(63.7, rel=1e-3)


def test_a_given_frequency_matches_plain_weighted_bins():
    bursts, _ = machine(1, lambda phase: np.sin(2 * np.pi * phase), rms=2.0)
    average = bs.phase_average(bursts, frequency=63.7, bins=60)
    place, w = np.rint(bursts.time * 63.7 * 60).astype(int) % 60, bursts.residence_time
    plain = np.bincount(place, w * bursts.velocity) / np.bincount(place, w)
    assert average.count.tolist() == np.bincount(place).tolist()
    assert average.mean == pytest.approx(plain, abs=0.01)  # the slope within a bin is taken off
    unweighted = bs.phase_average(bursts, frequency=63.7, weights="none")
    assert unweighted.mean.mean() - average.mean.mean() > 0.3  # the velocity bias, σ²/U


def test_tracking_follows_a_speed_that_wanders(wandering):
    bursts, _ = wandering
    average = bs.phase_average(bursts)
    assert_right(average, shifts=np.arange(0, 1, 1 / 2000))
    assert average.settings["wander"] == pytest.approx(0.005, rel=0.15)
    assert average.periodic_share + average.turbulent_share == pytest.approx(1)
    total = average.periodic_rms**2 + average.turbulent_rms**2
    assert total == pytest.approx(average.settings["rms"] ** 2, rel=0.01)
    assert total == pytest.approx(saw(np.arange(1000) / 1000).var() + 0.3**2, rel=0.02)
    with pytest.warns(bs.TriggerWarning, match="keeps only"):
        bs.phase_average(bursts, frequency=average.frequency)


@pytest.mark.parametrize(("frequency", "wander"), [(5.3, 0), (63.7, 0.002), (7000.0, 0)])
def test_the_fundamental_is_found_under_a_stronger_harmonic_at_any_rate(frequency, wander):
    def shape(phase):
        return 0.3 * np.sin(2 * np.pi * phase) + np.sin(4 * np.pi * phase + 1)

    bursts, _ = machine(2, shape, frequency, wander, rate=1000)
    assert bs.phase_average(bursts).frequency == pytest.approx(frequency, rel=1e-3)


def test_the_phase_is_found_again_after_a_pause(wandering):
    b = wandering[0]
    paused = bs.Bursts(b.time + 100.123 * (b.time > 3.5), b.velocity, b.residence_time)
    assert bs.phase_average(paused).turbulent_rms == pytest.approx(0.3, rel=0.08)


def test_phases_without_bursts_are_marked(wandering):
    bursts, turns = wandering
    seen = bursts[turns(bursts.time) % 1 < 0.6]
    with pytest.warns(bs.AccuracyWarning, match="cover only 60 %"):
        average = bs.phase_average(seen, triggers=triggers_of(turns))
    assert set(average.sparse[(average.phase > 0.62) & (average.phase < 0.98)]) == {True}
    assert set(average.sparse[(average.phase > 0.02) & (average.phase < 0.58)]) == {False}
    assert np.isnan(average.mean[average.sparse]).all()
    assert np.nanmax(np.abs(average.mean - 10 - saw(average.phase)) / average.mean_stderr) < 5


@pytest.mark.parametrize("step", [1, 15, 45])
def test_angles_in_coarse_steps_are_refined_by_the_times(wandering, step):
    bursts, turns = wandering
    angle = np.round(360 * turns(bursts.time) / step) * step % 360
    assert_right(bs.phase_average(bursts, angle=angle))


def test_samples_at_only_a_few_phases_give_the_cycle_at_those():
    t = np.arange(12_000) / 1000
    u = 10 + saw(50 * t % 1) + 0.3 * np.random.default_rng(0).standard_normal(len(t))
    average = bs.phase_average(bs.Bursts(t, u), frequency=50)
    assert average.periodic_rms == pytest.approx(saw(np.arange(20) / 20).std(), rel=0.02)
    assert average.turbulent_rms == pytest.approx(0.3, rel=0.03)
    assert np.nanmax(np.abs(average.mean - 10 - saw(average.phase))) < 0.1


@pytest.mark.parametrize("alternating", [0.15, 2.0])
def test_a_cycle_of_two_turns_is_noticed_and_can_be_given(alternating):
    def shape(phase):
        return alternating * np.sin(2 * np.pi * phase) + 2 * np.cos(4 * np.pi * phase)

    bursts, turns = machine(4, shape, frequency=20.0, wander=0.005)
    crank = 720 * turns(bursts.time) % 360
    with pytest.warns(bs.TriggerWarning, match="--degrees-per-cycle; a four-stroke"):
        bs.phase_average(bursts, angle=crank)
    with pytest.warns(bs.TriggerWarning, match="every second trigger"):
        bs.phase_average(bursts, triggers=triggers_of(lambda t: 2 * turns(t)))
    assert_right(bs.phase_average(bursts, angle=crank, degrees_per_cycle=720), shape)


@pytest.mark.parametrize(
    ("degrees", "start", "stop"), [(720, 400, 700), (720, 200, 450), (720, 20, 80), (360, 40, 300)]
)
def test_angles_from_a_window_show_the_length_of_the_cycle(wandering, degrees, start, stop):
    bursts, turns = wandering
    angle = degrees * (turns(bursts.time) % 1)
    seen = (angle > start) & (angle < stop)
    with pytest.warns(bs.AccuracyWarning, match=f"at {degrees}° a cycle.*--degrees-per-cycle"):
        average = bs.phase_average(bursts[seen], angle=angle[seen])
    assert average.frequency == pytest.approx(63.7, rel=2e-3)
    inside = saw(np.linspace(start, stop, 1000) / degrees)
    assert average.periodic_rms == pytest.approx(inside.std(), abs=0.03)


def test_angles_that_start_again_early_ask_for_the_length_of_the_cycle(wandering):
    bursts, turns = wandering
    angle = 30 * (turns(bursts.time) % 1)
    with pytest.raises(ValueError, match="--degrees-per-cycle"):
        bs.phase_average(bursts, angle=angle)
    assert_right(bs.phase_average(bursts, angle=angle, degrees_per_cycle=30))


@pytest.mark.parametrize("thinner", [0.2, 0.02])
def test_every_phase_counts_for_its_time_however_it_is_seeded(thinner):
    rng = np.random.default_rng(0)
    t = np.sort(rng.uniform(0, 20, 80_000))
    t = t[rng.random(len(t)) < np.where(5 * t % 1 < 0.5, 1, thinner)]
    turbulence = np.where(5 * t % 1 < 0.5, 0.2, 0.6) * rng.standard_normal(len(t))
    u = bs.Bursts(t, 10 + saw(5 * t % 1) + turbulence)
    both = bs.phase_average(bs.Channels({"U": u, "W": u}), frequency=5, spikes="keep")
    average, curve = both["U"], saw(np.arange(1000) / 1000)
    assert average.periodic_rms == pytest.approx(curve.std(), rel=0.03)
    assert average.turbulent_rms**2 == pytest.approx(0.2, rel=0.2)  # 800 bursts give 5 %
    for mean in (average.settings["mean"], average.residual.velocity.mean()):
        assert mean == pytest.approx(10 + curve.mean(), abs=0.05)
    parts = both.periodic_stress["U", "W"].value, both.turbulent_stress["U", "W"].value
    assert parts == pytest.approx((average.periodic_rms**2, average.turbulent_rms**2), rel=0.01)
    assert sum(parts) == pytest.approx(average.settings["rms"] ** 2, rel=0.01)


def test_faulty_triggers(wandering):
    bursts, turns = wandering
    good = triggers_of(turns)
    for bad, cause in (
        (good[::-1], "go backwards"),
        (np.insert(good, 50, good[49] + 1e-4), "doubled"),
        (np.sort(np.append(good, good + 1e-5)), "doubled"),
        (np.repeat(good, 2), "doubled"),
        (good + 1e6, "one clock"),
        (good * 1000, "one clock"),
        (good[:3], "five or more"),
        ([0, 1, np.nan, 3, 4], "finite"),
    ):
        with pytest.raises(ValueError, match=cause):
            bs.phase_average(bursts, triggers=bad)
    with pytest.warns(bs.TriggerWarning, match="missed: 3"):
        assert_right(bs.phase_average(bursts, triggers=np.delete(good, [20, 21, 200])))
    with pytest.warns(bs.TriggerWarning) as caught:
        bs.phase_average(bursts, triggers=good + 1.7)
    assert ["left out" in str(caught[0].message), "keeps only" in str(caught[1].message)] == [
        True
    ] * 2


def test_turbulence_and_random_oscillations_are_no_cycle(clean):
    rng = np.random.default_rng(0)
    shedding = flows.eddies(rng, 10, 1.0, lambda f: bs.theory.line(f, centre=80, width=1.5))
    for bursts in (
        clean,
        flows.observed(rng, 9 + shedding + flows.eddies(rng, 10, 0.2), 2000).bursts,
    ):
        with pytest.raises(ValueError, match="no cycle"):
            bs.phase_average(bursts)
    with pytest.warns(bs.TriggerWarning, match="shows no cycle"):
        bs.phase_average(clean, frequency=50)


def test_no_cycle_is_claimed_in_measured_turbulence_or_shedding(boundary_layer_files):
    records = [bs.read_channels(path) for path in boundary_layer_files]
    records += [flows.KINDS["measured rod wake"][0](seed).bursts for seed in range(2)]
    for record in records:
        with pytest.raises(ValueError, match="no cycle"):
            bs.phase_average(record)


@pytest.mark.slow
@pytest.mark.study
def test_errors_match_the_scatter_and_the_cycle_is_not_counted_in_them():
    rows = []
    for seed in range(40):
        # Not a whole number of cycles in any simple share of the record.
        bursts, _ = machine(seed, lambda phase: 4 * np.sin(2 * np.pi * phase), 7.3, seconds=10)
        m, p = bs.moments(bursts), bs.phase_average(bursts, frequency=7.3)
        rows.append([(m.mean, m.mean_stderr), (m.rms, m.rms_stderr), (p.mean[9], p.mean_stderr[9])])
    value, stderr = np.transpose(rows, (2, 0, 1))
    # 40 seeds give a scatter to 11 %.
    assert np.sqrt(np.mean(stderr**2, axis=0)) == pytest.approx(value.std(axis=0, ddof=1), rel=0.35)
    assert bs.integral_time_scale(bursts) == pytest.approx(2.9e-3, rel=0.3)  # of Eq. 44


def test_the_default_spectrum_has_the_harmonics_and_the_turbulence_between_them():
    bursts, _ = machine(
        3, lambda x: 4 * np.cos(2 * np.pi * x) + np.cos(6 * np.pi * x), 21.3, rms=0.1
    )
    s = bs.likelihood_spectrum(bursts, progress=False)
    assert [peak.frequency for peak in s.peaks] == pytest.approx([21.3, 63.9], rel=1e-4)
    for peak, power in zip(s.peaks, [8, 0.5], strict=True):
        assert abs(peak.power - power) < 3 * peak.power_stderr < 0.03 * power
    assert np.sum(s.psd * np.gradient(s.frequency)) == pytest.approx(8.51, rel=0.01)
    f = np.linspace(0, 2e4, 100_001)
    truth = 0.01 * bs.theory.von_karman(s.frequency) / np.trapezoid(bs.theory.von_karman(f), f)
    between = (s.frequency > 70) & (s.frequency < s.trusted_up_to)
    assert s.trusted_up_to > 1000
    assert np.abs(np.log(s.psd / truth) * s.psd / s.stderr)[between].max() < 4


@pytest.mark.parametrize("coincident", [True, False])
def test_channels_share_one_phase_and_split_their_stress(coincident):
    flow = bs.simulate(
        duration=12, rms=0.5, correlation=-0.6, coincident=coincident, bandwidth=5e3,
        cycle=lambda phase: 2 * np.cos(2 * np.pi * phase), frequency=31.0, wander=0.002,
    )  # fmt: skip
    u, _, w = flow.channels.values()
    swing = np.cos(2 * np.pi * flow.true_phase(w.time) - 1)
    channels = bs.Channels({"W": bs.Bursts(w.time, w.velocity + swing, w.residence_time), "U": u})
    for options in ({}, {"triggers": flow.triggers}):
        both = bs.phase_average(channels, **options)
        periodic, turbulent = both.periodic_stress["W", "U"], both.turbulent_stress["W", "U"]
        assert abs(periodic.value - np.cos(1)) < 4 * periodic.stderr < 0.1
        assert abs(turbulent.value + 0.15) < 4 * turbulent.stderr < 0.05
        assert both.residual.coincident == coincident
    cross = bs.cross_spectrum(*channels.values())
    line = np.sum((cross.csd * np.gradient(cross.frequency))[np.abs(cross.frequency - 31) < 1.5])
    assert line == pytest.approx(np.exp(1j), abs=0.05)


def test_a_cycle_leaves_the_simulated_turbulence_as_it_was():
    plain, cyclic = (bs.simulate(duration=1, **x) for x in ({}, {"cycle": saw, "wander": 0.02}))
    t = np.linspace(0, 1, 500)
    added = cyclic.true_velocity(t) - plain.true_velocity(t)
    assert added == pytest.approx(saw(cyclic.true_phase(t)) - saw(t).mean(), abs=2e-3)
    assert np.abs(np.sin(np.pi * cyclic.true_phase(cyclic.triggers))).max() < 1e-6


def test_it_is_saved_loaded_plotted_and_tabled(wandering, tmp_path):
    bursts, turns = wandering
    gated = bursts[turns(bursts.time) % 1 < 0.8]
    channels = bs.Channels({"a,=b": gated, "$c": gated})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", bs.BurstspecWarning)
        both = bs.phase_average(channels, triggers=triggers_of(turns))
    both.save(tmp_path / "both.csv")
    both["$c"].save(tmp_path / "one.csv")
    several, one = (
        bs.PhaseAverages.load(tmp_path / "both.csv"),
        bs.PhaseAverage.load(tmp_path / "one.csv"),
    )
    assert (repr(several), several.periodic_stress) == (repr(both), both.periodic_stress)
    for loaded in (one, several["$c"]):
        assert loaded.to_data_frame().equals(both["$c"].to_data_frame())
        assert (repr(loaded), loaded.settings) == (repr(both["$c"]), both["$c"].settings)
    assert "a,=b" not in (tmp_path / "both.csv").read_text()
    assert "too few bursts" in one.plot().get_legend_handles_labels()[1]
    assert r"\$c" in several.plot().get_legend_handles_labels()[1]
    plt.close("all")
    with pytest.raises(ValueError, match="holds no bursts"):
        bs.moments(one.residual)
    with pytest.raises(ValueError, match=r"Use PhaseAverage\.load"):
        bs.Spectrum.load(tmp_path / "one.csv")
    with pytest.raises(FileExistsError):
        one.save(tmp_path / "one.csv")


@pytest.mark.parametrize("count", [200, 2001])
def test_a_tone_at_half_the_sample_rate_has_no_slope_to_track(count):
    u = 4 + 2 * (-1.0) ** np.arange(count)
    with pytest.warns(bs.AccuracyWarning, match="rounded"):  # as two values alone must seem
        assert bs.moments(bs.Bursts(np.arange(count), u)).rms == pytest.approx(u.std())


def test_the_plot_of_many_bursts_hides_no_spike():
    rng = np.random.default_rng(0)
    t = np.sort(rng.uniform(0, 10, 50_000))
    u = np.sin(2 * np.pi * 20 * t) + 0.1 * rng.normal(size=len(t))
    u[[1001, 30_002]] = 9.0, -7.0
    with pytest.warns(bs.SpikeWarning):
        average = bs.phase_average(bs.Bursts(t, u), frequency=20.0)
    dots = average.plot(Figure().subplots()).get_lines()[0].get_ydata()
    assert (dots.min(), dots.max(), len(dots) <= 20_000) == (-7.0, 9.0, True)
