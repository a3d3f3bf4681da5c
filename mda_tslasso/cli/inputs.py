"""Bonds, frames, weights and biases, from the files and lists that the flags name."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._arrays import FloatArray, IntArray
from ..errors import InputError
from ..export.colvars import UNITS
from ..records.free_energy import KJ_PER_MOL_KELVIN
from .columns import read_columns
from .matching import rows_of_frames

_GROWING = 1.0  # kT over the run
_ENERGY_UNITS = {energy_name: size for _, energy_name, _, size in UNITS.values()}


def read_bonds(text: str) -> FloatArray:
    """From a file of pairs, or from a list such as ``0-1,1-2``."""
    if re.fullmatch(r"\d+-\d+(,\d+-\d+)*,?", text) and not Path(text).is_file():
        return np.array(re.findall(r"\d+", text), dtype=float).reshape(-1, 2)
    return read_columns(text).every_column()


def read_frame_numbers(text: str, n_frames: int) -> IntArray:
    """From a file of numbers, or from a list such as ``0-811,813-999``."""
    if re.fullmatch(r"\d+(-\d+)?(,\d+(-\d+)?)*,?", text) and not Path(text).is_file():
        ranges = [[int(end) for end in part.split("-")] for part in text.rstrip(",").split(",")]
        if (last := max(map(max, ranges))) >= n_frames:
            raise InputError(
                f"--frames goes up to {last:,}, and the last frame is {n_frames - 1:,}. Lower it, or use --start."
            )
        return np.concatenate([np.arange(ends[0], ends[-1] + 1) for ends in ranges])
    values = read_columns(text).every_column()
    if min(values.shape) > 1 or not np.array_equal(values, np.abs(np.round(values))):
        raise InputError(f"{text} must hold frame numbers, counted from 0, in one column or one row.")
    return values.ravel().astype(int)


class Weights(NamedTuple):
    values: FloatArray
    cautions: list[str]


def read_weights(path: str, column: str | None, trajectory: Any) -> Weights:
    table = read_columns(path)
    named = [name for name in table.names if name.lower() in ("weight", "weights")]
    counts_frames = np.array_equal(table.values[:, 0], np.arange(len(table.values)))
    if column is None and not named and (table.values.shape[1] > 1 or counts_frames):
        raise InputError(f"It is not clear which column of {path} holds the weights. {table.advice()}")
    rows, cautions = rows_of_frames(table, trajectory)
    return Weights(table.column(column or [*named, "1"][0])[rows], cautions)


def read_bias(path: str, column: str | None, unit: str | None, temperature: float, trajectory: Any) -> Weights:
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
    rows, cautions = rows_of_frames(table, trajectory)
    bias = table.column(column)[rows] * _ENERGY_UNITS[unit or "kJ/mol"] / (KJ_PER_MOL_KELVIN * temperature)
    name = column if column in table.names else (table.names or [""] * int(column))[int(column) - 1]
    is_static = name.endswith(".rbias") or "opes" in name.lower()
    if not is_static and np.ptp(growth := _growth(bias)) > _GROWING and ("meta" in name.lower() or _keeps_rising(bias)):
        bias = bias - growth
        cautions.append(
            f"The bias in {Path(path).name} grows over the run, so as it stands it is not fit for reweighting. Its "
            "smooth growth was taken off, which is approximate: leave out the start, or give PLUMED's rbias (CALC_RCT)."
        )
    return Weights(np.exp(bias - bias.max()), cautions)


def _growth(bias: FloatArray) -> FloatArray:
    """The best fit of a + b ln(t + t₀), which is how a well-tempered bias grows; zero if it falls."""
    times, fits = np.arange(len(bias)) / len(bias), []
    for start in np.logspace(-3, 1, 13):
        slope, offset = np.polyfit(np.log(times + start), bias, 1)
        fits.append(offset + max(slope, 0) * np.log(times + start))
    return min(fits, key=lambda fit: np.var(bias - fit))


def _keeps_rising(bias: FloatArray) -> bool:
    return len(bias) >= 6 and bool((np.diff([part.max() for part in np.array_split(bias, 6)]) > 0).all())
