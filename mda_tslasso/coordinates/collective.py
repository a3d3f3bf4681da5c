"""The collective family: coordinates that are built on the parts, and named after them."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, combinations

import numpy as np
from scipy.spatial import cKDTree

from .._arrays import FloatArray, IntArray
from ..geometry.superposition import far_apart
from ..molecule import graph
from ..molecule.composition import PROTEIN_POINTS, chain_name, point_name, residue_numbers, stretch_label
from ..molecule.molecule import Molecule
from ..parts.reference import without_ends
from ..parts.regions import Binding, Body, Region
from ..parts.secondary import is_helix
from ..thresholds import WORTH_A_PAIR
from .coordinate import BASE_PAIR, BINDING, COLLECTIVE, Coordinate
from .kinds.angle import Angle
from .kinds.base import Kind
from .kinds.contacts import Contacts
from .kinds.distance import Distance
from .kinds.gyration import Gyration
from .kinds.rmsd import Rmsd
from .kinds.torsion import Torsion

#: A native contact joins Cα atoms that are at least 4 residues apart and within 8 Å. It is lost at 1.35 times its
#: length.
_NATIVE_SEPARATION, _NATIVE_CUTOFF, _NATIVE_SLACK = 4, 8.0, 1.35
#: Cα atoms i and i + 4 are 6.2 Å apart in an α helix, and count as helical within this many Å.
_HELIX_CUTOFF = 7.3
_SWITCHING_EXPONENT = 20
_MAX_NATIVE_PAIRS = 150
_MAX_PATCHES, _PATCH_BUDGET = 20, 150
#: The distances between this many of the parts that move most are offered.
_MAX_PARTS_PAIRED = 8
#: Two loops open and close if their tips come within 16 Å in some frames, and are 1.5 times as far apart in others.
_CLOSED_GAP, _OPEN_GAP_RATIO = 16.0, 1.5
#: A duplex of more base pairs than this gets no bend, since it may wind, and one angle does not describe that.
_MAX_PAIRS_FOR_BEND = 60
_MAX_BASE_PAIRS = 200


@dataclass
class CollectiveCoordinates:
    """The coordinates, by the label of the part that they are about."""

    #: Those that a scientist would ask for, by role: "distance", "hinge", "twist", "rmsd", "contacts", and so on.
    named: dict[str, dict[str, Coordinate]] = field(default_factory=lambda: defaultdict(dict))
    #: Further distances, which may follow a part better.
    others: dict[str, list[Coordinate]] = field(default_factory=lambda: defaultdict(list))
    #: The two parts of each distance that is between moving parts.
    between: dict[Coordinate, tuple[str, str]] = field(default_factory=dict)

    #: Those of them that are between the tips of two loops, which touch in some frames and part in others.
    gaps: dict[Coordinate, tuple[str, str]] = field(default_factory=dict)
    #: Those of each partner that say where it is on its host.
    placing: dict[str, list[Coordinate]] = field(default_factory=lambda: defaultdict(list))
    #: The coordinates of whole chains that have a core. Their parts say the same more plainly.
    of_whole_chains: set[Coordinate] = field(default_factory=set)

    def required_margin(self, coordinate: Coordinate) -> float:
        """Return how much more a coordinate must explain than the plainest ones, to be chosen in their place."""
        if coordinate in self.of_whole_chains:
            return WORTH_A_PAIR
        is_plain = coordinate in self._with_roles or coordinate in self.between
        return 0.0 if is_plain and not coordinate.n_fitted else WORTH_A_PAIR / 3

    @cached_property
    def _with_roles(self) -> set[Coordinate]:
        return {c for roles in self.named.values() for c in roles.values()}

    def of(self, label: str) -> list[Coordinate]:
        return [*self.named[label].values(), *self.others[label]]

    @property
    def coordinates(self) -> list[Coordinate]:
        named = [c for roles in self.named.values() for c in roles.values()]
        return list({c.label: c for c in chain(named, *self.others.values())}.values())


class CoordinateMaker:
    """Makes coordinates from places among the kept atoms."""

    def __init__(self, atoms: Molecule) -> None:
        self.atoms = atoms

    def of_centers(self, kind: Kind, label: str, *sites: IntArray, group: str = COLLECTIVE) -> Coordinate:
        places = np.concatenate(sites)
        masses = np.where(self.atoms.masses[places] > 0, self.atoms.masses[places], 1.0)
        sizes = tuple(map(len, sites))
        return kind.make(self._indices(places), label, sites=sizes, masses=tuple(masses.tolist()), group=group)

    def distance(self, label: str, first: IntArray, second: IntArray, group: str = COLLECTIVE) -> Coordinate:
        return self.of_centers(Distance(), f"distance {label}", first, second, group=group)

    def pair(self, label: str, places: IntArray, group: str = COLLECTIVE) -> Coordinate:
        return Distance().make(self._indices(places), label, group=group)

    def rmsd(self, label: str, frame: FloatArray, measured: IntArray, fitted: IntArray | None = None) -> Coordinate:
        places = measured if fitted is None else np.concatenate([fitted, measured])
        # Rounded, so that a PDB file holds it exactly.
        reference = np.round((frame[places] - frame[places].mean(axis=0)).astype(float), 3).ravel().tolist()
        n_fitted = len(places) - len(measured)
        return Rmsd().make(
            self._indices(places), label, reference=tuple(reference), n_fitted=n_fitted, group=COLLECTIVE
        )

    def contacts(self, label: str, pairs: IntArray, cutoffs: FloatArray, group: str = COLLECTIVE) -> Coordinate:
        reference = tuple(np.round(cutoffs.astype(float), 3).tolist())
        return Contacts().make(
            self._indices(pairs.ravel()), label, reference=reference, order=_SWITCHING_EXPONENT, group=group
        )

    def gyration(self, label: str, places: IntArray) -> Coordinate:
        return Gyration().make(self._indices(places), label, group=COLLECTIVE)

    def _indices(self, places: IntArray) -> list[int]:
        return self.atoms.indices[places].tolist()


def collective_coordinates(bodies: list[Body], atoms: Molecule, x: FloatArray) -> CollectiveCoordinates:
    """Build the distances, angles, RMSDs and contacts that follow each part.

    ``x`` has some frames of the kept ``atoms``.
    """
    found, make = CollectiveCoordinates(), CoordinateMaker(atoms)
    moving = [region for body in bodies for region in body.moving]
    n_patches = int(np.clip(_PATCH_BUDGET // max(len(moving) + len(bodies) - 1, 1), 3, _MAX_PATCHES))
    for body in bodies:
        label = body.whole.label
        if body.is_chain:
            found.named[label] |= _of_chain(make, body, x)
            found.of_whole_chains |= set(found.named[label].values() if body.core and body.fold != "duplex" else ())
            found.others[label] += [] if body.core else _between_stretches(make, body.whole)
        if body.binding:
            roles = _of_partner(make, body.whole, body.binding)
            patches = _to_patches(make, body.whole, (body.core or body.whole).points, label, 6)
            found.named[label] |= roles
            found.others[label] += patches
            found.placing[label] += [*roles.values(), *patches]
        for region in body.moving:
            found.named[region.label] |= _of_part(make, region, x)
            found.others[region.label] += _to_patches(make, region, region.points, region.label, n_patches)
            if len(tip := _tip(region)) < len(region.points):
                name = _residues_in(atoms, tip, region)
                found.others[region.label] += _to_patches(make, region, tip, name, n_patches // 2)

    largest = sorted((region for region in moving if region.kind != "tail"), key=lambda region: -region.amplitude)
    for first, second in combinations([region for region in moving if region in largest[:_MAX_PARTS_PAIRED]], 2):
        names = [_residues_in(atoms, _apex(region), region) for region in (first, second)]
        distance = make.distance(" to ".join(names), _apex(first), _apex(second))
        found.between[distance] = first.label, second.label
        if len(distance.atoms) == 2 and _open_and_close(x[:, atoms.places(distance.atoms)]):
            found.gaps[distance] = first.label, second.label
        found.others[first.label].append(distance)
        found.others[second.label].append(distance)
    return found


def _open_and_close(tips: FloatArray) -> bool:
    closed, parted = np.quantile(np.linalg.norm(tips[:, 0] - tips[:, 1], axis=1), [0.025, 0.975])
    return bool(closed < _CLOSED_GAP and parted > _OPEN_GAP_RATIO * closed)


def _of_chain(make: CoordinateMaker, body: Body, x: FloatArray) -> dict[str, Coordinate]:
    points, label = body.whole.points, body.whole.label
    of = "" if label in ("chain", "duplex") else f" of {label}"
    roles = {"gyration": make.gyration(f"{point_name(make.atoms, points)} radius of gyration{of}".strip(), points)}
    if not body.core:
        roles["ends"] = make.pair(f"end-to-end distance{of}", points[[0, -1]])
    if body.typical is not None:
        fold = body.fold if body.fold in ("helix", "hairpin") else "fold" if body.fold else "commonest shape"
        roles["fold"] = make.rmsd(f"RMSD{of} to the {fold}", body.typical, without_ends(points))
        pairs = cKDTree(body.typical[points]).query_pairs(_NATIVE_CUTOFF, output_type="ndarray")
        pairs = points[graph.canonical(pairs[np.diff(pairs).ravel() >= _NATIVE_SEPARATION])]
        pairs = pairs[:: max(1, -(-len(pairs) // _MAX_NATIVE_PAIRS))]
        if len(pairs) >= 3:
            lengths = np.linalg.norm(np.diff(body.typical[pairs], axis=1)[:, 0], axis=1)
            roles["native"] = make.contacts(f"native contacts{of}", pairs, _NATIVE_SLACK * lengths)
    if body.core:
        roles["core"] = make.rmsd(f"RMSD of {body.core.label}", body.core.reference, body.core.points)
    else:
        roles |= _helix_content(make, points, f"helix content{of}", x)
    if body.fold == "duplex" and body.core and len(body.base_pairs) <= _MAX_PAIRS_FOR_BEND:
        roles["bend"] = make.of_centers(Angle(), f"bend angle{of}", *_along_axis(make.atoms, body))
    for pair in body.base_pairs[:_MAX_BASE_PAIRS]:
        name = "–".join(make.atoms.residues[pair])
        roles[f"pair {name}"] = make.pair(f"opening of base pair {name}", pair, BASE_PAIR)
    return roles


def _along_axis(atoms: Molecule, body: Body) -> list[IntArray]:
    """Return the atoms of both strands at one end of a duplex, at its middle and at its other end.

    Each set is a whole turn, so that its centre lies on the axis.
    """
    pairs, points, residues = body.base_pairs, body.whole.points, residue_numbers(atoms)
    size = min(10, len(pairs) // 3)
    starts = (0, (len(pairs) - size) // 2, len(pairs) - size)
    if size < 10:
        return [pairs[start : start + size].ravel() for start in starts]  # the bases lie near the axis
    return [points[np.isin(residues[points], residues[pairs[start : start + size]])] for start in starts]


def _helix_content(make: CoordinateMaker, points: IntArray, label: str, x: FloatArray) -> dict[str, Coordinate]:
    """Return a coordinate for the helix content of these residues, if they are helical now and then."""
    if len(points) < 6 or make.atoms.names[points[0]] not in PROTEIN_POINTS or is_helix(x[:, points]).mean() < 0.05:
        return {}
    pairs = np.column_stack([points[:-4], points[4:]])
    return {"helix": make.contacts(label, pairs, np.full(len(pairs), _HELIX_CUTOFF))}


def _between_stretches(make: CoordinateMaker, region: Region) -> list[Coordinate]:
    runs = np.array_split(region.points, int(np.clip(len(region.points) // 3, 1, 10)))
    names = [stretch_label(make.atoms, run) for run in runs]
    pairs = combinations(range(len(runs)), 2)
    return [make.distance(f"residues {names[a]} to {names[b]}", runs[a], runs[b]) for a, b in pairs]


def _of_partner(make: CoordinateMaker, region: Region, binding: Binding) -> dict[str, Coordinate]:
    has_pocket = len(binding.pairs) > 0
    place = "pocket" if binding.in_pocket else binding.hosts[0]
    roles = {"distance": make.distance(f"{region.label} to {place}", binding.face, binding.pocket, BINDING)}
    if not has_pocket:
        return roles
    roles["contacts"] = make.contacts(f"contacts kept by {region.label}", binding.pairs, binding.cutoffs, BINDING)
    # Atoms that swap labels when a symmetric group flips would show a change where there is none.
    orders = np.arange(len(region.points))[None] if region.symmetries is None else region.symmetries
    posed = region.points[(orders == orders[0]).all(axis=0)]
    if len(posed) > 1 and len(region.anchor) >= 3:
        posed = posed[far_apart(region.reference[posed], 60)]
        roles["rmsd"] = make.rmsd(f"pose RMSD of {region.label}", region.reference, posed, region.anchor)
    return roles


def _of_part(make: CoordinateMaker, region: Region, x: FloatArray) -> dict[str, Coordinate]:
    points, label, frame, carrier = region.points, region.label, region.reference, region.carrier
    roles = {
        "distance": make.distance(f"{label} to {region.anchor_label}", points, carrier),
        "rmsd": make.rmsd(f"RMSD of {label}", frame, points, region.anchor),
    }
    if region.kind != "domain":
        return roles | _helix_content(make, points, f"helix content of {label}", x)
    hinge = np.sort(points[np.argsort(region.mobility)[:4]])
    axis = frame[points].mean(axis=0) - frame[carrier].mean(axis=0)
    own_side, other_side = (_off_axis(frame, some, axis) for some in (points, carrier))
    roles["hinge"] = make.of_centers(Angle(), f"hinge angle of {label}", points, hinge, carrier)
    roles["twist"] = make.of_centers(Torsion(), f"twist of {label}", own_side, points, carrier, other_side)
    return roles


def _off_axis(frame: FloatArray, points: IntArray, axis: FloatArray) -> IntArray:
    """Return the quarter of the points that lies furthest to one side of an axis through their centre."""
    across = np.cross(frame[points] - frame[points].mean(axis=0), axis)
    side = across @ across[np.argmax(np.linalg.norm(across, axis=1))]
    return np.sort(points[np.argsort(-side)[: max(1, len(points) // 4)]])


def _tip(region: Region) -> IntArray:
    """Return the three most mobile residues of a long loop or tail; and all the points of any other part."""
    if region.kind == "domain" or len(region.points) < 8:
        return region.points
    start = int(np.argmax(np.convolve(region.mobility, np.ones(3), "valid")))
    return region.points[start : start + 3]


def _apex(region: Region) -> IntArray:
    """Return the points that a gap is measured from: a loop's most mobile residue, or all of a domain."""
    if region.kind == "domain":
        return region.points
    return region.points[[np.argmax(np.convolve(region.mobility, np.ones(min(3, len(region.points))), "same"))]]


