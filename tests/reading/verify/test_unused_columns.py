"""The checks for unused glucose, days, offsets and ids, which would have changed the result."""

import numpy as np
import pandas as pd
import pytest

from sklearn_cgm import Cohort, read_cgm
from sklearn_cgm.exceptions import CGMWarning

from ...exports import clarity, lines
from ..cells.tables import steady, table, warns_if

A_COLUMN_A_SUBJECT = "If each column is a subject"
PHASE = np.linspace(0, 4 * np.pi, 48, endpoint=False)  # two whole waves
WAVE = 100 + 20 * np.sin(PHASE)
OTHER_WAVE = 100 + 20 * np.cos(PHASE)  # as smooth, but uncorrelated with the first


def beside_two(values, n_rows=48, **others):
    return table(steady(48), WAVE, p2=values, p3=values, **others)[:n_rows]


def sdtm(category, n_rows, minutes=5, subject="P1"):
    columns = {"USUBJID": subject, "LBTESTCD": "GLUC", "LBCAT": category, "LBSTRESN": 100}
    times = steady(n_rows, minutes).strftime("%Y-%m-%dT%H:%M:%S")
    return pd.DataFrame(columns | {"LBSTRESU": "mg/dL", "LBDTC": times})


@pytest.mark.parametrize(
    ("n_above", "n_below", "is_told"), [(5, 2, False), (6, 2, True), (8, 8, False), (9, 8, True)]
)
def test_over_five_timed_rows_above_the_header_are_told_if_they_outnumber_the_readings(
    tmp_path, n_above, n_below, is_told
):
    above = [[time, 120] for time in steady(n_above, start="2024-03-13")]
    below = [[time, 100, "x"] for time in steady(n_below)]
    (tmp_path / "a.csv").write_text(
        lines([["a", "b"], *above, ["time", "glucose", "note"], *below])
    )
    with warns_if(is_told, "they stand in a section above the header"):
        assert read_cgm(tmp_path / "a.csv").glucose.tolist() == [100] * n_below


@pytest.mark.parametrize(("n_filled", "is_told"), [(5, False), (6, True)])
def test_a_column_is_told_if_it_has_more_glucose_in_the_unread_rows(n_filled, is_told):
    frame = table(steady(20), WAVE[:20], zz=OTHER_WAVE[:20])
    frame.loc[5:, "glucose"] = None
    frame.loc[5 + n_filled :, "zz"] = None
    with warns_if(is_told, "'zz' has more of them. To read it, pass glucose_col='zz'"):
        Cohort.from_frame(frame)


def test_rows_that_where_leaves_out_are_unread_on_purpose():
    frame = table(steady(48), WAVE, zz=OTHER_WAVE, visit=[1] * 5 + [2] * 43)
    assert len(Cohort.from_frame(frame, where={"visit": 1})[0]) == 5


@pytest.mark.parametrize(
    ("ratio", "is_told"), [(0.4, False), (0.41, True), (2.49, True), (2.5, False)]
)
def test_another_subjects_trace_is_of_about_the_same_size(ratio, is_told):
    frame = beside_two((OTHER_WAVE.round() * ratio).round(2)).assign(glucose=WAVE.round())
    with warns_if(is_told, A_COLUMN_A_SUBJECT):
        Cohort.from_frame(frame)


@pytest.mark.parametrize(("correlation", "is_told"), [(0.89, True), (0.91, False)])
def test_a_column_that_follows_the_glucose_is_a_copy(correlation, is_told):
    shifted = 100 + 20 * np.sin(PHASE + np.arccos(correlation))
    with warns_if(is_told, A_COLUMN_A_SUBJECT):
        Cohort.from_frame(beside_two(shifted))


@pytest.mark.parametrize(("autocorrelation", "is_told"), [(0.47, False), (0.53, True)])
def test_another_subjects_trace_is_smooth(autocorrelation, is_told):
    quick_wave = 100 + 20 * np.sin(np.arange(48) * np.arccos(autocorrelation))
    with warns_if(is_told, A_COLUMN_A_SUBJECT):
        Cohort.from_frame(beside_two(quick_wave))


@pytest.mark.parametrize(("n_rows", "is_told"), [(7, False), (8, True)])
def test_traces_are_compared_on_at_least_eight_rows_that_have_both(n_rows, is_told):
    values = np.where(np.arange(48) < n_rows, OTHER_WAVE, np.nan)
    with warns_if(is_told, A_COLUMN_A_SUBJECT):
        Cohort.from_frame(beside_two(values))


@pytest.mark.parametrize(
    "frame",
    [
        table(steady(48), WAVE, p2=OTHER_WAVE),
        table(steady(48), WAVE, p2=OTHER_WAVE, p3=WAVE),
        beside_two(OTHER_WAVE, id="a"),
        beside_two(OTHER_WAVE).assign(glucose=100),
        beside_two([110] + [100] * 47),
        beside_two([100] * 47 + [110]),
    ],
    ids=["one other", "one and a copy", "ids", "flat glucose", "flat after", "flat before"],
)
def test_it_takes_two_other_traces_and_no_ids_to_suggest_a_column_a_subject(frame):
    assert Cohort.from_frame(frame).glucose.tolist() == frame["glucose"].tolist()


