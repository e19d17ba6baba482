"""Every docstring is whole, and every example and snippet runs."""

import doctest
import inspect
import io
import re
import subprocess
import sys
from contextlib import redirect_stdout
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from sklearn_cgm import make_cohort
from sklearn_cgm.cli import main
from sklearn_cgm.cli._arguments import make_parser
from sklearn_cgm.indices import catalogue

from .saved import members, public_objects

ROOT = Path(__file__).parents[1]
PUBLIC = {f"{o.__module__}.{o.__name__}": o for _, o in public_objects() if callable(o)}
PAGES = {
    path.name: path.read_text("utf-8") for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]
}


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    plt.close("all")


@pytest.mark.parametrize("name", PUBLIC)
def test_docstring(name):
    thing = PUBLIC[name]
    assert ">>>" in thing.__doc__
    parts = [thing, *(value for _, value in members(thing))] if inspect.isclass(thing) else [thing]
    for part in parts:
        text = inspect.getdoc(part)
        if callable(part) and not (inspect.isclass(part) and issubclass(part, Warning)):
            described = re.findall(r"(?m)^\**(\w+(?:, \**\w+)*)(?: :|$)", text)
            listed = {word for line in described for word in re.findall(r"\w+", line)}
            assert set(inspect.signature(part).parameters) - {"self"} <= listed
        example = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
        assert not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example).failed


@pytest.mark.filterwarnings("ignore::sklearn_cgm.exceptions.CGMWarning")
@pytest.mark.parametrize("page", [name for name, text in PAGES.items() if "```python" in text])
def test_snippets(page):
    cohort, meals = make_cohort(30, 7, return_meals=True)
    Path("exports").mkdir()
    for readings in cohort:
        readings.rename("glucose").to_csv(f"exports/{readings.name}.csv")
    meals.to_csv("meal_log.csv", index=False)
    labels = {"diagnosis": [0, 0, 1] * 10, "age": range(30, 60)}
    pd.DataFrame(labels, pd.Index(cohort.ids, name="id")).to_csv("labels.csv")
    run_snippets(page)


def run_snippets(page):
    """Run a page's code. Where a comment after ``print`` gives the output, it must be that."""
    namespace = {}
    for snippet in re.findall(r"(?s)```python\n(.*?)```", PAGES[page]):
        with redirect_stdout(io.StringIO()) as printed:
            exec(compile(snippet, page, "exec"), namespace)
        for promised in re.findall(r"(?m)^print\(.*\)  # (.*)$", snippet):
            assert promised in printed.getvalue().splitlines()
    return namespace


def test_the_readmes_example_needs_no_files_and_its_model_scores_new_ones():
    search, new = run_snippets("README.md")["search"], make_cohort(3, 4, random_state=5)
    new.to_frame().to_csv("new.csv")
    assert main(["new.csv", "--model", "model.joblib"]) == 0
    scored = pd.read_csv("results/predictions.csv", index_col="id")
    assert scored["prediction"].to_dict() == dict(zip(new.ids, search.predict(new), strict=True))
    np.testing.assert_allclose(scored.iloc[:, 1:], search.predict_proba(new))


def test_the_manual_knows_every_flag():
    flags = {flag for action in make_parser()._actions for flag in action.option_strings}
    assert flags - {"-h"} == set(re.findall(r"--[a-z][a-z-]+", PAGES["command.md"]))


def test_importing_loads_no_optional_dependency():
    script = "import sys, sklearn_cgm.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"matplotlib", "plotly", "jinja2", "openpyxl", "dask", "polars"} & set(loaded)


def test_the_manuals_catalogue_is_the_codes():
    rows = re.findall(r"(?m)^\| `(\w+)` \| (.*?) \| (.*?) \| [FC ]* \|$", PAGES["indices.md"])
    assert rows == list(catalogue()[["unit", "meaning"]].itertuples(name=None))


def test_the_reference_lists_every_public_name():
    listed = set(re.findall(r"\w+", (ROOT / "docs/api.rst").read_text())) | set(catalogue().index)
    assert {thing.__name__ for thing in PUBLIC.values()} <= listed


def test_the_studys_commands_print_what_its_page_shows(capsys):
    page = PAGES["study.md"]
    [files, _], [commands], [shown] = (
        re.findall(rf"(?s)```{language}\n(.*?)```", page) for language in ("python", "sh", "text")
    )
    exec(files, {})
    for command in commands.splitlines():
        capsys.readouterr()
        assert main([*command.split()[1:], "--no-report"]) == 0
    assert capsys.readouterr().out.startswith(shown)
