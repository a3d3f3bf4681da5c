"""A set of atoms, described well enough to do without the Universe."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._arrays import BoolArray, FloatArray, IntArray
from . import graph
from .topology.elements import UNKNOWN


@dataclass(frozen=True, eq=False)
class Molecule:
    """Per-atom arrays, in the Universe's order. Pairs of atoms are positions in these arrays."""

    indices: IntArray  #: into the Universe
    names: Any
    elements: Any
    masses: FloatArray
    resnames: Any
    resids: IntArray
    segids: Any
    residues: Any  #: the label of each atom's residue, such as ``ALA2``
    positions: FloatArray  #: one frame, whole
    bonds: IntArray
    bond_lengths: FloatArray
    bond_limits: FloatArray  #: the length beyond which each bond counts as broken
    links: IntArray  #: a spanning tree as (parent, child), parents first: bonds, and jumps between pieces
    link_lengths: FloatArray

    def __len__(self) -> int:
        return len(self.indices)

    @cached_property
    def neighbors(self) -> list[list[int]]:
        return graph.neighbors(self.bonds, len(self))

    @cached_property
    def pieces(self) -> IntArray:
        """A number for each atom, which the atoms that bonds join share."""
        return graph.pieces(self.bonds, len(self))

    @cached_property
    def heavy(self) -> BoolArray:
        return self.elements != "H"

    @cached_property
    def is_beads(self) -> bool:
        return bool((self.elements == UNKNOWN).all())

    @cached_property
    def is_nitrogen(self) -> list[bool]:
        return (self.elements == "N").tolist()

    @cached_property
    def rings(self) -> list[tuple[int, ...]]:
        return graph.rings(self.bonds, len(self))

    @cached_property
    def ring_bonds(self) -> set[frozenset[int]]:
        return {frozenset((ring[k - 1], ring[k])) for ring in self.rings for k in range(len(ring))}

    @cached_property
    def kinds(self) -> Any:
        """Each atom's element; or its name, which is all that tells beads apart."""
        return np.where(self.elements == UNKNOWN, np.char.add("bead ", self.names), self.elements)

    @cached_property
    def colors(self) -> IntArray:
        """A number for each atom, which atoms share if the bond graph cannot tell them apart."""
        return graph.colors(self.kinds, self.bonds)

    def of_atoms(self, atoms: IntArray) -> "Molecule":
        """Return the molecule of just these atoms, in rising order, with the bonds among them and no spanning tree."""
        per_atom = ("indices", "names", "elements", "masses", "resnames", "resids", "segids", "residues", "positions")
        taken = {name: value[atoms] if name in per_atom else value[:0] for name, value in asdict(self).items()}
        among = np.isin(self.bonds, atoms).all(axis=1)
        taken.update(bond_lengths=self.bond_lengths[among], bond_limits=self.bond_limits[among])
        taken.update(bonds=graph.within(self.bonds, atoms))
        return Molecule(**taken)

    def places(self, indices: Iterable[int]) -> IntArray:
        """Return where the Universe's atoms ``indices`` are in these arrays."""
        return np.searchsorted(self.indices, list(indices))

    def describe(self, atom: int) -> str:
        """Name an atom for a message, such as ``atom 7 (CA ALA2)``."""
        details = f"{self.names[atom]} {self.residues[atom]}".strip()
        return f"atom {self.indices[atom]}" + (f" ({details})" if details else "")
