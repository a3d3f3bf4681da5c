"""What domains, loops and tails do."""

from typing import NamedTuple

import numpy as np

from ..._text import amount, count, joined, percent
from ...coordinates.collective import Collective
from ...coordinates.coordinate import ANGSTROM, folded_period
from ...kinetics.correlation import deviations
from ...kinetics.course import DRIFT, EVENT, FLUCTUATION
from ...kinetics.timeline import Rows
from ...manifold.sampling import spread_rows
from ...parts.bodies import Region
from ...parts.change import Change, change_between
from ...text.phrases import how_often, how_settled, part_names, sentences, share_of, when, when_events
from ...thresholds import MIN_STATE_SHARE
from ..anatomy import Anatomy
from .causes import backbone_flip, what_changed_with
from .importance import Importance
from .observations import Draft, History, Observations

#: Parts move together if the series that show them share this much of their variance.
_TOGETHER = 0.5
#: A loop with no states has a finding of its own if it moves this many Å.
LARGE_AMPLITUDE = 2.0
#: A coordinate with states shows a part if it follows it at least this share as well as the best.
_GOOD_ENOUGH = 0.5


class _Mover(NamedTuple):
    region: Region
    history: History
    change: Change

    @property
    def course(self) -> str:
        """A relaxation at the start is told apart from other fluctuations, and a ramp from other drifts."""
        course = self.history.course
        return "relaxation" if course.settles_at > 2 else "ramp" if course.is_ramp else course.kind


def part_findings(seen: Observations, anatomy: Anatomy, told: set[str]) -> list[Draft]:
    """For the parts whose labels are not in ``told``."""
    regions = [region for body in anatomy.bodies if body.fold != "duplex" for region in body.moving]
    regions = [region for region in regions if region.label not in told]
    movers = sorted((_mover(seen, region, anatomy) for region in regions), key=lambda mover: -_importance(mover))
    groups: list[list[_Mover]] = []
    for mover in movers:
        group = next(
            (group for group in groups if _belong_together(group[0], mover, seen.rows, anatomy.collective)), None
        )
        if group is None:
            groups.append([mover])
        else:
            group.append(mover)
    return [_finding(seen, group, anatomy.collective) for group in groups]


def _is_gap(mover: _Mover, group: list[_Mover], collective: Collective) -> bool:
    """Whether what shows a part is its distance from another of the group."""
    ends = collective.between.get(mover.history.coordinate)
    return bool(ends) and set(ends or ()) <= {other.region.label for other in group}


def _mover(seen: Observations, region: Region, anatomy: Anatomy) -> _Mover:
    merits = anatomy.showing[region.label]
    good = [c for c, merit in merits.items() if merit >= _GOOD_ENOUGH * max(merits.values())]
    good = [c for c in good if c in seen.measurements.places]
    histories = (seen.history(c) for c in good if c in good[:1] or c in seen.with_states)
    best = seen.history(good[0])
    if best.course.kind == DRIFT:
        # An RMSD piles up on its floor, so a slow departure from the reference looks like a step.
        histories = (own for own in histories if not (own.coordinate.n_fitted and own.course.kind == EVENT))
    # Among many views of a steady change, one shows a step by chance.
    history = next((history for history in histories if history.motion or history.course.is_ramp), best)
    return _Mover(region, history, change_between(region, *map(seen.positions, seen.sides(history))))


def _is_minor(mover: _Mover) -> bool:
    if mover.history.motion and mover.history.motion.crossings:
        return False
    return mover.region.kind == "tail" or (
        mover.region.kind == "loop" and mover.region.amplitude < LARGE_AMPLITUDE and mover.course != "relaxation"
    )


def _importance(mover: _Mover) -> float:
    kind, size = mover.region.kind, min(mover.region.amplitude, 9)
    if _is_minor(mover):
        return (Importance.TAILS if kind == "tail" else Importance.SMALL_LOOPS) + size / 10
    if kind == "tail":
        return Importance.DOCKING_TAIL + size / 3
    return (Importance.DOMAIN if kind == "domain" else Importance.LOOP) + size + bool(mover.history.motion)


