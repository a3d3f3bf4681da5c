"""What the PLUMED and Colvars exports share: which coordinates can go, their names, and the bias."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from scipy.ndimage import gaussian_filter1d

from .._arrays import FloatArray
from .._text import one_line
from ..coordinates.coordinate import Coordinate, site_slices
from ..errors import Cure, InputError, check_flag, check_positive

if TYPE_CHECKING:
    from ..results.results import TSLassoResults

#: Starting values for well-tempered metadynamics: a hill of half kT every 500 steps.
HILL_HEIGHT_KT, PACE, BIAS_FACTOR = 0.5, 500, 10
KJ_PER_MOL_KELVIN = 0.008314462618
_MAX_GRID_DIMENSION = 3
_SPELLED = {"φ": "phi", "ψ": "psi", "ω": "omega", "χ": "chi", "Å": "A"}


@dataclass(frozen=True)
class Variable:
    """A chosen coordinate, in the terms of an MD engine."""

    coordinate: Coordinate
    name: str
    sites: list[list[int]]  #: 1-based atom numbers of each point
    along_bonds: bool  #: if so, the minimum image is always the right one
    width: float  #: of a hill, in the coordinate's unit


def variables(results: TSLassoResults, program: str, metadynamics: bool, temperature: float) -> list[Variable]:
    check_flag("metadynamics", metadynamics)
    check_positive("temperature", temperature)
    require_selected(results, f"write for {program}")
    bonds = set(map(frozenset, results._molecule.indices[results._molecule.bonds].tolist()))
    found: list[Variable] = []
    for c, values in zip(results.selected, results.timeseries.T, strict=True):
        if c.kind not in ("torsion", "improper", "angle", "distance"):
            raise InputError(
                f"{c.label!r} has no exact equivalent in {program}. Define it there by hand, or repeat the "
                "analysis with torsions, angles and distances only."
            )
        name = re.sub(r"[^A-Za-z0-9]+", "_", _ascii(c.label).partition(" (")[0]).strip("_")
        if not name[:1].isalpha() or name in (other.name for other in found):
            name = f"cv{len(found) + 1}_{name}"
        sites = [[index + 1 for index in c.atoms[site]] for site in site_slices(c)]
        along_bonds = not c.sites and (c.kind == "improper" or bonds.issuperset(map(frozenset, pairwise(c.atoms))))
        found.append(Variable(c, name, sites, along_bonds, hill_width(values, results.weights, c.period)))
    return found


def fits_on_grid(chosen: list[Variable]) -> bool:
    """A bias is kept on a grid only if the simulation cannot leave it, and it is of a sane size."""
    return len(chosen) <= _MAX_GRID_DIMENSION and all(v.coordinate.period for v in chosen)


def bias_remarks(chosen: list[Variable]) -> list[str]:
    remarks = ["The widths come from the trajectory. The other numbers are common starting values."]
    if len(chosen) > _MAX_GRID_DIMENSION:
        remarks.append(f"A bias on {len(chosen)} coordinates converges slowly: keep only the slow ones.")
    return list(map(comment, remarks))


def preamble(results: TSLassoResults, units: str) -> list[str]:
    files = ", ".join(results.settings["files"])
    return [
        comment(f"Coordinates chosen by mda_tslasso; they explain {results.explained:.0%} of the shape variance."),
        comment(f"Trust: {results.trust}."),
        *(comment(f"Caution: {caution}") for caution in results.cautions),
        comment(f"Atom numbers are 1-based, and refer to the Universe as loaded{f' ({files})' if files else ''}."),
        comment("If the simulation has other atoms or another order, renumber them."),
        comment(units),
    ]


def comment(text: str) -> str:
    return f"# {_ascii(one_line(text))}"


def hill_height(temperature: float) -> float:
    """In kJ/mol."""
    return HILL_HEIGHT_KT * KJ_PER_MOL_KELVIN * temperature


def hill_width(values: FloatArray, weights: FloatArray | None, period: float | None) -> float:
    """Half the standard deviation of the tallest peak of the distribution, from its width at half height."""
    n_bins = int(np.clip(2 * np.sqrt(len(values)), 20, 180))
    counts, edges = np.histogram(values, n_bins, (-period / 2, period / 2) if period else None, weights=weights)
    density = gaussian_filter1d(counts.astype(float), 1, mode="wrap" if period else "constant")
    high = np.roll(np.append(density, [] if period else [0]), -np.argmax(density)) > density.max() / 2
    breadth = len(high) if high.all() else np.argmin(high) + np.argmin(high[::-1])
    width = breadth * (edges[1] - edges[0]) / 2.355 / 2
    # A free rotor has no peak, and hills as wide as its distribution would resolve nothing.
    return float(min(width, period / 18) if period else width)


def _ascii(text: str) -> str:
    text = unicodedata.normalize("NFKD", text.translate(str.maketrans(_SPELLED)))
    # Braces and dots are structure to the two parsers, and must not be taken for it even in a comment.
    return re.sub(r"[{}]|\.{3}", "", text.encode("ascii", "ignore").decode())


def require_selected(results: TSLassoResults, purpose: str) -> None:
    if not results.selected:
        raise InputError(
            f"No coordinates were selected, so there are none to {purpose}.",
            Cure("run with {} to get some all the same", dimension=...),
        )
