"""The ``mda-tslasso`` command: its exit statuses, and how it reports errors and interruptions."""

import io
import os
import signal
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from .._text import one_line
from .arguments import PROGRAM, as_flag, parse


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command. The exit status is 0 for an answer ("none" too), 1 for bad input, 2 for bad usage."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    with _noting_interrupts() as interrupts:
        try:
            return _run(argv, interrupts)
        except BaseException as error:
            # A library that is interrupted while it is imported may raise anything.
            if not (interrupts or isinstance(error, KeyboardInterrupt)):
                raise
            print(f"\r{PROGRAM}: interrupted", file=sys.stderr)
            return 130


def _run(argv: Sequence[str] | None, interrupts: list[int]) -> int:
    arguments = parse(argv)
    verbose = sys.stderr.isatty() and not arguments.quiet
    if verbose:
        print("Loading...", end="\r", file=sys.stderr, flush=True)
    with warnings.catch_warnings():
        # Ours are in the summary. Those of MDAnalysis are about attributes that the analysis does without.
        warnings.simplefilter("ignore")
        # Only now, so that --help and a mistyped flag need not wait for them.
        from ..errors import InputError
        from .tasks import run_command

        warnings.simplefilter("ignore")  # MDAnalysis's import turns its own back on
        try:
            run_command(arguments, verbose=verbose)
        except (InputError, OSError, MemoryError) as error:
            if interrupts:
                raise
            message = error.worded(as_flag) if isinstance(error, InputError) else str(error) or type(error).__name__
            print(f"{PROGRAM}: error: {one_line(message)}", file=sys.stderr)
            return 1
    return 0


@contextmanager
def _noting_interrupts() -> Iterator[list[int]]:
    """Catch Ctrl-C in this process, which then stops the workers. They get the signal too, and ignore it."""
    interrupts: list[int] = []
    parent, previous = os.getpid(), signal.getsignal(signal.SIGINT)

    def interrupt(number: int, _: object) -> None:
        if os.getpid() == parent:
            interrupts.append(number)
            raise KeyboardInterrupt

    with suppress(ValueError):  # outside the main thread
        signal.signal(signal.SIGINT, interrupt)
    try:
        yield interrupts
    finally:
        with suppress(ValueError):
            signal.signal(signal.SIGINT, previous)