def _belong_together(leader: _Mover, other: _Mover, rows: Rows, collective: Collective) -> bool:
    if _is_minor(leader):
        return leader.region.kind == other.region.kind and leader.history.course.kind == other.history.course.kind
    if _is_minor(other) and other.course == DRIFT:
        return False
    if leader.course != other.course or (other.region.kind == "tail") != (leader.region.kind == "tail"):
        return False
    if leader.course == DRIFT:
        return leader.region.kind == other.region.kind and not (leader.history.motion or other.history.motion)
    if any(_is_gap(mover, [leader, other], collective) for mover in (leader, other)) and leader.course == FLUCTUATION:
        return True
    order = rows.timeline.order[spread_rows(len(rows.timeline), 5000)]
    if leader.course == EVENT and abs(leader.history.events[0] - other.history.events[0]) > 0.03 * len(rows.frames):
        return False
    series = [
        deviations(mover.history.values[order], folded_period(mover.history.coordinate)) for mover in (leader, other)
    ]
    return bool(np.corrcoef(series)[0, 1] ** 2 > _TOGETHER)


def _finding(seen: Observations, group: list[_Mover], collective: Collective) -> Draft:
    leader = group[0]
    labels = [mover.region.label for mover in group]
    gaps = [mover.history for mover in group if _is_gap(mover, group, collective)]
    history = [*gaps, leader.history][0]
    if _is_minor(leader):
        text = _minor_text(group, seen.rows)
        return seen.draft(_importance(leader), text, history, labels, matters=False)

    # Every part is measured between the same frames, so that their directions can be compared.
    sides = [seen.positions(side) for side in seen.sides(history)]
    changes = [mover.change if leader.course == DRIFT else change_between(mover.region, *sides) for mover in group]
    opens = changes[0].opens if len({change.opens for change in changes[:3]}) == 1 else 0
    if gaps:
        first, second = (history.values[side].mean() for side in seen.sides(history))
        opens = int(np.sign(second - first))
    if history.motion and len(history.motion.states) == 2 and opens and leader.region.kind != "tail":
        second_state = history.motion.labels[seen.sides(history)[1][0]]
        history = history.with_state_names(
            ["open" if (k == second_state) == (opens > 0) else "closed" for k in range(2)]
        )
    text = _text(seen, group, history, changes, opens, bool(gaps))
    kind = EVENT if leader.course == "relaxation" else None
    # An RMSD grows whichever way a part goes, so a bias is better put on a distance.
    push = collective.named[labels[0]]["distance"] if history.coordinate.n_fitted else None
    return seen.draft(
        _importance(leader), text, history, labels, kind=kind, matters=leader.region.kind != "tail", push=push
    )


def _minor_text(group: list[_Mover], rows: Rows) -> str:
    names, s = part_names([mover.region.label for mover in group], 4), "s" * (len(group) == 1)
    low, high = (amount(extreme(mover.region.amplitude for mover in group), ANGSTROM) for extreme in (min, max))
    size = high if low == high else f"{low.removesuffix(' Å')} to {high}"
    if not rows.timeline.ordered:
        return sentences(f"{names} differ{s} by about {size} between the structures.")
    if group[0].history.course.kind == DRIFT:
        return sentences(f"{names} wander{s} by about {size}, too slowly for the run to sample.")
    return sentences(f"{names} {'wag' if group[0].region.kind == 'tail' else 'fluctuate'}{s} by about {size}.")


