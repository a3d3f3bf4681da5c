"""The molecule as RDKit draws it, with its coordinates and motions marked."""

import io
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.image import imread
from matplotlib.lines import Line2D
from rdkit import Chem
from rdkit.Chem import rdCoordGen, rdDepictor
from rdkit.Chem.Draw import rdMolDraw2D

from .._arrays import FloatArray
from ..coordinates.coordinate import REACTIVE, Coordinate, site_slices
from ..coordinates.kinds import is_through_space, kind_of
from ..molecule.bonding.orders import bond_orders
from ..molecule.molecule import Molecule
from ..molecule.naming.names import Labeller
from ..molecule.topology.elements import ATOMIC_NUMBERS
from ..records.ranking import marked
from ..records.record import Record
from . import polymer
from .style import color_of, escaped, legend_below, styled

_MAX_NAMED_ATOMS = 40
_PIXELS_PER_BOND = 70
_BOND_TYPES = {1: Chem.BondType.SINGLE, 2: Chem.BondType.DOUBLE, 3: Chem.BondType.TRIPLE}


def is_drawable(record: Record) -> bool:
    """Return whether the analysed atoms are a molecule with bonds, and not a biopolymer's trace or loose beads."""
    has_bonds = len(record.kept_atoms.bonds) >= len(record.kept_atoms) / 2
    return has_bonds and len(record.solute) <= 1000 and not record.scheme.leads_with_parts


def overview(record: Record, ax: Axes, **style: Any) -> None:
    (structure if is_drawable(record) else polymer.residue_map)(record, ax, **style)


def structure(record: Record, ax: Axes, **style: Any) -> None:
    """Draw the molecule with its coordinates marked. ``style`` goes to the lines that mark the coordinates."""
    solute, coordinates = record.solute, [c for c in marked(record) if kind_of(c).outline != "cloud"]
    # A hydrogen is drawn only where it is the one that moves.
    moving = [atom for c in coordinates if not c.bond or c.group == REACTIVE for atom in c.atoms]
    shown = solute.heavy | np.isin(solute.indices, moving)
    named = [] if shown.sum() > _MAX_NAMED_ATOMS else [atom for c in coordinates if not c.name for atom in c.atoms]
    image, places = _depiction(solute, np.flatnonzero(shown), set(solute.places(named).tolist()))

    handles = []
    for k, coordinate in enumerate(coordinates):
        line, color = _line(coordinate, solute, places), color_of(record, coordinate)
        if kind_of(coordinate).outline == "arc" and is_through_space(coordinate):
            line = _arc(line[0], line[1], bow=(-1) ** k * (0.06 + 0.02 * k))
        pale = tuple(0.55 * np.array(to_rgb(color)) + 0.45)
        solid = bool(coordinate.bond) or kind_of(coordinate).outline == "ring"
        width = float(np.clip(6000 / max(image.shape[:2]), 4, 11))
        look = {"color": pale, "linewidth": width} if solid else {"color": color, "linewidth": 1.8, "linestyle": "--"}
        drawn = ax.plot(*line.T, **styled(style, solid_capstyle="round", zorder=1, clip_on=False, **look))[0]
        key = {"color": drawn.get_color(), "linestyle": drawn.get_linestyle(), "linewidth": 6 if solid else 1.8}
        handles.append(Line2D([], [], label=escaped(coordinate.label), **key))  # type: ignore[arg-type]
    ax.imshow(image, zorder=2, interpolation="antialiased")
    ax.set_axis_off()
    legend_below(ax, handles, n_columns=1 if len(handles) < 3 else 2, gap=0.3)


def _line(coordinate: Coordinate, solute: Molecule, places: FloatArray) -> FloatArray:
    if coordinate.bond:
        return places[solute.places(coordinate.bond)]
    atoms = solute.places(coordinate.atoms)
    line = np.array([places[atoms[site]].mean(axis=0) for site in site_slices(coordinate)])
    return np.vstack([line, line[:2]]) if kind_of(coordinate).outline == "ring" else line


