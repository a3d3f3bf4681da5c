"""What the exports for MD engines share: which coordinates can go, their names, and the bias."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from .._arrays import IntArray
from .._text import one_line
from ..coordinates.coordinate import ANGSTROM, BINDING, DEGREES, REACTIVE, Coordinate, site_slices
from ..coordinates.kinds import kind_of
from ..coordinates.kinds.primitives import Primitive
from ..errors import Cure, InputError, check_flag, check_integer, check_positive
from ..records.record import Record
from .bias import Extent, extent_of
from .names import distinct_names, in_ascii
from .periodic import has_nearest_image, is_between_molecules
from .what_to_bias import PLUMED, choose

_MAX_SOUND_DIMENSION = 3


@dataclass(frozen=True)
class Variable:
    """A coordinate, in the terms of an MD engine."""

    coordinate: Coordinate
    name: str
    sites: list[list[int]]  #: the engine's numbers of the atoms of each point
    primitive: Primitive
    along_bonds: bool  #: if so, the minimum image is always the right one
    by_nearest_image: bool  #: it is between molecules, each of which must be whole
    extent: Extent
    biased: bool


def variables(
    record: Record, program: str, which: Any, copy: int, metadynamics: bool, temperature: float
) -> list[Variable]:
    """Return the variables to write.

    Those that ``which`` names are all biased. By default they are the selected, with the bias on the few that are worth
    it.
    """
    check_flag("metadynamics", metadynamics)
    check_positive("temperature", temperature)
    shown, biased = choose(record, program, which, with_bias=metadynamics)
    solute, numbers = record.solute, serials(record, copy)
    bonds = set(map(frozenset, solute.indices[solute.bonds].tolist()))
    found: list[Variable] = []
    for c, name in zip(shown, distinct_names(c.label.removesuffix(f" ({c.group})") for c in shown), strict=True):
        primitive = primitive_for(c, program)
        sites = [numbers[solute.places(c.atoms[site])].tolist() for site in site_slices(c)]
        chain = not c.sites and c.group != REACTIVE and bonds.issuperset(map(frozenset, pairwise(c.atoms)))
        chain |= not c.sites and len(c.atoms) == 4 and bonds.issuperset(frozenset((c.atoms[0], a)) for a in c.atoms[1:])
        # PLUMED is given the images that the analysis had, and needs the nearest only for what defines those.
        across = is_between_molecules(record, c) and has_nearest_image(record, c)
        across &= program != PLUMED or c.group == BINDING
        found.append(Variable(c, name, sites, primitive, chain, across, extent_of(record, c), c in biased))
    return found


def serials(record: Record, copy: int) -> IntArray:
    """Return the engine's number for each atom of the solute, in one of its copies."""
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
        comment(fit if record.selected else "No small set describes the shape; these show what happened."),
        *(comment(f"Caution: {caution}") for caution in record.cautions),
        comment(f"Atom numbers {numbers}{f' ({files})' if files else ''}."),
        comment("If the simulation has other atoms or another order, renumber them."),
        comment(units),
    ]


def comment(text: str) -> str:
    return f"# {in_ascii(one_line(text))}"


#: From our units to radians and nm, which PLUMED and OpenMM use.
ENGINE_SCALES = {DEGREES: math.pi / 180, ANGSTROM: 0.1, "": 1.0}
