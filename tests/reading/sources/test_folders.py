"""Which files a path leads to, and what is said of those that give nothing."""

import os
from pathlib import Path

import pandas as pd
import pytest

from sklearn_cgm import read_cgm
from sklearn_cgm.exceptions import CGMWarning

from ..folders import PLAIN, counts, write

needs_links = pytest.mark.skipif(os.name == "nt", reason="Windows restricts symbolic links")


@pytest.mark.parametrize("name", [".a.csv", "~$a.csv", "Thumbs.db", "desktop.ini"])
def test_a_hidden_file_is_listed_with_no_warning_but_is_read_if_named(tmp_path, name):
    cohort = read_cgm(write(tmp_path, {"b.csv": PLAIN, name: PLAIN}))
    assert cohort.ids.tolist() == ["b"]
    assert list(cohort.skipped) == [str(tmp_path / name)]
    assert len(read_cgm(tmp_path / name)[0]) == 12


def test_a_hidden_folder_is_listed_once_and_not_entered(tmp_path):
    cohort = read_cgm(write(tmp_path, {"~b.csv": PLAIN, ".old/a.csv": PLAIN, ".old/c.csv": PLAIN}))
    assert cohort.ids.tolist() == ["~b"]
    assert list(cohort.skipped) == [str(tmp_path / ".old")]


def test_the_named_folder_may_itself_be_hidden(tmp_path):
    write(tmp_path, {".study/a.csv": PLAIN})
    assert read_cgm(tmp_path / ".study").ids.tolist() == ["a"]


def test_files_come_in_the_lists_order_and_each_once(tmp_path, monkeypatch):
    monkeypatch.chdir(write(tmp_path, {"a.csv": PLAIN, "b.csv": PLAIN, "c.csv": PLAIN}))
    cohort = read_cgm(["c.csv", tmp_path, Path("a.csv")])
    assert cohort.ids.tolist() == ["c", "a", "b"]
    assert cohort.summary()["repeated"].tolist() == [0, 0, 0]


@needs_links
def test_a_link_to_a_folder_is_followed_but_not_in_a_circle(tmp_path):
    write(tmp_path, {"study/a.csv": PLAIN, "elsewhere/b.csv": PLAIN})
    (tmp_path / "study/more").symlink_to(tmp_path / "elsewhere")
    (tmp_path / "elsewhere/back").symlink_to(tmp_path / "study")
    assert counts(read_cgm(tmp_path / "study")) == {"a": 12, "b": 12}


@needs_links
def test_a_link_names_its_subject_and_a_broken_one_is_skipped(tmp_path):
    write(tmp_path, {"store/1f3a.csv": PLAIN, "study/.keep": ""})
    (tmp_path / "study/ann.csv").symlink_to(tmp_path / "store/1f3a.csv")
    (tmp_path / "study/bo.csv").symlink_to(tmp_path / "store/gone.csv")
    with pytest.warns(CGMWarning, match="skipped: 'bo.csv'"):
        cohort = read_cgm(tmp_path / "study")
    assert cohort.ids.tolist() == ["ann"]
    assert cohort.skipped[str(tmp_path / "study/bo.csv")] == "It is not a regular file."


def test_a_missing_path_is_an_error_even_if_errors_are_skipped(tmp_path):
    with pytest.raises(FileNotFoundError, match="There is no file or folder"):
        read_cgm([write(tmp_path, {"a.csv": PLAIN}), tmp_path / "b.csv"], errors="skip")


@pytest.mark.parametrize("source", [pd.DataFrame({"a.csv": [1]}), 7, None])
def test_what_is_no_path_is_refused(source):
    with pytest.raises(TypeError, match="Expected a path or a list of paths"):
        read_cgm(source)


def test_a_named_file_must_hold_readings_unless_errors_are_skipped(tmp_path):
    write(tmp_path, {"a.csv": PLAIN, "b.txt": "notes"})
    paths = [tmp_path / "a.csv", tmp_path / "b.txt"]
    with pytest.raises(ValueError, match=r"Cannot read '.*b\.txt': It is not a table"):
        read_cgm(paths)
    with pytest.warns(CGMWarning, match=r"'b\.txt'\. See \.skipped"):
        assert read_cgm(paths, errors="skip").ids.tolist() == ["a"]


def test_a_folder_with_no_readings_gives_three_reasons_and_hidden_files_last(tmp_path):
    write(tmp_path, dict.fromkeys([".a", "b.txt", "c.txt", "d.txt", "e.txt"], "notes"))
    with pytest.warns(CGMWarning), pytest.raises(ValueError, match="holds no readings") as told:
        read_cgm(tmp_path)
    named = [path.name for path in sorted(tmp_path.iterdir()) if f"'{path}'" in str(told.value)]
    assert named == ["b.txt", "c.txt", "d.txt"]
