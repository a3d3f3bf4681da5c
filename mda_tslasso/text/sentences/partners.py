"""What a ligand, an ion or a further chain does, and what holds it."""

from collections import defaultdict

from ..._text import joined, percent
from ...coordinates.coordinate import ANGSTROM
from ...findings.partners import Binds
from ...kinetics.timeline import Rows
from ...parts.interactions import CONTACT, HYDROGEN_BOND, METAL, SALT_BRIDGE, STACKING
from ..phrases import (
    TwoStates,
    afterwards,
    agreeing,
    gained_or_lost,
    in_turn,
    length,
    levels,
    part_names,
    residues_of,
    sampling,
    sentences,
    share_of,
    states_with_shares,
    when,
)
from .base import sentence
from .parts import how_far, states, with_it

#: By kind: one interaction, several, and the word before the other residue.
_HOLDING = {
    HYDROGEN_BOND: ("a hydrogen bond", "hydrogen bonds", "to"),
    SALT_BRIDGE: ("a salt bridge", "salt bridges", "to"),
    STACKING: ("stacking", "stacking", "on"),
    METAL: ("a metal bond", "metal bonds", "to"),
    CONTACT: ("a contact", "contacts", "with"),
}
_MAX_NAMED = 4


@sentence.register
def _binds(fact: Binds, rows: Rows) -> str:
    assert fact.history
    name, hosts = part_names(fact.subject), part_names(fact.binding.hosts)
    if not len(fact.binding.pairs):
        return sentences(f"{name} {_without_site(fact, hosts)}", _held(fact, "it is often held"))
    if fact.pose:
        crossings = sampling(rows, fact) if fact.history.motion else ""
        story, held = _pose(fact, rows, hosts), _held(fact, "it stays attached, held")
        return sentences(f"{name} {story}", crossings, with_it(fact.pose), held)
    if not fact.sides:
        return sentences(f"{name} {_stays(fact, hosts)}", _held(fact, "it is held"))
    if fact.history.coordinate.unit == ANGSTROM:
        return sentences(f"{name} {_shells(fact, rows, hosts)}", sampling(rows, fact))
    story, held = _comes_and_goes(fact, rows, hosts), _held(fact, "while bound, it is held")
    return sentences(f"{name} {story}", sampling(rows, fact), _elsewhere(fact, hosts), held)


def _held(fact: Binds, lead: str) -> str:
    named = fact.holding[:_MAX_NAMED]
    is_one_residue = len({residues_of(interaction)[0] for interaction, _ in named}) == 1 and not fact.is_chain
    by_kind, words = defaultdict[str, list[str]](list), []
    for interaction, share in named:
        ours, theirs = residues_of(interaction)
        by_kind[interaction.kind].append(f"{theirs if is_one_residue else f'{ours}–{theirs}'} ({percent(share)})")
    for kind, others in by_kind.items():
        one, several, preposition = _HOLDING[kind]
        noun = several if len(others) > 1 else one
        words.append(f"{noun} {preposition} {joined(others)}" if is_one_residue else f"{noun} {joined(others)}")
    if not words:
        return ""
    if len(words) == 1 or all(len(of_kind) == 1 for of_kind in by_kind.values()):
        return f"{lead} by {joined(words)}"
    return f"{lead} by {', by '.join(words[:-1])}, and by {words[-1]}"


def _stays(fact: Binds, hosts: str) -> str:
    verb = "stay|s bonded" if fact.binding.is_covalent else "stay|s bound"
    words = agreeing(verb, fact.subject) + f" to {hosts}" * (fact.is_chain and len(fact.subject) == 1)
    if fact.is_chain and not fact.has_core:
        return words + _loosened(fact)  # its RMSD is mostly that of its own shape
    its = "its" if len(fact.subject) == 1 else "each"
    what = "place" if fact.is_atom else "core" if fact.has_core else "pose"
    what += " in the pocket" * fact.binding.in_pocket
    return f"{words}, {its} {what} within {length(fact.size)} RMSD of the first frame{_loosened(fact)}"


def _loosened(fact: Binds) -> str:
    return f", but is partly detached in {percent(fact.partly_detached)} of the frames" * bool(fact.partly_detached)


def _pose(fact: Binds, rows: Rows, hosts: str) -> str:
    pose = fact.pose
    assert pose
    if fact.trend:
        verb = f"swings on {hosts} by" if fact.is_chain else "stays bound, and changes its pose by"
        if fact.trend.is_difference:
            verb = f"lies elsewhere on {hosts}, by" if fact.is_chain else "stays bound, but has another pose, by"
        return f"{verb} {how_far(pose)} {when(rows, fact.trend)}{afterwards(rows, fact)}"
    if pose.history.motion:
        return f"stays bound to {hosts}, and {states(pose, rows, 'poses')}"
    return f"rocks on {hosts}, with an RMSF of {length(pose.fluctuations[0])}{_loosened(fact)}"


def _comes_and_goes(fact: Binds, rows: Rows, hosts: str) -> str:
    assert fact.history and fact.history.motion
    motion, in_pocket = fact.history.motion, fact.binding.in_pocket
    site = "its pocket" if in_pocket else f"its place on {hosts}"
    words = TwoStates(
        has="bound",
        lacks="out",
        gains=f"enters {site}" if in_pocket else f"binds to {hosts}",
        loses=f"leaves {site}",
        both="binds and unbinds" if fact.away.free else f"moves in and out of {site}",
        regains="returns",
        loses_again="leaves again",
    )
    story = gained_or_lost(rows, fact, words, gains=bool(fact.trend) and levels(fact)[1] > levels(fact)[0])
    return story if fact.trend else f"{story}: bound {share_of(motion.states[1], motion.sampled)}"


def _most_touched(fact: Binds) -> str:
    return f", most often at {joined(fact.away.touched)}" if fact.away.touched else ""


def _elsewhere(fact: Binds, hosts: str) -> str:
    if not fact.away.free:
        return f"it never stops touching {hosts}{_most_touched(fact)}"
    free = f"it is free in {percent(fact.away.free)} of the frames"
    if not fact.away.on_surface:
        return free
    return f"{free}, and elsewhere on the surface in {percent(fact.away.on_surface)}"


def _without_site(fact: Binds, hosts: str) -> str:
    if not fact.away.on_surface:
        return f"never touches {hosts}"
    often = percent(fact.away.on_surface)
    return f"keeps to no one site: it touches {hosts} in {often} of the frames{_most_touched(fact)}"


def _shells(fact: Binds, rows: Rows, hosts: str) -> str:
    assert fact.history and fact.history.motion
    if not fact.trend:
        return f"keeps to certain distances from {hosts}: {states_with_shares(fact.history.motion)}"
    first, second, *_ = in_turn(levels(fact)[:2], ANGSTROM)
    return f"moves from {first} to {second} from {hosts} {when(rows, fact.trend)}{afterwards(rows, fact)}"
