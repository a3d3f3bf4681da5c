"""Which of the bonds and rings of a small molecule, a ligand or a short peptide are worth a finding."""

from dataclasses import replace

import numpy as np

from ..coordinates.coordinate import REACTIVE, Coordinate, folded_period
from ..coordinates.kinds import is_through_space, kind_of
from ..kinetics.correlation import deviations
from ..records.facts import Fact, Rank
from ..records.motions import Motion
from ..records.ranking import is_terminal
from ..thresholds import MIN_GAIN, MIN_GAIN_TURNING
from .observations import Observations
from .turns import ring_of, torsion_fact

#: At most 30 torsions of a molecule get a finding each. At most 2 are printed beside the parts of a larger system.
_MAX_WITH_OWN_FINDING, _MAX_DETAILS = 30, 2
#: A coordinate restates a motion if this share of its variance lies between the motion's states.
_REDUNDANT_VARIANCE = 0.25
#: A torsion that the fit did not choose is looked at if it gets this many degrees from its mean.
_LARGE_EXCURSION = 75.0


def torsion_facts(run: Observations, told: list[Fact]) -> list[Fact]:
    """Return the facts on torsions and puckers. ``told`` are the facts of the reactions and the parts."""
    ligands = [body.whole for body in run.anatomy.bodies if not body.is_chain] if run.anatomy else []
    owners = {atom: ligand.label for ligand in ligands for atom in run.kept.indices[ligand.points].tolist()}
    motions = [motion for motion in run.motions if _may_be_a_finding(run, motion.coordinate, owners)]
    facts, rings = list[Fact](), set[tuple[int, ...]]()
    for motion in sorted(motions, key=lambda motion: -motion.size)[:_MAX_WITH_OWN_FINDING]:
        c = motion.coordinate
        fact, ring = torsion_fact(run, c, motion), ring_of(run, c)
        is_small = bool(facts) and motion.size < MIN_GAIN_TURNING and motion.sampled
        rank = Rank.MINOR if ring in rings or is_small else Rank.DETAIL if _is_peripheral(run, c) else Rank.MAIN
        if ligand := owners.get(c.atoms[1]):
            fact = replace(fact, subject=f"in {ligand}, {fact.subject}", parts=[ligand])
        facts.append(replace(fact, rank=rank))
        rings |= {ring} - {()}
    if run.anatomy:
        details = [fact for fact in facts if fact.rank == Rank.MAIN and _is_worth_a_line(fact, told)][:_MAX_DETAILS]
        return [replace(fact, share=0.0, rank=Rank.DETAIL if fact in details else Rank.MINOR) for fact in facts]
    facts += _stateless(run)
    if any(fact.rank <= Rank.MAIN for fact in [*facts, *told]):
        facts = [replace(fact, rank=Rank.MINOR) if fact.rank == Rank.DETAIL else fact for fact in facts]
    return facts


def _may_be_a_finding(run: Observations, c: Coordinate, owners: dict[int, str]) -> bool:
    """Return whether a torsion can be a finding.

    Those of a protein are too many, and are left to the table of motions.
    """
    if c.group == REACTIVE or c.symmetry > 2 or (is_through_space(c) and run.anatomy):
        return False
    return c.atoms[1] in owners or not run.scheme.leads_with_parts


def _is_peripheral(run: Observations, c: Coordinate) -> bool:
    return is_terminal(run.model.solute, c) or run.model.is_side_chain(c)


def _is_worth_a_line(fact: Fact, told: list[Fact]) -> bool:
    """Return whether a torsion is printed beside the parts.

    It is not if a partner has left, or if it only follows a part.
    """
    if not (fact.description.changes or fact.description.sampled) or not fact.motion:
        return False
    if fact.parts and any(other.holding and other.motion and not other.movers for other in told):
        return False
    headline = max(told, key=lambda other: other.share, default=None)
    if headline is None or headline.steady_words or (headline.description.sampled and not headline.motion):
        return True
    return not _follows(headline.values, headline.series.period, fact.motion)


def _follows(values: np.ndarray, period: float, motion: Motion) -> bool:
    is_measured = np.isfinite(values)
    values, labels = deviations(values[is_measured], period), motion.labels[is_measured]
    means = np.bincount(labels, values) / np.maximum(np.bincount(labels), 1)
    return bool(means[labels].var() > _REDUNDANT_VARIANCE * values.var())


def _stateless(run: Observations) -> list[Fact]:
    """Return the facts of the coordinates that have no states, and yet do more than vibrate."""

    def family(c: Coordinate) -> object:
        return ring_of(run, c) or kind_of(c).family(c)

    told = {family(c) for motion in run.motions for c in (motion.coordinate, *motion.partners)}
    has_reaction = any(motion.coordinate.group == REACTIVE for motion in run.motions)
    largest = max((motion for motion in run.motions if motion.sampled), key=lambda motion: motion.size, default=None)
    gains, facts = {choice.coordinate: choice.gain for choice in run.chosen}, []
    for c in sorted(dict.fromkeys([*gains, *run.freedoms]), key=lambda c: -gains.get(c, 0)):
        if family(c) in told or c.symmetry > 2 or (c.group == REACTIVE and has_reaction):
            continue
        values = run.values(c)
        spread = deviations(values, folded_period(c))
        is_wide = (c in gains or not gains) and spread.std() >= kind_of(c).vibration(c)
        if not (is_wide or c in gains or np.abs(spread).max() > _LARGE_EXCURSION) or (
            largest and _follows(values, folded_period(c), largest)
        ):
            continue
        fact, gain = torsion_fact(run, c), max(gains.get(c, 0.0), 0.0)
        if is_wide or fact.description.changes:
            # Beside a torsion that has states, one that only fluctuates is a detail.
            has_rival = any(motion.size >= MIN_GAIN for motion in run.motions) and not fact.sides
            rank = Rank.DETAIL if has_rival or _is_peripheral(run, c) else Rank.MAIN
            facts.append(replace(fact, share=gain, rank=rank))
            told.add(family(c))
    return facts
