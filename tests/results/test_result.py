import csv
import io
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import integrate

import burstspec as bs
from burstspec._results import forms

NASTY = '=SUM(1,2);=cmd|$\\frac{$ <b>\n"µ",@x.txt'


@pytest.fixture(scope="module")
def spectrum(short_flow):
    b = short_flow.bursts
    named = bs.Bursts(b.time, b.velocity, b.residence_time, source=NASTY)
    return bs.direct_spectrum(named, record_length=0.25, f_max=8000, correction="offset")


def test_band_errors_come_from_the_scatter_of_band_means(short_flow):
    b = short_flow.bursts
    options = {"record_length": 0.25, "f_max": 999, "correction": "none"}
    whole = bs.direct_spectrum(b, **options)
    t, w = b.time - b.time[0], b.residence_time
    x, f = w * (b.velocity - bs.moments(b).mean), whole.frequency[whole.frequency >= 100]
    each = [
        0.5 * np.mean(np.abs(np.exp(-2j * np.pi * np.outer(f, t[k])) @ x[k]) ** 2) / w[k].sum() ** 2
        for k in (t // 0.25 == r for r in range(12))
    ]
    bands = whole.log_average(per_decade=1)
    assert bands.frequency[-1] == pytest.approx(f.mean())
    assert bands.psd[-1] == pytest.approx(np.mean(each))
    assert bands.stderr[-1] == pytest.approx(np.std(each, ddof=1) / np.sqrt(12))


def test_growing_average_runs_from_5_to_100_neighbours(spectrum):
    smooth, psd = spectrum.growing_average(), spectrum.psd
    assert smooth.psd[0] == pytest.approx(psd[0])
    assert smooth.psd[44] == pytest.approx(psd[18:71].mean())  # halfway in log f: 53 of them
    assert smooth.psd[1940] == pytest.approx(psd[1890:1990].mean())


def test_two_sided_halves_once_and_negative_values_stay(spectrum):
    both = spectrum.two_sided().two_sided()
    assert np.array_equal([both.psd, both.stderr], [spectrum.psd / 2, spectrum.stderr / 2])
    assert spectrum.log_average(per_decade=100).psd.min() < 0


def test_undo_averaging(spectrum):
    x = np.pi * spectrum.frequency * 1e-4
    mended = spectrum.undo_averaging(1e-4)
    assert mended.psd == pytest.approx(spectrum.psd * (x / np.sin(x)) ** 2)
    with pytest.raises(ValueError, match="already"):
        mended.undo_averaging(1e-4)
    with pytest.raises(ValueError, match="nothing to restore"):
        spectrum.undo_averaging(1e-3)


def test_csv_loads_back_whole(estimator, short_flow, tmp_path):
    saved = estimator(short_flow.bursts)
    saved.save(tmp_path / "s.csv")
    loaded = bs.Spectrum.load(tmp_path / "s.csv")
    assert np.array_equal([loaded.frequency, loaded.psd], [saved.frequency, saved.psd])
    assert loaded.stderr == pytest.approx(saved.stderr, rel=1e-12, abs=0)
    assert (loaded.settings, loaded.trusted_up_to) == (saved.settings, saved.trusted_up_to)
    assert loaded.log_average().stderr == pytest.approx(saved.log_average().stderr, rel=1e-4, abs=0)
    table = pd.read_csv(tmp_path / "s.csv", comment="#")
    assert loaded.trusted_from == saved.trusted_from
    inside = (saved.frequency >= saved.trusted_from) & (saved.frequency <= saved.trusted_up_to)
    assert table.trusted.tolist() == inside.tolist()


def test_format_version_1_opens():
    s = bs.Spectrum.load(Path(__file__).parents[1] / "saved" / "spectrum_v1.csv")
    assert (s.frequency.tolist(), s.psd.tolist()) == ([10, 20, 30], [0.5, 0.25, -0.125])
    assert s.stderr == pytest.approx([0.1, 0.1, 0.2])
    assert (s.trusted_from, s.trusted_up_to, s.settings["source"]) == (
        10,
        20,
        "simulated, typed in",
    )
    assert s.log_average(per_decade=1).stderr == pytest.approx(np.hypot(0.2, 0.16) / 3)


def test_text_stays_text(spectrum, tmp_path):
    spectrum.save(tmp_path / "s.csv")
    assert bs.Spectrum.load(tmp_path / "s.csv").settings["source"] == NASTY
    for delimiter in ",;\t":
        rows = csv.reader(io.StringIO((tmp_path / "s.csv").read_text()), delimiter=delimiter)
        cells = [cell.lstrip() for row in rows for cell in row]
        assert any("SUM" in cell for cell in cells)
        assert not any(cell.startswith(("=", "@")) for cell in cells)
    ax = spectrum.plot()
    ax.figure.canvas.draw()  # raises if the name is read as mathematics
    assert "SUM(1,2)" in ax.get_title()
    plt.close(ax.figure)


def test_files_are_neither_overwritten_nor_half_read(spectrum, tmp_path):
    spectrum.save(path := tmp_path / "s.csv")
    with pytest.raises(FileExistsError, match="overwrite=True"):
        spectrum.save(path)
    text = path.read_text()
    for damaged, cause in (
        (text[:-3], "damaged"),
        (text[: text.rindex("\n", 0, -1) + 1], "damaged"),
        (text.replace("version 4", "version 5"), "Upgrade"),
        ("a,b\n1,2\n", "not a saved spectrum"),
    ):
        path.write_text(damaged)
        with pytest.raises(ValueError, match=cause):
            bs.Spectrum.load(path)
    with pytest.raises(ValueError, match="writes CSV"):
        spectrum.save(tmp_path / "s.xlsx")
    spectrum.save(path, overwrite=True)
    assert [p.read_text() for p in tmp_path.iterdir()] == [text]


def test_plot_is_solid_only_where_trusted(short_flow):
    s = bs.increment_spectrum(short_flow.bursts)
    ax = s.plot()
    solid, dotted = ax.get_lines()
    assert (solid.get_linestyle(), dotted.get_linestyle()) == ("-", ":")
    assert solid.get_xdata().max() <= s.trusted_up_to < dotted.get_xdata()[1]
    assert ax.get_title() == "simulated"
    plt.close(ax.figure)


def test_the_lower_limit_is_plotted_saved_and_kept_by_averages(tmp_path):
    s = bs.Spectrum(
        np.arange(1, 7), [np.ones(6), np.full(6, 0.1)], 5, {"method": "typed"}, trusted_from=3
    )
    ax = s.plot()
    assert [line.get_xdata().tolist() for line in ax.get_lines()] == [[3, 4, 5], [1, 2, 3], [5, 6]]
    plt.close(ax.figure)
    s.two_sided().save(tmp_path / "s.csv")
    assert pd.read_csv(tmp_path / "s.csv", comment="#").trusted.tolist() == [0, 0, 1, 1, 1, 0]
    assert bs.Spectrum.load(tmp_path / "s.csv").log_average().trusted_from == 3


def test_forms_and_guides():
    def shape(f):
        return (1 + 70.8 * (f * 0.004) ** 2) ** (-5 / 6)

    s = bs.increment_spectrum(bs.simulate(duration=30, spectrum=shape).bursts)
    f, psd, rms, mean = s.frequency[3], s.psd[3], s.settings["rms"], s.settings["mean"]
    for options, point in (
        ({"form": "premultiplied"}, (f, f * psd)),
        ({"form": "compensated"}, (f, f ** (5 / 3) * psd)),
        ({"form": "dimensionless", "length": 0.1}, (f * 0.1 / mean, f * psd / rms**2)),
    ):
        assert s.plot(**options).get_lines()[0].get_xydata()[3] == pytest.approx(point)
    ax = s.plot(form="dimensionless", guides=["-5/3", "von Karman"])
    assert ax.get_lines()[0].get_xdata()[3] == pytest.approx(f * 0.004, rel=0.1)
    slope, curve = (line.get_xydata() for line in ax.get_lines()[-2:])
    assert np.divide(*np.diff(np.log(slope), axis=0)[0]) == pytest.approx(-3 / 2)
    assert curve[:, 1] == pytest.approx(4 * curve[:, 0] * shape(curve[:, 0] / 0.004))
    with pytest.raises(ValueError, match="choose 'density'"):
        s.plot(form="log")
    plt.close("all")


def test_overlaid_spectra_get_labels_that_tell_them_apart(short_flow):
    b = short_flow.bursts
    ax = bs.direct_spectrum(b).plot()
    assert ax.get_legend_handles_labels()[1] == ["direct"]
    bs.direct_spectrum(b, correction="none").plot(ax)
    assert ax.get_legend_handles_labels()[1] == [
        f"direct, correction {c}" for c in ("deconvolution", "none")
    ]
    bs.increment_spectrum(bs.Bursts(b.time, b.velocity, source="other.txt")).plot(ax)
    assert ax.get_legend_handles_labels()[1][2].startswith("increment, other.txt")
    assert ax.get_title() == ""
    plt.close(ax.figure)


@pytest.mark.parametrize("name", forms.REFERENCES)
def test_each_reference_curve_has_unit_variance_and_its_time_scale(name):
    shape = forms.REFERENCES[name][0]
    assert integrate.quad(shape, 0, np.inf, (0.3,))[0] == pytest.approx(1, rel=1e-3)
    assert shape(0.0, 0.3) == 4 * 0.3


def test_the_transverse_curve_follows_from_the_longitudinal_one_by_isotropy():
    f = np.geomspace(0.01, 100, 4000)
    along = forms.von_karman(f, 1.0)
    across = (along - f * np.gradient(along, f)) / 2
    assert forms.von_karman_transverse(f, 0.5) == pytest.approx(across, rel=5e-3)


def test_overlaid_spectra_get_their_own_heights_and_curves(short_flow):
    u, _, w = (bs.increment_spectrum(b) for b in short_flow.channels.values())
    look = {"form": "dimensionless", "speed": 5.0, "guides": ["von Karman"]}
    ax = u.plot(Figure().subplots(), length=0.1, **look)
    assert "$z$ = 0.1 m" in ax.get_xlabel()
    labels = w.plot(ax, length=0.2, **look).get_legend_handles_labels()[1]
    assert "=" not in ax.get_xlabel()
    assert [x.split(", ")[-1] for x in labels] == [
        "$z$ = 0.1 m",
        "von Kármán",
        "$z$ = 0.2 m",
        "transverse",
    ]


def test_the_axis_of_a_co_spectrum_holds_zero(short_flow):
    u = short_flow.bursts
    cross = bs.cross_spectrum(u, u, max_lag=0.01, slot_width=2e-3)
    low, high = cross.plot(Figure().subplots()).get_ylim()
    assert low <= 0 < high


def test_a_spectrum_neither_freezes_nor_shares_the_array_that_it_was_made_from():
    rows = np.ones((2, 3))
    spectrum = bs.Spectrum([1.0, 2.0, 3.0], rows, 3.0, {"method": "own"})
    rows[0] = 5.0
    assert spectrum.psd.tolist() == [1, 1, 1]
