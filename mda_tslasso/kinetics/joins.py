"""Where one run ends and another begins, judging by the structures.

``lengths`` has some distances within the molecule ``(n_frames, k)``, in order of time. Places are those of the first
frame after a join.
"""

import numpy as np

from .._arrays import FloatArray, IntArray

#: A step is ordinary up to 1.2 times the 99th percentile of the steps within the pieces.
_ORDINARY_QUANTILE, _ORDINARY_MARGIN = 0.99, 1.2
#: An ordinary step shows that two pieces follow each other only if under this fraction of their other frames are as
#: near.
_CHANCE_OF_NEARNESS = 0.03
#: Two pieces also follow each other if the second begins this many times as far from the first's start as from its end.
_CONTINUATION_RATIO = 1.5
#: Of more joins than this, half must be ordinary. Among the windows of one path, a few are by chance.
_FEW_JOINS = 4
#: Two frames are the same one if they differ by under this share of the usual step.
_SAME_FRAME_FRACTION = 0.05
#: A step is judged by this quantile of the changes of the distances. An event moves one part, and a join all.
_STEP_QUANTILE = 0.3
#: A leap is 2.5 times the usual step on either side of it, and 1.5 times the largest of the other steps.
_LEAP_OVER_USUAL, _LEAP_OVER_LARGEST = 2.5, 1.5
#: The usual step is that of this many frames, and a run has at least half as many.
_STEP_WINDOW = 20


def sharing_a_frame(lengths: FloatArray, starts: IntArray) -> IntArray:
    """Return those of ``starts`` at which a piece begins with the very frame that the last one ended with."""
    steps = np.linalg.norm(np.diff(lengths, axis=0), axis=1)
    return starts[steps[starts - 1] < _SAME_FRAME_FRACTION * np.median(steps)]


def continuing(lengths: FloatArray, starts: IntArray) -> IntArray:
    """Return those of ``starts`` at which a piece begins an ordinary step from where the last one ended."""
    pieces, found = np.split(lengths, starts), []
    long_enough = [piece for piece in pieces if len(piece) >= _STEP_WINDOW / 2]
    if not long_enough:
        return starts[:0]
    steps = np.concatenate([np.linalg.norm(np.diff(piece, axis=0), axis=1) for piece in long_enough])
    for start, earlier, later in zip(starts.tolist(), pieces, pieces[1:], strict=False):
        step = np.linalg.norm(later[0] - earlier[-1])
        if min(len(earlier), len(later)) < _STEP_WINDOW / 2 or step > _ORDINARY_MARGIN * np.quantile(
            steps, _ORDINARY_QUANTILE
        ):
            continue
        far_ends = (later[len(later) // 4 :] - earlier[-1], earlier[: -len(earlier) // 4] - later[0])
        by_chance = np.quantile(np.linalg.norm(np.concatenate(far_ends), axis=1), _CHANCE_OF_NEARNESS)
        # Replicas start from one structure. A piece starts from where the last had got to, which shows better in a
        # few frames than in one.
        first, last, following = (
            stretch.mean(axis=0) for stretch in (earlier[:_FEW_JOINS], earlier[-_FEW_JOINS:], later[:_FEW_JOINS])
        )
        has_moved_on = np.linalg.norm(following - first) > _CONTINUATION_RATIO * np.linalg.norm(following - last)
        is_replica = np.linalg.norm(later[0] - earlier[0]) < step
        if (has_moved_on or max(step, np.median(steps)) < by_chance) and not is_replica:
            found.append(start)
    return np.array(found if len(starts) <= _FEW_JOINS or 2 * len(found) >= len(starts) else [], dtype=int)


def leaps(lengths: FloatArray, starts: IntArray) -> IntArray:
    """Find the places, besides ``starts``, at which the whole molecule makes a step far larger than usual."""
    changes = np.abs(np.diff(lengths, axis=0))
    steps = np.quantile(changes / np.maximum(changes.mean(axis=0), 1e-9), _STEP_QUANTILE, axis=1)
    steps[starts - 1] = np.median(steps)
    suspects = np.flatnonzero(steps > _LEAP_OVER_USUAL * np.median(steps))
    found = []
    for place in suspects[np.argsort(-steps[suspects])][: len(steps) // _STEP_WINDOW].tolist():
        sides = steps[max(place - _STEP_WINDOW, 0) : place], steps[place + 1 : place + 1 + _STEP_WINDOW]
        if min(map(len, sides)) < _STEP_WINDOW // 2 - 1:
            continue
        # One damaged frame makes two leaps in a row.
        if all(
            steps[place] > max(_LEAP_OVER_USUAL * np.median(side), _LEAP_OVER_LARGEST * side.max()) for side in sides
        ):
            found.append(place)
    largest = np.delete(steps, found).max(initial=0)
    return np.array(sorted(place + 1 for place in found if steps[place] > largest), dtype=int)
