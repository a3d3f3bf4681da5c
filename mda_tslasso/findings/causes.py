"""What changes together with a part: interactions, a backbone torsion, and secondary structure."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import binary_dilation

from .._arrays import IntArray
from ..geometry.criteria import CONTACT
from ..geometry.dssp import HELIX, STRAND
from ..molecule.composition import residue_numbers, stretch_label
from ..molecule.naming.conventions import MAIN_CHAIN
from ..records.facts import Cause, Fact, Rank
from .observations import Observations

Sides = tuple[IntArray, IntArray]
#: An interaction goes with a change if its share of the frames differs by this much from before to after.
_LEAST_OCCUPANCY_CHANGE = 0.6
#: A torsion flips with a change if it turns by 60°, and the change accounts for three quarters of its variance.
_LEAST_FLIP, _LEAST_FLIP_VARIANCE = 60.0, 0.75
#: Each side needs this many frames, since any one frame has or lacks an interaction by chance.
_LEAST_FRAMES = 4
#: At least 3 residues must change their secondary structure, among those of a part and 3 more on either side.
_LEAST_RESIDUES, _FLANKING_RESIDUES = 3, 3
#: A residue gains or loses its structure if its occupancy changes by this much. It is low, because DSSP flickers.
_LEAST_DSSP_CHANGE = 0.45
#: Torsions and helices are named only for a part of up to this many residues. They say little about a longer one.
_MAX_PART_RESIDUES = 40
_MAX_INTERACTIONS, _MAX_CAUSES = 2, 3


def with_causes(run: Observations, fact: Fact) -> Fact:
    """Add what differs between the stages around the fact's first change, or between its two commonest states."""
    sides = fact.sides
    if fact.rank == Rank.MINOR or not sides or min(map(len, sides)) < _LEAST_FRAMES or run.rows.n_runs > 1:
        return fact
    points = run.model.solute.places(run.kept.indices[np.concatenate([mover.region.points for mover in fact.movers])])
    atoms = _atoms_around(run, points)
    local = _refolding(run, points, sides) or _flip(run, atoms, sides) if len(points) <= _MAX_PART_RESIDUES else []
    return replace(fact, causes=[*local, *_interactions(run, atoms, sides)][:_MAX_CAUSES])


def _atoms_around(run: Observations, points: IntArray) -> set[int]:
    """Return the atoms of the residues of these points, and of their neighbours in the chain."""
    solute, composition = run.model.solute, run.model.composition
    assert composition
    residues = residue_numbers(solute)
    is_near = np.isin(residues, residues[points, None] + [-1, 0, 1])
    return set(solute.indices[is_near & np.isin(composition.molecules, composition.molecules[points])].tolist())


def _interactions(run: Observations, atoms: set[int], sides: Sides) -> list[Cause]:
    before, after = map(run.places, sides)
    changes = {
        observed.interaction: observed.present[after].mean() - observed.present[before].mean()
        for observed in run.interactions
        if observed.tracked.is_notable and not atoms.isdisjoint(observed.tracked.ends)
    }
    clear = [interaction for interaction, change in changes.items() if abs(change) >= _LEAST_OCCUPANCY_CHANGE]
    clear.sort(key=lambda interaction: (interaction.kind == CONTACT, -abs(changes[interaction])))
    # Two residues are named once, by their clearest interaction.
    names = {observed.interaction: frozenset(observed.tracked.names) for observed in run.interactions}
    firsts = [one for k, one in enumerate(clear) if names[one] not in [names[other] for other in clear[:k]]]
    return [
        Cause(f"the {one.label}", "forms" if changes[one] > 0 else "breaks", one) for one in firsts[:_MAX_INTERACTIONS]
    ]


def _flip(run: Observations, atoms: set[int], sides: Sides) -> list[Cause]:
    scores = {}
    torsions = [c for motion in run.motions for c in (motion.coordinate, *motion.partners) if c.name in MAIN_CHAIN]
    for torsion in (c for c in torsions if c.atoms[1] in atoms):
        before, after = (np.exp(1j * np.radians(run.values(torsion)[side])) for side in sides)
        between = abs(before.mean() - after.mean()) ** 2 / 4
        if abs(np.angle(before.mean() / after.mean(), deg=True)) > _LEAST_FLIP:
            scores[torsion] = between / (between + (before.var() + after.var()) / 2)
    best = max(scores, key=scores.__getitem__, default=None)
    return [Cause(best.label, "flips")] if best and scores[best] > _LEAST_FLIP_VARIANCE else []


def _refolding(run: Observations, points: IntArray, sides: Sides) -> list[Cause]:
    """Return the helix or the strands that a part, with the residues beside it, gains or loses by DSSP."""
    if run.dssp is None:
        return []
    residues, codes = run.dssp
    is_near = binary_dilation(np.isin(residues, points), iterations=_FLANKING_RESIDUES)
    before, after = (codes[np.ix_(np.isin(run.whole_frames[0], side), is_near)] for side in sides)
    causes = []
    for code, name in ((HELIX, "helix"), (STRAND, "strand pairing")) if len(before) and len(after) else ():
        change = np.mean(after == code, axis=0) - np.mean(before == code, axis=0)
        changed = np.flatnonzero(np.sign(change.sum()) * change >= _LEAST_DSSP_CHANGE)
        if len(changed) >= _LEAST_RESIDUES:
            where = stretch_label(run.model.solute, residues[is_near][changed])
            causes.append(Cause(f"the {name} at {where}", "forms" if change.sum() > 0 else "is lost"))
    return causes
