"""The first line of a summary: what the system is, and how long the run."""

from collections import Counter

import numpy as np

from .._text import count, duration, joined
from ..anatomy.anatomy import Anatomy
from ..anatomy.solute_model import SoluteModel
from ..kinetics.timeline import Rows
from ..molecule.base_pairs import is_nucleotide
from ..records.findings import MAX_LIGANDS_SHOWN
from ..trajectory.clock import PICOSECONDS
from .phrases import sentences

_FOLDS = {"duplex": "a duplex", "hairpin": "a hairpin", "stems": "several stems", "quadruplex": "a quadruplex"}
#: A chain of fewer residues is not expected to have a core.
_LEAST_WITH_CORE = 30


def opening_line(model: SoluteModel, anatomy: Anatomy | None, rows: Rows) -> str:
    system = _chains(model, anatomy) if anatomy and anatomy.bodies[0].is_chain else _molecules(model, anatomy)
    if rows.n_copies > 1:
        system = f"{rows.n_copies:,} copies, each of {system}"
    n_frames = len(rows.frames) // rows.n_copies
    length = count(n_frames, "frame") + (f" in {rows.n_runs} runs" if rows.n_runs > 1 else "")
    if rows.time_unit == PICOSECONDS and rows.timeline.ordered:
        total = sum(np.ptp(rows.times[rows.runs == run]) for run in np.unique(rows.runs))
        length += f", {duration(total, PICOSECONDS, 3)}{' in all' if rows.n_runs > 1 else ''}"
    return sentences(system, length)


def _molecules(model: SoluteModel, anatomy: Anatomy | None) -> str:
    solute = model.solute
    if not model.atomistic:
        return count(len(solute), "bead")
    if anatomy:
        return f"{count(len(solute), 'atom')}: {joined([body.whole.label for body in anatomy.bodies])}"
    counts = Counter(solute.elements.tolist())
    in_hill_order = sorted(counts, key=lambda element: (element != "C", element != "H" or "C" not in counts, element))
    formula = "".join(f"{element}{counts[element] if counts[element] > 1 else ''}" for element in in_hill_order)
    return f"{count(len(solute), 'atom')}, {formula}"


def _chains(model: SoluteModel, anatomy: Anatomy) -> str:
    composition = model.composition
    assert composition
    is_base = is_nucleotide(model.solute)
    chains = [(k, body) for k, body in enumerate(anatomy.bodies) if body.is_chain]
    nucleic = [body for k, body in chains if is_base[composition.points_of(k)].mean() > 0.5]
    others = [body for _, body in chains if body not in nucleic]
    words = []
    if others:
        n_residues = sum(len(body.whole.points) for body in others)
        words.append(
            f"{count(n_residues, 'residue')} in {'one chain' if len(others) == 1 else f'{len(others)} chains'}"
        )
        if not any(body.core for body in others) and n_residues >= _LEAST_WITH_CORE:
            words[-1] += " with no rigid core"
    for body in nucleic:
        fold = f" that form {_FOLDS[body.fold]}" if body.fold in _FOLDS else ""
        words.append(f"{count(len(body.whole.points), 'nucleotide')}{fold}")
    small = [body.whole.label for body in anatomy.bodies if not body.is_chain]
    if len(small) > MAX_LIGANDS_SHOWN:
        small = [f"{len(small)} ligands or ions"]
    return joined(words) + (f", with {joined(small)}" if small else "")
