"""What domains, loops and tails do."""

from ..._text import amount, count, joined, percent
from ...coordinates.coordinate import ANGSTROM, DEGREES, short_label
from ...findings.parts import Moves
from ...kinetics.course import DRIFT
from ...kinetics.timeline import Rows
from ...parts.secondary import HELIX
from ..phrases import (
    afterwards,
    agreeing,
    in_turn,
    length,
    part_names,
    sampling,
    sentences,
    share_of,
    state_at,
    usual_range,
    when,
)
from .base import sentence

#: By what a part is: its verb for moving in, sideways and out.
_VERBS = {
    "tail": ("swing|s in", "swing|s", "swing|s out"),
    "end": ("come|s back on to the protein", "swing|s", "come|s away from the protein"),
    "loop": ("close|s", "shift|s", "open|s"),
    "domain": ("close|s", "swing|s", "open|s"),
    "chain": ("change|s shape",) * 3,
}
#: Degrees. A smaller turn of a rigid part is not worth a word.
_LEAST_TURN = 5.0


@sentence.register
def _moves(fact: Moves, rows: Rows) -> str:
    assert fact.history
    name = part_names(fact.subject)
    if fact.trend:
        return sentences(f"{name} {_change(fact, rows)}", _carried_by(fact), with_it(fact))
    story = _by_gap(fact, rows) if fact.gap else states(fact, rows) if fact.history.motion else _shaking(fact, rows)
    return sentences(f"{name} {story}", with_it(fact), sampling(rows, fact.history))


def how_far(fact: Moves) -> str:
    """Such as ``13 and 9.5 Å`` or ``17 Å and 42°``."""
    sizes = in_turn([shift.size for shift in fact.shifts], ANGSTROM)
    is_turning = len(sizes) == 1 and fact.shifts[0].turn > _LEAST_TURN
    return joined([*sizes, amount(fact.shifts[0].turn, DEGREES)] if is_turning else sizes)


def _is_own_helix(fact: Moves) -> bool:
    own = fact.refolding
    return bool(own and own.structure == HELIX and fact.region.structure == "helix" and len(fact.subject) == 1)


def _change(fact: Moves, rows: Rows) -> str:
    kind = "end" if fact.region.structure == "end" else fact.region.kind
    verb, returns = agreeing(_VERBS[kind][fact.opens + 1], fact.subject), "come|s back"
    if fact.trend.between_runs and not fact.trend.in_series:
        place = ("further in", "elsewhere", "further out")[fact.opens + 1]
        verb = "has another shape," if kind == "chain" else f"{agreeing('lie|s', fact.subject)} {place}"
    elif fact.refolding and _is_own_helix(fact):
        own = fact.refolding
        verb = "forms" if own.forms else "melts" if own.is_most else "frays"
        verb += f"{'' if own.is_most else f' at residues {own.residues}'} and moves"
        returns = "melts again" if own.forms else "forms again"
    return f"{verb} by {how_far(fact)} {when(rows, fact.trend)}{afterwards(rows, fact, returns)}"


def _carried_by(fact: Moves) -> str:
    return f"residues {fact.tip} move most, by {length(fact.shifts[0].tip_size)}" if fact.tip else ""


def with_it(fact: Moves) -> str:
    """What else differs from the first side to the second."""
    changes = []
    if (own := fact.refolding) and not (fact.trend and _is_own_helix(fact)):
        verbs = ("melts", "forms") if own.structure == HELIX else ("come apart", "pair")
        changes.append(f"the {'helix' if own.structure == HELIX else 'strands'} at {own.residues} {verbs[own.forms]}")
    changes += [f"{short_label(fact.flip)} flips"] if fact.flip else []
    changes += [f"the {cause.interaction.label} {'forms' if cause.forms else 'breaks'}" for cause in fact.causes]
    if not changes or not fact.history or not fact.sides:
        return ""
    if fact.trend or not fact.history.motion:
        lead = "there" if fact.trend.between_runs else "with it"
    elif fact.opens:
        lead = f"as {'it' if len(fact.subject) == 1 else 'they'} {agreeing('open|s' if fact.opens > 0 else 'close|s', fact.subject)}"
    else:
        lead = f"in the state with {percent(state_at(fact.history.motion, fact.sides[1]).share)}"
    return f"{lead}, {joined(changes[:3])}"


def states(fact: Moves, rows: Rows) -> str:
    assert fact.history and fact.history.motion and fact.sides
    motion, is_ordered = fact.history.motion, rows.timeline.ordered
    if fact.opens and len(motion.states) == 2:
        share = share_of(state_at(motion, fact.sides[fact.opens > 0]), motion.sampled)
        verb = "open|s and close|s" if is_ordered else "open|s and close|s from frame to frame"
        return f"{agreeing(verb, fact.subject)}, by {how_far(fact)}: open {share}"
    shares = [share_of(state, motion.sampled) for state in sorted(motion.states, key=lambda state: -state.share)]
    verb = agreeing("switch|es between" if is_ordered else "take|s", fact.subject)
    apart = f"{how_far(fact)} apart" if len(shares) == 2 else f"the two commonest {how_far(fact)} apart"
    return f"{verb} {len(shares)} states, {apart}: {joined(shares, len(shares))}"


def _by_gap(fact: Moves, rows: Rows) -> str:
    assert fact.gap and fact.history
    gap, values = fact.gap, rows.timeline.sorted(fact.history.values)
    tips = f"the {gap.atoms or 'central'} atoms of {joined(gap.residues)}"
    if gap.limit is None:
        return f"open and close: {tips} are mostly {usual_range(values, ANGSTROM)} apart"
    often = f"open {count(gap.n_openings, 'time')}" if rows.timeline.ordered else "can open"
    return (
        f"{often}: {tips} are usually {length(gap.usual)} apart, over {gap.limit} Å in {percent(gap.open_share)} of "
        f"the frames, and at most {length(float(values.max()))}"
    )


def _shaking(fact: Moves, rows: Rows) -> str:
    verb = "wag|s" if fact.region.kind == "tail" else "fluctuate|s"
    if fact.region.kind == "domain":
        verb = "swing|s open and shut" if fact.opens else "swing|s"
    verb = "wander|s" if fact.kind == DRIFT else verb if rows.timeline.ordered else "take|s many places"
    rmsf = joined(in_turn(fact.fluctuations, ANGSTROM))
    most = f", most at residues {fact.tip}" if fact.tip else ""
    return (
        f"{agreeing(verb, fact.subject)} with an RMSF of {rmsf} against {part_names([fact.region.anchor_label])}{most}"
    )
