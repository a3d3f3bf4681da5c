"""Arrays of the user's that have a row for each frame, in whichever of several layouts."""

from typing import Any

import numpy as np

from .._arrays import FloatArray, IntArray
from ..errors import InputError, as_floats


def rows_by_layout(name: str, array: FloatArray, layouts: list[tuple[int, IntArray]]) -> FloatArray:
    """Return the wanted rows of ``array``. Each layout is a length that it may have, with where those rows then are."""
    first, *others = (array[rows] for length, rows in layouts if length == len(array))
    if not all(np.array_equal(first, other, equal_nan=True) for other in others):
        raise InputError(
            f"The rows of {name} could follow the trajectory or the order in which the frames were analysed, and "
            "the two differ. Run the frames in rising order, each once: their order does not change the answer."
        )
    return first


def at_fitted_rows(
    embedding: Any, rows: IntArray, numbers: IntArray, *, n_frames: int | None = None, min_columns: int = 1
) -> FloatArray:
    """Return an embedding at the fitted ``rows``. It may have those, the frames ``numbers``, or all ``n_frames``."""
    if isinstance(embedding, list | tuple) and embedding and all(np.ndim(part) == 2 for part in embedding):
        embedding = [row for part in embedding for row in part]
    array = as_floats("embedding", embedding)
    array = array[:, None] if array.ndim == 1 else array
    if array.ndim != 2 or array.shape[1] < min_columns or len(array) not in (len(numbers), n_frames, len(rows)):
        columns = "a column for each coordinate" if min_columns == 1 else f"at least {min_columns} columns"
        raise InputError(
            f"embedding has shape {array.shape}, but needs a row for each of the {len(numbers):,} analysed frames "
            f"and {columns}. Compute it on the same frames, with none dropped for a lag."
        )
    layouts = [(len(numbers), rows), (len(rows), np.arange(len(rows)))]
    return rows_by_layout("embedding", array, layouts + ([(n_frames, numbers[rows])] if n_frames else []))
