"""What kind of study a table holds, and each person's group and covariates in it."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components

from ..._utils import argument, format_names, keyed, warn
from ._models import can_tell_apart, coded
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
    periods: list[list[str]]  # the visits of each period of a crossover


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


def _check_spellings(names: list[str], noun: str) -> None:
    folded = pd.Series([" ".join(name.split()).casefold() for name in names], names)
    alike = folded.index[folded.duplicated(keep=False)]
    if len(alike):
        raise ValueError(
            f"The {noun} {format_names(alike)} differ only in case or spaces. Spell each in one "
            "way."
        )


def _check_groups(after: pd.DataFrame, groups: list[str]) -> None:
    """Refuse groups that are spelled in two ways, or are too few or too small to compare."""
    _check_spellings(groups, "groups")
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


def _find_periods(after: pd.DataFrame) -> list[list[str]]:
    """Return the visits of each period of a crossover.

    Two visits are in one period if most people who have both are in the same group at both. So
    neither the order of the rows, nor a missed visit, nor one person's slip changes the periods.
    """
    by_group = pd.crosstab([after["person"], after["group"]], after["visit"]).clip(upper=1)
    by_person = by_group.groupby("person").max().to_numpy()
    n_in_same_group = by_group.to_numpy().T @ by_group.to_numpy()
    n_with_both = by_person.T @ by_person
    n_periods, period_of_visit = connected_components(n_in_same_group > n_with_both / 2)
    return [by_group.columns[period_of_visit == period].tolist() for period in range(n_periods)]


def period_marks(visits: pd.Series, periods: list[list[str]]) -> pd.DataFrame:
    """Return a column for each period, with 1 for the visits that are in it."""
    return pd.DataFrame({own[0]: visits.isin(own).astype(float) for own in periods})


def _warn_of_odd_periods(after: pd.DataFrame, periods: list[list[str]]) -> None:
    """Warn of periods of unequal length, and of people whose groups do not follow the periods."""
    if len({len(own) for own in periods}) > 1:
        listed = "; ".join(format_names(own) for own in periods)
        warn(
            f"The crossover's periods have unequal numbers of visits: {listed}. All count as "
            "treatment, so remove any washout, or a period's own baseline, from the table."
        )
    marks = period_marks(after["visit"], periods)
    n_periods = marks.groupby([after["person"], after["group"]]).max().sum(axis=1)
    odd = n_periods.index[n_periods > 1].unique("person")
    if len(odd):
        warn(f"{format_names(odd)} are in one group for several periods. Check their groups.")


def find_design(about: pd.DataFrame, baseline: Any, reference: Any) -> Design:
    """Return the design. Groups are read from the visits after any baseline."""
    _check_spellings(about["visit"].unique().tolist(), "visits")
    baseline = _check_baseline(about, baseline)
    if "group" not in about:
        if reference is not None:
            raise ValueError(f"{argument('reference')} needs {argument('groups')}.")
        return Design(BEFORE_AND_AFTER, [EVERYONE], baseline, periods=[])
    after = about[about["visit"] != baseline].dropna(subset="group")
    groups = _sorted_groups(after["group"])
    _check_groups(after, groups)
    groups = _with_reference_first(groups, reference)
    if not _is_crossover(after):
        return Design(PARALLEL, groups, baseline, periods=[])
    periods = _find_periods(after)
    _warn_of_odd_periods(after, periods)
    return Design(CROSSOVER, groups, baseline, periods)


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
    at_baseline = at_baseline.mask(at_baseline.isna(), own_group)
    return about["group"].mask(is_baseline, at_baseline)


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
        others = np.column_stack([np.ones(len(marks)), coded(column[is_known])])
        if not can_tell_apart(others, marks):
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
