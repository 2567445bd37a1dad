import os
import sys

import pytest

from burstspec._support.atomic import all_or_none, atomic


def write(paths):
    with all_or_none(paths) as scratches:
        for scratch in scratches:
            scratch.write_text("new")


@pytest.mark.parametrize("failing", range(3))
def test_a_rename_that_fails_leaves_the_old_results(tmp_path, monkeypatch, failing):
    paths, rename = [tmp_path / name for name in "abc"], os.replace
    for path in paths[::2]:
        path.write_text("old")

    def unreliable(source, target):
        if target == paths[failing]:
            raise OSError("no room")
        rename(source, target)

    monkeypatch.setattr(os, "replace", unreliable)
    with pytest.raises(OSError, match="no room"):
        write(paths)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old", "c": "old"}


def test_every_file_is_on_the_disk_before_any_is_renamed(tmp_path, monkeypatch):
    steps = []
    for name in ("fsync", "replace"):
        monkeypatch.setattr(os, name, lambda *_, name=name: steps.append(name))
    write([tmp_path / "a", tmp_path / "b"])
    of_the_folder = [] if sys.platform == "win32" else ["fsync"]  # Windows cannot open a folder
    assert steps == ["fsync", "fsync", "replace", "replace", *of_the_folder]


@pytest.mark.skipif(sys.platform == "win32", reason="no such permissions, and links are restricted")
def test_a_link_stays_a_link_and_permissions_stay(tmp_path):
    (target := tmp_path / "kept.csv").write_text("old")
    target.chmod(0o640)
    (link := tmp_path / "result.csv").symlink_to(target)
    with atomic(link) as scratch:
        scratch.write_text("new")
    assert (link.is_symlink(), target.read_text()) == (True, "new")
    assert target.stat().st_mode & 0o777 == 0o640
