"""Nightscout, Tidepool, Tandem, CamAPS and the exports of other apps."""

import pytest

from sklearn_cgm.exceptions import CGMWarning

from ...exports import EXPORTS, MG, lines
from .tables import CLOCKS, DATES, STAMPS, UNIX, assert_readings, in_utc, stamps, table

utc_ok = pytest.mark.filterwarnings("ignore:Some times are in UTC")

ROUNDED = "1.71046E+12"  # a Unix time that a spreadsheet has saved


def milliseconds(hours_east=0):
    return [(second - hours_east * 3600) * 1000 for second in UNIX]


def with_offset(hours_east):
    return [f"{stamp.replace(' ', 'T')}+0{hours_east}00" for stamp in STAMPS]


def test_an_sgv_is_nightscouts_only_beside_its_own_times(read):
    assert_readings(read(table({"dateString": with_offset(1), "sgv": MG})), layout="Nightscout")
    assert_readings(
        read(table({"mills": milliseconds(), "sgv": MG}), tz="UTC"), layout="Nightscout"
    )
    assert_readings(read(table({"date": STAMPS, "sgv": MG})), layout="table")
    assert_readings(read(table({"time": STAMPS, "sgv": MG})), layout="table")


def test_unix_times_beat_the_text_only_if_most_have_all_their_digits(read):
    def entries(n_exact):
        unix = milliseconds()[:n_exact] + [""] * 2 + [ROUNDED] * (10 - n_exact)
        return table({"date": unix, "dateString": in_utc(-5), "sgv": MG})

    assert read(entries(5), tz="-05:00").times.tolist() == UNIX
    with pytest.raises((ValueError, CGMWarning)):
        assert read(entries(6), tz="-05:00").times.tolist() == UNIX
    exact = table({"date": milliseconds(), "dateString": in_utc(-5), "sgv": MG})
    assert_readings(read(exact, tz="UTC"))


@pytest.mark.parametrize(
    "columns",
    [
        {"utcOffset": 120},
        {"utcOffset": 120, "dateString": in_utc(2)},
        {"utcOffset": 0, "dateString": with_offset(2)},
        {"utcOffset": "", "dateString": with_offset(2)},
        {"utcOffset": 120, "dateString": "at teatime"},
        {"dateString": stamps(hours_later=60 / 3600)},
        {"dateString": stamps(hours_later=-60 / 3600)},
    ],
)
def test_nightscouts_offset_is_the_stated_one_or_else_that_of_the_text(read, columns):
    assert_readings(read(table({"date": milliseconds(2), "sgv": MG} | columns)))


@pytest.mark.parametrize(
    "columns", [{}, {"utcOffset": 0}, {"dateString": stamps(hours_later=2 + 61 / 3600)}]
)
def test_a_zero_or_a_clock_over_a_minute_from_any_zone_leaves_utc_and_is_told(read, columns):
    with pytest.warns(CGMWarning, match="in UTC"):
        assert_readings(read(table({"date": milliseconds(), "sgv": MG} | columns)))


def test_an_entry_with_no_type_is_a_reading(read):
    rows = table({"dateString": with_offset(1), "sgv": MG, "type": ["sgv", "", "NA"] * 4})
    assert_readings(read([*rows, [with_offset(1)[0], 216, "cal"]]))


BARE = table({"text": with_offset(1), "unix": milliseconds(1), "sgv": MG})[1:]


def layout_of(read, rows):
    try:
        return read(rows).account()["layout"].item()
    except (ValueError, CGMWarning):
        return "none"


def test_entries_with_no_header_start_within_five_rows_under_a_title(read):
    assert_readings(
        read([["My", "export", ""]] * 4 + BARE), layout="Nightscout", glucose="column 3"
    )
    assert layout_of(read, [["My", "export", ""]] * 5 + BARE) != "Nightscout"
    assert_readings(read([["time", "serial", "glucose"], *BARE]), layout="table")


@pytest.mark.parametrize(
    ("first", "is_entry"),
    [(3 * 10**11, False), (3 * 10**11 + 1000, True), (5 * 10**12 - 1, True), (5 * 10**12, False)],
)
@utc_ok
def test_their_second_cell_is_a_unix_time_in_milliseconds(read, first, is_entry):
    assert (layout_of(read, [[STAMPS[0], first, 90]]) == "Nightscout") == is_entry


