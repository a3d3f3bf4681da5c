"""The axes that a molecule can turn about, and the groups that only turn onto themselves."""

from dataclasses import dataclass
from functools import cache, partial
from itertools import combinations
from math import lcm
from statistics import median
from typing import NamedTuple

import numpy as np

from .._arrays import BoolArray, FloatArray, IntArray
from . import graph
from .molecule import Molecule
from .topology.elements import ATOMIC_NUMBERS

LINEAR = 160.0  # degrees; a torsion through a wider angle swings at random
_FLAT = 345.0  # degrees; the three angles at a flat centre sum to more
_MAX_BRANCH = 16  # atoms, as in half of a 3,5-di-tert-butylphenyl
_SAME_LENGTH = 0.07  # Å; C=O and C–OH differ by more, which shows if the file has no hydrogens


class AxisEnd(NamedTuple):
    """The atom at one end of an axis, with what turns there."""

    atom: int
    inner: int  #: its neighbour along the axis
    arms: list[int]  #: its other neighbours, the one that best defines a torsion first
    branches: IntArray | None  #: (n, m) if the arms are n equivalent branches, with atoms in corresponding order
    inverts: bool = False  #: the two branches are on a pyramidal atom that turns inside out

    @property
    def order(self) -> int:
        """The order of its rotational symmetry: a turn by 360°/n changes nothing."""
        return 1 if self.branches is None or self.inverts else len(self.branches)


@dataclass(frozen=True)
class Axis:
    """A bond outside small rings, or a straight run of bonds through linear atoms."""

    ends: tuple[AxisEnd, AxisEnd]

    @property
    def symmetry(self) -> int:
        return lcm(self.ends[0].order, self.ends[1].order)

    @property
    def is_bond(self) -> bool:
        return self.ends[0].inner == self.ends[1].atom

    @property
    def torsion(self) -> tuple[int, int, int, int]:
        first, second = self.ends
        return first.arms[0], first.atom, second.atom, second.arms[0]


class SymmetricGroup(NamedTuple):
    """Branches that may swap labels, and the three atoms that their torsions are measured from."""

    reference: tuple[int, int, int]
    branches: IntArray
    inverts: bool


def find_axes(molecule: Molecule, positions: FloatArray, *, heavy_only: bool = False) -> list[Axis]:
    """Find the axes about which groups can turn, with the symmetry of each end.

    ``positions`` are a few whole frames, which tell linear, flat and pyramidal atoms apart. ``heavy_only`` leaves out
    the axes about which nothing but hydrogens turns.
    """
    around, heavy = molecule.neighbors, molecule.heavy.tolist()
    counted = [sum(heavy[other] or not heavy_only for other in near) for near in around]
    bends = _Bends(molecule, positions)
    linear = {atom for atom, near in enumerate(around) if len(near) == 2 and bends[near[0], atom, near[1]] > LINEAR}

    precedence = cache(partial(_precedence, molecule, heavy))

    def end_of(atom: int, inner: int) -> AxisEnd:
        for _ in range(len(linear)):
            if atom not in linear:
                break
            atom, inner = next(other for other in around[atom] if other != inner), atom
        arms = [other for other in around[atom] if other != inner and 2 < bends[inner, atom, other] <= LINEAR]
        if sum(heavy[arm] for arm in arms) == 1 and heavy_only:
            arms.sort(key=lambda arm: not heavy[arm])
        elif len(arms) > 1:
            arms.sort(key=partial(precedence, atom))
        if len(arms) != len(around[atom]) - 1:
            return AxisEnd(atom, inner, arms, None)
        return _with_symmetry(AxisEnd(atom, inner, arms, None), molecule, positions, bends)

    axes = {}
    for a, b in molecule.bonds.tolist():
        if min(counted[a], counted[b]) > 1 and frozenset((a, b)) not in molecule.ring_bonds:
            first, second = sorted([end_of(a, b), end_of(b, a)], key=lambda end: end.atom)
            if first.arms and second.arms and len({first.atom, second.atom, first.arms[0], second.arms[0]}) == 4:
                axes[first.atom, second.atom] = Axis((first, second))
    return list(axes.values())


def across_rings(axes: list[Axis]) -> list[Axis]:
    """Return, for a symmetric ring with a substituent at both ends, the axis from one substituent to the other.

    The ring's flip changes nothing, so the torsion across it is the one that tells the conformers apart.
    """
    outer: dict[frozenset[int], list[AxisEnd]] = {}
    for axis in axes:
        for end, other in (axis.ends, axis.ends[::-1]):
            if end.branches is not None and end.order == 2 and other.order == 1:
                outer.setdefault(frozenset(end.branches.ravel().tolist()), []).append(other)
    pairs = [sorted(ends, key=lambda end: end.atom) for ends in outer.values() if len(ends) == 2]
    return [Axis((first, second)) for first, second in pairs]


