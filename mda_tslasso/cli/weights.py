"""The weights of the frames, from a file of weights, of energies or of a bias."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._arrays import FloatArray, IntArray
from ..errors import InputError
from ..export.colvars import UNITS
from ..records.free_energy import KJ_PER_MOL_KELVIN
from ..trajectory.energies import energy_unit, stated_energies
from ..trajectory.formats import content_format
from .columns import Columns, read_columns
from .matching import rows_of_frames

_LEAST_BIAS_GROWTH = 1.0  # kT over the run
#: A bias has filled the wells once it has made this share of its growth. At most half of a run is given up for that.
_GROWTH_WHEN_FILLED = 2 / 3
_IN_KJ_PER_MOL = {"hartree": 2625.4996, "eV": 96.485332, "kcal/mol": 4.184, "kJ/mol": 1.0}
_ENERGY_UNITS = {energy_name: size for _, energy_name, _, size in UNITS.values()}


class Weights(NamedTuple):
    values: FloatArray
    cautions: Sequence[str] = ()
    notes: Sequence[str] = ()


def read_weights(path: str, column: str | None, temperature: float | None, trajectory: Any) -> Weights:
    if Path(path).is_file() and content_format(path) == "XYZ":
        return _of_energies(path, temperature)
    table = read_columns(path)
    named = [name for name in table.names if name.lower() in ("weight", "weights")]
    counts_frames = np.array_equal(table.values[:, 0], np.arange(len(table.values)))
    if column is None and not named and (table.values.shape[1] > 1 or counts_frames):
        raise InputError(f"It is not clear which column of {path} holds the weights. {table.advice()}")
    rows, cautions = rows_of_frames(table, trajectory)
    return Weights(table.column(column or [*named, "1"][0])[rows], cautions, table.notes)


def _of_energies(path: str, temperature: float | None) -> Weights:
    energies = np.array(list(stated_energies(path)), dtype=float)
    if np.isnan(energies).any():
        raise InputError(
            f"Frame {np.argmax(np.isnan(energies))} of {path} has no energy on its comment line. Give it one."
        )
    if temperature is None:
        raise InputError(f"To weigh by the energies in {path}, give --temperature as well.")
    unit = energy_unit(path)
    note = f"The energies in {Path(path).name} were taken as {unit}, and weighed at {temperature:g} K."
    return Weights(
        np.exp((energies.min() - energies) * _IN_KJ_PER_MOL[unit] / (KJ_PER_MOL_KELVIN * temperature)), notes=[note]
    )


def read_bias(
    path: str, column: str | None, unit: str | None, temperature: float, trajectory: Any, start: int
) -> Weights:
    """Return the weights exp(V / kT) that undo a bias V. ``start`` is the first frame that is to be analysed."""
    table = read_columns(path)
    if column is None:
        biases = [name for name in table.names if name.lower().endswith((".bias", ".rbias")) or name.startswith("E_")]
        biases = [name for name in biases if name.removesuffix("bias") + "rbias" not in biases]
        if len(biases) != 1 and table.values.shape[1] > 1:
            raise InputError(f"It is not clear which column of {path} is the whole bias. {table.advice()}")
        column = [*biases, "1"][0]
    if unit is None and not table.plumed:
        raise InputError(f"{path} does not say its unit of energy. Pass --bias-unit with {', '.join(_ENERGY_UNITS)}.")
    rows, cautions = rows_of_frames(table, trajectory)
    in_kt = _ENERGY_UNITS[unit or "kJ/mol"] / (KJ_PER_MOL_KELVIN * temperature)
    bias, name = table.column(column)[rows] * in_kt, table.name_of(column).lower()
    if name.endswith(".rbias") or "opes" in name:
        advice = _on_the_start(_offset(table, name, rows) * in_kt, start)
        return Weights(np.exp(bias - bias.max()), cautions, [*table.notes, *([advice] if advice else [])])
    if np.ptp(growth := _growth(bias)) > _LEAST_BIAS_GROWTH and ("meta" in name or _keeps_rising(bias)):
        bias = bias - growth
        cautions.append(
            f"The bias in {Path(path).name} grows over the run, so as it stands it is not fit for reweighting. Its "
            f"smooth growth was taken off, which is approximate: PLUMED's rbias (CALC_RCT) is better. "
            f"{_on_the_start(growth, start)}".strip()
        )
    return Weights(np.exp(bias - bias.max()), cautions, table.notes)


def _offset(table: Columns, name: str, rows: IntArray | slice) -> FloatArray:
    """Return how much the bias had grown at each row, if the file has a column that tells; otherwise zeros."""
    label, names = name.rpartition(".")[0], [heading.lower() for heading in table.names]
    if f"{label}.rct" in names:
        return np.abs(table.column(f"{label}.rct")[rows])
    if f"{label}.bias" in names and name.endswith(".rbias"):
        return (table.column(f"{label}.bias") - table.column(name))[rows]
    return np.zeros(len(table.values))[rows]


def _on_the_start(growth: FloatArray, start: int) -> str:
    """Advise dropping the start of the run if the bias still grew fast then. ``growth`` is in kT, at each frame."""
    rise = np.maximum.accumulate(growth) - growth[0]
    if not rise[-1]:
        first = len(growth) // 5
        why = "The weights are least sure while the bias fills the wells, and the file does not show for how long."
        return f"{why} See whether --start {first} changes the populations." if start < first else ""
    first = min(int(np.argmax(rise >= _GROWTH_WHEN_FILLED * rise[-1])), len(rise) // 2)
    if start >= first or rise[-1] <= _LEAST_BIAS_GROWTH:
        return ""
    return (
        f"The bias grows by {rise[first]:.1f} kT in the first {first:,} frames, and by {rise[-1] - rise[first]:.1f} kT "
        f"in the rest, so the weights of those cannot be trusted. Use --start {first}."
    )


def _growth(bias: FloatArray) -> FloatArray:
    """Return the best fit of a + b ln(t + t₀), which is how a well-tempered bias grows; zero if it falls."""
    times, fits = np.arange(len(bias)) / len(bias), []
    for start in np.logspace(-3, 1, 13):
        slope, offset = np.polyfit(np.log(times + start), bias, 1)
        fits.append(offset + max(slope, 0) * np.log(times + start))
    return min(fits, key=lambda fit: np.var(bias - fit))


def _keeps_rising(bias: FloatArray) -> bool:
    return len(bias) >= 6 and bool((np.diff([part.max() for part in np.array_split(bias, 6)]) > 0).all())
