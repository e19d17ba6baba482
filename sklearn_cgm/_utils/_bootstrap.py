"""Bootstrap samples in which a person is drawn with all of their rows."""

from collections.abc import Iterator

import numpy as np

from . import ragged

N_RESAMPLES = 1000
INTERVAL_QUANTILES = (0.025, 0.975)
FEWEST_TO_RESAMPLE = 5  # people; resamples of fewer are too much alike to give an interval


def resample_people(
    people: np.ndarray, n_resamples: int, rng: np.random.RandomState
) -> Iterator[np.ndarray]:
    """Yield the rows of each bootstrap sample. `people` numbers each row's person from 0."""
    rows_by_person = np.argsort(people, kind="stable")
    counts = np.bincount(people)
    starts = ragged.offsets_of(counts)[:-1]
    for _ in range(n_resamples):
        drawn = rng.randint(len(counts), size=len(counts))
        yield rows_by_person[ragged.ranges(starts[drawn], counts[drawn])]
