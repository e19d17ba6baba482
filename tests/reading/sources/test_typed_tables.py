"""Tables whose cells have types: DataFrames, Parquet, workbooks and R's files."""

import datetime
import io

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest

from sklearn_cgm import Cohort, read_labels
from sklearn_cgm._reading.sources._r import _may_hold_readings
from sklearn_cgm.exceptions import CGMWarning

from ...exports import LONG, MG, READINGS, TIMES, xls, xlsx
from ..folders import HEADER, counts, many_readings, with_ids
from ..test_formats import assert_readings, read
from ..test_statistics import BERLIN, IN_BERLIN, UNIX_SECONDS, r_file

TWO_PEOPLE = pd.DataFrame(with_ids("A", "B")[1:], columns=["id", *HEADER])
PLAIN_FRAME = LONG[HEADER]


def test_only_a_table_is_taken_for_a_frame():
    with pytest.raises(TypeError, match="Expected a pandas or polars DataFrame; got list"):
        Cohort.from_frame(READINGS)


def test_a_polars_table_keeps_its_zone_and_its_gaps():
    frame = pl.DataFrame({"time": TIMES.to_pydatetime().tolist(), "gl": [*MG[:-1], None]})
    in_tokyo = frame.with_columns(pl.col("time").dt.replace_time_zone("Asia/Tokyo"))
    readings = Cohort.from_frame(in_tokyo)[0]
    assert readings.tolist() == MG[:-1]
    assert readings.index[0].isoformat() == "2024-03-14T23:30:00+09:00"


@pytest.mark.parametrize(("n_values", "n_columns"), [(6, 3), (7, 2)])
def test_an_index_that_changes_at_over_half_of_the_rows_only_numbers_them(n_values, n_columns):
    index = np.minimum(np.arange(12), n_values - 1)
    frame = PLAIN_FRAME.set_axis(index)
    cohort = Cohort.from_frame(frame, glucose_col=f"column {n_columns}", id_col=False)
    assert cohort[0].tolist() == MG


def test_times_may_be_an_index_with_no_name_at_any_level():
    assert_readings(Cohort.from_frame(pd.DataFrame({"gl": MG}, TIMES)))
    outermost = pd.MultiIndex.from_arrays([TIMES, range(12)])
    assert counts(Cohort.from_frame(pd.DataFrame({"gl": MG}, outermost))) == {"subject": 12}


def test_a_column_overrules_a_level_of_the_index_with_its_name():
    frame = LONG.set_axis(pd.Index(["x"] * 12, name="id"))
    assert Cohort.from_frame(frame).ids.tolist() == ["P1"]


def test_the_index_counts_as_the_first_column():
    frame = pd.DataFrame({"gl": MG}, TIMES)
    assert_readings(Cohort.from_frame(frame, time_col="column 1", glucose_col="column 2"))


def test_a_frames_glucose_is_found_though_its_first_rows_are_empty():
    frame = pd.DataFrame(many_readings(500), columns=["time", "level x"])
    frame["level x"] = frame["level x"].where(frame.index >= 210)
    with pytest.warns(CGMWarning, match="was taken"):
        assert len(Cohort.from_frame(frame)[0]) == 290


def test_a_frame_with_no_rows_is_refused():
    with pytest.raises(ValueError, match="holds no readings"):
        Cohort.from_frame(PLAIN_FRAME[:0])


def test_parquets_columns_of_lists_are_passed_over(tmp_path):
    frame = pd.DataFrame({"glucose": [[1, 2]] * 12, "time": TIMES, "gl": MG})
    assert_readings(read(tmp_path, frame.to_parquet()))


def test_parquet_may_hold_the_labels(tmp_path):
    pd.DataFrame({"id": ["b", "a"], "age": [40, 30]}).to_parquet(tmp_path / "facts")
    assert read_labels(tmp_path, Cohort({"a": [99], "b": [99]}))["age"].tolist() == [30, 40]


def test_parquets_index_with_no_name_holds_ids_only_as_the_outer_of_two_levels(tmp_path):
    two_levels = pd.concat({"A": PLAIN_FRAME, "B": PLAIN_FRAME})
    assert counts(read(tmp_path, two_levels.to_parquet())) == {"A": 12, "B": 12}
    one_level = PLAIN_FRAME[:3].set_axis([5, 3, 9])
    assert counts(read(tmp_path, one_level.to_parquet())) == {"export": 3}


def test_sparks_times_stay_on_the_wall_clock_if_pandas_gave_them_no_zone(tmp_path):
    assert_readings(read(tmp_path, PLAIN_FRAME.to_parquet(flavor="spark")))


@pytest.fixture
def in_batches_of_12(monkeypatch):
    monkeypatch.setattr("sklearn_cgm._reading.sources._parquet._BATCH_ROWS", 12)


@pytest.mark.usefixtures("in_batches_of_12")
def test_the_account_counts_the_rows_of_all_batches(tmp_path):
    frame = TWO_PEOPLE.assign(gl=[None] * 12 + MG)  # the first batch has no reading
    cohort = read(tmp_path, frame.to_parquet(row_group_size=12), units="mg/dL")
    assert cohort["B"].tolist() == MG
    assert cohort.account()[["rows_read", "rows_kept"]].to_numpy().tolist() == [[24, 12]]


