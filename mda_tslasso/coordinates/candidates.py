"""One coordinate for each way in which a molecule can change: a turn, a pucker, a bond that forms or breaks."""

from itertools import combinations, compress

import numpy as np

from .._arrays import FloatArray, IntArray
from ..molecule.molecule import Molecule
from ..molecule.naming.conventions import numbered_ring
from ..molecule.symmetry import Axis, across_rings
from .coordinate import Coordinate
from .kinds import cremer_pople
from .kinds.puckering import are_flat
from .naming import Namer

#: A ring whose θ stays this near 90° is a boat, and moves by pseudorotation.
_BOAT = np.radians(30)


def turning_coordinates(namer: Namer, axes: list[Axis], positions: FloatArray) -> list[Coordinate]:
    """Return a torsion for each bond that can turn, and the ring puckers. ``positions`` are a few whole frames."""
    coordinates = [namer.about(axis) for axis in [*axes, *across_rings(axes)]]
    for ring in _puckered(namer.solute, positions):
        x, indices = positions[:, list(ring)].astype(float), namer.solute.indices[list(ring)].tolist()
        if len(ring) == 4:
            coordinates.append(namer.coordinate("torsion", indices if indices[1] < indices[2] else indices[::-1]))
        elif len(ring) == 6:
            coordinates.append(namer.coordinate("puckering angle", indices))
            if np.median(np.abs(cremer_pople.angle_values(x, 0) - np.pi / 2)) < _BOAT:
                coordinates.append(namer.coordinate("puckering phase", indices, 2))
        else:
            orders = range(2, (len(ring) + 1) // 2)
            coordinates += [namer.coordinate("puckering phase", indices, order) for order in orders]
    return coordinates


def _puckered(solute: Molecule, positions: FloatArray) -> list[tuple[int, ...]]:
    """Return the rings that are not flat, numbered by convention."""
    flat = set[tuple[int, ...]]()
    for size in set(map(len, solute.rings)):
        rings = [ring for ring in solute.rings if len(ring) == size]
        flat.update(compress(rings, are_flat(positions[:, rings])))
    return [numbered_ring(solute, ring) for ring in solute.rings if ring not in flat]


def reactive_coordinates(namer: Namer, pairs: IntArray) -> list[Coordinate]:
    """Return the length of each bond that forms or breaks, and the difference of any two that share an atom."""
    transfers = []
    for first, second in combinations(map(set, pairs.tolist()), 2):
        for shared in first & second:
            donor, acceptor = sorted(first ^ second)
            transfers.append([donor, shared, acceptor])
    return [namer.reactive(atoms) for atoms in [*transfers, *pairs.tolist()]]
