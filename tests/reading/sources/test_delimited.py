"""Delimited text: its separator, its quotation marks, its cells and its limits."""

import csv
import io

import numpy as np
import pandas as pd
import pytest

from sklearn_cgm._reading.sources._delimited import TextSheet
from sklearn_cgm.exceptions import CGMWarning

from ...exports import MG, READINGS, TIMES, lines
from ..folders import HEADER, PLAIN, counts, many_readings
from ..test_formats import assert_readings, read

PAST_THE_HEAD = 230  # rows; the layout and the cells' widths are told from the first 200


@pytest.mark.parametrize("separator", "\t;|,")
def test_the_separator_is_the_one_that_gives_numbers_and_times(tmp_path, separator):
    other_signs = "\t;|,".replace(separator, "")
    note = "x".join(other_signs * 4)  # each of these would give more cells
    rows = [[*HEADER, "note"], *([*reading, note] for reading in READINGS)]
    assert_readings(read(tmp_path, lines(rows, separator)))


def test_text_with_no_separator_is_no_table(tmp_path):
    with pytest.raises(ValueError, match="It is not a table"):
        read(tmp_path, "Dear colleague\nThe readings follow\n")


def test_the_header_may_be_the_first_row_and_its_line_counts_blank_ones(tmp_path):
    assert read(tmp_path, PLAIN).account()["header_row"].item() == 1
    cohort = read(tmp_path, '"A title\nof two lines",\n\n,\n' + PLAIN)
    assert_readings(cohort)
    assert cohort.account()["header_row"].item() == 5


def test_a_table_may_follow_thousands_of_blank_lines(tmp_path):
    assert_readings(read(tmp_path, "\n" * 5000 + PLAIN))


def test_a_line_may_have_4_mib(tmp_path):
    *readings, long, last = many_readings(PAST_THE_HEAD)

    def with_line_of(n_bytes):
        line = f"{long[0]},{long[1]},".ljust(n_bytes, "x")
        return lines([[*HEADER, "note"], *readings]) + line + "\n" + lines([last])

    assert len(read(tmp_path, with_line_of(4 * 2**20))[0]) == PAST_THE_HEAD
    with pytest.raises(ValueError, match="a line of over 4 MiB"):
        read(tmp_path, with_line_of(4 * 2**20 + 1))


def test_a_table_may_have_100000_columns():
    # Searching so many columns for the glucose would take seconds.
    assert len(TextSheet(b"a" + b"," * 99_999).head[0]) == 100_000
    with pytest.raises(ValueError, match="100,001 columns"):
        TextSheet(b"a,b\na" + b"," * 100_000)