def _text(
    seen: Observations, group: list[_Mover], history: History, changes: list[Change], opens: int, is_gap: bool
) -> str:
    rows, course, is_tail = seen.rows, group[0].course, group[0].region.kind == "tail"
    names, s = part_names([mover.region.label for mover in group]), "s" * (len(group) == 1)
    size = joined([amount(change.shift, ANGSTROM).removesuffix(" Å") for change in changes[:3]]) + " Å"
    if len(group) > 3:
        size = f"up to {amount(max(change.shift for change in changes), ANGSTROM)}"
    elif len(group) == 1 and changes[0].turn >= 5 and group[0].region.kind == "domain":
        size += f" and {changes[0].turn:.0f}°"
    verb = {1: f"open{s}", -1: f"close{s}", 0: f"shift{s}"}[opens]
    if is_tail and opens:
        verb = f"swing{s} {'out' if opens > 0 else 'in'}"
    if len(group) == 1 and abs(changes[0].helix) >= max(3, len(group[0].region.points) / 4):
        verb = "forms a helix" if changes[0].helix > 0 else "loses helix"
        verb += f" and move{s}"

    if course == EVENT:
        cause = what_changed_with(seen, history, group[0].region)
        return sentences(f"{names} {verb} by {size} {when_events(rows, history.events)}, and stay{s} there.", cause)
    if course == "relaxation":
        settled = when(rows, rows.timeline.order[history.course.settles_at])
        return sentences(f"{names} {verb} by {size} at the start of the run, and settle{s} {settled}.")
    if course == "ramp":
        span = "the run" if rows.n_runs == 1 else f"each of the {rows.n_runs} runs"
        text = f"{names} {verb} steadily over {span}, by {size}."
        return sentences(text, f"{'it does' if s else 'they do'} not come back.")
    if history.motion:
        motion, is_lid = history.motion, {state.name for state in history.motion.states} == {"open", "closed"}
        places = f"{len(motion.states)} {'places' if is_tail else 'states'}"
        action = f"open{s} and close{s}" if is_lid else f"switch{'es' * bool(s)} between {places}"
        if not (rows.timeline.ordered and motion.crossings):
            action = f"{'is' if s else 'are'} found {'open and closed' if is_lid else f'in {places}'}"
        shares = "shares of " + joined(
            [percent(share) for share in sorted((state.share for state in motion.states), reverse=True)]
        )
        if is_lid:
            shares = "open " + next(share_of(state, motion.sampled) for state in motion.states if state.name == "open")
        flip = backbone_flip(seen, history, group[0].region)
        return sentences(
            f"{names} {action}, by {size}{f', as {flip}' if flip else ''}: {shares}.", how_often(rows, motion)
        )
    if not rows.timeline.ordered:
        return sentences(f"{names} differ{s} by up to {size} between the structures, with no distinct states.")
    if course == DRIFT:
        return sentences(f"{names} wander{s} over {size}.", how_settled(rows, history.course))
    if brief := _excursions(history, rows, "the gap between them" if is_gap else f"the {history.coordinate.label}"):
        verb = (
            f"open{s} briefly" if opens == brief[0] else f"close{s} briefly" if opens else f"make{s} brief excursions"
        )
        return sentences(f"{names} {verb}, {brief[1]}", how_settled(rows, history.course))
    action = f"swing{s} open and shut" if opens else f"swing{s}"
    return sentences(f"{names} {action} over {size}, with no distinct states.", how_settled(rows, history.course))


def _excursions(history: History, rows: Rows, name: str) -> tuple[int, str] | None:
    """If a series now and then goes far beyond its usual range to one side: that side, and words for it."""
    values, unit = rows.timeline.sorted(history.values), history.coordinate.unit
    usual = float(np.median(values))
    width = 1.4826 * float(np.median(np.abs(values - usual)))
    side = 1 if values.max() - usual > usual - values.min() else -1
    reach = side * (values - usual) / max(width, 1e-9)
    decided = (reach > 4) | (reach < 2)
    n_times = int(np.sum(np.diff(reach[decided] > 4, prepend=False) & (reach[decided] > 4)))
    if history.coordinate.period or np.mean(reach > 4) < MIN_STATE_SHARE or reach.max() < 7:
        return None
    span = f"from {amount(usual, unit)} to {amount(float(values[np.argmax(reach)]), unit)}"
    return (
        side,
        f"{count(n_times, 'time')}, in {percent(float(np.mean(reach > 4)))} of the frames: {name} goes {span}.",
    )
