"""Finding the parts of a chain or a complex, and the coordinates that are built on them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from .._arrays import FloatArray, IntArray
from ..coordinates.collective import Collective, collective_coordinates
from ..coordinates.coordinate import BASE_PAIR, Coordinate
from ..coordinates.dictionary import Dictionary
from ..coordinates.images import binding_distances, follow_box
from ..coordinates.kinds import kind_of
from ..coordinates.paths import path_coordinate
from ..errors import Cure, InputError
from ..kinetics.correlation import deviations, predicted_shares
from ..manifold.sampling import even_places
from ..molecule.composition import Composition, residue_numbers
from ..molecule.molecule import Molecule
from ..molecule.topology.attributes import residue_selection
from ..parts.bodies import Body, Region
from ..records.facts import Term
from ..records.findings import Part
from ..trajectory.boxes import Frames
from .account import Account, by_itself, draw_up
from .bodies import Assembly, find_bodies
from .images import gather

#: So many of the coordinates that follow a part are measured in every frame.
_N_FOLLOWING = 3
#: A coordinate with a familiar name follows a part best unless another explains this many times as much of its motion.
_FAMILIAR = 1.15
#: A part with a smaller share of the motion is never biased, so it needs no path coordinate.
_WORTH_A_PATH = 0.03


@dataclass(frozen=True, eq=False)
class Anatomy:
    """Points are places among the kept atoms."""

    composition: Composition
    bodies: list[Body]
    collective: Collective
    account: Account
    following: dict[str, Term]  #: by label: each part against its core, and each partner against its host
    shaping: dict[str, Term]  #: the shape of each chain that has no core

    @property
    def terms(self) -> list[Term]:
        return [*self.following.values(), *self.shaping.values()]

    @property
    def tracked(self) -> list[Coordinate]:
        """The collective coordinates that are measured in every frame, and may be motions."""
        named = [c for roles in self.collective.named.values() for c in roles.values()]
        best = [c for term in self.following.values() for c in list(term.merits)[:_N_FOLLOWING]]
        return list(dict.fromkeys([*best, *self.collective.gaps, *named]))

    @property
    def binding_distances(self) -> list[Coordinate]:
        return binding_distances(self.collective.coordinates)


def find_anatomy(assembly: Assembly, frames: Frames, usable: IntArray) -> Anatomy:
    """Find the bodies, parts and collective coordinates, from a sample of the rows ``usable``, which are in order of
    time.

    Partners are moved to their nearest periodic images.
    """
    atoms, sample = assembly.atoms, frames.at(usable[even_places(len(usable))])
    gather(sample, assembly.composition)
    bodies = find_bodies(assembly, sample.positions)
    collective = collective_coordinates(bodies, atoms, sample.positions)
    for some in (frames, sample):
        follow_box(some, atoms, assembly.composition, binding_distances(collective.coordinates))
    x, account = sample.positions, draw_up(bodies, sample.positions)
    candidates = [c for c in collective.coordinates if not kind_of(c).saturates and c.group != BASE_PAIR]
    series = dict(zip(candidates, Dictionary(candidates, atoms.indices).table(x), strict=True))
    following, shaping = {}, {}
    for body in bodies:
        whole, label, shape = body.whole, body.whole.label, by_itself(body.whole)
        large = [region for region in body.moving if account.against[region.label] > _WORTH_A_PATH]
        of_chain = [path_coordinate(atoms, shape, x)] if body.is_chain and (large or not body.core) else []
        for region in body.moving:
            merits = _merits(region, collective.of(region.label), collective, series, x)
            paths = [path_coordinate(atoms, region, x), *of_chain] if region in large else of_chain
            following[region.label] = Term(region, account.against[region.label], merits, whole.points, paths)
        if body.binding:
            merits = _merits(whole, collective.placing[label], collective, series, x)
            both = np.union1d(whole.points, body.binding.host)
            following[label] = Term(whole, account.against[label], merits, both, [])
        if body.is_chain and not body.core:
            offered = [c for c in collective.of(label) if c not in collective.placing[label]]
            merits = _merits(shape, offered, collective, series, x)
            shaping[label] = Term(shape, account.within[label], merits, whole.points, of_chain)
    return Anatomy(assembly.composition, bodies, collective, account, following, shaping)


def _merits(
    region: Region,
    candidates: list[Coordinate],
    collective: Collective,
    series: dict[Coordinate, FloatArray],
    x: FloatArray,
) -> dict[Coordinate, float]:
    """The share of a part's displacements that each of its coordinates accounts for, by a straight line."""
    candidates = [c for c in candidates if c in series]
    values = np.array([deviations(series[c], c.period or 0) for c in candidates], np.float32)
    explained = predicted_shares(values, region.placed(x))
    merits = {
        c: float(r2) * (1 if collective.handicap(c) else _FAMILIAR) for c, r2 in zip(candidates, explained, strict=True)
    }
    return {c: merits[c] for c in sorted(merits, key=lambda c: -merits[c])}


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
