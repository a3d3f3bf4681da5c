"""What domains, loops and tails do."""

from dataclasses import replace

import numpy as np

from .._text import with_article
from ..anatomy.anatomy import Anatomy
from ..coordinates.coordinate import Coordinate
from ..geometry.superposition import rms_length
from ..parts.regions import Region
from ..records.facts import Fact, Measure, MovingPart, Rank, Series
from ..thresholds import SHORT_TERMINUS, WORTH_TELLING, WORTH_TELLING_SHARE
from .causes import with_causes
from .observations import Observations
from .series_choice import distances_of, place_series
from .states import with_state_names

#: A distance may show a part if it predicts this share of what the best coordinate does.
_LEAST_SCORE_RATIO = 0.5


def part_facts(run: Observations, anatomy: Anatomy) -> list[Fact]:
    """Return a fact for each part. Two loops that open and close get one for their gap, and their own become minor."""
    # The ends of a duplex that fray are told as base pairs.
    regions = [region for body in anatomy.bodies for region in body.moving if body.fold != "duplex" or region.structure]
    facts = {region.label: _part_fact(run, anatomy, region) for region in regions}
    gaps: list[Fact] = []
    for gap in run.choices.gaps:
        labels = anatomy.collective.gaps[gap]
        is_told = any(label in other.parts for other in gaps for label in labels)
        if not is_told and all(label in facts and not facts[label].description.changes for label in labels):
            gaps.append(_between_tips(run, anatomy, gap))
            facts |= {label: replace(facts[label], rank=Rank.MINOR, share=0.0) for label in labels}
    return [with_causes(run, fact) for fact in [*gaps, *facts.values()]]


def _part_fact(run: Observations, anatomy: Anatomy, region: Region) -> Fact:
    """Return the fact of one part, with its label as the subject of the sentence."""
    label, is_plural = region.label, region.structure == "residues"
    subject = with_article(label)
    if region.structure == "end":
        subject = f"the duplex {label}"
    elif region.structure and not is_plural:
        subject = f"the {label}"
    fact = motion_fact(run, subject, run.choices.moving[label], [anatomy.moving_parts[label]])
    return replace(fact, is_plural=is_plural)


def _between_tips(run: Observations, anatomy: Anatomy, gap: Coordinate) -> Fact:
    first, second = anatomy.collective.gaps[gap]
    movers = [anatomy.moving_parts[first], anatomy.moving_parts[second]]
    return motion_fact(run, f"the gap between {first} and {second}", run.choices.gaps[gap], movers)


def motion_fact(run: Observations, subject: str, series: Series, movers: list[MovingPart]) -> Fact:
    """Return the fact of a part's motion, ranked by how far its whole structure moves."""
    placed = np.concatenate([mover.region.placed(run.sample_positions) for mover in movers], axis=1)
    labels, share = [mover.region.label for mover in movers], sum(mover.share for mover in movers)
    fact = run.make_fact(subject, series, structure=placed, parts=labels, share=share, movers=movers)
    if series.measure != Measure.SEPARATION and not fact.motion and (distance := _with_states(run, movers[0])):
        place = place_series(run.make, distance, movers[0].region)
        other = run.make_fact(subject, place, structure=placed, parts=labels, share=share, movers=movers)
        fact = other if other.motion else fact
    if fact.series.measure == Measure.APPROACH:
        fact = replace(fact, place=f"the {movers[0].region.anchor_label}")
    if series.measure == Measure.SEPARATION and fact.motion and len(fact.motion.states) == 2:
        fact = with_state_names(fact, ["closed", "open"])

    # Two frames of a part that only shakes lie √2 times its RMSF apart.
    size = 2**0.5 * float(rms_length((placed - placed.mean(axis=0)).reshape(-1, 3)))
    pairs = [(change.before.rows, change.after.rows) for change in fact.description.changes]
    for before, after in pairs or filter(None, [fact.sides]):
        size = max(size, float(rms_length(run.mean_structure(placed, after) - run.mean_structure(placed, before))))
    is_minor = size < WORTH_TELLING or share < WORTH_TELLING_SHARE or is_short_terminus(movers[0].region)
    return replace(fact, size=size, rank=Rank.MINOR if is_minor else Rank.MAIN)


def _with_states(run: Observations, mover: MovingPart) -> Coordinate | None:
    """Find a distance that follows a part well and has states, which the part's other motions may blur in an RMSD."""
    assert run.anatomy
    moving = {c for motion in run.motions for c in (motion.coordinate, *motion.partners)}
    good = [c for c, score in mover.scores.items() if score >= _LEAST_SCORE_RATIO * max(mover.scores.values())]
    return next((c for c in distances_of(run.anatomy, mover) if c in good and c in moving), None)


def is_short_terminus(region: Region) -> bool:
    return region.kind == "tail" and len(region.points) <= SHORT_TERMINUS
