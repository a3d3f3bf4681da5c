"""Values and Cartesian gradients of many coordinates over many frames."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
from scipy import sparse

from .._arrays import FloatArray, IntArray, blocks
from . import geometry, puckering
from .coordinate import DEGREES, Coordinate, site_slices
from .custom import Function, evaluate

_INTERNAL = {
    "distance": (geometry.distance, geometry.distance_gradient),
    "angle": (geometry.angle, geometry.angle_gradient),
    "torsion": (geometry.torsion, geometry.torsion_gradient),
    "improper": (geometry.torsion, geometry.torsion_gradient),
}


class Dictionary:
    """Coordinates, ready to be evaluated on the positions of the Universe's atoms ``indices`` (sorted).

    ``functions`` holds the code of each custom coordinate.
    """

    def __init__(
        self,
        coordinates: Sequence[Coordinate],
        indices: IntArray,
        functions: Mapping[Coordinate, Function] | None = None,
    ) -> None:
        self.coordinates = list(coordinates)
        self.periods = np.array([coordinate.period or 0.0 for coordinate in coordinates])
        self._indices, self._functions = indices, functions or {}
        alike = defaultdict(list)
        for j, c in enumerate(coordinates):
            alike[j if c.sites or c.kind == "custom" else (c.kind, len(c.atoms), c.order)].append(j)
        self._batches = [
            (np.array(members), np.searchsorted(indices, [coordinates[j].atoms for j in members]))
            for members in alike.values()
        ]

    def __len__(self) -> int:
        return len(self.coordinates)

    def subset(self, members: Sequence[int]) -> "Dictionary":
        return Dictionary([self.coordinates[j] for j in members], self._indices, self._functions)

    def groups(self, distinct_bonds: bool) -> IntArray:
        """A number for each coordinate, shared by the torsions about one bond if ``distinct_bonds``."""
        first: dict[object, int] = {}
        keys = [(distinct_bonds and c.bond) or j for j, c in enumerate(self.coordinates)]
        return np.array([first.setdefault(key, len(first)) for key in keys])

    def values(self, positions: FloatArray) -> FloatArray:
        """In each coordinate's unit, shape ``(n_frames, p)``."""
        values = np.empty((len(positions), len(self)))
        for members, atoms in self._batches:
            for block in blocks(len(positions), 3 * atoms.size, 2**18):
                values[block, members] = self._evaluate(members[0], positions[block][:, atoms], gradient=False)
        return values

    def gradients(self, positions: FloatArray) -> sparse.csr_matrix:
        """Block diagonal, a block ``(p, 3 n_atoms)`` for each frame."""
        n_frames, n_atoms, _ = positions.shape
        starts = np.cumsum([0] + [3 * len(coordinate.atoms) for coordinate in self.coordinates])
        data, columns = np.empty((n_frames, starts[-1]), positions.dtype), np.empty(starts[-1], dtype=int)
        for members, atoms in self._batches:
            places = (starts[members, None] + np.arange(3 * atoms.shape[1])).ravel()
            columns[places] = (3 * atoms[..., None] + np.arange(3)).ravel()
            data[:, places] = self._evaluate(members[0], positions[:, atoms], gradient=True).reshape(n_frames, -1)
        frames = np.arange(n_frames)[:, None]
        pointers = np.append(starts[:-1] + starts[-1] * frames, data.size)
        return sparse.csr_matrix(
            (data.ravel(), (columns + 3 * n_atoms * frames).ravel(), pointers),
            shape=(n_frames * len(self), n_frames * 3 * n_atoms),
        )

    def _evaluate(self, example: int, x: FloatArray, *, gradient: bool) -> FloatArray:
        """For a batch of coordinates like ``example``, at positions ``(n_frames, batch, n_atoms, 3)``."""
        coordinate, x = self.coordinates[example], x.astype(float)
        if coordinate.kind == "custom":
            return evaluate(self._functions[coordinate], x[:, 0], gradient=gradient)[:, None]
        if coordinate.sites:
            centering = _centering(coordinate)
            result = _INTERNAL[coordinate.kind][gradient](centering @ x)
            result = centering.T @ result if gradient else result
        elif coordinate.kind in _INTERNAL:
            result = _INTERNAL[coordinate.kind][gradient](x)
        elif coordinate.kind == "puckering phase":
            result = puckering.phase(x, coordinate.order)[gradient]
        elif coordinate.kind == "puckering angle":
            result = puckering.polar_angle(x)[gradient]
        else:
            result = puckering.amplitude(x)[gradient]
        return np.degrees(result) if coordinate.unit == DEGREES else result


def _centering(coordinate: Coordinate) -> FloatArray:
    """The matrix that takes the atoms' positions to the centres of mass."""
    matrix = np.zeros((len(coordinate.sites), len(coordinate.atoms)))
    for row, site in zip(matrix, site_slices(coordinate), strict=True):
        row[site] = coordinate.masses[site]
    return matrix / matrix.sum(axis=1, keepdims=True)
