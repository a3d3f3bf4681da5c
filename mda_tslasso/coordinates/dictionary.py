"""Values and Cartesian gradients of many coordinates over many frames."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from scipy import sparse

from .._arrays import FloatArray, IntArray, blocks, for_each
from .coordinate import DEGREES, Coordinate, site_slices
from .kinds import geometry, kind_of
from .kinds.custom import Custom, Function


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
            alike[j if c.sites or not kind_of(c).is_builtin else (c.kind, len(c.atoms), c.order)].append(j)
        self._batches = [
            (np.array(members), np.searchsorted(indices, [coordinates[j].atoms for j in members]))
            for members in alike.values()
        ]

    def __len__(self) -> int:
        return len(self.coordinates)

    def subset(self, members: Iterable[int]) -> "Dictionary":
        return Dictionary([self.coordinates[j] for j in members], self._indices, self._functions)

    def extended(self, coordinates: Sequence[Coordinate]) -> "Dictionary":
        """With those of ``coordinates`` that it lacks, at the end."""
        return Dictionary(list(dict.fromkeys([*self.coordinates, *coordinates])), self._indices, self._functions)

    def groups(self, distinct_bonds: bool) -> IntArray:
        """A number for each coordinate, shared by the torsions about one bond if ``distinct_bonds``."""
        first: dict[object, int] = {}
        keys = [(distinct_bonds and c.bond) or j for j, c in enumerate(self.coordinates)]
        return np.array([first.setdefault(key, len(first)) for key in keys], dtype=int)

    def values(self, positions: FloatArray) -> FloatArray:
        """In each coordinate's unit, shape ``(n_frames, p)``."""
        return np.ascontiguousarray(self._tabulate(positions, np.float64).T)

    def table(self, positions: FloatArray) -> FloatArray:
        """The values in single precision, shape ``(p, n_frames)``."""
        return self._tabulate(positions, np.float32)

    def _tabulate(self, positions: FloatArray, dtype: type) -> FloatArray:
        table: FloatArray = np.empty((len(self), len(positions)), dtype)
        used = np.unique([atom for _, atoms in self._batches for atom in np.unique(atoms).tolist()]).astype(int)

        def fill(frames: slice) -> None:
            x = geometry.frames_last(positions[frames].take(used, axis=1).astype(dtype, copy=False))
            for members, atoms in self._batches:
                example = self.coordinates[members[0]]
                fast = kind_of(example).table
                if example.sites or not fast:
                    table[members, frames] = self._evaluate(members[0], positions[frames][:, atoms], gradient=False).T
                    continue
                unit, atoms = 180 / np.pi if example.unit == DEGREES else 1, np.searchsorted(used, atoms)
                for some in blocks(len(members), x.shape[2], 2**15):
                    table[members[some], frames] = unit * fast(x, atoms[some])

        # At least 128 frames at a time, since the loops run along the frames.
        parts = blocks(len(positions), min(3 * max(len(used), len(self) // 8), 2**10), 2**17)
        if self._functions:
            list(map(fill, parts))  # a user's code need not be safe in threads
        else:
            for_each(fill, parts)
        return table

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
        kind = Custom(self._functions[coordinate]) if coordinate in self._functions else kind_of(coordinate)
        measure = kind.gradients if gradient else kind.values
        if coordinate.sites:
            centering = _centering(coordinate)
            result = measure(coordinate, centering @ x)
            result = centering.T @ result if gradient else result
        else:
            result = measure(coordinate, x)
        return np.degrees(result) if kind.unit == DEGREES else result


def _centering(coordinate: Coordinate) -> FloatArray:
    """The matrix that takes the atoms' positions to the centres of mass."""
    matrix = np.zeros((len(coordinate.sites), len(coordinate.atoms)))
    for row, site in zip(matrix, site_slices(coordinate), strict=True):
        row[site] = coordinate.masses[site]
    return matrix / matrix.sum(axis=1, keepdims=True)
