"""Which atom of one molecule is which atom of another, by the bond graph and by handedness."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..._arrays import FloatArray, IntArray
from .. import graph

#: A centre is pyramidal if its first three bonds, as unit vectors, span this volume. A tetrahedron's span 0.77.
_PYRAMIDAL = 0.45
_MAX_STEPS_PER_ATOM = 200


@dataclass(frozen=True, eq=False)
class BondGraph:
    """One connected molecule."""

    colors: IntArray  #: of ``graph.colors``
    bonds: IntArray
    names: Any
    positions: FloatArray  #: one frame, whole

    @cached_property
    def around(self) -> list[list[int]]:
        return graph.neighbors(self.bonds, len(self.colors))

    @cached_property
    def formula(self) -> bytes:
        """A key that molecules with the same bond graph share."""
        return np.sort(self.colors).tobytes()

    def hand(self, center: int, neighbors: list[int]) -> int:
        """Return the handedness of the first three ``neighbors`` around ``center``: 1 or −1, or 0 if it is flat."""
        (ax, ay, az), (bx, by, bz), (cx, cy, cz) = arms = (
            self.positions[neighbors[:3]] - self.positions[center]
        ).tolist()
        volume = ax * (by * cz - bz * cy) - ay * (bx * cz - bz * cx) + az * (bx * cy - by * cx)
        scale = np.prod([sum(x * x for x in arm) for arm in arms]) ** 0.5
        return 0 if abs(volume) < _PYRAMIDAL * scale else int(np.sign(volume))


def match_atoms(ours: BondGraph, theirs: BondGraph) -> IntArray | None:
    """Return the counterpart of each of our atoms, or None if the bond graphs differ.

    Equivalent atoms, such as the hydrogens of a CH2, are paired so that their centre keeps its handedness.
    """
    if ours.formula != theirs.formula:
        return None
    found = _search(ours, theirs, keep_hands=True)
    return _search(ours, theirs, keep_hands=False) if found is None else found


def is_stereoisomer(ours: BondGraph, theirs: BondGraph, match: IntArray) -> bool:
    """Return whether some centre with four bonds has the other hand."""
    return any(
        ours.hand(center, around) * theirs.hand(match[center], match[around].tolist()) < 0
        for center, around in enumerate(ours.around)
        if len(around) == 4
    )


def _search(ours: BondGraph, theirs: BondGraph, *, keep_hands: bool) -> IntArray | None:
    """Match the atoms by backtracking, outwards from our first atom."""
    n_atoms = len(ours.colors)
    order = list(graph.steps_from(0, ours.around, -1, n_atoms))
    if len(order) < n_atoms:
        return None
    ours_color, theirs_color = ours.colors.tolist(), theirs.colors.tolist()
    match: dict[int, int] = {}
    taken: set[int] = set()
    hands = {
        center: ours.hand(center, around)
        for center, around in enumerate(ours.around)
        if keep_hands and 2 < len(around) > len({ours_color[atom] for atom in around})
    }

    def keeps_hand(center: int) -> bool:
        around = ours.around[center][:3]
        if not hands.get(center) or any(atom not in match for atom in (center, *around)):
            return True
        return theirs.hand(match[center], [match[atom] for atom in around]) != -hands[center]

    def options(atom: int) -> Iterator[int]:
        placed = [match[other] for other in ours.around[atom] if other in match]
        pool = theirs.around[placed[0]] if placed else range(n_atoms)
        alike = [other for other in pool if theirs_color[other] == ours_color[atom] and other not in taken]
        for other in sorted(alike, key=lambda other: theirs.names[other] != ours.names[atom]):
            if all(neighbor in theirs.around[other] for neighbor in placed):
                match[atom] = other
                if all(map(keeps_hand, [atom, *ours.around[atom]])):
                    taken.add(other)
                    yield other
                    taken.remove(other)
                del match[atom]

    stack = [options(order[0])]
    for _ in range(_MAX_STEPS_PER_ATOM * n_atoms):
        if next(stack[-1], None) is None:
            stack.pop()
            if not stack:
                return None
        elif len(stack) == n_atoms:
            return np.array([match[atom] for atom in range(n_atoms)])
        else:
            stack.append(options(order[len(stack)]))
    return None
