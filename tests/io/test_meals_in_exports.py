"""Meals are planted in each known layout, among readings, insulin and notes."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sklearn_cgm import read_cgm, read_meals
from sklearn_cgm.exceptions import CGMWarning

from ..exports import NAME, lines, zipped
from ..helpers import trace, walk

START = pd.Timestamp("2024-03-14 18:00")
# An event is its time, its kind and an amount.
READINGS = [(t, "reading", int(mg)) for t, mg in trace(walk(150), START).items()]


def only(kind, event, otherwise=""):
    """The amount of an event, if it is of this kind."""
    return event[2] if event[1] == kind else otherwise


def clarity(names, labels):
    def write(events):
        time, event, glucose, insulin, carbs = names
        header = ["Index", time, event, "Subtype", "Info", "Device", "Source", glucose, insulin]
        rows = [[*header, carbs, "Duration (hh:mm:ss)"], [1, "", "FirstName", "", NAME]]
        for n, e in enumerate(events, 2):
            amounts = [only(kind, e) for kind in ("reading", "insulin", "meal")]
            rows.append([n, e[0].isoformat(), labels[e[1]], "", "", "", "phone", *amounts, ""])
        return lines(rows)

    return write


def libre(names, desktop=False):
    def write(events):
        types = {"reading": 0, "insulin": 4, "meal": 5, "note": 6}
        rows = [[NAME], (["ID"] if desktop else ["Device", "Serial"]) + names.split("|")]
        for n, e in enumerate(events):
            first = [9000 + n] if desktop else ["Libre", "X1"]
            amounts = [only("reading", e), "", "", only("insulin", e), "", only("meal", e)]
            note = "walk, 20 g" if e[1] == "note" else ""
            rows.append([*first, f"{e[0]:%Y-%m-%d %H:%M}", types[e[1]], *amounts, "", note])
        return lines(rows, "\t" if desktop else ",")

    return write


def carelink(names, marker, separator=","):
    def write(events):
        rule = ["-------", "MiniMed", "Pump", "X1", "-------"]
        rows = [["Last Name", "First Name"], NAME.split()]
        for section in (["meal", "insulin"], ["note"], ["reading"]):
            rows += [rule, names.split("|")]
            for n, e in enumerate(e for e in events if e[1] in section):
                # Every other meal is a marker, and a correction gives the calculator 0 g.
                is_marker = e[1] == "meal" and n % 2
                entered = "" if is_marker else only("meal", e, 0 if e[1] == "insulin" else "")
                text = marker.format(e[2]) if is_marker else ""
                if e[1] == "note":
                    text = f"Exercise: {e[2]}minutes"
                pump = [only("insulin", e), "" if entered == "" else 12, entered]
                when = [f"{e[0]:%Y/%m/%d}", f"{e[0]:%X}"]
                rows.append([n, *when, *pump, only("reading", e), "", text])
        return lines(rows, separator)

    return write


def ipro(events):
    header = ["Index", "Date", "Time", "ISIG Value", "Sensor Glucose (mg/dL)", "Meal", "Medication"]
    rows = [["Medtronic Diabetes iPro Data Export File"], header]
    for n, e in enumerate(events):
        logged = [only("meal", e), only("insulin", e)]
        rows.append([n, f"{e[0]:%Y-%m-%d}", f"{e[0]:%X}", 20, only("reading", e), *logged])
    return lines(rows, "\t")


def treatments(events):
    types = {"reading": "Temp Basal", "insulin": "Meal Bolus", "meal": "Correction Bolus"}
    records = [
        {
            "_id": f"a{n}",
            "created_at": f"{(e[0] - pd.Timedelta('1h')).isoformat()}.000Z",
            "utcOffset": 60,
            "eventType": types.get(e[1], "Note"),
            "carbs": only("meal", e, 0 if e[1] == "insulin" else None),
            "insulin": only("insulin", e, None),
            "absorptionTime": 180,
        }
        for n, e in enumerate(events)
    ]
    deleted = records[0] | {"carbs": 77, "isValid": False}
    return json.dumps([*records, deleted])


def exporter(events):
    rows = [["# CGM ENTRIES"], ["Date", "Time", "Glucose (mg/dL)", "Type"]]
    rows += [[t.date(), t.time(), mg, "sgv"] for t, kind, mg in events if kind == "reading"]
    rows += [["# TREATMENTS"], ["Date", "Time", "Event Type", "Insulin (U)", "Carbs (g)", "ID"]]
    for n, e in enumerate(e for e in events if e[1] != "reading"):
        rows.append([e[0].date(), e[0].time(), "Bolus", only("insulin", e), only("meal", e), n])
    return lines(rows)


ENGLISH_LIBRE = (
    "Device Timestamp|Record Type|Historic Glucose mg/dL|Scan Glucose mg/dL|Non-numeric Insulin|"
    "Rapid-Acting Insulin (units)|Non-numeric Food|Carbohydrates (grams)|Carbohydrates (servings)|"
    "Notes"
)
# fmt: off
LAYOUTS = {
    "clarity": clarity(
        ["Timestamp (YYYY-MM-DDThh:mm:ss)", "Event Type", "Glucose Value (mg/dL)",
            "Insulin Value (u)", "Carb Value (grams)"],
        {"reading": "EGV", "insulin": "Insulin", "meal": "Carbs", "note": "Health"},
    ),
    "clarity in japanese": clarity(
        ["タイムスタンプ (YYYY-MM-DDThh:mm:ss)", "イベント", "グルコース値 (mg/dL)",
            "インスリン値 (u)", "炭水化物値 (グラム)"],
        {"reading": "EGV", "insulin": "インスリン", "meal": "炭水化物", "note": "健康"},
    ),
    "clarity in no known language": clarity(
        ["Qa (VVVV-KK-PPThh:mm:ss)", "Qb", "Qc (mg/dL)", "Qd (u)", "Qe (q)"],
        {"reading": "EGV", "insulin": "Qi", "meal": "Qm", "note": "Qn"},
    ),
    "libreview": libre(ENGLISH_LIBRE),
    "libreview in no known language": libre("A|B|C mg/dL|D mg/dL|E|F (q)|G|H (q)|I (q)|J"),
    "libre desktop": libre(ENGLISH_LIBRE, desktop=True),
    "carelink": carelink(
        "Index|Date|Time|Bolus Volume Delivered (U)|BWZ Carb Ratio (g/U)|BWZ Carb Input (grams)|"
        "Sensor Glucose (mg/dL)|ISIG Value|Event Marker", "Meal: {}.00grams",
    ),
    "carelink in another language": carelink(
        "Index|Datum|Zeit|Qa (IE)|Qb (Gramm)|Qc (Gramm)|Sensorglukose (mg/dL)|ISIG-Wert|Qd",
        "Qm: {},00Gramm", ";",
    ),
    "ipro": ipro,
    "nightscout": treatments,
    "nightscout's exporter": exporter,
}
# fmt: on


def among_readings(planted):
    """Events at some minutes after the start, with the readings, in order of time."""
    events = [(START + pd.Timedelta(minutes=minute), *rest) for minute, *rest in planted]
    return sorted(events + READINGS)


def found(path, *args, **options):
    return read_meals(path, *args, **options)[["time", "carbs"]].to_numpy().tolist()


EVENTS = st.tuples(
    st.integers(0, 700), st.sampled_from(["meal", "insulin", "note"]), st.integers(1, 150)
)


@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=10)
@given(st.lists(EVENTS, max_size=10, unique_by=lambda event: event[0]), st.booleans())
def test_planted_meals_come_back_exactly(tmp_path_factory, layout, planted, newest_first):
    events = among_readings([*planted, (701, "meal", 45)])
    if newest_first:
        events.reverse()
    path = tmp_path_factory.mktemp("export") / "export"
    path.write_text(LAYOUTS[layout](events), encoding="utf-8")
    assert found(path) == [[time, grams] for time, kind, grams in events if kind == "meal"]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_an_export_in_which_nothing_was_eaten_is_refused(tmp_path, layout):
    (tmp_path / "a").write_text(LAYOUTS[layout](among_readings([(9, "insulin", 4)])), "utf-8")
    with pytest.raises(ValueError, match=r"holds no meals\. The rows sought were"):
        read_meals(tmp_path / "a")


def test_libreviews_food_is_a_meal_without_its_grams(tmp_path):
    (tmp_path / "a").write_text(LAYOUTS["libreview"](among_readings([(7, "meal", "")])))
    [[time, grams]] = found(tmp_path / "a")
    assert time == pd.Timestamp("2024-03-14 18:07")
    assert np.isnan(grams)


def test_carelinks_exchanges_are_meals_but_no_grams(tmp_path):
    text = LAYOUTS["carelink"](among_readings([(7, "meal", 4)]))
    (tmp_path / "a").write_text(text.replace("Input (grams)", "Input (exchanges)"))
    with pytest.warns(CGMWarning, match=r"'BWZ Carb Input \(exchanges\)' is not in grams"):
        assert read_meals(tmp_path / "a")["carbs"].isna().tolist() == [True]


def test_a_meal_that_is_both_a_marker_and_an_input_counts_once(tmp_path):
    (tmp_path / "a").write_text(LAYOUTS["carelink"](among_readings([(7, "meal", 40)] * 2)))
    with pytest.warns(CGMWarning, match="repeat another were left out: 1"):
        assert len(read_meals(tmp_path / "a")) == 1


def test_where_may_choose_an_exports_rows(tmp_path):
    events = among_readings([(7, "meal", 40), (50, "note", 1)])
    (tmp_path / "a").write_text(LAYOUTS["libreview"](events))
    meals = read_meals(tmp_path / "a", where={"Record Type": [5, 6]}, other_columns=True)
    assert meals["Record Type"].tolist() == [5, 6]


@pytest.mark.parametrize("ids", [None, "folder", {"one/export.csv": "x", "two/export.csv": "y"}])
def test_an_exports_meals_go_to_the_subject_that_its_readings_became(tmp_path, ids):
    with_meal = LAYOUTS["clarity"](among_readings([(7, "meal", 40)]))
    without = LAYOUTS["libreview"](READINGS[::2])
    path = tmp_path / "exports.zip"
    path.write_bytes(zipped({"one/export.csv": without, "two/export.csv": with_meal}))
    cohort = read_cgm(path, ids=ids)
    meals = read_meals(path, cohort, ids=ids)
    assert meals["id"].tolist() == [cohort.ids[1]]
    assert meals.attrs["account"].startswith("Meals read: 1. Rows that are no meals: 225.")


def test_the_shared_logs_read_as_expected(data):
    folder = data / "side-tables"
    for row in pd.read_csv(folder / "expected.csv").itertuples():
        meals = read_meals(folder / row.file, tz="UTC")
        assert len(meals) == row.rows
        if row.column == "carbs":
            assert meals["carbs"].sum() == row.total


@pytest.mark.parametrize(
    ("name", "n_meals"),
    [("abbott/libreview_uk_mmol.csv", 88), ("medtronic/ipro2_utf16_mmol.csv", 8)],
)
def test_real_exports_give_their_records_of_food(data, name, n_meals):
    assert len(read_meals(data / "exports" / name)) == n_meals


def test_an_exports_notes_tell_two_foods_apart_and_a_bare_mark_adds_nothing(tmp_path):
    text = LAYOUTS["libreview"](among_readings([(7, "meal", 15)]))
    [row] = [line for line in text.splitlines() if ",5," in line]
    (tmp_path / "a").write_text(f"{text}{row}apple\n{row.replace(',15,', ',,')}\n")
    with pytest.warns(CGMWarning, match="repeat another were left out: 1"):
        assert read_meals(tmp_path / "a")["carbs"].tolist() == [15, 15]
