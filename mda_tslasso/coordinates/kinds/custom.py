"""A user's own dictionary function."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from ..._arrays import FloatArray
from ...errors import InputError, as_floats, check_positive
from ..coordinate import Coordinate
from .base import Kind


@dataclass(frozen=True)
class Function:
    """A function of some atoms' positions, with its gradient, for ``dictionary=``.

    The gradient is checked against finite differences before the trajectory is read. The function must
    not change when the molecule is moved or turned.

    Parameters
    ----------
    value : callable
        Takes positions in Å, shape ``(n_frames, n_atoms, 3)``, with the molecule made whole.
        Returns shape ``(n_frames,)``.
    gradient : callable
        Takes the same, and returns the shape that it took.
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
    gradient: Callable[[FloatArray], FloatArray]
    atoms: Any
    label: str
    _: KW_ONLY
    unit: str = ""
    period: float | None = None

    def __post_init__(self) -> None:
        if not (callable(self.value) and callable(self.gradient) and isinstance(self.label, str)):
            raise InputError("Function takes two callables, the atoms and a label, in that order.")
        check_positive("period", self.period, also=[None])


def evaluate(function: Function, x: FloatArray, *, gradient: bool) -> FloatArray:
    """The function's value or gradient at ``x``, checked for shape and finiteness."""
    part, call, shape = ("gradient", function.gradient, x.shape) if gradient else ("value", function.value, x.shape[:1])
    result = as_floats(f"The {part} of {function.label!r}", call(x.copy()))
    if result.shape != shape:
        raise InputError(
            f"The {part} of {function.label!r} has shape {result.shape} for positions of shape {x.shape}. "
            f"It gets many frames at once, and must return shape {shape}."
        )
    if not np.isfinite(result).all():
        raise InputError(f"The {part} of {function.label!r} is not finite in some frames. Guard its singular points.")
    return result


def check_gradient(function: Function, x: FloatArray) -> None:
    """Compare the gradient with central differences at the frames ``x``."""
    step = 1e-5
    claimed, numerical = evaluate(function, x, gradient=True), np.empty(x.shape)
    for atom, axis in np.ndindex(x.shape[1:]):
        nudge = np.zeros(x.shape[1:])
        nudge[atom, axis] = step
        change = evaluate(function, x + nudge, gradient=False) - evaluate(function, x - nudge, gradient=False)
        if function.period:
            change -= function.period * np.round(change / function.period)
        numerical[:, atom, axis] = change / (2 * step)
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

    def primitive(self, coordinate: Coordinate) -> None:
        return None

    def identity(self, coordinate: Coordinate) -> object:
        return coordinate.label
