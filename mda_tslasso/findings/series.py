"""Making a Series: its label, the smallest step that matters, and the definition by which a user can compute it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._arrays import FloatArray, IntArray
from .._text import joined
from ..coordinates.collective import Maker
from ..coordinates.coordinate import ANGSTROM, COLLECTIVE, DEGREES, Coordinate, short_label, site_slices
from ..coordinates.kinds import is_remote
from ..molecule.composition import point_name
from ..molecule.molecule import Molecule
from ..records.facts import Measure, Series

#: The smallest step of a length in Å, of a bond's length, of a torsion in degrees, of a hinge, and of a share.
LEAST_LENGTH, _LEAST_BOND, _LEAST_TURN, _LEAST_BEND, LEAST_SHARE = 1.0, 0.3, 30.0, 10.0, 0.15
#: A chain collapses or extends if its radius of gyration changes by this share. A fold that only deforms changes less.
RESIZED = 0.1
_LONGEST_CAPTION = 25
_PUCKERS = {"puckering angle": "angle θ", "puckering phase": "phase φ{}", "puckering amplitude": "amplitude Q"}


class Sample(NamedTuple):
    """Some frames of the kept atoms, in order of time, from the first to the last."""

    positions: FloatArray
    rows: IntArray
    names: list[str]  #: such as "frame 12"
    start: str = "the start"  #: what a label calls the first


@dataclass(frozen=True)
class SeriesMaker:
    """Points are places among the atoms ``kept``."""

    kept: Molecule
    selection: Callable[[Any], str]  #: the MDAnalysis selection for some indices of the Universe

    def quoted(self, points: IntArray) -> str:
        return f'"{self.selection(self.kept.indices[points])}"'

    def atoms_name(self, points: IntArray) -> str:
        """Such as "Cα" or "heavy-atom"."""
        return point_name(self.kept, points) or ("bead" if self.kept.is_beads else "heavy-atom")

    def of(self, coordinate: Coordinate, measure: Measure = Measure.OTHER, caption: str = "") -> Series:
        """The series of any coordinate but an RMSD."""
        c, name = coordinate, short_label(coordinate)
        least = {ANGSTROM: LEAST_LENGTH, DEGREES: _LEAST_BEND, "": LEAST_SHARE}.get(c.unit, 0.0)
        if c.kind == "custom":
            least = 0.0
        elif c.unit == DEGREES and c.period and c.group != COLLECTIVE:
            least = _LEAST_TURN
        elif c.unit == ANGSTROM and not is_remote(c):
            least = _LEAST_BOND
        elif c.kind == "gyration":
            x = self.kept.positions[self.kept.places(c.atoms)]
            least = RESIZED * float(np.sqrt(x.var(axis=0).sum()))
        return Series(
            measure,
            c.label,
            caption or (name if len(name) <= _LONGEST_CAPTION else c.kind),
            c.unit,
            self.define(c),
            least,
            c,
        )

    def rmsd(self, name: str, points: IntArray, fitted: IntArray | None, sample: Sample, k: int) -> Series:
        """The RMSD of the subject ``name`` from the sample's frame ``k``, after a fit on ``fitted`` or on itself."""
        atoms, start = self.atoms_name(points), sample.names[k] if k else sample.start
        label = f"{atoms} RMSD{f' of {name}' if name else ''} from {start}"
        definition = self.define_rmsd(points, fitted, sample.names[k])
        coordinate = Maker(self.kept).rmsd(label, sample.positions[k], points, fitted)
        caption, rows = f"{atoms} RMSD from {start}", sample.rows[[k]]
        return Series(Measure.RMSD, label, caption, ANGSTROM, definition, LEAST_LENGTH, coordinate, reference_rows=rows)

    def define_rmsd(self, points: IntArray, fitted: IntArray | None, reference: str) -> str:
        fit = "them" if fitted is None else self.quoted(fitted)
        return f"The RMSD of {self.quoted(points)} from {reference}, after a least-squares fit on {fit}."

    def define(self, c: Coordinate) -> str:
        if c.kind == "gyration":
            return f'The radius of gyration of "{self.selection(c.atoms)}", with equal weights.'
        if c.kind == "contacts":
            ours, theirs = (self.selection(c.atoms[side::2]) for side in (0, 1))
            return (
                f'The mean of 1 / (1 + (r / r0)^{c.order}) over {len(c.reference)} pairs of atoms, one of "{ours}" and '
                f'one of "{theirs}". Its coordinate has the pairs in atoms, and each r0 in reference.'
            )
        if c.kind.startswith("rmsd"):
            return f'The {c.kind} of "{self.selection(c.atoms)}", from the reference that its coordinate has.'
        sites = joined([f'"{self.selection(c.atoms[site])}"' for site in site_slices(c)], len(c.atoms))
        if c.kind in _PUCKERS:
            return f"The Cremer–Pople {_PUCKERS[c.kind].format(c.order)} of the ring of {sites}, in this order."
        if c.kind == "distance difference":
            return f"The distance between the first two of {sites}, less that between the last two."
        if c.kind == "custom":
            return f"Your function of {sites}."
        if max(c.sites, default=1) > 1:
            is_even = all(len(set(c.masses[site])) == 1 for site in site_slices(c))
            sites = f"the centres of {'geometry' if is_even else 'mass'} of {sites}"
        folded = f" Its states and levels are modulo {360 / c.symmetry:g}°." if c.symmetry > 1 else ""
        return f"The {'torsion' if c.kind == 'improper' else c.kind} between {sites}.{folded}"
