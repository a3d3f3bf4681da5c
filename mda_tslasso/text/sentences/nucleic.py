"""What bases do."""

from ..._text import count, joined, percent
from ...coordinates.coordinate import DEGREES
from ...findings.nucleic import Opening, Pairing, Stacking
from ...kinetics.course import STEADY
from ...kinetics.timeline import Rows
from ..phrases import (
    TwoStates,
    gained_or_lost,
    how_often,
    part_names,
    residues_of,
    sampling,
    sentences,
    usual_range,
)
from .base import sentence

_MELTING = TwoStates("paired", "melted", "pairs up", "melts", "is melted at times", regains="pairs again")


@sentence.register
def _pairing(fact: Pairing, rows: Rows) -> str:
    name = part_names(fact.subject)
    shape = {"hairpin": " is a hairpin, whose stem", "stems": " folds into stems, and"}.get(fact.fold, "")
    pairs = f"its {count(fact.n_pairs, 'base pair')}"
    every, most_are = (pairs, f"{pairs} is") if fact.n_pairs == 1 else (f"all {pairs}", f"over half of {pairs} are")
    if fact.melted:
        often = f"{most_are} open in {percent(fact.melted)} of the frames"
        story = gained_or_lost(rows, fact, _MELTING, gains=fact.starts_melted)
        return sentences(f"{name} {story}", often, sampling(rows, fact))
    kept = every if fact.n_always == fact.n_pairs else f"at least {fact.n_always} of {pairs}"
    if fact.kind == STEADY:
        return sentences(f"{name}{shape} holds {kept}")
    bend = usual_range(180 - rows.timeline.sorted(fact.history.values), DEGREES)
    return sentences(f"{name} holds {kept}, and mostly bends by {bend}", sampling(rows, fact))


@sentence.register
def _opening(fact: Opening, rows: Rows) -> str:
    some = f"{len(fact.shares)} of the {fact.n_pairs} base pairs can open"
    lead = "the duplex frays at its ends" if fact.at_ends else some
    return sentences(f"{lead}: {how_often(fact.subject, fact.shares, 'is open')}")


@sentence.register
def _stacking(fact: Stacking, rows: Rows) -> str:
    stacks = [f"{' on '.join(residues_of(stack))} ({percent(stack.share)})" for stack in fact.stacks]
    return sentences(f"the bases stack: {joined(stacks, 6)}")
