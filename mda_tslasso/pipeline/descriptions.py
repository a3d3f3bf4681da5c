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
from ..molecule.molecule import Molecule
from ..molecule.symmetry import SymmetricGroup, symmetric_groups
from ..records.scheme import AsReaction, ByOwnDictionary, ByTrace
from ..thresholds import FLOPPY, MAX_COORDINATES, MIN_EXPLAINED, WELL_EXPLAINED
from .inputs import Inputs, Settings
from .system import MIN_TRACE_ATOMS, Candidates, Subject

_MIN_CHAIN_TO_TRIM = 12


@dataclass(frozen=True, eq=False)
class Description:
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
    enough: float = WELL_EXPLAINED  #: if it explains this much, no later description is tried

    def positions(self, kept: FloatArray) -> FloatArray:
        """Of its atoms, with symmetry folded away."""
        if self.atoms.all() and not self.symmetric:
            return kept
        positions = kept[:, np.flatnonzero(self.atoms)]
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


def as_asked(subject: Subject, candidates: Candidates, settings: Settings) -> Description:
    """All the kept atoms, and the dictionary and features as they were asked for."""
    atoms, dictionary = np.ones(len(candidates.kept_atoms), dtype=bool), candidates.dictionary
    name = f"the {candidates.features} among all {len(atoms)} {_particles(subject, candidates, atoms)}"
    preferred = (
        [] if settings.lasso_alone else [*candidates.degrees_of_freedom, *_ring_torsions(subject.solute, dictionary)]
    )
    return Description(
        _trace_name(candidates, atoms) if isinstance(candidates.scheme, ByTrace) else name,
        atoms,
        candidates.features,
        dictionary,
        dictionary.groups(settings.distinct_bonds),
        preferred=frozenset(preferred),
        as_asked=True,
    )


def descriptions_to_try(
    subject: Subject, candidates: Candidates, inputs: Inputs, positions: FloatArray, n_turning: int
) -> Iterator[Description]:
    """Simplest first. ``n_turning`` counts the degrees of freedom that really move."""
    settings, molecule, scheme = inputs.settings, candidates.kept_atoms, candidates.scheme
    signed = settings.features == "auto" and candidates.features == "angles" and len(molecule) >= 4
    if isinstance(scheme, ByOwnDictionary):
        yield (plain := as_asked(subject, candidates, settings))
        if signed:
            yield replace(plain, name=f"{plain.name}, with mirror images told apart", signed=True)
        return
    # A bandwidth is in the units of the features of these very atoms.
    same_atoms = not isinstance(settings.bandwidth, str) or settings.radius is not None
    reacting = [atom for c in candidates.degrees_of_freedom if c.group == REACTIVE for atom in c.atoms]
    heavy = molecule.heavy | np.isin(molecule.indices, reacting)
    heavy_differs = heavy.sum() >= 4 and not heavy.all() and not same_atoms
    if scheme.offers_torsions and (not heavy_differs or n_turning <= MAX_COORDINATES):
        yield _by_degrees_of_freedom(subject, candidates, np.ones(len(molecule), dtype=bool), signed)
    if scheme.offers_torsions and heavy_differs:
        yield _by_degrees_of_freedom(subject, candidates, heavy, signed)
    trace = candidates.trace
    has_trace = not (same_atoms or settings.features == "angles" or trace.sum() <= MIN_TRACE_ATOMS or reacting)
    if has_trace and not inputs.selection.explicit:
        core = _without_floppy_ends(candidates, positions)
        if core.sum() < trace.sum():
            yield replace(_by_distances(subject, candidates, core), enough=MIN_EXPLAINED)
    if not scheme.offers_torsions:
        yield as_asked(subject, candidates, settings)
    elif has_trace:
        yield _by_distances(subject, candidates, trace)


def trace_distances(subject: Subject, candidates: Candidates, atoms: BoolArray) -> list[Coordinate]:
    """The distances among these atoms."""
    indices = candidates.kept_atoms.indices[atoms].tolist()
    if candidates.scheme.offers_torsions:
        return [subject.namer.coordinate("distance", pair) for pair in combinations(indices, 2)]
    among = set(indices)
    return [c for c in candidates.dictionary.coordinates if among.issuperset(c.atoms)]


