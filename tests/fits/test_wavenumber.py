import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import signal

import burstspec as bs

AIR = 1.5e-5


def frozen(intensity, seed=0, duration=40, mean=5, **options):
    return bs.simulate(
        duration=duration,
        mean=mean,
        rms=5 * intensity,
        frozen=True,
        transverse=0.8,
        seed=seed,
        **options,
    )


def swept(intensity, seed=0, duration=20):
    """Small eddies in three dimensions, which slow and large ones carry along a curved path."""
    large = {"rms": 5 * intensity, "spectrum": lambda f: np.exp(-((f / 2) ** 2)), "bandwidth": 64}
    return bs.simulate(duration=duration, small_eddies=0.3, noise=0.005, seed=seed, **large)


def errors(s, flow):
    """In the sixth-decade bands that are trusted, and whose stated error is under 6 %.

    The other trusted ones must be within four of their errors.
    """
    bands = s.log_average(per_decade=6)
    k, name = s.wavenumber, s.settings["channel"]
    starts = np.unique(np.floor(6 * np.log10(k)), return_index=True)[1]
    truth = np.divide(*np.add.reduceat([k * flow.true_wavenumber_psd(k, name), k], starts, axis=1))
    trusted = (bands.wavenumber >= s.trusted_from) & (bands.wavenumber <= s.trusted_up_to)
    assert (np.abs(bands.psd - truth) < np.maximum(4 * bands.stderr, 0.15 * truth))[trusted].all()
    precise = bands.wavenumber[trusted & (bands.stderr < 0.06 * bands.psd)]
    assert precise[-1] > 10 * precise[0]
    k = s.wavenumber[(s.wavenumber >= precise[0]) & (s.wavenumber <= precise[-1])]
    rows = [s.psd[np.isin(s.wavenumber, k)], flow.true_wavenumber_psd(k, s.settings["channel"])]
    starts = np.unique(np.floor(6 * np.log10(k / 2 / np.pi)), return_index=True)[1]
    return np.divide(*np.add.reduceat(rows * k, starts, axis=1)) - 1


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("intensity", "name"), [(0.1, "U"), (0.5, "U"), (0.4, "W")])
def test_three_components_give_the_spectrum(intensity, name):
    flow = frozen(intensity, duration=20)
    assert np.abs(errors(bs.wavenumber_spectrum(flow.channels, name), flow)).max() < 0.15


def test_the_small_eddies_have_the_gradients_that_isotropy_demands():
    flow, step = swept(0.0, duration=20), 2e-6
    t = np.linspace(0, 19, 20_000)
    slopes = [
        (flow.true_velocity(t + step, n) - flow.true_velocity(t, n)) / (5 * step) for n in "UVW"
    ]
    found = AIR * np.var(slopes, axis=1) * [15, 7.5, 7.5]
    # About 600 waves share each gradient, which leaves it a scatter of 5 %.
    assert found == pytest.approx([flow.true_dissipation(AIR)] * 3, rel=0.15)
    assert flow.true_velocity(t, "W").std() == pytest.approx(0.3, rel=0.1)


@pytest.mark.slow
@pytest.mark.filterwarnings("error::burstspec.AccuracyWarning")
@pytest.mark.parametrize(
    ("intensity", "name", "excess"),
    [(0.1, "U", (1, 1.2)), (0.6, "U", (1.2, np.inf)), (0.4, "W", (1.2, np.inf))],
)
def test_three_components_give_the_dissipation_at_any_intensity(intensity, name, excess):
    flow = swept(intensity)
    s = bs.wavenumber_spectrum(flow.channels, name)
    found = bs.dissipation(s, viscosity=AIR)
    assert found.value == pytest.approx(flow.true_dissipation(AIR), rel=0.07)
    assert (found.kind, found.lower_bound < found.value) == ("integral", True)
    assert "from three components" in found.formula
    textbook = bs.dissipation(s, viscosity=AIR, component="longitudinal")
    assert "longitudinal: ε = 15 " in textbook.formula
    # The textbook's formula takes the path to run along the mean flow, so its excess grows with
    # the intensity.
    assert excess[0] < textbook.value / found.value < excess[1]
    assert found.kolmogorov_scale**4 * found.value == pytest.approx(AIR**3)
    assert found.reynolds_number == pytest.approx(
        s.settings["rms"] ** 2 * np.sqrt(15 / AIR / found.value)
    )


