"""What domains, loops and tails do."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.distance import cdist

from ..anatomy.anatomy import Anatomy
from ..coordinates.coordinate import Coordinate, folded_period
from ..kinetics.changes import Trend
from ..kinetics.correlation import deviations
from ..kinetics.course import DRIFT, EVENT
from ..molecule.composition import stretch_label
from ..parts.bodies import Body, Region
from ..parts.change import Shift, shift_between
from ..parts.superposition import rms_length
from ..records.facts import Fact, Followed, History, Rank, Term
from ..thresholds import LARGE_CHANGE, WORTH_TELLING, WORTH_TELLING_SHARE
from .causes import Refolding, backbone_flip, changing_interactions, refolding
from .excursions import Excursions, Gap, gap_of, straying
from .observations import Observations

#: Parts move together if the series that show them share this much of their variance; or their spans overlap so much.
TOGETHER = 0.5
#: Abrupt changes are one if they are within this share of the run of each other.
_AT_ONCE = 0.04
#: A change that takes this share of the run is told by its span, even if some coordinate makes a step within it.
_GRADUAL = 0.08
#: A coordinate may show a part if it follows it at least this share as well as the best.
_GOOD_ENOUGH = 0.5
#: An end of a duplex comes off its host if it gets this many Å further from it.
_COMES_OFF = 1.5
#: A part with less of the account is not looked at for when it moved.
_NEGLIGIBLE = 0.01
#: Å. Tails always wag, so it takes a larger change of one to be news.
_LARGE_FOR_A_TAIL = 4.5
_MAX_IN_GROUP, _N_FRAMES = 3, 10


@dataclass(frozen=True, eq=False, kw_only=True)
class Moves(Followed):
    """One part, or a few that move together, against what carries them."""

    region: Region  #: the first of them
    shifts: Sequence[Shift]  #: of each, from one side to the other; with a change and its return, of the first
    fluctuations: Sequence[float]  #: the RMSF of each
    opens: int = 0
    tip: str = ""  #: the residues that carry the change, in a long part
    gap: Gap | None = None
    excursions: Excursions | None = None  #: from its median position
    flip: Coordinate | None = None
    refolding: Refolding | None = None

    @property
    def is_news(self) -> bool:
        has_states = bool(self.history.motion)
        if self.region.kind == "tail":
            return bool(self.trend or has_states) and self.size >= _LARGE_FOR_A_TAIL
        return self.size >= LARGE_CHANGE or has_states


def part_facts(run: Observations, anatomy: Anatomy) -> list[Fact]:
    bodies = {region.label: body for body in anatomy.bodies for region in body.moving}
    # The ends of a duplex that fray are told as base pairs.
    regions = [region for body in anatomy.bodies for region in body.moving if body.fold != "duplex" or region.structure]
    movers = [movement(run, anatomy.following[region.label]) for region in regions]
    groups: list[list[Moves]] = []
    for mover in sorted(movers, key=lambda mover: -mover.share):
        home = next((group for group in groups if _belongs(run, mover, group)), None)
        if home:
            home.append(mover)
        else:
            groups.append([mover])
    return [in_detail(run, bodies[group[0].region.label], group) for group in groups]


def movement(run: Observations, term: Term) -> Moves:
    """How far a part moves, and when."""
    region, history = term.region, _clearest_history(run, term.merits)
    placed = region.placed(run.sample_positions)
    trend = run.trend_of(placed, history.course, history.motion) if term.share > _NEGLIGIBLE else Trend()
    is_abrupt = _agree(trend, history.trend) and trend.largest.duration < _GRADUAL
    if history.course.kind == EVENT and (history.course.settles_at or is_abrupt):
        trend = history.trend  # which is exact to the frame
    shown = run.shown_by(history, trend)
    if history.course.kind == DRIFT and not trend:
        shown["trend"] = trend  # one view of a part that wanders in many directions tells nothing
    shift = shift_between(region, *map(run.positions, shown["sides"]))
    fluctuation = float(rms_length((placed - placed.mean(axis=0)).reshape(-1, 3)))
    # Two frames of a part that only shakes lie √2 times its RMSF apart.
    size = shift.size if shown["trend"] or history.motion else 2**0.5 * fluctuation
    return Moves(
        **shown,
        subject=[region.label],
        parts=[region.label],
        size=size,
        share=term.share,
        terms=[term],
        region=region,
        shifts=[shift],
        fluctuations=[fluctuation],
        opens=shift.opens,
        tip=stretch_label(run.kept, shift.tip) if len(shift.tip) else "",
    )


def _clearest_history(run: Observations, merits: dict[Coordinate, float]) -> History:
    """Of the coordinates that follow a part, one with states; or a gap; or else the best."""
    assert run.anatomy
    best, gaps = max(merits.values()), run.anatomy.collective.gaps
    good = [c for c, merit in merits.items() if merit >= _GOOD_ENOUGH * best and c in run.measurements.places]
    good.sort(key=lambda c: c not in gaps)
    with_states = {c for motion in run.motions for c in (motion.coordinate, *motion.partners)}
    # An RMSD piles up on its floor, so a slow departure from the reference looks like a step.
    stepping = (run.history(c) for c in good if c in with_states and (c is good[0] or not c.n_fitted))
    return next((history for history in stepping if history.motion), run.history(good[0]))


def _agree(first: Trend, second: Trend) -> bool:
    """Whether two subjects change at the same times."""
    if not (first and second) or first.between_runs or second.between_runs:
        return first.between_runs and second.between_runs and first.runs == second.runs
    if len(first.changes) != len(second.changes):
        return False
    for ours, theirs in zip(first.changes, second.changes, strict=True):
        (a, b), (c, d) = ours.span, theirs.span
        at_once = abs(a + b - c - d) / 2 <= _AT_ONCE * (b - a) / ours.duration
        if not (at_once or min(b, d) - max(a, c) > TOGETHER * (max(b, d) - min(a, c))):
            return False
    return True


def _belongs(run: Observations, mover: Moves, group: list[Moves]) -> bool:
    first = group[0]
    assert run.anatomy
    if mover.region.label in run.anatomy.collective.gaps.get(first.history.coordinate, ()) and not first.trend:
        return True
    if len(group) == _MAX_IN_GROUP or mover.size < WORTH_TELLING:
        return False
    if first.trend or mover.trend:
        return _agree(first.trend, mover.trend) and (first.region.kind == mover.region.kind or first.kind == EVENT)
    series = [
        deviations(shown.values[run.sample], folded_period(shown.coordinate))
        for shown in (first.history, mover.history)
    ]
    return first.region.kind == mover.region.kind and bool(np.corrcoef(series)[0, 1] ** 2 > TOGETHER)


def in_detail(run: Observations, body: Body, group: list[Moves]) -> Moves:
    """One fact for parts that move together. If it is worth telling, with what changes along with it."""
    first = group[0]
    labels = [mover.region.label for mover in group]
    share = sum(mover.share for mover in group)
    sides = [run.positions(side) for side in first.sides]
    shifts = [*first.shifts, *(shift_between(mover.region, *sides) for mover in group[1:])]
    history = first.history
    ends = run.anatomy.collective.gaps.get(history.coordinate) if run.anatomy else None
    gap = gap_of(run, history) if ends and set(ends) <= set(labels) else None
    opens = first.opens if all(shift.opens == first.opens for shift in shifts) else 0
    if gap:
        opens = int(np.sign(history.values[first.sides[1]].mean() - history.values[first.sides[0]].mean()))
    if first.region.structure == "end" and body.binding:
        end_points, host = first.region.points, body.binding.host
        before, after = (np.mean([cdist(y[end_points], y[host]).min(axis=1) for y in x[:_N_FRAMES]]) for x in sides)
        opens = int(np.sign(after - before)) * (abs(after - before) > _COMES_OFF)
    if first.region.kind == "ligand":
        opens = 0  # it lies deeper or less deep in its pocket, and nothing opens
    if opens and history.motion and len(history.motion.states) == 2 and first.region.kind != "tail":
        is_second_open = history.motion.labels[first.sides[opens > 0]].mean() > 0.5
        history = history.with_state_names(["closed", "open"] if is_second_open else ["open", "closed"])
    fluctuations = [mover.fluctuations[0] for mover in group]
    fact = replace(first, subject=labels, parts=labels, share=share, shifts=shifts, fluctuations=fluctuations)
    fact = replace(fact, history=history, opens=opens, gap=gap, terms=[mover.terms[0] for mover in group])
    if fact.size < WORTH_TELLING or share < WORTH_TELLING_SHARE:
        return replace(fact, rank=Rank.MINOR)
    if not (fact.trend or history.motion):
        return _without_change(run, body, fact)
    points = np.concatenate([mover.region.points for mover in group])
    return replace(
        fact,
        causes=changing_interactions(run, points, first.sides),
        flip=backbone_flip(run, points, first.sides) if first.region.kind == "loop" else None,
        refolding=refolding(run, body, first.region.points, first.sides) if first.region.kind != "domain" else None,
    )


def _without_change(run: Observations, body: Body, fact: Moves) -> Moves:
    """A part with no one change may still make excursions. A helix may fray, wherever it goes meanwhile."""
    assert run.anatomy
    if len(fact.subject) > 1:
        return fact
    content = run.anatomy.collective.named[fact.region.label].get("helix")
    if fact.region.structure != "helix" or not content:
        return replace(fact, excursions=straying(run, fact.region)) if fact.history.course.sampled else fact
    history = run.history(content)
    fewest, most = run.extremes(history)
    sides = history.trend.sides if history.trend else (most, fewest)
    change = refolding(run, body, fact.region.points, sides)
    if not (change and history.trend):
        return replace(fact, refolding=change)
    shift = shift_between(fact.region, *map(run.positions, sides))
    fact = replace(fact, **run.shown_by(history), size=max(shift.size, fact.size), refolding=change)
    return replace(fact, shifts=[shift], causes=changing_interactions(run, fact.region.points, sides))
