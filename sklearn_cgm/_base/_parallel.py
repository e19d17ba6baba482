"""Work on blocks of subjects, in threads if asked."""

from collections.abc import Callable
from typing import Any, TypeVar

from joblib import effective_n_jobs
from sklearn.utils.parallel import Parallel, delayed

from .._utils import check_number, ragged
from ..containers import Cohort, DaySets

C = TypeVar("C", Cohort, DaySets)
T = TypeVar("T")


def check_n_jobs(n_jobs: Any) -> None:
    """Require what joblib takes."""
    check_number("n_jobs", n_jobs, whole=True, also=[None])
    if n_jobs == 0:
        raise ValueError("n_jobs must not be 0; use None or 1 for one job, and -1 for all cores.")


def map_blocks(function: Callable[[C], T], data: C, size: int, n_jobs: int | None = 1) -> list[T]:
    """Apply a function to blocks of subjects that have about `size` rows, and so fit the cache."""
    parts = (data[block] for block in ragged.blocks(data.offsets, size))
    if data.offsets[-1] <= size or effective_n_jobs(n_jobs) == 1:
        return [function(part) for part in parts]
    # NumPy releases the lock, and a block costs less to compute than to send to a process.
    return list(Parallel(n_jobs, prefer="threads")(delayed(function)(part) for part in parts))
