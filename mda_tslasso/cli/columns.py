"""Text files of numbers, as engines write them and as people save them: bonds, frames, weights and biases."""

import codecs
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .._arrays import FloatArray, IntArray
from .._text import count, listing
from ..errors import InputError
from ..export.colvars import UNITS
from ..export.engines import KJ_PER_MOL_KELVIN
from ..trajectory.clock import PICOSECONDS, read_clock

_ENERGY_UNITS = {energy_name: size for _, energy_name, _, size in UNITS.values()}


@dataclass(frozen=True)
class Columns:
    path: str
    names: list[str]  #: empty if the file has no header
    values: FloatArray  #: (n_rows, n_columns)
    plumed: bool

    def column(self, wanted: str) -> FloatArray:
        """By its name, or by its number from 1."""
        if wanted in self.names:
            return self.values[:, self.names.index(wanted)]
        if wanted.isdecimal() and 1 <= int(wanted) <= self.values.shape[1]:
            return self.values[:, int(wanted) - 1]
        raise InputError(f"{self.path} has no column {wanted}. {self.advice()}")

    def advice(self) -> str:
        names = f"{listing(self.names, 12)}, or " if self.names else ""
        return f"Pass --column with {names}a number from 1 to {self.values.shape[1]}."


def read_columns(path: str) -> Columns:
    """The header is PLUMED's FIELDS line, or the last line of words before the numbers that has one for each column."""
    rows: list[list[float]] = []
    headers: list[list[str]] = []
    plumed = False
    for number, line in enumerate(_text(path).splitlines(), start=1):
        data, _, remark = line.strip().lstrip("\ufeff").partition("#")
        cells = _cells(data)
        if remark.startswith("! FIELDS") or (rows and headers and _cells(remark)[:1] == ["step"]):
            fields = remark.removeprefix("! FIELDS").split()
            if rows and fields not in headers:
                raise InputError(f"The columns of {path} change at line {number}. Keep the part of one run.")
            headers.append(fields)
            plumed |= remark.startswith("!")
        elif not cells or data.startswith("@"):
            headers += [_cells(remark)] * (not rows and not plumed)
        elif (numbers := _numbers(cells)) is not None and (not rows or len(numbers) == len(rows[0])):
            rows.append(numbers)
        elif not rows and _numbers(cells[:1]) is None and not re.match(r"[-+.\d]", cells[0]):
            headers += [cells] * (not plumed)
        else:
            wanted = f"{count(len(rows[0]), 'number')}, as above" if rows else "numbers"
            raise InputError(
                f"Line {number} of {path} is {line.strip()[:60]!r}. It must be {wanted}, with a decimal point."
            )
    if not rows:
        raise InputError(f"{path} holds no numbers. Check that it is the file that you meant.")
    names = next((header for header in headers[::-1] if len(header) == len(rows[0])), [])
    return Columns(path, names, np.array(rows), plumed)


def read_bonds(text: str) -> FloatArray:
    """From a file of pairs, or from a list such as ``0-1,1-2``."""
    if re.fullmatch(r"\d+-\d+(,\d+-\d+)*", text) and not Path(text).is_file():
        return np.array(re.findall(r"\d+", text), dtype=float).reshape(-1, 2)
    return read_columns(text).values


def read_frame_numbers(text: str) -> IntArray:
    """From a file of numbers, or from a list such as ``0-811,813-999``."""
    if re.fullmatch(r"\d+(-\d+)?(,\d+(-\d+)?)*", text) and not Path(text).is_file():
        ranges = [[int(end) for end in part.split("-")] for part in text.split(",")]
        return np.concatenate([np.arange(ends[0], ends[-1] + 1) for ends in ranges])
    values = read_columns(text).values
    if min(values.shape) > 1 or not np.array_equal(values, np.abs(np.round(values))):
        raise InputError(f"{text} must hold frame numbers, counted from 0, in one column or one row.")
    return values.ravel().astype(int)


