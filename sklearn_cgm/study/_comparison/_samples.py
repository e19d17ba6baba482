"""Who can be analysed at each visit, with one value a person; and who is left out, and why."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import pandas as pd

from ._design import CROSSOVER, EVERYONE, Design, one_value_each, period_marks
from ._rows import Rows

NO_GROUP = "no group"


class Sample(NamedTuple):
    """The people of one visit and block. The values have a row for each `person` and `group`."""

    visit: str
    block: str
    outcomes: pd.DataFrame
    baselines: pd.DataFrame | None  # the outcomes at baseline, if this visit is compared with it
    covariates: pd.DataFrame  # in a crossover, the periods
    rows: pd.DataFrame  # those of `Rows.about` from which the outcomes come


class LeftOut:
    """The people who were left out, by visit, group and reason."""

    def __init__(self) -> None:
        self._people: dict[tuple[str, str, str], set[str]] = {}

    def add(self, visit: str, people_and_groups: Iterable[tuple[str, str]], reason: str) -> None:
        """Note some people. One may be noted again, for another block or another outcome."""
        for person, group in people_and_groups:
            self._people.setdefault((visit, group, reason), set()).add(person)

    def to_rows(self) -> list[dict[str, Any]]:
        """Return a dict of `visit`, `group`, `reason` and `people` for each that has anyone."""
        return [
            {"visit": visit, "group": group, "reason": reason, "people": tuple(sorted(people))}
            for (visit, group, reason), people in sorted(self._people.items())
        ]


def _pairs(about: pd.DataFrame) -> set[tuple[str, str]]:
    return set(zip(about["person"], about["group"], strict=True))


def _averaged(rows: Rows, about: pd.DataFrame, within: list[str]) -> pd.DataFrame:
    """Return some rows' mean outcomes, over those that agree `within` some columns."""
    return rows.outcomes.loc[about.index].groupby([about[name] for name in within]).mean()


def _usable(rows: Rows, about: pd.DataFrame, visit: str, left_out: LeftOut) -> pd.DataFrame:
    """Return those of a visit's rows that have a group, enough readings, and every covariate."""
    has_group = about["group"].notna()
    left_out.add(visit, ((person, "") for person in about.loc[~has_group, "person"]), NO_GROUP)
    about = about[has_group]
    tests = {"too few readings": rows.about["enough"]}
    tests |= {f"no {name}": column.notna() for name, column in rows.covariates.items()}
    for reason, passes in tests.items():
        kept = about[passes[about.index]]
        left_out.add(visit, _pairs(about) - _pairs(kept), reason)
        about = kept
    return about


def _decided(outcomes: pd.DataFrame, rows: Rows) -> pd.DataFrame:
    """Return mean outcomes, with each yes-or-no one as yes where it was yes more often than not."""
    shares = outcomes[list(rows.yes_or_no)]
    decided = outcomes.copy()
    decided[shares.columns] = (shares > 0.5).astype(float).where(shares.notna())
    return decided


def _baselines(rows: Rows, block: pd.DataFrame, design: Design) -> pd.DataFrame | None:
    """Return the outcomes at baseline by person, of those who have enough readings there."""
    if design.baseline is None:
        return None
    at_baseline = block[(block["visit"] == design.baseline) & block["enough"]]
    return _averaged(rows, at_baseline, ["person"])


def _for_people(by_person: pd.DataFrame, pairs: pd.Index) -> pd.DataFrame:
    return by_person.reindex(pairs.get_level_values("person")).set_axis(pairs)


def _visit_sample(
    rows: Rows, block: pd.DataFrame, visit: str, design: Design, left_out: LeftOut
) -> Sample:
    listed = block[block["visit"] == visit]
    is_absent = ~block["person"].isin(listed["person"]) & block["group"].notna()
    left_out.add(visit, _pairs(block[is_absent]), "no such visit")
    about = _usable(rows, listed, visit, left_out)

    baselines = None if visit == design.baseline else _baselines(rows, block, design)
    if baselines is not None:
        has_baseline = about["person"].isin(baselines.index)
        left_out.add(visit, _pairs(about[~has_baseline]), "no baseline with enough readings")
        about = about[has_baseline]

    outcomes = _decided(_averaged(rows, about, ["person", "group"]), rows)
    facts = {
        name: one_value_each(column[about.index], about["person"])
        for name, column in rows.covariates.items()
    }
    covariates = _for_people(pd.DataFrame(facts), outcomes.index)
    if baselines is not None:
        baselines = _for_people(baselines, outcomes.index)
    return Sample(visit, block["block"].iloc[0], outcomes, baselines, covariates, about)


def _crossover_sample(rows: Rows, block: pd.DataFrame, design: Design, left_out: LeftOut) -> Sample:
    """Return the sample in which each person's visits after any baseline are averaged by group."""
    after = block[block["visit"] != design.baseline]
    never_returned = set(block["person"]) - set(after["person"])
    left_out.add(EVERYONE, ((person, "") for person in never_returned), "no visit after baseline")
    about = _usable(rows, after, EVERYONE, left_out)
    by_visit = _averaged(rows, about, ["person", "group", "visit"])
    outcomes = _decided(by_visit.groupby(["person", "group"]).mean(), rows)

    # The share of each one's visits in each period. That is 0 or 1, unless a group spans periods.
    visits = by_visit.index.to_frame()["visit"]
    covariates = period_marks(visits, design.periods).groupby(["person", "group"]).mean()
    baselines = _baselines(rows, block, design)
    if baselines is not None:
        baselines = _for_people(baselines, outcomes.index)
    return Sample(EVERYONE, block["block"].iloc[0], outcomes, baselines, covariates, about)


def samples(rows: Rows, design: Design, left_out: LeftOut) -> Iterator[Sample]:
    """Yield the sample of each block and visit, with any baseline first."""
    for _, block in rows.about.groupby("block", sort=False):
        if design.kind == CROSSOVER:
            yield _crossover_sample(rows, block, design, left_out)
            continue
        visits = sorted(block["visit"].unique(), key=lambda visit: visit != design.baseline)
        for visit in visits:
            yield _visit_sample(rows, block, visit, design, left_out)
