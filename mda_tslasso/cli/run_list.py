"""The list of runs that ``--runs`` names: a table, as a spreadsheet or a text editor saves it."""

import codecs
import csv
import io
import re
import unicodedata
from glob import glob
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError

_NEEDED = ("name", "topology", "trajectory")


class ListedRun(NamedTuple):
    name: str
    group: str
    files: list[str]  #: the topology and the trajectories, as absolute paths


def read_run_list(path: str) -> list[ListedRun]:
    """Return the runs of a table with the columns name, topology, trajectory and, optionally, group."""
    header, *rows = _rows(path)
    titles = [title.lower() for title in header[1]]
    if missing := [title for title in _NEEDED if title not in titles]:
        raise InputError(
            f"{path} has no column {missing[0]!r}. Its first line must name the columns: name, topology, trajectory "
            "and, optionally, group."
        )
    runs: dict[str, ListedRun] = {}
    for line, cells in rows:
        if any(cells[len(titles) :]):
            raise InputError(
                f"Line {line} of {path} has more cells than the header. Put a name with a comma in quotes."
            )
        entry = dict(zip(titles, cells, strict=False))
        if empty := [title for title in _NEEDED[:2] if not entry.get(title)]:
            raise InputError(f"Line {line} of {path} has no {empty[0]}. Fill it in, or delete the line.")
        if entry["name"] in runs:
            raise InputError(f"Line {line} of {path} repeats the name {entry['name']!r}. Give each run its own.")
        folder = Path(path).resolve().parent
        files = [
            str(folder / Path(entry["topology"]).expanduser()),
            *_trajectories(folder, entry.get("trajectory", "")),
        ]
        runs[entry["name"]] = ListedRun(entry["name"], entry.get("group") or entry["name"], files)
    if not runs:
        raise InputError(f"{path} lists no runs. Give a line for each, below the header.")
    return list(runs.values())


def _trajectories(folder: Path, cell: str) -> list[str]:
    """Return the files that a cell names: one, several with spaces or semicolons between them, or a pattern."""
    if not cell:
        return []
    is_one = (folder / Path(cell).expanduser()).is_file()
    names = [cell] if is_one else re.split(r"\s*;\s*" if ";" in cell else r"\s+", cell.strip("; "))
    paths = [str(folder / Path(name).expanduser()) for name in names]
    return [found for path in paths for found in (sorted(glob(path), key=_by_number) if "*" in path else []) or [path]]  # noqa: PTH207


def _by_number(path: str) -> list[str]:
    """Return a sort key by which md_10 comes after md_9."""
    return [piece.zfill(20) if piece.isdecimal() else piece for piece in re.split(r"(\d+)", path)]


def _rows(path: str) -> list[tuple[int, list[str]]]:
    """Return the number and the cells of each line that is not empty."""
    if not Path(path).is_file():
        raise InputError(f"There is no file {path}. Check the path.")
    text = _decoded(Path(path).read_bytes(), path)
    lines = list(io.StringIO(unicodedata.normalize("NFC", text), newline=None))
    # A title may stand above the header. Below it, "#1" may be a name, so a comment has a space after its sign.
    start = next((k for k, line in enumerate(lines) if all(title in line.lower() for title in _NEEDED)), 0)
    lines = ["\n" if k < start or line.startswith("# ") else line for k, line in enumerate(lines)]
    first = next((line for line in lines if line.strip(" \t\n,;")), "")
    reader = csv.reader(lines, delimiter=max(",;\t", key=first.count), skipinitialspace=True)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"Line {reader.line_num} of {path} cannot be read: {error}. Save it as CSV again.") from error
    return [row for row in rows if any(row[1])] or [(1, [])]


def _decoded(content: bytes, path: str) -> str:
    if content.startswith((b"PK", b"\xd0\xcf")):
        raise InputError(f"{path} is a workbook. Save it as CSV.")
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16")
    try:
        return content.decode("utf-8-sig").rstrip("\x1a")
    except UnicodeDecodeError:
        return content.decode("cp1252", "replace")  # as Excel saves a CSV on Windows in Western Europe and America
