"""Descriptions of a shape that ignore its position and orientation."""

from abc import ABC, abstractmethod
from functools import cached_property
from itertools import combinations
from math import comb

import numpy as np

from .._arrays import FloatArray, IntArray
from .kinds.geometry import divide, frames_last, volume_table


class Features(ABC):
    """``n_rows`` numbers for each of a set of atom tuples.

    Above a cap the tuples are a seeded sample that covers every atom, scaled so that distances between
    shapes keep, on average, the size that all tuples would give them.
    """

    tuple_size: int
    n_rows: int
    min_cap: int
    cap_per_atom: int

    def __init__(self, reference: FloatArray, rng: np.random.Generator) -> None:
        self.n_atoms = len(reference)
        cap = max(self.min_cap, self.cap_per_atom * self.n_atoms)
        self.atoms = _outwards(reference)[_tuples(self.n_atoms, self.tuple_size, cap, rng)]
        self.scale = (comb(self.n_atoms, self.tuple_size) / len(self.atoms)) ** 0.5
        self.size = self.n_rows * len(self.atoms)

    @abstractmethod
    def values(self, positions: FloatArray) -> FloatArray:
        """Return the features, of shape ``(n_frames, size)``."""

    @abstractmethod
    def jacobian(self, positions: FloatArray) -> FloatArray:
        """Return the Jacobian's nonzero entries, shape ``(n_rows, tuple_size, n_tuples, 3, n_frames)``."""

    def _edge(self, positions: FloatArray, start: int, end: int) -> FloatArray:
        """Return one edge vector of each tuple, shape ``(n_tuples, 3, n_frames)``.

        With frames last, NumPy is fastest.
        """
        x = np.ascontiguousarray(positions.transpose(1, 2, 0))
        return x[self.atoms[:, end]] - x[self.atoms[:, start]]


class PlanarAngles(Features):
    """The angles of every triangle of atoms.

    The three angles sum to π, so two orthonormal combinations hold them with no change to any distance.
    """

    tuple_size, n_rows, min_cap, cap_per_atom = 3, 2, 1000, 12
    _FROM_ANGLES = np.array([[1, -1, 0], [1, 1, -2]]) / np.sqrt([[2], [6]])
    # An angle changes as the difference of the directions of its edges, and an edge turns with its ends.
    _ANGLES_FROM_EDGES = np.array([[-1, 0, 1], [1, -1, 0], [0, 1, -1]])
    _EDGES_FROM_ATOMS = np.array([[-1, 1, 0], [0, -1, 1], [1, 0, -1]])

    def values(self, positions: FloatArray) -> FloatArray:
        edges, of_triangles = self._distinct_edges
        x = np.ascontiguousarray(positions.transpose(1, 2, 0))
        ab, bc, ca = _squares(x[edges[:, 1]] - x[edges[:, 0]])[of_triangles]
        a = np.arccos(np.clip((ab + ca - bc) / (2 * np.sqrt(ab * ca)), -1, 1))
        b = np.arccos(np.clip((ab + bc - ca) / (2 * np.sqrt(ab * bc)), -1, 1))
        mix = (self.scale * self._FROM_ANGLES).astype(positions.dtype)
        return (mix @ np.stack([a, b, np.pi - a - b]).reshape(3, -1)).reshape(self.size, -1).T

    @cached_property
    def _distinct_edges(self) -> tuple[IntArray, IntArray]:
        """The pairs of atoms, which triangles share, and the three of each triangle, shape ``(3, n_tuples)``."""
        every = np.vstack([self.atoms[:, ends] for ends in ([0, 1], [1, 2], [0, 2])])
        edges, places = np.unique(every, axis=0, return_inverse=True)
        return edges, places.reshape(3, -1)

    def jacobian(self, positions: FloatArray) -> FloatArray:
        edges = [self._edge(positions, k, (k + 1) % 3) for k in range(3)]
        normal = _cross(edges[0], edges[1])
        normal = divide(normal, np.sqrt(_squares(normal))[:, None])
        turning = np.stack([_cross(normal, edge) / _squares(edge)[:, None] for edge in edges])
        mix = np.einsum("re,ek->rke", self._FROM_ANGLES @ self._ANGLES_FROM_EDGES, self._EDGES_FROM_ATOMS)
        mix = (self.scale * mix).reshape(6, 3).astype(positions.dtype)
        return (mix @ turning.reshape(3, -1)).reshape(2, *turning.shape)


class PairDistances(Features):
    """The distance between every two atoms, in Å."""

    tuple_size, n_rows, min_cap, cap_per_atom = 2, 1, 3000, 20

    def values(self, positions: FloatArray) -> FloatArray:
        return self.scale * np.sqrt(_squares(self._edge(positions, 0, 1))).T

    def jacobian(self, positions: FloatArray) -> FloatArray:
        edge = self._edge(positions, 0, 1)
        direction = edge * (self.scale / np.sqrt(_squares(edge)))[:, None]
        return np.stack([-direction, direction])[None]


class SignedVolumes:
    """Triple products of sets of four atoms, which tell mirror images apart, at about the weight of the angles.

    They jump where a shape meets its mirror image, so they serve in prediction, and have no Jacobian for tangents.
    """

    def __init__(self, reference: FloatArray, rng: np.random.Generator) -> None:
        n_atoms = len(reference)
        self.atoms = _outwards(reference)[_tuples(n_atoms, 4, max(300, 4 * n_atoms), rng)]
        self.size = len(self.atoms)
        self.scale = (3 * comb(n_atoms, 3) / self.size) ** 0.5

    def values(self, positions: FloatArray) -> FloatArray:
        return self.scale * volume_table(frames_last(positions), self.atoms).T


FEATURES: dict[str, type[PlanarAngles | PairDistances]] = {"angles": PlanarAngles, "distances": PairDistances}


def _outwards(reference: FloatArray) -> IntArray:
    """Order the atoms from the centre outwards, so that a sample of tuples does not depend on the file's order."""
    return np.argsort(np.linalg.norm(reference - reference.mean(axis=0), axis=1), kind="stable")


def _squares(vectors: FloatArray) -> FloatArray:
    return np.einsum("tkn,tkn->tn", vectors, vectors)


def _cross(a: FloatArray, b: FloatArray) -> FloatArray:
    return np.stack([a[:, k - 2] * b[:, k - 1] - a[:, k - 1] * b[:, k - 2] for k in range(3)], axis=1)


def _tuples(n_atoms: int, size: int, cap: int, rng: np.random.Generator) -> IntArray:
    if comb(n_atoms, size) <= cap:
        return np.array(list(combinations(range(n_atoms), size)))
    chosen: dict[tuple[int, ...], None] = {}
    while len(chosen) < cap:
        # Dealing out whole permutations puts every atom in nearly the same number of tuples.
        dealt = np.resize(rng.permutation(n_atoms), (-(-n_atoms // size), size))
        chosen.update(dict.fromkeys(map(tuple, np.sort(dealt, axis=1).tolist())))
    return np.array(list(chosen)[:cap])
