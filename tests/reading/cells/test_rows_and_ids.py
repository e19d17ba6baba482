"""Which rows are left out and counted, when that is too many, and whose each row is."""

import pandas as pd
import pytest

from sklearn_cgm import Cohort, read_cgm
from sklearn_cgm.exceptions import CGMWarning

from .tables import UNREADABLE, counted, raises_if, read, steady, table

NO_ID = "rows have no subject id"


def readings_by_id(ids):
    cohort = Cohort.from_frame(table(steady(len(ids)), subject=ids))
    return cohort.summary()["readings"].to_dict()


def with_bad_cells(column, n_bad, n_rows):
    frame = table(steady(n_rows).astype(str), "100")
    frame.loc[n_rows - n_bad :, column] = "Ann 1971"
    return frame


@pytest.mark.parametrize("column", ["time", "glucose"])
@pytest.mark.parametrize(("n_bad", "n_rows"), [(3, 4), (4, 20), (6, 30)])
def test_three_unreadable_cells_or_a_fifth_are_left_out(column, n_bad, n_rows):
    with pytest.warns(CGMWarning, match=f"{UNREADABLE}: {n_bad}"):
        cohort = Cohort.from_frame(with_bad_cells(column, n_bad, n_rows), glucose_col="glucose")
    assert (counted(cohort, "readings"), counted(cohort, "unreadable")) == (
        [n_rows - n_bad],
        [n_bad],
    )


@pytest.mark.parametrize("column", ["time", "glucose"])
@pytest.mark.parametrize(("n_bad", "n_rows"), [(3, 3), (4, 19), (6, 29)])
def test_more_unreadable_cells_are_refused_and_not_shown(column, n_bad, n_rows):
    message = (
        f"{n_bad} of {n_rows} {column} cells cannot be read; the first has the form 'aaa 9999'"
    )
    with pytest.raises(ValueError, match=message):
        Cohort.from_frame(with_bad_cells(column, n_bad, n_rows), glucose_col="glucose")


def test_another_column_is_suggested_only_where_there_is_one():
    frame = with_bad_cells("time", 3, 3)
    with pytest.raises(ValueError, match=r"Correct them\.$"):
        Cohort.from_frame(frame)
    with pytest.raises(ValueError, match="Correct them, or name the right column with time_col="):
        Cohort.from_frame(frame.assign(note="x"))


def test_a_row_with_a_time_alone_is_empty_and_a_blank_row_is_nothing():
    cohort = read([*steady(2).astype(str), "soon", "", "NA"], ["100", "", "", "", ""])
    counts = cohort.summary().iloc[0]
    assert counts[["readings", "empty", "unreadable", "other_rows"]].tolist() == [1, 2, 0, 0]


@pytest.mark.parametrize(("n_on_a_date", "is_skipped"), [(2, True), (3, False)])
def test_bare_dates_are_a_laboratorys_up_to_two_values_a_date(tmp_path, n_on_a_date, is_skipped):
    table(steady(3)).to_csv(tmp_path / "sensor.csv", index=False)
    dated = table(["2024-03-14"] * (2 * n_on_a_date), id=["a", "b"] * n_on_a_date)
    dated.to_csv(tmp_path / "dates.csv", index=False)
    if is_skipped:
        with pytest.warns(CGMWarning, match="were skipped: 'dates.csv'"):
            read_cgm(tmp_path)
    else:
        with pytest.raises(ValueError, match=r"dates with no time of day\. Add the times"):
            read_cgm(tmp_path)


def test_one_bare_date_is_a_midnight_and_two_are_refused():
    assert read(["2024-03-14"])[0].index.tolist() == [pd.Timestamp("2024-03-14")]
    with pytest.raises(ValueError, match=r"dates with no time of day\. Name both columns"):
        Cohort.from_frame(table(["2024-03-14", "2024-03-15"], note="x"))


