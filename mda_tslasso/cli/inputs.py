"""Bonds, frames, weights and biases, from the files and lists that the flags name."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from .._arrays import FloatArray, IntArray
from ..errors import InputError
from ..export.colvars import UNITS
from ..records.free_energy import KJ_PER_MOL_KELVIN
from ..trajectory.clock import PICOSECONDS, read_clock
from .columns import Columns, read_columns

_ENERGY_UNITS = {energy_name: size for _, energy_name, _, size in UNITS.values()}


def read_bonds(text: str) -> FloatArray:
    """From a file of pairs, or from a list such as ``0-1,1-2``."""
    if re.fullmatch(r"\d+-\d+(,\d+-\d+)*", text) and not Path(text).is_file():
        return np.array(re.findall(r"\d+", text), dtype=float).reshape(-1, 2)
    return read_columns(text).every_column()


def read_frame_numbers(text: str) -> IntArray:
    """From a file of numbers, or from a list such as ``0-811,813-999``."""
    if re.fullmatch(r"\d+(-\d+)?(,\d+(-\d+)?)*", text) and not Path(text).is_file():
        ranges = [[int(end) for end in part.split("-")] for part in text.split(",")]
        return np.concatenate([np.arange(ends[0], ends[-1] + 1) for ends in ranges])
    values = read_columns(text).every_column()
    if min(values.shape) > 1 or not np.array_equal(values, np.abs(np.round(values))):
        raise InputError(f"{text} must hold frame numbers, counted from 0, in one column or one row.")
    return values.ravel().astype(int)


def read_weights(path: str, column: str | None, trajectory: Any) -> FloatArray:
    table = read_columns(path)
    named = [name for name in table.names if name.lower() in ("weight", "weights")]
    counts_frames = np.array_equal(table.values[:, 0], np.arange(len(table.values)))
    if column is None and not named and (table.values.shape[1] > 1 or counts_frames):
        raise InputError(f"It is not clear which column of {path} holds the weights. {table.advice()}")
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
    return np.exp((bias - bias.max()) / (KJ_PER_MOL_KELVIN * temperature))


def _at_frames(table: Columns, values: FloatArray, trajectory: Any) -> FloatArray:
    """By time where both have it, and otherwise row by row."""
    n_frames = len(trajectory)
    if table.names[:1] not in (["time"], ["step"]):
        return values
    # A restart writes again from its checkpoint, and the later rows are those that count.
    stamps = table.column("1")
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
