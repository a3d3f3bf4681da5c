"""Cutting one chain into its core, domains, loops and tails. ``x`` has a point for each residue, in order."""

from typing import NamedTuple

import numpy as np

from .._arrays import BoolArray, FloatArray, IntArray
from ..geometry.superposition import superposed
from .rigid import largest_rigid_set, mobility, mobility_against, rigidity_limit
from .secondary import is_helix

#: A moving stretch of this many residues that keeps its shape, or is mostly helix, is a domain and not a loop.
MIN_DOMAIN = 25
#: A core has half of the chain and ten residues, or this many whatever the chain.
_LARGE_CORE = 30
#: A stretch is a rigid body if it moves against the core this many times as much as it shakes.
_RIGID_BODY_RATIO = 2.0
#: Two moving stretches are joined across under 4 quiet residues; or across under 13, if they move as one.
_SHORT_GAP, _HINGE_GAP = 4, 13
#: Two sharp peaks have a bimodality coefficient of 1, an even spread 0.56 and a Gaussian 0.33.
_BIMODAL = 0.7
_SMALLEST_SWITCH = 1.5  # Å
_FRAMES_FOR_GROWING = 100


class Piece(NamedTuple):
    kind: str  #: "core", "domain", "loop" or "tail"
    members: IntArray
    carrier: int = 0  #: the piece that it moves against, by its place in the list
    structure: str = ""  #: as for a Region


