"""The arguments of a run, in a form that repeats it and that can be saved.

Only a user's own :class:`~mda_tslasso.Function` is code. It stays with the results for as long as they are in memory.
"""

from typing import Any

from ..coordinates.coordinate import Coordinate, coordinate_from
from ..coordinates.kinds.custom import Function


class Entries(list[Any]):
    """The entries of ``dictionary=``. A pickle has each Function's label in place of its code, as a saved file has."""

    def __reduce__(self) -> tuple[Any, ...]:
        return list, ([_without_code(entry) for entry in self],)


def functions_at_hand(settings: dict[str, Any]) -> list[Function]:
    return [entry for entry in settings.get("dictionary") or [] if isinstance(entry, Function)]


def plain_settings(settings: dict[str, Any]) -> dict[str, Any]:
    """The settings as JSON can hold them. The weights are an array, so this only says whether there are any."""
    plain = dict(settings)
    if settings.get("dictionary"):
        entries = map(_without_code, settings["dictionary"])
        plain["dictionary"] = [vars(entry) if isinstance(entry, Coordinate) else entry for entry in entries]
    if settings.get("weights") is not None:
        plain["weights"] = "given"
    return plain


def restored_settings(plain: dict[str, Any], weights: Any) -> dict[str, Any]:
    """The reverse of :func:`plain_settings`, but for the code of a user's functions."""
    settings = dict(plain)
    if plain.get("dictionary"):
        settings["dictionary"] = [
            coordinate_from(entry) if isinstance(entry, dict) and "kind" in entry else entry
            for entry in plain["dictionary"]
        ]
    if plain.get("weights") is not None:
        settings["weights"] = weights
    return settings


def _without_code(entry: Any) -> Any:
    return {"function": entry.label} if isinstance(entry, Function) else entry