def test_their_first_cell_is_a_whole_time_and_they_have_a_third(read):
    assert layout_of(read, [[DATES[0], *row[1:]] for row in BARE]) != "Nightscout"
    assert layout_of(read, [row[:2] for row in BARE]) != "Nightscout"


EXPORTER = table({"Date": DATES, "Time": CLOCKS, "Glucose (mg/dL)": MG, "ID": "a"})
TREATMENTS = [["# TREATMENTS"], ["Date", "Time", "Carbs", "ID"], [DATES[0], "23:32", 45, "b"]]


def test_the_exporters_entries_and_treatments_each_end_at_the_next_title(read, meals):
    profiles = [["# PROFILES"], ["Date", "Time", "Carbs"], [DATES[0], "23:42", 99]]
    rows = [["# CGM ENTRIES"], *EXPORTER, *TREATMENTS, *profiles]
    assert read(rows).ids.tolist() == ["export"]
    assert_readings(read(rows), layout="Nightscout")
    assert meals(rows)[["id", "carbs"]].to_numpy().tolist() == [["export", 45]]


def test_another_title_about_cgm_is_not_the_exporters(read):
    assert_readings(read([["# CGM data"], *EXPORTER]), layout="table")


def test_an_exporters_file_with_no_entries_says_so(read):
    with pytest.raises(ValueError, match="This Nightscout export holds no readings"):
        read([["# CGM ENTRIES"], *TREATMENTS])


def treatment(minute, **fields):
    when = {"created_at": f"2024-03-14T12:{minute}:00Z", "utcOffset": 60}
    return {"eventType": "Meal Bolus"} | when | fields


def test_a_treatment_is_a_meal_if_it_has_grams_and_was_not_deleted(meals):
    found = meals(
        [
            treatment(10, carbs=1, isValid=True),
            treatment(20, carbs=0),
            treatment(30, carbs=30, isValid=False),
            treatment(40, carbs=40),
        ]
    )
    assert found["carbs"].tolist() == [1, 40]
    assert str(found["time"][0]) == "2024-03-14 13:10:00"


def test_only_nightscouts_own_field_is_its_grams_unless_the_caller_names_another(meals):
    treatments = [treatment(10, carbs=30, **{"carbs (g)": 35})]
    assert meals(treatments)["carbs"].tolist() == [30]
    assert meals(treatments, carbs_col="carbs (g)")["carbs"].tolist() == [35]


def test_where_on_a_treatments_type_replaces_the_choice_by_grams(meals):
    treatments = [treatment(10, carbs=30), treatment(20, eventType="Snack Bolus")]
    found = meals(treatments, where={"eventType": "Snack Bolus"})
    assert found["time"].dt.minute.tolist() == [20]
    assert "treatments with carbohydrate" not in found.attrs["account"]
    assert "rows: treatments with carbohydrate" in meals(treatments).attrs["account"]


def test_another_apps_event_type_and_created_at_are_on_the_wearers_clock(meals):
    found = meals([["event_type", "created_at", "carbs"], ["meal", STAMPS[0], 30]])
    assert "layout: table" in found.attrs["account"]


def tidepool(**columns):
    return table({"time": in_utc(2), "type": "cbg", "value": MG} | columns)


@pytest.mark.parametrize("columns", [{"type": "smbg"}, {"type": "basal", "uploadId": "u"}])
def test_tidepool_is_known_by_a_type_or_a_column_of_its_own(read, columns):
    with pytest.raises(ValueError, match="This Tidepool export holds no readings"):
        read(tidepool(deviceTime="unknown", **columns))
    assert_readings(read(tidepool(type="glucose", time=STAMPS)), layout="table")


@pytest.mark.parametrize(
    "columns",
    [
        {"timezoneOffset": 120},
        {"deviceTime": STAMPS},
        {"deviceTime": STAMPS, "timezoneOffset": 60},
        {"deviceTime": ["", *STAMPS[1:]], "timezoneOffset": 120},
        {"deviceTime": STAMPS, "time": in_utc(15), "timezoneOffset": 60},
        {"deviceTime": stamps(hours_later=13 + 1 / 60), "timezoneOffset": 120},
        {"deviceTime": STAMPS, "time": stamps(hours_later=-1, spelling="%FT%T+01:00")},
    ],
)
def test_tidepools_device_time_counts_up_to_15_hours_from_utc(read, columns):
    assert_readings(read(tidepool(**columns)))


def tandem(first="DeviceType"):
    columns = {first: "pump", "Description": "EGV", "EventDateTime": STAMPS}
    return table(columns | {"Readings (mg/dL)": MG})


