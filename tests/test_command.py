import errno
import hashlib
import json
import subprocess
import sys
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
import pytest
from pypdf import PdfReader

from sklearn_cgm import Cohort, GVIndices, indices, make_cohort
from sklearn_cgm.cli import main
from sklearn_cgm.pipelines import make_wavelet_map

from .helpers import trace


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


def test_a_folder_of_real_exports(data):
    assert run(data / "exports") == 0
    assert len(table("subjects")) == 14


def test_one_subject_gets_all_that_one_can_give(cohort, capsys):
    cohort[:1].to_frame().to_csv("one.csv")
    assert run("one.csv") == 0
    row = table("subjects").iloc[0]
    assert row[["pla_index", "pla_class", "mage"]].notna().all()
    assert row[["map_1", "wavelet_level"]].isna().all()
    assert "The map needs at least 5" in capsys.readouterr().out


def test_indices_periods_and_meals():
    cohort, meals = make_cohort(2, 14, return_meals=True)
    cohort.to_frame().to_csv("two.csv")
    meals.to_csv("log.csv")
    assert run("two.csv", "--indices", "gri,mean", "--period", "7D", "--meals", "log.csv") == 0
    assert not table("subjects")["short_record"].any()
    last = table("periods").iloc[-1]
    assert last[["id", "period_start"]].tolist() == ["sim-002", "2024-01-08"]
    assert last["mean"] == pytest.approx(cohort[1]["2024-01-08":].mean())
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
    assert len(pages) == 3 + len(ids)
    for page, shown in zip(pages[3:], [*ids[:5], "<U+60A3><U+8005>"], strict=True):
        assert shown in page
    assert ["no complete day" in page for page in pages[3:]] == [False] * 5 + [True]


def test_subject_pages_of_a_large_cohort_are_made_on_request(cohort, monkeypatch):
    monkeypatch.setattr("sklearn_cgm.cli._run.SUBJECT_PAGES_UP_TO", 1)
    cohort[:2].to_frame().to_csv("two.csv")
    for flags, pages in (([], 1), (["--subject-pages"], 3)):
        main(["two.csv", *flags])
        assert len(PdfReader("results/report.pdf").pages) == pages


def test_without_matplotlib_the_tables_are_still_written(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert main(["study.csv", "--out", "out"]) == 0
    assert 'pip install ".[plot]"' in capsys.readouterr().out
    assert len(table("subjects")) == 12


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
