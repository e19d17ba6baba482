"""The check for a column that sets a sensor's steady stream apart from other rows."""

import numpy as np
import pandas as pd
import pytest

from sklearn_cgm import Cohort, read_cgm

from ...exports import libreview, lines
from ..cells.tables import at, table, warns_if

STREAM = list(range(0, 200, 10))  # minutes
SECOND = 1 / 60
SORTS = "sorts the rows into a steady stream and others"


def labelled(column="zz", **minutes_by_label):
    """A table with a column of labels. Each label's rows have a glucose of their own."""
    parts = [
        table(at(minutes), 100 + 20 * i, **{column: label})
        for i, (label, minutes) in enumerate(minutes_by_label.items())
    ]
    return pd.concat(parts, ignore_index=True)


def check(frame, keeps, **options):
    """Read a table, and expect the advice to keep these labels; or none, if `keeps` is None."""
    with warns_if(keeps is not None, SORTS) as told:
        Cohort.from_frame(frame, id_col=False, **options)
    if keeps is not None:
        assert str(told[0].message).endswith(f": {keeps!r}}}.")


@pytest.mark.parametrize(("n_readings", "keeps"), [(4, None), (5, "a")])
def test_a_stream_has_at_least_five_readings(n_readings, keeps):
    check(labelled(a=STREAM[:n_readings], b=[12]), keeps)


@pytest.mark.parametrize(("interval", "keeps"), [(20, "a"), (20 + SECOND, None)])
def test_a_streams_interval_is_at_most_20_minutes(interval, keeps):
    check(labelled(a=np.arange(9) * interval, b=[22]), keeps)


@pytest.mark.parametrize(("n_lone", "keeps"), [(8, "a"), (9, None)])
def test_a_stream_is_steady_if_60_percent_of_it_keeps_the_pace(n_lone, keeps):
    lone = [200 + 60 * i for i in range(n_lone)]
    check(labelled(a=STREAM[:12] + lone, b=[12]), keeps)


@pytest.mark.parametrize(("jitter", "keeps"), [(2.5, "a"), (2.5 + SECOND, None)])
def test_a_streams_gaps_may_differ_from_its_interval_by_a_quarter(jitter, keeps):
    gaps = [10 - jitter, 10 + jitter] * 4
    check(labelled(a=np.cumsum([0, *gaps]), b=[1]), keeps)


@pytest.mark.parametrize(("minute", "keeps"), [(-5, "a"), (195, "a"), (198, None), (213, "a")])
def test_a_row_is_foreign_if_it_is_close_to_the_stream_or_stands_alone(minute, keeps):
    check(labelled(a=STREAM, b=[minute]), keeps)


@pytest.mark.parametrize(("distance", "keeps"), [(5, "a"), (5 + SECOND, None)])
def test_close_is_within_half_an_interval(distance, keeps):
    # Each pair lies an interval apart in a gap of the stream, so neither stands alone.
    stream = [*STREAM, *(190 + 2 * distance + 10 + minute for minute in STREAM)]
    check(labelled(a=stream, b=[190 + distance, 200 + distance]), keeps)


@pytest.mark.parametrize(("glucose", "keeps"), [(100, None), (101, "a")])
def test_a_second_upload_of_a_reading_is_not_foreign(glucose, keeps):
    frame = labelled(a=STREAM, b=[50])
    frame.loc[frame["zz"] == "b", "glucose"] = glucose
    check(frame, keeps)


@pytest.mark.parametrize("minute", [0, 50 - SECOND, 50, 50 + SECOND, 190])
def test_a_row_on_a_readings_time_does_not_pass_for_part_of_the_stream(minute):
    check(labelled(a=STREAM, b=[minute]), "a")


@pytest.mark.parametrize(("n_foreign", "keeps"), [(14, "a"), (13, None)])
def test_a_group_is_foreign_if_70_percent_of_it_is(n_foreign, keeps):
    stream = range(0, 500, 10)
    close = [1 + 30 * i for i in range(n_foreign)]
    continuing = [500 + 10 * i for i in range(20 - n_foreign)]
    check(labelled(a=stream, b=close + continuing), keeps)