@pytest.mark.slow
def test_fewer_components_and_taylor():
    flow = swept(0.3)
    u, _, w = flow.channels.values()
    sources = {
        "one component and the residence times": u,
        "two components and the residence times": bs.Channels({"U": u, "W": w}),
        "one component, assuming": bs.Bursts(u.time, u.velocity),
    }
    for origin, source in sources.items():
        s = bs.wavenumber_spectrum(source)
        assert s.settings["speed_from"].startswith(origin)
        assert bs.dissipation(s, viscosity=AIR).value == pytest.approx(
            flow.true_dissipation(AIR), rel=0.15
        )
    taylor = bs.wavenumber_spectrum(u, mapping="taylor")
    in_time, speed = bs.likelihood_spectrum(u), bs.moments(u).mean
    f, psd = (
        x[(in_time.frequency > 100) & (in_time.frequency < 1000)]
        for x in (in_time.frequency, in_time.psd)
    )
    assert len(f) >= 5
    assert np.interp(2 * np.pi * f / speed, taylor.wavenumber, taylor.psd) == pytest.approx(
        psd * speed / 2 / np.pi, rel=0.1
    )
    assert bs.dissipation(taylor, viscosity=AIR).value > 1.2 * flow.true_dissipation(AIR)


def test_limits_are_warned_of_and_what_cannot_work_is_refused():
    strong = frozen(0.5, duration=2).channels
    with pytest.warns(UserWarning, match="known only roughly"):
        bs.wavenumber_spectrum(strong["U"], method="increment")
    with pytest.warns(UserWarning, match="too sparse"):
        bs.wavenumber_spectrum(
            frozen(0.5, duration=20, rate=100, bandwidth=3e3).channels, method="increment"
        )
    across = frozen(0.15, duration=2).channels["W"]
    with pytest.raises(ValueError, match="others may carry the flow"):
        bs.wavenumber_spectrum(across)
    with pytest.raises(ValueError, match="needs a mean flow"):
        bs.wavenumber_spectrum(across, mapping="taylor")
    with pytest.raises(ValueError, match="no channel 'X'"):
        bs.wavenumber_spectrum(strong, "X")
    with pytest.raises(ValueError, match="viscosity=-1"):
        bs.dissipation(bs.wavenumber_spectrum(strong, method="increment"), viscosity=-1)


@pytest.mark.slow
@pytest.mark.parametrize("mean", [-5, 0])
def test_reverse_flow_a_zero_mean_and_a_pause(mean):
    flow = frozen(0.3, duration=20, mean=mean, bandwidth=12e3)
    paused = {
        n: bs.Bursts(b.time + 600 * (b.time > 8), b.velocity, b.residence_time)
        for n, b in flow.channels.items()
    }
    s = bs.wavenumber_spectrum(bs.Channels(paused))
    assert s.trusted_up_to > 4000
    assert np.abs(errors(s, flow)).max() < 0.15
    assert s.settings["alignment"] == pytest.approx(0.4 if mean == 0 else 0.88, abs=0.05)


@pytest.mark.parametrize(("slope", "kind"), [(-5 / 3, "inertial range"), (-1, "lower bound")])
def test_a_part_is_not_passed_off_as_the_whole(slope, kind):
    k = 10 ** (np.arange(72) / 24)
    psd = 0.49 * 2000 ** (2 / 3) * k**slope
    settings = {"method": "typed", "alignment": 1.0, "rms": 1.0}
    s = bs.WavenumberSpectrum(k, [psd, 0.02 * psd], 100, settings)
    with pytest.warns(UserWarning, match="only a lower bound"):
        found = bs.dissipation(s, viscosity=AIR)
    assert found.kind == kind
    assert found.lower_bound == pytest.approx(
        15 * AIR * psd[0] * 105 ** (3 + slope) / (3 + slope), rel=0.02
    )
    assert [found.value, found.stderr] == pytest.approx(
        [2000, 60] if slope < -1 else [np.nan] * 2, nan_ok=True
    )
    assert "whole spectrum" not in repr(found)


