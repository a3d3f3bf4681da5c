"""What to read and what to offer, settled from the topology and a few frames."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .._arrays import BoolArray, FloatArray, IntArray
from .._text import listing
from ..coordinates.building import build_dictionary
from ..coordinates.candidates import reactive_coordinates, turning_coordinates
from ..coordinates.coordinate import Coordinate, short_label
from ..coordinates.dictionary import Dictionary
from ..coordinates.naming import Namer
from ..coordinates.shape_space import choose_features
from ..coordinates.specification import DictionarySpec
from ..errors import Cure, InputError
from ..molecule.checks.bond_history import check_finite
from ..molecule.checks.box_fit import judge_mending
from ..molecule.molecule import Molecule
from ..molecule.solute import Solute, find_solute
from ..molecule.symmetry import Axis, find_axes
from ..molecule.topology.attributes import engine_numbers
from ..molecule.topology.polymers import is_polymer, is_trace, trace_atoms
from ..records.scheme import AsReaction, ByOwnDictionary, ByTrace, Scheme
from ..thresholds import MAX_LASSO_DIMENSION
from ..trajectory.boxes import Frames
from ..trajectory.walk import Reduction
from ..trajectory.whole import make_whole
from . import limits
from .ensemble import weights_of_frames
from .inputs import Inputs, Settings

#: A biopolymer with more atoms than this, hydrogens aside, is described by one atom per residue.
MAX_POLYMER_ATOMS = 150
MAX_TRACE_ATOMS = 110
MIN_TRACE_ATOMS = 4


@dataclass(frozen=True)
class Subject:
    """The whole molecule that is analysed, and its copies."""

    namer: Namer
    axes: list[Axis]  #: what its groups can turn about
    copies: IntArray  #: (n_copies, n_atoms) its atoms in the Universe
    serials: IntArray  #: what the MD engine calls those
    atomistic: bool
    disorder: str  #: what shows that the trajectory's atoms are not in the topology's order, if anything

    @property
    def solute(self) -> Molecule:
        return self.namer.solute


@dataclass(frozen=True)
class Candidates:
    """The functions to choose from, and the atoms that are kept in memory to evaluate them."""

    scheme: Scheme
    kept_atoms: Molecule
    trace: BoolArray  #: marks those of them that stand for a residue
    dictionary: Dictionary  #: what was asked for, or the default
    features: str
    degrees_of_freedom: list[Coordinate]  #: torsions, puckers and changing bonds, one for each way to move
    left_out: list[str]  #: notes on functions that the dictionary lacks


@dataclass(frozen=True)
class System:
    """All that is settled before the trajectory is read. Each later step is given the pieces that it needs."""

    subject: Subject
    candidates: Candidates
    reduction: Reduction | None  #: measures the degrees of freedom while reading, if too few atoms are kept for that
    weights: FloatArray | None  #: of each row
    notes: tuple[str, ...]
    cautions: tuple[str, ...]

    @property
    def kept_indices(self) -> IntArray:
        """The Universe's atoms to read, with a row for each copy."""
        return self.subject.copies[:, self.subject.solute.places(self.candidates.kept_atoms.indices)]


