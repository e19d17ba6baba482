"""Sharing a loop between threads or processes, with the results of running it in turn.

If `n_jobs` is None, the number of threads is set by a `using_threads` or ``joblib.parallel_config``
around the call. Without either, it is 1.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import Context, ContextVar, copy_context
from functools import partial
from itertools import chain
from typing import Any, TypeVar

from joblib import Parallel, delayed, effective_n_jobs

from . import ragged
from ._arguments import argument
from ._checks import check_number
from ._constants import BLOCK_READINGS
from ._processes import map_in_processes, n_kept_workers
from ._progress import counted_in_stage, leave_stage

S = TypeVar("S")
T = TypeVar("T")

_FEWEST_BLOCKS_FOR_WORKERS = 16  # fewer are done before a process would have started
_TASKS_A_WORKER = 5  # enough for all to finish together; each task has to unpack the container

_n_threads: ContextVar[int | None] = ContextVar("n_threads", default=None)


def check_n_jobs(n_jobs: Any) -> None:
    """Require what joblib takes."""
    check_number("n_jobs", n_jobs, whole=True, also=[None])
    if n_jobs == 0:
        raise ValueError(
            f"{argument('n_jobs')} must not be 0; use 1 for one job, and -1 for all cores."
        )


@contextmanager
def using_threads(n_jobs: int | None) -> Iterator[None]:
    """Set the threads of our own loops within. joblib's setting would reach everyone's."""
    token = _n_threads.set(n_jobs or _n_threads.get())
    try:
        yield
    finally:
        _n_threads.reset(token)


def _task_context() -> Context:
    """Return the caller's context, such as how messages name arguments, for one task."""
    context = copy_context()
    context.run(leave_stage)
    context.run(_n_threads.set, 1)  # a task starts no threads of its own
    return context


def map_in_threads(
    function: Callable[[S], T], items: Sequence[S], label: str, n_jobs: int | None = None
) -> Iterable[T]:
    """Yield a function's result for each item, in order. `label` names them in a progress bar.

    This suits long calls of NumPy, during which Python's lock is free.
    """
    n_threads = min(effective_n_jobs(n_jobs or _n_threads.get()), len(items))
    if n_threads > 1:
        parallel = Parallel(n_threads, require="sharedmem", return_as="generator")
        results = parallel(delayed(_task_context().run)(function, item) for item in items)
    else:
        results = (_task_context().run(function, item) for item in items)
    return counted_in_stage(results, label, len(items))


def _apply_to_blocks(function: Callable[[Any], T], data: Any, blocks: list[slice]) -> list[T]:
    return [function(data[block]) for block in blocks]


def each_block(
    function: Callable[[Any], T],
    data: Any,
    label: str,
    size: int = BLOCK_READINGS,
    n_jobs: int | None = None,
) -> Iterator[T]:
    """Yield a function's result for each block of a container's subjects, of about `size` rows.

    Where workers are kept, they do the work: a block's many short calls leave threads waiting for
    Python's lock. The function is then sent to them, so it should not hold the container itself.
    """
    blocks = ragged.blocks(data.offsets, size)
    n_workers = n_kept_workers()
    if not n_workers or len(blocks) < _FEWEST_BLOCKS_FOR_WORKERS:
        yield from map_in_threads(lambda block: function(data[block]), blocks, label, n_jobs)
        return
    blocks_a_task = -(-len(blocks) // (n_workers * _TASKS_A_WORKER))  # rounded up
    tasks = [blocks[chunk] for chunk in ragged.chunks(len(blocks), blocks_a_task)]
    with map_in_processes(partial(_apply_to_blocks, function, data), tasks, n_workers) as results:
        yield from chain.from_iterable(counted_in_stage(results, label, len(tasks)))


def map_blocks(
    function: Callable[[Any], T],
    data: Any,
    label: str,
    size: int = BLOCK_READINGS,
    n_jobs: int | None = None,
) -> list[T]:
    """Return the results of `each_block` as a list."""
    return list(each_block(function, data, label, size, n_jobs))
