"""Whether groups of atoms interact, by the field's usual distances and angles.

Each test takes positions ``(n_frames, n_atoms, 3)`` and the atoms ``(k, m)`` of k ways to interact, and returns
``(n_frames, k)``.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from .._arrays import BoolArray, FloatArray, IntArray, blocks

HYDROGEN_BOND, SALT_BRIDGE, STACKING, METAL, CONTACT = "hydrogen bond", "salt bridge", "stacking", "metal", "contact"
HALOGEN_BOND, CATION_PI = "halogen bond", "cation–π"
#: The angle at a halogen is at least 130°. A cation over a ring is within 30° of the ring's normal.
_LEAST_HALOGEN_ANGLE, _MAX_CATION_OFFSET = 130.0, 30.0
#: Degrees. The least angle at the hydrogen; and with no hydrogens, at the donor, from its one or two heavy neighbours.
_LEAST_HYDROGEN_ANGLE, _ANGLE_TO_ONE_NEIGHBOR, _ANGLE_TO_TWO_NEIGHBORS = 130.0, 90.0, 120.0
#: Rings stack face to face within 5.5 Å, if their planes are at under 35°.
_FACE_TO_FACE_DISTANCE, _PARALLEL_ANGLE = 5.5, 35.0
#: They stack edge to face if their planes are at over 50°. Either way, one lies within 33° of the other's normal.
_EDGE_ON_ANGLE, _MAX_STACK_OFFSET = 50.0, 33.0
#: Å. The plane of a ring that is edge on passes this near the centre of the other.
_MAX_PLANE_DISTANCE = 1.5


class Criterion(NamedTuple):
    kind: str
    reach: float  #: Å, between heavy atoms or between the centres of rings
    test: Callable[..., BoolArray]

    def holds(self, x: FloatArray, atoms: IntArray) -> BoolArray:
        parts = blocks(len(x), 3 * atoms.size, 2**22)
        return np.concatenate([self.test(x[block], atoms, reach=self.reach) for block in parts])


def _are_near(x: FloatArray, atoms: IntArray, *, reach: float) -> BoolArray:
    used, places = np.unique(atoms[:, [0, -1]].T, return_inverse=True)
    first, second = places.reshape(2, -1)
    # With the frames last, each pair takes whole rows, which is several times faster.
    by_atom = np.ascontiguousarray(x.take(used, axis=1).transpose(1, 2, 0))
    vectors = by_atom[first] - by_atom[second]
    return (np.einsum("kif,kif->kf", vectors, vectors) <= reach**2).T


def _are_hydrogen_bonded(x: FloatArray, atoms: IntArray, *, reach: float) -> BoolArray:
    """Test for hydrogen bonds. The columns are a donor as :class:`Sites` has it, and the acceptor."""
    first, second, donor, hydrogen, acceptor = (x.take(column, axis=1) for column in atoms.T)
    has_hydrogen = atoms[:, 2] != atoms[:, 3]
    behind = np.where(has_hydrogen[:, None], donor, (first + second) / 2)
    least = np.select(
        [has_hydrogen, atoms[:, 0] == atoms[:, 1]],
        [_LEAST_HYDROGEN_ANGLE, _ANGLE_TO_ONE_NEIGHBOR],
        _ANGLE_TO_TWO_NEIGHBORS,
    )
    is_straight = _cosine(behind - hydrogen, acceptor - hydrogen) <= np.cos(np.radians(least))
    return is_straight & (np.linalg.norm(acceptor - donor, axis=2) <= reach)


def _are_stacked(x: FloatArray, atoms: IntArray, *, reach: float) -> BoolArray:
    """Test for stacking. The columns are the six places of one ring, and then of the other."""
    rings = np.split(atoms, 2, axis=1)
    normals = [_normals(x, ring) for ring in rings]
    across = ring_centers(x, rings[1]) - ring_centers(x, rings[0])
    gap, tilt = np.linalg.norm(across, axis=2), np.abs(_cosine(*normals))
    alignments = [np.abs(_cosine(normal, across)) for normal in normals]
    lies_over = np.maximum(*alignments) >= np.cos(np.radians(_MAX_STACK_OFFSET))
    face_to_face = (gap <= _FACE_TO_FACE_DISTANCE) & (tilt >= np.cos(np.radians(_PARALLEL_ANGLE)))
    edge_to_face = (gap <= reach) & (tilt <= np.cos(np.radians(_EDGE_ON_ANGLE)))
    heights = np.minimum(*alignments) * gap
    edge_to_face &= heights <= _MAX_PLANE_DISTANCE * np.sqrt(np.maximum(1 - tilt**2, 0))
    return lies_over & (face_to_face | edge_to_face)


def _are_halogen_bonded(x: FloatArray, atoms: IntArray, *, reach: float) -> BoolArray:
    """Test for halogen bonds. The columns are the atom that bears the halogen, the halogen, and the acceptor."""
    bearer, halogen, acceptor = (x.take(column, axis=1) for column in atoms.T)
    is_straight = _cosine(bearer - halogen, acceptor - halogen) <= np.cos(np.radians(_LEAST_HALOGEN_ANGLE))
    return is_straight & (np.linalg.norm(acceptor - halogen, axis=2) <= reach)


def _are_over_ring(x: FloatArray, atoms: IntArray, *, reach: float) -> BoolArray:
    """Test for cation–π interactions. The columns are the six places of a ring, and a cation."""
    across = x.take(atoms[:, 6], axis=1) - ring_centers(x, atoms[:, :6])
    is_on_axis = np.abs(_cosine(_normals(x, atoms[:, :6]), across)) >= np.cos(np.radians(_MAX_CATION_OFFSET))
    return is_on_axis & (np.linalg.norm(across, axis=2) <= reach)


def _normals(x: FloatArray, rings: IntArray) -> FloatArray:
    """Return the normal of the area that each ring encloses, which does not depend on where its numbering starts."""
    a, b, c, d, e, f = (x[:, column] for column in rings.T)
    return np.cross(c - a, d - b) + np.cross(e - a, f - d)


def ring_centers(x: FloatArray, rings: IntArray) -> FloatArray:
    """Return the centre of each ring. A ring of five has its first atom again in the sixth place."""
    weights = (rings != rings[:, :1]) | (np.arange(rings.shape[1]) == 0)
    return np.einsum("...kij,ki->...kj", x[..., rings, :], weights / weights.sum(axis=1, keepdims=True))


def _cosine(a: FloatArray, b: FloatArray) -> FloatArray:
    dot = partial(np.einsum, "...i,...i->...")
    return dot(a, b) / np.sqrt(np.maximum(dot(a, a) * dot(b, b), 1e-12))


HYDROGEN_BONDS = Criterion(HYDROGEN_BOND, 3.5, _are_hydrogen_bonded)
SALT_BRIDGES = Criterion(SALT_BRIDGE, 4.0, _are_near)
STACKS = Criterion(STACKING, 6.5, _are_stacked)
HALOGEN_BONDS = Criterion(HALOGEN_BOND, 3.5, _are_halogen_bonded)
CATIONS_ON_RINGS = Criterion(CATION_PI, 4.5, _are_over_ring)
METAL_BONDS = Criterion(METAL, 2.8, _are_near)
#: Between heavy atoms; between beads; and between residues that are one point each.
ATOM_CONTACTS, BEAD_CONTACTS, TRACE_CONTACTS = (Criterion(CONTACT, reach, _are_near) for reach in (4.5, 6.0, 8.0))
