"""Bond orders for a drawing, from valences and bond lengths. They work with no hydrogens, charges or whole molecule."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from ..._arrays import IntArray
from .. import graph
from ..molecule import Molecule
from .plausibility import ideal_lengths

_VALENCES = {"C": 4, "N": 3, "O": 2, "S": 2, "P": 5}
#: The longest that a double bond is, and a triple one, as a share of a single bond. Aromatic bonds are 0.92.
_DOUBLE, _TRIPLE = 0.95, 0.82


def bond_orders(molecule: Molecule) -> IntArray:
    """Assign as many multiple bonds as the valences allow among the short bonds, the shortest first."""
    bonds, elements = molecule.bonds, molecule.elements
    degrees = graph.degrees(bonds, len(molecule))
    spare = np.array([_VALENCES.get(element, 0) for element in elements]) - degrees
    for atom, around in enumerate(molecule.neighbors):
        n_bare_oxygens = sum(elements[other] == "O" and degrees[other] == 1 for other in around)
        if elements[atom] == "S":
            spare[atom] = min(n_bare_oxygens, degrees[atom] - 2)
        elif elements[atom] == "N" and n_bare_oxygens == 2:
            spare[atom] = 1
    stretch = molecule.bond_lengths / ideal_lengths(elements, bonds)
    short = np.flatnonzero((stretch < _DOUBLE) & (spare[bonds] > 0).all(axis=1))
    orders = np.ones(len(bonds), dtype=int)
    if len(short):
        touching = (bonds[short] == np.arange(len(molecule))[:, None, None]).any(axis=2)
        found = milp(
            stretch[short] - 1.1,
            integrality=np.ones(len(short)),
            bounds=Bounds(0, np.where(stretch[short] < _TRIPLE, 2, 1)),
            constraints=LinearConstraint(touching, ub=np.maximum(spare, 0)),
        )
        orders[short] += np.round(found.x).astype(int)
    return orders
