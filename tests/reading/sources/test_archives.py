"""Zips and packed files: their members' names, their damage, and the limits on their size."""

import bz2
import gzip
import io
import lzma
import zipfile

import pytest

from sklearn_cgm import read_cgm
from sklearn_cgm.exceptions import CGMWarning

from ...exports import lines, zipped
from ..folders import HEADER, PLAIN, counts, later, many_readings, write
from ..test_formats import assert_readings, read

MIB = 2**20
GIB = 2**30


def zip_that_declares(size, *, own_size=0, of="filler"):
    """A zip of the plain table and a hidden filler, which says that it unpacks to `size` bytes.

    The limits go by what a zip declares, so they can be met with no gigabytes in memory.
    """
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("a.csv", PLAIN)
        archive.writestr(".filler", bytes(own_size))
        if of == "table":
            archive.getinfo("a.csv").file_size = size
        else:
            archive.getinfo(".filler").file_size = size - len(PLAIN)
    return stream.getvalue()


@pytest.mark.parametrize("library", [gzip, bz2, lzma])
def test_a_packed_table_is_read_and_a_cut_one_is_refused(tmp_path, library):
    packed = library.compress(PLAIN.encode())
    assert_readings(read(tmp_path, packed))
    with pytest.raises(ValueError, match="packed file is damaged"):
        read(tmp_path, packed[:-10])


def test_a_zip_may_be_packed_and_may_hold_packed_files(tmp_path):
    content = gzip.compress(zipped({"a.csv.gz": gzip.compress(PLAIN.encode())}))
    assert counts(read(tmp_path, content)) == {"a": 12}


def test_zips_may_lie_three_deep(tmp_path):
    three = zipped({"2.zip": zipped({"3.zip": zipped({"a.csv": PLAIN})})})
    assert_readings(read(tmp_path, three))
    with pytest.raises(ValueError, match="limit of 3 levels"):
        read(tmp_path, zipped({"1.zip": three}))


def test_the_smallest_zip_may_unpack_to_64_mib(tmp_path):
    assert_readings(read(tmp_path, zip_that_declares(64 * MIB)))
    with pytest.raises(ValueError, match="zip would unpack"):
        read(tmp_path, zip_that_declares(64 * MIB + 1))


def test_a_larger_zip_may_unpack_to_500_times_its_size(tmp_path):
    limit = 500 * len(zip_that_declares(MIB, own_size=200_000))
    assert_readings(read(tmp_path, zip_that_declares(limit, own_size=200_000)))
    with pytest.raises(ValueError, match="zip would unpack"):
        read(tmp_path, zip_that_declares(limit + 1, own_size=200_000))


def test_no_zip_may_unpack_to_over_4_gib(tmp_path):
    own_size = 9 * MIB  # 500 times this is over 4 GiB
    assert_readings(read(tmp_path, zip_that_declares(4 * GIB, own_size=own_size)))
    with pytest.raises(ValueError, match=r"zip would unpack to 4\.0 GiB"):
        read(tmp_path, zip_that_declares(4 * GIB + 1, own_size=own_size))


def test_zips_within_a_zip_share_the_4_gib(tmp_path):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name in ("1.zip", "2.zip"):
            archive.writestr(name, zip_that_declares(2 * GIB, own_size=5 * MIB))
    with pytest.raises(ValueError, match=r"2\.zip': Zips within zips are over the limit"):
        read(tmp_path, stream.getvalue())


def test_one_file_may_have_1_gib(tmp_path):
    assert_readings(read(tmp_path, zip_that_declares(GIB, own_size=3 * MIB, of="table")))
    with pytest.raises(ValueError, match="over the limit of 1 GiB for one file"):
        read(tmp_path, zip_that_declares(GIB + 1, own_size=3 * MIB, of="table"))


def test_a_packed_file_is_stopped_as_it_passes_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr("sklearn_cgm._reading.sources._files._ALWAYS_UNPACKED_BYTES", 4 * MIB)
    table = lines([HEADER, *many_readings(200)]).encode().ljust(MIB, b"\0")
    # Parts of gzip that follow each other are one file, and zeros at a file's end are padding.
    at_limit = gzip.compress(table) + 3 * gzip.compress(bytes(MIB))
    assert len(read(tmp_path, at_limit)[0]) == 200
    with pytest.raises(ValueError, match="would unpack to more than the limit"):
        read(tmp_path, at_limit + gzip.compress(b"\0"))


def test_a_cut_zip_and_a_damaged_member_are_told_apart(tmp_path):
    content = zip_that_declares(MIB)
    with pytest.raises(ValueError, match="zip is damaged or cut short"):
        read(tmp_path, content[:-30])
    with pytest.raises(ValueError, match=r"a\.csv': It is damaged or encrypted"):
        read(tmp_path, content.replace(b",126\n", b",127\n"))


def test_an_empty_zip_holds_no_file(tmp_path):
    with pytest.raises(ValueError, match="There is no file in it"):
        read(tmp_path, zipped({}))


@pytest.mark.parametrize("member", ["[Content_Types].xml", "mimetype"])
def test_an_office_document_is_not_searched_for_tables(tmp_path, member):
    with pytest.raises(ValueError, match="It is a document"):
        read(tmp_path, zipped({member: "x", "a.csv": PLAIN}))


def test_members_come_in_the_order_of_their_paths_whichever_way_the_slashes_lean(tmp_path):
    members = {"b/": "", "b\\x.csv": PLAIN, "/a/x.csv": PLAIN, "__MACOSX/a/x.csv": PLAIN}
    cohort = read(tmp_path, zipped(members))
    assert cohort.ids.tolist() == ["a/x", "b/x"]
    assert list(cohort.skipped) == [str(tmp_path / "export.dat/__MACOSX/a/x.csv")]


@pytest.mark.parametrize(
    ("name", "stored_in", "encoding"),
    [
        ("Müller", "cp437", None),
        ("Иван", "cp866", "cp866"),
        ("Иван", "utf-8", "cp866"),
        ("Zoë", "cp437", "ascii"),
    ],
)
def test_a_members_name_is_utf8_or_as_asked_or_as_in_dos(tmp_path, name, stored_in, encoding):
    stored = name.encode(stored_in)
    placeholder = "?" * len(stored)  # zipfile itself would mark the name as UTF-8
    content = zipped({f"{placeholder}.csv": PLAIN})
    content = content.replace(f"{placeholder}.csv".encode(), stored + b".csv")
    assert read(tmp_path, content, encoding=encoding).ids.tolist() == [name]


def test_a_name_that_is_marked_as_utf8_is_not_decoded_again(tmp_path):
    assert read(tmp_path, zipped({"Zoë.csv": PLAIN}), encoding="cp866").ids.tolist() == ["Zoë"]


def test_members_of_one_name_stay_apart(tmp_path):
    members = {
        f"{name}.csv": lines([HEADER, *later(n)]) for n, name in enumerate(["p1", "p2", "p3"])
    }
    content = zipped(members).replace(b"p2.csv", b"p1.csv").replace(b"p3.csv", b"p1.csv")
    write(tmp_path, {"study.zip": content})
    with pytest.warns(CGMWarning, match="several files with one name, .*: 'p1.csv'"):
        assert counts(read_cgm(tmp_path)) == {"p1": 12, "p1 (2)": 12, "p1 (3)": 12}