def set_up_system(inputs: Inputs, probe: Frames, numbers: IntArray) -> System:
    """``probe`` holds a few of the frames ``numbers``."""
    settings, spec = inputs.settings, inputs.dictionary
    relates_molecules = spec is not None and spec.relates_molecules
    solute = find_solute(inputs.selection, probe, inputs.bonds, relates_molecules=relates_molecules)
    n_copies = len(solute.copies)
    n_rows = len(numbers) * n_copies
    limits.check_frames(n_rows, "frames" if n_copies == 1 else "frames, counting each copy")
    weights = weights_of_frames(inputs.weights, numbers, len(inputs.universe.trajectory), n_copies)

    keep, spec, notes = _atoms_to_keep(solute, settings, spec)
    limits.check_size(int(keep.sum()), spec)
    if keep.sum() < 3:
        raise _nothing_to_choose(int(keep.sum()), settings, inputs.dictionary, [])
    limits.check_positions(n_rows, int(keep.sum()))
    whole, whole_positions = solute.molecule(np.ones(len(keep), dtype=bool))
    molecule, positions = (whole, whole_positions) if keep.all() else solute.molecule(keep)

    # Every bead of an elastic network is bonded to many, and nothing turns about those bonds.
    axes = find_axes(whole, whole_positions) if len(whole.bonds) < 2 * len(whole) else []
    namer = Namer(whole, axes)
    dictionary, left_out = build_dictionary(spec, molecule, positions, namer)
    limits.check_functions(len(dictionary))
    n_points = min(settings.n_samples * settings.n_replicates, n_rows, settings.max_frames or n_rows)
    limits.check_design(n_points, settings.fixed_dimension or MAX_LASSO_DIMENSION, len(dictionary))

    freedoms = [] if inputs.dictionary else turning_coordinates(namer, axes, whole_positions)
    reduction, cautions = None, solute.chemistry.cautions
    if spec.families == ["distances"] and freedoms:
        if misfit := judge_mending(whole, solute.frames.positions, whole_positions):
            cautions += (misfit,)
        freedoms, reduction, dropped = _reduced(freedoms, solute, n_rows)
        notes += dropped
    else:
        kept = set(molecule.indices.tolist())
        freedoms = [c for c in freedoms if kept.issuperset(c.atoms)]
    chemistry, serials = solute.chemistry, engine_numbers(inputs.universe)[solute.copies]
    subject = Subject(namer, axes, solute.copies, serials, chemistry.atomistic, chemistry.disorder)
    scheme = ByOwnDictionary() if inputs.dictionary else ByTrace() if spec.families == ["distances"] else Scheme()
    features = choose_features(dictionary, positions, settings.features)
    candidates = Candidates(scheme, molecule, trace_atoms(solute.atoms)[keep], dictionary, features, freedoms, left_out)
    # Atoms with no torsion may yet prove to react.
    if inputs.dictionary or not chemistry.atomistic or len(dictionary):
        check_choices(candidates, inputs)
    return System(subject, candidates, reduction, weights, (*chemistry.notes, *notes, *left_out), cautions)


def with_reactions(system: System, pairs: IntArray, inputs: Inputs) -> System:
    """The system with coordinates for the bonds ``pairs``, of the kept atoms, that form or break."""
    if not len(pairs):
        return system
    candidates, settings = system.candidates, inputs.settings
    coordinates = reactive_coordinates(system.subject.namer, candidates.kept_atoms.indices[pairs])
    bonds = [short_label(c) for c in coordinates[-len(pairs) :]]
    if inputs.dictionary is None:
        freedoms = [*coordinates, *candidates.degrees_of_freedom]
        candidates = replace(candidates, scheme=AsReaction(), degrees_of_freedom=freedoms)
        if settings.features != "angles" and not (settings.lasso_alone and len(candidates.dictionary)):
            candidates = replace(
                candidates, dictionary=candidates.dictionary.extended(coordinates), features="distances"
            )
    return replace(system, candidates=candidates, notes=(*system.notes, f"Bonds form or break: {listing(bonds, 6)}."))


def check_choices(candidates: Candidates, inputs: Inputs) -> None:
    """Refuse a dictionary that cannot supply what is asked of it."""
    settings = inputs.settings
    if not len(candidates.dictionary):
        raise _nothing_to_choose(len(candidates.kept_atoms), settings, inputs.dictionary, candidates.left_out)
    n_groups = candidates.dictionary.groups(settings.distinct_bonds).max() + 1
    if (settings.fixed_dimension or 0) > n_groups:
        raise InputError(
            f"The dictionary cannot supply {settings.dimension} coordinates: it has {n_groups} "
            "distinct bonds or functions.",
            Cure("lower {}", dimension=...),
            "widen the dictionary",
        )


