"""The loops that give way as a ligand passes."""

from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from ..._text import amount
from ...coordinates.coordinate import ANGSTROM
from ...kinetics.course import EVENT, Course
from ...parts.bodies import Body
from ...parts.change import change_between
from ...text.phrases import sentences
from ..anatomy import Anatomy
from ..bodies import RESIDUE_REACH
from .importance import Importance
from .observations import Draft, History, Observations


def gate_findings(seen: Observations, anatomy: Anatomy, body: Body, contacts: History) -> list[Draft]:
    """The loops beside a ligand's way that are displaced while it passes, and neither before nor after."""
    order, kept = seen.rows.timeline.order, seen.rows.timeline.sorted(contacts.values)
    passing = np.flatnonzero((kept > 0.2) & (kept < 0.7))
    if contacts.course.kind != EVENT or seen.rows.n_runs > 1 or len(passing) < 10 or body.is_chain:
        return []
    tenth = max(3, len(order) // 20)
    start, during, end = (seen.positions(order[rows]) for rows in (slice(tenth), passing, slice(-tenth, None)))
    drafts = []
    for region in (region for other in anatomy.bodies for region in other.moving if region.kind == "loop"):
        is_beside = np.median([cdist(x[region.points], x[body.whole.points]).min() for x in during]) < RESIDUE_REACH
        shift = min(change_between(region, side, during).shift for side in (start, end))
        if is_beside and shift > max(1.5, 2 * change_between(region, start, end).shift):
            text = (
                f"{region.label} gives way by {amount(shift, ANGSTROM)} as {body.whole.label} passes, and then returns."
            )
            moved = seen.history(anatomy.collective.named[region.label]["rmsd"])
            once = Course(EVENT, False, 0.0, passing[[len(passing) // 2]])
            moved = replace(moved, course=once, motion=None, events=order[once.changes].tolist())
            drafts.append(seen.draft(Importance.POSE, sentences(text), moved, [region.label], matters=False))
    return drafts
