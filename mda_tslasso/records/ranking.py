"""Which coordinates an export, a surface or a plot is about, if the user names none."""

import numpy as np

from ..coordinates.coordinate import Coordinate, choice_key, folded_period
from ..coordinates.kinds import is_through_space, kind_of
from ..kinetics.correlation import deviations
from ..kinetics.description import STEADY, describe
from ..kinetics.timeline import Rows
from ..molecule.molecule import Molecule
from ..thresholds import MIN_GAIN_TURNING
from .findings import Finding, axis_of
from .lookup import N_MOTIONS_SHOWN, shown_findings, values_of
from .record import Record

MAX_BIASED = 2


def is_rotor(record: Record, coordinate: Coordinate) -> bool:
    """Return whether a torsion only turns a threefold group onto itself, as that of a methyl does."""
    return coordinate.symmetry > 2 and all(motion.coordinate.bond != coordinate.bond for motion in record.motions)


def listing_order(record: Record) -> list[int]:
    """Order the places in ``best_attempt`` by what each adds. That of the part that moves most stays first."""
    order = np.argsort(-np.nan_to_num(record.gains), kind="stable").tolist()
    has_opener = record.scheme.leads_with_parts and any(finding.share for finding in record.findings)
    return sorted(order, key=bool) if has_opener else order


def by_importance(record: Record) -> list[Coordinate]:
    """Return the selected coordinates by what each adds, and then the motions; rotors only if there is nothing else."""
    order = listing_order(record)[: record.dimension]
    coordinates = [*(record.selected[k] for k in order), *(motion.coordinate for motion in record.motions)]
    if record.parts:
        found = [f.coordinate for f in record.findings if f.coordinate and f.kind != STEADY]
        coordinates[record.dimension : record.dimension] = found
    return _one_per_bond([c for c in coordinates if not is_rotor(record, c)] or coordinates)


def marked(record: Record) -> list[Coordinate]:
    """Return the coordinates to mark on the molecule: the selected, and those of the first findings or motions."""
    shown = [f.coordinate for f in shown_findings(record) if f.coordinate and f.kind != STEADY]
    return _one_per_bond([*record.selected, *(shown or [m.coordinate for m in record.motions[:N_MOTIONS_SHOWN]])])


def worth_biasing(record: Record) -> list[Coordinate]:
    """Return the coordinates worth biasing: those of unsampled findings, then the slowest, then other torsions.

    A run cannot show a barrier that it never crossed, so a torsion that stayed put still ranks above a hydroxyl.
    """
    findings = [f for f in record.findings if f.bias_coordinate and f._evidence.matters]
    # A tail that only fluctuates, or a ligand that stays, is biased only if nothing else matters.
    findings = [f for f in findings if not _is_floppy_tail(f)] or findings
    findings = findings or [f for f in shown_findings(record) if f.bias_coordinate and f.parts and f.kind == STEADY]
    unsampled = [f.bias_coordinate for f in findings if not f.sampled or f.kind == STEADY]
    sampled = [f.bias_coordinate for f in sorted(findings, key=lambda f: -(f.timescale or 0))]
    large = [m.coordinate for m in record.motions if m.size >= MIN_GAIN_TURNING and not record.findings]
    ranked = [c for c in [*unsampled, *sampled, *large, *by_importance(record)] if c]
    if record.scheme.leads_with_parts:
        # A second coordinate slows convergence, so one that no finding asks for is not added.
        chosen = [c for c in [*unsampled, *sampled] if c]
        ranked = (
            chosen
            or [c for c in ranked if is_through_space(c) and not (c.n_fitted or kind_of(c).saturates)][:1]
            or ranked
        )
    elif ranked and record.scheme.offers_torsions:
        torsions = [c for c in record.measurements.coordinates if c.bond and c.symmetry < 3]
        ranked += sorted(torsions[:100], key=lambda c: -deviations(values_of(record, c)[:5000], 360).var())
    return _one_per_bond(sorted(ranked, key=lambda c: is_terminal(record.solute, c) or bool(c.n_fitted)))


def _is_floppy_tail(finding: Finding) -> bool:
    return bool(finding.parts) and finding.parts[0].kind == "tail" and not (finding.span or finding.states)


def for_surface(record: Record) -> list[Coordinate]:
    """Return the two most important coordinates that were sampled; or the most important one, if none was."""
    ranked = by_importance(record)
    told = [f for f in shown_findings(record) if f.coordinate and f.kind != STEADY]
    told = [f for f in told if f.parts or f.coordinate == record.measurements.overall_size]
    if told:
        # A tail that wags says nothing of the rest, so it is an axis only if it is all that moves.
        told = [f for f in told if f is told[0] or not f.parts or f.parts[0].kind != "tail"]
        told = [f for f in told if f.sampled or not record.timeline.ordered][:2] or told[:1]
        return _one_per_bond([f.coordinate for f in told if f.coordinate])
    if record.selected:
        ranked = [c for c in ranked if c in record.selected] or ranked
    elif record.scheme.leads_with_parts:
        ranked = [c for c in ranked if is_through_space(c)] or ranked
    sampled = [c for c in ranked[:12] if not record.timeline.ordered or is_sampled(record, c)][:2]
    return sorted(sampled, key=lambda c: c.bond or c.atoms) or ranked[:1]


def is_sampled(record: Record, coordinate: Coordinate) -> bool:
    """Return whether a coordinate was sampled.

    Its finding or its motion decides, and if it has neither, its own series.
    """
    for finding in record.all_findings:
        if choice_key(axis_of(finding)) == choice_key(coordinate):
            return finding.sampled
    for motion in record.motions:
        if choice_key(coordinate) in [choice_key(c) for c in (motion.coordinate, *motion.partners)]:
            return motion.sampled
    rows = Rows(
        record.timeline, record.frames, record.n_copies, record.weights, record.times, record.time_unit, record.runs
    )
    return describe(values_of(record, coordinate), rows, least=0, period=folded_period(coordinate)).sampled


def _one_per_bond(coordinates: list[Coordinate]) -> list[Coordinate]:
    first: dict[object, Coordinate] = {}
    for coordinate in coordinates:
        first.setdefault(choice_key(coordinate), coordinate)
    return list(first.values())


def for_timeseries(record: Record) -> list[Coordinate]:
    """Return the selected coordinates without symmetric rotors, or failing that the most important ones."""
    return [c for c in record.selected if not is_rotor(record, c)] or by_importance(record)[:N_MOTIONS_SHOWN]


def is_terminal(solute: Molecule, torsion: Coordinate) -> bool:
    """Return whether a torsion only turns hydrogens, as in a hydroxyl, or the two oxygens of a carboxylate."""
    if torsion.group == "carboxylate":
        return True
    if not torsion.bond or solute.heavy.all():
        return False
    return any(solute.heavy[solute.neighbors[atom]].sum() < 2 for atom in solute.places(torsion.bond))
