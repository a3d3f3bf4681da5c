"""Cutting a nucleic acid into stems, loops and tails, by its base pairs. ``x`` has a point for each residue."""

import numpy as np

from .._arrays import BoolArray, FloatArray, IntArray
from ..molecule.base_pairs import stems
from .pieces import Piece, stretches
from .rigid import mobility_against

#: A pair belongs to a stem if it is open in under this share of the frames. At the ends, those that fray are tails.
_SELDOM_OPEN = 0.05
#: Unpaired stretches inside a stem are loops from this many bases on.
_LEAST_LOOP = 3
#: An end of a bound duplex comes off if at least 3 pairs move 1.5 times as far as the usual pair, and one by 4 Å.
_LEAST_END, _LOOSE_END_RATIO, _LOOSE_END_DISTANCE = 3, 1.5, 4.0


def nucleic_pieces(
    x: FloatArray, pairs: IntArray, open_shares: FloatArray, ends: BoolArray, on_host: FloatArray | None
) -> tuple[list[Piece], str]:
    """Return the pieces of a nucleic acid with its core first, and the name of its fold; nothing if it has no stem.

    ``pairs`` are of residues, and ``on_host`` is how far each residue moves against what the molecule is bound to.
    """
    runs = stems(pairs)
    if not runs:
        return [], ""
    paired = np.concatenate(runs)
    if (np.diff(pairs[paired, 1]) < 0).all():
        # One helix stays one, however it bends and whatever mismatches it has.
        runs = [paired]
    steady = [run[open_shares[run] < _SELDOM_OPEN] for run in runs]
    held = [pairs[kept_rows if len(kept_rows) > 1 else run] for kept_rows, run in zip(steady, runs, strict=True)]
    is_duplex = len(held) == 1 and bool(ends[held[0][-1, 0] : held[0][-1, 1]].any())
    members = [np.r_[stem[0, 0] : stem[-1, 0] + 1, stem[-1, 1] : stem[0, 1] + 1] for stem in held]
    members.sort(key=lambda stem_points: np.sum(mobility_against(x, stem_points) ** 2))
    found = [Piece("domain", stem_points, structure="stem") for stem_points in members[1:]]
    found += _loose_ends(held[0], on_host) if is_duplex and on_host is not None else []
    taken = np.isin(np.arange(len(ends)), np.concatenate([*members, *(piece.members for piece in found)]))
    closing = {(int(stem[-1, 0]), int(stem[-1, 1])) for stem in held}
    for run in stretches(~taken, ends):
        if ends[run[0] - 1] or ends[run[-1]]:
            found.append(Piece("tail", run))
        elif len(run) >= _LEAST_LOOP:
            found.append(Piece("loop", run, structure="hairpin loop" if (run[0] - 1, run[-1] + 1) in closing else ""))
    core = np.setdiff1d(members[0], [residue for piece in found for residue in piece.members])
    name = "duplex" if is_duplex else "hairpin" if len(held) == 1 else "stems"
    return [Piece("core", core, structure="" if is_duplex else "stem"), *found], name


def _loose_ends(pairs: IntArray, moves: FloatArray) -> list[Piece]:
    by_pair, pieces = moves[pairs].mean(axis=1), []
    is_loose = by_pair > _LOOSE_END_RATIO * np.median(by_pair)
    if (n_first := int(np.argmin(is_loose))) >= _LEAST_END and by_pair[:n_first].max() > _LOOSE_END_DISTANCE:
        inner = pairs[n_first]
        pieces.append(Piece("tail", np.r_[: inner[0], inner[1] + 1 : len(moves)], structure="end"))
    if (n_last := int(np.argmin(is_loose[::-1]))) >= _LEAST_END and by_pair[-n_last:].max() > _LOOSE_END_DISTANCE:
        inner = pairs[-n_last - 1]
        pieces.append(Piece("tail", np.arange(inner[0] + 1, inner[1]), structure="end"))
    return pieces
