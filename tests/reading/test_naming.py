"""What each subject is called, and which files are one person."""

import gzip

import pytest

from sklearn_cgm import read_cgm
from sklearn_cgm.exceptions import CGMWarning

from ..exports import READINGS, glooko, lines, xlsx, zipped
from .folders import HEADER, PLAIN, counts, later, with_ids, write

NEXT_HOUR = lines([HEADER, *later(1)])
GLOOKO_PARTS = {"cgm_data_1.csv": glooko(READINGS[:7]), "cgm_data_2.csv": glooko(READINGS[7:])}


@pytest.mark.parametrize(
    ("files", "ids"),
    [
        (["a.csv", "b"], ["a", "b"]),
        (["a.parquet", "b.baseline"], ["a", "b.baseline"]),
        (["visit.2", "week.2b.csv", "x.v2"], ["visit.2", "week.2b", "x"]),
        (["a.csv", "a.txt", "b.txt"], ["a.csv", "a.txt", "b"]),
        (["p/x.csv", "q/x.csv", "q/y.csv"], ["p/x", "q/x", "y"]),
        (["p/v1/x.csv", "q/v1/x.csv", "q/v2/x.csv"], ["p/v1/x", "q/v1/x", "v2/x"]),
        (["Zoe\u0308.csv"], ["Zoë"]),
    ],
)
def test_a_subject_gets_the_shortest_name_that_tells_its_file_apart(tmp_path, files, ids):
    assert read_cgm(write(tmp_path, dict.fromkeys(files, PLAIN))).ids.tolist() == ids


def test_a_gzipped_file_loses_both_extensions(tmp_path):
    files = dict.fromkeys(["a.csv.gz", "b.v2.gz"], gzip.compress(PLAIN.encode()))
    assert read_cgm(write(tmp_path, files)).ids.tolist() == ["a", "b.v2"]


def test_two_unicode_forms_of_a_files_name_stay_two_people(tmp_path):
    # In a zip, since some file systems take the two for one name.
    write(tmp_path, {"s.zip": zipped({"Zoë.csv": PLAIN, "Zoe\u0308.csv": NEXT_HOUR})})
    with pytest.warns(CGMWarning, match="differ only in"):
        assert list(counts(read_cgm(tmp_path)).values()) == [12, 12]


@pytest.mark.parametrize("key", ["x", "x.csv", "p/x", "p/x.csv", "{folder}/p/x.csv"])
def test_a_key_of_ids_is_any_end_of_a_path(tmp_path, key):
    write(tmp_path, {"p/x.csv": PLAIN, "p/y.csv": PLAIN})
    ids = {key.format(folder=tmp_path): "ann"}
    assert read_cgm(tmp_path, ids=ids).ids.tolist() == ["ann", "y"]


@pytest.mark.parametrize(("key", "n_files"), [("x.csv", 2), ("z.csv", 0), ("p", 0)])
def test_a_key_of_ids_must_fit_one_file(tmp_path, key, n_files):
    write(tmp_path, {"p/x.csv": PLAIN, "q/x.csv": PLAIN})
    with pytest.raises(ValueError, match=f"matches {n_files} files"):
        read_cgm(tmp_path, ids={key: "ann"})


def test_a_key_that_leads_to_a_file_from_here_means_that_file(tmp_path, monkeypatch):
    monkeypatch.chdir(write(tmp_path, {"x.csv": PLAIN, "z/x.csv": PLAIN}))
    assert read_cgm(".", ids={"x.csv": "ann"}).ids.tolist() == ["ann", "z/x"]


def test_a_key_for_a_zip_names_the_members_that_have_no_key(tmp_path):
    write(tmp_path, {"s.zip": zipped({"a.csv": PLAIN, "b.csv": NEXT_HOUR, "c.csv": PLAIN})})
    assert counts(read_cgm(tmp_path, ids={"s.zip": "ann", "c.csv": "cy"})) == {"ann": 24, "cy": 12}


