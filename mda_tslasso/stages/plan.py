"""What to read and what to offer the lasso, settled from the topology and a few frames."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from .._types import BoolArray, IntArray
from ..errors import InputError
from ..manifold.dimension import MAX_DIMENSION
from ..molecule import graph
from ..molecule.attributes import names, stated_bonds
from ..molecule.boxes import Frames
from ..molecule.candidates import Candidates
from ..molecule.molecule import Molecule
from ..molecule.polymers import is_polymer, is_trace, trace_atoms
from ..molecule.solute import Solute, find_solute
from ..shape.assembly import assemble
from ..shape.dictionary import Dictionary
from ..shape.families import combinatorial_size
from ..shape.request import Request
from ..shape.visibility import choose_features
from . import limits
from .settings import Settings

#: A biopolymer with more atoms than this, hydrogens aside, is described by one atom per residue.
MAX_POLYMER_ATOMS = 150
MAX_TRACE_ATOMS = 110


@dataclass(frozen=True)
class Plan:
    molecule: Molecule
    dictionary: Dictionary
    groups: IntArray  #: functions that share a number count as one choice
    conventional: IntArray  #: the entries that are φ, ψ, ω or χ
    features: str
    notes: tuple[str, ...]
    cautions: tuple[str, ...]

    def as_reported(self, functions: Iterable[int]) -> tuple[int, ...]:
        """With φ, ψ, ω or χ in place of any other torsion of its group, since chemists know those."""
        standard = {self.groups[j]: int(j) for j in self.conventional[::-1]}
        return tuple(sorted(standard.get(self.groups[j], j) for j in functions))


def refuse_early(candidates: Candidates, settings: Settings, request: Request | None) -> None:
    """Apply the limits now if the topology alone shows them passed, so that no frame need be read."""
    atoms = candidates.atoms
    if request is None and settings.features == "auto" and is_polymer(atoms):
        return
    if candidates.find_solute and not is_polymer(atoms):
        piece = graph.pieces(graph.within(stated_bonds(atoms), atoms.indices), len(atoms))
        if piece.max() > 0:
            return
    maybe_hydrogen = ~np.char.startswith(np.char.upper(names(atoms)), "C") & (not settings.hydrogens)
    _check_size(len(atoms) - int(maybe_hydrogen.sum()), request)


def make_plan(
    candidates: Candidates, probe: Frames, settings: Settings, request: Request | None, bonds: IntArray | None
) -> Plan:
    """``request`` is None when the user left the dictionary to us."""
    solute = find_solute(candidates, probe, bonds, several_allowed=request is not None)
    heavy = solute.chemistry.elements != "H"
    keep, notes = heavy | settings.hydrogens, solute.notes
    if request is None and settings.features == "auto" and _needs_trace(solute, heavy):
        keep, note = _thinned_trace(solute)
        request, notes = Request(families=["distances"]), (*notes, note)
    elif heavy.all() and not settings.hydrogens:
        notes += ("No hydrogens were found to leave out.",)
    _check_size(int(keep.sum()), request)
    if keep.sum() < 3:
        raise _nothing_to_choose(int(keep.sum()), settings, request, [])

    molecule, positions = solute.molecule(keep)
    assembly = assemble(request or Request(families=["torsions"]), molecule, positions)
    dictionary = assembly.dictionary
    if not len(dictionary):
        raise _nothing_to_choose(len(molecule), settings, request, assembly.notes)
    limits.check_functions(len(dictionary))

    groups = dictionary.groups(settings.distinct_bonds)
    if (settings.fixed_dimension or 0) > groups.max() + 1:
        raise InputError(
            f"dimension={settings.dimension} is more than the dictionary can supply: it has {groups.max() + 1} "
            "distinct bonds or functions. Lower dimension, or widen the dictionary."
        )
    features = choose_features(dictionary, positions, settings.features)
    return Plan(
        molecule,
        dictionary,
        groups,
        assembly.conventional,
        features,
        (*notes, *assembly.notes),
        solute.chemistry.cautions,
    )


def check_memory(plan: Plan, settings: Settings, n_frames: int) -> None:
    n_points = min(settings.n_samples * settings.n_replicates, n_frames, settings.max_frames or n_frames)
    limits.check_design(n_points, settings.fixed_dimension or MAX_DIMENSION, len(plan.dictionary))


def _check_size(n_atoms: int, request: Request | None) -> None:
    limits.check_atoms(n_atoms)
    if request is not None:
        limits.check_functions(sum(combinatorial_size(family, n_atoms) for family in set(request.families)))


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


def _nothing_to_choose(n_atoms: int, settings: Settings, request: Request | None, notes: list[str]) -> InputError:
    cure = "Widen select=" + ("" if settings.hydrogens else ", keep hydrogens=True")
    if request is None or request.families == ["torsions"]:
        cause = f"The {n_atoms} analysed atoms have no torsion: that takes a bent chain of four bonded atoms."
        cure += ", pass bonds= if bonds are missing, or try dictionary=['angles', 'distances']."
    else:
        cause = f"The {n_atoms} analysed atoms are too few, or have none of the coordinates that dictionary= asks for."
        cure += ", or name another family."
    return InputError(" ".join([cause, *notes, cure]))
