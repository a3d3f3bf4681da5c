"""Bonds and frames, from the files and lists that the flags name."""

import os
import re

import numpy as np

from .._arrays import FloatArray, IntArray
from ..errors import InputError
from .columns import read_columns, read_text


def _listed(text: str, flag: str, example: str) -> list[list[int]] | None:
    """Parse a list such as ``0-1,1-2`` into the ends of each entry; return None if the text names a file."""
    if not re.fullmatch(r"[\d\s,;:–-]+", text) or os.path.isfile(text):  # noqa: PTH113
        return None
    entries = re.split(r"[\s,;]+", re.sub(r"\s*[-–]\s*", "-", text).strip(" \t\n,;"))
    if bad := [entry for entry in entries if not re.fullmatch(r"\d+(-\d+)?", entry)]:
        raise InputError(f"{flag} has {bad[0]!r}. Give a file, or a list such as {example}.")
    return [list(map(int, entry.split("-"))) for entry in entries]


def read_bonds(text: str) -> FloatArray:
    """Read bonds from a file of pairs, or from a list such as ``0-1,1-2``."""
    if (pairs := _listed(text, "--bonds", "0-1,1-2")) is None:
        return read_columns(text).every_column()
    if alone := [pair[0] for pair in pairs if len(pair) < 2]:
        raise InputError(f"--bonds has the atom {alone[0]} on its own. Give a list such as 0-1,1-2.")
    return np.array(pairs, dtype=float)


def read_frame_numbers(text: str, n_frames: int) -> IntArray:
    """Read frame numbers from a file of numbers, or from a list such as ``0-811,813-999``."""
    typed = re.sub(r"#.*", "", read_text(text)) if os.path.isfile(text) else text  # noqa: PTH113  # it may be too long
    # A table of several rows and columns is no list, and is refused below.
    is_table = sum(len(line.split()) > 1 for line in typed.splitlines()) > 1 and "-" not in typed
    if (ranges := None if is_table else _listed(typed, "--frames", "0-811,813-999")) is None:
        values = read_columns(text).every_column()
        if min(values.shape) > 1 or not np.array_equal(values, np.abs(np.round(values))):
            raise InputError(f"{text} must hold frame numbers, counted from 0, in one column or one row.")
        return values.ravel().astype(int)
    for first, last in (ends for ends in ranges if ends[0] > ends[-1]):
        raise InputError(f"The range {first}-{last} of --frames runs backwards. Write it as {last}-{first}.")
    if (last := max(map(max, ranges))) >= n_frames:
        raise InputError(
            f"--frames goes up to {last:,}, and the last frame is {n_frames - 1:,}. Lower it, or use --start."
        )
    return np.concatenate([np.arange(ends[0], ends[-1] + 1) for ends in ranges])
