"""Whether a fit is an answer, and how far to trust it."""

from dataclasses import dataclass

import numpy as np

from .._arrays import FloatArray
from .._text import count
from ..coordinates.families import LARGEST_RING
from ..manifold.connectivity import centered, is_thin_curve
from ..manifold.sampling import effective_size
from ..manifold.validation import Functions
from ..molecule import graph
from ..thresholds import (
    HIGH_AGREEMENT,
    LOW_AGREEMENT,
    MANY_CROSSINGS,
    MAX_LASSO_DIMENSION,
    MIN_EXPLAINED,
    MIN_FRAMES,
    MIN_GAIN,
    SAME_CHOICE,
    VIBRATION,
    WELL_EXPLAINED,
)
from .inputs import Settings
from .parametrization import Parametrization


@dataclass(frozen=True)
class Verdict:
    reason: str  #: why nothing is selected; empty if something is
    trust: str
    agreement: FloatArray
    separators: list[int]
    notes: list[str]
    cautions: list[str]


def judge(fit: Parametrization, settings: Settings) -> Verdict:
    thin = is_thin_curve(fit.problem.points)
    reason = _refusal(fit, settings, thin)
    shares = agreement(fit, fit.functions, fit.replicates.supports)
    notes = [*fit.system.notes, *fit.ensemble.notes, *([] if reason else _provenance(fit))]
    grave = fit.replicates.cautions()
    if thin:
        grave.append(
            "The frames trace one thin curve that never comes back to a shape: they are saved too densely, or show "
            "a single transition. A coordinate may describe this one path and not the molecule. Use a longer run."
        )
    if not reason and fit.explained < MIN_EXPLAINED:
        grave.append(
            f"The chosen coordinates explain only {fit.explained:.0%} of the shape variance, so they do not "
            "parametrize the data. Try dimension='auto', or another dictionary."
        )
    cautions = [*fit.system.cautions, *fit.ensemble.cautions, *fit.problem.cautions(fit.replicates.dimension), *grave]
    if (
        not (reason or settings.fixed_dimension)
        and len(fit.functions) >= MAX_LASSO_DIMENSION
        and fit.explained < WELL_EXPLAINED
    ):
        cautions.append(
            f"The search stops at {MAX_LASSO_DIMENSION} coordinates, and the molecule may move in more ways. "
            "Pass a larger dimension=, or select a smaller part."
        )
    separators = [fit.system.as_reported([j])[0] for j in fit.basins.separators(fit.system.dictionary.groups(True))]
    if len(fit.basins.shares) > 1:
        (cautions if fit.basins.crossings < MANY_CROSSINGS else notes).append(_describe_basins(fit, separators))

    # A function added to tell basins apart was never up to the replicates.
    voted = np.isin(fit.system.groups[list(fit.functions)], fit.system.groups[list(fit.replicates.consensus)])
    weakest = shares[voted].min(initial=1)
    if reason:
        trust = "none"
    elif grave or weakest < LOW_AGREEMENT or effective_size(fit.ensemble.weights) < MIN_FRAMES:
        trust = "low"
    else:
        trust = "moderate" if cautions or weakest < HIGH_AGREEMENT or fit.explained < WELL_EXPLAINED else "high"
    return Verdict(reason, trust, shares, separators, notes, cautions)


def agreement(fit: Parametrization, functions: Functions, supports: list[Functions]) -> FloatArray:
    """For each function, the share of ``supports`` that hold it, a torsion about its bond, or a near twin."""
    if not functions:
        return np.empty(0)
    seen = tuple(sorted({*functions}.union(*supports)))
    groups = fit.system.groups[list(seen)]
    same = groups[:, None] == groups
    straight = np.flatnonzero(fit.system.dictionary.periods[list(seen)] == 0)
    if len(straight) > 1:
        with np.errstate(invalid="ignore", divide="ignore"):
            correlation = np.corrcoef(fit.values(tuple(seen[k] for k in straight)).T)
        same[np.ix_(straight, straight)] |= np.abs(correlation) >= SAME_CHOICE
    rows = same[np.searchsorted(seen, functions)]
    return np.mean([rows[:, np.isin(seen, support)].any(axis=1) for support in supports], axis=0)


def _refusal(fit: Parametrization, settings: Settings, thin: bool) -> str:
    if not fit.functions and settings.regularization:
        return f"No function is active at regularization={settings.regularization:g}. Lower it."
    if settings.fixed_dimension:
        return ""
    if fit.explained < MIN_EXPLAINED:
        hydrogens = "hydrogens=False, " if "H" in fit.system.molecule.elements else ""
        return (
            f"The best attempt explains {fit.explained:.0%} of the shape variance, and {MIN_EXPLAINED:.0%} is needed. "
            "Either the molecule is rigid and only vibrates, or it moves in too many ways at once. Try "
            f"{hydrogens}a smaller part (select=), more frames, or another dictionary."
        )
    if (thin or _in_rings(fit)) and _only_vibrate(fit):
        return (
            "The best attempt only follows small vibrations of a rigid structure. Try a longer or hotter run, or "
            "pass dimension= to see those vibrations all the same."
        )
    return ""


def _in_rings(fit: Parametrization) -> bool:
    """Whether every chosen function is a torsion about a bond of a ring."""
    molecule = fit.system.molecule
    rings = [set(molecule.indices[list(ring)]) for ring in graph.rings(molecule.bonds, len(molecule), LARGEST_RING)]
    bonds = [fit.system.dictionary.coordinates[j].bond for j in fit.functions]
    return all(bond and any(ring.issuperset(bond) for ring in rings) for bond in bonds)


def _only_vibrate(fit: Parametrization) -> bool:
    chosen = fit.system.dictionary.subset(fit.functions)
    deviations = centered(fit.values(fit.functions), chosen.periods)[1]
    return bool(np.all(deviations.std(axis=0) < [VIBRATION.get(c.unit, 0) for c in chosen.coordinates]))


def _provenance(fit: Parametrization) -> list[str]:
    """Where the answer is not simply what the replicates chose."""
    groups, coordinates = fit.system.groups, fit.system.dictionary.coordinates
    consensus = fit.system.as_reported(fit.replicates.consensus)
    dropped = [coordinates[j].label for j in consensus if groups[j] not in groups[list(fit.functions)]]
    added = [coordinates[j].label for j in fit.functions if groups[j] not in groups[list(consensus)]]
    notes = []
    if dropped:
        notes.append(
            f"The answer is pruned from the fit at dimension {fit.replicates.dimension}, which the replicates and "
            f"their agreement refer to. Dropped for adding under {MIN_GAIN:.0%}: {', '.join(dropped)}."
        )
    if added:
        notes.append(f"Added to what the replicates chose, to tell the basins apart: {', '.join(added)}.")
    return notes


def _describe_basins(fit: Parametrization, separators: list[int]) -> str:
    basins = fit.basins
    labels = [fit.system.dictionary.coordinates[j].label for j in separators[:5]]
    apart = (
        f"They are told apart by {', '.join(labels)}."
        if labels
        else "No one function of the dictionary tells them apart."
    )
    return (
        f"The data are disconnected: {len(basins.shares)} basins ({', '.join(f'{s:.0%}' for s in basins.shares)} of "
        f"the frames) with almost no frames between them. The rarest jump is made {count(basins.crossings, 'time')}, "
        f"and local tangents cannot see a jump. {apart}"
    )