def _residues_in(atoms: Molecule, points: IntArray, region: Region) -> str:
    """Name some points of a part, as in ``residues 49–51 in loop 45–55``. A domain is always taken whole."""
    if region.kind == "domain":
        return region.label
    noun = "residue" if len(points) == 1 else "residues"
    name = f"{noun} {stretch_label(atoms, points)}"
    return name if region.structure == "residues" else f"{name} in {region.label}"


def patch_name(atoms: Molecule, patch: IntArray) -> str:
    """Name two neighbouring points by their residues, as in ``MET52+ILE53``, or by their atoms if they share one."""
    if len(set(atoms.residues[patch])) > 1:
        first, second = atoms.residues[patch].tolist()
        return f"{first}+{second.removeprefix(f'{chain_name(first)}:')}"
    return "+".join(f"{atoms.names[point]}[{atoms.indices[point]}]" for point in patch)


def _to_patches(make: CoordinateMaker, region: Region, points: IntArray, name: str, number: int) -> list[Coordinate]:
    """Return distances to ``number`` places spread over the anchor, which together see a motion in any direction."""
    if len(region.anchor) < 4:
        return []
    frame, atoms, distances = region.reference, make.atoms, []
    for center in region.anchor[far_apart(frame[region.anchor], number)]:
        gaps = np.linalg.norm(frame[region.anchor] - frame[center], axis=1)
        patch = region.anchor[np.argsort(gaps)[:2]]
        label = f"{name} to {patch_name(atoms, patch)} in {region.anchor_label}"
        distances.append(make.distance(label, points, np.sort(patch)))
    return distances