def test_a_bare_date_may_be_shared_by_copies_and_by_different_subjects():
    times = ["2024-03-14", "2024-03-14", "2024-03-14 00:05"] * 2
    cohort = Cohort.from_frame(table(times, [90, 90, 95, 120, 120, 125], id=list("aaabbb")))
    assert cohort.glucose.tolist() == [90, 95, 120, 125]


@pytest.mark.parametrize("place", [0, 2, 4])
def test_a_single_row_with_no_time_is_nobody_wherever_it_stands(place):
    rows = list(zip("aabb", steady(4).astype(str), [90, 91, 92, 93], strict=True))
    rows.insert(place, ("Mean", "", 91.5))
    cohort = Cohort.from_frame(pd.DataFrame(rows, columns=["id", "time", "glucose"]))
    assert {name: cohort[name].tolist() for name in cohort.ids} == {"a": [90, 91], "b": [92, 93]}


def test_a_subject_with_two_rows_or_with_a_time_is_somebody():
    times = [*steady(5).astype(str), "", ""]
    with pytest.warns(CGMWarning, match=f"{UNREADABLE}: 2"):
        cohort = Cohort.from_frame(table(times, id=list("aaaabcc")))
    assert cohort.summary()["readings"].to_dict() == {"a": 4, "b": 1, "c": 0}


def test_if_every_subject_is_one_row_with_no_time_the_times_are_refused():
    with pytest.raises(ValueError, match="2 of 2 time cells cannot be read"):
        Cohort.from_frame(table(["soon", "later"], id=["a", "b"]))


def test_a_row_with_no_glucose_needs_no_id_but_makes_a_subject_if_it_has_one():
    frame = table(steady(6), [100, 100, 100, 100, None, None], id=[*"aaaa", None, "b"])
    assert Cohort.from_frame(frame).summary()["readings"].to_dict() == {"a": 4, "b": 0}


def test_an_id_in_a_blank_row_makes_no_subject():
    frame = table([*steady(2), None], [100, 100, None], id=list("aab"))
    assert Cohort.from_frame(frame).ids.tolist() == ["a"]


def test_spaces_around_an_id_do_not_make_another_subject():
    assert readings_by_id(["b", "a", " b", "a "]) == {"b": 2, "a": 2}


def test_an_id_on_its_first_row_only_holds_for_the_rows_below():
    assert readings_by_id(["a", "", "", "b", None]) == {"a": 3, "b": 2}


def test_times_below_an_id_are_no_ids():
    assert readings_by_id(["a", "2024-03-14 08:00", "2024-03-28 08:00", "", ""]) == {"a": 5}


@pytest.mark.parametrize("ids", [["", "a", "", ""], ["a", "a", "", "", "", ""]])
def test_rows_with_no_id_are_refused_unless_ids_stand_on_first_rows(ids):
    with pytest.raises(ValueError, match=f"{ids.count('')} {NO_ID}"):
        readings_by_id(ids)


@pytest.mark.parametrize(("n_blank", "is_refused"), [(2, False), (1, True)])
def test_ids_on_first_rows_fill_at_most_one_row_over_half(n_blank, is_refused):
    with raises_if(is_refused, NO_ID):
        assert readings_by_id(["a", "b", "a", "b", *[""] * n_blank]) == {"a": 2, "b": 4}


@pytest.mark.parametrize(
    ("ids", "expected"),
    [
        (["a", *["NA"] * 10], {"a": 1, "NA": 10}),
        (["a", *["NA"] * 11], {"a": 12}),
        (["a", *["NA"] * 10, "b", *["NA"] * 10], {"a": 1, "NA": 20, "b": 1}),
        (["a", *["NA"] * 10, "b", *["NA"] * 11], {"a": 11, "b": 12}),
        (["a", "a", *["NA"] * 30], {"a": 2, "NA": 30}),
        ([*["NA"] * 30, "a"], {"NA": 30, "a": 1}),
    ],
)
def test_na_is_an_id_unless_it_fills_over_ten_rows_below_each_other_one(ids, expected):
    assert readings_by_id(ids) == expected
