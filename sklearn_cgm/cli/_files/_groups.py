"""The files of comparing groups: the table of results, and the groups' daily profiles."""

import pandas as pd

from ..._utils import MG, format_names
from ...study import CROSSOVER, group_profiles
from .._comparison import compare_run
from .._settings import compares_groups
from .._state import Request, Run
from .._summary import Topic
from ._declaration import Column, Columns, TableFile

_OUTCOMES_UNIT = "that of the outcome; percent for a yes-or-no one"
_HEADLINE_OUTCOME = "time_in_range"  # the usual primary outcome of a trial
_PLACE_COLUMNS: Columns = {
    "visit": Column("The visit; all in a crossover, and blank without visits"),
    "group": Column("The group; all if there are no groups"),
    "n": Column("People analysed", "count"),
}


def _is_wanted(request: Request) -> bool:
    return compares_groups(request.args)


def _results(run: Run) -> pd.DataFrame:
    run.comparison = compare_run(run)
    return run.comparison.results


def _describe_difference(row: pd.Series, design: dict) -> str:
    against = design["groups"][0] if len(design["groups"]) > 1 else design["baseline"]
    at_visit = f" at {row['visit']}" if row["visit"] and design["kind"] != CROSSOVER else ""
    opening = f"Time in range, {row['group']}{at_visit} less {against}"
    if pd.isna(row["difference"]):
        return f"{opening}: {row['method']}."
    if pd.isna(row["p"]):
        return f"{opening}: {row['difference']:+.1f} points; {row['method']}."
    return (
        f"{opening}: {row['difference']:+.1f} points (95% interval {row['low']:+.1f} to "
        f"{row['high']:+.1f}; p = {row['p']:.2g})."
    )


def _count_short_records(run: Run) -> list[str]:
    """Say how many of each group's records are short, where those were compared all the same."""
    used = run.comparison.used
    is_short = run.analysis.subjects["short_record"].to_numpy()[used.index]
    if not is_short.any():
        return []
    counts = pd.Series(is_short, used.index).groupby(used["group"]).agg(["sum", "size"])
    listed = [f"{group}, {n_short} of {n}" for group, n_short, n in counts.itertuples()]
    return [f"Short records were kept: {'; '.join(listed)}. --min-days would leave them out."]


def _describe_results(run: Run, results: pd.DataFrame) -> list[str]:
    design = results.attrs["design"]
    is_headline = (results["outcome"] == _HEADLINE_OUTCOME) & (results["method"] != "")
    rows = results[is_headline & (results["block"] == results["block"].iloc[0])]
    lines = [_describe_difference(row, design) for _, row in rows.iterrows()]

    sentences = [f"The design appears to be: {design['kind']}."]
    if design["periods"]:
        sentences.append(f"Its periods are {'; '.join(map(format_names, design['periods']))}.")
    if run.args.group and run.args.reference is None:
        sentences.append(f"The reference is '{design['groups'][0]}'; --reference names another.")
    lines.append(" ".join([*sentences, "groups.csv has every measure."]))
    if not run.args.visits:
        lines += _count_short_records(run)
    return lines


def _profiles(run: Run) -> pd.DataFrame:
    used = run.comparison.used
    records = run.cohort
    positions = used.index.to_numpy()
    if run.args.visits:
        records = run.visit_records
        used = used[used["block"] == "whole day"]
        positions = run.whole_day_visits.index.get_indexer(used.index)
    settings = run.index_settings("convention", "day_closed")
    return group_profiles(records[positions], used, **settings)


TABLES = [
    TableFile(
        "groups.csv",
        is_wanted=_is_wanted,
        build=_results,
        columns={
            **_PLACE_COLUMNS,
            "outcome": Column("The measure, as it is named in the other tables"),
            "block": Column("The part of the day; blank without visits"),
            "mean": Column("Their mean, or their percent of yes", _OUTCOMES_UNIT),
            "sd": Column("Their SD", _OUTCOMES_UNIT),
            "median": Column("Their median", _OUTCOMES_UNIT),
            "q1": Column("Their lower quartile", _OUTCOMES_UNIT),
            "q3": Column("Their upper quartile", _OUTCOMES_UNIT),
            "difference": Column(
                "The group less the reference; without groups, the change from baseline",
                _OUTCOMES_UNIT,
            ),
            "low": Column("Lower end of its 95% interval", _OUTCOMES_UNIT),
            "high": Column("Upper end of its 95% interval", _OUTCOMES_UNIT),
            "p": Column("Two-sided p value of no difference"),
            "p_adjusted": Column("The same by Benjamini and Hochberg, within the visit and block"),
            "method": Column("How the difference was estimated, or why it was not"),
        },
        summary=_describe_results,
        topic=Topic.GROUPS,
    ),
    TableFile(
        "group_profiles.csv",
        is_wanted=_is_wanted,
        build=_profiles,
        columns={
            **_PLACE_COLUMNS,
            "hour": Column("The middle of a half hour of the day", "h"),
            "q1": Column("Lower quartile, over people, of each one's median glucose", MG),
            "median": Column("The median of the same", MG),
            "q3": Column("The upper quartile of the same", MG),
        },
    ),
]
