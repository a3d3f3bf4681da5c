"""What to read and what to offer, settled from the topology and a few frames."""

from dataclasses import dataclass, replace

import numpy as np

from .._arrays import BoolArray, FloatArray, IntArray
from .._text import RoutineNote, listing
from ..anatomy.anatomy import Anatomy
from ..anatomy.interaction_search import atoms_of
from ..anatomy.solute_model import SoluteModel
from ..coordinates.building import build_dictionary
from ..coordinates.candidates import reactive_coordinates, turning_coordinates
from ..coordinates.coordinate import Coordinate, short_label
from ..coordinates.dictionary import Dictionary
from ..coordinates.families import combinatorial_size
from ..coordinates.shape_space import choose_features
from ..coordinates.specification import DictionarySpec
from ..errors import Cure, InputError
from ..molecule.checks.box_fit import check_box_fit
from ..molecule.molecule import Molecule
from ..molecule.solute import find_solute
from ..molecule.topology.selection import MAX_COPIES
from ..records.scheme import AsReaction, ByOwnDictionary, Scheme
from ..thresholds import FEW_FRAMES, LEAST_FRAMES, MAX_LASSO_DIMENSION, MIN_FRAMES
from ..trajectory.boxes import Frames
from ..trajectory.collector import Reduction, Request
from ..trajectory.walk import FrameReader
from . import limits
from .ensemble import weights_of_frames
from .inputs import Inputs, Settings
from .kept_atoms import choose_plan
from .reductions import torsion_reduction
from .survey import survey_solute


@dataclass(frozen=True)
class Candidates:
    """The functions to choose from, and the atoms that are kept in memory to evaluate them."""

    scheme: Scheme
    kept_atoms: Molecule
    dictionary: Dictionary  #: what was asked for, or the default
    features: str
    degrees_of_freedom: list[Coordinate]  #: torsions, puckers and changing bonds, one for each way to move
    left_out: list[str]  #: notes on functions that the dictionary lacks
    anatomy: Anatomy | None = None  #: the parts and their coordinates, once the frames have shown them


@dataclass(frozen=True)
class System:
    """All that is settled before the trajectory is read. Each later step is given the pieces that it needs."""

    model: SoluteModel
    candidates: Candidates
    reduction: Reduction | None  #: measures the degrees of freedom while reading, if too few atoms are kept for that
    kept_rows: IntArray | None  #: the frames whose positions are kept, if there is no room for all
    weights: FloatArray | None  #: of each row
    notes: tuple[str, ...]
    cautions: tuple[str, ...]
    has_reactions: bool = False  #: whether a bond forms or breaks, once all the frames were looked at

    @property
    def kept_indices(self) -> IntArray:
        """The Universe's atoms to read, with a row for each copy."""
        return self.model.copies[:, self.model.solute.places(self.candidates.kept_atoms.indices)]

    @property
    def request(self) -> Request:
        """What to keep from the pass through the frames. If that is only a sample, a second pass measures them all."""
        if self.kept_rows is not None:
            return Request(self.kept_indices, rows=self.kept_rows)
        return Request(self.kept_indices, [self.reduction] if self.reduction else [])


