"""A study's table of results: each group at each visit, and the differences between them."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._utils import argument, warn
from ._design import CROSSOVER, Design, find_design, settle
from ._models import adjusted_p
from ._results import NO_PERIOD, Comparer
from ._rows import Rows, as_table, read_rows
from ._samples import LeftOut, Sample, samples

RISE_IN_RANGE = "in_range_up_5"
_IN_RANGE = "time_in_range"
_RISE = 5  # points; the least change that the consensus calls meaningful (Battelino et al. 2019)
_COLUMNS = [
    *("outcome", "visit", "block", "group", "n", "mean", "sd", "median", "q1", "q3"),
    *("difference", "low", "high", "p", "p_adjusted", "method"),
]


class Comparison(NamedTuple):
    """The result of `compare`."""

    results: pd.DataFrame
    # The `person`, `visit`, `block` and `group` of each row that was used, by its position.
    used: pd.DataFrame


def compare_groups(
    table: Any,
    groups: Any = None,
    *,
    baseline: Any = None,
    covariates: Any = None,
    reference: Any = None,
    outcomes: Any = None,
    people: Any = None,
) -> pd.DataFrame:
    """Describe each group at each visit, and give its difference from the reference group.

    It serves parallel groups, one group before and after, and crossovers, which it tells apart by
    the table. It analyses complete cases, and a warning counts who is left out.
    :doc:`/groups` gives the methods.

    Parameters
    ----------
    table : DataFrame
        Measures, with a row a record; or a row a visit and block, as from :func:`visit_table`. The
        ids are its ``id`` column or its index. ``visit``, ``block`` and ``enough`` are optional.
    groups : column name, or Series or dict keyed by id, optional
        Each row's group. Without it, everyone is in the group ``"all"``. An array goes by position.
    baseline : str, optional
        The visit before treatment. Groups are then compared beside each person's value at it; and
        without groups, the difference is the change from it.
    covariates : column names, or DataFrame keyed by id, optional
        What else to adjust parallel groups for. One that varies by visit takes its baseline value.
    reference : str, optional
        The group that differences are taken from. By default one that is called control or
        placebo, or else the first in sorted order.
    outcomes : column names, optional
        By default the table's measures and targets, but not its wear. With a baseline, there is
        also ``"in_range_up_5"``, a rise of at least five points of time in range.
    people : column name, or Series or dict keyed by id, optional
        Whose record each is. By default those of the cohort given to :func:`visit_table`, or else
        the ids. A person's records within one group and visit are averaged.

    Returns
    -------
    DataFrame
        A row for each ``outcome``, ``visit``, ``block`` and ``group``. It has ``n`` in people,
        ``mean``, ``sd``, ``median``, ``q1`` and ``q3``; the ``difference``, with its 95% interval
        from ``low`` to ``high``; ``p``, ``p_adjusted`` and the ``method``. For a yes-or-no outcome,
        the mean is the percent of yes. ``attrs["left_out"]`` lists who was left out and why, and
        ``attrs["design"]`` says what was taken for the design.

    Examples
    --------
    >>> import pandas as pd
    >>> from sklearn_cgm.study import compare_groups
    >>> table = pd.DataFrame({"arm": ["drug", "placebo"] * 3, "cv": [30, 35, 28, 36, 32, 40]})
    >>> compare_groups(table, "arm")[["group", "mean", "difference"]].round(1)
         group  mean  difference
    0  placebo  37.0         NaN
    1     drug  30.0        -7.0
    """
    return compare(table, groups, baseline, covariates, reference, outcomes, people).results


def compare(
    table: Any,
    groups: Any,
    baseline: Any,
    covariates: Any,
    reference: Any,
    outcomes: Any,
    people: Any,
) -> Comparison:
    """Do the work of `compare_groups`, and say which of the table's rows were used."""
    table = as_table(table)
    asked = [outcomes] if isinstance(outcomes, str) else outcomes
    rows = read_rows(table, groups, covariates, _columns_needed(asked, baseline), people)
    design = find_design(rows.about, baseline, reference)
    rows = settle(rows, design)
    if asked is None:
        has_rise = baseline is not None and _IN_RANGE in rows.outcomes
        asked = [*rows.outcomes, RISE_IN_RANGE] if has_rise else rows.outcomes

    left_out = LeftOut()
    names = list(dict.fromkeys(asked))
    found: list[dict[str, Any]] = []
    used = []
    for sample in samples(rows, design, left_out):
        used.append(sample.rows.assign(visit=sample.visit))
        found += _sample_rows(sample, names, rows, design, left_out)
    results = _as_results(found, names)

    _check_someone_is_left(results, design, left_out)
    if (results["method"] == NO_PERIOD).any():
        warn(
            "The crossover's model has no period, since the visits do not tell period from group. "
            "A change over time may pass for an effect. Name the visits for their time."
        )
    if left_out.to_rows():
        warn(f"Some people were left out. {_count_left_out(left_out)}")
    results.attrs["left_out"] = left_out.to_rows()
    results.attrs["design"] = design._asdict() | {
        "covariates": list(rows.covariates),
        "judges_wear": "enough" in table,
    }
    return Comparison(results, pd.concat(used))