def test_a_function_that_returns_none_leaves_the_usual_name(tmp_path):
    write(tmp_path, {"a.csv": PLAIN, "b.csv": PLAIN})
    assert read_cgm(tmp_path, ids=lambda path: {"a": 0}.get(path.stem)).ids.tolist() == [0, "b"]


def test_the_top_of_a_zip_belongs_to_the_folder_around_it(tmp_path):
    archive = zipped({"b.csv": NEXT_HOUR, "bo.v1/c.csv": PLAIN})
    write(tmp_path, {"ann/a.csv": PLAIN, "ann/s.zip": archive})
    assert counts(read_cgm(tmp_path, ids="folder")) == {"ann": 24, "bo.v1": 12}


def test_the_callers_id_replaces_a_tables_one_id_but_not_its_several(tmp_path):
    write(tmp_path, {"a.csv": lines(with_ids("A")), "b.csv": lines(with_ids("B", "C"))})
    assert read_cgm(tmp_path, ids={"a": "x", "b": "y"}).ids.tolist() == ["x", "B", "C"]


def test_the_callers_id_does_not_merge_a_workbooks_sheets(tmp_path):
    write(tmp_path, {"w.xlsx": xlsx({"P1": [HEADER, *later(0)], "P2": [HEADER, *later(1)]})})
    assert counts(read_cgm(tmp_path, ids={"w": "x"})) == {"w/P1": 12, "w/P2": 12}


def test_only_the_ids_that_two_files_share_get_their_files_names(tmp_path):
    write(tmp_path, {"a.csv": lines(with_ids("A", "B")), "b.csv": lines(with_ids("B", "C"))})
    with pytest.warns(CGMWarning, match="The ids 'B' stand in more than one file"):
        assert read_cgm(tmp_path).ids.tolist() == ["A", "B (a)", "B (b)", "C"]


def test_a_files_name_does_not_merge_with_an_id_in_another_file(tmp_path):
    write(tmp_path, {"A.csv": NEXT_HOUR, "t.csv": lines(with_ids("A"))})
    with pytest.warns(CGMWarning, match="kept apart"):
        assert counts(read_cgm(tmp_path)) == {"A (A)": 12, "A (t)": 12}


def test_glookos_parts_merge_within_a_zip_or_its_folders_and_nowhere_else(tmp_path):
    in_folder = {f"bo/{name}": part for name, part in GLOOKO_PARTS.items()}
    write(tmp_path, {"ann.zip": zipped(GLOOKO_PARTS | in_folder)} | GLOOKO_PARTS)
    assert counts(read_cgm(tmp_path)) == {"bo": 12, "ann": 12, "cgm_data_1": 7, "cgm_data_2": 5}


def test_other_tables_under_glookos_names_do_not_merge(tmp_path):
    write(tmp_path, {"s.zip": zipped(dict.fromkeys(GLOOKO_PARTS, PLAIN))})
    assert read_cgm(tmp_path).ids.tolist() == ["cgm_data_1", "cgm_data_2"]


def test_a_function_gets_the_zip_of_a_split_export_and_else_the_member(tmp_path):
    write(tmp_path, {"ann.zip": zipped(GLOOKO_PARTS), "s.zip": zipped({"bo.csv": PLAIN})})
    assert counts(read_cgm(tmp_path, ids=lambda path: path.name)) == {"ann.zip": 12, "bo.csv": 12}


@pytest.mark.parametrize(
    ("argument", "value"),
    [
        ("ids", "file"),
        ("encoding", "latin-99"),
        ("encoding", 1252),
        ("where", "class == 1"),
        ("sheet", ["a"]),
        ("layout", "tall"),
        ("dayfirst", "yes"),
    ],
)
def test_a_bad_argument_is_named_before_any_file_is_sought(argument, value):
    with pytest.raises((ValueError, TypeError), match=f"^{argument} must"):
        read_cgm("nowhere.csv", **{argument: value})
