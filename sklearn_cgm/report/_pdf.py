"""The report: cohort pages, then a page a subject."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._reading import check_units
from .._utils import progress_bar, require
from ..indices import Settings, catalogue
from ..plotting import (
    BLUE,
    GREY,
    RED,
    SUBSTITUTE_NOTE,
    AGPDisplay,
    MapDisplay,
    PLADisplay,
    SparsePCADisplay,
    TrimmedDaysDisplay,
    axes,
    legend,
    matplotlib,
    printable,
    say,
)

_FOOTER = (
    "sklearn_cgm is a research tool, not a medical device. Shaded: 70–180 mg/dL (3.9–10.0 mmol/L)."
)
_SHOWN_INDICES = 26


def _page(title: str, subtitle: str = "", *, shaded: bool = False) -> Any:
    page = matplotlib("figure").Figure(figsize=(11.69, 8.27))
    size = min(16, 780 / max(len(title), 1))
    page.text(0.06, 0.94, title, size=size, weight="bold", parse_math=False)
    page.text(0.06, 0.905, subtitle, size=9.5, parse_math=False)
    footer = _FOOTER if shaded else _FOOTER.partition(" Shaded")[0]
    page.text(0.06, 0.02, footer, size=8, color=GREY)
    return page


def _overview(model: Any, subjects: pd.DataFrame, summary: Sequence[str]) -> Any:
    page = _page("Cohort")
    lines = [
        line
        for entry in summary
        for line in textwrap.wrap(printable(entry, 900), 140, subsequent_indent="    ")
    ]
    if any("<U+" in line for line in lines):
        lines.insert(0, SUBSTITUTE_NOTE)
    lines = lines if len(lines) <= 22 else [*lines[:21], "… (the command prints the rest)"]
    page.text(0.06, 0.91, "\n".join(lines), size=9, va="top", linespacing=1.4, parse_math=False)
    left, right = (axes(page.add_axes((x, 0.11, 0.39, 0.31))) for x in (0.07, 0.56))
    most = subjects["days"].max()
    right.hist(subjects["days"], np.arange(-0.5, most + most // 30 + 1, most // 30 + 1), color=BLUE)
    right.set(xlabel="Complete days", ylabel="Subjects")
    index = subjects["pla_index"].dropna()
    if len(index):
        left.hist(index, np.arange(np.floor(index.min()) - 0.5, index.max() + 1), color=BLUE)
        cuts = [left.axvline(c, color=RED, ls="--") for c in model.steps_["classifier"].thresholds_]
        left.set(xlabel="PLA index (segments a day)", ylabel="Subjects")
        legend(left, cuts[:1], ["Cut-offs between the classes"])
    else:
        say(left, "No subject has a complete day, so there is no PLA index.")
    for axis in (left.yaxis, right.xaxis, right.yaxis):
        axis.get_major_locator().set_params(integer=True, min_n_ticks=1)
    return page


def _maps(subjects: pd.DataFrame) -> Any:
    page = _page(
        "Wavelet map",
        "Subjects with similar days lie close. A high wavelet level means smooth days, so it goes "
        "with a low PLA class.",
    )
    colourings = {"pla_class": "PLA class", "wavelet_level": "Wavelet level"}
    for x, (column, name) in zip((0.07, 0.56), colourings.items(), strict=True):
        display = MapDisplay(subjects[["map_1", "map_2"]], subjects[column], name)
        display.plot(page.add_axes((x, 0.14, 0.39, 0.62)))
    return page


def _sparse_pca(pca: Any) -> Any:
    page = _page("Sparse indices", "The fewest indices that keep most of the variance of them all.")
    places = [(0.07, 0.54, 0.36, 0.29), (0.07, 0.11, 0.36, 0.29), (0.62, 0.11, 0.33, 0.72)]
    SparsePCADisplay.from_estimator(pca, ax=[page.add_axes(place) for place in places])
    return page


def _index_table(page: Any, values: pd.Series, unit_of: pd.Series) -> None:
    shown = values.iloc[:_SHOWN_INDICES]
    more = [f"and {len(values) - len(shown)} more in subjects.csv"] * (len(values) > len(shown))
    names = [printable(name, 26) for name in shown.index]
    numbers = ["–" if np.isnan(value) else f"{value:.2f}" for value in shown]
    units = [unit_of.get(name, "") for name in shown.index]
    for row, cells in enumerate(
        [*zip(names, numbers, units, strict=True), *zip(more, strict=True)]
    ):
        for x, side, cell in zip(
            (0.745, 0.915, 0.92), ("left", "right", "left"), cells, strict=False
        ):
            page.text(x, 0.84 - 0.0285 * row, cell, size=8.5, ha=side, parse_math=False)


def _subject(model: Any, found: Any, i: int, units: str, unit_of: pd.Series) -> Any:
    row, name = found.subjects.iloc[i], printable(found.cohort.ids[i])
    facts = [f"{row['readings']:,} readings"]
    if row["readings"]:
        facts[0] += f" over {row['span_days']:.1f} days, {row['wear_percent']:.0f}% wear"
    if row["days"]:
        facts.append(f"PLA index {row['pla_index']:.1f} ({row['pla_class']})")
    if pd.notna(row["wavelet_level"]):
        facts.append(
            f"wavelet level {row['wavelet_level']} (high means smooth days: a low PLA class)"
        )
    page = _page(name, "; ".join(facts), shaded=True)
    if name != str(found.cohort.ids[i]):
        note = SUBSTITUTE_NOTE if "<U+" in name else "The id is shortened."
        page.text(0.06, 0.04, f"{note} This is row {i + 1} of subjects.csv.", size=8, color=GREY)
    AGPDisplay.from_readings(
        found.cohort[i : i + 1],
        ax=page.add_axes((0.07, 0.54, 0.63, 0.3)),
        units=units,
        convention="time"
        if Settings(
            day_closed=model.steps_["indices"].day_closed,
            convention=model.steps_["indices"].convention,
        ).by_time
        else "iglu",
    )
    _index_table(page, found.indices.iloc[i], unit_of)
    chosen = model.steps_["indices"]
    hours = "all day" if chosen.hours is None else "{}–{}".format(*chosen.hours)
    caption = f"Indices: {hours}, {chosen.low:g}–{chosen.high:g} mg/dL"
    page.text(0.745, 0.868, caption, size=8.5, weight="bold")
    if not row["days"]:
        message = "This subject has no complete day,\nand so no PLA index and no place on the map."
        say(page.add_axes((0.07, 0.12, 0.63, 0.29)), message)
        return page

    rows = slice(*found.days.offsets[i : i + 2])
    start, pla = found.days.settings["day_start"] / 3600, model.steps_["pla"]
    left, right = (page.add_axes((x, 0.12, 0.275, 0.27)) for x in (0.07, 0.425))
    TrimmedDaysDisplay(found.days[i], found.trimmed[rows], start).plot(left, units=units)
    typical = np.abs(found.factors[i][:, 0] - row["pla_index"]).argmin()
    day = found.days[i][typical]
    PLADisplay.from_day(day, pla.tolerance, pla.method, start=start, ax=right, units=units)
    page.text(0.07, 0.43, "Complete days", weight="bold")
    page.text(0.425, 0.43, "The day nearest the PLA index", weight="bold")
    return page


def write_pdf(
    file: Any,
    model: Any,
    found: Any,
    summary: Sequence[str] = (),
    *,
    subject_pages: bool = True,
    progress: bool = False,
) -> None:
    """Write the command's ``report.pdf``: cohort pages, then a page a subject.

    Parameters
    ----------
    file : path or binary file
        Where to write.
    model : fitted CohortAnalysis
        The analysis. Glucose is shown in the unit of its indices.
    found : Bunch
        What its ``analyse`` or ``fit_analyse`` returned.
    summary : list of str, optional
        Lines for the first page.
    subject_pages : bool, default=True
        Whether to add the subjects' pages.
    progress : bool, default=False
        Show a progress bar on a terminal.

    Examples
    --------
    >>> from sklearn_cgm import make_cohort
    >>> from sklearn_cgm.pipelines import CohortAnalysis
    >>> from sklearn_cgm.report import write_pdf
    >>> model = CohortAnalysis()
    >>> write_pdf("report.pdf", model, model.fit_analyse(make_cohort(1, 4)))
    """
    units = check_units("output_units", model.steps_["indices"].output_units)
    unit_of = catalogue()["unit"].str.replace("mg/dL", units)
    settings = {"font.size": 9, "pdf.fonttype": 42, "text.usetex": False, "axes.titley": 1}
    # Without a creation date, the same input gives the same bytes.
    with (
        require("matplotlib", "plot", "The report").rc_context(settings),
        matplotlib("backends.backend_pdf").PdfPages(file, metadata={"CreationDate": None}) as pdf,
    ):
        pdf.savefig(_overview(model, found.subjects, summary))
        if {"map_1", "map_2"} <= set(found.subjects) and "embedding" in model.steps_:
            pdf.savefig(_maps(found.subjects))
        if "sparse_pca" in model.steps_:
            pdf.savefig(_sparse_pca(model.steps_["sparse_pca"]))
        for i in progress_bar(range(len(found.cohort) * subject_pages), "Report", progress):
            pdf.savefig(_subject(model, found, i, units, unit_of))
