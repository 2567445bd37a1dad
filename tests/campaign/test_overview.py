"""Traverses, and their figures."""

from dataclasses import replace
from pathlib import Path

import pytest

import burstspec as bs
from burstspec._campaign import index
from burstspec._campaign.overview import profile_figure
from burstspec._campaign.traverses import find_traverses


@pytest.fixture(scope="module")
def at(tmp_path_factory, export):
    """One simulated file's outcome, under any name and at any position in mm."""
    folder = tmp_path_factory.mktemp("one")
    path = export(folder / "simulated.txt", duration=3.0)
    (one,) = bs.process_files(path, folder, channel="all", method="increment", progress=False)

    def moved(name, *position):
        results = replace(one.results, position=[x / 1e3 for x in position])
        return replace(one, path=Path(name), results=results)

    return moved


LAYOUTS = {
    "two stations": ("{k}.txt", [(x, 0, z) for z in (3, 1, 2) for x in (0, 500)], ["z123"] * 2),
    "a cross": (
        "{k}.txt",
        [(0, 0, 1), (0, 0, 2), (0, 0, 3), (0, 1, 2), (0, 2, 2)],
        ["z123", "y12"],
    ),
    "inclined": ("{k}.txt", [(0, 1, 2), (0, 2, 4), (0, 3, 6)], ["z246"]),
    "a folder a position": ("{k}/run.txt", [(0, 0, 2), (0, 0, 1)], ["z12"]),
    "two days": ("day{odd}/{k}.txt", [(0, 0, z) for z in (1, 2, 3, 4)], ["z13", "z24"]),
    "two series": ("s{odd}.00000{k}.txt", [(0, 0, z) for z in (1, 2, 3, 4)], ["z13", "z24"]),
    "measured twice": ("s{odd}_{k}.txt", [(0, 0, z) for z in (1, 1, 2, 2)], ["z12"] * 2),
    "one has no position": ("{k}.txt", [(), (1, 0, 0), (2, 0, 0)], ["x12", "1"]),
}


@pytest.mark.parametrize("name, positions, expected", LAYOUTS.values(), ids=LAYOUTS)
def test_traverses_stay_apart(at, name, positions, expected):
    found = find_traverses([at(name.format(k=k, odd=k % 2), *p) for k, p in enumerate(positions)])
    assert [t.axis + "".join(f"{x:g}" for x in t.places) for t in found] == expected
    assert all(t.joined == bool(t.axis) for t in found)


def test_profiles_name_their_channel_and_have_error_bars(at):
    outcomes = [at(f"{x}-{z}.txt", x, 0, z) for x in (0, 9) for z in (1, 2, 3)]
    panels = {ax.get_title(): ax for ax in profile_figure(find_traverses(outcomes)).axes}
    assert {"rms of W (m/s)", "Integral length of U (m)", "Stress U'W' (m²/s²)"} <= panels.keys()
    _, (_, _, (bars,)) = panels["Mean of W (m/s)"].containers
    row = outcomes[0].rows[1]
    ends = [row["mean_m_s"] + sign * row["mean_stderr_m_s"] for sign in (-1, 1)]
    assert bars.get_segments()[0][:, 1] == pytest.approx(ends)


@pytest.mark.slow
def test_500_files_get_a_few_figures_and_a_link_each(at):
    outcomes = [at(f"{x}-{z}.txt", x, 0, z) for x in range(20) for z in range(25)]
    page = index.files(outcomes, [])[".html"].decode()
    assert (page.count("<img"), page.count('href="./'), page.count(">Traverse ")) == (3, 500, 20)
