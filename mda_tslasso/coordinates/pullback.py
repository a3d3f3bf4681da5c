"""Cartesian gradients, expressed in the reduced features."""

from itertools import combinations

import numpy as np
from scipy import sparse
from scipy.linalg import get_lapack_funcs

from .._arrays import FloatArray, IntArray, blocks, for_each
from .dictionary import Dictionary
from .features import Features
from .shape_space import bead_centers


class PullBack:
    """Computes Vᵀ J (JᵀJ)⁺ ∇f, with J the Jacobian of the features and V their basis.

    J is never formed: each of its rows touches two or three atoms, so JᵀJ and JᵀV are sums of small blocks.
    """

    def __init__(self, features: Features, basis: FloatArray) -> None:
        self._features, self._n_components = features, basis.shape[1]
        shape = (features.n_rows, features.tuple_size, len(features.atoms))
        atom_of = np.broadcast_to(features.atoms.T, shape).ravel()
        feature_of = np.broadcast_to(np.arange(features.size).reshape(shape[0], 1, -1), shape).ravel()
        self._entries = [np.flatnonzero(atom_of == atom) for atom in range(features.n_atoms)]
        self._loadings = [np.ascontiguousarray(basis[feature_of[entries]].T) for entries in self._entries]

        self._corners = list(combinations(range(features.tuple_size), 2))
        pairs = np.vstack([features.atoms[:, corner] for corner in self._corners])
        self._pairs, which = np.unique(pairs, axis=0, return_inverse=True)
        self._sum_by_pair = _summing_matrix(which.ravel(), len(self._pairs), basis.dtype)
        self._sum_by_end = [_summing_matrix(end, features.n_atoms, basis.dtype) for end in self._pairs.T]
        self._layout = _layout(self._pairs, features.n_atoms)

    def gradients(self, dictionary: Dictionary, positions: FloatArray, beads: IntArray | None = None) -> FloatArray:
        """Return the gradient of every dictionary function in shape space at every frame, shape ``(n_frames, p, D)``.

        If the features are of groups of atoms, ``beads`` has the group that each atom moves with.
        """
        displacements = self._displacements(bead_centers(positions, beads))
        if beads is None:
            return dictionary.derivatives(positions, displacements)
        beads = np.maximum(beads, ~beads)

        def with_beads(block: slice) -> FloatArray:
            return dictionary.derivatives(positions[block], displacements[block][:, beads])

        parts = blocks(len(positions), len(beads) * displacements[0, 0].size, 2**20)
        return np.concatenate(dictionary.for_each_block(with_beads, parts))

    def _displacements(self, positions: FloatArray) -> FloatArray:
        """Return (JᵀJ)⁺ JᵀV, the atoms' displacement along each component, shape ``(n_frames, n_atoms, 3, D)``."""
        n_frames, size = len(positions), 3 * self._features.n_atoms
        motions = np.empty((n_frames, size, self._n_components), dtype=positions.dtype)

        def pull(block: slice) -> None:
            jacobian = self._features.jacobian(positions[block])
            pairs, diagonal = self._metric_blocks(jacobian)
            loadings = self._loading(jacobian)
            for part in blocks(len(loadings), size**2):
                metrics = self._metrics(pairs[..., part], diagonal[..., part])
                motions[block][part] = list(map(_solve, metrics, loadings[part]))

        for_each(pull, blocks(n_frames, self._features.size, 2**17))
        return motions.reshape(*positions.shape, -1)

    def _loading(self, jacobian: FloatArray) -> FloatArray:
        """Return JᵀV, shape ``(n_frames, 3 n_atoms, D)``."""
        n_frames = jacobian.shape[-1]
        flat = jacobian.reshape(-1, 3 * n_frames)
        by_atom = np.stack([v @ flat[entries] for v, entries in zip(self._loadings, self._entries, strict=True)])
        by_atom = by_atom.reshape(len(by_atom), -1, 3, n_frames)
        return by_atom.transpose(3, 0, 2, 1).reshape(n_frames, -1, self._n_components)

    def _metric_blocks(self, jacobian: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the 3 × 3 blocks of JᵀJ for the pairs of atoms and for the diagonal, frames last."""
        n_frames = jacobian.shape[-1]
        products = np.empty((len(self._corners), jacobian.shape[2], 3, 3, n_frames), jacobian.dtype)
        for product, (a, b) in zip(products, self._corners, strict=True):
            np.einsum("rtin,rtjn->tijn", jacobian[:, a], jacobian[:, b], out=product)
        pairs = self._sum_by_pair @ products.reshape(-1, 9 * n_frames)
        # Translation changes no feature, so each row of blocks sums to zero.
        starts, ends = ((total @ pairs).reshape(-1, 3, 3, n_frames) for total in self._sum_by_end)
        return pairs.reshape(-1, 3, 3, n_frames), -starts - ends.transpose(0, 2, 1, 3)

    def _metrics(self, pairs: FloatArray, diagonal: FloatArray) -> FloatArray:
        """Return JᵀJ with a ridge, shape ``(n_frames, 3 n_atoms, 3 n_atoms)``.

        A ridge just above rounding stands in for the pseudo-inverse: JᵀV has nothing along the null space
        (rigid motions, and for angles scale), and the ridge keeps planar frames finite.
        """
        n_atoms, n_frames = len(diagonal), diagonal.shape[-1]
        ridge = (1e-5 if pairs.dtype == np.float32 else 1e-10) * np.einsum("aiin->n", diagonal) / (3 * n_atoms)
        diagonal = diagonal + np.eye(3, dtype=pairs.dtype)[..., None] * ridge
        entries = np.concatenate([pairs, diagonal, np.zeros_like(diagonal[:1])]).reshape(-1, n_frames)
        return np.ascontiguousarray(entries.T).take(self._layout, axis=1)


def _layout(pairs: IntArray, n_atoms: int) -> IntArray:
    """Locate each entry of a matrix among 3 × 3 blocks: those of the pairs, of the diagonal, and one of zeros."""
    numbers = np.full((n_atoms, n_atoms), len(pairs) + n_atoms)
    numbers[tuple(pairs.T)] = np.arange(len(pairs))
    np.fill_diagonal(numbers, len(pairs) + np.arange(n_atoms))
    places = np.kron(numbers, np.full((3, 3), 9)) + np.tile(np.arange(9).reshape(3, 3), (n_atoms, n_atoms))
    # Each pair is listed one way round. The zeros come last, so the smaller place is always that of the listed entry.
    return np.minimum(places, places.T)


def _summing_matrix(targets: FloatArray, n_targets: int, dtype: np.dtype) -> sparse.csr_matrix:
    ones, sources = np.ones(len(targets), dtype), np.arange(len(targets))
    return sparse.csr_matrix((ones, (targets, sources)), shape=(n_targets, len(targets)))


def _solve(metric: FloatArray, loading: FloatArray) -> FloatArray:
    _, solution, failed = get_lapack_funcs("posv", (metric,))(metric.T, loading)
    return np.linalg.lstsq(metric, loading, rcond=1e-5)[0] if failed else solution
