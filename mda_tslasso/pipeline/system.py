"""What to read and what to offer the lasso, settled from the topology and a few frames."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from .._arrays import BoolArray, FloatArray, IntArray
from ..coordinates.building import build_dictionary
from ..coordinates.dictionary import Dictionary
from ..coordinates.shape_space import choose_features
from ..coordinates.specification import DictionarySpec
from ..errors import Cure, InputError
from ..molecule.attributes import names
from ..molecule.molecule import Molecule
from ..molecule.polymers import is_polymer, is_trace, trace_atoms
from ..molecule.solute import Solute, find_solute
from ..thresholds import MAX_LASSO_DIMENSION
from ..trajectory.boxes import Frames
from . import limits
from .ensemble import weights_of_frames
from .inputs import Inputs, Settings

#: A biopolymer with more atoms than this, hydrogens aside, is described by one atom per residue.
MAX_POLYMER_ATOMS = 150
MAX_TRACE_ATOMS = 110


@dataclass(frozen=True)
class System:
    """The molecule that is analysed, and the functions that are offered for it."""

    molecule: Molecule
    dictionary: Dictionary
    groups: IntArray  #: functions that share a number count as one choice
    weights: FloatArray | None  #: of the analysed frames
    features: str
    notes: tuple[str, ...]
    cautions: tuple[str, ...]

    def as_reported(self, functions: Iterable[int]) -> tuple[int, ...]:
        """With φ, ψ, ω or χ in place of any other torsion of its group, since chemists know those."""
        conventional = [j for j, c in enumerate(self.dictionary.coordinates) if c.name]
        standard = {self.groups[j]: j for j in reversed(conventional)}
        return tuple(sorted(standard.get(self.groups[j], j) for j in functions))


def set_up_system(inputs: Inputs, probe: Frames, numbers: IntArray) -> System:
    """``probe`` holds a few of the frames ``numbers``."""
    weights = weights_of_frames(inputs.weights, numbers, len(inputs.universe.trajectory))
    selection, settings, spec, bonds = inputs.selection, inputs.settings, inputs.dictionary, inputs.bonds
    solute = find_solute(selection, probe, bonds, several_allowed=spec is not None)
    heavy = solute.chemistry.elements != "H"
    keep, notes = heavy | settings.hydrogens, solute.notes
    if spec is None and settings.features == "auto" and _needs_trace(solute, heavy):
        keep, note = _thinned_trace(solute)
        spec, notes = DictionarySpec(families=["distances"]), (*notes, note)
    elif heavy.all() and not settings.hydrogens:
        notes += ("No hydrogens were found to leave out.",)
    limits.check_size(int(keep.sum()), spec)
    if keep.sum() < 3:
        raise _nothing_to_choose(int(keep.sum()), settings, spec, [])

    molecule, positions = solute.molecule(keep)
    dictionary, left_out = build_dictionary(spec or DictionarySpec(families=["torsions"]), molecule, positions)
    if not len(dictionary):
        raise _nothing_to_choose(len(molecule), settings, spec, left_out)
    limits.check_functions(len(dictionary))

    groups = dictionary.groups(settings.distinct_bonds)
    if (settings.fixed_dimension or 0) > groups.max() + 1:
        raise InputError(
            f"The dictionary cannot supply {settings.dimension} coordinates: it has {groups.max() + 1} "
            "distinct bonds or functions.",
            Cure("lower {}", dimension=...),
            "widen the dictionary",
        )
    features = choose_features(dictionary, positions, settings.features)
    n_points = min(settings.n_samples * settings.n_replicates, len(numbers), settings.max_frames or len(numbers))
    limits.check_positions(len(numbers), len(molecule))
    limits.check_design(n_points, settings.fixed_dimension or MAX_LASSO_DIMENSION, len(dictionary))
    return System(molecule, dictionary, groups, weights, features, (*notes, *left_out), solute.chemistry.cautions)


def _needs_trace(solute: Solute, heavy: BoolArray) -> bool:
    large = heavy.sum() > MAX_POLYMER_ATOMS and is_polymer(solute.atoms) and trace_atoms(solute.atoms).sum() >= 4
    return bool(large) or (is_trace(solute.atoms) and not len(solute.chemistry.bonds))


def _thinned_trace(solute: Solute) -> tuple[BoolArray, str]:
    trace = np.flatnonzero(trace_atoms(solute.atoms) | is_trace(solute.atoms))
    stride = -(-len(trace) // MAX_TRACE_ATOMS)
    keep = np.isin(np.arange(len(solute.atoms)), trace[::stride])
    which = "one atom per residue" + (f", thinned to one residue in {stride}" if stride > 1 else "")
    return keep, (
        f"For this biopolymer the analysis uses {which} ({keep.sum()} {'/'.join(np.unique(names(solute.atoms[keep])))} "
        "atoms), with the distances between them as features and as dictionary. For torsions, select a few "
        "residues or use TSLassoScan."
    )


def _nothing_to_choose(n_atoms: int, settings: Settings, spec: DictionarySpec | None, notes: list[str]) -> InputError:
    cures = [Cure("widen {}", select=...)]
    if not settings.hydrogens:
        cures.append(Cure("{}", hydrogens=True))
    if spec is None or spec.families == ["torsions"]:
        cause = f"The {n_atoms} analysed atoms have no torsion: that takes a bent chain of four bonded atoms."
        cures.append(Cure("pass {} if bonds are missing", bonds=...))
        cures.append(Cure("try {}", dictionary=["angles", "distances"]))
    else:
        cause = f"The {n_atoms} analysed atoms are too few, or have none of the coordinates that were asked for."
        cures.append(Cure("name another family in {}", dictionary=...))
    return InputError(" ".join([cause, *notes]), *cures)