@pytest.mark.parametrize(
    ("days", "is_told"),
    [
        ([1, 1, 2, 2, 3, 3], True),
        ([1, 1, 2, 3, 4, 4], False),  # over a third of the rows change
        ([3, 3, 2, 2, 1, 1], True),
        ([1, 1, 2, 2, 1, 1], False),
        ([1, 1, 1, 1, 1, 1], False),
        (["Day -1"] * 3 + ["Day 2"] * 3, True),
        ([1.5, 1.5, 1.5, 2, 2, 2], False),
    ],
)
def test_beside_bare_clocks_numbers_that_seldom_change_and_one_way_count_days(days, is_told):
    frame = table(steady(6).strftime("%H:%M"), zz=days)
    with warns_if(is_told, r"'zz' looks like a count of days.*time_col=\('zz', 'time'\)"):
        Cohort.from_frame(frame, id_col=False)


def test_days_may_start_again_for_each_subject_and_do_not_matter_beside_dates():
    frame = table(steady(8), id=list("aaaabbbb"), zz=[1, 1, 2, 2] * 2)
    Cohort.from_frame(frame)
    with pytest.warns(CGMWarning, match="count of days"):
        Cohort.from_frame(frame.assign(time=steady(8).strftime("%H:%M")))


@pytest.mark.parametrize(
    ("time_name", "column", "cell", "is_told"),
    [
        ("time", "utc_offset", 2, True),
        ("time", "utc_offset", 0, False),
        ("local time", "utc_offset", 2, False),
        ("time", "zz", "+02:00", True),
        ("time", "zz", -600, True),
        ("time", "zz", -660, False),
        ("time", "zz", -45, False),
        ("time", "zz", 120, False),
    ],
)
def test_an_offset_beside_a_wall_clock_is_told(time_name, column, cell, is_told):
    frame = pd.DataFrame({time_name: steady(3), "glucose": 100, column: cell})
    with warns_if(is_told, f"'{column}' looks like an offset.*wearer's, time_col='time'"):
        Cohort.from_frame(frame)


@pytest.mark.filterwarnings("ignore:Some times are in UTC")
@pytest.mark.parametrize(
    ("zone", "cell", "is_told"), [("UTC", 120, True), ("Asia/Tokyo", -300, False)]
)
def test_minutes_under_any_name_may_be_the_offset_that_times_in_utc_lack(zone, cell, is_told):
    frame = table(steady(3).tz_localize(zone), zz=cell)
    with warns_if(is_told, "'zz' looks like an offset"):
        Cohort.from_frame(frame)


def test_the_remedy_for_an_offset_names_both_columns_of_a_split_time():
    frame = table(steady(3).strftime("%H:%M"), date="2024-03-14", zz="+02:00")
    with pytest.warns(CGMWarning, match=r"\('date', 'time', 'zz'\); .*time_col=\('date', 'time'\)"):
        Cohort.from_frame(frame)


@pytest.mark.parametrize(("column", "is_told"), [("wearer", True), ("upload", False)])
def test_a_column_added_to_an_export_may_hold_ids_unless_it_is_named_for_the_apps(
    tmp_path, column, is_told
):
    header, *body = clarity()
    rows = [[*row, "ann" if i < 10 else "bo"] for i, row in enumerate(body)]
    (tmp_path / "a.csv").write_text(lines([[*header, column], *rows]))
    with warns_if(is_told, "sorts the rows as ids do.*id_col='wearer'; if not, id_col=False"):
        read_cgm(tmp_path / "a.csv")
    read_cgm(tmp_path / "a.csv", id_col=False)


def test_an_export_with_a_column_of_ids_is_not_searched_for_one_under_another_name(tmp_path):
    header, *body = clarity()
    rows = [[*row, "s", "ann" if i < 10 else "bo"] for i, row in enumerate(body)]
    (tmp_path / "a.csv").write_text(lines([[*header, "subject", "zz"], *rows]))
    assert read_cgm(tmp_path / "a.csv").ids.tolist() == ["s"]


def test_a_second_column_of_ids_is_told_only_if_the_first_has_one_subject():
    frame = table(steady(8), subject="s", patient=list("aabbccdd"))
    with pytest.warns(CGMWarning, match="id_col='patient'; if not, id_col='subject'"):
        Cohort.from_frame(frame)
    assert len(Cohort.from_frame(frame.assign(subject=list("sssstttt")))) == 2


@pytest.mark.parametrize(
    ("n_rows", "minutes", "is_told"),
    [(11, 5, False), (12, 5, True), (12, 20, True), (12, 21, False)],
)
def test_twelve_unread_rows_at_a_sensors_pace_are_told(n_rows, minutes, is_told):
    parts = [sdtm("CGM", 3), sdtm("OTHER", n_rows, minutes, "P2"), sdtm("CHEMISTRY", 1)]
    frame = pd.concat(parts, ignore_index=True)
    with warns_if(is_told, r"12 rows of glucose.*where=\{'LBCAT': \['CGM', 'OTHER'\]\}"):
        assert len(Cohort.from_frame(frame).glucose) == 3


def test_where_is_no_remedy_if_it_would_add_a_laboratorys_values_too():
    parts = [sdtm("CGM", 3), sdtm("OTHER", 12, 5, "P2"), sdtm("OTHER", 2, 600, "P3")]
    with pytest.warns(CGMWarning, match="12 rows of glucose.*mark them as the others are"):
        Cohort.from_frame(pd.concat(parts, ignore_index=True))
