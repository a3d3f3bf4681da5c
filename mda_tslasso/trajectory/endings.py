"""The half-written last frame that the file of a running job has."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np

from .._arrays import IntArray
from .frames import READ_ERRORS

HALF_WRITTEN = "The last frame of {} is only half written, and was left out."
_TEXT_READERS = ("XYZReader", "DumpReader", "TXYZReader", "PDBReader", "TRJReader")
_TAIL = 2000  # bytes; a few lines


def without_unfinished(trajectory: Any, numbers: IntArray) -> tuple[IntArray, list[str]]:
    """Leave out of ``numbers`` the last frame of any file that ends in the middle of it, with a note for each."""
    readers, notes = getattr(trajectory, "readers", [trajectory]), []
    for reader, last in zip(readers, np.cumsum(list(map(len, readers))) - 1, strict=True):
        path = getattr(reader, "filename", None)
        if last not in numbers or len(reader) < 2 or not (isinstance(path, str | Path) and Path(path).is_file()):
            continue
        is_readable = _can_read_last(reader)
        is_uncounted = is_readable and _has_uncounted_frame(reader, Path(path))
        is_counted = not is_readable or (not is_uncounted and _ends_in_a_number(reader, Path(path)))
        if is_counted or is_uncounted:
            notes.append(HALF_WRITTEN.format(Path(path).name))
        numbers = numbers[numbers != last] if is_counted else numbers
    return numbers, notes


def _can_read_last(reader: Any) -> bool:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            reader[len(reader) - 1]
    except READ_ERRORS:
        return False
    return True


def _tail(path: Path) -> bytes:
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - _TAIL, 0))
        return file.read()


def _is_plain_text(reader: Any, path: Path) -> bool:
    return type(reader).__name__ in _TEXT_READERS and path.suffix not in (".gz", ".bz2")


def _ends_in_a_number(reader: Any, path: Path) -> bool:
    """Return whether the file stops within the last number of its last frame, which would be read with fewer digits."""
    if not _is_plain_text(reader, path):
        return False
    tail = _tail(path)
    *earlier, last = (len(line.rpartition(b".")[2].strip()) for line in tail.split(b"\n")[-4:])
    return not tail.endswith(b"\n") and len(set(earlier)) == 1 and last < earlier[0]


def _has_uncounted_frame(reader: Any, path: Path) -> bool:
    """Return whether a file ends with part of a frame that its reader did not count."""
    file = getattr(reader, "_file", None)
    header, first, other = (getattr(file, name, 0) for name in ("_header_size", "_firstframesize", "_framesize"))
    if other:  # a DCD file
        return bool(path.stat().st_size > header + first + other * (len(reader) - 1))
    if xdr := getattr(reader, "_xdr", None):  # an XTC or TRR file
        reader[len(reader) - 1]
        return bool(path.stat().st_size > xdr._bytes_tell())
    offsets = getattr(reader, "_offsets", None)
    if not _is_plain_text(reader, path) or offsets is None or len(offsets) < len(reader):
        return False
    with path.open("rb") as text:
        text.seek(offsets[len(reader) - 2])
        n_lines = text.read(offsets[len(reader) - 1] - offsets[len(reader) - 2]).count(b"\n")
        return len(text.read().rstrip().splitlines()) > n_lines
