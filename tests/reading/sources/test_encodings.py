"""A file's bytes: their encoding, and whether they are text at all."""

import codecs

import pytest

from sklearn_cgm import Cohort, read_labels
from sklearn_cgm.exceptions import CGMWarning

from ...exports import lines
from ..folders import HEADER, PLAIN, many_readings, with_ids, write
from ..test_formats import assert_readings, read

IVAN = lines(with_ids("Иван"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_a_byte_order_mark_overrules_the_callers_encoding(tmp_path, encoding):
    content = f"\ufeff{IVAN}".encode(encoding)
    assert read(tmp_path, content, encoding="cp1251").ids.tolist() == ["Иван"]


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_utf16_with_no_mark_is_told_if_over_half_of_it_is_ascii(tmp_path, encoding):
    def with_title(n_letters):
        return ("ж" * n_letters + "\n" + PLAIN).encode(encoding)

    n_ascii = len(PLAIN) + 1
    assert_readings(read(tmp_path, with_title(n_ascii - 1)))
    with pytest.raises(ValueError, match="It is not text"):
        read(tmp_path, with_title(n_ascii))
    assert_readings(read(tmp_path, with_title(n_ascii), encoding=encoding))


def test_bytes_that_belie_the_callers_encoding_are_refused(tmp_path):
    with pytest.raises(ValueError, match="It is not in utf-8"):
        read(tmp_path, IVAN.encode("cp1251"), encoding="utf-8")


def test_windows_1252_may_follow_a_mark_for_utf8(tmp_path):
    content = codecs.BOM_UTF8 + lines(with_ids("Zoë")).encode("cp1252")
    assert read(tmp_path, content).ids.tolist() == ["Zoë"]


def test_utf8_that_is_cut_inside_its_last_letter_stays_utf8(tmp_path):
    content = (IVAN.removesuffix("\n") + ",ж").encode()[:-1]
    assert read(tmp_path, content).ids.tolist() == ["Иван"]


@pytest.mark.parametrize("padding", ["\x1a", "\0" * 100, "\x1a\0\0"])
def test_padding_is_no_part_of_the_last_reading(tmp_path, padding):
    assert_readings(read(tmp_path, PLAIN.removesuffix("\n") + padding))


def test_a_zero_byte_does_not_cut_a_reading_short(tmp_path):
    with pytest.warns(CGMWarning, match="cannot be read were left out: 1"):
        assert_readings(read(tmp_path, PLAIN + "2024-03-15 00:30:00,25\x000\n"))


@pytest.mark.parametrize("line_end", ["\r", "\r\n"])
def test_any_line_end_serves_in_text_that_is_not_ascii(tmp_path, line_end):
    cohort = read(tmp_path, ("Title,\n" + IVAN).replace("\n", line_end))
    assert_readings(cohort)
    assert cohort.account()["header_row"].item() == 2


@pytest.mark.parametrize(("n_characters", "n_allowed"), [(500, 12), (2000, 42), (3000, 42)])
def test_text_may_start_with_two_control_characters_and_one_in_50(
    tmp_path, n_characters, n_allowed
):
    def with_controls(n):
        title = ("\x01" * n).ljust(n_characters - len(PLAIN) - 1, "x")
        return f"{title}\n{PLAIN}"

    assert_readings(read(tmp_path, with_controls(n_allowed)))
    with pytest.raises(ValueError, match="It is not text"):
        read(tmp_path, with_controls(n_allowed + 1))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "file is empty"),
        (b" \r\n", "file is empty"),
        (b"\n" * 5000, "file is empty"),
        (codecs.BOM_UTF8, "file is empty"),
        (bytes(64), "It is not text"),
        (b"%PDF-1.7\n" + PLAIN.encode(), "It is a PDF report"),
        (b"\xd0\xcf\x11\xe0" + "WordDocument".encode("utf-16-le"), "It is a document"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "damaged or encrypted"),
        (b"PAR1 and no more", "Parquet file is damaged"),
        (b"<stata_dta> and no more", "Stata file is damaged"),
    ],
)
def test_a_file_that_holds_no_table_is_called_what_it_is(tmp_path, content, message):
    with pytest.raises(ValueError, match=message):
        read(tmp_path, content)


@pytest.mark.parametrize("title", ["[Study 4],", "{draft},"])
def test_a_title_in_brackets_is_no_json(tmp_path, title):
    assert_readings(read(tmp_path, f"{title}\n{PLAIN}"))


def test_one_late_letter_decides_the_encoding_of_the_whole_file(tmp_path):
    rows = [["Bo", *reading] for reading in many_readings(300)] + with_ids("Zoë")[1:]
    content = lines([["id", *HEADER], *rows]).encode("cp1252")
    assert read(tmp_path, content).ids.tolist() == ["Bo", "Zoë"]


@pytest.mark.parametrize("name", ["Èâà", "ZoÃ«", "aƒb", "a‰b"])
def test_an_id_that_looks_garbled_is_told_unless_the_encoding_was_given(tmp_path, name):
    content = lines(with_ids(name)).encode()
    with pytest.warns(CGMWarning, match=f"The ids '{name}' look garbled"):
        read(tmp_path, content)
    assert read(tmp_path, content, encoding="utf-8").ids.tolist() == [name]


@pytest.mark.parametrize("name", ["Päätalo", "JOÃO", "O’Neil"])
def test_two_accents_in_a_row_or_an_apostrophe_are_not_garbled(tmp_path, name):
    assert read(tmp_path, lines(with_ids(name)).encode("cp1252")).ids.tolist() == [name]


def test_quotation_marks_in_a_note_are_not_garbled(tmp_path):
    write(tmp_path, {"facts.csv": "id,note\na,“well”\n".encode("cp1252")})
    assert read_labels(tmp_path, Cohort({"a": [99]}))["note"].tolist() == ["“well”"]
