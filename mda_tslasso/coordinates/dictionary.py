"""Values and Cartesian gradients of many coordinates over many frames."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

from .._arrays import FloatArray, IntArray, blocks, for_each
from .coordinate import DEGREES, Coordinate, site_slices
from .kinds import geometry, kind_of
from .kinds.custom import Custom, Function

#: The atoms of a centre of mass, and their masses.
Center: TypeAlias = tuple[tuple[int, ...], tuple[float, ...]]


class Dictionary:
    """Coordinates, ready to be evaluated on the positions of the Universe's atoms ``indices`` (sorted).

    ``functions`` holds the code of each custom coordinate. Centres of mass are worked out once and appended to the
    atoms, so that coordinates of one kind are evaluated together, whatever their points.
    """

    def __init__(
        self,
        coordinates: Sequence[Coordinate],
        indices: IntArray,
        functions: Mapping[Coordinate, Function] | None = None,
    ) -> None:
        self.coordinates = list(coordinates)
        self.periods = np.array([coordinate.period or 0.0 for coordinate in coordinates])
        self.indices, self._functions = indices, functions or {}
        alike = defaultdict(list)
        for j, c in enumerate(coordinates):
            alone = c.reference or not kind_of(c).is_builtin
            alike[j if alone else (c.kind, len(c.atoms) * (not c.sites), len(c.sites), c.order)].append(j)

        centers: dict[Center, int] = {}
        #: The coordinates that are evaluated together, and the points of each.
        self._batches: list[tuple[IntArray, IntArray]] = []
        for members in alike.values():
            batch = [coordinates[j] for j in members]
            if batch[0].sites:
                sites = [[(c.atoms[site], c.masses[site]) for site in site_slices(c)] for c in batch]
                points = len(indices) + np.array([[centers.setdefault(s, len(centers)) for s in row] for row in sites])
            else:
                points = np.searchsorted(indices, [c.atoms for c in batch])
            self._batches.append((np.array(members), points))
        self._centering = _centering(list(centers), indices) if centers else None

    def __len__(self) -> int:
        return len(self.coordinates)

    def subset(self, members: Iterable[int]) -> "Dictionary":
        return Dictionary([self.coordinates[j] for j in members], self.indices, self._functions)

    def extended(self, coordinates: Sequence[Coordinate]) -> "Dictionary":
        """Return a dictionary with those of ``coordinates`` that this one lacks added at the end."""
        return Dictionary(list(dict.fromkeys([*self.coordinates, *coordinates])), self.indices, self._functions)

    def on(self, indices: IntArray) -> "Dictionary":
        """Return the same dictionary for the positions of other atoms, which must hold all that the coordinates use."""
        return Dictionary(self.coordinates, indices, self._functions)

    def groups(self, distinct_bonds: bool) -> IntArray:
        """Return a group number for each coordinate. With ``distinct_bonds``, the torsions about one bond share one."""
        first: dict[object, int] = {}
        keys = [(distinct_bonds and c.bond) or j for j, c in enumerate(self.coordinates)]
        return np.array([first.setdefault(key, len(first)) for key in keys], dtype=int)

    def values(self, positions: FloatArray) -> FloatArray:
        """Return the values in each coordinate's unit, shape ``(n_frames, p)``."""
        return np.ascontiguousarray(self._tabulate(positions, np.float64).T)

    def table(self, positions: FloatArray) -> FloatArray:
        """Return the values in single precision, shape ``(p, n_frames)``."""
        return self._tabulate(positions, np.float32)

    def _tabulate(self, positions: FloatArray, dtype: type) -> FloatArray:
        table: FloatArray = np.empty((len(self), len(positions)), dtype)
        tabled = [atoms.ravel() for members, atoms in self._batches if kind_of(self.coordinates[members[0]]).table]
        used = np.flatnonzero(np.bincount(np.concatenate([np.empty(0, int), *tabled])))

        def fill(frames: slice) -> None:
            points = self._with_centers(positions[frames], dtype)
            x = geometry.frames_last(points.take(used, axis=1).astype(dtype, copy=False))
            for members, atoms in self._batches:
                example = self.coordinates[members[0]]
                fast = kind_of(example).table
                if not fast:
                    gathered = points.take(atoms, axis=1)
                    table[members, frames] = self._evaluate(members[0], gathered, gradient=False).T
                    continue
                unit, atoms = 180 / np.pi if example.unit == DEGREES else 1, np.searchsorted(used, atoms)
                for some in blocks(len(members), x.shape[2], 2**15):
                    table[members[some], frames] = unit * fast(x, atoms[some])

        # At least 128 frames at a time, since the loops run along the frames; and more where batches are many.
        largest = 2**8 if len(self._batches) > 8 else 2**10
        n_points = sum(atoms.size for _, atoms in self._batches) - sum(map(len, tabled)) + len(used)
        self.for_each_block(fill, blocks(len(positions), min(3 * max(n_points, len(self) // 8), largest), 2**17))
        return table

    def for_each_block(self, work: Callable[[slice], Any], parts: Iterable[slice]) -> list[Any]:
        """Call ``work`` on each block of frames, in threads unless a user's function is here, which may not be safe."""
        return list(map(work, parts)) if self._functions else for_each(work, parts)

    def gradients(self, positions: FloatArray) -> sparse.csr_matrix:
        """Return the Cartesian gradients as a block-diagonal matrix, with a block ``(p, 3 n_atoms)`` for each frame."""
        by_points = self._gradients_by_points(positions)
        if self._centering is None:
            return by_points
        to_points = sparse.kron(sparse.vstack([sparse.eye(len(self.indices)), self._centering]), sparse.eye(3))
        return by_points @ sparse.block_diag([to_points] * len(positions), format="csr")

    def derivatives(self, positions: FloatArray, displacements: FloatArray) -> FloatArray:
        """Return the derivatives ``(n_frames, p, D)`` along ``displacements`` ``(n_frames, n_atoms, 3, D)``."""
        moved = self._with_centers(displacements, displacements.dtype.type)
        rates = self._gradients_by_points(positions) @ moved.reshape(-1, displacements.shape[-1])
        return rates.reshape(len(positions), len(self), -1)

    def _with_centers(self, vectors: FloatArray, dtype: type) -> FloatArray:
        if self._centering is None:
            return vectors
        return np.concatenate([vectors, mixed(self._centering, vectors.astype(dtype, copy=False))], axis=1)

    def _gradients_by_points(self, positions: FloatArray) -> sparse.csr_matrix:
        points = self._with_centers(positions, positions.dtype.type)
        n_frames, n_points, _ = points.shape
        sizes = [3 * len(coordinate.sites or coordinate.atoms) for coordinate in self.coordinates]
        starts = np.cumsum([0, *sizes])
        data, columns = np.empty((n_frames, starts[-1]), positions.dtype), np.empty(starts[-1], dtype=int)
        for members, atoms in self._batches:
            places = (starts[members, None] + np.arange(3 * atoms.shape[1])).ravel()
            columns[places] = (3 * atoms[..., None] + np.arange(3)).ravel()
            data[:, places] = self._evaluate(members[0], points[:, atoms], gradient=True).reshape(n_frames, -1)
        frames = np.arange(n_frames)[:, None]
        pointers = np.append(starts[:-1] + starts[-1] * frames, data.size)
        return sparse.csr_matrix(
            (data.ravel(), (columns + 3 * n_points * frames).ravel(), pointers),
            shape=(n_frames * len(self), n_frames * 3 * n_points),
        )

    def _evaluate(self, example: int, x: FloatArray, *, gradient: bool) -> FloatArray:
        """Return values or gradients of coordinates like ``example``, at points ``(n_frames, batch, n_points, 3)``."""
        coordinate = self.coordinates[example]
        kind = Custom(self._functions[coordinate]) if coordinate in self._functions else kind_of(coordinate)
        result = (kind.gradients if gradient else kind.values)(coordinate, x.astype(float))
        return np.degrees(result) if kind.unit == DEGREES else result


def _centering(centers: list[Center], indices: IntArray) -> sparse.csr_matrix:
    """Return the matrix that takes the atoms' positions to these centres of mass."""
    weights = np.concatenate([np.divide(masses, sum(masses)) for _, masses in centers])
    columns = np.searchsorted(indices, np.concatenate([atoms for atoms, _ in centers]))
    starts = np.cumsum([0] + [len(atoms) for atoms, _ in centers])
    return sparse.csr_matrix((weights, columns, starts), shape=(len(centers), len(indices)))


def mixed(matrix: sparse.csr_matrix, positions: FloatArray) -> FloatArray:
    """Return weighted sums of the atoms' vectors: from ``(n, n_atoms, ...)`` to ``(n, len(matrix), ...)``."""
    used, columns = np.unique(matrix.indices, return_inverse=True)
    by_atom = positions.swapaxes(0, 1)[used].reshape(len(used), -1)
    weights = matrix.data.astype(positions.dtype), columns, matrix.indptr
    sums = sparse.csr_matrix(weights, shape=(matrix.shape[0], len(used))) @ by_atom
    return sums.reshape(-1, len(positions), *positions.shape[2:]).swapaxes(0, 1)
