"""Work in other processes, with the results and the warnings that it would have here."""

import signal
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from typing import TypeVar

from joblib import Parallel, delayed, effective_n_jobs

from ..exceptions import CGMWarning
from ._arguments import Speller, argument, current_speller, naming_arguments_with
from ._warnings import warn

S = TypeVar("S")
T = TypeVar("T")

_kept_workers: ContextVar[Parallel | None] = ContextVar("kept_workers", default=None)


def _make_workers(n_jobs: int | None) -> Parallel:
    return Parallel(effective_n_jobs(n_jobs), backend="loky", return_as="generator")


@contextmanager
def _holding_signals() -> Iterator[None]:
    """Put off Ctrl-C and a hang-up. A process that starts within gets neither, and ends quietly."""
    if not hasattr(signal, "pthread_sigmask"):  # as on Windows
        yield
        return
    earlier = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGHUP})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, earlier)


@contextmanager
def keeping_workers(n_jobs: int) -> Iterator[None]:
    """Keep one set of processes for all the work within, if `n_jobs` is more than one.

    joblib hands them a large array through shared memory, and does so only once for a set. A
    cohort then costs next to nothing to send again.
    """
    if effective_n_jobs(n_jobs) == 1:
        yield
        return
    with ExitStack() as on_leaving:
        with _holding_signals():  # this starts the process that removes the shared files
            workers = on_leaving.enter_context(_make_workers(n_jobs))
        token = _kept_workers.set(workers)
        on_leaving.callback(_kept_workers.reset, token)
        yield


def n_kept_workers() -> int:
    """Return the number of processes that `keeping_workers` keeps here, which may be 0."""
    workers = _kept_workers.get()
    return 0 if workers is None else workers.n_jobs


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


def _stop(results: Generator) -> None:
    """Stop the workers, if any of their results are still due."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # joblib's, of the results that went unused
        results.close()


@contextmanager
def map_in_processes(
    function: Callable[[S], T], items: Sequence[S], n_jobs: int | None
) -> Iterator[Iterator[T]]:
    """Give a function's result for each item, in order. With one job, this process does the work.

    Any other processes start at once, so the caller may do something else meanwhile. They are
    stopped if the caller leaves before the last result.
    """
    if effective_n_jobs(n_jobs) == 1:
        yield map(function, items)
        return
    workers = _kept_workers.get() or _make_workers(n_jobs)
    speller = current_speller()
    try:
        with ExitStack() as on_leaving:
            with _holding_signals():
                results = workers(
                    delayed(_call_in_worker)(function, item, speller) for item in items
                )
                on_leaving.callback(_stop, results)
            yield _repeating_warnings(results)
    except BrokenProcessPool:
        raise ChildProcessError(
            "A worker process was killed, as happens when memory runs out. Try again with a lower "
            f"{argument('n_jobs')}."
        ) from None