def find_pieces(x: FloatArray, ends: BoolArray) -> list[Piece]:
    """Cut a chain into pieces with the core first; return nothing if it has no core.

    ``ends`` marks the last residue before each break, and the end.
    """
    few = x[:: -(-len(x) // _FRAMES_FOR_GROWING)]
    limit = rigidity_limit(few)
    core = largest_rigid_set(few, limit)
    least = min(_LARGE_CORE, max(10, len(ends) / 2))
    if len(core) < least:
        return []
    fitted = superposed(x, x[len(x) // 2], core)
    moves = mobility(fitted)
    # A switch between two places counts even if it is small, since noise does not look like that.
    moving = _moving_residues(moves, _switches(fitted), limit, ends)
    if np.sum(~moving) < least:
        moving = _moving_residues(moves, np.zeros(len(ends), dtype=bool), limit, ends)

    domains: list[IntArray] = []
    free = moving.copy()
    while free.sum() >= MIN_DOMAIN:
        among = np.flatnonzero(free)
        body = among[largest_rigid_set(few[:, among], limit)]
        if len(body) < 0.8 * MIN_DOMAIN:
            break
        taken = np.isin(np.arange(len(ends)), np.concatenate([body[:0], *domains]))
        members = _completed(x, body, moves, moving, limit, ends, taken)
        if len(members) >= MIN_DOMAIN and _is_rigid(x, body, moves):
            domains.append(members)
            moving[members], free[members] = True, False
        free[body] = False

    owner = np.zeros(len(ends), dtype=int)
    for number, members in enumerate(domains, start=1):
        owner[members] = number
    pieces = [Piece("core", np.flatnonzero(~moving)), *(Piece("domain", members) for members in domains)]
    for members in _joined(x, stretches(moving & (owner == 0), ends), moves, ends, owner):
        pieces.append(_named_stretch(x, members, moves, ends, owner))
        pieces[0] = Piece("core", np.setdiff1d(pieces[0].members, members))
    return pieces if len(pieces[0].members) >= 0.7 * least else []


def stretches(marked: BoolArray, ends: BoolArray) -> list[IntArray]:
    """Return the runs of marked residues that no break parts."""
    places = np.flatnonzero(marked)
    runs = np.split(places, np.flatnonzero((np.diff(places) > 1) | ends[places[:-1]]) + 1)
    return runs if len(places) else []


def _switches(fitted: FloatArray) -> BoolArray:
    """Mark the residues that move between two places, by Sarle's bimodality coefficient along their main axis."""
    deviations = (fitted - fitted.mean(axis=0)).swapaxes(0, 1)
    axes = np.linalg.eigh(deviations.swapaxes(1, 2) @ deviations)[1][..., -1:]
    along = (deviations @ axes)[..., 0]
    squares = along * along
    variance, third, fourth = (np.mean(moment, axis=1) for moment in (squares, squares * along, squares * squares))
    return (variance > _SMALLEST_SWITCH**2 / 4) & (third**2 + variance**3 > _BIMODAL * fourth * variance)


def _moving_residues(moves: FloatArray, switches: BoolArray, limit: float, ends: BoolArray) -> BoolArray:
    """Mark the stretches that pass the limit or switch, with their flanks. One or two marginal residues are noise."""
    moving = switches.copy()
    for run in stretches(moves > max(0.75 * limit, min(1.5 * np.median(moves), limit)), ends):
        moving[run] |= moves[run].max() > limit
    # Every chain's ends shake, so a loop near one is not joined to it across residues that are still.
    at_ends = [run for run in stretches(moving, ends) if _is_terminal(run, ends)]
    inner = moving & ~np.isin(np.arange(len(ends)), np.concatenate([np.empty(0, dtype=int), *at_ends]))
    moving = _without_gaps(moving | _without_gaps(inner, ends, _SHORT_GAP), ends, 2)
    for run in stretches(moving, ends):
        is_far = moves[run].max() > (1.5 if len(run) > 2 else 2) * limit
        moving[run] = is_far or np.sum(moves[run] > limit) >= 3 or switches[run].sum() >= 2
    # A quiet residue or two at the end of a chain belong to the tail that they end.
    for run in stretches(~moving, ends):
        moving[run] = len(run) < 3 and moving.any() and _is_terminal(run, ends)
    return moving


def _without_gaps(marked: BoolArray, ends: BoolArray, shorter_than: int) -> BoolArray:
    filled = marked.copy()
    for gap in stretches(~marked, ends):
        filled[gap] = len(gap) < shorter_than and not _is_terminal(gap, ends)
    return filled


def _is_terminal(run: IntArray, ends: BoolArray) -> bool:
    return bool(ends[run[0] - 1] or ends[run[-1]])


def _is_rigid(x: FloatArray, members: IntArray, moves: FloatArray) -> bool:
    shakes = mobility_against(x[:, members], np.arange(len(members)))
    return bool(moves[members].mean() > _RIGID_BODY_RATIO * shakes.mean())


def _completed(
    x: FloatArray, body: IntArray, moves: FloatArray, moving: BoolArray, limit: float, ends: BoolArray, taken: BoolArray
) -> IntArray:
    """Add to a rigid body the residues that follow it: those near its axis, which hardly move, and its hinges."""
    body_mobility = mobility_against(x, body)
    inside = np.isin(np.arange(len(ends)), body)
    follows = (inside | (body_mobility < 0.7 * moves) | (moving & (body_mobility < 2 * limit))) & ~taken
    follows &= body_mobility < np.maximum(2 * limit, 0.4 * moves)
    members = np.zeros(len(ends), dtype=bool)
    for run in stretches(follows, ends):
        members[run] = inside[run].sum() >= 4
    bridged = _without_gaps(members, ends, _HINGE_GAP) & ~taken
    for gap in stretches(bridged & ~members, ends):
        members[gap] = len(gap) < _SHORT_GAP or body_mobility[gap].max() < 2 * max(limit, moves[body].mean())
    # What is left of a hinge is no loop of its own.
    for run in stretches(moving & ~members & ~taken, ends):
        beside = members[max(run[0] - 1, 0)] or members[min(run[-1] + 1, len(ends) - 1)]
        members[run] = beside and len(run) < 2 * _SHORT_GAP and not _is_terminal(run, ends)
    return np.flatnonzero(members)


def _joined(x: FloatArray, runs: list[IntArray], moves: FloatArray, ends: BoolArray, owner: IntArray) -> list[IntArray]:
    """Join neighbouring stretches that swing together about an axis through the residues between them."""
    joined = runs[:1]
    for run in runs[1:]:
        gap, both = np.arange(joined[-1][-1], run[0]), np.arange(joined[-1][0], run[-1] + 1)
        is_open = len(gap) <= _HINGE_GAP and not ends[gap].any() and not owner[gap].any()
        if is_open and not _is_terminal(both, ends) and _is_rigid(x, both, moves):
            joined[-1] = both
        else:
            joined.append(run)
    return joined


def _named_stretch(x: FloatArray, members: IntArray, moves: FloatArray, ends: BoolArray, owner: IntArray) -> Piece:
    sides = [] if ends[members[0] - 1] else [members[0] - 1]
    sides += [] if ends[members[-1]] else [members[-1] + 1]
    carrier = int(owner[sides].min()) if sides else 0
    if len(members) >= MIN_DOMAIN and (_is_rigid(x, members, moves) or is_helix(x[:, members]).mean() > 0.6):
        return Piece("domain", members, carrier)
    return Piece("tail" if len(sides) < 2 else "loop", members, carrier)
