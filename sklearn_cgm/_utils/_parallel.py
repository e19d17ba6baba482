"""Sharing work between threads or processes, with the results and warnings of doing it in turn.

Where `n_jobs` is None, it is that of any ``joblib.parallel_config`` around the call, or else 1.
"""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from contextvars import Context, copy_context
from typing import Any, TypeVar

from joblib import Parallel, delayed, effective_n_jobs

from ..exceptions import CGMWarning
from . import ragged
from ._arguments import Speller, argument, current_speller, naming_arguments_with
from ._checks import check_number
from ._constants import BLOCK_READINGS
from ._progress import counted_in_stage, leave_stage
from ._warnings import warn

S = TypeVar("S")
T = TypeVar("T")


def check_n_jobs(n_jobs: Any, name: str = "n_jobs") -> None:
    """Require what joblib takes."""
    check_number(name, n_jobs, whole=True, also=[None])
    if n_jobs == 0:
        raise ValueError(
            f"{argument(name)} must not be 0; use 1 for one job, and -1 for all cores."
        )


def _task_context() -> Context:
    """Return the caller's context, such as how messages name arguments, for one task."""
    context = copy_context()
    context.run(leave_stage)
    return context


def map_in_threads(
    function: Callable[[S], T], items: Sequence[S], label: str, n_jobs: int | None = None
) -> Iterable[T]:
    """Yield a function's result for each item, in order. `label` names them in a progress bar.

    This suits NumPy, which releases Python's lock, and whose arrays cost more to send to a process
    than to work on.
    """
    n_threads = min(effective_n_jobs(n_jobs), len(items))
    if n_threads > 1:
        parallel = Parallel(n_threads, require="sharedmem", return_as="generator")
        results = parallel(delayed(_task_context().run)(function, item) for item in items)
    else:
        results = (_task_context().run(function, item) for item in items)
    return counted_in_stage(results, label, len(items))


def map_blocks(
    function: Callable[[Any], T],
    data: Any,
    label: str,
    size: int = BLOCK_READINGS,
    n_jobs: int | None = None,
) -> list[T]:
    """Apply a function to blocks of a container's subjects, which have about `size` rows each."""
    blocks = ragged.blocks(data.offsets, size)
    return list(map_in_threads(lambda block: function(data[block]), blocks, label, n_jobs))


def _call_in_worker(
    function: Callable[[S], T], item: S, speller: Speller
) -> tuple[T, list[tuple[str, type[Warning]]]]:
    """Return a function's result, and the warnings that it gave."""
    with warnings.catch_warnings(record=True) as caught, naming_arguments_with(speller):
        warnings.simplefilter("always", CGMWarning)
        result = function(item)
    return result, [(str(warning.message), warning.category) for warning in caught]


def _repeating_warnings(results: Iterable[tuple[T, list]]) -> Iterator[T]:
    for result, caught in results:
        for message, category in caught:
            warn(message, category)
        yield result


@contextmanager
def map_in_processes(
    function: Callable[[S], T], items: Sequence[S], n_jobs: int | None
) -> Iterator[Iterator[T]]:
    """Give a function's result for each item, in order. This suits work that is mostly Python.

    Any processes start at once, so the caller may do something else meanwhile. They are stopped if
    the caller leaves before the last result.
    """
    n_processes = effective_n_jobs(n_jobs)
    if n_processes == 1:
        yield map(function, items)
        return
    # With `max_nbytes`, joblib would pass large arrays through files, which a crash leaves behind.
    parallel = Parallel(n_processes, backend="loky", return_as="generator", max_nbytes=None)
    speller = current_speller()
    results = parallel(delayed(_call_in_worker)(function, item, speller) for item in items)
    try:
        yield _repeating_warnings(results)
    except BrokenProcessPool:
        raise ChildProcessError(
            "A worker process was killed, as happens when memory runs out. Try again with a lower "
            f"{argument('n_jobs')}."
        ) from None
    finally:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # joblib's, of the results that went unused
            results.close()
