"""Finding the parts of a chain or a complex, and the coordinates that are built on them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from .._arrays import FloatArray, IntArray
from ..coordinates.collective import CollectiveCoordinates, collective_coordinates
from ..coordinates.coordinate import BASE_PAIR, Coordinate
from ..coordinates.dictionary import Dictionary
from ..coordinates.images import binding_distances, move_partners_to_nearest_image
from ..coordinates.kinds import kind_of
from ..coordinates.paths import path_coordinate
from ..errors import Cure, InputError
from ..kinetics.correlation import deviations, predicted_shares
from ..manifold.sampling import even_places
from ..molecule.composition import Composition, residue_numbers
from ..molecule.molecule import Molecule
from ..molecule.topology.attributes import residue_selection
from ..parts.motion_shares import MotionShares, by_itself, share_out_motion
from ..parts.partner_images import gather_partners_in_box
from ..parts.regions import Body, Region
from ..parts.splitting import KeptAtoms, find_bodies
from ..records.facts import MovingPart
from ..records.findings import Part
from ..trajectory.boxes import Frames

#: So many of the coordinates that follow a part are measured in every frame.
_N_TRACKED_PER_PART = 3
#: A coordinate with a familiar name follows a part best unless another explains this many times as much of its motion.
_FAMILIAR_NAME_BONUS = 1.15
#: A part with a smaller share of the motion is never biased, so it needs no path coordinate.
_LEAST_SHARE_FOR_PATH = 0.03


@dataclass(frozen=True, eq=False)
class Anatomy:
    """Points are places among the kept atoms."""

    composition: Composition
    bodies: list[Body]
    collective: CollectiveCoordinates
    shares: MotionShares
    moving_parts: dict[str, MovingPart]  #: by label: each part against its core, and each partner against its host
    coreless_chains: dict[str, MovingPart]  #: the shape of each chain that has no core

    @property
    def movers(self) -> list[MovingPart]:
        return [*self.moving_parts.values(), *self.coreless_chains.values()]

    @property
    def tracked(self) -> list[Coordinate]:
        """The collective coordinates that are measured in every frame, and may be motions."""
        named = [c for roles in self.collective.named.values() for c in roles.values()]
        best = [c for mover in self.moving_parts.values() for c in list(mover.scores)[:_N_TRACKED_PER_PART]]
        return list(dict.fromkeys([*best, *self.collective.gaps, *named]))

    @property
    def binding_distances(self) -> list[Coordinate]:
        return binding_distances(self.collective.coordinates)


def find_anatomy(assembly: KeptAtoms, frames: Frames, usable: IntArray) -> Anatomy:
    """Find the molecules, their parts and the collective coordinates, from a sample of the ordered rows ``usable``.

    Partners are moved to their nearest periodic images.
    """
    atoms, sample = assembly.atoms, frames.at(usable[even_places(len(usable))])
    gather_partners_in_box(sample, assembly.composition)
    bodies = find_bodies(assembly, sample.positions)
    collective = collective_coordinates(bodies, atoms, sample.positions)
    for some in (frames, sample):
        move_partners_to_nearest_image(some, atoms, assembly.composition, binding_distances(collective.coordinates))
    x, shares = sample.positions, share_out_motion(bodies, sample.positions)
    candidates = [c for c in collective.coordinates if not kind_of(c).saturates and c.group != BASE_PAIR]
    series = dict(zip(candidates, Dictionary(candidates, atoms.indices).table(x), strict=True))
    moving_parts, coreless_chains = {}, {}
    for body in bodies:
        whole, label, shape = body.whole, body.whole.label, by_itself(body.whole)
        large = [region for region in body.moving if shares.relative[region.label] > _LEAST_SHARE_FOR_PATH]
        of_chain = [path_coordinate(atoms, shape, x)] if body.is_chain and (large or not body.core) else []
        for region in body.moving:
            scores = _scores(region, collective.of(region.label), collective, series, x)
            paths = [path_coordinate(atoms, region, x), *of_chain] if region in large else of_chain
            moving_parts[region.label] = MovingPart(region, shares.relative[region.label], scores, whole.points, paths)
        if body.binding:
            scores = _scores(whole, collective.placing[label], collective, series, x)
            both = np.union1d(whole.points, body.binding.host)
            moving_parts[label] = MovingPart(whole, shares.relative[label], scores, both, [])
        if body.is_chain and not body.core:
            offered = [c for c in collective.of(label) if c not in collective.placing[label]]
            scores = _scores(shape, offered, collective, series, x)
            coreless_chains[label] = MovingPart(shape, shares.internal[label], scores, whole.points, of_chain)
    return Anatomy(assembly.composition, bodies, collective, shares, moving_parts, coreless_chains)


def _scores(
    region: Region,
    candidates: list[Coordinate],
    collective: CollectiveCoordinates,
    series: dict[Coordinate, FloatArray],
    x: FloatArray,
) -> dict[Coordinate, float]:
    """Return, for each coordinate of a part, the R² of a linear fit of the part's displacements on it."""
    candidates = [c for c in candidates if c in series]
    values = np.array([deviations(series[c], c.period or 0) for c in candidates], np.float32)
    explained = predicted_shares(values, region.placed(x))
    scores = {
        c: float(r2) * (1 if collective.required_margin(c) else _FAMILIAR_NAME_BONUS)
        for c, r2 in zip(candidates, explained, strict=True)
    }
    return {c: scores[c] for c in sorted(scores, key=lambda c: -scores[c])}


def points_of_named(
    named: dict[str, IntArray], solute: Molecule, composition: Composition, kept: Molecule
) -> dict[str, IntArray]:
    """Convert the user's parts from Universe indices to the points that stand for their residues."""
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
    """Return the parts as users get them, each with all the atoms of its residues.

    A cap, or a sugar that is bonded to a chain, goes with the nearest part.
    """
    points, residues = np.flatnonzero(composition.points), residue_numbers(solute)
    point_of_residue = np.full(residues.max() + 1, -1)
    point_of_residue[residues[points]] = points
    owners = point_of_residue[residues]
    for number in np.unique(composition.molecules[composition.points]):
        in_molecule = composition.molecules == number
        loose = np.flatnonzero(in_molecule & ((owners < 0) | ~composition.in_chain))
        candidates = composition.points_of(number)
        owners[loose] = candidates[cKDTree(solute.positions[candidates]).query(solute.positions[loose])[1]]

    parts = []
    for region in (region for body in anatomy.bodies for region in body.listed):
        atoms = solute.indices[np.isin(owners, solute.places(kept.indices[region.points]))]
        parts.append(Part(region.kind, region.label, atoms, residue_selection(universe, atoms), region.amplitude))
    return parts
