"""What bases do."""

from ..._text import count, joined, percent
from ...coordinates.coordinate import DEGREES
from ...findings.nucleic import Opening, Pairing, Stacking
from ...kinetics.course import STEADY
from ...kinetics.timeline import Rows
from ..phrases import afterwards, part_names, residues_of, sampling, sentences, usual_range, when
from .base import sentence


@sentence.register
def _pairing(fact: Pairing, rows: Rows) -> str:
    assert fact.history
    name = part_names(fact.subject)
    shape = {"hairpin": " is a hairpin, whose stem", "stems": " folds into stems, and"}.get(fact.fold, "")
    pairs = count(fact.n_pairs, "base pair")
    if fact.melted:
        often = f"over half of its {pairs} are open in {percent(fact.melted)} of the frames"
        if not fact.melts:
            return sentences(f"{name} is melted at times: {often}", sampling(rows, fact.history))
        verb, again = ("melts", "pairs again") if fact.melts > 0 else ("pairs up", "melts again")
        return sentences(f"{name} {verb} {when(rows, fact.trend)}{afterwards(rows, fact, again, 'stays so')}", often)
    kept = f"all its {pairs}" if fact.n_always == fact.n_pairs else f"at least {fact.n_always} of its {pairs}"
    if fact.kind == STEADY:
        return sentences(f"{name}{shape} holds {kept}")
    bend = usual_range(180 - rows.timeline.sorted(fact.history.values), DEGREES)
    return sentences(f"{name} holds {kept}, and mostly bends by {bend}", sampling(rows, fact.history))


@sentence.register
def _opening(fact: Opening, rows: Rows) -> str:
    shares = list(map(percent, fact.shares))
    others = [f"{pair} in {share}" for pair, share in zip(fact.subject[1:], shares[1:], strict=True)]
    lead = (
        "the duplex frays at its ends" if fact.at_ends else f"{len(shares)} of the {fact.n_pairs} base pairs can open"
    )
    first = f"{fact.subject[0]} is open in {shares[0]} of the frames"
    return sentences(f"{lead}: {joined([first, *others])}")


@sentence.register
def _stacking(fact: Stacking, rows: Rows) -> str:
    stacks = [f"{' on '.join(residues_of(stack))} ({percent(stack.share)})" for stack in fact.stacks]
    return sentences(f"the bases stack: {joined(stacks, 6)}")
