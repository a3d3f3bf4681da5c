"""Charges, donors and acceptors of drug-like groups, from atoms and bonds alone."""

import numpy as np
import pytest
from rdkit import Chem

from mda_tslasso.molecule.sites import find_sites
from mda_tslasso.results.results import record_of

from ..helpers import analyse, embedded, turned_molecule

#: Each group with its cations and its anions, as places in the SMILES. A charge is spread over its resonance forms.
GROUPS = {
    "ammonium": ("[NH3+]CCC", [0], []),
    "piperazinium": ("C[NH+]1CCN(C)CC1", [1], []),
    "quaternary ammonium": ("C[N+](C)(C)CC", [1], []),
    "amidinium": ("NC(=[NH2+])c1ccccc1", [0, 2], []),
    "guanidinium": ("NC(=[NH2+])NCC", [0, 2, 3], []),
    "imidazolium": ("CCc1c[nH+]c[nH]1", [4, 6], []),
    "pyridinium": ("CCc1cc[nH+]cc1", [5], []),
    "carboxylate": ("[O-]C(=O)CC", [], [0, 2]),
    "sulfonate": ("[O-]S(=O)(=O)CC", [], [0, 2, 3]),
    "phosphonate": ("[O-]P(=O)([O-])CC", [], [0, 2, 3]),
    "tetrazolate": ("CCc1nn[n-]n1", [], [3, 4, 5, 6]),
    "phenolate": ("[O-]c1ccc(CC)cc1", [], [0]),
    "carboxylic acid": ("OC(=O)CC", [], []),
    "amine": ("NCCC", [], []),
    "aniline": ("Nc1ccc(CC)cc1", [], []),
    "amide": ("CC(=O)NCC", [], []),
    "sulfonamide": ("NS(=O)(=O)CC", [], []),
    "nitro": ("[O-][N+](=O)CCC", [], []),
    "pyridine": ("CCc1ccncc1", [], []),
    "nitrile": ("N#CCCC", [], []),
}


def sites_of(smiles):
    solute = record_of(analyse(turned_molecule(smiles, {}, n_frames=10))).solute
    return find_sites(solute, solute.positions[None])


@pytest.mark.parametrize(("smiles", "cations", "anions"), GROUPS.values(), ids=GROUPS)
def test_charges_and_donors_follow_from_the_bonds(smiles, cations, anions):
    sites, molecule = sites_of(smiles), embedded(smiles)
    assert (sites.cations.tolist(), sites.anions.tolist()) == (cations, anions)
    with_hydrogen = [match[0] for match in molecule.GetSubstructMatches(Chem.MolFromSmarts("[#7,#8;!H0]"))]
    assert np.unique(sites.donors[:, 2]).tolist() == with_hydrogen
    assert set(sites.acceptors).isdisjoint(cations)
    assert set(sites.acceptors) >= set(anions)


#: Where we differ from ProLIF on purpose. It puts a spread charge on one atom, and has no pyridinium as a donor and no
#: nitro group as an acceptor.
UNLIKE_PROLIF = {
    "imidazolium": ["cations"],
    "tetrazolate": ["anions", "acceptors"],
    "pyridinium": ["donors"],
    "nitro": ["acceptors"],
}


@pytest.mark.parametrize("name", GROUPS)
def test_the_sites_are_those_of_prolif(name):
    interactions = pytest.importorskip("prolif.interactions")
    ionic, hydrogen_bond = interactions.Cationic(), interactions.HBAcceptor()
    patterns = {
        "cations": ionic.lig_pattern,
        "anions": ionic.prot_pattern,
        "donors": hydrogen_bond.prot_pattern,
        "acceptors": hydrogen_bond.lig_pattern,
    }
    sites, molecule = sites_of(GROUPS[name][0]), embedded(GROUPS[name][0])
    ours = sites._asdict() | {"donors": sites.donors[:, 2]}
    for kind, pattern in patterns.items():
        theirs = {match[0] for match in molecule.GetSubstructMatches(pattern, uniquify=False)}
        assert set(ours[kind]) > theirs if kind in UNLIKE_PROLIF.get(name, []) else set(ours[kind]) == theirs, kind
