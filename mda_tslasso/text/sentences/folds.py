"""What a chain does as a whole."""

from itertools import pairwise

from ..._text import joined, percent
from ...coordinates.coordinate import ANGSTROM
from ...findings.folds import Folding, Helices, Holds
from ...findings.sizes import Size
from ...kinetics.timeline import Rows
from ..phrases import (
    afterwards,
    during,
    in_turn,
    length,
    levels,
    part_names,
    sampling,
    sentences,
    share_of,
    states_with_shares,
    usual_range,
    when,
)
from .base import sentence

#: By the name of a fold: losing it, gaining it, doing both, and having it.
_FOLDING = {
    "fold": ("unfolds", "folds", "folds and unfolds", "folded"),
    "helix": ("loses its helix", "forms a helix", "forms a helix and melts again", "helical"),
    "hairpin": ("loses its hairpin", "forms a hairpin", "forms a hairpin and loses it again", "folded"),
    "sheet": ("loses its β sheet", "forms a β sheet", "forms a β sheet and loses it again", "folded"),
}


@sentence.register
def _holds(fact: Holds, rows: Rows) -> str:
    rmsd = f"{fact.atoms} RMSD" if fact.atoms else "RMSD"
    within = f"{length(fact.size)} {rmsd} of the first frame"
    if fact.n_core == fact.n_residues and len(fact.subject) == 1:
        if fact.has_core and fact.is_fold:
            return sentences(f"the fold holds: all {fact.n_core:,} residues together stay within {within}")
        return sentences(f"{part_names(fact.subject)} keeps its shape, within {within}")
    core = "the core" if len(fact.subject) == 1 else "each chain's core"
    stays = f"{core} ({fact.n_core:,} of {fact.n_residues:,} residues) stays within {within}"
    return sentences(f"the fold holds: {stays}" if fact.is_fold else stays)


def _radius(fact: Size) -> str:
    assert fact.history
    return fact.history.coordinate.label.partition(f" of {fact.subject[0]}")[0]


def _resizing(fact: Size, rows: Rows) -> str:
    """To follow the name of the chain."""
    radii = levels(fact)
    verbs = ["extends" if after > before else "collapses" for before, after in pairwise(radii)]
    if fact.trend.between_runs:
        verbs = ["is larger" if radii[1] > radii[0] else "is more compact"]
    then = f", and then {verbs[1]} {during(rows, fact.trend.changes[1])}" if verbs[1:] else ""
    first, *others = in_turn(radii, ANGSTROM)
    sizes = f"its mean {_radius(fact)} goes from {first} to {' and back to '.join(others)}"
    return f"{verbs[0]} {when(rows, fact.trend)}{then}: {sizes}"


@sentence.register
def _size(fact: Size, rows: Rows) -> str:
    assert fact.history
    name, motion = part_names(fact.subject), fact.history.motion
    if fact.trend and fact.is_resized:
        return sentences(f"{name} {_resizing(fact, rows)}")
    values = rows.timeline.sorted(fact.history.values)
    spread = f"near {states_with_shares(motion)}" if motion else f"mostly {usual_range(values, ANGSTROM)}"
    lacks = "no rigid core" if fact.has_fold else "no one fold" if fact.parts else "no one shape"
    return sentences(f"{name} has {lacks}: its {_radius(fact)} is {spread}", sampling(rows, fact.history))


@sentence.register
def _folding(fact: Folding, rows: Rows) -> str:
    assert fact.history
    name, (loses, gains, both, folded) = part_names(fact.subject), _FOLDING.get(fact.fold, _FOLDING["fold"])
    if not fact.trend:
        motion = fact.history.motion
        assert motion
        verb = both if rows.timeline.ordered else f"is {folded} in some frames only"
        share = share_of(motion.states[0], motion.sampled)
        return sentences(f"{name} {verb}: {folded} {share}", sampling(rows, fact.history))
    verb, again = (gains, loses) if fact.folds else (loses, gains)
    before, after = map(percent, fact.ordered)
    ordered = "in helices and strands" if fact.has_strands else "in helices"
    return sentences(
        f"{name} {verb} {when(rows, fact.trend)}{afterwards(rows, fact, f'{again} again', 'stays so')}",
        f"the share of its residues {ordered} goes from {before} to {after}" * (before != after),
        f"it {_resizing(fact.resizing, rows)}" if fact.resizing else "",
    )


@sentence.register
def _helices(fact: Helices, rows: Rows) -> str:
    shares = list(map(percent, fact.shares))
    others = [f"{stretch} in {share}" for stretch, share in zip(fact.subject[1:], shares[1:], strict=True)]
    return sentences(joined([f"residues {fact.subject[0]} are helical in {shares[0]} of the frames", *others]))