def _arc(start: FloatArray, end: FloatArray, bow: float) -> FloatArray:
    """Draw a distance as an arc, since straight lines between the atoms of a chain would lie on one another."""
    along = np.linspace(0, 1, 30)[:, None]
    sideways = (end - start)[::-1] * [1, -1]
    return start + along * (end - start) + 4 * bow * along * (1 - along) * sideways


def _depiction(solute: Molecule, atoms: Any, named: set[int]) -> tuple[FloatArray, FloatArray]:
    """Return a picture of ``atoms`` on a clear ground, and where each atom of the solute is in it, or would be."""
    molecule = skeleton(solute, atoms.tolist(), named)
    rdCoordGen.AddCoords(molecule)
    rdDepictor.NormalizeDepiction(molecule, scaleFactor=1.5 / _median_bond(molecule))
    span = np.ptp(molecule.GetConformer().GetPositions()[:, :2], axis=0) / 1.5 + 1.8
    width, height = (span * min(_PIXELS_PER_BOND * 1.5, 1500 / span.max())).astype(int).tolist()
    drawer = rdMolDraw2D.MolDraw2DCairo(width, height)
    options: Any = drawer.drawOptions()
    options.clearBackground, options.prepareMolsBeforeDrawing, options.scaleBondWidth = False, False, True
    options.maxFontSize, options.annotationFontScale, options.bondLineWidth, options.padding = -1, 0.55, 1.6, 0.04
    drawer.DrawMolecule(molecule)
    drawer.FinishDrawing()

    places = np.zeros((len(solute), 2))
    places[atoms] = [tuple(drawer.GetDrawCoords(k)) for k in range(len(atoms))]
    for hidden in np.setdiff1d(np.arange(len(solute)), atoms):
        places[hidden] = places[solute.neighbors[hidden][:1] or atoms[:1]]
    return imread(io.BytesIO(drawer.GetDrawingText())), places


def _median_bond(molecule: Chem.Mol) -> float:
    x = molecule.GetConformer().GetPositions()
    lengths = [np.linalg.norm(x[bond.GetBeginAtomIdx()] - x[bond.GetEndAtomIdx()]) for bond in molecule.GetBonds()]
    return float(np.median(lengths)) if lengths else 1.0


def skeleton(solute: Molecule, atoms: list[int], named: set[int]) -> Chem.Mol:
    """Return RDKit's molecule of ``atoms``, with bond orders, and with the names of those in ``named`` as notes."""
    names, orders = Labeller(solute).names, bond_orders(solute)
    number = {atom: k for k, atom in enumerate(atoms)}
    valences = np.bincount(solute.bonds.ravel(), np.repeat(orders, 2), len(solute))
    molecule = Chem.RWMol()
    for atom in atoms:
        element = solute.elements[atom]
        drawn = Chem.Atom(ATOMIC_NUMBERS.get(element, 0))
        drawn.SetNoImplicit(True)
        drawn.SetNumExplicitHs(sum(other not in number for other in solute.neighbors[atom]))
        if not solute.heavy.all():
            drawn.SetFormalCharge({("N", 4): 1, ("O", 1): -1}.get((element, int(valences[atom])), 0))
        if element not in ATOMIC_NUMBERS:
            drawn.SetProp("atomLabel", _plain(names[atom]))
        elif atom in named and names[atom] not in (element, f"{element}H"):
            drawn.SetProp("atomNote", _plain(names[atom]))
        molecule.AddAtom(drawn)
    for (a, b), order in zip(solute.bonds.tolist(), orders.tolist(), strict=True):
        if a in number and b in number:
            molecule.AddBond(number[a], number[b], _BOND_TYPES[order])
    molecule.UpdatePropertyCache(strict=False)
    Chem.GetSymmSSSR(molecule)
    Chem.SetHybridization(molecule)
    return molecule


def _plain(name: str) -> str:
    """Reduce a label to ASCII without tags, since RDKit's font has no more, and RDKit would read the tags."""
    return name.encode("ascii", "replace").decode().replace("<", "").replace(">", "")
