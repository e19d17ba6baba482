"""--jobs, progress, and the notice before a slow map."""

import io
import os
import subprocess
import sys
from pathlib import Path

import pytest

from sklearn_cgm import make_cohort
from sklearn_cgm.cli import main


@pytest.fixture(autouse=True)
def exports(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in").mkdir()
    for record in make_cohort(5, 3):
        record.rename("glucose").to_csv(f"in/{record.name}.csv")
    Path("in/notes.txt").write_text("Bring the chargers.")


def contents():
    return {path.name: path.read_bytes() for path in Path("results").iterdir()}


def test_two_jobs_give_the_same_bytes_and_the_same_words(monkeypatch, capsys):
    monkeypatch.setattr("sklearn_cgm._utils._parallel._FEWEST_BLOCKS_FOR_WORKERS", 1)
    monkeypatch.setattr("sklearn_cgm.preprocessing._complete_days._READINGS_PER_CUT", 999)
    outcomes = []
    for jobs in "12":
        assert main(["in", "--time-col", "nope", "--jobs", jobs]) == 2
        assert main(["in", "--clean", "--jobs", jobs]) == 0
        outcomes.append((contents(), capsys.readouterr()))
    assert outcomes[0] == outcomes[1]
    assert "--time-col" in outcomes[1][1].err


@pytest.mark.skipif(os.name == "nt", reason="it sends signals")
@pytest.mark.parametrize(
    ("fault", "status", "said"),
    [
        ("os.kill(os.getpid(), signal.SIGKILL)", 2, "A worker process was killed"),
        ("os.killpg(0, signal.SIGINT)", 130, "interrupted"),
        ("os.kill(os.getppid(), signal.SIGTERM)", 130, "interrupted"),
        ("os.killpg(0, signal.SIGHUP)", 130, "interrupted"),
    ],
    ids=["killed worker", "Ctrl-C", "terminated", "terminal closed"],
)
def test_a_fault_leaves_no_process_and_the_earlier_results(fault, status, said):
    main(["in", "--no-report", "--tolerance", "9"])
    before = contents()
    script = (
        "import os, signal, sys, time; import sklearn_cgm.cli._files._reports as reports\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "signal.signal(signal.SIGHUP, signal.SIG_DFL)\n"
        f"reports.pdf_writer = lambda *_, **__: lambda stream: ({fault}, time.sleep(600))\n"
        "from sklearn_cgm.cli import main; sys.exit(main(['in', '--jobs', '2']))"
    )
    # Every worker holds the pipes, so they close only once no process is left.
    command = [sys.executable, "-c", script]
    done = subprocess.run(
        command, capture_output=True, text=True, start_new_session=True, timeout=120
    )
    [line] = done.stderr.splitlines()
    assert (done.returncode, contents()) == (status, before)
    assert said in line


def test_no_jobs_at_all_are_refused(capsys):
    assert main(["in", "--jobs", "0"]) == 2
    assert "--jobs must not be 0" in capsys.readouterr().err


def test_each_stage_shows_on_a_terminal(monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", terminal)
    monkeypatch.setattr("sklearn_cgm._utils._progress._DELAY", 0)
    assert main(["in", "--no-pdf"]) == 0
    stages = ["Reading...", "Files:", "Analysing...", "Days:", "Distances:", "Making days.csv..."]
    stages += ["Making report.html...", "Writing report.html..."]
    places = [terminal.getvalue().index(stage) for stage in stages]
    assert places == sorted(places)


@pytest.mark.parametrize(
    ("limit", "flags", "is_said"),
    [(4, [], True), (5, [], False), (4, ["--n-landmarks", "5"], False)],
)
def test_a_slow_map_is_announced_before_it_starts(limit, flags, is_said, monkeypatch, capsys):
    def interrupt(*args, **kwargs):
        raise KeyboardInterrupt

    monkeypatch.setattr("sklearn_cgm.cli._run._EXACT_MAP_UP_TO", limit)
    monkeypatch.setattr("sklearn_cgm.pipelines.CohortAnalysis.fit_analyse", interrupt)
    assert main(["in", "--no-report", *flags]) == 130
    assert ("--n-landmarks 500" in capsys.readouterr().err) == is_said
