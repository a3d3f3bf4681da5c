"""The fact of one bond or ring, under the name that a chemist would give it and its states."""

from collections import Counter
from dataclasses import replace

import numpy as np

from ..coordinates.coordinate import Coordinate, short_label
from ..coordinates.kinds import kind_of
from ..kinetics.correlation import deviations, inefficiency
from ..kinetics.histogram import Histogram
from ..kinetics.states import Partition
from ..manifold.sampling import spread_rows
from ..molecule.naming.conventions import PEPTIDE
from ..molecule.naming.names import DOUBLE_BOND
from ..records.facts import Cause, Fact
from ..records.motions import Motion
from ..thresholds import DIP_SIGMAS
from .observations import Observations
from .states import with_state_names

#: Two states are mirror images if each torsion's two values add up to under 25°, and none is past 160°.
_MIRROR_TOLERANCE, _NEAR_TRANS = 25.0, 160.0
#: Between the known wells of φ or ψ, the density need only fall to this fraction of the lower peak.
_KNOWN_WELL_DIP = 0.75
#: Fewer torsions make no turn of a helix.
_LEAST_IN_TWIST = 3
#: A state is named for the Ramachandran regions that each have 25% of its frames, if together they have 60%.
_LEAST_IN_REGION, _LEAST_IN_REGIONS = 0.25, 0.6


def torsion_fact(run: Observations, c: Coordinate, motion: Motion | None = None) -> Fact:
    """Describe the series of a torsion or a pucker. ``motion`` is the one that ``c`` leads, if any."""
    fact = run.make_fact(
        name_of(run, c), run.make.series(c), partition=None if motion else _known_wells(run, c), to_bias=c
    )
    motion = motion or fact.motion
    if ring_of(run, c) and not fact.motion:
        fact = replace(fact, subject=f"the {c.kind} of {fact.subject}")
    if not (motion and fact.motion and len(motion.states) == len(fact.motion.states)):
        return fact
    fact = replace(fact, motion=replace(motion, sampled=fact.motion.sampled), share=motion.size)
    if hands := _helix_hands(run, motion):
        return with_state_names(replace(fact, subject="the chain's twist"), hands)
    partners = [p for p in motion.partners if p.bond not in (None, c.bond) and not ring_of(run, c)]
    fact = replace(fact, causes=[Cause(short_label(partner), "changes state") for partner in partners[:2]])
    return with_state_names(fact, regions) if (regions := _ramachandran_names(run, motion)) else fact


def _known_wells(run: Observations, torsion: Coordinate) -> Partition | None:
    """Find the states of a peptide's φ or ψ.

    Their wells are known to exist, so a shallower dip between them will do.
    """
    if torsion.group != PEPTIDE or torsion.name not in ("φ", "ψ"):
        return None
    values = run.rows.timeline.sorted(run.values(torsion))
    sigmas = DIP_SIGMAS * np.sqrt(inefficiency(deviations(values, 360)))
    return Histogram(values, run.rows.weights_in_order, 360).partition(sigmas, _KNOWN_WELL_DIP)


def ring_of(run: Observations, coordinate: Coordinate) -> tuple[int, ...]:
    """Return the ring that a pucker is of, or that a torsion turns a bond of."""
    if not (coordinate.bond or kind_of(coordinate).outline == "ring"):
        return ()
    solute = run.model.solute
    atoms = set(solute.places(coordinate.bond or coordinate.atoms).tolist())
    return next((ring for ring in solute.rings if atoms.issubset(ring)), ())


def name_of(run: Observations, c: Coordinate) -> str:
    solute, labeller = run.model.solute, run.model.namer.labeller
    if ring := ring_of(run, c):
        residues = set(solute.residues[list(ring)].tolist())
        if len(residues) == 1 < len(set(solute.residues)) and "" not in residues:
            return f"the ring of {residues.pop()}"
        return f"the {len(ring)}-membered ring {labeller.names[min(ring)]}…{labeller.names[max(ring)]}"
    if not c.bond or c.name or c.group.startswith("across"):
        return c.label
    ends = solute.places(c.bond).tolist()
    is_unnamed = any(solute.names[atom] != labeller.names[atom] for atom in ends)
    if run.model.atomistic and (c.group == DOUBLE_BOND or (is_unnamed and not c.group)):
        return f"the {labeller.bond_in_words(*ends)} ({short_label(c)})"
    return f"the {c.group} torsion {short_label(c)}" if c.group else c.label


def region_name(phi: float, psi: float) -> str:
    """Return the part of the Ramachandran plot that a pair of angles in degrees is in."""
    if 0 < phi < 150:
        return "αL" if -15 <= psi < 110 else "C7ax" if -110 <= psi < -15 else "ε"
    if -110 <= psi < 35:
        return "αR"
    if phi < -110 or phi >= 150:
        return "β"
    return "C7eq" if 35 <= psi < 105 else "PPII"


def _ramachandran_names(run: Observations, motion: Motion) -> list[str]:
    """Name the states of a φ or ψ by the Ramachandran regions of their frames, if those tell the states apart."""
    torsion = motion.coordinate
    if torsion.name not in ("φ", "ψ"):
        return []
    # The φ and the ψ of one residue have the atoms N, Cα and C in common.
    pair = {c.name: c for c in run.freedoms if c.name in ("φ", "ψ") and len(set(c.atoms) & set(torsion.atoms)) >= 3}
    if len(pair) < 2 or any(c.group != PEPTIDE for c in pair.values()):
        return []
    names = []
    for state in range(len(motion.states)):
        rows = np.flatnonzero(motion.labels == state)
        rows = rows[spread_rows(len(rows), 300)] if len(rows) else rows
        counts = Counter(map(region_name, *(run.values(pair[name])[rows] for name in "φψ")))
        common = [name for name, number in counts.most_common(2) if number > _LEAST_IN_REGION * len(rows)]
        names.append(common if sum(counts[name] for name in common) > _LEAST_IN_REGIONS * len(rows) else [])
    are_distinct = len({name for some in names for name in some}) == sum(map(len, names))
    return ["/".join(some) for some in names] if all(names) and are_distinct else []


def _helix_hands(run: Observations, motion: Motion) -> list[str]:
    """Name two states as the two hands of a helix, if several torsions all change sign between them."""
    torsions = [c for c in (motion.coordinate, *motion.partners) if c.bond]
    if len(motion.states) != 2 or len(torsions) < _LEAST_IN_TWIST:
        return []
    turns = np.exp(1j * np.radians([run.values(c) for c in torsions]))
    first, second = (np.angle(turns[:, motion.labels == k].mean(axis=1), deg=True) for k in range(2))
    if (
        np.abs(first + second).max() > _MIRROR_TOLERANCE
        or np.abs(first).max() > _NEAR_TRANS
        or len(set(np.sign(first))) > 1
    ):
        return []
    return ["left-handed", "right-handed"] if first[0] < 0 else ["right-handed", "left-handed"]
