"""The backbone flip, salt bridge or hydrogen bond that changes together with a part."""

import numpy as np
from scipy.spatial.distance import cdist

from ..._arrays import BoolArray
from ...manifold.sampling import spread_rows
from ...molecule.composition import residue_numbers
from ...molecule.molecule import Molecule
from ...molecule.naming.conventions import MAIN_CHAIN
from ...parts.bodies import Region
from ...trajectory.whole import make_whole
from .observations import History, Observations

#: A flip goes with a change if the states of the two agree in this share of their variance.
_SAME_CHANGE = 0.75
_N_FRAMES = 16
#: A polar contact is there under the first length, in Å, and gone over the second.
_FORMED, _BROKEN = 3.5, 4.5
_CLEARLY = 0.85
_POSITIVE, _NEGATIVE = ("NZ", "NH1", "NH2", "NE"), ("OD1", "OD2", "OE1", "OE2")


def what_changed_with(seen: Observations, history: History, region: Region) -> str:
    """A sentence, or nothing if no one thing clearly did."""
    changes = list(filter(None, [backbone_flip(seen, history, region), _polar_contact(seen, history, region)]))
    return f"with it, {' and '.join(changes)}." if changes else ""


def _residues_of(seen: Observations, region: Region, margin: int) -> BoolArray:
    """Marks the solute's atoms in the part's residues, and in so many on either side."""
    solute = seen.subject.solute
    residues = residue_numbers(solute)
    own = residues[solute.places(seen.candidates.kept_atoms.indices[region.points])]
    return np.isin(residues, own[:, None] + np.arange(-margin, margin + 1))


def backbone_flip(seen: Observations, history: History, region: Region) -> str:
    """Such as ``ψ GLY11 flips``."""
    assert history.motion
    near = set(seen.subject.solute.indices[_residues_of(seen, region, 1)].tolist())
    torsions = [c for motion in seen.motions for c in (motion.coordinate, *motion.partners) if c.name in MAIN_CHAIN]
    first, second = (side[spread_rows(len(side), 1000)] for side in seen.sides(history))
    merits = {}
    for torsion in (c for c in torsions if c.atoms[1] in near):
        before, after = (np.exp(1j * np.radians(seen.values(torsion)[side])) for side in (first, second))
        between = abs(before.mean() - after.mean()) ** 2 / 4
        if abs(np.angle(before.mean() / after.mean(), deg=True)) > 60:
            merits[torsion] = between / (between + (before.var() + after.var()) / 2)
    best = max(merits, key=merits.__getitem__, default=None)
    return f"{best.label} flips" if best and merits[best] > _SAME_CHANGE else ""


def _polar_contact(seen: Observations, history: History, region: Region) -> str:
    solute, rows = seen.subject.solute, seen.rows
    polar = np.flatnonzero(np.isin(solute.elements, ("N", "O")))
    own = np.flatnonzero(_residues_of(seen, region, 0)[polar])
    if not len(own) or rows.n_copies > 1:
        return ""
    lengths = []
    for side in seen.sides(history):
        side = side[rows.runs[side] == rows.runs[history.events[0]]]
        frames = seen.reader.look_at(rows.frames[side[spread_rows(len(side), _N_FRAMES)]], solute.indices)
        make_whole(frames, solute.links, solute.link_lengths)
        lengths.append(np.array([cdist(x[own], x) for x in frames.positions[:, polar]], np.float32))

    # A hydrogen bond needs a nitrogen to give and an oxygen to take, which rules out two carbonyls that merely meet.
    possible = (solute.elements[polar[own], None] != solute.elements[polar]) & (solute.resnames[polar] != "PRO")
    possible &= solute.resnames[polar[own], None] != "PRO"
    for verb, (formed, broken) in {"breaks": lengths, "forms": lengths[::-1]}.items():
        clear = (
            possible & (np.mean(formed < _FORMED, axis=0) >= _CLEARLY) & (np.mean(broken > _BROKEN, axis=0) >= _CLEARLY)
        )
        if clear.any():
            row, column = np.unravel_index(np.argmax(clear * np.median(broken, axis=0)), clear.shape)
            return f"{_contact_name(solute, polar[own[row]], polar[column])} {verb}"
    return ""


def _contact_name(solute: Molecule, first: int, second: int) -> str:
    positive = any(
        solute.names[atom] in _POSITIVE and solute.resnames[atom] in ("LYS", "ARG") for atom in (first, second)
    )
    negative = any(
        solute.names[atom] in _NEGATIVE and solute.resnames[atom] in ("ASP", "GLU") for atom in (first, second)
    )
    if positive and negative:
        return f"the salt bridge {solute.residues[first]}–{solute.residues[second]}"
    return "the hydrogen bond " + "–".join(f"{solute.residues[atom]} {solute.names[atom]}" for atom in (first, second))
