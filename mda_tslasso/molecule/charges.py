"""Which atoms of a small molecule bear a charge, from its bonds and hydrogens, by way of RDKit."""

import warnings
from typing import Any

import numpy as np
from rdkit import Chem, rdBase

from .._arrays import IntArray
from . import graph
from .molecule import Molecule
from .topology.elements import NONMETALS, UNKNOWN, is_polymer_name

#: The first atom of each pattern is a site. A charge is spread over the atoms that could bear it in another resonance
#: form. Charges that cancel next to each other, as in a nitro group, are no sites.
_CATIONS = ["[+;!$(*~[-])]", "[NX3;!$(N-O)]-[#6]=,:[#7+;!$(*~[-])]", "[nX3]:c:[n+;r5]"]
_ANIONS = ["[-;!$(*~[+])]", "O=[C,S,P]-[O-]", "[nX2;r5;$(n:[n-]),$(n:*:[n-])]"]
_LARGEST = 400  # atoms


def charged_atoms(molecule: Molecule) -> tuple[IntArray, IntArray, IntArray]:
    """Return the cations, the anions, and all the atoms that could be judged.

    Those are the atoms of whole molecules that are no biopolymer and that have all their hydrogens.
    """
    is_covalent = np.isin(molecule.elements, NONMETALS) & (molecule.elements != UNKNOWN)
    bonds = molecule.bonds[is_covalent[molecule.bonds].all(axis=1)]
    on_carbon = bonds[(np.sort(molecule.elements[bonds], axis=1) == ["C", "H"]).all(axis=1)]
    cations, anions, judged = list[int](), list[int](), list[int]()
    for atoms in graph.members(graph.pieces(bonds, len(molecule))):
        is_whole = np.isin(atoms, on_carbon).any() and not is_polymer_name(molecule.resnames[atoms]).any()
        if (
            is_whole
            and len(atoms) <= _LARGEST
            and (drawn := _with_orders(molecule.elements[atoms], graph.within(bonds, atoms)))
        ):
            for sites, patterns in ((cations, _CATIONS), (anions, _ANIONS)):
                matches = (drawn.GetSubstructMatches(Chem.MolFromSmarts(one), uniquify=False) for one in patterns)
                sites += atoms[sorted({match[0] for some in matches for match in some})].tolist()
            judged += atoms.tolist()
    return np.array(cations, dtype=int), np.array(anions, dtype=int), np.array(judged, dtype=int)


def _with_orders(elements: Any, bonds: IntArray) -> Any:
    """Return an RDKit molecule with bond orders and charges; None if that fails, as it does without hydrogens."""
    from MDAnalysis.converters import RDKit as converter

    draft = Chem.RWMol()
    for element in elements:
        atom = Chem.Atom(str(element))
        atom.SetNoImplicit(True)
        atom.SetIntProp("_MDAnalysis_index", draft.GetNumAtoms())
        draft.AddAtom(atom)
    for first, second in bonds.tolist():
        draft.AddBond(first, second, Chem.BondType.SINGLE)
    draft.UpdatePropertyCache(strict=False)
    if not hasattr(converter, "MDAnalysisInferrer"):  # before MDAnalysis 2.10
        return None
    with rdBase.BlockLogs(), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            drawn = converter.MDAnalysisInferrer()(draft)
        except (ValueError, RuntimeError, KeyError):
            return None
    is_sound = all(not (atom.GetFormalCharge() and atom.GetSymbol() == "C") for atom in drawn.GetAtoms())
    return drawn if is_sound and [atom.GetSymbol() for atom in drawn.GetAtoms()] == list(elements) else None
