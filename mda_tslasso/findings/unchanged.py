"""The overview of a small molecule: what a chemist would ask about, and did not change."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .._arrays import FloatArray, blocks
from .._text import amount
from ..coordinates.coordinate import ANGSTROM, DEGREES, Coordinate, short_label
from ..molecule.naming.names import DOUBLE_BOND
from ..records.facts import Fact, Measure, Rank, Series
from ..trajectory.boxes import pair_lengths
from .observations import Observations

#: A bond is cis or trans within 90° of 0° or 180°. A ring is a chair while its θ is within 60° of a pole.
_CIS_TRANS_TOLERANCE, _CHAIR_TOLERANCE = 90.0, 60.0
#: Å. Further than this beyond its usual length, a bond may be breaking.
_LONGEST_STRETCH = 0.8


def unchanged_facts(run: Observations) -> list[Fact]:
    if not run.model.atomistic:
        return []  # a ring of beads is no chair
    facts = []
    for noun, form, limit, coordinates in _groups(run):
        held = {
            c: away
            for c in coordinates
            if (away := _away_from(form, run.values(c)))[run.rows.timeline.order].max() < limit
        }
        if held:
            facts.append(_group_fact(run, noun, form, held, len(coordinates)))
    return [*facts, *_no_reaction(run)]


def _groups(run: Observations) -> Iterator[tuple[str, str, float, list[Coordinate]]]:
    """Yield each kind of group, the form that it may keep, the tolerance of that form, and the groups of that kind."""
    is_large = run.scheme.leads_with_parts
    composition, solute = run.model.composition, run.model.solute
    in_chain = set(solute.indices[composition.in_chain].tolist()) if composition and is_large else set()
    freedoms = [c for c in run.freedoms if c.symmetry == 1 and c.atoms[0] not in in_chain]
    amides = [c for c in freedoms if c.group == "amide" or (c.name, c.group) == ("ω", "peptide")]
    for noun, coordinates in (("amide", amides), ("double bond", [c for c in freedoms if c.group == DOUBLE_BOND])):
        # Whether a torsion near 0° is cis depends on the atoms that it runs through, unless each end has only one.
        plain = [c for c in coordinates if c.name or _has_one_arm_at_each_end(run, c)]
        yield noun, "trans", _CIS_TRANS_TOLERANCE, plain
        yield noun, "cis", _CIS_TRANS_TOLERANCE, plain
    yield "ring", "a chair", _CHAIR_TOLERANCE, [c for c in freedoms if c.kind == "puckering angle"]


def _has_one_arm_at_each_end(run: Observations, torsion: Coordinate) -> bool:
    """Return whether a torsion runs through the only heavy atom on each side, an amide's oxygen aside."""
    solute = run.model.solute
    first, second, third, fourth = solute.places(torsion.atoms)
    for outer, inner, across in ((first, second, third), (fourth, third, second)):
        arms = [atom for atom in solute.neighbors[inner] if solute.heavy[atom] and atom != across]
        if torsion.group == "amide":
            arms = [atom for atom in arms if solute.elements[atom] != "O"]
        if arms != [outer]:
            return False
    return True


def _away_from(form: str, angles: FloatArray) -> FloatArray:
    if form == "a chair":
        return angles if angles[0] < 90 else 180 - angles
    return np.abs(angles) if form == "cis" else 180 - np.abs(angles)


def _group_fact(run: Observations, noun: str, form: str, held: dict[Coordinate, FloatArray], n_all: int) -> Fact:
    if len(held) == 1:
        (only,) = held
        subject = "the ring" if noun == "ring" and n_all == 1 else f"the {noun} {short_label(only)}"
        steady_words = f"stays {form}"
    else:
        number = f"{len(held)} of the {n_all}" if len(held) < n_all else f"all {n_all}" if n_all > 2 else "both"
        subject = f"{number} {noun}s"
        steady_words = f"stay {'chairs' if form == 'a chair' else form}"
    ideal = {"trans": "180°", "cis": "0°"}.get(form, "the nearer of 0° and 180°")
    definition = f"The largest departure from {ideal} among the following. " + " ".join(map(run.make.define, held))
    label = f"largest departure of {'an' if noun == 'amide' else 'a'} {noun} from {form}"
    values = np.max(list(held.values()), axis=0).astype(float)
    series = Series(
        Measure.OTHER, label, f"departure from {form}", DEGREES, definition, _CIS_TRANS_TOLERANCE / 3, values=values
    )
    brief = subject, f"{steady_words}, within {amount(float(values[run.rows.timeline.order].max()), DEGREES)}"
    return run.make_fact(subject, series, steady_words=steady_words, overview_line=brief, rank=Rank.DETAIL)


def _no_reaction(run: Observations) -> list[Fact]:
    """Return the fact that no bond breaks. It is given only for files with no residue names, which may be reactive."""
    kept, rows = run.kept, run.rows
    could_react = set(kept.resnames) in ({""}, {"UNK"}) and len(kept.bonds) and not run.scheme.leads_with_parts
    if not could_react or run.has_reactions:
        return []
    x = run.kept_positions
    usual = np.median(pair_lengths(run.sample_positions, kept.bonds), axis=1, keepdims=True)
    stretches = [(pair_lengths(x[block], kept.bonds) - usual).max(axis=0) for block in blocks(len(x), len(kept.bonds))]
    values = run.at_every_row(run.measurements.rows, np.concatenate(stretches))
    if np.nanmax(values) > _LONGEST_STRETCH or len(rows.timeline) < len(rows.frames):
        return []
    listed = ", ".join(f'"index {a} {b}"' for a, b in kept.indices[kept.bonds].tolist())
    definition = f"The most by which one of these bonds is longer than its median length: {listed}."
    series = Series(Measure.OTHER, "largest stretch of a bond", "largest stretch of a bond", ANGSTROM, definition, 0.3)
    subject = "no bond" if len(kept) == len(run.model.solute) else "no bond between heavy atoms"
    brief = series.caption, f"{subject} breaks or forms"
    return [
        run.make_fact(
            subject,
            replace(series, values=values),
            steady_words="breaks or forms",
            overview_line=brief,
            rank=Rank.DETAIL,
        )
    ]
