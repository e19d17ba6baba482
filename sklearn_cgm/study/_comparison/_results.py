"""The rows of the result for one outcome in one sample: each group, and its difference."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ._design import BEFORE_AND_AFTER, CROSSOVER, PARALLEL, Design
from ._models import (
    TOO_FEW,
    Estimate,
    can_tell_apart,
    coded,
    difference_of_shares,
    is_fitted_exactly,
    least_squares,
    mean_change,
)
from ._samples import LeftOut, Sample

# A group under this size, and under half the other's, gets no interval or p. With 6 people against
# 56, the test of a skewed outcome rejected up to 35% of the time where no difference was.
_SMALL_GROUP = 10
NO_PERIOD = "least squares on group and person; the visits do not tell period from group"
UNEVEN = "no interval or p: a group has under ten people, and under half as many as the other"
_NO_DIFFERENCE = Estimate("")


class Cases(NamedTuple):
    """One outcome's complete cases, with an entry in each array for each person and group."""

    people: np.ndarray
    groups: np.ndarray
    y: np.ndarray
    baseline: np.ndarray  # one column; or none, if the visit is not compared with a baseline
    covariates: np.ndarray  # coded, after a column of ones

    def where(self, is_kept: np.ndarray) -> "Cases":
        """Return the marked cases."""
        return Cases(*(field[is_kept] for field in self))

    def others(self) -> np.ndarray:
        """Return the columns of the model that are not the groups'."""
        return np.column_stack([self.covariates, self.baseline])