def set_up_system(inputs: Inputs, reader: FrameReader, probe: Frames) -> System:
    """Find the solute, its copies and the candidate coordinates. ``probe`` holds a few of the reader's frames."""
    settings, asked, numbers = inputs.settings, inputs.dictionary, reader.numbers
    as_one = bool(asked and (asked.is_collective or (asked.relates_molecules and inputs.selection.explicit)))
    solute = find_solute(inputs.selection, probe, inputs.bonds, as_one=as_one)
    chemistry, n_copies = solute.chemistry, len(solute.copies)
    n_rows = len(numbers) * n_copies
    least = MIN_FRAMES if settings.fixed_dimension else LEAST_FRAMES
    limits.check_frames(n_rows, "frames" if n_copies == 1 else "frames, counting each copy", least)
    weights = weights_of_frames(inputs.weights, numbers, len(inputs.universe.trajectory), n_copies)
    if len(solute.atoms) < (2 if solute.is_complex else 3):
        raise _nothing_to_choose(len(solute.atoms), inputs, chemistry.atomistic, [])

    model, whole_positions = survey_solute(solute, inputs, reader)
    scheme, keep, spec, notes = choose_plan(
        solute, model.composition, np.vstack([model.base_pairs, model.other_pairings]), inputs
    )
    if spec.is_collective:
        keep = _with_interacting(keep, model, n_rows if spec.functions else 0)
    kept_rows = _rows_to_keep(numbers, int(keep.sum()), spec)
    if not spec.is_collective:
        limits.check_size(int(keep.sum()), spec, n_heavy=int(np.sum(keep & model.solute.heavy)))
        if keep.sum() < 3:
            raise _nothing_to_choose(int(keep.sum()), inputs, chemistry.atomistic, [])
    limits.check_positions(n_rows if kept_rows is None else len(kept_rows), int(keep.sum()))

    kept_atoms, positions = (model.solute, whole_positions) if keep.all() else solute.molecule(keep)
    dictionary, left_out = _checked_dictionary(spec, kept_atoms, positions, model, settings, n_rows)

    is_own = isinstance(scheme, ByOwnDictionary)
    freedoms = [] if is_own else turning_coordinates(model.namer, model.axes, whole_positions)
    reduction, cautions = None, chemistry.cautions
    if freedoms and (kept_rows is not None or not keep[model.solute.heavy].all()):
        cautions += tuple(filter(None, [check_box_fit(model.solute, solute.frames.positions, whole_positions)]))
        freedoms, reduction, dropped = torsion_reduction(freedoms, solute, n_rows)
        notes += dropped
    else:
        kept = set(kept_atoms.indices.tolist())
        freedoms = [c for c in freedoms if kept.issuperset(c.atoms)]

    features = _features(spec, dictionary, positions, settings)
    candidates = Candidates(scheme, kept_atoms, dictionary, features, freedoms, left_out)
    # Atoms with no torsion may yet prove to react, and collective coordinates are still to be made.
    if not spec.is_collective and (asked or not chemistry.atomistic or len(dictionary)):
        check_choices(model, candidates, inputs)
    return System(
        model,
        candidates,
        reduction,
        kept_rows,
        weights,
        (*inputs.notes, *chemistry.notes, *notes, *_on_solvent(model), *left_out),
        cautions,
    )


def _checked_dictionary(
    spec: DictionarySpec, atoms: Molecule, positions: FloatArray, model: SoluteModel, settings: Settings, n_rows: int
) -> tuple[Dictionary, list[str]]:
    """Build the dictionary, with notes on what it lacks. One that would not fit in memory is refused first."""
    limits.check_functions(sum(combinatorial_size(family, len(atoms)) for family in set(spec.families)))
    dictionary, left_out = build_dictionary(
        spec, atoms, positions, model.namer, keep_flat=bool(settings.fixed_dimension)
    )
    limits.check_functions(len(dictionary))
    n_points = min(settings.n_samples * settings.n_replicates, n_rows, settings.max_frames or n_rows)
    limits.check_design(n_points, settings.fixed_dimension or MAX_LASSO_DIMENSION, len(dictionary))
    return dictionary, left_out


def _on_solvent(model: SoluteModel) -> list[str]:
    """Return a note on what was selected, and yet is in no part."""
    if model.composition is None or not (unused := model.composition.molecules < 0).any():
        return []
    names = listing(list(dict.fromkeys(filter(None, model.solute.resnames[unused].tolist()))), 3) or "molecules"
    return [
        f"Left out {unused.sum():,} selected atoms of {names}: of over {MAX_COPIES} copies, select those to follow."
    ]


def _with_interacting(keep: BoolArray, model: SoluteModel, n_held_rows: int) -> BoolArray:
    """Add the atoms of the interactions to those that are kept, unless there is no room for them in all the frames."""
    both = keep | np.isin(model.solute.indices, atoms_of(model.interactions))
    return both if 12 * n_held_rows * both.sum() <= limits.MAX_BYTES else keep