def symmetric_groups(axes: list[Axis], keep: BoolArray) -> list[SymmetricGroup]:
    """Return the groups among the atoms marked ``keep``, numbered as in those.

    One that holds others comes before them.
    """
    place = np.cumsum(keep) - 1
    groups: dict[frozenset[int], SymmetricGroup] = {}
    for axis in axes:
        options = [(end, other) for end, other in (axis.ends, axis.ends[::-1]) if end.branches is not None]
        if not options:
            continue
        # Where both ends are symmetric, relabelling the smaller one is enough.
        end, other = min(options, key=lambda option: getattr(option[0].branches, "size", 0))
        assert end.branches is not None
        if keep[end.arms[0]] and keep[other.arms[0]]:
            branches = place[end.branches[:, keep[end.branches].all(axis=0)]]
            a, b, c = place[[other.arms[0], other.atom, end.atom]].tolist()
            groups.setdefault(frozenset(branches.ravel().tolist()), SymmetricGroup((a, b, c), branches, end.inverts))
    return sorted(groups.values(), key=lambda group: -group.branches.size)


class _Bends:
    """The usual angle in degrees at the middle one of three bonded atoms."""

    def __init__(self, molecule: Molecule, positions: FloatArray) -> None:
        triples = [(a, b, c) for b, near in enumerate(molecule.neighbors) for a, c in combinations(near, 2)]
        a, b, c = np.array(triples, dtype=int).reshape(-1, 3).T
        u, v = positions[:, a] - positions[:, b], positions[:, c] - positions[:, b]
        angles = np.arctan2(np.linalg.norm(np.cross(u, v), axis=2), np.sum(u * v, axis=2))
        self._angles = dict(zip(triples, np.degrees(np.median(angles, axis=0)).tolist(), strict=True))

    def __getitem__(self, atoms: tuple[int, int, int]) -> float:
        a, b, c = atoms
        return self._angles[atoms if a < c else (c, b, a)]


def _precedence(molecule: Molecule, heavy: list[bool], center: int, arm: int) -> tuple[int, bool, int, int, str]:
    """Return a sort key that puts first the arm that chemists would take: heavy, along the main chain, and heaviest."""
    beyond = graph.steps_from(arm, molecule.neighbors, center, 4)
    n_heavy = sum(map(heavy.__getitem__, beyond))
    # Measured from its oxygen, a trans amide would read as cis.
    element = molecule.elements[arm]
    oxo = element == "O" and len(beyond) == 1 and len(molecule.neighbors[center]) == 3
    return -n_heavy, oxo, -ATOMIC_NUMBERS.get(element, 6), -len(beyond), molecule.names[arm]


def _with_symmetry(end: AxisEnd, molecule: Molecule, positions: FloatArray, bends: _Bends) -> AxisEnd:
    arms = end.arms
    colors = molecule.colors
    if len(arms) not in (2, 3) or not colors[arms[0]] == colors[arms[1]] == colors[arms[-1]]:
        return end
    vectors = positions[:, [end.inner, *arms]] - positions[:, [end.atom]]
    lengths = list(map(median, np.linalg.norm(vectors[:, 1:], axis=2).T.tolist()))
    branches = _branches(molecule, end.atom, arms)
    if branches is None or max(lengths) - min(lengths) > _SAME_LENGTH * max(1, min(lengths) / 1.5):
        return end
    if len(arms) == 3 or sum(bends[a, end.atom, c] for a, c in combinations([end.inner, *arms], 2)) > _FLAT:
        return end._replace(branches=branches)
    # The two arms of a pyramidal atom are told apart by its hand, as long as it keeps that.
    inverts = len(set(np.sign(np.linalg.det(vectors)))) > 1
    return end._replace(branches=branches, inverts=True) if inverts else end


def _branches(molecule: Molecule, center: int, arms: list[int]) -> IntArray | None:
    """Return the atoms that are nearer to one arm than to the others, if those are rigid and alike."""
    around, colors = molecule.neighbors, molecule.colors
    steps = [graph.steps_from(arm, around, center, 6) for arm in arms]
    branches = []
    for reached in steps:
        others = [theirs for theirs in steps if theirs is not reached]
        atoms = [atom for atom in reached if all(reached[atom] < theirs.get(atom, np.inf) for theirs in others)]
        if len(atoms) > _MAX_BRANCH or any(reached[atom] == 6 for atom in atoms):
            return None
        # In the order of the search, so that the atoms of corresponding subgroups correspond.
        branches.append(sorted(atoms, key=lambda atom: (reached[atom], colors[atom])))
    if any(colors[branch].tolist() != colors[branches[0]].tolist() for branch in branches):
        return None
    reached = steps[0]
    for atom in branches[0]:
        parent = min(around[atom], key=lambda other: -1 if other == center else reached.get(other, np.inf))
        outer = [other for other in around[atom] if other != parent]
        is_rotor = len(outer) > 1 and len(set(colors[outer])) == 1
        if outer and not is_rotor and frozenset((atom, parent)) not in molecule.ring_bonds:
            return None
    return np.array(branches)