def _columns_needed(asked: Any, baseline: Any) -> list[Any] | None:
    """Return the table's columns from which the outcomes that were asked for come."""
    if asked is None:
        return None
    if RISE_IN_RANGE in list(asked) and baseline is None:
        raise ValueError(f"'{RISE_IN_RANGE}' needs {argument('baseline')}, a visit to rise from.")
    return list(dict.fromkeys(_IN_RANGE if name == RISE_IN_RANGE else name for name in asked))


def _sample_rows(
    sample: Sample, names: list[Any], rows: Rows, design: Design, left_out: LeftOut
) -> Iterator[dict[str, Any]]:
    """Yield the rows of the result for one visit and block."""
    comparer = Comparer(sample, design, left_out)
    # A crossover compares each person with themselves, and needs no baseline for that.
    baselines = None if design.kind == CROSSOVER else sample.baselines
    for name in names:
        if name != RISE_IN_RANGE:
            y = sample.outcomes[name].to_numpy()
            before = None if baselines is None else baselines[name].to_numpy()
            yield from comparer.rows(name, y, before, is_yes_or_no=name in rows.yes_or_no)
        elif sample.baselines is not None:
            # Rounded, a rise of exactly five points cannot miss by a floating-point error.
            rise = (sample.outcomes[_IN_RANGE] - sample.baselines[_IN_RANGE]).to_numpy().round(9)
            has_risen = np.where(np.isnan(rise), np.nan, rise >= _RISE)
            yield from comparer.rows(name, has_risen, None, is_yes_or_no=True)


def _as_results(found: list[dict[str, Any]], names: list[Any]) -> pd.DataFrame:
    """Return the rows as a table, an outcome at a time, with the adjusted p values."""
    by_outcome = sorted(found, key=lambda row: names.index(row["outcome"]))
    results = pd.DataFrame(by_outcome, columns=_COLUMNS)
    results["p_adjusted"] = results.groupby(["visit", "block"])["p"].transform(adjusted_p)
    return results


def _count_left_out(left_out: LeftOut) -> str:
    """Say how many people of each group were left out for each reason, at one visit or more."""
    people: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for row in left_out.to_rows():
        people[row["group"]][row["reason"]].update(row["people"])
    sentences = []
    for group, by_reason in people.items():
        counts = [f"{len(own)} with {reason}" for reason, own in by_reason.items()]
        opening = f"Of '{group}'" if group else "Of the rest"
        sentences.append(f"{opening}: {'; '.join(counts)}.")
    return " ".join(sentences)


def _check_someone_is_left(results: pd.DataFrame, design: Design, left_out: LeftOut) -> None:
    if not results.loc[results["visit"] != design.baseline, "n"].any():
        raise ValueError(
            f"Nobody is left to compare. {_count_left_out(left_out)} If the records are short by "
            f"design, lower {argument('min_days')} or {argument('min_wear')}."
        )