def test_tandems_header_starts_with_the_device_type_after_at_most_an_id(read):
    def after(*names):
        header, *body = tandem()
        return [[*names, *header], *([*["a"] * len(names), *row] for row in body)]

    assert_readings(read(tandem()), layout="Tandem Source")
    assert_readings(read(after("subject")), layout="Tandem Source")
    assert_readings(read([["Tandem"], *after("subject", "site")]), layout="table")


def test_tandems_sensor_section_may_lie_below_any_number_of_boluses(read):
    boluses = [["Type", "BG (mg/dL)"], *[["Bolus", 130]] * 200]
    assert_readings(read([["Tandem Diabetes Care"], *boluses, *tandem()]), layout="Tandem Source")


def camaps(*readings, stars=5):
    title = "Glucose_concentration " + "*" * stars
    return lines([[title], ["Time conc"], ["(mmol/L)"], ["as measured"], *([r] for r in readings)])


def test_camaps_has_its_unit_in_the_header_and_the_day_first(read):
    # Values from 20 to 33 could be in either unit.
    cohort = read(camaps("01/02/2024 10:00\t25.0 x", "01/02/2024 10:05\t26.0", "01/02/2024 10:10"))
    assert cohort.glucose.tolist() == [450, 468]
    assert cohort[0].index[0].month == 2
    assert cohort.summary()["empty"].item() == 1


def test_a_camaps_title_has_at_least_five_stars(read):
    assert layout_of(read, camaps("01/02/2024 10:00\t5.0", stars=5)) == "CamAPS FX"
    assert layout_of(read, camaps("01/02/2024 10:00\t5.0", stars=4)) != "CamAPS FX"


@pytest.mark.parametrize(
    ("export", "old", "new", "month"),
    [
        ("OhioT1DM: xml", b"14-03-2024", b"01-02-2024", 2),
        ("LibreLinkUp: json", b"3/14/2024", b"1/2/2024", 1),
        ("Jaeb: limits", b"3/14/2024", b"1/2/2024", 1),
    ],
)
def test_a_layout_with_a_fixed_order_of_dates_needs_no_dayfirst(read, export, old, new, month):
    next_day = old.replace(b"14", b"15")
    cohort = read(EXPORTS[export].replace(old, new).replace(next_day, new))
    assert cohort[0].index[0].month == month


@pytest.mark.parametrize(
    ("options", "layout"),
    [
        ({"time_col": "time"}, "Tidepool"),
        ({"glucose_col": "value"}, "Tidepool"),
        ({"time_col": "time", "glucose_col": "other"}, "table"),
        ({"time_col": "when", "glucose_col": "value"}, "table"),
        ({"layout": "long"}, "table"),
    ],
)
def test_a_known_layout_holds_unless_the_caller_names_other_columns(read, options, layout):
    rows = tidepool(timezoneOffset=120, when=STAMPS, other=MG)
    assert_readings(read(rows, **options), layout=layout)


def test_names_that_a_known_layout_lacks_are_passed_over_and_told(read):
    with pytest.warns(CGMWarning, match="A Tidepool export lacks the columns named"):
        assert_readings(read(tidepool(timezoneOffset=120), glucose_col="gl"), layout="Tidepool")


def test_naming_librelinkups_local_time_changes_nothing(read):
    cohort = read(EXPORTS["LibreLinkUp: json"], time_col="Timestamp")
    assert_readings(cohort, layout="LibreLinkUp")


def test_an_export_of_readings_with_nothing_about_food_is_no_log_of_meals(meals):
    with pytest.raises(ValueError, match="an export of readings, and tells of no food"):
        meals(tidepool())
    assert len(meals(tidepool(timezoneOffset=0, carbs=[30] + [""] * 11), tz="UTC")) == 1


def test_where_on_another_column_adds_to_the_choice_of_treatments(meals):
    treatments = [treatment(10, carbs=30, app="a"), treatment(20, carbs=40, app="b")]
    assert meals([*treatments, treatment(30, app="a")], where={"app": "a"})["carbs"].tolist() == [
        30
    ]


def test_tidepools_device_time_counts_among_other_types_of_record(read):
    assert_readings(read([*tidepool(deviceTime=STAMPS), [in_utc(2)[0], "smbg", 216, STAMPS[0]]]))


def test_bare_entries_whose_unix_times_were_rounded_go_by_their_text(read):
    assert_readings(read([[text, ROUNDED, mg] for text, _, mg in BARE]), layout="Nightscout")
