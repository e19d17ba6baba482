"""Tables that invite a wrong guess, and the remedies that the reader offers for them."""

import json
import re

import numpy as np
import pandas as pd
import pytest

from sklearn_cgm import read_cgm
from sklearn_cgm.exceptions import CGMWarning

from ..exports import MG, READINGS, TIMES, lines, xlsx
from ..helpers import walk
from .remedies import remedy_in
from .test_formats import assert_readings, read

TABLE = pd.DataFrame({"time": TIMES, "bgl": MG})


def as_csv(table):
    return table.to_csv(index=False)


@pytest.mark.parametrize(
    "rival",
    [{"food_glycemic_index": 0.5}, {"cgm": ""}, {"bg": ""}, {"patient": ""}, {"2h_dose": 1}],
)
def test_a_rival_that_is_empty_or_another_measure_is_no_rival(tmp_path, rival):
    assert_readings(read(tmp_path, as_csv(TABLE.assign(**rival))))


def test_an_error_names_the_columns_that_were_taken(tmp_path):
    with pytest.raises(ValueError, match="'glucose_x' was taken for the glucose, and 'time' for"):
        read(tmp_path, as_csv(TABLE.assign(glucose_x=np.arange(12) / 10)))


def test_a_header_that_starts_with_a_digit_gets_the_true_cause(tmp_path):
    table = lines([["5min_steps", "cbg"], *([6000000.2 + n, mg] for n, mg in enumerate(MG))])
    with pytest.raises(ValueError, match="neither Unix times nor spreadsheet dates"):
        read(tmp_path, table, time_col="5min_steps", glucose_col="cbg")


def test_a_label_for_each_night_is_no_id(tmp_path):
    assert_readings(read(tmp_path, as_csv(TABLE.assign(night=["03/14"] * 6 + ["03/15"] * 6))))


def test_pandas_own_json_is_a_table(tmp_path):
    assert_readings(read(tmp_path, TABLE.astype({"time": str}).to_json()))


def test_openaps_gives_the_wearers_clock_as_text(tmp_path):
    entries = [
        {"sgv": mg, "date": t.value // 10**6 + 7 * 3600000, "dateString": t.isoformat()}
        for t, mg in READINGS
    ]
    assert_readings(read(tmp_path, json.dumps(entries)))


RECORDS = [{"timestamp": str(t), "sg": mg} for t, mg in READINGS]


def test_alerts_that_quote_a_glucose_are_no_rival_but_are_listed(tmp_path):
    cohort = read(tmp_path, json.dumps({"alerts": RECORDS[::5], "sgs": RECORDS}))
    assert_readings(cohort)
    assert [place.split()[-1] for place in cohort.skipped] == ["(alerts)"]
    with pytest.raises(ValueError, match="could each hold"):
        read(tmp_path, json.dumps({"left": RECORDS, "right": RECORDS}))


def test_readings_in_a_sheet_that_was_not_tried_are_told(tmp_path):
    doubled = [record | {"sg": 2 * record["sg"]} for record in RECORDS]
    pulse = [{"timestamp": str(t), "value": 70} for t in TIMES]
    content = json.dumps({"cgm": doubled, "libre": RECORDS, "heart": pulse})
    with pytest.warns(CGMWarning, match="'libre' holds glucose at a sensor's pace too") as told:
        read(tmp_path, content)
    assert len(told) == 1
    assert_readings(read(tmp_path, content, **remedy_in(told)))


def test_readings_across_a_row_with_no_header_are_refused(tmp_path):
    rows = [
        ["Patient", "Time", "Glucose"],
        *([n, "14:50", *np.add(MG, n).tolist()] for n in (1, 2)),
    ]
    with pytest.raises(ValueError, match="Head each of those columns with its time"):
        read(tmp_path, xlsx({"Sheet1": rows}))


def test_one_bare_date_is_a_midnight_and_several_have_no_time(tmp_path):
    text = as_csv(TABLE).replace(" 00:00:00", "")
    assert_readings(read(tmp_path, text))
    with pytest.warns(CGMWarning, match="cannot be read were left out: 2"):
        assert_readings(read(tmp_path, f"{text}2024-03-16,216\n2024-03-16,99\n"))


@pytest.mark.parametrize("name", ["trend", "x"])
def test_a_remedy_for_strays_keeps_every_reading_though_the_pace_changes(tmp_path, name):
    minutes = np.cumsum([3] * 40 + [5] * 30)
    times = pd.Timestamp("2024-03-01") + pd.to_timedelta(minutes, "min")
    table = pd.DataFrame({"time": times, "glucose": walk(70), name: ["a"] * 50 + ["a", "b"] * 10})
    assert len(read(tmp_path, as_csv(table)).times) == 70

    strays = table[3:30:9].assign(time=lambda f: f["time"] + pd.Timedelta("40s"), **{name: ""})
    both = pd.concat([table.assign(y="a"), strays.assign(y="b")]).sort_values("time")
    for mixed in (both, both.drop(columns="y" if name == "x" else [])):
        with pytest.warns(CGMWarning, match="sorts the rows") as told:
            read(tmp_path, as_csv(mixed))
        assert read(tmp_path, as_csv(mixed), **remedy_in(told))[0].tolist() == walk(70).tolist()


IN_UTC = TABLE.assign(time=TIMES + pd.Timedelta("5h"), offset=-300)
AMONG_SCANS = pd.concat([TABLE.rename(columns={"bgl": "x"}), TABLE[:2].assign(bgl=216)])
REMEDIED = {
    "an unused offset": as_csv(IN_UTC),
    "a fuller column": as_csv(AMONG_SCANS),
    "values in the other unit": as_csv(TABLE.rename(columns={"bgl": "glucose mmol/L"})),
    "dates that lack their clocks": lines(
        [["Date", "Time", "bgl"], *([t.date(), t.time(), mg] for t, mg in READINGS)]
    ),
    "ids that number the rows": as_csv(TABLE.assign(subject=range(12))),
    "a column that is no id": as_csv(TABLE.assign(x=["a"] * 6 + ["b"] * 6)),
}


@pytest.mark.parametrize("case", REMEDIED)
def test_the_first_remedy_of_a_message_gives_the_true_readings(tmp_path, case):
    options = {"time_col": "Date"} if "clocks" in case else {}
    with pytest.raises((ValueError, CGMWarning)) as told:
        read(tmp_path, REMEDIED[case], **options)
    assert_readings(read(tmp_path, REMEDIED[case], **remedy_in(told)))


def test_the_files_that_were_misread(data):
    told = {
        "header_cell_starts_with_digit.csv": "neither Unix times",
        "xts_beside_hourly_means.rda": "object 1 of 2 was not read",
        "wide_row_a_subject_start_time.xlsx": "the readings across it have no header",
    }
    for row in pd.read_csv(data / "misread/expected.csv").fillna({"arguments": ""}).itertuples():
        path = data / "misread" / row.file
        options = dict(re.findall(r'(\w+)="(.*?)"', row.arguments))
        if row.must_be != "right":
            with pytest.raises(
                (ValueError, CGMWarning), match=told.get(row.file, "where=")
            ) as said:
                read_cgm(path, **options)
            if row.file in told:
                continue
            options = remedy_in(said)
            assert "trend" not in options["where"]
        cohort = read_cgm(path, **options)
        first, last = (str(pd.Timestamp(f(cohort.times), unit="s")) for f in (min, max))
        found = (len(cohort), len(cohort.times), first, last)
        assert found == (row.subjects, row.readings, row.first, row.last)
        assert cohort.glucose.mean() == pytest.approx(row.mean_mgdl, abs=0.005)
