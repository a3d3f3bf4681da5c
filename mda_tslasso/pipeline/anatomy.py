"""Finding the parts of a chain or a complex, and the coordinates that are built on them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from .._arrays import BoolArray, FloatArray, IntArray
from ..coordinates.collective import Collective, collective_coordinates
from ..coordinates.coordinate import Coordinate
from ..coordinates.dictionary import Dictionary
from ..coordinates.images import binding_distances, follow_box
from ..coordinates.kinds import kind_of
from ..errors import Cure, InputError
from ..kinetics.correlation import deviations
from ..molecule.composition import Composition, residue_numbers
from ..molecule.molecule import Molecule
from ..molecule.symmetry import Axis
from ..molecule.topology.attributes import residue_selection
from ..parts.bodies import Body, Region
from ..records.findings import Part
from ..trajectory.boxes import Frames
from .bodies import Assembly, find_bodies
from .images import gather

_MAX_SAMPLED = 400
_N_SHOWING = 3
#: A coordinate with a familiar name shows a part best unless another explains this many times as much of its motion.
_FAMILIAR = 1.15


@dataclass(frozen=True, eq=False)
class Anatomy:
    """Points are places among the kept atoms."""

    composition: Composition
    bodies: list[Body]
    collective: Collective
    showing: dict[
        str, dict[Coordinate, float]
    ]  #: for each moving part, how well each coordinate follows it, best first

    @property
    def tracked(self) -> list[Coordinate]:
        """Those that are measured in every frame, and may be motions."""
        named = [c for roles in self.collective.named.values() for c in roles.values()]
        return list(dict.fromkeys([*(c for best in self.showing.values() for c in list(best)[:_N_SHOWING]), *named]))

    @property
    def binding_distances(self) -> list[Coordinate]:
        return binding_distances(self.collective.coordinates)


def find_anatomy(assembly: Assembly, frames: Frames, usable: IntArray, swappable: BoolArray) -> Anatomy:
    """From a sample of the rows ``usable``, which are in order of time. Partners are moved to their nearest images."""
    sample = frames.at(usable[np.unique(np.linspace(0, len(usable) - 1, _MAX_SAMPLED).astype(int))])
    gather(sample, assembly.composition)
    bodies = find_bodies(assembly, sample.positions)
    collective = collective_coordinates(bodies, assembly.atoms, sample.positions, swappable)
    follow_box(frames, assembly.atoms, assembly.composition, binding_distances(collective.coordinates))

    regions = [region for body in bodies for region in body.moving]
    candidates = list(dict.fromkeys(c for region in regions for c in collective.of(region.label)))
    series = dict(zip(candidates, Dictionary(candidates, assembly.atoms.indices).table(sample.positions), strict=True))
    showing = {region.label: _showing(region, collective, series, sample.positions) for region in regions}
    return Anatomy(assembly.composition, bodies, collective, showing)


def _showing(
    region: Region, collective: Collective, series: dict[Coordinate, FloatArray], x: FloatArray
) -> dict[Coordinate, float]:
    """The share of a part's displacements that each of its coordinates accounts for, by a straight line."""
    displacements = region.fitted(x)[:, : len(region.points)].reshape(len(x), -1)
    displacements -= displacements.mean(axis=0)
    merits = {}
    for c in (c for c in collective.of(region.label) if not kind_of(c).saturates):
        values = deviations(series[c], c.period or 0)
        explained = np.sum((values @ displacements) ** 2) / max((values @ values) * np.sum(displacements**2), 1e-30)
        is_familiar = not collective.handicap(c)
        merits[c] = float(explained) * (_FAMILIAR if is_familiar else 1)
    return {c: merits[c] for c in sorted(merits, key=lambda c: -merits[c])}


def swappable_atoms(axes: list[Axis], solute: Molecule, kept: Molecule) -> BoolArray:
    """Marks the kept atoms that change places when a symmetric group flips."""
    branches = [end.branches.ravel() for axis in axes for end in axis.ends if end.branches is not None]
    return np.isin(kept.indices, solute.indices[np.concatenate([np.empty(0, dtype=int), *branches])])


def points_of_named(
    named: dict[str, IntArray], solute: Molecule, composition: Composition, kept: Molecule
) -> dict[str, IntArray]:
    """The user's parts, given as Universe indices, as the points that stand for them."""
    residues, found = residue_numbers(solute), dict[str, IntArray]()
    for name, indices in named.items():
        chosen = np.isin(solute.indices, indices)
        chosen |= np.isin(residues, residues[chosen & composition.in_chain])
        chosen |= np.isin(composition.molecules, composition.molecules[chosen & ~composition.in_chain])
        points = kept.places(solute.indices[chosen & composition.points])
        molecules = np.unique(composition.molecules[chosen & composition.points])
        shared = [other for other, theirs in found.items() if np.isin(points, theirs).any()]
        if len(molecules) != 1 or shared:
            fault = "has none of the analysed residues" if not len(points) else "lies in more than one molecule"
            fault = f"shares residues with {shared[0]!r}" if shared else fault
            raise InputError(f"The part {name!r} {fault}.", Cure("narrow or correct its selection in {}", parts=...))
        found[name] = points
    return found


def public_parts(
    anatomy: Anatomy, solute: Molecule, composition: Composition, kept: Molecule, universe: Any
) -> list[Part]:
    """Each with all the atoms of its residues. A cap, or a sugar that is bonded to a chain, goes with the nearest."""
    points, residues = np.flatnonzero(composition.points), residue_numbers(solute)
    point_of_residue = np.full(residues.max() + 1, -1)
    point_of_residue[residues[points]] = points
    owners = point_of_residue[residues]
    for number in np.unique(composition.molecules[composition.points]):
        own = composition.molecules == number
        loose = np.flatnonzero(own & ((owners < 0) | ~composition.in_chain))
        candidates = composition.points_of(number)
        owners[loose] = candidates[cKDTree(solute.positions[candidates]).query(solute.positions[loose])[1]]

    parts = []
    for region in (region for body in anatomy.bodies for region in body.listed):
        atoms = solute.indices[np.isin(owners, solute.places(kept.indices[region.points]))]
        parts.append(Part(region.kind, region.label, atoms, residue_selection(universe, atoms), region.amplitude))
    return parts
