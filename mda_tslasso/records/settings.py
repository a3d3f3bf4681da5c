"""The arguments of a run, in a form that repeats it and that can be saved.

Only a user's own :class:`~mda_tslasso.Function` is code. It stays with the results for as long as they are in memory.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ..coordinates.coordinate import Coordinate, coordinate_from
from ..coordinates.kinds.custom import Function


class Entries(list[Any]):
    """The entries of ``dictionary=``. A pickle has each Function's label in place of its code, as a saved file has."""

    def __reduce__(self) -> tuple[Any, ...]:
        return list, ([_without_code(entry) for entry in self],)


class Watched(dict[str, Any]):
    """The same for the entries of ``watch=``."""

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, ({name: _without_code(entry) for name, entry in self.items()},)


def is_lasso_alone(settings: dict[str, Any]) -> bool:
    """Return whether these settings leave the choice of coordinates to the lasso, with no search."""
    return not (settings.get("refine") and settings["distinct_bonds"] and settings["regularization"] is None)


def functions_at_hand(settings: dict[str, Any]) -> list[Function]:
    """Return the user's functions whose code these settings still hold.

    One that is watched has the name of its question.
    """
    watched = (settings.get("watch") or {}).items()
    functions = [replace(entry, label=name) for name, entry in watched if isinstance(entry, Function)]
    return functions + [entry for entry in settings.get("dictionary") or [] if isinstance(entry, Function)]


def plain_settings(settings: dict[str, Any]) -> dict[str, Any]:
    """Return the settings as JSON can hold them. The weights are an array, so this only says whether there are any."""
    plain = _with_entries_converted(settings, _plain_entry)
    if settings.get("weights") is not None:
        plain["weights"] = "given"
    return plain


def restored_settings(plain: dict[str, Any], weights: Any) -> dict[str, Any]:
    """Undo :func:`plain_settings`. The code of a user's functions cannot be restored."""
    settings = _with_entries_converted(plain, _restored_entry)
    if plain.get("weights") is not None:
        settings["weights"] = weights
    return settings


def _without_code(entry: Any) -> Any:
    return {"function": entry.label} if isinstance(entry, Function) else entry


def _with_entries_converted(settings: dict[str, Any], convert: Callable[[Any], Any]) -> dict[str, Any]:
    """Return a copy of the settings in which each entry of ``dictionary`` and of ``watch`` is converted."""
    converted = dict(settings)
    if settings.get("dictionary"):
        converted["dictionary"] = list(map(convert, settings["dictionary"]))
    if settings.get("watch"):
        converted["watch"] = {name: convert(entry) for name, entry in settings["watch"].items()}
    return converted


def _plain_entry(entry: Any) -> Any:
    return vars(entry) if isinstance(entry, Coordinate) else _without_code(entry)


def _restored_entry(entry: Any) -> Any:
    return coordinate_from(entry) if isinstance(entry, dict) and "kind" in entry else entry