@pytest.mark.parametrize("separator", "\t;|,")
@pytest.mark.parametrize("last_line_end", ["\n", ""])
def test_quotation_marks_that_swallow_one_row_are_refused(tmp_path, separator, last_line_end):
    notes = ["", "", '"tea', 'toast"', *[""] * 8]
    # Unix times have no colon, so only the separators show that a line is a row.
    rows = [[t.value // 10**9, mg, note] for (t, mg), note in zip(READINGS, notes, strict=True)]
    text = lines([[*HEADER, "note"], *rows], separator).removesuffix("\n") + last_line_end
    with pytest.raises(ValueError, match="quotation mark is never closed"):
        read(tmp_path, text, tz="UTC")


def test_a_quotation_mark_that_stays_open_to_the_end_is_refused(tmp_path):
    rows = [[*reading, ""] for reading in many_readings(PAST_THE_HEAD)]
    rows[-2][-1] = '"tea'
    with pytest.raises(ValueError, match="quotation mark is never closed"):
        read(tmp_path, lines([[*HEADER, "note"], *rows]))


def with_note(note, n_columns):
    header = [*HEADER, *(f"note {n}" for n in range(n_columns - 2))]
    first, *others = READINGS
    return lines([header, first]).removesuffix("\n") + f',"{note}"\n' + lines(others)


@pytest.mark.parametrize(
    ("note", "n_columns"),
    [
        ("tea\nat 8:30", 3),
        ("tea\nbread, jam, milk", 3),
        ("at 8:30, tea\nand toast", 3),
        ("tea\nat 8:30, bread, jam", 6),
    ],
)
def test_a_note_may_run_over_lines(tmp_path, note, n_columns):
    assert_readings(read(tmp_path, with_note(note, n_columns)))


@pytest.mark.parametrize(
    ("note", "n_columns"), [("tea\nat 8:30, bread", 3), ("tea\nat 8:30, bread, jam, milk", 6)]
)
def test_a_notes_line_with_a_time_and_half_the_separators_is_a_hidden_row(
    tmp_path, note, n_columns
):
    with pytest.raises(ValueError, match="quotation mark is never closed"):
        read(tmp_path, with_note(note, n_columns))


@pytest.mark.parametrize("length", [7, 8, 24, 128, 400])
def test_late_ids_that_differ_only_in_their_last_letter_stay_apart(tmp_path, length):
    long_ids = ["x" * length + letter for letter in "ab"]
    rows = [["p", *reading] for reading in many_readings(PAST_THE_HEAD)]
    rows += [[who, *reading] for who in long_ids for reading in READINGS]
    found = counts(read(tmp_path, lines([["id", *HEADER], *rows])))
    assert found == {"p": PAST_THE_HEAD} | dict.fromkeys(long_ids, 12)


@pytest.mark.parametrize("cell", ["1_20", "inf", "-inf"])
def test_what_only_python_takes_for_a_number_is_unreadable(tmp_path, cell):
    with pytest.warns(CGMWarning, match="cannot be read were left out: 1"):
        assert_readings(read(tmp_path, PLAIN + f"2024-03-15 00:30:00,{cell}\n"))


@pytest.mark.parametrize(
    ("usual", "odd", "read_as"),
    [
        ("%F %R", "2024-03-14 23:30:40", "2024-03-14 23:30:40"),
        ("%F %R", "2024-03-14 11:30 PM", "2024-03-14 23:30:00"),
        ("%F %T", "2024-03-14 23:31", "2024-03-14 23:31:00"),
        ("%F %T", "2024-03-14 11:30:00 PM", "2024-03-14 23:30:00"),
        ("%F %T", "2024-03-13 24:00:00", "2024-03-14 00:00:00"),
    ],
)
def test_one_time_spelt_unlike_the_others_keeps_its_meaning(tmp_path, usual, odd, read_as):
    rows = [[odd, MG[0]], *([t.strftime(usual), mg] for t, mg in READINGS[1:])]
    readings = read(tmp_path, lines([HEADER, *rows]))[0]
    assert readings.tolist() == MG
    assert str(readings.index[0]) == read_as


@pytest.mark.parametrize("cell", ["now", "2024-03"])
def test_a_word_or_part_of_a_date_is_unreadable(tmp_path, cell):
    with pytest.warns(CGMWarning, match="cannot be read were left out: 1"):
        assert_readings(read(tmp_path, lines([HEADER, [cell, 99], *READINGS])))


@pytest.mark.parametrize(
    "cell",
    [
        "2023-02-29 08:00:00",
        "2024-04-31 08:00:00",
        "2024-03-00 08:00:00",
        "2024-00-14 08:00:00",
        "2024-13-14 08:00:00",
        "2024-03-14 24:30:00",
        "2024-03-14 08:60:00",
        "2024-03-14 08:0::00",
    ],
)
def test_a_time_that_does_not_exist_is_unreadable(tmp_path, cell):
    readings = many_readings(600)  # past 500 cells, NumPy's own cast crashes on such a time
    with pytest.warns(CGMWarning, match="cannot be read were left out: 2"):
        cohort = read(tmp_path, lines([HEADER, [cell, 99], ["", 99], *readings]))
    assert len(cohort[0]) == 600


def awkward_text(rng, separator, n_rows, *, is_plain):
    """Three columns: words in runs, words that differ late and grow past the head, and numbers."""
    words = ["", "a", "é", "abcdefg", "abcdefgh", "abcdefghi", "abcdefghé", "bbcdefghi", "a b"]
    if not is_plain:
        words += ['say "a"', f"a{separator}b", "a\nb"]
    in_runs = np.repeat(rng.choice(words, n_rows // 20 + 1), 20)[:n_rows].tolist()
    growing = rng.choice(words, n_rows).tolist()
    growing[-1] = "abcdefgh" * int(rng.integers(1, 20))
    numbers = rng.choice(["", "7", "-0.5", "1e2", "+3.", "0.1234567890123", "007"], n_rows).tolist()
    stream = io.StringIO()
    writer = csv.writer(stream, delimiter=separator, lineterminator="\n")
    writer.writerows([["a", "b", "c"], *zip(in_runs, growing, numbers, strict=True)])
    return stream.getvalue()


def assert_split_as_csv_does(text, separator):
    # The public readers would go on to interpret the cells, which hides how they were split.
    _, *rows = csv.reader(io.StringIO(text), delimiter=separator)
    first, second, third = zip(*([*row, "", "", ""][:3] for row in rows), strict=True)
    found = TextSheet(text.encode()).columns(0, [0, 1, 2], numeric=[2])
    assert found[0].tolist() == list(first)
    assert found[1].tolist() == list(second)
    np.testing.assert_array_equal(found[2], [float(cell or "nan") for cell in third])


@pytest.mark.parametrize("is_plain", [True, False])
@pytest.mark.parametrize("separator", "\t,")
@pytest.mark.parametrize("n_rows", [3, 300])
def test_cells_are_those_of_pythons_csv(n_rows, separator, is_plain):
    rng = np.random.default_rng([n_rows, ord(separator)])
    assert_split_as_csv_does(awkward_text(rng, separator, n_rows, is_plain=is_plain), separator)


def test_cells_are_those_of_pythons_csv_in_a_file_of_several_blocks():
    text = awkward_text(np.random.default_rng(0), ",", 15_000, is_plain=False)
    assert len(text) > 2**18  # pandas is handed this much at a time
    assert_split_as_csv_does(text, ",")


@pytest.mark.parametrize(
    "body",
    [
        "a,b,1\nc,2\nd,e,3,4\n",  # as many separators as even rows would have
        "a,b\nc,d\n",
        "a\nc,d,1\n",
        "a,b,1,9,9\nc,d,2\n",
        "a,b,1\nc,d,2",
        "a,b,1\n\nc,d,2\n",
    ],
)
def test_uneven_rows_keep_their_cells_in_their_columns(body):
    assert_split_as_csv_does("x,y,z\n" + body, ",")


def test_a_space_after_the_separator_is_no_part_of_a_cell(tmp_path):
    rows = [[t, "P1", mg] for t, mg in READINGS]
    cohort = read(tmp_path, lines([["time", "id", "gl"], *rows], ", "))
    assert_readings(cohort)
    assert cohort.ids.tolist() == ["P1"]


def test_decimals_keep_all_their_digits(tmp_path):
    values = [100.123456789, *MG[1:]]
    assert read(tmp_path, lines([HEADER, *zip(TIMES, values, strict=True)]))[0].tolist() == values


@pytest.mark.parametrize(("timespec", "unit"), [("seconds", "s"), ("minutes", "min")])
def test_times_are_those_of_pandas(tmp_path, timespec, unit):
    rng = np.random.default_rng(0)
    seconds = np.cumsum(rng.integers(280, 320, 600))  # over a leap day
    times = pd.Timestamp("2024-02-28 12:00") + pd.to_timedelta(seconds, "s")
    cells = [time.isoformat(str(rng.choice([" ", "T"])), timespec) for time in times]
    rows = zip(cells, (mg for _, mg in many_readings(600)), strict=True)
    assert read(tmp_path, lines([HEADER, *rows]))[0].index.tolist() == times.floor(unit).tolist()
