"""The standard series of a system of chains, which are shown whatever happened; and the RMSF of its residues."""

from dataclasses import replace

import numpy as np

from .._arrays import FloatArray, IntArray, blocks
from .._text import with_article
from ..anatomy.anatomy import Anatomy
from ..geometry.dssp import COIL, HELIX
from ..geometry.superposition import rms_length, superposed
from ..molecule.composition import stretch_label
from ..records.facts import Fact, Measure, Series
from ..thresholds import MAX_PEPTIDE
from .observations import Observations

#: The smallest change in the share of helix and strand that counts.
_LEAST_DSSP_STEP = 0.1
#: A stretch is shown if it has at least 4 residues, each of which is helical in 30% of the frames.
_LEAST_HELIX, _OFTEN_HELICAL = 4, 0.3
_MAX_HELICES = 3


def whole_facts(run: Observations, anatomy: Anatomy) -> list[Fact]:
    """Return the facts of the overall RMSD, the radius of gyration, and the secondary structure."""
    if not run.choices.whole:
        return []
    rmsd, size = run.choices.whole
    chains = [body.whole.label for body in anatomy.bodies if body.is_chain] or [anatomy.bodies[0].whole.label]
    name = "the whole" if len(chains) > 1 else with_article(chains[0])
    rmsd = from_start_of_each_run(run, rmsd)
    x = run.sample_positions[:, run.choices.points]
    facts = [run.make_fact(name, series, structure=superposed(x, x[0])) for series in (rmsd, size)]
    return [*facts, *_secondary_structure(run, name)]


def from_start_of_each_run(run: Observations, rmsd: Series) -> Series:
    """If there are several runs, replace an RMSD from the first frame by that from the first frame of each run."""
    is_pooled = run.rows.n_runs > 1 or run.rows.n_copies > 1
    if not (is_pooled and run.measurements.has_every_row and rmsd.coordinate and rmsd.is_from_start):
        return rmsd
    fitted, points = np.split(run.kept.places(rmsd.coordinate.atoms), [rmsd.coordinate.n_fitted])
    values, starts = rmsd_within_runs(run, points, fitted if len(fitted) else None)
    start = "the first frame of each run" + (" of each copy" if run.rows.n_copies > 1 else "")
    definition = run.make.define_rmsd(points, fitted if len(fitted) else None, start)
    return replace(rmsd, coordinate=None, values=values, reference_rows=starts, definition=definition)


def rows_by_run(run: Observations) -> list[IntArray]:
    """Return the rows of each run of each copy whose positions were kept, in order of time."""
    order = run.rows.timeline.order
    order = order[np.isin(order, run.measurements.rows)]
    copies = order // (len(run.rows.frames) // run.rows.n_copies)
    return np.split(order, np.flatnonzero((np.diff(run.rows.runs[order]) != 0) | (np.diff(copies) != 0)) + 1)


def rmsd_within_runs(
    run: Observations, points: IntArray, fitted: IntArray | None = None
) -> tuple[FloatArray, IntArray]:
    """Return the RMSD of these points from the first frame of each run, and the rows of those frames."""
    values, runs = np.full(len(run.rows.frames), np.nan), rows_by_run(run)
    both = points if fitted is None else np.concatenate([points, fitted])
    fit = slice(None) if fitted is None else slice(len(points), None)
    for rows in runs:
        places = run.places(rows)
        first = run.kept_positions[places[0], both]
        for block in blocks(len(rows), 3 * len(both)):
            x = superposed(run.kept_positions[np.ix_(places[block], both)], first, fit, slice(len(points)))
            values[rows[block]] = rms_length(x - first[: len(points)])
    return values, np.array([rows[0] for rows in runs])


def _secondary_structure(run: Observations, name: str) -> list[Fact]:
    if run.dssp is None:
        return []
    (points, codes), rows = run.dssp, run.whole_frames[0]
    residues = run.make.selection(run.model.solute.indices[points])
    series = Series(
        Measure.ORDER,
        "helix and strand fraction",
        "helix and strand fraction",
        "",
        f'The fraction of the residues of "{residues}" that DSSP puts in a helix or a strand, '
        f"run on all chains together.{run.on_sample(rows)}",
        _LEAST_DSSP_STEP,
        values=run.at_every_row(rows, np.mean(codes != COIL, axis=1)),
    )
    return [run.make_fact(name, series)]


def helix_facts(run: Observations, anatomy: Anatomy) -> list[Fact]:
    """Return a fact for each stretch of a peptide, or of a chain with no core, that is often helical."""
    if run.dssp is None:
        return []
    (points, codes), rows, solute = run.dssp, run.whole_frames[0], run.model.solute
    loose = [
        b.whole.points for b in anatomy.bodies if b.is_chain and (not b.core or len(b.whole.points) <= MAX_PEPTIDE)
    ]
    is_loose = np.isin(solute.indices[points], run.kept.indices[np.concatenate([points[:0], *loose])])
    is_helical = is_loose & (np.mean(codes == HELIX, axis=0) > _OFTEN_HELICAL)
    ends = np.flatnonzero(np.diff(is_helical, prepend=False, append=False)).reshape(-1, 2)
    facts = []
    for start, stop in sorted(ends.tolist(), key=lambda pair: pair[0] - pair[1])[:_MAX_HELICES]:
        if stop - start >= _LEAST_HELIX:
            name = f"residues {stretch_label(solute, points[start:stop])}"
            within, among = (run.make.selection(solute.indices[some]) for some in (points[start:stop], points))
            definition = f'The fraction of helix among "{within}", by DSSP on "{among}".{run.on_sample(rows)}'
            values = run.at_every_row(rows, np.mean(codes[:, start:stop] == HELIX, axis=1))
            label = f"helix fraction of {name}"
            series = Series(Measure.ORDER, label, f"helix in {name}", "", definition, 0.3, values=values)
            facts.append(run.make_fact(name, series))
    return facts


def fluctuations(run: Observations, anatomy: Anatomy) -> dict[str, float]:
    """Return the RMSF of each residue about its mean position, after a fit of all residues on the first frame.

    A chain that comes off the others is fitted by itself.
    """
    chains = [body.whole.points for body in anatomy.bodies if body.is_chain]
    groups = [points for points in chains if points[0] not in run.choices.points]
    if chains:
        groups.append(run.choices.points)
    places, found = run.places(np.concatenate(rows_by_run(run))), dict[int, float]()
    weights = np.ones(len(places)) if run.rows.weights is None else run.rows.weights[run.measurements.rows[places]]
    for points in groups:
        first, means, squares = run.kept_positions[places[0], points], np.zeros((len(points), 3)), np.zeros(len(points))
        for block in blocks(len(places), 3 * len(points)):
            moves = superposed(run.kept_positions[np.ix_(places[block], points)], first) - first
            means += np.tensordot(weights[block], moves, 1) / weights.sum()
            squares += weights[block] @ np.sum(moves**2, axis=2) / weights.sum()
        found |= dict(zip(points.tolist(), np.sqrt(np.maximum(squares - np.sum(means**2, axis=1), 0)), strict=True))
    return {str(run.kept.residues[point]): float(found[point]) for point in sorted(found)}
