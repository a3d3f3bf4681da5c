"""The molecules of a system and their parts, as places among the atoms that are kept in memory."""

from dataclasses import dataclass, field

import numpy as np

from .._arrays import FloatArray, IntArray
from ..geometry.superposition import superposed


def _no_points() -> IntArray:
    return np.empty(0, dtype=int)


@dataclass(frozen=True, eq=False)
class Region:
    """A part, with the frame of reference in which it is measured."""

    kind: str
    label: str
    points: IntArray
    anchor: IntArray  #: the points that frames are fitted on; its own, if there is nothing steadier
    anchor_label: str
    reference: FloatArray  #: (n_kept, 3) a typical frame
    mobility: FloatArray  #: of each point, in Å
    carrier: IntArray  #: all the points of what it moves against, of which the anchor is a few
    structure: str = ""  #: "helix", "strand", "β hairpin", "stem", "hairpin loop", "end" or "residues"
    symmetries: IntArray | None = None  #: the orders of its points that leave it as it is, if it has several

    @property
    def amplitude(self) -> float:
        return float(np.sqrt(np.mean(self.mobility**2)))

    def placed(self, positions: FloatArray) -> FloatArray:
        """Return the positions of its points after a fit on what carries it.

        Equivalent atoms swap labels wherever that makes them move less.
        """
        both, n_points = np.concatenate([self.points, self.carrier]), len(self.points)
        x = superposed(positions.take(both, axis=1), self.reference[both], slice(n_points, None), slice(n_points))
        if self.symmetries is None:
            return x
        overlaps = [np.einsum("fij,ij->f", x[:, order], self.reference[self.points]) for order in self.symmetries]
        return np.take_along_axis(x, self.symmetries[np.argmax(overlaps, axis=0)][..., None], axis=1)


@dataclass(frozen=True, eq=False)
class Binding:
    """How a ligand or a further chain sits on the molecules that come before it."""

    host: IntArray
    hosts: list[str]  #: the labels of the molecules that it touches, the main one first
    #: (k, 2) its points and the host's that touch in its pocket; none if it has no pocket
    pairs: IntArray = field(default_factory=lambda: np.empty((0, 2), dtype=int))
    cutoffs: FloatArray = field(default_factory=lambda: np.empty(0))  #: the length at which each is half lost
    face: IntArray = field(default_factory=_no_points)  #: its points whose centre is measured from the pocket
    pocket: IntArray = field(default_factory=_no_points)
    in_pocket: bool = False  #: it is a small molecule in a pocket of a chain, and its pose is measured against that
    is_enclosed: bool = False  #: that chain surrounds it; otherwise the findings call the pocket a site
    is_covalent: bool = False


@dataclass(frozen=True, eq=False)
class Body:
    """One molecule."""

    whole: Region  #: against its host if it has one, and otherwise against itself
    is_chain: bool
    core: Region | None = None
    moving: list[Region] = field(default_factory=list)
    typical: FloatArray | None = None  #: (n_kept, 3) a frame with the structure that it keeps coming back to, if any
    #: What that structure is: "helix", "hairpin", "sheet", "fold", "duplex", "stems", or "" if it has no name.
    fold: str = ""
    base_pairs: IntArray = field(default_factory=lambda: np.empty((0, 2), dtype=int))
    binding: Binding | None = None

    @property
    def listed(self) -> list[Region]:
        """The parts that users see.

        Those of the first molecule are its core and what moves. A partner is also a part as a whole.
        """
        return [self.core if self.core and not self.binding else self.whole, *self.moving]
