"""Refusing more frames than the machine has room for, before they are read."""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import Cure, InputError

#: The least that the analysis keeps for each frame, besides its positions: times, labels, orders and weights.
BYTES_PER_ROW = 100


def memory_limit() -> float:
    """Return the memory at hand in bytes: the least of the machine's, a container's and the process's own limit."""
    limits = [math.inf]
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    with suppress(ValueError, OSError):
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    with suppress(ImportError):
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return min(limit for limit in limits if limit > 0)


def check_memory(n_frames: int, n_bytes: int, step: int = 1) -> None:
    """Refuse frames that would not fit in memory. ``step`` is the one that those frames were taken with."""
    if n_bytes > (limit := memory_limit()):
        raise InputError(
            f"{n_frames:,} frames need over {n_bytes / 1e9:.1f} GB of memory, and there are {limit / 1e9:.1f} GB.",
            Cure("pass {}", step=step * math.ceil(10 * n_bytes / limit)),
        )


@contextmanager
def refusing_for_memory(n_frames: int, step: int | None) -> Iterator[None]:
    """Turn a MemoryError that no estimate foresaw into an error with a cure."""
    try:
        yield
    except MemoryError as error:
        cure = Cure("pass {}", step=10 * abs(step or 1))
        raise InputError(f"The memory ran out on a trajectory of {n_frames:,} frames.", cure) from error