@pytest.mark.parametrize(
    ("minutes", "keeps"),
    [
        ([300, 315, 330, 345], None),
        ([300, 315, 330], "a"),
        ([300, 320, 340, 360], None),
        ([300, 321, 342, 363], "a"),
        ([300, 316.5, 331.5, 346.5], None),
        ([300, 316.5 + SECOND, 331.5 + SECOND, 346.5 + SECOND], "a"),
    ],
)
def test_four_rows_with_gaps_equal_to_a_tenth_are_a_sensors_at_another_pace(minutes, keeps):
    check(labelled(a=STREAM, b=minutes), keeps)


@pytest.mark.parametrize(("gap", "keeps"), [(2, "a"), (2 + SECOND, None)])
def test_a_quicker_run_starts_over_half_of_its_own_gap_after_the_stream(gap, keeps):
    run = [190 + gap + 4 * i for i in range(1, 4)]
    check(labelled(a=[*STREAM, *run], b=[190 + gap]), keeps)


def test_a_missing_label_is_a_label():
    frame = labelled(a=STREAM, b=[12])
    check(frame.assign(zz=[None] * 20 + ["b"]), "")


def test_a_second_sensor_worn_after_the_first_is_not_foreign():
    # Its gaps are uneven, and none is near the first sensor's ten minutes.
    check(labelled(a=STREAM, b=300 + np.cumsum([4, 6] * 4 + [4])), None)


@pytest.mark.parametrize(
    ("stream", "other", "keeps"),
    [("cgm", "meter", "cgm"), ("cgm", "b", None), ("a", "meter", None)],
)
def test_labels_that_name_a_sensor_and_a_meter_are_believed_whatever_the_times(
    stream, other, keeps
):
    check(labelled(**{stream: STREAM, other: [200, 210]}), keeps)


@pytest.mark.parametrize(
    ("larger", "smaller", "keeps"),
    [("a", "b", "a"), ("a", "cgm", "cgm"), ("steps", "b", "b"), ("steps", "pulse", "steps")],
)
def test_the_stream_is_the_one_named_for_a_sensor_or_else_the_largest(larger, smaller, keeps):
    check(labelled(**{smaller: [m + 2 for m in STREAM[:18]], larger: STREAM}), keeps)


def test_the_remedy_keeps_every_label_that_fits_the_stream():
    check(labelled(a=STREAM[:10], b=STREAM[10:], c=[12]), ["a", "b"])


def test_of_two_telling_columns_the_one_with_the_plainest_remedy_is_named():
    frame = labelled(a=STREAM[:10], b=STREAM[10:], c=[12])
    check(frame.assign(yy=["x"] * 20 + ["y"]), "x")


@pytest.mark.parametrize(("n_notes", "keeps"), [(12, ["", "note 00"]), (13, "")])
def test_over_12_labels_are_free_text_which_tells_only_whether_a_row_has_any(n_notes, keeps):
    notes = {f"note {i:02}": [1 + 30 * i] for i in range(1, n_notes)}
    check(labelled(**{"": range(0, 500, 10), "note 00": [500]}, **notes), keeps)


@pytest.mark.parametrize(
    ("column", "keeps"), [("trend arrow", None), ("noise", None), ("patient name", "...")]
)
def test_a_column_about_the_value_is_passed_over_and_a_personal_one_is_not_shown(column, keeps):
    check(labelled(column, a=STREAM, b=[12]), keeps)


def test_a_column_that_where_has_chosen_by_is_passed_over():
    check(labelled(a=STREAM, b=[12]), None, where={"zz": ["a", "b"]})


@pytest.mark.parametrize(
    ("column", "minutes", "is_told"),
    [
        ("zz", [195], True),
        ("zz", [196], False),
        ("zz", [210, 231], False),
        ("zz", [211, 231], False),
        ("zz", [211, 232], True),
        ("source", [196], True),
    ],
)
def test_an_exports_other_columns_are_searched_only_if_a_reading_is_close_or_alone(
    tmp_path, column, minutes, is_told
):
    header = [*libreview()[1], column]
    rows = [
        ["Libre 3", "X-1", f"{time:%Y-%m-%d %H:%M}", 0, 100 + time.minute, *[""] * 8, label]
        for label, times in (("a", at(STREAM)), ("b", at(minutes)))
        for time in times
    ]
    (tmp_path / "a.csv").write_text(lines([header, *rows]))
    with warns_if(is_told, SORTS):
        read_cgm(tmp_path / "a.csv", id_col=False)
