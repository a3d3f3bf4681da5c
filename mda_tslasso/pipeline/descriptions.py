"""The ways to describe a molecule's shape that are tried in turn: which atoms, which features, which candidates."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations, pairwise

import numpy as np

from .._arrays import BoolArray, FloatArray, IntArray
from ..coordinates.coordinate import REACTIVE, Coordinate
from ..coordinates.dictionary import Dictionary
from ..coordinates.folding import fold
from ..molecule.symmetry import SymmetricGroup, symmetric_groups
from ..thresholds import FLOPPY, MAX_COORDINATES, MIN_EXPLAINED, WELL_EXPLAINED
from .inputs import Inputs
from .system import MIN_TRACE_ATOMS, System

_MIN_CHAIN_TO_TRIM = 12


@dataclass(frozen=True, eq=False)
class Description:
    """Some of the atoms that are held, the features that are taken of them, and the functions that are offered."""

    name: str
    atoms: BoolArray
    features: str
    dictionary: Dictionary
    groups: IntArray  #: functions that share a number count as one choice
    preferred: frozenset[Coordinate] = frozenset()  #: each stands for its group
    symmetric: list[SymmetricGroup] = field(default_factory=list)
    signed: bool = False
    as_asked: bool = False
    enough: float = WELL_EXPLAINED  #: if it explains this much, no later description is tried

    def positions(self, held: FloatArray) -> FloatArray:
        """Of its atoms, with symmetry folded away."""
        if self.atoms.all() and not self.symmetric:
            return held
        positions = held[:, np.flatnonzero(self.atoms)]
        fold(positions, self.symmetric)
        return positions

    @cached_property
    def leaders(self) -> dict[int, int]:
        """For each group that has one, its conventional or preferred function."""
        coordinates = self.dictionary.coordinates
        known = [j for j, c in enumerate(coordinates) if c.name or c in self.preferred]
        return {self.groups[j]: j for j in sorted(known, key=lambda j: (bool(coordinates[j].name), -j))}

    def as_reported(self, functions: Iterable[int]) -> tuple[int, ...]:
        """With the torsion that chemists know, such as φ, in place of any other of its group."""
        return tuple(sorted(self.leaders.get(self.groups[j], j) for j in functions))


def as_asked(system: System, inputs: Inputs) -> Description:
    """All the atoms that are held, and the dictionary and features as they were asked for."""
    molecule, settings = system.molecule, inputs.settings
    atoms = np.ones(len(molecule), dtype=bool)
    if system.by_distances:
        name = _trace_name(system, atoms)
    else:
        name = f"the {system.features} among all {len(molecule)} {_particles(system, atoms)}"
    return Description(
        name,
        atoms,
        system.features,
        system.dictionary,
        system.dictionary.groups(settings.distinct_bonds),
        preferred=frozenset(() if settings.lasso_alone else [*system.local, *_ring_torsions(system)]),
        as_asked=True,
    )


def alternatives(system: System, inputs: Inputs, positions: FloatArray, n_turning: int) -> Iterator[Description]:
    """What a user would try next, simplest first. ``n_turning`` counts the local coordinates that really move."""
    settings, molecule = inputs.settings, system.molecule
    signed = settings.features == "auto" and system.features == "angles" and len(molecule) >= 4
    if system.own_dictionary:
        plain = as_asked(system, inputs)
        if signed:
            yield replace(plain, name=f"{plain.name}, with mirror images told apart", signed=True)
        return
    # A bandwidth is in the units of the features of these very atoms.
    same_atoms = not isinstance(settings.bandwidth, str) or settings.radius is not None
    reacting = [atom for c in system.local if c.group == REACTIVE for atom in c.atoms]
    heavy = molecule.heavy | np.isin(molecule.indices, reacting)
    heavy_differs = heavy.sum() >= 4 and not heavy.all() and not same_atoms
    if not system.by_distances:
        if not heavy_differs or n_turning <= MAX_COORDINATES:
            yield _by_local_coordinates(system, np.ones(len(molecule), dtype=bool), signed)
        if heavy_differs:
            yield _by_local_coordinates(system, heavy, signed)
    if same_atoms or settings.features == "angles" or system.trace.sum() <= MIN_TRACE_ATOMS or system.reacts:
        return
    core = system.trace if inputs.selection.explicit else _without_floppy_ends(system, positions)
    if core.sum() < system.trace.sum():
        yield replace(_by_distances(system, core), enough=MIN_EXPLAINED)
    if not system.by_distances:
        yield _by_distances(system, system.trace)


def trace_distances(system: System, atoms: BoolArray) -> list[Coordinate]:
    """The distances among these atoms."""
    indices = system.molecule.indices[atoms].tolist()
    if not system.by_distances:
        return [system.namer.coordinate("distance", pair) for pair in combinations(indices, 2)]
    among = set(indices)
    return [c for c in system.dictionary.coordinates if among.issuperset(c.atoms)]


def _ring_torsions(system: System) -> list[Coordinate]:
    """Those of the dictionary that run along a ring, and so need no hydrogen."""
    solute = system.solute
    return [
        c
        for c in system.dictionary.coordinates
        if c.bond and solute.ring_bonds.issuperset(map(frozenset, pairwise(solute.places(c.atoms).tolist())))
    ]


def _by_local_coordinates(system: System, atoms: BoolArray, signed: bool) -> Description:
    indices = system.molecule.indices[atoms]
    among = set(indices.tolist())
    coordinates = [
        c for c in system.local if among.issuperset(c.atoms) and (c.group != REACTIVE or system.features != "angles")
    ]
    # θ says which chair a ring is in, and the phase which boat.
    rings = [c for c in coordinates if c.kind == "puckering angle"]
    coordinates += [system.namer.coordinate("puckering phase", c.atoms, 2) for c in rings]
    dictionary = Dictionary(list(dict.fromkeys(coordinates)), indices)

    symmetric = []
    if system.atomistic and not system.reacts:
        symmetric = symmetric_groups(system.axes, np.isin(system.solute.indices, indices))
    name = f"the {system.features} among {len(indices)} {_particles(system, atoms)}"
    extras = {"symmetric groups folded": symmetric, "mirror images told apart": signed}
    if any(extras.values()):
        name += ", with " + " and ".join(extra for extra, used in extras.items() if used)
    return Description(
        name, atoms, system.features, dictionary, dictionary.groups(True), symmetric=symmetric, signed=signed
    )


def _by_distances(system: System, atoms: BoolArray) -> Description:
    dictionary = Dictionary(trace_distances(system, atoms), system.molecule.indices[atoms])
    name = _trace_name(system, atoms)
    if floppy := system.molecule.residues[system.trace & ~atoms].tolist():
        listed = ", ".join(floppy) if len(floppy) <= 6 else f"{len(floppy)} residues"
        name += f", without the floppy ends ({listed})"
    return Description(name, atoms, "distances", dictionary, np.arange(len(dictionary)))


def _particles(system: System, atoms: BoolArray) -> str:
    if not system.atomistic:
        return "beads"
    return "heavy atoms" if system.molecule.heavy[atoms].all() and not system.solute.heavy.all() else "atoms"


def _trace_name(system: System, atoms: BoolArray) -> str:
    if not system.trace.any():
        return f"the distances between {atoms.sum()} beads"
    return f"the distances between {atoms.sum()} {'/'.join(np.unique(system.molecule.names[atoms]))} atoms"


def _without_floppy_ends(system: System, positions: FloatArray) -> BoolArray:
    """The trace, less the residues at each chain's ends whose distances to the others vary far more than is usual."""
    trace = np.flatnonzero(system.trace)
    if len(trace) < _MIN_CHAIN_TO_TRIM:
        return system.trace
    x = positions[:: max(1, len(positions) // 200)][:, trace]
    mobility = np.array([np.linalg.norm(x - x[:, [atom]], axis=2).var(axis=0).mean() for atom in range(len(trace))])
    floppy = mobility > FLOPPY * np.median(mobility)

    steps = np.diff(system.molecule.resids[trace])
    segids = system.molecule.segids[trace]
    breaks = (steps <= 0) | (steps > 2 * np.median(steps)) | (segids[1:] != segids[:-1])
    core = system.trace.copy()
    for chain in np.split(np.arange(len(trace)), np.flatnonzero(breaks) + 1):
        for inwards in (chain, chain[::-1]):
            # A long stretch that moves is a domain, and may be the very motion that is sought.
            length = int(np.argmin(floppy[inwards]))
            core[trace[inwards[: length if length <= len(chain) / 4 else 0]]] = False
    return core
