"""What a chemist would ask about, and did not change."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..coordinates.coordinate import DEGREES, REACTIVE, Coordinate, choice_key, short_label
from ..kinetics.correlation import deviations
from ..molecule.naming.conventions import GLYCAN
from ..molecule.naming.names import DOUBLE_BOND
from ..records.facts import Fact, Rank
from ..records.motions import Motion
from ..thresholds import VIBRATION
from .observations import Observations
from .turns import bonds_of, ring_name, ring_of

#: A six-membered ring is a chair while θ is within this many degrees of a pole.
_CHAIR = 60.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Held(Fact):
    """Rings, linkages and double bonds that keep their form."""

    chairs: Sequence[str] = ()
    linkages: Sequence[str] = ()  #: glycosidic, each with one conformer
    double_bonds: Sequence[tuple[str, bool]] = ()  #: each with whether it is cis
    closed_rings: int = 0  #: with no force field to keep them closed


@dataclass(frozen=True, eq=False, kw_only=True)
class Still(Fact):
    """A small molecule whose skeleton has nothing to tell."""

    has_torsions: bool
    by_torsions: bool  #: and not by the user's dictionary
    has_rotors: bool
    has_others: bool


def held_facts(run: Observations, motions: list[Motion]) -> list[Fact]:
    """Of what takes part in none of the ``motions``."""
    if not run.subject.atomistic:
        return []  # a ring of beads is no chair
    moved = bonds_of(*motions)
    still = [c for c in run.freedoms if choice_key(c) not in moved and not run.subject.is_side_chain(c)]
    chairs = [c for c in still if c.kind == "puckering angle" and np.abs(run.values(c) - 90).min() > 90 - _CHAIR]
    has_reaction = any(motion.coordinate.group == REACTIVE for motion in motions)
    fact = Held(
        history=run.history(chairs[0]) if chairs else None,
        rank=Rank.MINOR if run.scheme.leads_with_parts else Rank.DETAIL,
        chairs=[ring_name(run, ring_of(run, c))[0] for c in chairs],
        linkages=_still_linkages(run.freedoms, set(still)),
        double_bonds=[] if has_reaction else _double_bonds(run, still),
        closed_rings=0 if has_reaction else _rings_that_could_open(run),
    )
    return [fact] if fact.chairs or fact.linkages or fact.double_bonds or fact.closed_rings else []


def _still_linkages(freedoms: list[Coordinate], still: set[Coordinate]) -> list[str]:
    torsions = defaultdict[str, set[Coordinate]](set)
    for c in freedoms:
        if c.group == GLYCAN and "→" in c.label:
            torsions[c.label.removeprefix(f"{c.name} ")].add(c)
    return [name for name, bonds in torsions.items() if bonds <= still]


def _double_bonds(run: Observations, still: list[Coordinate]) -> list[tuple[str, bool]]:
    """Those that are cis throughout, or trans. One that the fit chose has a finding of its own."""
    chosen = {choice_key(choice.coordinate) for choice in run.chosen}
    are_cis = {c: np.abs(run.values(c)) < 90 for c in still if c.group == DOUBLE_BOND and c.bond not in chosen}
    return [(short_label(c), bool(is_cis[0])) for c, is_cis in are_cis.items() if is_cis.all() or not is_cis.any()]


def _rings_that_could_open(run: Observations) -> int:
    """A file that names no residues is no force field's, and its bonds can break."""
    resnames = set(run.subject.solute.resnames)
    if resnames not in ({""}, {"UNK"}) or not run.rows.timeline.ordered:
        return 0
    return len({ring_of(run, c) for c in run.freedoms} - {()})


def still_fact(run: Observations, *, has_others: bool) -> Still:
    spins = [c.symmetry > 1 and deviations(values, 360).std() > VIBRATION[DEGREES] for c, values, _ in run.chosen]
    return Still(
        rank=Rank.DETAIL,
        has_torsions=bool(run.freedoms),
        by_torsions=run.scheme.offers_torsions,
        has_rotors=any(spins),
        has_others=has_others,
    )
