"""The atoms that may take part, as far as the topology alone can tell."""

from dataclasses import dataclass

import numpy as np
from MDAnalysis import AtomGroup, Universe
from MDAnalysis.core.groups import UpdatingAtomGroup
from MDAnalysis.exceptions import NoDataError, SelectionError

from ..._arrays import BoolArray
from ...errors import Cure, InputError
from .attributes import texts
from .elements import is_virtual

# fmt: off
_SOLVENT = (
    "SOL", "WAT", "HOH", "H2O", "DOD", "TIP", "TIP3", "TIP4", "TIP5", "TP3", "T3P", "T4P", "T5P", "SPC",
    "SPCE", "OPC", "SWM4", "W", "PW", "WF", "ION", "NA", "NA+", "SOD", "K", "K+", "POT", "LI", "LIT", "CS",
    "CES", "MG", "MG2", "CA", "CAL", "ZN", "ZN2", "CL", "CL-", "CLA", "BR", "IOD",
)
#: Lipids, detergents and co-solvents, which are no ligand of a biopolymer however closely they touch it.
ENVIRONMENT = (
    "POPC", "POPE", "POPG", "POPS", "POPA", "POPI", "DOPC", "DOPE", "DOPG", "DOPS", "DPPC", "DPPE", "DPPG", "DMPC",
    "DMPE", "DMPG", "DLPC", "DSPC", "SOPC", "POP", "DOP", "DPP", "DMP", "PSM", "CHL", "CHL1", "CHOL", "PC", "PE",
    "PGR", "PA", "OL", "MY", "SDS", "DPC", "LMT", "BOG", "URE", "UREA", "GOL", "EDO", "TFE", "DMSO", "DMS", "MEOH",
    "MOH", "ETOH", "EOH", "IPA", "ACN", "TMAO", "GDM", "SO4", "PO4",
)
# fmt: on
NOT_FOR = "The atoms are {}. This package is for molecules and their complexes, and not for liquids or crystals."
_MAX_SOLVENT_ATOMS = 6  # some tools call the solute SOL


@dataclass(frozen=True)
class Selection:
    """What the user asked for, less what can be no part of a shape."""

    atoms: AtomGroup  #: sorted, and without repeats
    find_solute: bool  #: no selection string was given
    explicit: bool  #: the user named fewer atoms than the Universe, or gave a selection string
    notes: tuple[str, ...]
    solvent: AtomGroup  #: the water and ions that were left out


def make_selection(atoms: Universe | AtomGroup, select: str | None) -> Selection:
    """Apply ``select``, and leave out virtual sites, alternate locations and, with no ``select``, solvent."""
    group = select_atoms(atoms, select)
    explicit = select is not None or len(group) < len(group.universe.atoms)
    notes, left_out = [], group[:0]
    if select is None:
        solvent = is_solvent(group)
        if solvent.all():
            raise InputError(
                NOT_FOR.format("water or ions, with no solute"), Cure("name a pair of ions with {}", select=...)
            )
        group, left_out = group[~solvent], group[solvent]
    for what, unwanted in (("virtual sites", is_virtual), ("atoms at alternate locations", is_alternate)):
        mask = unwanted(group)
        if mask.all():
            raise InputError(f"The selection holds only {what}. Select real atoms.")
        if mask.any():
            notes.append(f"Left out {mask.sum():,} {what}.")
        group = group[~mask]
    return Selection(group, select is None, explicit, tuple(notes), left_out)


def with_residues(atoms: AtomGroup) -> AtomGroup:
    """Return the atoms and the rest of their residues: enough surroundings to tell elements and bonds."""
    residues = atoms.residues.atoms
    rest = residues[~is_virtual(residues)] - atoms
    locations = texts(rest, "altLocs")
    taken = set(zip(atoms.resindices, texts(atoms, "altLocs"), strict=True))
    rest = rest[np.array([not at or (r, at) in taken for r, at in zip(rest.resindices, locations, strict=True)], bool)]
    return atoms | rest


def is_alternate(atoms: AtomGroup) -> BoolArray:
    """Mark the atoms at any but the most occupied alternate location of their residue."""
    locations = texts(atoms, "altLocs")
    occupancies = atoms.occupancies if hasattr(atoms, "occupancies") else np.ones(len(atoms))
    # By number and not by residue, because two locations may be different amino acids.
    sites = np.char.add(
        np.char.add(texts(atoms, "segids"), " "), np.char.add(texts(atoms, "resids"), texts(atoms, "icodes"))
    )
    alternate = np.zeros(len(atoms), dtype=bool)
    for site in np.unique(sites[locations != ""]):
        here = np.flatnonzero((sites == site) & (locations != ""))
        alternate[here] = locations[here] != locations[here[np.argmax(occupancies[here])]]
    return alternate


def select_atoms(atoms: Universe | AtomGroup, select: str | None) -> AtomGroup:
    """Return the atoms that the user means, sorted and without repeats."""
    if isinstance(atoms, UpdatingAtomGroup):
        raise InputError(
            "An updating selection holds different atoms in different frames, so its shape is not defined. "
            "Select without updating=True."
        )
    if not isinstance(getattr(atoms, "atoms", None), AtomGroup):
        raise InputError(
            f"Expected an MDAnalysis Universe or AtomGroup, not {type(atoms).__name__}. "
            "Load the files with MDAnalysis.Universe(topology, trajectory)."
        )
    if not hasattr(atoms.universe, "trajectory"):
        raise InputError("The Universe has no coordinates. Load them with Universe(topology, trajectory).")
    if not (select is None or isinstance(select, str)):
        raise InputError(f"select must be a selection string, not {type(select).__name__}. Pass an AtomGroup first.")
    group = atoms.atoms
    if select is not None:
        try:
            group = group.select_atoms(select) if select.strip() else group[:0]
        except (SelectionError, NoDataError, AttributeError, ImportError, ValueError) as error:
            raise InputError(
                f"MDAnalysis cannot apply the selection: {error}.",
                Cure("check the spelling of {}, and that the topology has what it refers to", select=select),
            ) from error
    if not len(group):
        what = "The AtomGroup is empty" if select is None else f"The selection {select!r} is empty"
        raise InputError(f"{what}. Check it against the names and residues of the topology.")
    return group.universe.atoms[np.unique(group.indices)]


def is_solvent(atoms: AtomGroup) -> BoolArray:
    sizes = np.bincount(atoms.universe.atoms.resindices)[atoms.resindices]
    return np.isin(np.char.upper(texts(atoms, "resnames")), _SOLVENT) & (sizes <= _MAX_SOLVENT_ATOMS)


#: With this many copies, a molecule beside a solute is its medium and not its partner.
ABUNDANT = 5
#: Beside a biopolymer, up to this many copies of a ligand, or lipids that were selected, are each a partner.
MAX_COPIES = 20


def is_lone_ion(atoms: AtomGroup) -> BoolArray:
    """Mark the atoms that are a residue of their own, with an ion's name."""
    return is_solvent(atoms) & (np.bincount(atoms.universe.atoms.resindices)[atoms.resindices] == 1)


def is_stray_calcium(atoms: AtomGroup) -> BoolArray:
    """Mark the calcium ions that a selection of Cα atoms by name takes in."""
    among_alpha_carbons = (texts(atoms, "names") == "CA").all()
    ions = is_lone_ion(atoms) & among_alpha_carbons
    return ions & (not ions.all())
