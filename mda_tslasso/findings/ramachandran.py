"""The basins of two torsions together, and the names of those of a peptide's backbone."""

from collections import Counter
from dataclasses import replace

import numpy as np

from .._arrays import FloatArray, IntArray
from .._text import amount
from ..coordinates.coordinate import DEGREES, Coordinate
from ..kinetics.basins import surface_basins
from ..kinetics.course import classify
from ..kinetics.jumps import analyse_jumps
from ..manifold.connectivity import wrapped
from ..manifold.sampling import spread_rows
from ..molecule.naming.conventions import PEPTIDE
from ..records.facts import History
from ..records.motions import Grid
from .observations import Observations
from .states import make_states, motion_from

#: A state is named for the regions that each have this share of its frames, if together they have that share.
_NAMED_REGION, _COVERED = 0.25, 0.6


def region_name(phi: float, psi: float) -> str:
    """The part of the Ramachandran plot that a pair of angles in degrees is in."""
    if 0 < phi < 150:
        return "αL" if -15 <= psi < 110 else "C7ax" if -110 <= psi < -15 else "ε"
    if -110 <= psi < 35:
        return "αR"
    if phi < -110 or phi >= 150:
        return "β"
    return "C7eq" if 35 <= psi < 105 else "PPII"


def backbone_pair(run: Observations, torsion: Coordinate) -> tuple[Coordinate, Coordinate] | None:
    """φ and ψ of the amino acid that this is one of."""
    if torsion.group != PEPTIDE or torsion.name not in ("φ", "ψ"):
        return None
    of_residue = {c.name: c for c in run.freedoms if c.label[1:] == torsion.label[1:]}
    phi, psi = of_residue.get("φ"), of_residue.get("ψ")
    return (phi, psi) if phi and psi else None


def with_region_names(run: Observations, history: History) -> History:
    """The states of a φ or ψ named by the regions that most of their frames are in, if that tells them apart."""
    if not (history.motion and (pair := backbone_pair(run, history.coordinate))):
        return history
    names = []
    for state in range(len(history.motion.states)):
        rows = np.flatnonzero(history.motion.labels == state)
        rows = rows[spread_rows(len(rows), 300)] if len(rows) else rows
        regions = Counter(map(region_name, *(run.values(c)[rows] for c in pair))).most_common()
        shown = [name for name, number in regions[:2] if number > _NAMED_REGION * len(rows)]
        names.append(
            "/".join(shown) if sum(number for name, number in regions if name in shown) > _COVERED * len(rows) else ""
        )
    is_clear = all(names) and len({*"/".join(names).split("/")}) == len("/".join(names).split("/"))
    return history.with_state_names(names) if is_clear else history


def joint_history(run: Observations, pair: tuple[Coordinate, Coordinate]) -> History | None:
    """The basins on the surface of two torsions, as the states of the one that tells them apart best."""
    rows, timeline = run.rows, run.rows.timeline
    values = np.array([run.values(c) for c in pair])
    is_backbone = backbone_pair(run, pair[0]) == pair
    in_order = np.array([timeline.sorted(series) for series in values])
    # A few heavy weights make so much noise that no dip stands out of it.
    known = region_name if is_backbone and rows.weights is not None else None
    basins = surface_basins(in_order, rows.weights_in_order, 360, timeline, known)
    if basins is None:
        return None
    in_time = basins.labels(basins.bins(values), timeline)
    if in_time.min() == in_time.max():
        return None
    names = [f"({amount(a, DEGREES)}, {amount(b, DEGREES)})" for a, b in basins.centers]
    regions = [region_name(*center) for center in basins.centers]
    if is_backbone:
        names = [
            region if regions.count(region) == 1 else f"{region} {name}"
            for region, name in zip(regions, names, strict=True)
        ]

    def remoteness(state: int, members: IntArray) -> FloatArray:
        return np.linalg.norm(wrapped(values[:, members].T - basins.centers[state], np.array(360)), axis=1)

    labels = basins.basins[basins.bins(values)]
    if rows.weights is None:
        labels[timeline.order] = in_time
    jumps = analyse_jumps(in_time, len(names), timeline)
    # A bias or a plot should follow the slowest jump.
    slow = jumps.slow_mode - jumps.slow_mode @ jumps.shares
    main = int(np.argmax(np.abs((slow * jumps.shares) @ np.exp(1j * np.radians(basins.centers)))))
    states = make_states(labels, jumps, basins.centers[:, main], names, remoteness, rows)
    motion = motion_from(pair[main], [pair[1 - main]], states, labels, jumps, rows, run.size, classify(jumps, timeline))
    return run.history_of_motion(replace(motion, _grid=Grid(list(pair), basins)))
