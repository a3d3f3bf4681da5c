"""Array aliases, and working through large arrays in blocks on several cores.

A threaded BLAS is slower than a serial one on small matrices, and NumPy and SciPy each bring their own,
whose idle threads fight for the cores. So BLAS is held to one thread, and whole blocks go to threads instead.
"""

import gc
import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import ThreadpoolController

FloatArray: TypeAlias = NDArray[Any]
IntArray: TypeAlias = NDArray[Any]
BoolArray: TypeAlias = NDArray[Any]

MAX_THREADS = 8
#: On shorter arrays, threads mostly hand the interpreter's lock back and forth, and take up to twice as long as one.
_LEAST_THREADED_LENGTH = 1000
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_pool: ContextVar[ThreadPoolExecutor | None] = ContextVar("pool", default=None)
if hasattr(os, "register_at_fork"):
    # A forked worker inherits the pool without its threads, and would wait for them for ever.
    os.register_at_fork(after_in_child=lambda: _pool.set(None))


def blocks(n_rows: int, row_size: int, budget: int = 2**21) -> Iterator[slice]:
    """Return slices that cover ``n_rows`` rows of ``row_size`` numbers, with about ``budget`` numbers in each."""
    step = max(1, budget // max(1, row_size))
    for start in range(0, n_rows, step):
        yield slice(start, min(start + step, n_rows))


@contextmanager
def block_threads() -> Iterator[None]:
    """Give :func:`for_each` as many threads as BLAS had, so that ``OMP_NUM_THREADS`` still sets the limit."""
    _keep_freed_blocks()
    count = min([MAX_THREADS, *(library["num_threads"] for library in _blas().info())])
    with _blas().limit(limits=1), ThreadPoolExecutor(count) as pool:
        token = _pool.set(pool if count > 1 else None)
        try:
            yield
        finally:
            _pool.reset(token)


def for_each(work: Callable[[_Item], _Result], items: Iterable[_Item], *, length: float = np.inf) -> list[_Result]:
    """Call ``work`` on each item, in several threads, and return the results in order.

    Each call must write to a place of its own; then the result does not depend on the thread count.
    ``length`` is that of the arrays that a call works on, such as the number of frames. Short ones get no threads.
    """
    pool, items = _pool.get(), list(items)
    if pool is None or len(items) == 1 or length < _LEAST_THREADED_LENGTH:
        return list(map(work, items))
    return list(pool.map(work, items))


def _keep_freed_blocks() -> None:
    """Keep the C library from handing each block's memory back to the system, only to fault it in for the next.

    glibc keeps freed arrays of up to the largest size that it has seen freed, if that is under 32 MiB (see
    ``M_MMAP_THRESHOLD`` in ``man mallopt``). The array here is never written to, and so costs nothing.
    """
    np.empty(31 * 2**20, np.uint8)


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


@contextmanager
def without_cycle_collection() -> Iterator[None]:
    """Pause Python's cycle collector, which would walk a protein's million small objects again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