class Comparer:
    """Compares the groups of one sample, an outcome at a time, and notes who is left out."""

    def __init__(self, sample: Sample, design: Design, left_out: LeftOut) -> None:
        self._sample = sample
        self._design = design
        self._left_out = left_out
        pairs = sample.outcomes.index
        self._people = pairs.get_level_values("person").to_numpy(object)
        self._groups = pairs.get_level_values("group").to_numpy(object)
        covariates = [coded(column) for _, column in sample.covariates.items()]
        self._covariates = np.column_stack([np.ones(len(pairs)), *covariates])

    def _without(self, cases: Cases, is_out: np.ndarray, reason: str) -> Cases:
        pairs = zip(cases.people[is_out], cases.groups[is_out], strict=True)
        self._left_out.add(self._sample.visit, pairs, reason)
        return cases.where(~is_out)

    def _complete_cases(self, y: np.ndarray, baseline: np.ndarray | None) -> Cases:
        columns = np.empty((len(y), 0)) if baseline is None else baseline[:, None]
        cases = Cases(self._people, self._groups, y, columns, self._covariates)
        is_missing = np.isnan(y) | np.isnan(columns).any(axis=1)
        cases = self._without(cases, is_missing, "no value of some outcomes")
        if self._design.kind == CROSSOVER:
            is_alone = ~pd.Index(cases.people).duplicated(keep=False)
            cases = self._without(cases, is_alone, "no value in another group")
        return cases

    def _weighable(self, cases: Cases) -> Cases:
        """Return cases that HC3 can weigh, which it cannot anyone whom the model fits exactly."""
        is_alone = is_fitted_exactly(cases.covariates)
        # If all are, there are too few people, and the model will say so.
        while is_alone.any() and not is_alone.all():
            cases = self._without(cases, is_alone, "a level of a covariate that nobody else has")
            is_alone = is_fitted_exactly(cases.covariates)
        # The baseline can single someone out too, as where only one person had any of a rare
        # outcome. Then it is the baseline that goes, since that person may matter most.
        if is_fitted_exactly(cases.others()).any():
            return cases._replace(baseline=cases.baseline[:, :0])
        return cases

    def _by_model(self, cases: Cases) -> dict[str, Estimate]:
        """Return the estimates of one model of all groups that have two people or more."""
        reference, *others = self._design.groups
        compared = [name for name in others if (cases.groups == name).sum() > 1]
        if not compared or (cases.groups == reference).sum() < 2:
            return {}
        cases = cases.where(np.isin(cases.groups, [reference, *compared]))
        marks = (cases.groups[:, None] == np.array(compared, dtype=object)).astype(float)
        if self._design.kind == CROSSOVER:
            estimates = _within_people(cases, marks)
        else:
            terms = ["baseline"] * cases.baseline.shape[1] + list(map(str, self._sample.covariates))
            method = "least squares, HC3" + (f", adjusted for {', '.join(terms)}" if terms else "")
            estimates = least_squares(cases.y, cases.others(), marks, method, robust=True)
        return dict(zip(compared, estimates, strict=True))

    def _by_shares(self, cases: Cases) -> dict[str, Estimate]:
        reference, *others = (cases.y[cases.groups == name] for name in self._design.groups)
        return {
            name: difference_of_shares(own, reference)
            for name, own in zip(self._design.groups[1:], others, strict=True)
            if len(own) > 1 and len(reference) > 1
        }

    def _estimates(self, cases: Cases, *, is_yes_or_no: bool) -> list[Estimate]:
        """Return the estimate of each group, in the design's order."""
        design = self._design
        if is_yes_or_no and design.kind != PARALLEL:
            return [Estimate("shares alone")] * len(design.groups)
        if design.kind == BEFORE_AND_AFTER:
            return [mean_change(cases.baseline[:, 0], cases.y)]

        found = self._by_shares(cases) if is_yes_or_no else self._by_model(cases)
        n_reference = (cases.groups == design.groups[0]).sum()
        estimates = [_NO_DIFFERENCE]
        for name in design.groups[1:]:
            estimate = found.get(name, Estimate(TOO_FEW))
            smaller, larger = sorted([(cases.groups == name).sum(), n_reference])
            is_uneven = smaller < _SMALL_GROUP and smaller < larger / 2
            if is_uneven and not np.isnan(estimate.difference):
                estimate = Estimate(UNEVEN, estimate.difference)
            estimates.append(estimate)
        return estimates

    def rows(
        self, outcome: Any, y: np.ndarray, baseline: np.ndarray | None, *, is_yes_or_no: bool
    ) -> list[dict[str, Any]]:
        """Return a row for each group. `y` and `baseline` follow the sample's rows."""
        design = self._design
        sample = self._sample
        cases = self._complete_cases(y, baseline)
        is_baseline = design.kind != CROSSOVER and sample.visit == design.baseline
        is_lone_group = design.kind == BEFORE_AND_AFTER and design.baseline is None
        if is_baseline or is_lone_group:
            estimates = [_NO_DIFFERENCE] * len(design.groups)
        else:
            if design.kind == PARALLEL and not is_yes_or_no:
                cases = self._weighable(cases)
            estimates = self._estimates(cases, is_yes_or_no=is_yes_or_no)

        place = {"outcome": outcome, "visit": sample.visit, "block": sample.block}
        return [
            place
            | {"group": name}
            | _describe(cases.y[cases.groups == name], is_yes_or_no=is_yes_or_no)
            | estimate._asdict()
            for name, estimate in zip(design.groups, estimates, strict=True)
        ]


def _within_people(cases: Cases, marks: np.ndarray) -> list[Estimate]:
    """Return a crossover's estimates, from one model on person, period and group."""
    intercept, periods = np.hsplit(cases.covariates, [1])
    people = np.column_stack([intercept, coded(pd.Series(cases.people))])
    with_periods = np.column_stack([people, periods])
    # Where all had the groups in one order, or the visits are named for them, period is group.
    if periods.shape[1] > 1 and can_tell_apart(with_periods, marks):
        method = "least squares on group, person and period"
        return least_squares(cases.y, with_periods, marks, method, robust=False)
    return least_squares(cases.y, people, marks, NO_PERIOD, robust=False)


def _describe(y: np.ndarray, *, is_yes_or_no: bool) -> dict[str, float]:
    """Return a group's size and spread. A yes-or-no outcome has only its percent of yes."""
    if not len(y):
        return {"n": 0}
    if is_yes_or_no:
        return {"n": len(y), "mean": 100 * y.mean()}
    q1, median, q3 = np.percentile(y, [25, 50, 75])
    sd = y.std(ddof=1) if len(y) > 1 else np.nan
    return {"n": len(y), "mean": y.mean(), "sd": sd, "median": median, "q1": q1, "q3": q3}
