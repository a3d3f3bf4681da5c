"""Whether the run is in equilibrium, and what it did not sample."""

from collections.abc import Sequence

from ..._text import count, duration, joined
from ...coordinates.coordinate import short_label
from ...findings.nucleic import Opening
from ...findings.reactions import Reacts
from ...findings.settling import Outcome, Settling
from ...findings.sizes import Size
from ...findings.turns import Shape, Turns
from ...kinetics.timeline import Rows
from ...records.facts import Fact
from ...trajectory.clock import PICOSECONDS
from ..phrases import at_row, length, part_names, sentences
from .base import sentence
from .torsions import bond_name, name_of

#: The sentences of each outcome that has no start to drop.
_VERDICTS = {
    Outcome.UNORDERED: [],
    Outcome.SETTLED: ["no relaxation is seen at the start", "{measured}"],
    Outcome.PATH: ["this is a path and no equilibrium, since {because} changes for good"],
    Outcome.GROWING: ["not settled: {measured}, and is still growing"],
    Outcome.GROWN: ["not seen to settle: {measured}, more than in the first half"],
    Outcome.CHANGING: ["not seen to settle: {because} changes and does not come back", "{measured}"],
    Outcome.DRIFTING: ["not seen to settle: {because} keeps changing", "{measured}"],
    Outcome.DIFFERING: ["they have not converged on one ensemble: {because} differs between them", "{measured}"],
}


def _name(fact: Fact) -> str:
    assert fact.history
    if isinstance(fact, Reacts):
        return bond_name(fact.atoms) if len(fact.atoms.names) == 2 else f"the bonding of {fact.atoms.names[1]}"
    if isinstance(fact, Turns) and fact.shape != Shape.BOND:
        return name_of(fact)
    if isinstance(fact, Opening):
        return f"base pair {fact.subject[0]}"
    if fact.parts and not isinstance(fact, Turns):
        return part_names(fact.subject[:1])
    return "the " * isinstance(fact, Size) + short_label(fact.history.coordinate)


def not_sampled(facts: Sequence[Fact]) -> str:
    names = joined(list(dict.fromkeys(map(_name, facts))), 3)
    return f"Not sampled: {names}. The run is too short for shares, rates or free energies of that."


@sentence.register
def _settling(fact: Settling, rows: Rows) -> str:
    runs = f"these are {rows.n_runs} separate runs" * (rows.n_runs > 1)
    chains = f" of {part_names(fact.chains)}" if fact.chains else ""
    rmsd = f"the {fact.atoms} RMSD{chains} from the first frame" + " of each" * bool(runs)
    level = f"{'up to ' * bool(runs)}{length(fact.level)} in the last quarter"
    peak = f", but reaches {length(fact.peak[0])} {at_row(rows, fact.peak[1])}" if fact.peak else ""
    measured = f"{rmsd} averages {level}{peak}" * bool(fact.atoms)
    because = _name(fact.because) if fact.because else ""
    if fact.outcome in _VERDICTS:
        return sentences(runs, *(text.format(because=because, measured=measured) for text in _VERDICTS[fact.outcome]))
    dropped = count(fact.cut, "frame")
    if rows.time_unit == PICOSECONDS:
        dropped += f", {duration(fact.cut * rows.timeline.step, PICOSECONDS)}"
    verdict = "hardly moves, as if restrained" if fact.outcome == Outcome.RESTRAINED else "is not equilibrated"
    verdict += f", judging by {because}" * bool(because)
    if runs:
        return sentences(runs, measured, f"the start of each ({dropped}) {verdict}, so drop it")
    return sentences(measured, f"the start ({dropped}) {verdict}", f"to drop it, use start={fact.first_frame(rows)}")
