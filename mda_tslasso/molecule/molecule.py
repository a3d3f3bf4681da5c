"""The analysed atoms, described well enough to do without the Universe."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from .._arrays import FloatArray, IntArray
from . import graph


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

    def residue(self, atom: int) -> str:
        """Such as ``ALA2``, with the segment if there are several. Empty if residues have no names."""
        resname = self.resnames[atom]
        name = f"{resname}{'_' if resname[-1:].isdigit() else ''}{self.resids[atom]}" if resname else ""
        return f"{self.segids[atom]}:{name}" if name and self._n_segments > 1 else name

    def describe(self, atom: int) -> str:
        """Such as ``atom 7 (CA ALA2)``."""
        details = f"{self.names[atom]} {self.residue(atom)}".strip()
        return f"atom {self.indices[atom]}" + (f" ({details})" if details else "")

    @cached_property
    def _n_segments(self) -> int:
        return len(set(self.segids))
