"""The ways to describe a molecule's shape that are tried in turn: which atoms, which features, which candidates."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from .._arrays import BoolArray, FloatArray, IntArray
from ..anatomy.anatomy import Anatomy
from ..anatomy.interaction_search import atoms_of
from ..anatomy.solute_model import SoluteModel
from ..coordinates.coordinate import REACTIVE, Coordinate
from ..coordinates.dictionary import Dictionary
from ..coordinates.folding import fold
from ..coordinates.pairs import informative_pairs
from ..findings.biasing import leading_coordinates
from ..manifold.sampling import spread_rows
from ..molecule.molecule import Molecule
from ..molecule.symmetry import SymmetricGroup, symmetric_groups
from ..molecule.topology.elements import UNKNOWN
from ..records.scheme import AsReaction, ByTrace
from ..thresholds import MAX_COORDINATES, WORTH_A_PAIR
from .inputs import Settings
from .system import Candidates

#: The most beads that describe a shape. The cost of the gradients in shape space grows with the cube of their number.
_MAX_BEADS = 80
_MAX_INTERACTIONS = 30


@dataclass(frozen=True, eq=False)
class ShapeDescription:
    """Some of the kept atoms, the features that are taken of them, and the functions that are offered."""

    name: str
    atoms: BoolArray
    features: str
    dictionary: Dictionary
    groups: IntArray  #: functions that share a number count as one choice
    preferred: frozenset[Coordinate] = frozenset()  #: each stands for its group
    symmetric: list[SymmetricGroup] = field(default_factory=list)
    signed: bool = False
    as_asked: bool = False
    sees_side_chains: bool = True
    #: Samples of frames are this many times smaller than usual. A few smooth coordinates need less than a dozen
    #: torsions.
    sample_divisor: int = 1
    beads: IntArray | None = None  #: each atom's group, if the features are of the groups' centres; see bead_centers
    required_margins: dict[Coordinate, float] = field(
        default_factory=dict
    )  #: what some functions must add beyond the usual
    first_choices: list[Coordinate] = field(default_factory=list)  #: those that may come first, the best of them first

    def positions(self, kept: FloatArray) -> FloatArray:
        """Return the positions of its atoms, with symmetric groups relabelled to their usual places."""
        if self.atoms.all() and not self.symmetric:
            return kept
        positions = kept[:, np.flatnonzero(self.atoms)]
        fold(positions, self.symmetric)
        return positions

    @cached_property
    def leaders(self) -> dict[int, int]:
        """The conventional or preferred function of each group that has one."""
        coordinates = self.dictionary.coordinates
        known = [j for j, c in enumerate(coordinates) if c.name or c in self.preferred]
        return {self.groups[j]: j for j in sorted(known, key=lambda j: (bool(coordinates[j].name), -j))}

    @cached_property
    def margins(self) -> FloatArray:
        """How much harder each function is to read than the plainest.

        It is below zero for those that the search starts with.
        """
        margins = np.array([self.required_margins.get(c, 0.0) for c in self.dictionary.coordinates])
        places = {coordinate: j for j, coordinate in enumerate(self.dictionary.coordinates)}
        first_choices = [places[c] for c in self.first_choices if c in places]
        margins[first_choices] -= WORTH_A_PAIR / 2
        margins[first_choices[:1]] = -WORTH_A_PAIR
        return margins

    def as_reported(self, functions: Iterable[int]) -> tuple[int, ...]:
        """Replace each function by the torsion of its group that chemists know, such as φ."""
        return tuple(sorted(self.leaders.get(self.groups[j], j) for j in functions))


def as_asked(model: SoluteModel, candidates: Candidates, settings: Settings, sample: FloatArray) -> ShapeDescription:
    """Describe the shape by all the kept atoms, with the dictionary and the features that were asked for.

    ``sample`` has some frames.
    """
    if candidates.anatomy and candidates.scheme.leads_with_parts:
        return _by_parts(model, candidates, candidates.anatomy, sample)
    atoms, dictionary = np.ones(len(candidates.kept_atoms), dtype=bool), candidates.dictionary
    name = f"the {candidates.features} among all {len(atoms)} {_particles(model, candidates, atoms)}"
    preferred = (
        [] if settings.lasso_alone else [*candidates.degrees_of_freedom, *_ring_torsions(model.solute, dictionary)]
    )
    if isinstance(candidates.scheme, ByTrace):
        name = _trace_name(candidates.kept_atoms, atoms, atoms & (model.composition is not None))
    return ShapeDescription(
        name,
        atoms,
        candidates.features,
        dictionary,
        dictionary.groups(settings.distinct_bonds),
        preferred=frozenset(preferred),
        as_asked=True,
        sees_side_chains=not isinstance(candidates.scheme, ByTrace),
        first_choices=[] if settings.lasso_alone else _reacting(dictionary),
    )


def descriptions_to_try(
    model: SoluteModel,
    candidates: Candidates,
    plain: ShapeDescription,
    settings: Settings,
    sample: FloatArray,
    n_turning: int,
) -> Iterator[ShapeDescription]:
    """Yield the ways to describe the shape, the simplest first.

    ``plain`` is the one as asked, and ``n_turning`` counts the degrees of freedom that really move.
    """
    molecule = candidates.kept_atoms
    signed = settings.features == "auto" and candidates.features == "angles" and len(molecule) >= 4
    if not candidates.scheme.offers_torsions:
        yield plain
        if signed:
            yield replace(plain, name=f"{plain.name}, with mirror images told apart", signed=True)
        return
    # A bandwidth is in the units of the features of these very atoms.
    same_atoms = not isinstance(settings.bandwidth, str) or settings.radius is not None
    reacting = [atom for c in candidates.degrees_of_freedom if c.group == REACTIVE for atom in c.atoms]
    heavy = molecule.heavy | np.isin(molecule.indices, reacting)
    heavy_differs = heavy.sum() >= 4 and not heavy.all() and not same_atoms
    if not heavy_differs or n_turning <= MAX_COORDINATES:
        yield _by_degrees_of_freedom(model, candidates, np.ones(len(molecule), dtype=bool), signed)
    if heavy_differs:
        yield _by_degrees_of_freedom(model, candidates, heavy, signed)
    if candidates.anatomy and not same_atoms and settings.features != "angles":
        yield _by_parts(model, candidates, candidates.anatomy, sample)


def _ring_torsions(solute: Molecule, dictionary: Dictionary) -> list[Coordinate]:
    """Return the torsions of the dictionary that run along a ring, and so need no hydrogen."""
    return [
        c
        for c in dictionary.coordinates
        if c.bond and solute.ring_bonds.issuperset(map(frozenset, pairwise(solute.places(c.atoms).tolist())))
    ]


def _by_degrees_of_freedom(
    model: SoluteModel, candidates: Candidates, atoms: BoolArray, signed: bool
) -> ShapeDescription:
    indices = candidates.kept_atoms.indices[atoms]
    among = set(indices.tolist())
    coordinates = [
        c
        for c in candidates.degrees_of_freedom
        if among.issuperset(c.atoms) and (c.group != REACTIVE or candidates.features != "angles")
    ]
    # θ says which chair a ring is in, and the phase which boat.
    rings = [c for c in coordinates if c.kind == "puckering angle"]
    coordinates += [model.namer.coordinate("puckering phase", c.atoms, 2) for c in rings]
    dictionary = Dictionary(list(dict.fromkeys(coordinates)), indices)

    symmetric = []
    if model.atomistic and not isinstance(candidates.scheme, AsReaction):
        symmetric = symmetric_groups(model.axes, np.isin(model.solute.indices, indices))
    name = f"the {candidates.features} among {len(indices)} {_particles(model, candidates, atoms)}"
    extras = {"symmetric groups folded": symmetric, "mirror images told apart": signed}
    if any(extras.values()):
        name += ", with " + " and ".join(extra for extra, used in extras.items() if used)
    options: dict[str, Any] = {"symmetric": symmetric, "signed": signed, "first_choices": _reacting(dictionary)}
    return ShapeDescription(name, atoms, candidates.features, dictionary, dictionary.groups(True), **options)


def _reacting(dictionary: Dictionary) -> list[Coordinate]:
    """Return the coordinates of a reaction, which are chosen first. Along its path, a rotor would predict as well."""
    return [c for c in dictionary.coordinates if c.group == REACTIVE]


def _particles(model: SoluteModel, candidates: Candidates, atoms: BoolArray) -> str:
    if not model.atomistic:
        return "beads"
    return "heavy atoms" if candidates.kept_atoms.heavy[atoms].all() and not model.solute.heavy.all() else "atoms"


def _by_parts(model: SoluteModel, candidates: Candidates, anatomy: Anatomy, sample: FloatArray) -> ShapeDescription:
    """Describe the shape by the distances between residues, and offer the collective coordinates."""
    kept, is_point = candidates.kept_atoms, anatomy.composition.points
    is_own = candidates.scheme.leads_with_parts
    dictionary = candidates.dictionary if is_own else Dictionary(anatomy.collective.coordinates, kept.indices)
    known = {frozenset(c.atoms) for c in dictionary.coordinates if len(c.atoms) == 2}
    pairs = kept.indices[informative_pairs(sample[spread_rows(len(sample), 200)], np.flatnonzero(is_point))].tolist()
    distances = [model.namer.coordinate("distance", pair) for pair in pairs if frozenset(pair) not in known]
    links = _changing_interactions(model, kept, sample) if is_own else []
    dictionary = dictionary.extended([*links, *distances])

    is_in_shape = is_point | np.isin(kept.indices, model.solute.indices[model.base_pairs])
    interacting = np.isin(kept.indices, atoms_of(model.interactions))
    interacting &= anatomy.composition.in_chain & ~is_in_shape
    used = np.isin(kept.indices, list({atom for c in dictionary.coordinates for atom in c.atoms}))
    atoms = (is_own & ~interacting) | used | is_in_shape
    dictionary = dictionary.on(kept.indices[atoms])
    beads = _beads(anatomy, sample[0], atoms)
    if beads is not None:
        beads = np.where(interacting[atoms], ~beads, beads)
    name = _trace_name(kept, is_point, anatomy.composition.in_chain)
    if beads is not None and beads.max() + 1 < is_point.sum():
        name += f", gathered into {beads.max() + 1} centres"
    required_margins = {c: anatomy.collective.required_margin(c) for c in anatomy.collective.coordinates}
    # An interaction says why two residues are near each other, and a pair of Cα atoms does not.
    required_margins |= dict.fromkeys(distances, WORTH_A_PAIR) | dict.fromkeys(links, WORTH_A_PAIR / 2)
    groups = dictionary.groups(True)
    return ShapeDescription(
        name,
        atoms,
        "distances",
        dictionary,
        groups,
        as_asked=is_own,
        sees_side_chains=False,
        sample_divisor=3 if is_own else 1,
        beads=beads,
        required_margins=required_margins,
        first_choices=leading_coordinates(anatomy, kept.indices, sample) if is_own else [],
    )


def _changing_interactions(model: SoluteModel, kept: Molecule, sample: FloatArray) -> list[Coordinate]:
    """Return the interactions whose lengths vary most. One that always holds describes no motion."""
    links = [tracked.coordinate for tracked in model.interactions_among(kept.indices) if tracked.is_notable]
    spreads = Dictionary(links, kept.indices).table(sample[spread_rows(len(sample), 100)]).std(axis=1)
    return [links[j] for j in np.sort(np.argsort(-spreads, kind="stable")[:_MAX_INTERACTIONS])]


def _beads(anatomy: Anatomy, frame: FloatArray, atoms: BoolArray) -> IntArray | None:
    """Group neighbouring points into beads, few enough for the pull-back, and none across two molecules."""
    composition = anatomy.composition
    n_points = int(composition.points.sum())
    if n_points <= _MAX_BEADS and n_points == atoms.sum():
        return None
    beads, n_beads = np.zeros(len(atoms), dtype=int), 0
    for number in range(composition.n_molecules):
        points = composition.points_of(number)
        size = min(len(points), -(-len(points) * _MAX_BEADS // n_points))
        beads[points] = n_beads + np.arange(len(points)) * size // len(points)
        n_beads += size
    points = np.flatnonzero(composition.points)
    return beads[points[cKDTree(frame[points]).query(frame[atoms])[1]]]


def _trace_name(kept: Molecule, points: BoolArray, in_chain: BoolArray) -> str:
    n_chain, n_other = int(np.sum(points & in_chain)), int(np.sum(points & ~in_chain))
    kinds = [f"{n_chain} {'/'.join(np.unique(kept.names[points & in_chain]))} atoms"] if n_chain else []
    others = "beads" if (kept.elements[points] == UNKNOWN).all() else "other atoms" if n_chain else "heavy atoms"
    return "the distances between " + " and ".join(kinds + ([f"{n_other} {others}"] if n_other else []))
