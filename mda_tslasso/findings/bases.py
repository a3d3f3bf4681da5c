"""What bases do: they pair, open and stack; and a duplex bends."""

from dataclasses import replace

import numpy as np

from .._arrays import BoolArray
from .._text import count
from ..anatomy.anatomy import Anatomy
from ..coordinates.coordinate import BASE_PAIR, Coordinate
from ..geometry.criteria import STACKING
from ..molecule.base_pairs import OPEN, is_nucleotide
from ..parts.regions import Body
from ..records.facts import Fact, HoldingInteraction, Measure, Rank, Series
from ..thresholds import MIN_STATE_SHARE
from .observations import Observations
from .states import with_state_names

#: Bases are said to stack if they do in this share of the frames.
_OFTEN_STACKED = 0.15
#: A strand gains or loses pairs if their number changes by this share, and by at least two.
_LEAST_PAIRING_CHANGE = 0.15
_MAX_PAIRS_SHOWN = 2
_BY_EDGE = ("Watson–Crick pairing", "pairing by another edge")
_NAMES = {"duplex": "the duplex", "hairpin": "the hairpin", "quadruplex": "the quadruplex"}


def _pairs_of(anatomy: Anatomy, body: Body) -> list[Coordinate]:
    return [c for c in anatomy.collective.named[body.whole.label].values() if c.group == BASE_PAIR]


def _ways_to_pair(run: Observations, pair: Coordinate) -> list[Coordinate]:
    """Return the usual hydrogen bond of a base pair, and that of another edge if the two bases also pair by one."""
    solute = run.model.solute
    bases = solute.residues[solute.places(pair.atoms)].tolist()
    others = [ends for ends in run.model.other_pairings if solute.residues[ends].tolist() == bases]
    return [pair, *(run.model.namer.coordinate("distance", solute.indices[ends].tolist()) for ends in others)]


def _is_closed(run: Observations, pair: Coordinate) -> BoolArray:
    return np.asarray(np.any([run.values(way) <= OPEN for way in _ways_to_pair(run, pair)], axis=0))


def pairing_fact(run: Observations, anatomy: Anatomy, body: Body) -> Fact:
    """Return the number of base pairs that are closed."""
    label, pairs = body.whole.label, _pairs_of(anatomy, body)
    name = _NAMES.get(body.fold, "the chain") if " " not in label else label
    ways = [" or ".join(f'"index {way.atoms[0]} {way.atoms[1]}"' for way in _ways_to_pair(run, c)) for c in pairs]
    listed = ", ".join(ways)
    series = Series(
        Measure.PAIRING,
        f"closed base pairs of {name}",
        f"base pairs closed, of {len(pairs):,}",
        "",
        f"How many of these pairs of atoms are within {OPEN} Å: {listed}.",
        least=max(2, _LEAST_PAIRING_CHANGE * len(pairs)),
        values=np.sum([_is_closed(run, c) for c in pairs], axis=0).astype(float),
    )
    fact = run.make_fact(name, series, parts=[body.listed[0].label], to_bias=pairs[len(pairs) // 2])
    fewest = int(fact.values[fact.description.rows].min())
    if 2 * fewest < len(pairs) or fact.description.changes:
        return replace(fact, share=anatomy.shares.internal[label])
    kept = f"at least {fewest} of " if fewest < len(pairs) else ("all " if fewest > 1 else "")
    return replace(fact, steady_words=f"keeps {kept}its {count(len(pairs), 'base pair')}", rank=Rank.DETAIL)


def pair_facts(run: Observations, anatomy: Anatomy, body: Body) -> list[Fact]:
    """Return a fact for each base pair that opens, the most often first, and one for the bend of a duplex."""
    label, order = body.whole.label, run.rows.timeline.order
    shares = {c: float(np.mean(run.values(c)[order] > OPEN)) for c in _pairs_of(anatomy, body)}
    opening = sorted((c for c in shares if shares[c] >= MIN_STATE_SHARE), key=lambda c: -shares[c])
    tails = [region for region in body.moving if body.fold == "duplex" and not region.structure]
    facts = []
    for place, c in enumerate(opening[:10]):
        residues = run.model.solute.residues[run.model.solute.places(c.atoms)]
        ends = [tail.label for tail in tails if np.isin(run.kept.residues[tail.points], residues).any()]
        is_shown = place < _MAX_PAIRS_SHOWN and not body.binding
        fact = run.make_fact(
            f"base pair {'–'.join(residues)}", run.make.series(c, Measure.PAIR, "length of its H-bond")
        )
        if np.mean(_is_closed(run, c)[order]) > 1 - shares[c] / 2 and fact.motion:
            # Where that bond is broken, the bases are mostly paired by another edge.
            fact = with_state_names(replace(fact, series=replace(fact.series, measure=Measure.OTHER)), _BY_EDGE)
        if fact.motion:
            share = sum(anatomy.shares.relative[end] for end in ends) / len(opening)
            rank = Rank.DETAIL if is_shown else Rank.MINOR
            facts.append(replace(fact, parts=ends or [body.listed[0].label], share=share, rank=rank, to_bias=c))
    if (bend := anatomy.collective.named[label].get("bend")) and not body.binding:
        name = "the duplex" if label == "duplex" else label
        fact = run.make_fact(f"the bend of {name}", run.make.series(bend, caption="angle at its middle"), to_bias=bend)
        facts.append(replace(fact, parts=[body.listed[0].label], share=anatomy.shares.internal[label]))
    return facts


def stacking_facts(run: Observations) -> list[Fact]:
    """Return the facts on stacking in a short strand with no stem, which has no other structure."""
    solute = run.model.solute
    if run.anatomy and any(body.fold for body in run.anatomy.bodies):
        return []
    bases, facts = set(solute.indices[is_nucleotide(solute)].tolist()), list[Fact]()
    for tracked, stack, present in sorted(run.interactions, key=lambda observed: -observed.interaction.share):
        if stack.kind == STACKING and stack.share >= _OFTEN_STACKED and bases.issuperset(tracked.ends):
            values = run.at_every_row(run.measurements.rows, present)
            definition = f'1 where the rings among "{run.make.selection(tracked.atom_sets)}" stack, and 0 elsewhere.'
            series = Series(
                Measure.PRESENCE, f"presence of {stack.label}", "stacked", "", definition, 0.5, values=values
            )
            rank = Rank.PINNED if len(facts) < _MAX_PAIRS_SHOWN else Rank.DETAIL
            holding = [HoldingInteraction(stack, stack.share, tracked.names)]
            facts.append(run.make_fact(stack.label, series, rank=rank, to_bias=stack.coordinate, holding=holding))
    return facts
