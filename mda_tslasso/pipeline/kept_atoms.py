"""Choosing how to describe a solute, and so which of its atoms to keep in memory."""

from math import comb
from typing import NamedTuple

import numpy as np

from .._arrays import BoolArray, IntArray
from ..coordinates.specification import DictionarySpec
from ..errors import Cure, InputError
from ..molecule.composition import Composition
from ..molecule.solute import Solute
from ..molecule.topology.polymers import is_polymer, is_trace
from ..records.scheme import ByOwnDictionary, ByParts, ByTrace, Scheme
from . import limits
from .inputs import Inputs

#: A biopolymer with more atoms than this, hydrogens aside, is described by one atom per residue.
MAX_POLYMER_ATOMS = 150
MAX_TRACE_ATOMS = 110
MIN_TRACE_ATOMS = 4


class AtomPlan(NamedTuple):
    scheme: Scheme
    keep: BoolArray  #: marks the solute's atoms to keep
    dictionary: DictionarySpec
    notes: list[str]


def has_parts(solute: Solute) -> bool:
    """Return whether the solute is a complex, or a chain of more than a few residues."""
    return solute.is_complex or solute.trace.sum() > MIN_TRACE_ATOMS or is_trace(solute.atoms)


def choose_plan(solute: Solute, composition: Composition | None, base_pairs: IntArray, inputs: Inputs) -> AtomPlan:
    settings, spec, chemistry = inputs.settings, inputs.dictionary, solute.chemistry
    heavy = chemistry.elements != "H"
    keep = heavy | settings.hydrogens
    notes = ["No hydrogens were found to leave out."] if heavy.all() and not settings.hydrogens else []
    asks_for_parts = bool(spec.is_collective if spec else inputs.parts)
    if composition and (
        asks_for_parts or (not spec and settings.features != "angles" and _is_large(solute, composition))
    ):
        spec = spec or DictionarySpec(families=["collective"])
        if composition.in_chain.any() or keep.sum() > limits.MAX_ATOMS:
            keep, notes = composition.points | np.isin(solute.atoms.indices, spec.atoms), []
            keep[base_pairs.ravel()] = True
        return AtomPlan(ByParts(), keep, spec, notes)
    if asks_for_parts:
        raise InputError(
            "Collective coordinates are built on the parts of a chain or a complex, and this is one small molecule.",
            Cure("leave out {} and {}", dictionary=..., parts=...),
            Cure("select two molecules with {}", select=...),
        )
    if inputs.parts:
        raise InputError("Parts of your own serve the collective coordinates.", Cure("add {}", dictionary="collective"))

    distances = DictionarySpec(families=["distances"])
    if spec == distances and comb(keep.sum(), 2) > limits.MAX_FUNCTIONS and solute.trace.sum() >= MIN_TRACE_ATOMS:
        stride = -(-solute.trace.sum() // MAX_TRACE_ATOMS)
        notes = [
            f"The distances are between one atom of {f'one residue in {stride}' if stride > 1 else 'each residue'}."
        ]
        return AtomPlan(ByTrace(), solute.trace & ((np.cumsum(solute.trace) - 1) % stride == 0), distances, notes)
    if spec is not None:
        return AtomPlan(ByOwnDictionary(), keep, spec, notes)
    if not (chemistry.atomistic or len(chemistry.bonds) or settings.features == "angles"):
        return AtomPlan(
            ByTrace(), keep & (np.arange(len(keep)) % -(-len(keep) // MAX_TRACE_ATOMS) == 0), distances, notes
        )
    if keep.sum() > limits.MAX_ATOMS >= heavy.sum():
        keep, notes = heavy, [f"The {len(keep):,} atoms are too many, so the hydrogens were left out."]
    return AtomPlan(Scheme(), keep, DictionarySpec(families=["torsions"]), notes)


def _is_large(solute: Solute, composition: Composition) -> bool:
    """Return whether a solute is described by its parts, because its torsions are too many or say too little."""
    if composition.n_molecules > 1 or (is_trace(solute.atoms) and not len(solute.chemistry.bonds)):
        return True
    is_in_pieces = not solute.chemistry.atomistic and len(np.unique(solute.pieces)) > 1
    limit = MAX_POLYMER_ATOMS if is_polymer(solute.atoms) else limits.MAX_ATOMS
    return bool(np.sum(solute.chemistry.elements != "H") > limit or is_in_pieces)
