"""What changes together with a part: interactions, a backbone torsion, and secondary structure."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import binary_dilation
from scipy.spatial.distance import cdist

from .._arrays import IntArray
from ..anatomy.secondary import structure_of
from ..coordinates.coordinate import Coordinate
from ..kinetics.changes import even_places
from ..molecule.composition import PROTEIN_POINTS, RESIDUE_REACH, residue_numbers, stretch_label
from ..molecule.naming.conventions import MAIN_CHAIN
from ..parts.bodies import Body
from ..parts.interactions import CONTACT
from ..parts.secondary import HELIX, STRAND
from ..records.facts import Cause
from .observations import Observations

Sides = tuple[IntArray, IntArray]
#: Something goes with a change if the share of frames that have it differs by this much between the two sides.
_CLEARLY = 0.6
#: A torsion flips with it if it turns by this many degrees, and this share of its variance lies between the sides.
_FLIP, _SAME_CHANGE = 60.0, 0.75
#: A side is widened to this many frames, since any one frame has or lacks an interaction by chance.
_LEAST_FRAMES = 6
#: This many residues must change their secondary structure, among those of a part and this many on either side.
_LEAST_RESIDUES, _MARGIN = 3, 3
#: A longer part is no one helix or hairpin.
_LONGEST = 60
_MAX_CAUSES = 2


class Refolding(NamedTuple):
    structure: int  #: HELIX or STRAND
    forms: bool
    residues: str
    is_most: bool  #: of the part


def widened(run: Observations, sides: Sides) -> Sides:
    """Each side with the rows beside it, if it has too few to tell anything by."""
    rows = np.sort(run.rows.timeline.order)
    nearest = [rows[np.argsort(np.abs(rows - np.median(side)), kind="stable")[:_LEAST_FRAMES]] for side in sides]
    first, second = (side if len(side) >= _LEAST_FRAMES else near for side, near in zip(sides, nearest, strict=True))
    return first, second


def _atoms_of(run: Observations, points: IntArray) -> set[int]:
    """Those of the residues of these points, and of their neighbours in the chain."""
    solute, composition = run.subject.solute, run.subject.composition
    assert composition
    residues, places = residue_numbers(solute), solute.places(run.kept.indices[points])
    is_near = np.isin(residues, residues[places, None] + [-1, 0, 1])
    return set(solute.indices[is_near & np.isin(composition.molecules, composition.molecules[places])].tolist())


def changing_interactions(run: Observations, points: IntArray, sides: Sides) -> list[Cause]:
    """The clearest of those at these points that form or break from the first side to the second."""
    atoms, (before, after) = _atoms_of(run, points), map(run.places, widened(run, sides))
    changes = {
        observed.interaction: observed.present[after].mean() - observed.present[before].mean()
        for observed in run.interactions
        if not atoms.isdisjoint(observed.link.ends)
    }
    clear = [interaction for interaction, change in changes.items() if abs(change) >= _CLEARLY]
    clear.sort(key=lambda interaction: (interaction.kind == CONTACT, -abs(changes[interaction])))
    return [Cause(interaction, bool(changes[interaction] > 0)) for interaction in clear[:_MAX_CAUSES]]


def backbone_flip(run: Observations, points: IntArray, sides: Sides) -> Coordinate | None:
    atoms, merits = _atoms_of(run, points), {}
    torsions = [c for motion in run.motions for c in (motion.coordinate, *motion.partners) if c.name in MAIN_CHAIN]
    for torsion in (c for c in torsions if c.atoms[1] in atoms):
        before, after = (np.exp(1j * np.radians(run.values(torsion)[side])) for side in widened(run, sides))
        between = abs(before.mean() - after.mean()) ** 2 / 4
        if abs(np.angle(before.mean() / after.mean(), deg=True)) > _FLIP:
            merits[torsion] = between / (between + (before.var() + after.var()) / 2)
    best = max(merits, key=merits.__getitem__, default=None)
    return best if best and merits[best] > _SAME_CHANGE else None


def refolding(run: Observations, body: Body, points: IntArray, sides: Sides) -> Refolding | None:
    """The helix or the strands that a part, with the residues beside it, gains or loses."""
    chain, frame = body.whole.points, run.kept.positions
    if len(points) > _LONGEST or run.kept.names[chain[0]] not in PROTEIN_POINTS:
        return None
    in_stretch = binary_dilation(np.isin(chain, points), iterations=_MARGIN)
    around = binary_dilation(cdist(frame[chain], frame[chain[in_stretch]]).min(axis=1) < RESIDUE_REACH, iterations=2)
    before, after = (structure_at(run, chain[around], side)[:, in_stretch[around]] for side in widened(run, sides))
    for structure in (HELIX, STRAND):
        change = np.mean(after == structure, axis=0) - np.mean(before == structure, axis=0)
        changed = np.flatnonzero(np.sign(change.sum()) * change >= _CLEARLY)
        if len(changed) >= _LEAST_RESIDUES:
            stretch = chain[in_stretch][changed[0] : changed[-1] + 1]
            return Refolding(
                structure, bool(change.sum() > 0), stretch_label(run.kept, stretch), 2 * len(changed) > len(points)
            )
    return None


def structure_at(run: Observations, points: IntArray, rows: IntArray, limit: int = _LEAST_FRAMES) -> IntArray:
    """The secondary structure of these points' residues at some of these rows."""
    solute = run.subject.solute
    x = run.look(rows[even_places(len(rows), limit)])
    return structure_of(solute, solute.places(run.kept.indices[points]), x)
