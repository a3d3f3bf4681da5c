"""Whether, and where, a partner's atoms touch its host's."""

from collections import Counter

import numpy as np
from MDAnalysis.lib.distances import capped_distance

from ..._arrays import BoolArray, IntArray, blocks
from ...parts.bodies import Body
from ...trajectory.boxes import is_real
from .observations import Observations

_MAX_LOOKED_AT = 1000
#: Heavy atoms touch within this many Å, and beads within that.
_ATOMS_TOUCH, _BEADS_TOUCH = 4.5, 7.5


def touches(seen: Observations, body: Body) -> tuple[IntArray, BoolArray, Counter[str]]:
    """Some rows in order; whether the partner's heavy atoms touch the host's in each; and how often each residue is."""
    solute, composition, kept = seen.subject.solute, seen.subject.composition, seen.candidates.kept_atoms
    assert composition
    assert body.binding
    guest, host = (
        np.flatnonzero(
            solute.heavy & np.isin(composition.molecules, composition.molecules[solute.places(kept.indices[own])])
        )
        for own in (body.whole.points, body.binding.host)
    )
    has_all_atoms = seen.subject.atomistic and not (
        composition.in_chain[host].any() and composition.points[host].mean() > 0.5
    )
    reach = _ATOMS_TOUCH if has_all_atoms else _BEADS_TOUCH
    order = seen.rows.timeline.order
    rows = order[np.unique(np.linspace(0, len(order) - 1, min(len(order), _MAX_LOOKED_AT)).astype(int))]
    indices, touching, touched = solute.indices[np.concatenate([guest, host])], [], Counter[str]()
    for block in blocks(len(rows), 3 * len(indices)):
        frames = seen.reader.look_at(seen.rows.frames[rows[block]], indices)
        for x, box, real in zip(frames.positions, frames.boxes, is_real(frames.boxes), strict=True):
            pairs = capped_distance(
                x[: len(guest)], x[len(guest) :], reach, box=box if real else None, return_distances=False
            )
            touching.append(len(pairs) > 0)
            touched.update(sorted(set(solute.residues[host[pairs[:, 1]]].tolist())))
    return rows, np.array(touching), touched