def _ring_torsions(solute: Molecule, dictionary: Dictionary) -> list[Coordinate]:
    """Those of the dictionary that run along a ring, and so need no hydrogen."""
    return [
        c
        for c in dictionary.coordinates
        if c.bond and solute.ring_bonds.issuperset(map(frozenset, pairwise(solute.places(c.atoms).tolist())))
    ]


def _by_degrees_of_freedom(subject: Subject, candidates: Candidates, atoms: BoolArray, signed: bool) -> Description:
    indices = candidates.kept_atoms.indices[atoms]
    among = set(indices.tolist())
    coordinates = [
        c
        for c in candidates.degrees_of_freedom
        if among.issuperset(c.atoms) and (c.group != REACTIVE or candidates.features != "angles")
    ]
    # θ says which chair a ring is in, and the phase which boat.
    rings = [c for c in coordinates if c.kind == "puckering angle"]
    coordinates += [subject.namer.coordinate("puckering phase", c.atoms, 2) for c in rings]
    dictionary = Dictionary(list(dict.fromkeys(coordinates)), indices)

    symmetric = []
    if subject.atomistic and not isinstance(candidates.scheme, AsReaction):
        symmetric = symmetric_groups(subject.axes, np.isin(subject.solute.indices, indices))
    name = f"the {candidates.features} among {len(indices)} {_particles(subject, candidates, atoms)}"
    extras = {"symmetric groups folded": symmetric, "mirror images told apart": signed}
    if any(extras.values()):
        name += ", with " + " and ".join(extra for extra, used in extras.items() if used)
    return Description(
        name, atoms, candidates.features, dictionary, dictionary.groups(True), symmetric=symmetric, signed=signed
    )


def _by_distances(subject: Subject, candidates: Candidates, atoms: BoolArray) -> Description:
    dictionary = Dictionary(trace_distances(subject, candidates, atoms), candidates.kept_atoms.indices[atoms])
    name = _trace_name(candidates, atoms)
    if floppy := candidates.kept_atoms.residues[candidates.trace & ~atoms].tolist():
        listed = ", ".join(floppy) if len(floppy) <= 6 else f"{len(floppy)} residues"
        name += f", without the floppy ends ({listed})"
    return Description(name, atoms, "distances", dictionary, np.arange(len(dictionary)))


def _particles(subject: Subject, candidates: Candidates, atoms: BoolArray) -> str:
    if not subject.atomistic:
        return "beads"
    return "heavy atoms" if candidates.kept_atoms.heavy[atoms].all() and not subject.solute.heavy.all() else "atoms"


def _trace_name(candidates: Candidates, atoms: BoolArray) -> str:
    if not candidates.trace.any():
        return f"the distances between {atoms.sum()} beads"
    return f"the distances between {atoms.sum()} {'/'.join(np.unique(candidates.kept_atoms.names[atoms]))} atoms"


def _without_floppy_ends(candidates: Candidates, positions: FloatArray) -> BoolArray:
    """The trace, less the residues at each chain's ends whose distances to the others vary far more than is usual."""
    trace = np.flatnonzero(candidates.trace)
    if len(trace) < _MIN_CHAIN_TO_TRIM:
        return candidates.trace
    x = positions[:: max(1, len(positions) // 200)][:, trace]
    mobility = np.array([np.linalg.norm(x - x[:, [atom]], axis=2).var(axis=0).mean() for atom in range(len(trace))])
    floppy = mobility > FLOPPY * np.median(mobility)

    steps = np.diff(candidates.kept_atoms.resids[trace])
    segids = candidates.kept_atoms.segids[trace]
    breaks = (steps <= 0) | (steps > 2 * np.median(steps)) | (segids[1:] != segids[:-1])
    core = candidates.trace.copy()
    for chain in np.split(np.arange(len(trace)), np.flatnonzero(breaks) + 1):
        for inwards in (chain, chain[::-1]):
            # A long stretch that moves is a domain, and may be the very motion that is sought.
            length = int(np.argmin(floppy[inwards]))
            core[trace[inwards[: length if length <= len(chain) / 4 else 0]]] = False
    return core
