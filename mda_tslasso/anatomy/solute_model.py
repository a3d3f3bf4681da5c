"""All that is known of the solute before the whole trajectory is read."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._arrays import FloatArray, IntArray
from ..coordinates.coordinate import Coordinate
from ..coordinates.kinds import is_through_space
from ..coordinates.naming import Namer
from ..molecule.composition import Composition, side_chain_atoms
from ..molecule.molecule import Molecule
from ..molecule.symmetry import Axis
from .interaction_search import TrackedInteraction
from .secondary_structure import SecondaryStructure, sampled_structure


@dataclass(frozen=True)
class SoluteModel:
    """The whole molecule that is analysed, and its copies."""

    namer: Namer
    axes: list[Axis]  #: what its groups can turn about
    copies: IntArray  #: (n_copies, n_atoms) its atoms in the Universe
    serials: IntArray  #: what the MD engine calls those
    atomistic: bool
    disorder: str  #: what shows that the trajectory's atoms are not in the topology's order, if anything
    composition: Composition | None  #: None for one small molecule, which has no parts
    base_pairs: IntArray
    other_pairings: IntArray  #: a hydrogen bond of each of those pairs that also pairs by another edge
    interactions: list[TrackedInteraction]  #: the interactions that are worth measuring in every frame
    sample_frames: IntArray  #: some frames, spread over the run
    sample: FloatArray  #: the whole solute in those

    @property
    def solute(self) -> Molecule:
        return self.namer.solute

    @cached_property
    def secondary(self) -> SecondaryStructure:
        return sampled_structure(self.solute, self.composition, self.sample_frames, self.sample)

    @cached_property
    def _side_chain_atoms(self) -> set[int]:
        if self.composition is None:
            return set()
        return set(self.solute.indices[side_chain_atoms(self.solute, self.composition)].tolist())

    def interactions_among(self, indices: IntArray) -> list[TrackedInteraction]:
        """Return the interactions that can be measured from these atoms of the Universe."""
        is_there = np.isin(np.arange(self.solute.indices[-1] + 1), indices)
        return [tracked for tracked in self.interactions if is_there[tracked.atom_sets].all()]

    def is_side_chain(self, coordinate: Coordinate) -> bool:
        """Return whether a coordinate is a torsion or a pucker of an amino acid's side chain."""
        return not is_through_space(coordinate) and not self._side_chain_atoms.isdisjoint(
            coordinate.bond or coordinate.atoms
        )
