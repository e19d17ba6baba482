import errno
import hashlib
import json
import subprocess
import sys
import warnings
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
import pytest
from pypdf import PdfReader
from sklearn.pipeline import make_union

from sklearn_cgm import Cohort, GVIndices, ReadingCleaner, indices, make_cohort, read_cgm
from sklearn_cgm.cli import main
from sklearn_cgm.cli._files import TABLE_FILES, TableFile
from sklearn_cgm.cli._files._declaration import Column, has_flag
from sklearn_cgm.pipelines import (
    column_table,
    make_smooth_pla,
    make_spectrum_map,
    make_wavelet_map,
    meal_table,
    visit_table,
)

from ..helpers import trace


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch, cohort):
    monkeypatch.chdir(tmp_path)
    cohort.to_frame().to_csv("study.csv", index=False)


def run(*arguments):
    return main([*map(str, arguments), "--out", "out", "--no-report"])


def table(name):
    return pd.read_csv(f"out/{name}.csv", dtype={"id": str})


def contents():
    return {path: path.read_bytes() for path in Path("out").iterdir()}


def test_with_no_input_it_says_that_the_cohort_is_simulated():
    command = [sys.executable, "-m", "sklearn_cgm", "--out", "out", "--no-report"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "simulated" in done.stdout
    assert done.stderr == ""
    assert set(table("subjects")["pla_class"]) == {"low", "medium", "high"}


def test_the_tables_hold_the_librarys_numbers(cohort):
    assert run("study.csv") == 0
    subjects, days = table("subjects"), table("days")
    assert list(subjects)[:5] == ["id", "days", "pla_index", "pla_class", "wavelet_level"]
    np.testing.assert_allclose(subjects.iloc[:, 5:7], make_wavelet_map().fit_transform(cohort))
    np.testing.assert_allclose(subjects.iloc[:, 7:32], GVIndices().fit_transform(cohort))
    np.testing.assert_allclose(days.groupby("id")["pla_factor"].mean(), subjects["pla_index"])
    assert days.groupby("id")["trimmed"].sum().tolist() == (subjects["days"] // 4).tolist()
    assert subjects["short_record"].all()
    assert list(subjects)[36:40] == ["smooth_pla_index", "spectrum_1", "spectrum_2", "gmi"]
    consensus = indices.compute_indices(cohort, "consensus")
    np.testing.assert_allclose(subjects[list(consensus)], consensus)
    across = make_union(make_smooth_pla(), make_spectrum_map()).fit_transform(cohort)
    np.testing.assert_allclose(subjects.iloc[:, 36:39], across)
    assert len(table("episodes")) == len(indices.episodes(cohort)) > 0
    record = json.loads(Path("out/run.json").read_text())
    digest = hashlib.sha256(Path("study.csv").read_bytes()).hexdigest()
    assert record["inputs"] == [{"path": "study.csv", "sha256": digest}]
    assert record["parameters"]["pla"]["tolerance"] == 12


@pytest.mark.parametrize(
    ("name", "n"), [("azt1d", 25), ("brist1d", 20), ("hall", 57), ("colas", 208), ("uom", 17)]
)
def test_public_cohorts_as_they_are(zips, name, n, capsys):
    assert run(zips[name]) == 0
    assert f"Read {n} subjects" in capsys.readouterr().out
    assert len(table("subjects")) == n
    assert table("subjects").iloc[:, 36:39].notna().all(axis=None) or name == "colas"


def test_a_folder_of_real_exports(data):
    assert run(data / "exports") == 0
    assert len(table("subjects")) == 14


def test_one_subject_gets_all_that_one_can_give(cohort, capsys):
    cohort[:1].to_frame().to_csv("one.csv")
    assert run("one.csv") == 0
    row = table("subjects").iloc[0]
    assert row[["pla_index", "pla_class", "mage"]].notna().all()
    assert row[["map_1", "wavelet_level"]].isna().all()
    assert "need" not in capsys.readouterr().out
    assert "The map needs at least 5" in Path("out/run.json").read_text()


def test_indices_periods_and_meals():
    cohort, meals = make_cohort(2, 14, return_meals=True)
    cohort.to_frame().to_csv("two.csv")
    meals.to_csv("log.csv")
    assert run("two.csv", "--indices", "gri,mean", "--period", "7D", "--meals", "log.csv") == 0
    assert not table("subjects")["short_record"].any()
    last = table("periods").iloc[-1]
    assert last[["id", "period_start"]].tolist() == ["sim-002", "2024-01-08"]
    assert last["mean"] == pytest.approx(cohort[1]["2024-01-08":].mean())
    assert list(last.index)[2:] == list(table("subjects"))[1:]
    assert last["in_70_140"] == pytest.approx(indices.in_70_140(cohort[1]["2024-01-08":]))
    found = table("meals")
    assert found["time"].tolist() == meals["time"].astype(str).tolist()
    assert found["mk_z"].notna().equals(found["status"] == "kept")


def test_check_analyses_nothing(capsys):
    assert run("study.csv", "--check") == 0
    assert "wear_percent" in capsys.readouterr().out
    assert not Path("out").exists()


def test_a_saved_model_scores_new_people_without_refitting(cohort):
    run("study.csv", "--tolerance", 8, "--thresholds", "30,40")
    first, saved = table("subjects"), Path("out/model.joblib").rename("saved").read_bytes()
    cohort[3:5].to_frame().to_csv("new.csv")
    assert run("new.csv", "--model", "saved") == 0
    pd.testing.assert_frame_equal(table("subjects"), first[3:5].reset_index(drop=True))
    assert Path("out/model.joblib").read_bytes() == saved
    assert (
        joblib.load("saved").transform(cohort)["pla_class"].tolist() == first["pla_class"].tolist()
    )


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        (None, ["absent.csv"], "no file or folder"),
        ("", [], "empty"),
        ("time,steps\n2024-03-14 08:00,5\n", [], "--glucose-col"),
        ("time,gl\n2024-03-14 08:00,25\n", [], "--units"),
        ("time,gl\n03/04/2024 08:00,99\n", [], "--dayfirst or --monthfirst"),
        (None, ["--tolerance", "-1"], "--tolerance must"),
        (None, ["--interval", "7"], "--interval must divide"),
        (None, ["--indices", "magee"], "Did you mean"),
        (None, ["--period", "90"], "with a unit"),
        (None, ["--tz", "Mars"], "--tz must"),
        (None, ["--model", "study.csv"], "not a saved analysis"),
        (None, ["--nonsense"], "--help"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_earlier_output(content, flags, message, capsys):
    run("study.csv")
    before = contents()
    if content is not None:
        Path("study.csv").write_text(content)
    assert run("study.csv", *flags) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert contents() == before


@pytest.mark.parametrize("fault", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left")])
@pytest.mark.parametrize("at", [1, 4, 7, 9, 12])
def test_a_fault_at_any_moment_leaves_the_last_results(fault, at, monkeypatch):
    run("study.csv", "--period", "4D")
    before, calls, replace = contents(), [], Path.replace

    def failing(path, target):
        calls.append(path)
        if len(calls) == at:
            raise fault
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", failing)
    assert run("study.csv", "--tolerance", 6) == (2 if isinstance(fault, OSError) else 130)
    assert contents() == before


@pytest.mark.parametrize("fault", [KeyboardInterrupt(), PermissionError()])
def test_a_staging_folder_that_cannot_be_removed_is_no_failure(fault, monkeypatch):
    def failing(*args, **kwargs):
        raise fault

    run("study.csv")
    with monkeypatch.context() as patch:
        patch.setattr("shutil.rmtree", failing)
        assert run("study.csv", "--indices", "gri") == 0
    assert "mage" not in table("subjects")
    assert run("study.csv") == 0
    assert not list(Path("out").glob(".*"))


def test_a_folder_that_cannot_be_made(capsys):
    assert main(["--out", "study.csv/out", "--no-report"]) == 2
    assert "Cannot write" in capsys.readouterr().err


def test_a_rerun_removes_our_stale_files_and_nobody_elses(capsys):
    run("study.csv", "--period", "4D")
    for name in ("notes.txt", "meals.csv"):
        Path("out", name).write_text("mine")
    assert run("study.csv") == 0
    assert not Path("out/periods.csv").exists()
    assert run("study.csv", "--meals", "study.csv") == 2
    assert "already holds 'meals.csv'" in capsys.readouterr().err
    assert Path("out/notes.txt").read_text() == Path("out/meals.csv").read_text() == "mine"


def test_any_id_stays_text_in_tables_and_report(cohort, tmp_path):
    ids = ["=1+1", "-2", "@a", "../../up", r"$\frac$ Zoë", "患者"]
    Cohort([*cohort[:5], trace([100, 110])], ids).to_frame().to_csv("odd.csv", encoding="utf-8")
    assert main(["odd.csv", "--out", "a/b/out"]) == 0
    assert {path.parent.name for path in tmp_path.rglob("*.*")} == {"out", tmp_path.name}
    raw = Path("a/b/out/subjects.csv").read_bytes()
    assert raw.startswith(b"\xef\xbb\xbf")
    firsts = [line.split(",")[0] for line in raw.decode().splitlines()[1:]]
    assert firsts == ["'=1+1", "'-2", "'@a", *ids[3:]]
    pages = [page.extract_text() for page in PdfReader("a/b/out/report.pdf").pages]
    pages = [page for page in pages if "Targets for most adults" in page]
    for page, shown in zip(pages, [*ids[:5], "<U+60A3><U+8005>"], strict=True):
        assert shown in page
    assert ["and so no PLA index" in page for page in pages] == [False] * 5 + [True]


def test_a_result_that_the_user_edited_is_kept(capsys):
    run("study.csv")
    fresh = Path("out/subjects.csv").read_bytes()
    for number in (1, 2):
        Path("out/subjects.csv").write_text(f"my notes {number}")
        assert run("study.csv") == 0
        assert Path(f"out/subjects.edited-{number}.csv").read_text() == f"my notes {number}"
    assert "subjects.edited-2.csv" in capsys.readouterr().out
    assert Path("out/subjects.csv").read_bytes() == fresh


def test_neither_results_nor_the_meal_log_are_read_as_glucose():
    cohort, meals = make_cohort(3, 3, gaps=0, return_meals=True)
    Path("in").mkdir()
    for name, frame in (("cgm", cohort.to_frame()), ("log", meals.assign(bg=99))):
        frame.assign(id=frame["id"].str[-1]).rename(columns={"id": "Kit"}).to_csv(f"in/{name}.csv")
    arguments = ["in", "--id-col", "Kit", "--meals", "in/log.csv"]
    assert main([*arguments, "--out", "in/first", "--no-report"]) == run(*arguments) == 0
    assert table("subjects")["id"].tolist() == ["1", "2", "3"]
    assert (table("meals")["status"] == "kept").all()
    inputs = json.loads(Path("out/run.json").read_text())["inputs"]
    assert [Path(entry["path"]).name for entry in inputs] == ["cgm.csv", "log.csv"]


def test_folders_name_both_readings_and_meal_logs():
    cohort, meals = make_cohort(1, 3, gaps=0, return_meals=True)
    for folder, frame in (("cgm", cohort.to_frame()), ("logs", meals)):
        Path(folder, "anna").mkdir(parents=True)
        frame.drop(columns="id").to_csv(f"{folder}/anna/export.csv", index=False)
    assert run("cgm", "--id-from", "folder", "--meals", "logs") == 0
    assert table("meals")[["id", "status"]].drop_duplicates().to_numpy().tolist() == [
        ["anna", "kept"]
    ]


def test_periods_cut_no_day():
    assert run("study.csv", "--day-start", "06:00", "--period", "2D") == 0
    assert (
        table("periods").groupby("id")["days"].sum().tolist() == table("subjects")["days"].tolist()
    )


@pytest.mark.skipif(sys.platform != "linux", reason="other systems allow no such name")
def test_a_file_name_that_is_not_unicode(cohort):
    cohort[0].rename("gl").to_csv("Zo\udceb.csv")
    assert run("Zo\udceb.csv") == 0
    assert table("subjects")["id"].tolist() == ["Zo\\xeb"]


def test_a_message_names_flags_but_leaves_users_text_alone(capsys):
    Path("my id_col tz=1.csv").write_text("time,gl\n2024-03-14 08:00,25\n")
    assert run("my id_col tz=1.csv") == 2
    error = capsys.readouterr().err
    assert "'my id_col tz=1.csv'" in error
    assert "--units mg/dL or --units mmol/L" in error


def test_a_true_model_that_does_not_load_gives_the_real_cause(capsys):
    Path("model").write_bytes(b"\x80\x04cnumpy._core_of_the_future\nthing\n.")
    assert run("study.csv", "--model", "model") == 2
    assert "No module named 'numpy._core_of_the_future'" in capsys.readouterr().err


def test_cleaning_is_counted_cut_after_and_remembered_by_the_model(cohort, capsys):
    stuck = cohort[0].mask((cohort[0].index.day == 4) & (cohort[0].index.hour < 12), 123)
    Cohort([stuck, *cohort[1:]]).to_frame().to_csv("study.csv", index=False)
    cut = ["--from", "2024-01-03", "--to", "2024-01-06"]
    assert (
        run("study.csv", "--clean", "--warm-up", "24h", *cut, "--write-readings", "--period", "2D")
        == 0
    )
    assert "over 5% flat: 'sim-001'" in capsys.readouterr().out
    expected = ReadingCleaner(warm_up="24h").fit_transform(read_quietly("study.csv"))
    assert table("quality")["removed_flat"].tolist() == expected.summary()["removed_flat"].tolist()
    assert table("quality")["flat_percent"][0] > 5
    expected = expected.select(start="2024-01-03", end="2024-01-06")
    assert (
        Path("out/readings.csv").read_bytes().startswith(b"id,time,gl\r\nsim-001,2024-01-03 00:0")
    )
    pd.testing.assert_frame_equal(read_cgm("out/readings.csv").to_frame(), expected.to_frame())
    assert (
        table("periods").groupby("id")["readings"].sum().tolist()
        == np.diff(expected.offsets).tolist()
    )
    first = table("subjects")
    Path("out/model.joblib").rename("saved")
    assert run("study.csv", "--model", "saved", *cut) == 0
    pd.testing.assert_frame_equal(table("subjects"), first)
    assert run("study.csv", "--first", "36h") == 0
    assert table("subjects")["span_days"].max() == pytest.approx(1.5, abs=0.01)


def read_quietly(path):
    with pytest.warns(UserWarning, match="no sensor measured"):
        return read_cgm(path)


def test_visits_meals_and_what_every_column_means():
    cohort, meals = make_cohort(5, 4, return_meals=True)
    cohort.to_frame().to_csv("five.csv", index=False)
    meals.assign(**{"=food": "+rice", "mean": -1}).to_csv("log.csv", index=False)
    visits = pd.DataFrame(
        {"id": cohort.ids, "visit": 1, "start": "2024-01-01", "end": "2024-01-02"}
    )
    visits.to_csv("plan.csv", sep=";", index=False)
    flags = [
        "--visits",
        "plan.csv",
        "--meals",
        "log.csv",
        "--high",
        140,
        "--output-units",
        "mmol/L",
        "--indices",
        "all",
    ]
    assert (
        run("five.csv", *flags, "--period", "2D", "--write-readings", "--clean", "--warm-up", "1h")
        == 0
    )
    cleaned = ReadingCleaner(warm_up="1h").fit_transform(cohort)
    expected = visit_table(cleaned, visits, high=140, output_units="mmol/L")
    np.testing.assert_allclose(
        table("visits")[["mean", "time_in_range"]], expected[["mean", "time_in_range"]]
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        expected = meal_table(cleaned, meals, high=140)
    np.testing.assert_allclose(
        table("meals")[["out_of_range_count", "iauc"]], expected[["out_of_range_count", "iauc"]]
    )
    assert table("meals").iloc[0, -3:-1].to_dict() == {"'=food": "'+rice", "mean": -1}

    columns = table("columns").fillna("").set_index(["file", "column"])
    written = {
        (p.name, c) for p in Path("out").glob("*.csv") for c in table(p.stem) if p.stem != "columns"
    }
    assert set(columns.index) == written
    assert not columns["meaning"].str.contains("user's own").any()
    means = columns.xs("mean", level="column")["unit"].to_dict()
    assert means == dict.fromkeys(
        ["subjects.csv", "episodes.csv", "periods.csv", "visits.csv"], "mmol/L"
    ) | {"meals.csv": ""}
    assert columns.loc[("meals.csv", "peak"), "unit"] == "mg/dL"


def test_an_edited_file_is_kept_even_if_the_next_run_would_not_write_it():
    run("study.csv", "--period", "4D")
    Path("out/periods.csv").write_text("mine")
    assert run("study.csv") == 0
    assert Path("out/periods.csv").read_text() == "mine"


@pytest.mark.parametrize("earlier", [True, False])
def test_the_run_after_a_kill_mends_the_folder(earlier, capsys):
    if earlier:
        run("study.csv")
    script = (
        "import os, pathlib; from sklearn_cgm.cli import main; replace = pathlib.Path.replace\n"
        "pathlib.Path.replace = lambda a, b: "
        "os._exit(9) if b == pathlib.Path('out/episodes.csv') else replace(a, b)\n"
        "main(['study.csv', '--out', 'out', '--no-report', '--tolerance', '6'])"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 9
    assert run("study.csv") == 0
    assert "edited" not in capsys.readouterr().out
    outputs = json.loads(Path("out/run.json").read_text())["outputs"]
    assert {path.name for path in Path("out").iterdir()} == {*outputs, "run.json"}


def test_the_summary_names_skipped_files_but_no_readme_or_litter(capsys):
    Path("in").mkdir()
    Path("study.csv").rename("in/study.csv")
    for name in ("readmeyer.txt", ".DS_Store", "README.txt", "protocol.md"):
        Path("in", name).write_text("Bring the chargers.")
    assert run("in") == 0
    [skipped] = [line for line in capsys.readouterr().out.splitlines() if "Skipped" in line]
    assert skipped.startswith("Skipped 'readmeyer.txt'")
    record = json.loads(Path("out/run.json").read_text())
    assert len(record["skipped"]) == 4
    assert "Skipped 3 document or system files, which run.json lists." in record["summary"]


def test_only_the_readings_for_r_have_no_byte_order_mark():
    assert run("study.csv", "--write-readings") == 0
    plain = [path.name for path, data in contents().items() if data.startswith(b"id,")]
    assert plain == ["readings.csv"]


def test_a_new_table_needs_only_its_declaration(monkeypatch, capsys):
    peaks = TableFile(
        "peaks.csv",
        is_wanted=has_flag("write_readings"),
        build=lambda run: pd.DataFrame({"peak": [trace.max() for trace in run.cohort]}),
        columns={"peak": Column("The highest reading", "mg/dL")},
        summary=lambda run, table: [f"There are {len(table)} peaks."],
    )
    declared = [peaks, *TABLE_FILES]
    for module in ("_run", "_files._all"):
        monkeypatch.setattr(f"sklearn_cgm.cli.{module}.TABLE_FILES", declared)
    assert run("study.csv", "--write-readings") == 0
    assert table("peaks")["peak"].max() == table("readings")["gl"].max()
    assert table("columns").iloc[0].tolist() == [
        "peaks.csv",
        "peak",
        "mg/dL",
        "The highest reading",
    ]
    assert "There are 12 peaks." in capsys.readouterr().out
    assert run("study.csv") == 0
    assert not Path("out/peaks.csv").exists()


def test_the_columns_of_a_table_under_any_name_are_described():
    mine = pd.DataFrame(columns=["mean", "pla_index", "map_3", "iauc", "mine"])
    described = column_table({"mine.csv": mine}, "mmol/L")
    assert described["unit"].tolist() == ["mmol/L", "segments/day", "", "mg/dL × min", ""]
    assert described["meaning"][[2, 4]].tolist() == [
        "Place on the map, along axis 3",
        "An index of the user's own",
    ]
