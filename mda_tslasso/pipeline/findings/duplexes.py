"""What paired bases do: the duplex holds, bends, frays or melts."""

import numpy as np

from ..._text import count, joined, percent
from ...coordinates.coordinate import BASE_PAIR, DEGREES
from ...molecule.base_pairs import OPEN, PAIRED
from ...parts.bodies import Body
from ...text.phrases import how_often, how_settled, sentences, usual_range, when
from ...thresholds import MIN_STATE_SHARE
from ..anatomy import Anatomy
from .importance import Importance
from .observations import Draft, History, Observations


def duplex_findings(seen: Observations, anatomy: Anatomy) -> list[Draft]:
    drafts = []
    for body in anatomy.bodies:
        roles = anatomy.collective.named[body.whole.label]
        pairs = [seen.history(c) for c in roles.values() if c.group == BASE_PAIR]
        if "bend" in roles:
            drafts.append(_as_a_whole(seen, body, seen.history(roles["bend"]), pairs))
        else:
            # In a folded chain, bases that seldom meet are no pair.
            pairs = [history for history in pairs if _open_share(history) < 0.9]
        if opening := [history for history in pairs if _open_share(history) >= MIN_STATE_SHARE]:
            drafts.append(_opening(seen, body, pairs, opening))
    return drafts


def _open_share(history: History) -> float:
    return history.motion.states[1].share if history.motion else float(history.values.min() > PAIRED)


def _as_a_whole(seen: Observations, body: Body, bend: History, pairs: list[History]) -> Draft:
    name, rows = "the duplex" if body.whole.label == "duplex" else body.whole.label, seen.rows
    n_open = rows.timeline.sorted(np.sum([history.values > OPEN for history in pairs], axis=0))
    labels = [body.listed[0].label]
    if n_open.max() > len(pairs) / 2:
        middle = pairs[len(pairs) // 2]
        first = when(rows, rows.timeline.order[np.argmax(n_open > len(pairs) / 2)])
        text = (
            f"{name} melts: over half of its {len(pairs)} base pairs are open in "
            f"{percent(np.mean(n_open > len(pairs) / 2))} of the frames"
        )
        return seen.draft(
            Importance.FOLDING,
            sentences(text + (f", first {first}." if rows.timeline.ordered else ".")),
            middle,
            labels,
        )
    text = (
        f"{name} holds at least {len(pairs) - n_open.max()} of its {len(pairs)} base pairs, and mostly bends by "
        f"{usual_range(180 - bend.values, DEGREES)}."
    )
    sampling = how_often(rows, bend.motion) if bend.motion else how_settled(rows, bend.course)
    return seen.draft(
        Importance.DUPLEX if not body.binding else Importance.SKELETON, sentences(text, sampling), bend, labels
    )


def _opening(seen: Observations, body: Body, pairs: list[History], opening: list[History]) -> Draft:
    closed = [k for k, history in enumerate(pairs) if history not in opening]
    at_ends = [
        history
        for k, history in enumerate(pairs)
        if closed and not closed[0] <= k <= closed[-1] and body.fold == "duplex"
    ]
    opening = sorted(opening, key=lambda history: -_open_share(history))
    shares = [
        f"{history.coordinate.label.rpartition(' ')[2]} in {percent(_open_share(history))}" for history in opening
    ]
    lead = (
        "the duplex frays at its ends"
        if len(at_ends) == len(opening)
        else f"{count(len(opening), 'base pair')} of {len(pairs)} can open"
    )
    shares[0] = f"{shares[0].replace(' in ', ' is open in ')} of the frames"
    text = f"{lead}: {joined(shares, 3)}."
    labels = [region.label for region in body.moving if region.kind == "tail" and body.fold == "duplex"]
    return seen.draft(Importance.LOOP, sentences(text), opening[0], labels or [body.listed[0].label])
