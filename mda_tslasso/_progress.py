"""A line that names the step at hand and counts its seconds, so that a long step is never silent."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from MDAnalysis.lib.log import ProgressBar

_SECONDS_BETWEEN_TICKS = 1.0


@contextmanager
def step(name: str, *, verbose: bool) -> Iterator[None]:
    """Show ``name`` and the time that has passed while the block runs. The line is cleared afterwards."""
    if not verbose:
        yield
        return
    is_done = threading.Event()
    with ProgressBar(None, desc=name, bar_format="{desc}: {elapsed}", leave=False) as line:

        def tick() -> None:
            while not is_done.wait(_SECONDS_BETWEEN_TICKS):
                line.refresh()

        clock = threading.Thread(target=tick, daemon=True)
        clock.start()
        try:
            yield
        finally:
            is_done.set()
            clock.join()
