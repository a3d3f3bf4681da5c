"""What the motions say about the run: whether time means anything, whether the runs agree."""

import numpy as np

from .._arrays import FloatArray, IntArray
from .._text import listing
from ..coordinates.coordinate import short_label
from ..kinetics.contrast import contrast, occupancy
from ..kinetics.timeline import Rows, Timeline
from ..records.findings import Finding
from ..records.motions import Motion
from ..thresholds import FALSE_ALARMS, MIN_FRAMES, MIN_GAIN

_MAX_REPLICAS = 20
_MAX_COMPARED_MOTIONS = 30
#: Replicas whose shares of a state differ by this much disagree, however few their crossings.
_GROSS_DIFFERENCE = 0.5


def sampling_remarks(findings: list[Finding], rows: Rows, *, is_ranked: bool) -> tuple[list[str], list[str]]:
    """Return cautions and notes on sampling. Replicas are compared only in the populations that the summary prints."""
    printed = [one._evidence for one in findings if one._evidence.is_shown and not one._evidence.events]
    motions = [evidence.motion for evidence in printed if evidence.motion and evidence.motion.crossings]
    timeline, weights = rows.timeline, rows.weights
    cautions: list[str] = []
    notes: list[str] = []
    if disputed := _disputed(motions, timeline, rows.runs, weights):
        remark = f"The replicas disagree on the populations of {_listed(disputed)}."
        (cautions if max(motion.size for motion in disputed) >= MIN_GAIN else notes).append(remark)
    if not (timeline.ordered or is_ranked):
        notes.append(
            "The frames do not follow one another: they are saved too far apart, shuffled, or from replicas that "
            "swap. So there are no times or events, and sampling cannot be judged."
        )
    elif timeline.ordered and weights is not None:
        notes.append("The populations are weighted. A biased run has no true times, so none are given.")
    return cautions, notes


def _listed(motions: list[Motion]) -> str:
    return listing([short_label(motion.coordinate) for motion in motions], 3)


def _disputed(
    motions: list[Motion], timeline: Timeline, replicas: IntArray, weights: FloatArray | None
) -> list[Motion]:
    """Return the motions in which some replica differs from the others together."""
    numbers = np.flatnonzero(np.bincount(replicas[timeline.order]) >= MIN_FRAMES)[:_MAX_REPLICAS]
    if len(numbers) < 2:
        return []
    splits = [
        (timeline.only(replicas == k), timeline.only(replicas != k))
        for k in (numbers if len(numbers) > 2 else numbers[:1])
    ]
    splits = [sides for sides in splits if weights is None or all(side.sorted(weights).any() for side in sides)]
    motions = sorted(motions, key=lambda motion: -motion.size)[:_MAX_COMPARED_MOTIONS]
    n_tests = len(splits) * sum(len(motion.states) for motion in motions)

    def disputed(motion: Motion, sides: tuple[Timeline, Timeline]) -> bool:
        a, b = (
            occupancy(
                side.sorted(motion.labels), len(motion.states), side, None if weights is None else side.sorted(weights)
            )
            for side in sides
        )
        found = contrast(a, b)
        return bool(found.p_values.min() < FALSE_ALARMS / n_tests or np.abs(found.changes).max() > _GROSS_DIFFERENCE)

    return [motion for motion in motions if any(disputed(motion, sides) for sides in splits)]