def _atoms_to_keep(
    solute: Solute, settings: Settings, spec: DictionarySpec | None
) -> tuple[BoolArray, DictionarySpec, list[str]]:
    """Which atoms, which dictionary, and notes on both."""
    heavy = solute.chemistry.elements != "H"
    keep = heavy | settings.hydrogens
    notes = ["No hydrogens were found to leave out."] if heavy.all() and not settings.hydrogens else []
    if spec is not None:
        return keep, spec, notes
    if settings.features == "auto" and _needs_trace(solute, heavy):
        trace = np.flatnonzero(trace_atoms(solute.atoms))
        stride = -(-len(trace) // MAX_TRACE_ATOMS)
        notes = [f"The shape is that of one residue in {stride}."] if stride > 1 else []
        return np.isin(np.arange(len(keep)), trace[::stride]), DictionarySpec(families=["distances"]), notes
    if not (solute.chemistry.atomistic or len(solute.chemistry.bonds) or settings.features == "angles"):
        keep &= np.arange(len(keep)) % -(-len(keep) // MAX_TRACE_ATOMS) == 0
        return keep, DictionarySpec(families=["distances"]), notes
    if keep.sum() > limits.MAX_ATOMS >= heavy.sum():
        keep, notes = heavy, [f"The {len(keep):,} atoms are too many, so the hydrogens were left out."]
    return keep, DictionarySpec(families=["torsions"]), notes


def _needs_trace(solute: Solute, heavy: BoolArray) -> bool:
    if is_trace(solute.atoms) and not len(solute.chemistry.bonds):
        return True
    limit = MAX_POLYMER_ATOMS if is_polymer(solute.atoms) else limits.MAX_ATOMS
    return bool(heavy.sum() > limit and trace_atoms(solute.atoms).sum() >= MIN_TRACE_ATOMS)


def _reduced(
    freedoms: list[Coordinate], solute: Solute, n_rows: int
) -> tuple[list[Coordinate], Reduction | None, list[str]]:
    """The coordinates of heavy atoms, what measures them block by block, and a note if they take too much room."""
    skeleton = solute.molecule(solute.chemistry.elements != "H")[0]
    heavy = set(skeleton.indices.tolist())
    freedoms = [c for c in freedoms if heavy.issuperset(c.atoms)]
    size = 4 * len(freedoms) * n_rows
    if size > limits.MAX_TABLE_BYTES:
        step = -(-size // limits.MAX_TABLE_BYTES)
        note = f"The motions leave out the torsions, which need {size / 1e9:.1f} GB. A step of {step} has them."
        return [], None, [note]
    measure = partial(_measure, skeleton, Dictionary(freedoms, skeleton.indices))
    return freedoms, Reduction(skeleton.indices, measure) if freedoms else None, []


def _measure(molecule: Molecule, dictionary: Dictionary, frames: Frames) -> FloatArray:
    check_finite(molecule, frames)
    make_whole(frames, molecule.links, molecule.link_lengths)
    return dictionary.table(frames.positions)


def _nothing_to_choose(n_atoms: int, settings: Settings, spec: DictionarySpec | None, notes: list[str]) -> InputError:
    cures = [Cure("widen {}", select=...)]
    if not settings.hydrogens:
        cures.append(Cure("{}", hydrogens=True))
    if spec is None or spec.families == ["torsions"]:
        cause = f"The {n_atoms} analysed atoms have no torsion: that takes a bent chain of four bonded atoms."
        cures.append(Cure("pass {} if bonds are missing", bonds=...))
        if n_atoms >= 3:
            cures.append(Cure("try {}", dictionary=["angles", "distances"]))
    else:
        cause = f"The {n_atoms} analysed atoms are too few, or have none of the coordinates that were asked for."
        cures.append(Cure("name another family in {}", dictionary=...))
    return InputError(" ".join([cause, *notes]), *cures)
