"""A guess is checked, accounted for, and can be overruled."""

import gzip
import io
import json
import re
import warnings
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sklearn_cgm import Cohort
from sklearn_cgm.cli import main
from sklearn_cgm.exceptions import CGMWarning

from .. import exports
from ..exports import MG, READINGS, TIMES, lines, zipped
from ..helpers import skips_ok, trace, walk
from .test_formats import assert_readings, read

NAMES = st.text("bcdfgkqvwxz", min_size=3, max_size=8)
CLEAN = trace(walk(400), "2024-03-01 06:02").rename("glucose").rename_axis("time").reset_index()


def outcome(folder, frame, **options):
    """The cohort, or None; and all that the user was told."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            cohort = read(folder, frame.to_csv(index=False), **options)
        except ValueError as error:
            return None, str(error)
    return cohort, " ".join(str(warning.message) for warning in caught)


@given(
    NAMES,
    st.sampled_from([("a", "b"), (0, 1), ("", "x"), ("sensor", "meter"), (True, False)]),
    st.sampled_from(["meter", "scans", "in a gap", "same times", "own pace"]),
    st.integers(0, 999),
)
def test_strays_under_any_name_are_told_and_the_remedy_works(
    tmp_path_factory, name, labels, kind, seed
):
    rng, clean = np.random.default_rng(seed), CLEAN.drop(range(100, 200))
    rows, seconds = {
        "meter": (rng.choice(clean.index, rng.integers(1, 9), False), rng.integers(1, 300)),
        "scans": (rng.choice(clean.index, 90, False), rng.integers(1, 300, 90)),
        "in a gap": ([120, 150, 180], 7),
        "same times": (clean.index[:250], 0),
        "own pace": (clean.index[::3], 120),
    }[kind]
    strays = CLEAN.loc[rows].assign(time=lambda f: f["time"] + pd.to_timedelta(seconds, "s"))
    strays["glucose"] = rng.integers(500, 600, len(strays))
    table = pd.concat([clean.assign(**{name: labels[0]}), strays.assign(**{name: labels[1]})])
    table = table.sort_values("time") if seed % 2 else table
    folder = tmp_path_factory.mktemp("strays")
    _, told = outcome(folder, table)
    assert f"where={{'{name}': '{labels[0]}'}}" in told or (
        labels[0] != "sensor" and "id_col=" in told
    )
    cohort, told = outcome(folder, table, where={name: labels[0]})
    assert (cohort.glucose.tolist(), told) == (clean["glucose"].tolist(), "")
    assert cohort.summary()["other_rows"].item() == len(strays)


@given(
    NAMES,
    NAMES,
    st.sampled_from(["date", "number", "text", "hour"]),
    st.booleans(),
    st.integers(0, 3),
)
def test_a_split_time_under_any_names_is_right_or_told(
    tmp_path_factory, day, clock, kind, swap, lost
):
    table = CLEAN.assign(time=CLEAN["time"] + pd.to_timedelta(lost * (CLEAN.index > 250), "D"))
    table = table[table["time"].dt.minute == 2] if kind == "hour" else table
    t, day, clock = table["time"].dt, day + "1", clock + "2"
    parts = {
        day: {"date": t.date, "number": t.day, "text": "Day " + t.day.astype(str), "hour": t.date}[
            kind
        ],
        clock: t.hour if kind == "hour" else t.time,
    }
    split = pd.DataFrame(dict(list(parts.items())[:: -1 if swap else 1])).assign(
        glucose=table["glucose"]
    )
    folder, expected = (
        tmp_path_factory.mktemp("split"),
        table["time"].diff().dt.total_seconds()[1:].tolist(),
    )
    cohort, told = outcome(folder, split)
    assert re.search("time_col=|id_col=", told) or np.diff(cohort.times).tolist() == expected
    cohort, told = outcome(folder, split, time_col=(day, clock))
    assert (np.diff(cohort.times).tolist(), told) == (expected, "")


@pytest.mark.parametrize(
    "column",
    [
        np.where(np.arange(400) < 200, "baseline", "follow-up"),
        np.where(np.diff(walk(401)) > 3, "up", "flat"),
        np.where(np.arange(400) % 50 == 7, "meal", ""),
        np.full(400, 60),
    ],
)
def test_labels_that_mark_no_strays_raise_no_doubt(tmp_path, column):
    assert outcome(tmp_path, CLEAN.assign(visit=column).drop([50, 52, 53]))[1] == ""


@pytest.mark.parametrize(
    ("table", "message", "remedy"),
    [
        (CLEAN[::40], "hours apart", None),
        (
            CLEAN.assign(time=CLEAN["time"].dt.floor("D") + pd.Timedelta("8h")),
            "400 rows would be averaged into 2",
            None,
        ),
        (pd.concat([CLEAN, CLEAN.assign(glucose=99)]), "Many rows share a time", None),
        (CLEAN.assign(patient=range(400)), "about one reading for each of 400", {"id_col": False}),
        (
            CLEAN.assign(
                zz=CLEAN["glucose"], glucose=CLEAN["glucose"].where(CLEAN.index % 3 == 0) + 5
            ),
            "went unused: 'zz' has more.*glucose_col='zz'",
            {"glucose_col": "zz"},
        ),
        (
            CLEAN.assign(p2=walk(400, 2), p3=walk(400, 4)),
            "went unused.*layout='wide'",
            {"glucose_col": "glucose"},
        ),
        (
            CLEAN.assign(tz="+02:00"),
            r"offset from UTC.*time_col=\('time', 'tz'\)",
            {"time_col": "time"},
        ),
        (CLEAN.assign(zz=-300), "'zz' looks like an offset", {"time_col": "time"}),
        (CLEAN.assign(id=["Anna"] * 399 + ["ANNA."]), "'Anna' and 'ANNA.'", {"id_col": False}),
        (
            CLEAN.assign(
                time=(CLEAN["time"] + pd.Timedelta("11D")).astype(str).str.replace("03-12", "12-03")
            ),
            "swapped day and month",
            None,
        ),
    ],
)
def test_each_doubt_is_named_and_its_argument_settles_it(tmp_path, table, message, remedy):
    assert re.search(message, outcome(tmp_path, table)[1])
    if remedy:
        cohort, told = outcome(tmp_path, table, **remedy)
        assert (cohort[0].index.tolist(), cohort[0].tolist(), told) == (
            CLEAN["time"].tolist(),
            walk(400).tolist(),
            "",
        )


def test_an_offset_that_the_caller_names_moves_the_times(tmp_path):
    cohort, told = outcome(tmp_path, CLEAN.assign(zz=-300), time_col=("time", "zz"))
    assert (str(cohort[0].index[0]), told) == ("2024-03-01 01:02:00", "")


def test_an_error_offers_only_what_could_work(tmp_path):
    for table in (
        CLEAN[["time"]].assign(note="x"),
        CLEAN.assign(time=CLEAN["time"].dt.date),
        CLEAN.assign(time="soon"),
        pd.DataFrame({"name": ["x"], "age": [3]}),
    ):
        cohort, told = outcome(tmp_path, table)
        assert cohort is None
        assert not re.search("_col=|layout=|where=", told)


def test_a_column_a_subject_is_read_when_asked(tmp_path):
    table = CLEAN.rename(columns={"glucose": "007"}).assign(P2=walk(400, 2))
    assert "layout='wide'" in outcome(tmp_path, table)[1]
    for cohort in (
        outcome(tmp_path, table, layout="wide")[0],
        Cohort.from_frame(table, layout="wide"),
    ):
        assert (cohort.ids.tolist(), cohort["P2"].tolist()) == (
            ["007", "P2"],
            walk(400, 2).tolist(),
        )


def test_the_longest_section_is_read_and_the_others_are_told(tmp_path):
    meter = [["time", "glucose", "hand"], *([t, mg, "left"] for t, mg in exports.METER)]
    content = lines([["Time", "Sensor glucose"], *READINGS, [], *meter])
    with pytest.warns(CGMWarning, match="further sections"):
        assert_readings(read(tmp_path, content))


@skips_ok
def test_a_sheet_is_chosen_by_name_or_position(tmp_path):
    other = [["time", "gl"], *([t, 100] for t in TIMES)]
    book = exports.xlsx({exports.NAME: [["time", "gl"], *READINGS], "CGM": other})
    with pytest.warns(CGMWarning, match="sheet='sheet 1'"):
        assert read(tmp_path, book).glucose.tolist() == [100] * 12
    for sheet in (exports.NAME, 0, "sheet 1"):
        cohort = read(tmp_path, book, sheet=sheet)
        assert (cohort.glucose.tolist(), cohort.account()["sheet"].item()) == (MG, "sheet 1")
    with pytest.raises(ValueError, match="There are 'sheet 1', 'CGM'"):
        read(tmp_path, book, sheet="nope")
    lists = json.dumps({name: [{"time": str(t), "gl": mg} for t, mg in READINGS] for name in "ab"})
    with pytest.raises(
        ValueError, match="'a', 'b' could each hold the readings; choose one with sheet="
    ):
        read(tmp_path, lists)
    assert_readings(read(tmp_path, lists, sheet="b"))


def test_where_overrules_a_known_layouts_rows(tmp_path):
    found = read(tmp_path, lines(exports.clarity()), where={"Event Type": ["calibration", "EGV"]})
    assert sorted(found.glucose) == sorted([*MG, 216])
    with pytest.raises(ValueError, match="No reading is in the rows that where keeps"):
        read(tmp_path, lines(exports.clarity()), where={"Event Type": "typo"})


def test_a_meter_app_in_apple_health_is_told(tmp_path):
    content = exports.apple([("Sensor app", READINGS), ("Meter app", exports.METER)])
    with pytest.warns(CGMWarning, match="where={'sourceName': 'Sensor app'}"):
        read(tmp_path, content)


def test_jaebs_study_days_limits_and_utc(tmp_path):
    header = [
        "DexInternalDtDaysFromEnroll",
        "DeviceDtDaysFromEnroll",
        "DeviceTm",
        "RecordType",
        "Value",
    ]
    days = read(
        tmp_path, exports.jaeb(header, lambda t, mg: [0, 3 * t.day - 44, t.time(), "CGM", mg])
    )
    assert [str(t) for t in days[0].index[[0, -1]]] == [
        "1969-12-30 23:30:00",
        "1970-01-02 00:25:00",
    ]
    sides = {90: 2, 180: 1}
    header = ["DeviceDtTm", "CGMValue", "HighLowIndicator"]
    limits = read(
        tmp_path, exports.jaeb(header, lambda t, mg: [t, mg * (mg not in sides), sides.get(mg, 0)])
    )
    assert limits.glucose[[0, 5]].tolist() == [40, 400]
    utc = exports.jaeb(["UTCDtTm", "CGMVal"], lambda t, mg: [t + pd.Timedelta("5h"), mg])
    assert_readings(read(tmp_path, utc, tz="-05:00"))
    with pytest.warns(CGMWarning, match="in UTC"):
        read(tmp_path, utc)


def test_the_account_says_what_was_decided_and_what_guessed(tmp_path, capsys):
    rows = [
        [exports.NAME, exports.BORN],
        [],
        ["when", "type", "BG"],
        *([f"{t:%d.%m.%y %H:%M}", "CGM", mg / 18] for t, mg in READINGS),
    ]
    content = lines([*rows, ["15.03.26 00:02", "meter", 12]], ";").replace(".24 ", ".26 ")
    cohort = read(tmp_path, content.replace("when", "time"), tz="Europe/Berlin")
    assert cohort[0].index[0].year == 2026
    assert cohort.account().iloc[0].tolist()[1:] == [
        "", "table", 3, "time", "BG", "", "type is 'CGM'", 13, 12, "mmol/L", "day first",
        "Europe/Berlin", "header_row, time, glucose, id, rows, unit, date_order",
    ]  # fmt: skip
    assert (
        main([str(tmp_path / "export.dat"), "--check", "--units", "mmol/L", "--where", "type=CGM"])
        == 0
    )
    shown = capsys.readouterr().out
    assert "glucose: BG (?); rows: type is ['CGM'];" in shown
    assert "unit: mmol/L; date order: day first (?)" in shown
    assert "Madeup" not in shown
    # Under a name that says nothing, the header may be somebody's name.
    assert read(tmp_path, content).account()["glucose"].item() == "column 3"
    assert len(read(tmp_path, content, time_col="column 1", glucose_col="column 3").times) == 12


@pytest.mark.parametrize(
    ("encoding", "name"), [("gbk", "张伟"), ("shift_jis", "山田"), ("cp1251", "Иван")]
)
def test_other_code_pages(tmp_path, encoding, name):
    content = lines([["id", "time", "gl"], *([name, *reading] for reading in READINGS)]).encode(
        encoding
    )
    with pytest.warns(CGMWarning, match="encoding="):
        read(tmp_path, content)
    assert read(tmp_path, content, encoding=encoding).ids.tolist() == [name]


def test_unicode_forms_are_one_id_and_a_total_is_nobody(tmp_path):
    rows = [["Zoë" if mg % 2 else "Zoe\u0308", t, mg] for t, mg in READINGS]
    cohort = read(tmp_path, lines([["id", "time", "gl"], *rows, ["Total", "", 115]]))
    assert_readings(cohort)
    assert cohort.summary()["other_rows"].to_dict() == {"Zoë": 1}


def test_a_name_in_a_zip_without_the_flag_for_utf8(tmp_path):
    content = zipped({"M??ller.csv": lines([["time", "gl"], *READINGS])}).replace(
        b"??", "ü".encode()
    )
    assert not zipfile.ZipFile(io.BytesIO(content)).infolist()[0].flag_bits & 0x800
    assert read(tmp_path, content).ids.tolist() == ["Müller"]


def test_thousands_of_columns_are_read(tmp_path):
    rows = [
        ["time", "glucose", *(f"c{i}" for i in range(3000))],
        *([*r, *[1] * 3000] for r in READINGS),
    ]
    assert_readings(read(tmp_path, lines(rows)))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: b"," * (20 << 20), "a line of over 4 MiB"),
        (lambda: b"time,gl\n" + b"," * (5 << 20), "a line of over 4 MiB"),
        (lambda: b"a," * 200_000 + b"\n", "200,001 columns, over the limit"),
        (lambda: zipped({"a.csv": bytes(60 << 20)}), "It is not text"),
        (lambda: gzip.compress(b"1,2\n" * (17 << 20)), "would unpack"),
        (lambda: '<!DOCTYPE a [<!ENTITY e "x">]><a b="&e;"/>', "declares entities"),
        (lambda: "<a >" * 100, "nested deeper"),
    ],
)
def test_what_is_past_a_limit_is_refused_truly(tmp_path, make, message):
    with warnings.catch_warnings(), pytest.raises(ValueError, match=message):
        warnings.simplefilter("ignore", CGMWarning)
        read(tmp_path, make())


def test_apple_health_may_pass_the_limit_on_size(tmp_path, monkeypatch):
    monkeypatch.setattr("sklearn_cgm._reading.sources._files.MAX_FILE_BYTES", 100)
    assert_readings(read(tmp_path, exports.apple()))
    with pytest.raises(ValueError, match="over the limit"):
        read(tmp_path, exports.ohio())


@pytest.mark.parametrize(("column", "options", "is_guess"), [
    ("glucose", {}, True), ("glucose (mg/dL)", {}, False), ("glucose", {"units": "mg/dL"}, False)
])  # fmt: skip
def test_a_unit_is_a_guess_only_if_nobody_gave_it(tmp_path, column, options, is_guess):
    cohort, _ = outcome(tmp_path, CLEAN.rename(columns={"glucose": column}), **options)
    assert ("unit" in cohort.account()["guessed"][0]) == is_guess
    assert "sheet" not in cohort.account()["guessed"][0]


@pytest.mark.parametrize(("minutes", "is_told"), [(60, False), (90, False), (120, True)])
def test_readings_are_hours_apart_from_over_90_minutes(tmp_path, minutes, is_told):
    frame = CLEAN.assign(time=pd.date_range("2024-03-01", periods=400, freq=f"{minutes}min"))
    assert ("hours apart" in outcome(tmp_path, frame)[1]) == is_told


def test_a_second_upload_of_every_row_is_no_collapse(tmp_path):
    again = CLEAN.assign(glucose=CLEAN["glucose"] + 30 * (CLEAN.index == 7))
    cohort, told = outcome(tmp_path, pd.concat([CLEAN, again]))
    assert (len(cohort.glucose), told) == (400, "")


def test_people_who_follow_in_turn_are_told_apart_under_any_name(tmp_path):
    cohort, told = outcome(tmp_path, CLEAN.assign(zork=np.repeat(["ann", "bo"], 200)))
    assert cohort.ids.tolist() == ["ann", "bo"] and "taken as their id" in told


def test_the_first_of_two_columns_of_offsets_is_the_wearers(tmp_path):
    frame = CLEAN.assign(
        time=CLEAN["time"].dt.strftime("%Y-%m-%dT%H:%M:%SZ"), offset="+09:00", server="-05:00"
    )
    cohort, _ = outcome(tmp_path, frame)
    assert cohort[0].index[0].hour == 15


def test_days_that_agree_with_a_bare_clock_need_no_warning(tmp_path):
    frame = CLEAN.assign(time=CLEAN["time"].dt.strftime("%H:%M"), zork=CLEAN["time"].dt.day - 1)
    assert "count of days" not in outcome(tmp_path, frame, id_col=False)[1]
    frame["zork"] *= 3
    assert "count of days" in outcome(tmp_path, frame, id_col=False)[1]


def test_a_jaeb_table_of_study_days_needs_no_guess(tmp_path):
    frame = pd.DataFrame({"PtID": 1, "DeviceDtDaysFromEnroll": 3 * CLEAN["time"].dt.day})
    frame = frame.assign(
        DeviceTm=CLEAN["time"].dt.strftime("%H:%M:%S"), RecordType="CGM", Value=CLEAN["glucose"]
    )
    cohort, told = outcome(tmp_path, frame)
    assert (cohort.account()["layout"][0], told) == ("Jaeb", "")
    assert cohort[0].index.day.unique().tolist() == [4, 7]
