"""Text files of numbers, as engines write them and as people save them."""

import codecs
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .._arrays import FloatArray
from .._text import count, listing
from ..errors import InputError


@dataclass(frozen=True)
class Columns:
    path: str
    names: list[str]  #: empty if the file has no header
    values: FloatArray  #: (n_rows, n_columns); NaN for a cell that is no number
    lines: list[int]  #: where each row is in the file
    plumed: bool
    notes: list[str]  #: on a line that was left out

    def column(self, wanted: str) -> FloatArray:
        """Return a column, given its name in any case, or its number from 1."""
        return self._checked(self._place(wanted))

    def name_of(self, wanted: str) -> str:
        """Return the name of a column, which is empty if the file has no header."""
        return self.names[self._place(wanted)] if self.names else ""

    def _place(self, wanted: str) -> int:
        for names, name in (
            (self.names, wanted),
            ([heading.lower() for heading in self.names], wanted.strip().lower()),
        ):
            if name in names:
                return names.index(name)
        if wanted.isdecimal() and 1 <= int(wanted) <= self.values.shape[1]:
            return int(wanted) - 1
        raise InputError(f"{self.path} has no column {wanted}. {self.advice()}")

    def every_column(self) -> FloatArray:
        # A separator at the end of every line makes no column.
        width = self.values.shape[1] - (self.values.shape[1] > 1 and bool(np.isnan(self.values[:, -1]).all()))
        return np.column_stack([self._checked(place) for place in range(width)])

    def advice(self) -> str:
        names = f"{listing(self.names, 12)}, or " if self.names else ""
        return f"Pass --column with {names}a number from 1 to {self.values.shape[1]}. Numbers need a decimal point."

    def _checked(self, place: int) -> FloatArray:
        for row in np.flatnonzero(~np.isfinite(self.values[:, place])):
            raise InputError(
                f"Line {self.lines[row]} of {self.path} has no finite number in column {place + 1}. Give it one, "
                "with a decimal point and no unit."
            )
        return self.values[:, place]


def read_columns(path: str) -> Columns:
    """Read a table of numbers. Its header is PLUMED's FIELDS line, or the last line that has a word for each column."""
    rows: dict[int, list[float]] = {}
    headers: list[list[str]] = []
    plumed, width, notes, doubtful = False, 0, [], dict[int, int]()
    lines = (text := read_text(path)).splitlines()
    for number, line in enumerate(lines, start=1):
        data, _, remark = line.lstrip("\ufeff").partition("#")
        cells = _cells(data)
        if remark.startswith("! FIELDS") or (rows and headers and _cells(remark)[:1] == ["step"]):
            fields = remark.removeprefix("! FIELDS").split()
            if rows and fields not in headers:
                raise InputError(f"The columns of {path} change at line {number}. Keep the part of one run.")
            headers.append(fields)
            plumed |= remark.startswith("!")
        elif not any(cells) or data.lstrip().startswith("@"):
            if not rows and not plumed:
                headers.append(_cells(remark))
        elif not rows and _are_words(cells):
            if not plumed:
                headers.append(cells)
            if cells[1:] and all(map(_looks_numeric, cells[1:])):
                doubtful[len(cells)] = number
        elif rows and len(cells) < width and number == len(lines) and not text.endswith("\n"):
            notes.append(f"The last line of {Path(path).name} is only half written, and was left out.")
        elif rows and len(cells) != width:
            raise InputError(
                f"Line {number} of {path} is {line.strip()[:60]!r}. It must have {count(width, 'number')}, as above."
            )
        else:
            rows[number], width = list(map(_number, cells)), len(cells)
    if not rows:
        raise InputError(f"{path} holds no numbers. Check that it is the file that you meant.")
    if number := doubtful.get(width, 0):
        raise InputError(f"Line {number} of {path} is {lines[number - 1].strip()[:60]!r}. Mend its first number.")
    names = next((header for header in headers[::-1] if len(header) == width), [])
    return Columns(path, names, np.array(list(rows.values())), list(rows), plumed, notes)


def read_text(path: str) -> str:
    if not Path(path).is_file():
        raise InputError(f"There is no file {path}. Check the path.")
    content = Path(path).read_bytes()
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    # Only numbers and plain names matter, so another code page can do no harm.
    text = unicodedata.normalize("NFKC", content.decode("utf-16" if wide else "utf-8-sig", "replace"))
    return text.replace("\N{MINUS SIGN}", "-").rstrip("\x1a")


def _cells(line: str) -> list[str]:
    """Split a line into cells. A comma parts cells only where nothing else does, since it may be a decimal comma."""
    line = line.strip()
    if ";" in line:
        cells = line.split(";")
    elif "," in line and not re.search(r"\d\s+[-+.\d]", line):
        cells = line.split(",")
    else:
        cells = line.split()
    return [cell.strip().strip("\"'") for cell in cells]


def _are_words(cells: list[str]) -> bool:
    """Return whether a line before the numbers is a header, and not a first row with a typo such as ``O.5``."""
    is_mistyped = re.fullmatch(r"\W*[OolI]?[-+.\d]+\W*", cells[0]) and re.search(r"\d", cells[0])
    return not (is_mistyped or any(map(_looks_numeric, cells[:1] if cells[0] else cells)))


def _looks_numeric(cell: str) -> bool:
    return bool(re.match(r"[-+]?(\.?\d|nan$|inf$)", cell, re.IGNORECASE))


def _number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return np.nan