@pytest.mark.usefixtures("in_batches_of_12")
def test_rows_that_need_earlier_ones_are_not_read_in_batches(tmp_path):
    id_only_on_top = TWO_PEOPLE.assign(id=["A"] + [None] * 23)
    assert counts(read(tmp_path, id_only_on_top.to_parquet(row_group_size=12))) == {"A": 24}
    clocks = TWO_PEOPLE.assign(id="A", time=TWO_PEOPLE["time"].str[-8:])
    cohort = read(tmp_path, clocks.to_parquet(row_group_size=12))
    assert set(np.diff(cohort.times)) == {300}


def merged(rows, *ranges):
    book = openpyxl.load_workbook(io.BytesIO(xlsx({"Sheet1": rows, "Sheet2": []})))
    for cells in ranges:
        book.active.merge_cells(cells)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def test_a_cell_merged_down_a_column_holds_for_just_its_rows(tmp_path):
    rows = [HEADER, *map(list, READINGS)]
    assert read(tmp_path, merged(rows, "B3:B5"))[0].tolist() == [90, 99, 99, 99, *MG[4:]]


def test_a_block_of_merged_cells_is_not_copied_down(tmp_path):
    rows = [[*HEADER, "note"], *map(list, READINGS)]
    content = merged(rows, "B2:C3", "C12:C20")  # the second runs past the table's end
    assert read(tmp_path, content)[0].tolist() == [MG[0], *MG[2:]]


@pytest.mark.parametrize("workbook", [xlsx, xls])
def test_a_workbooks_header_row_counts_blank_rows(tmp_path, workbook):
    rows = [[], ["Study 4"], [], HEADER, *([str(t), mg] for t, mg in READINGS)]
    cohort = read(tmp_path, workbook({"Sheet1": rows}))
    assert_readings(cohort)
    assert cohort.account()["header_row"].item() == 4


@pytest.mark.parametrize(
    ("number_format", "n_readings"), [('d"th" mmm', 288), ("[$-th-TH]d mmm", 288), ("d H:MM", 0)]
)
def test_an_h_that_is_only_text_in_a_format_is_no_hour(tmp_path, number_format, n_readings):
    start, end = datetime.datetime(2024, 3, 1, 23), datetime.datetime(2024, 3, 2)
    rows = [[], ["id", "visit", "start", "end"], ["a", "first", start, end]]
    book = openpyxl.load_workbook(io.BytesIO(xlsx({"Sheet1": rows})))
    book.active["D3"].number_format = number_format
    book.save(tmp_path / "visits.xlsx")
    three_days = pd.DataFrame(many_readings(864), columns=HEADER).assign(id="a")
    visits, _ = Cohort.from_frame(three_days).windows(tmp_path / "visits.xlsx")
    assert len(visits[0]) == 12 + n_readings


@pytest.mark.parametrize(
    ("attributes", "seconds_in_unit"),
    [
        ({"class": ["difftime"], "units": ["mins"]}, 60),
        ({"class": ["difftime"], "units": ["hours"]}, 3600),
        ({"class": ["ITime"]}, 1),
    ],
)
def test_rs_date_and_time_of_day_may_be_two_columns(tmp_path, attributes, seconds_in_unit):
    days, seconds = np.divmod(UNIX_SECONDS, 86400)
    frame = pd.DataFrame({"date": days, "time": seconds / seconds_in_unit, "gl": LONG["gl"]})
    assert_readings(read(tmp_path, r_file(frame, date={"class": ["Date"]}, time=attributes)))


def test_rs_times_with_no_zone_are_in_utc(tmp_path):
    content = r_file(IN_BERLIN, time={"class": ["POSIXct", "POSIXt"]})
    assert_readings(read(tmp_path, content, tz="Europe/Berlin"))


@pytest.mark.parametrize(
    ("short", "long"),
    [
        (np.ones(95), np.ones(96)),
        (np.ones((11, 1)), np.ones((12, 1))),
        (np.array(["a"] * 96), np.ones(96, dtype=np.int32)),
        ([np.ones(95), 1.0], [np.ones(96), 1.0]),
    ],
)
def test_an_r_object_is_told_of_if_it_is_long_enough_for_readings(tmp_path, short, long):
    assert_readings(read(tmp_path, r_file(IN_BERLIN, {"other": short}, time=BERLIN)))
    with pytest.warns(CGMWarning, match="object 2 of 2 was not read"):
        read(tmp_path, r_file(IN_BERLIN, {"other": long}, time=BERLIN))


def test_a_table_within_an_r_list_may_hold_readings_from_12_rows():
    # rdata writes no named list or inner table that it reads back as one.
    assert not _may_hold_readings({"table": LONG[:11], "setting": 1.0})
    assert _may_hold_readings({"table": LONG, "setting": 1.0})


def test_rs_random_seed_holds_no_readings(tmp_path):
    seed = {".Random.seed": np.ones(626, dtype=np.int32)}
    assert_readings(read(tmp_path, r_file(IN_BERLIN, seed, time=BERLIN)))