def _rows_to_keep(numbers: IntArray, n_atoms: int, spec: DictionarySpec) -> IntArray | None:
    """Choose the frames whose positions are kept, or return None for all. A user's functions need all of them."""
    if not spec.is_collective or spec.functions or 12 * len(numbers) * n_atoms <= limits.MAX_KEPT_BYTES:
        return None
    size = max(limits.MAX_KEPT_BYTES // (12 * n_atoms * 4), FEW_FRAMES)
    return np.argsort(numbers, kind="stable")[:: -(-len(numbers) // size)]


def _features(spec: DictionarySpec, dictionary: Dictionary, positions: FloatArray, settings: Settings) -> str:
    if not spec.is_collective:
        return choose_features(dictionary, positions, settings.features)
    if settings.features == "angles":
        raise InputError(
            "Angle features cannot see the lengths among the collective coordinates.",
            Cure("leave out {}", features=...),
        )
    return choose_features(dictionary, positions, "distances")


def with_reactions(system: System, pairs: IntArray, inputs: Inputs) -> System:
    """Add to the system the coordinates of the bonds ``pairs``, of the kept atoms, that form or break."""
    if not len(pairs):
        return system
    candidates, settings = system.candidates, inputs.settings
    coordinates = reactive_coordinates(system.model.namer, candidates.kept_atoms.indices[pairs])
    bonds = [short_label(c) for c in coordinates[-len(pairs) :]]
    if inputs.dictionary is None and not inputs.parts:
        freedoms = [*coordinates, *candidates.degrees_of_freedom]
        candidates = replace(candidates, scheme=AsReaction(), degrees_of_freedom=freedoms)
        if settings.features != "angles" and not (settings.lasso_alone and len(candidates.dictionary)):
            candidates = replace(
                candidates, dictionary=candidates.dictionary.extended(coordinates), features="distances"
            )
    note = RoutineNote(f"Bonds form or break: {listing(bonds, 6)}.")
    return replace(system, candidates=candidates, notes=(*system.notes, note), has_reactions=True)


def with_bonds_and_angles(system: System, inputs: Inputs) -> System:
    """Describe a molecule that has no torsion, and does not react, by its bonds and angles."""
    candidates, kept = system.candidates, system.candidates.kept_atoms
    is_one_molecule = len(kept.bonds) >= len(kept) - 1 and system.model.atomistic
    if len(candidates.dictionary) or inputs.dictionary or not is_one_molecule or inputs.settings.features == "angles":
        return system
    spec = DictionarySpec(["angles", "impropers"], [((a,), (b,)) for a, b in kept.indices[kept.bonds].tolist()])
    dictionary = build_dictionary(spec, kept, kept.positions[None], system.model.namer, keep_flat=True)[0]
    candidates = replace(candidates, scheme=ByOwnDictionary(), dictionary=dictionary, features="distances")
    note = "The molecule has no torsion, so it is described by its bonds and angles."
    return replace(system, candidates=candidates, notes=(*system.notes, note))


def check_choices(model: SoluteModel, candidates: Candidates, inputs: Inputs) -> None:
    """Refuse a dictionary that cannot supply what is asked of it."""
    settings = inputs.settings
    if not len(candidates.dictionary):
        raise _nothing_to_choose(len(candidates.kept_atoms), inputs, model.atomistic, candidates.left_out)
    n_groups = candidates.dictionary.groups(settings.distinct_bonds).max() + 1
    if (settings.fixed_dimension or 0) > n_groups:
        raise InputError(
            f"The dictionary cannot supply {settings.dimension} coordinates: it has {n_groups} "
            "distinct bonds or functions.",
            Cure("lower {}", dimension=...),
            "widen the dictionary",
        )


def _nothing_to_choose(n_atoms: int, inputs: Inputs, atomistic: bool, notes: list[str]) -> InputError:
    settings, spec, cures = inputs.settings, inputs.dictionary, [Cure("widen {}", select=...)]
    if not settings.hydrogens:
        cures.append(Cure("{}", hydrogens=True))
    if spec is None or spec.families == ["torsions"]:
        cause = (
            f"The {n_atoms} analysed {'atoms' if atomistic else 'beads'} have no torsion: that takes a bent chain "
            "of four bonded atoms."
        )
        cures.append(Cure("pass {} if bonds are missing", bonds=...))
        if n_atoms >= 3:
            cures.append(Cure("try {}", dictionary=["angles", "distances"]))
    else:
        cause = f"The {n_atoms} analysed atoms are too few, or have none of the coordinates that were asked for."
        cures.append(Cure("name another family in {}", dictionary=...))
    return InputError(" ".join([cause, *notes]), *cures)
