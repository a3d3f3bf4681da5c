"""Manifolds whose coordinates are known by construction."""

from dataclasses import dataclass

import numpy as np
from MDAnalysis import Universe
from scipy.stats import special_ortho_group

from .._arrays import FloatArray
from ..errors import check_integer, check_positive

_AMBIENT = 49
_PITCH = 0.1  # the spiral's radius per radian
_FIRST_TURN, _LAST_TURN, _HEIGHT = 1.5 * np.pi, 4.5 * np.pi, 2.0


@dataclass(frozen=True, eq=False)
class SwissRoll:
    """A rolled-up rectangle in 49 dimensions, and a dictionary of 51 functions.

    Attributes
    ----------
    points : ndarray of shape (n, 49)
        The data.
    coordinates : ndarray of shape (n, 2)
        Functions 0 and 1 of the dictionary: the angle around the roll, and the height along its axis.
    axes : ndarray of shape (3, 49)
        Where the three axes of the unrotated roll point.
    """

    points: FloatArray
    coordinates: FloatArray
    axes: FloatArray

    def gradients(self, points: FloatArray) -> FloatArray:
        """Return the gradients of the angle, the height and the 49 axes, shape ``(len(points), 51, 49)``."""
        x, y, _ = self.axes @ points.T
        gradients = np.empty((len(points), 2 + _AMBIENT, _AMBIENT))
        gradients[:, 0] = np.column_stack([-y, x]) @ self.axes[:2] / (x**2 + y**2)[:, None]
        gradients[:, 1] = self.axes[2]
        gradients[:, 2:] = np.eye(_AMBIENT)
        return gradients


def swiss_roll(n_points: int = 10_000, *, random_state: int | None = 0) -> SwissRoll:
    """Sample points evenly on a swiss roll that is rotated at random into 49 dimensions."""
    check_integer("n_points", n_points, 1)
    rng = np.random.default_rng(random_state)
    angle = np.sqrt(rng.uniform(_FIRST_TURN**2, _LAST_TURN**2, n_points))
    height = rng.uniform(0, _HEIGHT, n_points)
    roll = np.column_stack([_PITCH * angle * np.cos(angle), _PITCH * angle * np.sin(angle), height])
    axes = special_ortho_group.rvs(_AMBIENT, random_state=rng)[:3]
    return SwissRoll(roll @ axes, np.column_stack([angle, height]), axes)


def rigid_ethanol(noise: float = 0.0, *, n_grid: int = 100, random_state: int | None = 0) -> Universe:
    """Build frames of ethanol with fixed bonds and angles, turned about its C–C and C–O bonds.

    Parameters
    ----------
    noise : float
        The standard deviation, in Å, of Gaussian noise on every Cartesian coordinate.
    n_grid : int
        Each torsion takes this many evenly spaced values. The ``n_grid ** 2`` frames are shuffled.
    random_state : int or None
        Seeds the order and the noise.

    Returns
    -------
    Universe
        Atoms 0, 1 and 2 are C1 (methyl), C2 and O1.
    """
    if noise != 0:
        check_positive("noise", noise)
    check_integer("n_grid", n_grid, 1)
    rng = np.random.default_rng(random_state)
    methyl, hydroxyl = 2 * np.pi / n_grid * (np.array(np.divmod(rng.permutation(n_grid**2), n_grid)) + 0.5)
    third = np.full(n_grid**2, 2 * np.pi / 3)
    c1, c2, o = np.array([[1.52, 0, 0], [0, 0, 0], [-1.43 / 3, 1.43 * 8**0.5 / 3, 0]])
    hydrogens = [_attach(o, c2, c1, 1.09, methyl + k * third) for k in range(3)]
    hydrogens += [_attach(o, c1, c2, 1.09, k * third) for k in (1, 2)]
    hydrogens += [_attach(c1, c2, o, 0.96, hydroxyl)]
    positions = np.stack(np.broadcast_arrays(c1, c2, o, *hydrogens), axis=1)

    universe = Universe.empty(9)
    universe.add_TopologyAttr("names", ["C1", "C2", "O1", "H1", "H2", "H3", "H4", "H5", "H6"])
    universe.add_TopologyAttr("elements", list("CCOHHHHHH"))
    universe.add_TopologyAttr("resnames", ["EOH"])
    universe.add_TopologyAttr("resids", [1])
    universe.add_TopologyAttr("bonds", [(0, 1), (1, 2), (0, 3), (0, 4), (0, 5), (1, 6), (1, 7), (2, 8)])
    return universe.load_new((positions + noise * rng.normal(size=positions.shape)).astype(np.float32), order="fac")


def _attach(a: FloatArray, b: FloatArray, c: FloatArray, length: float, torsions: FloatArray) -> FloatArray:
    """Return the positions of an atom d bonded to ``c`` at the tetrahedral angle, for each torsion a-b-c-d."""
    axis = (c - b) / np.linalg.norm(c - b)
    normal = np.cross(b - a, axis)
    normal /= np.linalg.norm(normal)
    around = np.outer(np.cos(torsions), np.cross(normal, axis)) + np.outer(np.sin(torsions), normal)
    return c + length * (axis + 8**0.5 * around) / 3