@pytest.mark.slow
def test_it_is_saved_loaded_and_plotted(tmp_path):
    s = bs.wavenumber_spectrum(frozen(0.25, duration=15, bandwidth=12e3).channels)
    s.save(tmp_path / "k.csv")
    found, again = (
        bs.dissipation(x, viscosity=AIR)
        for x in (s, bs.WavenumberSpectrum.load(tmp_path / "k.csv"))
    )
    assert [again.value, again.stderr] == pytest.approx([found.value, found.stderr], rel=1e-4)
    k, psd = (x[s.wavenumber >= s.trusted_from][0] for x in (s.wavenumber, s.psd))
    scaled = {
        "kolmogorov": psd / (found.value * AIR**5) ** 0.25,
        "compensated": psd * k ** (5 / 3) / found.value ** (2 / 3),
    }
    for form, value in scaled.items():
        point = s.plot(form=form, dissipation=found).get_lines()[0].get_xydata()[0]
        assert point == pytest.approx([k * found.kolmogorov_scale, value])
    with pytest.raises(ValueError, match="needs a dissipation rate"):
        s.plot(form="kolmogorov")
    plt.close("all")


@pytest.mark.filterwarnings("ignore:.*spike")
@pytest.mark.parametrize("seed", range(2))
def test_a_sonic_record_sampled_at_random_gives_its_own_spectrum(sonic, seed):
    dense, sample = sonic
    fine = signal.resample_poly(dense, 8, 1, axis=1, padtype="line")
    path = np.cumsum(np.linalg.norm(fine, axis=0)) / 160
    k, truth = signal.welch(
        np.interp(np.arange(0, path[-1], 0.01), path, fine[0]), 200 * np.pi, nperseg=2**16
    )
    s = bs.wavenumber_spectrum(sample(seed))
    edges = 10 ** (np.arange(-8, 12) / 4)
    edges = edges[(edges >= s.trusted_from) & (edges <= s.trusted_up_to)]
    ours, theirs = (
        np.diff(np.interp(edges, x + np.gradient(x) / 2, np.cumsum(y * np.gradient(x))))
        for x, y in ((s.wavenumber, s.psd), (k, truth))
    )
    assert len(edges) >= 7
    assert ours == pytest.approx(theirs, rel=0.2)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*spike")
def test_the_boundary_layer_supports_a_bound_on_which_both_components_agree(real_data):
    channels = bs.read_channels(next(real_data.glob("boundary-layer/*14.txt")))
    with pytest.warns(UserWarning, match="only a lower bound"):
        u, w = (bs.dissipation(bs.wavenumber_spectrum(channels, n), viscosity=AIR) for n in "UW")
    assert (u.kind, w.kind, u.lower_bound < u.value) == ("inertial range", "inertial range", True)
    assert w.lower_bound == pytest.approx(u.lower_bound, rel=0.4)


@pytest.mark.slow
@pytest.mark.study
def test_the_dissipations_error_matches_the_scatter_over_seeds():
    found = []
    for seed in range(40):
        s = bs.wavenumber_spectrum(frozen(0.3, seed, 15, bandwidth=10e3).bursts, workers=1)
        found.append(bs.dissipation(s, viscosity=AIR))
    assert {x.kind for x in found} == {"integral"}
    stated = np.sqrt(np.mean([x.stderr**2 for x in found]))
    ratio = stated / np.std([x.value for x in found], ddof=1)
    print(f"the stated error is {ratio:.2f} times the scatter")
    assert abs(np.log(ratio)) < np.log(1.3)
