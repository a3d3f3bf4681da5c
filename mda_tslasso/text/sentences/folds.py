"""What a chain does as a whole."""

from ..._text import percent
from ...coordinates.coordinate import ANGSTROM
from ...findings.folds import Folding, Helices, Holds, Keeps
from ...findings.sizes import Size
from ...kinetics.timeline import Rows
from ..phrases import (
    TwoStates,
    afterwards,
    gained_or_lost,
    how_often,
    in_turn,
    length,
    levels,
    measure_of,
    part_names,
    sampling,
    sentences,
    share_of,
    states_with_shares,
    usual_range,
    when,
)
from .base import sentence

_FOLDING = TwoStates("folded", "unfolded", "folds", "unfolds", "folds and unfolds")
#: The folds that have a name: what it is, and the words for having it and for lacking it.
_NAMED = {
    "helix": ("helix", "helical", "melted"),
    "hairpin": ("hairpin", "folded", "unfolded"),
    "sheet": ("β sheet", "folded", "unfolded"),
}


def _near_first(fact: Holds | Keeps) -> str:
    return " ".join(filter(None, [length(fact.size), fact.atoms, "RMSD of the first frame"]))


@sentence.register
def _holds(fact: Holds, rows: Rows) -> str:
    within = _near_first(fact)
    if fact.n_core == fact.n_residues and len(fact.subject) == 1:
        stays = f"all {fact.n_core:,} residues together stay within {within}"
    else:
        core = "the core" if len(fact.subject) == 1 else "each chain's core"
        stays = f"{core} ({fact.n_core:,} of {fact.n_residues:,} residues) stays within {within}"
    return sentences(f"the fold holds: {stays}" if fact.is_fold else stays)


@sentence.register
def _keeps(fact: Keeps, rows: Rows) -> str:
    fold = _NAMED[fact.fold][0] if fact.fold in _NAMED else "shape"
    keeps = f"{'keeps' if fact.is_always else 'mostly keeps'} its {fold}"
    return sentences(f"{part_names(fact.subject)} {keeps}: residues {fact.residues} stay within {_near_first(fact)}")


def _resizing(fact: Size, rows: Rows) -> str:
    """To follow the name of the chain."""
    radii = levels(fact)
    verb, again = ("extends", "collapses") if radii[1] > radii[0] else ("collapses", "extends")
    if fact.trend.is_difference:
        verb = "is larger" if radii[1] > radii[0] else "is more compact"
    first, *others = in_turn(radii, ANGSTROM)
    radius = measure_of(fact.history.coordinate, fact.subject[0])
    sizes = f"Its mean {radius} goes from {first} to {' and back to '.join(others)}"
    return f"{verb} {when(rows, fact.trend)}{afterwards(rows, fact, again)}. {sizes}"


@sentence.register
def _size(fact: Size, rows: Rows) -> str:
    name, motion = part_names(fact.subject), fact.history.motion
    if fact.trend and fact.is_resized:
        return sentences(f"{name} {_resizing(fact, rows)}")
    values = rows.timeline.sorted(fact.history.values)
    spread = f"near {states_with_shares(motion)}" if motion else f"mostly {usual_range(values, ANGSTROM)}"
    radius = measure_of(fact.history.coordinate, fact.subject[0])
    lacks = "no rigid core" if fact.has_fold else "no one fold" if fact.parts else "no one shape"
    return sentences(f"{name} has {lacks}: its {radius} is {spread}", sampling(rows, fact))


@sentence.register
def _folding(fact: Folding, rows: Rows) -> str:
    words, motion = _FOLDING, fact.history.motion
    if fact.fold in _NAMED:
        fold, has, lacks = _NAMED[fact.fold]
        words = TwoStates(has, lacks, f"forms a {fold}", f"loses its {fold}", f"forms a {fold} and loses it again")
    story = f"{part_names(fact.subject)} {gained_or_lost(rows, fact, words, gains=fact.folds)}"
    if motion and not fact.trend:
        return sentences(f"{story}: {words.has} {share_of(motion.states[0], motion.sampled)}", sampling(rows, fact))
    before, after = map(percent, fact.ordered)
    ordered = "in helices and strands" if fact.has_strands else "in helices"
    return sentences(
        story,
        f"the share of its residues {ordered} goes from {before} to {after}" * (before != after),
        f"it {_resizing(fact.resizing, rows)}" if fact.resizing else "",
    )


@sentence.register
def _helices(fact: Helices, rows: Rows) -> str:
    return sentences(f"residues {how_often(fact.subject, fact.shares, 'are helical')}")
