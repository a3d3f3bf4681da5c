"""A user's own dictionary function."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from ..._arrays import FloatArray
from ..._text import one_line
from ...errors import InputError, as_floats, check_positive
from ..coordinate import Coordinate
from .base import Kind, Selector


@dataclass(frozen=True)
class Function:
    """A function of some atoms' positions, with its gradient, for ``dictionary=``.

    A gradient is checked against finite differences before the trajectory is read. The function must
    not change when the molecule is moved or turned.

    Parameters
    ----------
    value : callable
        Takes positions in Å, shape ``(n_frames, n_atoms, 3)``, with the molecule made whole.
        Returns shape ``(n_frames,)``.
    gradient : callable or None
        Takes the same, and returns the shape that it took. With None, central differences of ``value`` are used,
        which cost six calls for each atom.
    atoms : AtomGroup or sequence of int
        The atoms to pass, in this order.
    label : str
        The name in the summary and the plots.
    unit : str
        The unit of the value.
    period : float, optional
        The period of the value, if it has one.
    """

    value: Callable[[FloatArray], FloatArray]
    gradient: Callable[[FloatArray], FloatArray] | None
    atoms: Any
    label: str
    _: KW_ONLY
    unit: str = ""
    period: float | None = None

    def __post_init__(self) -> None:
        has_gradient = self.gradient is None or callable(self.gradient)
        if not (callable(self.value) and has_gradient and isinstance(self.label, str)):
            raise InputError("Function takes two callables (the second may be None), the atoms and a label, in order.")
        check_positive("period", self.period, also=[None])


def as_coordinate(function: Function, atoms: tuple[int, ...]) -> Coordinate:
    """Return the Coordinate that stands in the results for a function whose atoms have these indices."""
    period = function.period and float(function.period)
    return Coordinate("custom", atoms, one_line(function.label), one_line(function.unit), period)


def evaluate(function: Function, x: FloatArray, *, gradient: bool) -> FloatArray:
    """Return the function's value or gradient at ``x``, checked for shape and finiteness."""
    part, call, shape = ("gradient", function.gradient, x.shape) if gradient else ("value", function.value, x.shape[:1])
    if call is None:
        return _central_differences(function, x)
    result = as_floats(f"The {part} of {function.label!r}", call(x.copy()))
    if result.shape != shape:
        raise InputError(
            f"The {part} of {function.label!r} has shape {result.shape} for positions of shape {x.shape}. "
            f"It gets many frames at once, and must return shape {shape}."
        )
    if not np.isfinite(result).all():
        raise InputError(f"The {part} of {function.label!r} is not finite in some frames. Guard its singular points.")
    return result


def _central_differences(function: Function, x: FloatArray) -> FloatArray:
    step = 1e-5
    gradient = np.empty(x.shape)
    for atom, axis in np.ndindex(x.shape[1:]):
        nudge = np.zeros(x.shape[1:])
        nudge[atom, axis] = step
        change = evaluate(function, x + nudge, gradient=False) - evaluate(function, x - nudge, gradient=False)
        if function.period:
            change -= function.period * np.round(change / function.period)
        gradient[:, atom, axis] = change / (2 * step)
    return gradient


def check_gradient(function: Function, x: FloatArray) -> None:
    """Compare the gradient with central differences at the frames ``x``."""
    claimed, numerical = evaluate(function, x, gradient=True), _central_differences(function, x)
    if function.gradient is None and not numerical.any():
        raise InputError(
            f"{function.label!r} does not change when its atoms move by a little, so it has no gradient. "
            "Make it smooth, and compute it in double precision."
        )
    size = np.maximum(np.abs(numerical), np.abs(claimed)).max(axis=(1, 2))
    # The median forgives a frame that sits on a kink.
    error = np.median(np.abs(claimed - numerical).max(axis=(1, 2)) / np.maximum(size, 1e-6 * size.max() + 1e-300))
    if error > 1e-3:
        raise InputError(
            f"The gradient of {function.label!r} differs from finite differences of its value by "
            f"{error:.1%}. Check its sign, its atom order and its unit (that of the value, per Å)."
        )


class Custom(Kind):
    """A :class:`Function`. Only a dictionary has its code, since results keep none."""

    name, unit, is_builtin = "custom", "", False

    def __init__(self, function: Function | None = None) -> None:
        self._function: Any = function

    def values(self, coordinate: Coordinate, x: FloatArray) -> FloatArray:
        return evaluate(self._function, x[:, 0], gradient=False)[:, None]

    def gradients(self, coordinate: Coordinate, x: FloatArray) -> FloatArray:
        return evaluate(self._function, x[:, 0], gradient=True)[:, None]

    def definition(self, coordinate: Coordinate, selection: Selector) -> str:
        return f'Your function of "{selection(coordinate.atoms)}".'

    def primitive(self, coordinate: Coordinate) -> None:
        return None

    def identity(self, coordinate: Coordinate) -> object:
        return coordinate.label
