"""What kind of study a table holds, and each person's group and covariates in it."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components

from ..._utils import argument, format_names, keyed, warn
from ._models import coded, independent_columns
from ._rows import NONE, Rows

PARALLEL = "parallel groups"
CROSSOVER = "crossover"
BEFORE_AND_AFTER = "one group"
EVERYONE = "all"  # the group where there are no groups, and the visit of a crossover
_USUAL_REFERENCES = ("control", "placebo")


class Design(NamedTuple):
    """A study's design."""

    kind: str
    groups: list[str]  # with the reference first
    baseline: str | None


def _check_baseline(about: pd.DataFrame, baseline: Any) -> str | None:
    """Return the baseline visit as text, and refuse one that leaves nothing to compare."""
    if baseline is None:
        return None
    visits = about["visit"].unique().tolist()
    name = keyed.id_text(baseline)
    if visits == [NONE]:
        raise ValueError(f"{argument('baseline')} names a visit, but the table has no visits.")
    if name not in visits:
        raise ValueError(
            f"There is no visit '{name}' for {argument('baseline')}. The visits are "
            f"{format_names(visits, 20)}."
        )
    if len(visits) == 1:
        raise ValueError(f"'{name}' is the only visit, so nothing can be compared with it.")
    return name


def _sorted_groups(groups: pd.Series) -> list[str]:
    """Return the groups by name; or by value if all are numbers, so that dose 5 is before 10."""
    names = sorted(groups.unique())
    if pd.to_numeric(pd.Series(names), errors="coerce").notna().all():
        return sorted(names, key=float)
    return names


def _check_groups(after: pd.DataFrame, groups: list[str]) -> None:
    """Refuse groups that are spelled in two ways, or are too few or too small to compare."""
    folded = pd.Series([" ".join(name.split()).casefold() for name in groups], groups)
    alike = folded.index[folded.duplicated(keep=False)]
    if len(alike):
        raise ValueError(
            f"The groups {format_names(alike)} differ only in case or spaces. Spell each in one "
            "way."
        )
    if len(groups) < 2:
        raise ValueError(
            f"The groups hold only {format_names(groups) or 'blanks'} after any baseline, so there "
            f"is nothing to compare. Choose another column for {argument('groups')}."
        )
    sizes = after.groupby("group")["person"].nunique()
    if (sizes < 2).any():
        raise ValueError(
            f"Only one person is in the group {format_names(sizes.index[sizes < 2])}. Correct its "
            "spelling, merge it with another, or leave it blank."
        )


def _with_reference_first(groups: list[str], reference: Any) -> list[str]:
    if reference is None:
        usual = [name for name in groups if name.strip().casefold() in _USUAL_REFERENCES]
        first = (usual or groups)[0]
    else:
        first = keyed.id_text(reference)
    if first not in groups:
        raise ValueError(
            f"There is no group '{first}' for {argument('reference')}. The groups are "
            f"{format_names(groups, 20)}."
        )
    return [first, *(name for name in groups if name != first)]


def _is_crossover(after: pd.DataFrame) -> bool:
    """Tell whether most people are in several groups. If only a few are, that is a slip."""
    is_in_several = after.groupby("person")["group"].nunique() > 1
    if is_in_several.mean() > 0.5:
        return True
    if is_in_several.any():
        raise ValueError(
            f"{format_names(is_in_several.index[is_in_several], 10)} are in more than one group, "
            "though most people are not, as they would be in a crossover. Correct their groups."
        )
    return False


def find_design(about: pd.DataFrame, baseline: Any, reference: Any) -> Design:
    """Return the design. Groups are read from the visits after any baseline."""
    baseline = _check_baseline(about, baseline)
    if "group" not in about:
        if reference is not None:
            raise ValueError(f"{argument('reference')} needs {argument('groups')}.")
        return Design(BEFORE_AND_AFTER, [EVERYONE], baseline)
    after = about[about["visit"] != baseline].dropna(subset="group")
    groups = _sorted_groups(after["group"])
    _check_groups(after, groups)
    kind = CROSSOVER if _is_crossover(after) else PARALLEL
    return Design(kind, _with_reference_first(groups, reference), baseline)


def _groups_of_rows(about: pd.DataFrame, design: Design) -> pd.Series:
    """Return each row's group. At baseline, that is the group which the person went on to."""
    if design.kind == BEFORE_AND_AFTER:
        return pd.Series(EVERYONE, about.index, dtype=object)
    is_baseline = about["visit"] == design.baseline
    if design.kind == CROSSOVER:
        return about["group"].mask(is_baseline)
    later_group = about[~is_baseline].groupby("person")["group"].first()
    # One who never came back keeps any group that the baseline's row gives.
    own_group = about["group"].where(about["group"].isin(design.groups))
    at_baseline = about["person"].map(later_group).astype(object)
    return about["group"].mask(is_baseline, at_baseline.where(at_baseline.notna(), own_group))


def one_value_each(column: pd.Series, keys: Any) -> pd.Series:
    """Return the mean of a covariate for each key; or of its texts, the first by name."""
    if column.dtype.kind == "f":
        return column.groupby(keys).mean()
    return column.sort_values().groupby(keys).first()


def _baseline_values(column: pd.Series, about: pd.DataFrame, baseline: str) -> pd.Series:
    """Return each row's covariate as at baseline; or as it always is, if it is blank there."""
    people = about["person"]
    at_baseline = one_value_each(column.where(about["visit"] == baseline), people)
    never_changes = column.groupby(people).nunique() == 1
    otherwise = one_value_each(column, people).where(never_changes)
    return people.map(at_baseline.where(at_baseline.notna(), otherwise)).astype(column.dtype)


def _check_not_the_group(covariates: pd.DataFrame, groups: pd.Series) -> None:
    """Refuse a covariate from which the group follows, since nothing is then left to compare."""
    for name, column in covariates.items():
        is_known = column.notna() & groups.notna()
        if not is_known.any():
            raise ValueError(
                f"Nobody in a group has a value of '{name}'. Leave that covariate out."
            )
        marks = coded(groups[is_known])
        design = np.column_stack([np.ones(len(marks)), coded(column[is_known]), marks])
        if not independent_columns(design)[-marks.shape[1] :].all():
            raise ValueError(
                f"The covariate '{name}' gives the group away, so their effects cannot be told "
                "apart. Leave it out."
            )


def settle(rows: Rows, design: Design) -> Rows:
    """Return the rows with the groups and the covariates that the design calls for."""
    about = rows.about.assign(group=_groups_of_rows(rows.about, design))
    covariates = rows.covariates
    if design.kind != PARALLEL:
        if covariates.shape[1]:
            warn(
                f"{format_names(covariates)} were not adjusted for, since each person is compared "
                "with themselves."
            )
        return rows._replace(about=about, covariates=covariates[[]])
    if design.baseline is not None:
        settled = {
            name: _baseline_values(own, about, design.baseline) for name, own in covariates.items()
        }
        covariates = pd.DataFrame(settled, about.index)
    _check_not_the_group(covariates, about["group"])
    return rows._replace(about=about, covariates=covariates)


def crossover_periods(after: pd.DataFrame) -> pd.Series:
    """Return each row's period, which is named for one of its visits.

    Two visits are in one period if anyone has both in the same group. So neither the order of the
    rows nor a missed visit changes the periods.
    """
    has_visit = pd.crosstab([after["person"], after["group"]], after["visit"])
    _, period_of_visit = connected_components(has_visit.T.to_numpy() @ has_visit.to_numpy())
    names = has_visit.columns.to_series().groupby(period_of_visit).transform("min")
    return after["visit"].map(names)
