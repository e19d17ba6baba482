"""Folders, ids, columns, times and limits."""

import sys
import zipfile

import pandas as pd
import pytest

from sklearn_cgm import Cohort, read_cgm
from sklearn_cgm.exceptions import CGMWarning

from .. import exports
from ..exports import MG, READINGS, TIMES, lines, zipped

PLAIN = lines([["time", "gl"], *READINGS])


@pytest.fixture
def write(tmp_path):
    def write(content, name="a.csv"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


def test_a_folder_skips_and_lists_what_is_not_glucose(write, tmp_path):
    files = {"b.csv": PLAIN, "a.txt": PLAIN, "notes.csv": "id,age\n1,40\n", "._a.csv": "x"}
    files["labs.csv"] = "id,date,glucose\n1,2024-03-14,99\n2,2024-03-14,110\n"
    for name, content in files.items():
        write(content, f"study/{name}")
    for source in (tmp_path / "study", write(zipped(files), "study.zip")):
        with pytest.warns(CGMWarning, match="'labs.csv', 'notes.csv'"):
            cohort = read_cgm(source)
        assert (cohort.ids.tolist(), len(cohort.skipped)) == (["a", "b"], 3)


@pytest.mark.parametrize(
    "bad", ["time,gl\n01/02/2024 08:00,99\n", "when,glucose\n" + "soon,99\n" * 60]
)
def test_unreadable_glucose_stops_the_run_unless_skipped(write, tmp_path, bad):
    write(PLAIN)
    path = write(bad, "bad.csv")
    with pytest.raises(ValueError, match=r"bad\.csv"):
        read_cgm(tmp_path)
    with pytest.warns(CGMWarning, match=r"bad\.csv"):
        assert list(read_cgm(tmp_path, errors="skip").skipped) == [str(path)]


def test_files_merge_only_when_asked(write, tmp_path):
    write(lines([["time", "gl"], *READINGS[:8]]), "ann/export.csv")
    write(lines([["time", "gl"], *READINGS[5:]]), "ann/later.csv")
    write(PLAIN, "bo/export.csv")
    assert read_cgm(tmp_path).ids.tolist() == ["ann/export", "later", "bo/export"]
    by_name = {"ann/export.csv": "ann", "later.csv": "ann", "bo/export.csv": "bo"}
    for ids in ("folder", by_name, lambda path: path.parent.name):
        cohort = read_cgm(tmp_path, ids=ids)
        assert (cohort.ids.tolist(), cohort["ann"].tolist()) == (["ann", "bo"], MG)
        assert cohort.summary()["repeated"].tolist() == [3, 0]


def test_one_id_in_two_tables_is_two_people_unless_told(write, tmp_path):
    for name in ("a.csv", "b.csv"):
        write(lines(exports.long_table()), name)
    with pytest.warns(CGMWarning, match="kept apart"):
        assert read_cgm(tmp_path).ids.tolist() == ["007 (a)", "007 (b)"]
    assert read_cgm(tmp_path, ids="column").ids.tolist() == ["007"]


def test_two_peoples_glooko_files_in_a_zip_stay_apart(write):
    archive = write(zipped({"p1.csv": exports.glooko(), "p2.csv": exports.glooko()}), "study.zip")
    assert read_cgm(archive).ids.tolist() == ["p1", "p2"]


@pytest.mark.parametrize("column", ["id", "Subject ID", "record_id", "study_id", "MRN", "PtID"])
def test_ids_stay_as_typed(write, column):
    ids = ["007", "7", "NA", "1.10", "Zoë"]
    rows = [[i, t + pd.Timedelta(days=n), mg] for n, i in enumerate(ids) for t, mg in READINGS]
    assert read_cgm(write(lines([[column, "time", "gl"], *rows]))).ids.tolist() == ids


@pytest.mark.parametrize(("column", "id_col"), [("ID", None), ("wearer", "wearer")])
def test_pooled_exports_keep_their_people(write, column, id_col):
    header, *body = exports.clarity()
    path = write(lines([[*header, column], *([*row, i] for i in "AB" for row in body)]))
    cohort = read_cgm(path, id_col=id_col)
    assert [readings.tolist() for readings in cohort] == [MG, MG]
    with pytest.warns(CGMWarning, match="no column 'typo'"):
        read_cgm(path, id_col="typo")


def test_ids_in_another_code_page_keep_their_readings_and_warn(write):
    rows = [["id", "time", "gl"], *(["Иван", t, mg] for t, mg in READINGS)]
    with pytest.warns(CGMWarning, match="Save it as UTF-8"):
        assert read_cgm(write(lines(rows).encode("cp1251")))[0].tolist() == MG


def test_the_kind_of_sensor_removes_nobody(write):
    rows = [[i, t, kind, mg] for i, kind in enumerate(["CGM", "Libre"]) for t, mg in READINGS]
    cohort = read_cgm(write(lines([["id", "time", "sensor_type", "gl"], *rows])))
    assert cohort.summary()["readings"].tolist() == [12, 12]


def test_ids_in_a_frames_index():
    frame = pd.DataFrame({"time": TIMES, "gl": MG})
    assert Cohort.from_frame(pd.concat({"x": frame, "y": frame})).ids.tolist() == ["x", "y"]


def test_columns_by_the_callers_names_or_by_content(write):
    path = write(lines([["when", "level x", "who"], *([t, mg, "p"] for t, mg in READINGS)]))
    assert read_cgm(path, id_col="who", time_col="when", glucose_col="level x")["p"].tolist() == MG
    with pytest.warns(CGMWarning, match="column 2 was taken"):
        assert read_cgm(path)[0].tolist() == MG


def test_a_long_time_cell_is_not_cut_short(write):
    pad = " " * 24  # puts PM past the bytes that a time is first given
    path = write(f"time,gl\n2024-03-14 01:00{pad}PM,100\n2024-03-14 01:05 PM,110\n")
    assert read_cgm(path)[0].index.strftime("%H:%M").tolist() == ["13:00", "13:05"]


def test_clock_times_roll_over_at_midnight(write):
    cohort = read_cgm(write(lines([["time", "gl"], *([t.time(), mg] for t, mg in READINGS)])))
    assert (cohort[0].index - cohort[0].index[0]).tolist() == (TIMES - TIMES[0]).tolist()


def test_the_date_order_is_told_by_midnight_or_asked_for(write):
    one_day = write("time,gl\n03/04/2024 23:50,99\n03/04/2024 23:55,99\n")
    with pytest.raises(ValueError, match="dayfirst"):
        read_cgm(one_day)
    assert [read_cgm(one_day, dayfirst=d)[0].index[0].month for d in (True, False)] == [4, 3]
    for next_day, month in (("04/04", 4), ("03/05", 3)):
        path = write(f"time,gl\n03/04/2024 23:55,99\n{next_day}/2024 00:00,99\n")
        assert read_cgm(path)[0].index[0].month == month
    with pytest.warns(CGMWarning, match="swapped day and month"):
        read_cgm(write("time,gl\n2024-02-03 23:55,99\n2024-03-03 00:00,99\n"))


def test_a_unit_that_cannot_be_told_is_asked_for(write):
    path = write("time,gl\n2024-03-14 08:00,25\n2024-03-14 08:05,26\n")
    with pytest.raises(ValueError, match="units="):
        read_cgm(path)
    assert read_cgm(path, units="mmol/L")[0].tolist() == [450, 468]
    with pytest.raises(ValueError, match="g/L"):
        read_cgm(write("time,Glycémie (g/L)\n2024-03-14 08:00,2.5\n"))


@pytest.mark.parametrize("content", [exports.nightscout(0), PLAIN.replace("time", "utc_time")])
def test_utc_moves_to_the_wearers_clock(write, content):
    path = write(content)
    with pytest.warns(CGMWarning, match="cut at UTC midnight"):
        assert read_cgm(path)[0].index[0] == TIMES[0]
    for tz in ("America/New_York", "-04:00", -4):
        assert read_cgm(path, tz=tz)[0].index[0].strftime("%d %H:%M") == "14 19:30"


def test_repeated_and_skipped_hours_are_counted(write):
    times = ["03-31 01:55", "03-31 02:30", "10-27 02:55", "10-27 02:00", "10-27 03:00"]
    path = write(lines([["time", "gl"], *([f"2024-{t}", 99] for t in times)]))
    found = read_cgm(path, tz="Europe/Berlin").summary().iloc[0]
    assert found[["readings", "repeated_hour", "skipped_hour"]].tolist() == [5, 2, 1]


def test_limits(write, monkeypatch):
    with pytest.raises(ValueError, match="nested deeper"):
        read_cgm(write("[" * 100000))
    nested = PLAIN
    for _ in range(4):
        nested = zipped({"inner.zip": nested})
    with pytest.raises(ValueError, match="3 levels"):
        read_cgm(write(nested))
    with pytest.raises(ValueError, match="would unpack"):
        read_cgm(write(zipped({"a.csv": bytes(70 << 20)})))
    monkeypatch.setattr("sklearn_cgm._reading.sources._files.MAX_FILE_BYTES", 10)
    with pytest.raises(ValueError, match="over the limit"):
        read_cgm(write(PLAIN))


def test_a_zip_is_never_unpacked(write, tmp_path):
    archive = write(zipped({"../outside.csv": PLAIN}), "in/study.zip")
    assert read_cgm(archive)[0].tolist() == MG
    assert [path.name for path in tmp_path.rglob("*")] == ["in", "study.zip"]


def test_a_missing_extra_gives_the_install_command(write, monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ImportError, match=r'pip install "\.\[excel\]"'):
        read_cgm(write(exports.EXPORTS["Eversense: xlsx"]))


def test_an_extra_that_does_not_load_gives_its_reason(write, monkeypatch):
    broken = write("raise ImportError('it wants a newer NumPy')", "site/openpyxl.py")
    monkeypatch.syspath_prepend(broken.parent)
    monkeypatch.delitem(sys.modules, "openpyxl", raising=False)
    with pytest.raises(ImportError, match=r"does not load \(it wants a newer NumPy\)"):
        read_cgm(write(exports.EXPORTS["Eversense: xlsx"]))


def test_files_with_and_without_offsets_keep_their_own_clocks(tmp_path):
    autumn = pd.date_range("2024-10-27 00:00", periods=40, freq="5min", tz="Europe/London")
    values = [100 + n * n % 17 for n in range(40)]
    pd.DataFrame({"time": autumn, "gl": values}).to_csv(tmp_path / "a.csv", index=False)
    (tmp_path / "b.csv").write_text(PLAIN)
    zoned, plain = read_cgm(tmp_path)
    assert (zoned.tolist(), plain.tolist(), plain.index.tolist()) == (values, list(MG), list(TIMES))


def test_a_bare_clock_that_jumps_ahead_after_midnight_stays_on_the_new_day(tmp_path):
    clocks = ["23:50", "23:55", "00:00", "00:05", "00:10", "22:30", "22:35"]
    (tmp_path / "a.csv").write_text(
        lines([["time", "gl"], *([c, 100 + n] for n, c in enumerate(clocks))])
    )
    assert read_cgm(tmp_path / "a.csv")[0].index.day.tolist() == [1, 1, 2, 2, 2, 2, 2]


def test_two_processes_read_what_one_does(tmp_path, monkeypatch):
    def read(n_jobs, **options):
        with pytest.warns(CGMWarning) as caught:
            cohort = read_cgm("in", n_jobs=n_jobs, units="mmol/L", **options)
        said = [str(warning.message) for warning in caught]
        return cohort.to_frame().to_dict(), cohort.accounts, list(cohort.skipped.items()), said

    for number, folder in enumerate([tmp_path / "a", tmp_path / "b"]):
        (folder / "in").mkdir(parents=True)
        monkeypatch.chdir(folder)  # the processes of the first turn serve the second
        rows = f"2024-03-01 08:00,{100 + number}\n2024-03-01 08:05,110\n"
        for name, header in (("1.csv", "time,glucose mg/dL\n"), ("2.csv", "no readings")):
            (folder / "in" / name).write_text(header + rows)
        for name in ("3.csv", "4.csv"):
            (folder / "in" / name).write_text("time,glucose\nnever,5\n")
        with zipfile.ZipFile("in/5.zip", "w") as archive:
            archive.write("in/1.csv", "6.csv")
        assert read(2, errors="skip") == read(1, errors="skip")
    with pytest.raises(ValueError, match=r"Cannot read 'in.3\.csv'"):
        read(2)
