"""Finding the people in whatever users pass as `X`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._utils import keyed
from ._cohort import Cohort
from ._convert import traces_column
from ._people import check_people, join_copies, number_people, person_numbers
from ._samples import Samples, by_subject


def cohort_in(X: Any) -> Cohort | None:
    """Return the records in a cohort, a collection of traces, or a table with such a column."""
    if isinstance(X, Cohort):
        return X
    if isinstance(X, pd.DataFrame):
        X = traces_column(X)
    cells = list(X.values()) if isinstance(X, Mapping) else X
    if isinstance(cells, list | tuple | pd.Series) and any(isinstance(c, pd.Series) for c in cells):
        return Cohort(X)
    return None


def people_of_rows(X: Any, people: Any, name: str) -> np.ndarray:
    """Return a number from 0 for the person of each sample of `X`.

    They are the `people` if those are given, which errors call `name`; or else those of the records
    in `X`. Failing both, each sample is a person. In a cohort, copies are always one person.
    """
    n_samples = X.shape[0] if hasattr(X, "shape") else len(X)
    if people is None:
        cohort = cohort_in(X)
        return np.arange(n_samples) if cohort is None else person_numbers(cohort)
    if not isinstance(X, Samples):
        return number_people(check_people(keyed.by_row_of(people, X, name), range(n_samples), name))
    numbers = number_people(check_people(by_subject(X, people, name), X.ids.tolist(), name))
    return join_copies(X, numbers) if isinstance(X, Cohort) else numbers
