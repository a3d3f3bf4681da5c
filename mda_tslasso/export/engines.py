"""What the exports for MD engines share: which coordinates can go, their names, and the bias."""

import math
import re
import unicodedata
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter1d

from .._arrays import FloatArray, IntArray
from .._text import one_line
from ..coordinates.coordinate import REACTIVE, Coordinate, site_slices
from ..coordinates.kinds import kind_of
from ..coordinates.kinds.primitives import Primitive
from ..errors import Cure, InputError, check_flag, check_integer, check_positive
from ..records.free_energy import KJ_PER_MOL_KELVIN
from ..records.lookup import named, require_some, values_of
from ..records.ranking import MAX_BIASED, worth_biasing
from ..records.record import Record

#: Starting values for well-tempered metadynamics: a hill of half kT every 500 steps.
HILL_HEIGHT_KT, PACE, BIAS_FACTOR = 0.5, 500, 10
_MAX_SOUND_DIMENSION = 3
_BINS_PER_WIDTH, _MAX_GRID_POINTS = 3, 4_000_000
_SPELLED = {
    "φ": "phi",
    "ψ": "psi",
    "ω": "omega",
    "χ": "chi",
    "α": "alpha",
    "β": "beta",
    "γ": "gamma",
    "δ": "delta",
    "ε": "epsilon",
    "ζ": "zeta",
    "Å": "A",
    "→": "-",
}


@dataclass(frozen=True)
class Variable:
    """A coordinate, in the terms of an MD engine."""

    coordinate: Coordinate
    name: str
    sites: list[list[int]]  #: the engine's numbers of the atoms of each point
    primitive: Primitive
    along_bonds: bool  #: if so, the minimum image is always the right one
    width: float  #: of a hill, in the coordinate's unit
    biased: bool


def variables(
    record: Record, program: str, which: Any, copy: int, metadynamics: bool, temperature: float
) -> list[Variable]:
    """Those that ``which`` names, all biased; or the selected, with the bias on the few that are worth it."""
    check_flag("metadynamics", metadynamics)
    check_positive("temperature", temperature)
    if which is None:
        biased = require_some(worth_biasing(record), f"write for {program}")[:MAX_BIASED]
        shown = list(dict.fromkeys([*record.selected, *(biased if metadynamics or not record.selected else [])]))
    else:
        shown = biased = named(record, which)
    solute, numbers = record.solute, serials(record, copy)
    bonds = set(map(frozenset, solute.indices[solute.bonds].tolist()))
    found: list[Variable] = []
    for c in shown:
        primitive = primitive_for(c, program)
        name = re.sub(r"[^A-Za-z0-9]+", "_", _ascii(c.label.removesuffix(f" ({c.group})"))).strip("_")
        if not name[:1].isalpha() or name in (other.name for other in found):
            name = f"cv{len(found) + 1}_{name}"
        sites = [numbers[solute.places(c.atoms[site])].tolist() for site in site_slices(c)]
        chain = not c.sites and c.group != REACTIVE and bonds.issuperset(map(frozenset, pairwise(c.atoms)))
        width = hill_width(values_of(record, c), record.weights, c.period)
        chain |= c.kind == "improper"
        found.append(Variable(c, name, sites, primitive, chain, width, metadynamics and c in biased))
    return found


def serials(record: Record, copy: int) -> IntArray:
    """The engine's number for each atom of the solute, in one of its copies."""
    check_copy(record, copy)
    return record.serials[copy]


def check_copy(record: Record, copy: int) -> None:
    check_integer("copy", copy, 0)
    if copy >= record.n_copies:
        raise InputError(f"There is no copy {copy}.", Cure(f"pass {{}} from 0 to {record.n_copies - 1}", copy=...))


def primitive_for(coordinate: Coordinate, program: str) -> Primitive:
    primitive = kind_of(coordinate).primitive(coordinate)
    if primitive is None:
        raise InputError(
            f"{coordinate.label!r} is a function of yours, with no exact equivalent in {program}.",
            "define it there by hand",
            Cure("name the others with {}", coordinates=...),
        )
    return primitive


def grid_bins(biased: list[Variable]) -> list[int]:
    """The bins of a grid for the bias; none unless the simulation cannot leave it, and it is of a sane size."""
    if not all(v.coordinate.period for v in biased):
        return []
    bins = [math.ceil(360 * _BINS_PER_WIDTH / v.width) for v in biased]
    return bins if math.prod(bins) <= _MAX_GRID_POINTS else []


def bias_remarks(biased: list[Variable]) -> list[str]:
    remarks = ["The widths come from the trajectory. The other numbers are common starting values."]
    if len(biased) > _MAX_SOUND_DIMENSION:
        remarks.append(f"A bias on {len(biased)} coordinates converges slowly: keep only the slow ones.")
    return list(map(comment, remarks))


def preamble(record: Record, units: str) -> list[str]:
    files = ", ".join(record.settings["files"])
    fit = f"Those selected explain {record.explained:.0%} of the shape variance. Trust: {record.trust}."
    by_place = np.array_equal(record.serials, record.copy_indices + 1)
    numbers = "are 1-based, and refer to the Universe as loaded" if by_place else "are the IDs in the LAMMPS file"
    return [
        comment("Coordinates from mda_tslasso."),
        comment(fit if record.selected else "No few coordinates describe the shape; these are motions."),
        *(comment(f"Caution: {caution}") for caution in record.cautions),
        comment(f"Atom numbers {numbers}{f' ({files})' if files else ''}."),
        comment("If the simulation has other atoms or another order, renumber them."),
        comment(units),
    ]


def comment(text: str) -> str:
    return f"# {_ascii(one_line(text))}"


def hill_height(temperature: float) -> float:
    """In kJ/mol."""
    return HILL_HEIGHT_KT * KJ_PER_MOL_KELVIN * temperature


def hill_width(values: FloatArray, weights: FloatArray | None, period: float | None) -> float:
    """The standard deviation of the distribution's tallest peak if periodic, and otherwise half of that."""
    n_bins = int(np.clip(2 * np.sqrt(len(values)), 20, 180))
    counts, edges = np.histogram(values, n_bins, (-period / 2, period / 2) if period else None, weights=weights)
    density = gaussian_filter1d(counts.astype(float), 1, mode="wrap" if period else "constant")
    high = np.roll(np.append(density, [] if period else [0]), -np.argmax(density)) > density.max() / 2
    breadth = len(high) if high.all() else np.argmin(high) + np.argmin(high[::-1])
    deviation = breadth * (edges[1] - edges[0]) / 2.355
    # A free rotor has no peak, and hills as wide as its distribution would resolve nothing.
    return float(min(deviation, period / 18) if period else deviation / 2)


def _ascii(text: str) -> str:
    text = unicodedata.normalize("NFKD", text.translate(str.maketrans(_SPELLED)))
    # Braces and dots are structure to the two parsers, and must not be taken for it even in a comment.
    return re.sub(r"[{}]|\.{3}", "", text.encode("ascii", "ignore").decode())