def read_weights(path: str, column: str | None, trajectory: Any) -> FloatArray:
    table = read_columns(path)
    named = [name for name in table.names if name.lower() in ("weight", "weights")]
    if column is None and not named and table.values.shape[1] > 1:
        raise InputError(f"{path} has several columns. {table.advice()}")
    return _at_frames(table, table.column(column or [*named, "1"][0]), trajectory)


def read_bias(path: str, column: str | None, unit: str | None, temperature: float, trajectory: Any) -> FloatArray:
    """The weights exp(V / kT) that undo a bias V."""
    table = read_columns(path)
    if column is None:
        biases = [name for name in table.names if name.endswith((".bias", ".rbias")) or name.startswith("E_")]
        biases = [name for name in biases if name.removesuffix("bias") + "rbias" not in biases]
        if len(biases) != 1 and table.values.shape[1] > 1:
            raise InputError(f"It is not clear which column of {path} is the whole bias. {table.advice()}")
        column = [*biases, "1"][0]
    if unit is None and not table.plumed:
        raise InputError(f"{path} does not say its unit of energy. Pass --bias-unit with {', '.join(_ENERGY_UNITS)}.")
    bias = _at_frames(table, table.column(column), trajectory) * _ENERGY_UNITS[unit or "kJ/mol"]
    if not np.isfinite(bias).all():
        raise InputError(f"The bias in {path} is not finite at frame {np.argmin(np.isfinite(bias))}. Check the file.")
    return np.exp((bias - bias.max()) / (KJ_PER_MOL_KELVIN * temperature))


def _at_frames(table: Columns, values: FloatArray, trajectory: Any) -> FloatArray:
    """By time where both have it, and otherwise row by row."""
    n_frames = len(trajectory)
    if table.names[:1] not in (["time"], ["step"]):
        return values
    # A restart writes again from its checkpoint, and the later rows are those that count.
    stamps = table.values[:, 0]
    last = len(stamps) - 1 - np.unique(stamps[::-1], return_index=True)[1]
    if table.plumed and not hasattr(trajectory, "readers") and read_clock(trajectory).unit == PICOSECONDS:
        times = np.linspace(trajectory[0].time, trajectory[n_frames - 1].time, n_frames)
        tolerance = 0.01 * trajectory.dt + 1e-6 * abs(times[-1])
        nearest = np.searchsorted(stamps[last], times - tolerance).clip(max=len(last) - 1)
        evenly = abs(times[-1] - times[0] - (n_frames - 1) * trajectory.dt) < trajectory.dt / 2
        if evenly and np.abs(stamps[last][nearest] - times).max() <= tolerance:
            return values[last][nearest]
    if len(values) == n_frames:
        return values
    if len(last) == n_frames:
        return values[last]
    # NAMD and LAMMPS print step 0, which a DCD file does not hold.
    if not table.plumed and len(last) == n_frames + 1 and stamps.min() == 0:
        return values[last][1:]
    raise InputError(
        f"{table.path} has {len(last):,} rows for {n_frames:,} frames, and their times do not match. Keep one row for "
        "each frame, or print them again from the trajectory, as plumed driver does."
    )


def _text(path: str) -> str:
    if not Path(path).is_file():
        raise InputError(f"There is no file {path}. Check the path.")
    content = Path(path).read_bytes()
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", "replace")
    # Only numbers and plain names matter, so another code page can do no harm.
    return content.decode("utf-8-sig", "replace").replace("\N{MINUS SIGN}", "-").rstrip("\x1a")


def _cells(line: str) -> list[str]:
    """A comma parts cells only where nothing else does; elsewhere it would be a decimal comma."""
    parted_otherwise = re.search(r"[^,\s][;\s]+[^,\s]", line)
    cells = re.split(r"[;\s]+" if parted_otherwise and not re.search(r'[A-Za-z"],', line) else r"[,;\s]+", line)
    return [cell for cell in (cell.strip("\"'") for cell in cells) if cell]


def _numbers(cells: list[str]) -> list[float] | None:
    try:
        return list(map(float, cells))
    except ValueError:
        return None
