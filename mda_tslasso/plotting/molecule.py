"""The molecule as a bond diagram, with the chosen coordinates marked."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from scipy.optimize import minimize
from scipy.sparse.csgraph import shortest_path

from .._arrays import FloatArray
from ..coordinates.coordinate import site_slices
from ..molecule import graph
from ..molecule.molecule import Molecule
from .style import color_of, literal

if TYPE_CHECKING:
    from ..results.results import TSLassoResults

_MAX_NAMED_ATOMS = 60
_INK = {"N": "#2040c0", "O": "#c02020", "S": "#a08000", "H": "0.45"}


def bonds(results: TSLassoResults, ax: Axes) -> None:
    molecule = results._molecule
    places = _layout(molecule)
    if len(molecule.bonds):
        ax.add_collection(LineCollection(list(places[molecule.bonds]), colors="0.35", linewidths=1.2, zorder=2))
    else:
        for segment in np.unique(molecule.segids):
            ax.plot(*places[molecule.segids == segment].T, ".-", color="0.65", linewidth=1)

    marked: set[int] = set()
    for coordinate in results.selected:
        atoms = np.searchsorted(molecule.indices, coordinate.atoms)
        line = np.array([places[atoms[site]].mean(axis=0) for site in site_slices(coordinate)])
        color, label = color_of(results, coordinate), literal(coordinate.label)
        if coordinate.kind == "custom":
            ax.scatter(
                line[:, 0], line[:, 1], s=330, facecolors="none", edgecolors=color, linewidths=2, label=label, zorder=4
            )
        elif coordinate.bond:
            ax.plot(*line.T, color=color, linewidth=7, alpha=0.25, solid_capstyle="round", zorder=1)
            ax.plot(*line[1:3].T, color=color, linewidth=6, solid_capstyle="round", label=label, zorder=2.5)
        else:
            line = np.vstack([line, line[:1]]) if coordinate.kind.startswith("puckering") else line
            ax.plot(*line.T, "o-", color=color, linewidth=3, label=label, zorder=2.5)
        marked.update([] if coordinate.sites else atoms.tolist())

    everything = len(molecule) <= _MAX_NAMED_ATOMS and len(molecule.bonds) > 0
    box = {"boxstyle": "round,pad=0.15,rounding_size=0.6", "facecolor": "white", "edgecolor": "none"}
    for atom in range(len(molecule)) if everything else sorted(marked):
        name = str(molecule.names[atom]) if len(molecule.bonds) else molecule.residue(atom)
        if not name or name.isdigit() or name == molecule.elements[atom]:
            name = name if len(set(molecule.resids)) > 1 else f"{molecule.elements[atom]}[{molecule.indices[atom]}]"
        ink, size = _INK.get(molecule.elements[atom], "black"), "small" if len(molecule) <= 25 else "x-small"
        x, y = places[atom]
        ax.text(x, y, literal(name), color=ink, fontsize=size, ha="center", va="center", bbox=box, zorder=3)
    ax.update_datalim(places)
    ax.margins(0.08)
    ax.set_aspect("equal")
    ax.set_axis_off()
    if results.selected:
        n_columns = 1 if results.dimension < 3 else 2
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=n_columns, fontsize="small", frameon=False)


def _layout(molecule: Molecule) -> FloatArray:
    """Flat positions. Bonded atoms are spread so that distances on the page follow counts of bonds."""
    start = _flattened(molecule.positions.astype(float))
    if not len(molecule.bonds):
        return start
    edges = graph.canonical(np.vstack([molecule.bonds, molecule.links]))
    steps = shortest_path(graph.adjacency(edges, len(molecule)), directed=False, unweighted=True)
    stiffness = np.divide(1, steps**2, out=np.zeros_like(steps), where=steps > 0)

    def stress(flat: FloatArray) -> tuple[float, FloatArray]:
        apart = flat.reshape(-1, 1, 2) - flat.reshape(1, -1, 2)
        lengths = np.sqrt(np.sum(apart**2, axis=2) + 1e-9)
        pull = stiffness * (lengths - steps)
        return np.sum(pull * (lengths - steps)), 4 * np.einsum("ij,ijk->ik", pull / lengths, apart).ravel()

    # Classical scaling of the bond counts unfolds the molecule; noise parts the atoms that it puts together.
    centering = np.eye(len(steps)) - 1 / len(steps)
    sizes, directions = np.linalg.eigh(-centering @ steps**2 @ centering / 2)
    unfolded = directions[:, -2:] * np.sqrt(np.abs(sizes[-2:]))
    rng = np.random.default_rng(0)
    starts = [start, *(unfolded + 0.3 * rng.normal(size=start.shape) for _ in range(6 if len(start) < 100 else 1))]
    best = min((minimize(stress, x.ravel(), jac=True, method="L-BFGS-B") for x in starts), key=lambda fit: fit.fun)
    return _flattened(best.x.reshape(-1, 2))


def _flattened(positions: FloatArray) -> FloatArray:
    """On the two principal axes, the longer one horizontal."""
    centered = positions - positions.mean(axis=0)
    return centered @ np.linalg.svd(centered, full_matrices=False)[2][:2].T
