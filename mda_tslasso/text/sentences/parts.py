"""What domains, loops and tails do."""

from collections import defaultdict

from ..._text import amount, count, joined, percent
from ...coordinates.coordinate import ANGSTROM, DEGREES, short_label
from ...findings.excursions import Excursions
from ...findings.parts import Moves
from ...kinetics.course import DRIFT
from ...kinetics.timeline import Rows
from ...parts.secondary import HELIX
from ..phrases import (
    COMES_BACK,
    afterwards,
    agreeing,
    in_turn,
    length,
    lying,
    part_names,
    residues_of,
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
    "end": ("close|s on to the protein", "swing|s", "come|s away from the protein"),
    "loop": ("close|s", "shift|s", "open|s"),
    "domain": ("close|s", "swing|s", "open|s"),
    "chain": ("change|s shape",) * 3,
}
#: Degrees. A smaller turn of a rigid part is not worth a word.
_LEAST_TURN = 5.0
_MAX_CHANGES = 3


@sentence.register
def _moves(fact: Moves, rows: Rows) -> str:
    name = part_names(fact.subject)
    if fact.trend:
        return sentences(f"{name} {_change(fact, rows)}", _carried_by(fact), with_it(fact))
    story = _by_gap(fact, rows) if fact.gap else states(fact, rows) if fact.history.motion else _shaking(fact, rows)
    return sentences(f"{name} {story}", with_it(fact), sampling(rows, fact))


def how_far(fact: Moves) -> str:
    """Such as ``13 and 9.5 Å`` or ``17 Å and 42°``."""
    sizes = in_turn([shift.size for shift in fact.shifts], ANGSTROM)
    is_turning = len(sizes) == 1 and fact.shifts[0].turn > _LEAST_TURN
    return joined([*sizes, amount(fact.shifts[0].turn, DEGREES)] if is_turning else sizes)


def _is_own_helix(fact: Moves) -> bool:
    refolding = fact.refolding
    return bool(
        refolding and refolding.structure == HELIX and fact.region.structure == "helix" and len(fact.subject) == 1
    )


def _change(fact: Moves, rows: Rows) -> str:
    kind = "end" if fact.region.structure == "end" else fact.region.kind
    verb, returns = agreeing(_VERBS[kind][fact.opens + 1], fact.subject), COMES_BACK
    if fact.trend.is_difference:
        place = lying(fact.opens)
        verb = "has another shape," if kind == "chain" else f"{agreeing('lie|s', fact.subject)} {place}"
    elif fact.refolding and _is_own_helix(fact):
        refolding = fact.refolding
        verb = "forms" if refolding.forms else "melts" if refolding.is_most else "frays"
        verb += f"{'' if refolding.is_most else f' at residues {refolding.residues}'} and moves"
        returns = "melts again" if refolding.forms else "forms again"
    return f"{verb} by {how_far(fact)} {when(rows, fact.trend)}{afterwards(rows, fact, returns)}"


def _carried_by(fact: Moves) -> str:
    return f"residues {fact.tip} move most, by {length(fact.shifts[0].tip_size)}" if fact.tip else ""


def with_it(fact: Moves) -> str:
    """What else differs from the first side to the second."""
    if not (fact.trend or fact.history.motion):
        return ""
    changes = []
    if (refolding := fact.refolding) and not (fact.trend and _is_own_helix(fact)):
        verbs = ("melts", "forms") if refolding.structure == HELIX else ("come apart", "pair")
        what = "helix" if refolding.structure == HELIX else "strands"
        changes.append(f"the {what} at {refolding.residues} {verbs[refolding.forms]}")
    changes += [f"{short_label(fact.flip)} flips"] if fact.flip else []
    alike = defaultdict[tuple[str, bool], list[str]](list)
    for interaction, forms in fact.causes[: _MAX_CHANGES - len(changes)]:
        alike[interaction.kind, forms].append("–".join(residues_of(interaction)))
    for (kind, forms), pairs in alike.items():
        plural = "s" * (len(pairs) > 1)
        changes.append(f"the {kind}{plural} {joined(pairs)} {agreeing('form|s' if forms else 'break|s', pairs)}")
    lead = "there" if fact.trend.is_difference else "with that" if fact.trend else "in going to the rarer state"
    return f"{lead}, {joined(changes)}" if changes else ""


def states(fact: Moves, rows: Rows, noun: str = "states") -> str:
    assert fact.history.motion
    motion, is_ordered = fact.history.motion, rows.timeline.ordered
    if fact.opens and len(motion.states) == 2 and not fact.refolding:
        share = share_of(state_at(motion, fact.sides[fact.opens > 0]), motion.sampled)
        verb = "open|s and close|s" if is_ordered else "open|s and close|s from frame to frame"
        return f"{agreeing(verb, fact.subject)}, by {how_far(fact)}: open {share}"
    shares = [share_of(state, motion.sampled) for state in sorted(motion.states, key=lambda state: -state.share)]
    verb = agreeing("switch|es between" if is_ordered else "take|s", fact.subject)
    apart = f"{how_far(fact)} apart" if len(shares) == 2 else f"the two commonest {how_far(fact)} apart"
    return f"{verb} {len(shares)} {noun}, {apart}: {joined(shares, len(shares))}"


def _by_gap(fact: Moves, rows: Rows) -> str:
    assert fact.gap
    gap, values = fact.gap, rows.timeline.sorted(fact.history.values)
    tips = f"the {gap.atoms or 'central'} atoms of {joined(gap.residues)}"
    if not (out := gap.excursions):
        return f"open and close: {tips} are mostly {usual_range(values, ANGSTROM)} apart"
    often = f"open {count(out.number, 'time')}" if rows.timeline.ordered else "can open"
    furthest = length(float(values.max()))
    return f"{often}: {tips} are usually {length(out.usual)} apart, {_beyond(out)}, and at most {furthest}"


def _beyond(out: Excursions) -> str:
    return f"over {out.limit} Å in {percent(out.share)} of the frames"


def _shaking(fact: Moves, rows: Rows) -> str:
    if out := fact.excursions:
        rmsd = f"its RMSD from its median position is usually {length(out.usual)}, and {_beyond(out)}"
        return f"leaves its place now and then: {rmsd}"
    frays = f"frays now and then at residues {fact.refolding.residues}, and " if fact.refolding else ""
    verb = "wag|s" if fact.region.kind == "tail" else "fluctuate|s"
    if fact.region.kind == "domain":
        verb = "swing|s open and shut" if fact.opens else "swing|s"
    verb = "wander|s" if fact.kind == DRIFT else verb if rows.timeline.ordered else "take|s many places"
    rmsf = joined(in_turn(fact.fluctuations, ANGSTROM))
    most = f", most at residues {fact.tip}" if fact.tip else ""
    against = part_names([fact.region.anchor_label])
    if fact.region.kind == "chain":
        return f"keeps changing its shape, with an RMSF of {rmsf}{most}"
    return f"{frays}{agreeing(verb, fact.subject)} with an RMSF of {rmsf} against {against}{most}"
