"""A simulated trial, with an effect that is known."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils import Bunch, check_random_state

from .._utils import DAY, check_number, ragged
from ..containers import Cohort
from ._simulate import make_cohort

# mg/dL added to every reading, so that a treatment has room to lower them.
_HEADROOM = 30
# The SD, in mg/dL, of a person's own drift from one visit to the next.
_VISIT_SD = 6
_FIRST_DAY = pd.Timestamp("2024-01-01")  # that of `make_cohort`


def make_trial(
    n_subjects: int = 40,
    n_days: int = 14,
    *,
    effect: float = -15,
    crossover: bool = False,
    random_state: Any = 0,
) -> Bunch:
    """Simulate a trial of a treatment against a control, with a run-in.

    The treatment moves every reading by `effect`, so that is the true difference in mean glucose.
    The records are those of :func:`~sklearn_cgm.make_cohort`, 30 mg/dL higher, and each visit has a
    level of its own. It is for examples and tests: it models no physiology.

    Parameters
    ----------
    n_subjects : int, default=40
        The number of people, who are drawn at random into two arms, as evenly as can be.
    n_days : int, default=14
        The length of each visit.
    effect : float, default=-15
        In mg/dL, from -30 to 30.
    crossover : bool, default=False
        Give everyone both arms, in ``period 1`` and ``period 2``, in place of one ``follow-up``.
    random_state : int, RandomState or None, default=0
        The seed.

    Returns
    -------
    Bunch
        The ``cohort``; its ``visits``, with ``id``, ``visit``, ``start``, ``end`` and ``arm``; and
        its ``people``, with ``id``, ``age`` and ``site``, which have no effect.

    Examples
    --------
    >>> from sklearn_cgm.datasets import make_trial
    >>> make_trial(4, 2).visits["visit"].unique().tolist()
    ['run-in', 'follow-up']
    """
    check_number("n_subjects", n_subjects, 2, whole=True)
    check_number("n_days", n_days, 1, whole=True)
    check_number("effect", effect, -_HEADROOM, _HEADROOM)
    rng = check_random_state(random_state)
    names = ["run-in", "period 1", "period 2"] if crossover else ["run-in", "follow-up"]
    untreated = make_cohort(n_subjects, n_days * len(names), random_state=rng)

    # These have a row a subject, and a column a visit.
    is_treated_first = rng.permutation(n_subjects) % 2 == 0
    in_treated_arm = np.column_stack([is_treated_first, is_treated_first, ~is_treated_first])
    in_treated_arm = in_treated_arm[:, : len(names)]
    shifts = _HEADROOM + rng.normal(0, _VISIT_SD, in_treated_arm.shape)
    shifts[:, 1:] += effect * in_treated_arm[:, 1:]

    days_in = (untreated.times - _FIRST_DAY.timestamp()) // DAY
    visit = (days_in // n_days).astype(int).clip(0, len(names) - 1)  # jitter may pass an end
    readings = untreated.to_frame()
    readings["glucose"] += shifts[ragged.owners(untreated.offsets), visit]

    starts = _FIRST_DAY + pd.to_timedelta(n_days * np.arange(len(names)), "D")
    visits = {
        "id": untreated.ids.repeat(len(names)),
        "visit": np.tile(names, n_subjects),
        "start": np.tile(starts, n_subjects),
        "end": np.tile(starts + pd.Timedelta(days=n_days - 1), n_subjects),
        "arm": np.where(in_treated_arm.ravel(), "treatment", "control"),
    }
    people = {
        "id": untreated.ids,
        "age": rng.randint(18, 75, n_subjects),
        "site": rng.choice(["north", "south"], n_subjects),
    }
    cohort = Cohort.from_frame(readings.round({"glucose": 0}), units="mg/dL")
    return Bunch(cohort=cohort, visits=pd.DataFrame(visits), people=pd.DataFrame(people))
