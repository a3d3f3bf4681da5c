"""The package's error and warning, and the argument checks that raise the error."""

import math
from collections.abc import Callable, Collection
from importlib import import_module
from numbers import Integral, Real
from typing import Any

import numpy as np

from ._arrays import FloatArray

#: Spells an option and its value; gives an empty string for an option that it does not have.
Spelling = Callable[[str, object], str]


class Cure:
    """One thing to do about an error. Each ``{}`` in ``action`` stands for one of the keyword ``options``.

    The value ``...`` names an option and leaves its value to the user. Python and the command spell options
    differently, so a cure is kept as data until it is shown.
    """

    def __init__(self, action: str, **options: object) -> None:
        self.action = action
        self.options = options

    def worded(self, spell: Spelling) -> str:
        """Return the cure with its options spelt by ``spell``, or nothing if that has no word for one of them."""
        spelled = [spell(name, value) for name, value in self.options.items()]
        if not all(spelled):
            return ""
        return self.action.format(*spelled) if spelled else self.action


def as_keyword(name: str, value: object) -> str:
    """Spell an option as a Python keyword argument."""
    if value is ...:
        return f"{name}="
    if name == "hydrogens" and value is True:
        return "keep hydrogens=True"
    return f'{name}="{value}"' if name == "select" else f"{name}={value!r}"


class InputError(ValueError):
    """The input cannot be used. The message names the cause and the cure."""

    def __init__(self, cause: object = "", *cures: Cure | str) -> None:
        self.cause = str(cause)
        self.cures = [cure if isinstance(cure, Cure) else Cure(cure) for cure in cures]
        super().__init__(self.worded(as_keyword))

    def worded(self, spell: Spelling) -> str:
        """Return the cause, then a sentence of the cures."""
        actions = [action for cure in self.cures if (action := cure.worded(spell))]
        if not actions:
            return self.cause
        if len(actions) > 1:
            actions[-1] = f"or {actions[-1]}"
        advice = ("; " if any("," in action for action in actions) else ", ").join(actions)
        return f"{self.cause} {advice[0].upper()}{advice[1:]}."


class TSLassoWarning(UserWarning):
    """A result was produced, but there is a reason to doubt it."""


def optional_module(name: str, user: str, package: str) -> Any:
    """Import what only ``user`` needs."""
    try:
        return import_module(name)
    except ImportError as error:
        raise ImportError(f"{user} needs {package}. Install it with: pip install {package}") from error


def check_integer(name: str, value: object, minimum: int, *, also: Collection[object] = ()) -> None:
    """Require an integer of at least ``minimum``, or one of the values ``also``."""
    if not _is_one_of(value, also) and not (_is_number(value, Integral) and _real(value) >= minimum):
        raise _refusal(name, value, f"an integer of at least {minimum}", also)


def check_positive(name: str, value: object, *, also: Collection[object] = ()) -> None:
    """Require a finite number above zero, or one of the values ``also``."""
    if not _is_one_of(value, also) and not (_is_number(value, Real) and 0 < _real(value) < math.inf):
        raise _refusal(name, value, "a positive number", also)


def check_choice(name: str, value: object, choices: Collection[object]) -> None:
    """Require one of ``choices``."""
    if not _is_one_of(value, choices):
        raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")


def check_flag(name: str, value: object) -> None:
    """Require True or False."""
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False, not {value!r}.")


def as_floats(name: str, value: object) -> FloatArray:
    """Return ``value`` as an array of real numbers."""
    try:
        if np.iscomplexobj(np.asarray(value)):
            raise TypeError("it is complex")
        return np.asarray(value, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of real numbers ({error}).") from error


def as_weights(name: str, value: object) -> FloatArray:
    """Return ``value`` as one statistical weight per row, scaled so that the largest is 1."""
    weights = as_floats(name, value)
    if weights.ndim != 1 or not weights.size:
        raise InputError(f"{name} must be a one-dimensional array, but has shape {weights.shape}.")
    if not np.isfinite(weights).all() or weights.min() < 0 or weights.max() == 0:
        raise InputError(
            f"{name} must be finite, not negative, and not all zero. "
            "If these are log-weights, pass np.exp(w - w.max())."
        )
    return weights / weights.max()


def _is_one_of(value: object, choices: Collection[object]) -> bool:
    return (value is None or isinstance(value, str)) and value in choices


def _is_number(value: object, kind: type) -> bool:
    return isinstance(value, kind) and not isinstance(value, bool)


def _real(value: Any) -> float:
    return float(value)


def _refusal(name: str, value: object, wanted: str, also: Collection[object]) -> InputError:
    return InputError(f"{name} must be {' or '.join([wanted, *map(repr, also)])}, not {value!r}.")
