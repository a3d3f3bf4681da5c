"""Whether a fit is an answer, and how far to trust it."""

from dataclasses import dataclass

import numpy as np
from scipy.stats import spearmanr

from .._arrays import FloatArray
from .._text import RoutineNote, count, listing
from ..anatomy.solute_model import SoluteModel
from ..coordinates.coordinate import short_label
from ..coordinates.kinds import kind_of
from ..coordinates.kinds.puckering import is_flat
from ..kinetics.correlation import relaxation_time
from ..kinetics.timeline import Rows
from ..manifold.connectivity import centered, is_thin_curve
from ..manifold.sampling import effective_size
from ..molecule.bonding.plausibility import ORDER_CURE
from ..molecule.molecule import Molecule
from ..records.motions import Motion
from ..records.scheme import Scheme
from ..thresholds import (
    HIGH_AGREEMENT,
    LOW_AGREEMENT,
    MANY_CROSSINGS,
    MAX_LASSO_DIMENSION,
    MIN_EXPLAINED,
    MIN_FRAMES,
    MIN_GAIN,
    WELL_EXPLAINED,
)
from .inputs import Settings
from .parametrization import Parametrization

#: A path has at least this rank correlation with the order of its frames.
_PATH_CORRELATION = 0.98


@dataclass(frozen=True)
class Verdict:
    reason: str  #: why nothing is selected; empty if something is
    trust: str
    trust_reason: str  #: why it is not high
    agreement: FloatArray
    separators: list[int]
    notes: list[str]
    cautions: list[str]


def judge_fit(
    model: SoluteModel,
    scheme: Scheme,
    fit: Parametrization,
    motions: list[Motion],
    rows: Rows,
    settings: Settings,
    cautions: list[str],
    few_frames: str,
) -> Verdict:
    """Decide whether the chosen coordinates are an answer, and how far to trust it.

    ``cautions`` are those of the earlier steps, and ``few_frames`` is one more if there is anything to doubt.
    """
    description = fit.description
    # Frames that are saved densely lie next to their neighbours in time too, and yet come back again and again.
    leading = fit.points[:, 0] - fit.points[:, 0].mean()
    thin = len(model.copies) == 1 and is_thin_curve(fit.points) and (_only_vibrate(fit) or not _comes_back(leading))
    reason = _why_nothing_is_selected(model, scheme, fit, motions, settings, thin)
    shares = fit.agreement
    # A protein's few smooth coordinates do not need many frames, so there the replicates' votes say enough.
    cautions = [*cautions, few_frames] if few_frames and not scheme.leads_with_parts else cautions
    notes = [] if reason or not settings.lasso_alone else _notes_on_changes(fit)
    is_lassos = settings.lasso_alone or ("lasso" in fit.chosen_by and not reason)
    grave = fit.replicates.cautions() if is_lassos else []
    if thin and not reason:
        grave.append(
            "The frames lie along one path, as in a single transition or a very densely saved run, so the coordinates "
            "may describe only that path."
        )
    if not reason and fit.explained < MIN_EXPLAINED and not fit.is_dominant:
        grave.append(
            f"The chosen coordinates explain only {fit.explained:.0%} of the shape variance, so they do not "
            "describe the run. Leave the dimension to be found, or try another dictionary."
        )
    cautions = [*cautions, *(fit.problem.cautions(fit.replicates.dimension) if is_lassos else []), *grave]
    at_limit = settings.lasso_alone and not settings.fixed_dimension and len(fit.functions) >= MAX_LASSO_DIMENSION
    if at_limit and not reason and fit.explained < WELL_EXPLAINED:
        cautions.append(
            f"The lasso stops at {MAX_LASSO_DIMENSION} coordinates, and the molecule may move in more ways. "
            "Ask for a larger dimension, or select a smaller part."
        )
    bonds = description.dictionary.groups(distinct_bonds=True)
    separators = [description.as_reported([j])[0] for j in fit.basins.separators(bonds)]
    # In any other description, the motions say all that there is to say about jumps.
    by_tangents = description.as_asked and (settings.lasso_alone or scheme.separates_basins)
    if by_tangents and len(fit.basins.shares) > 1:
        runs = rows.timeline.run_of_rows(len(rows.frames))[fit.ensemble_rows]
        crossings = fit.basins.crossings(runs) if rows.timeline.ordered else None
        is_rare = crossings is not None and crossings < MANY_CROSSINGS
        (cautions if is_rare else notes).append(_describe_basins(fit, separators, crossings))
    trust, trust_reason = (
        ("none", "nothing is selected") if reason else _trust(fit, thin, grave, cautions, settings.lasso_alone)
    )
    return Verdict(reason, trust, trust_reason, shares, separators, notes, cautions)


def _comes_back(series: FloatArray) -> bool:
    """Return whether a series goes from one end of its range to the other and back, more than once."""
    low, high = np.quantile(series, [0.02, 0.98])
    ends = np.sign(series - (low + high) / 2)[np.abs(series - (low + high) / 2) > (high - low) / 4]
    return bool(np.count_nonzero(np.diff(ends)) >= 4) and relaxation_time(series) > 1


def _trust(
    fit: Parametrization, thin: bool, grave: list[str], cautions: list[str], lasso_alone: bool
) -> tuple[str, str]:
    groups, shares = fit.description.groups, fit.agreement
    # With the lasso alone, a function that was added to tell basins apart was never up to the replicates.
    voted = (not lasso_alone) | np.isin(groups[list(fit.functions)], groups[list(fit.replicates.consensus)])
    weakest = int(np.argmin(np.where(voted, shares, 2)))
    votes = shares[weakest] if voted.any() else 1
    label = short_label(fit.description.dictionary.coordinates[fit.functions[weakest]])
    disputed = f"only {round(votes * len(fit.supports))} of {len(fit.supports)} subsamples voted for {label}"
    low = {
        "the frames trace a single path": thin,
        "the rest is spread over many motions": fit.is_dominant,
        "a caution casts doubt on the choice": bool(grave) and not thin,
        disputed: votes < LOW_AGREEMENT,
        f"the weights leave under {MIN_FRAMES} effective frames": effective_size(fit.shapes.weights) < MIN_FRAMES,
    }
    moderate = {
        f"{1 - fit.explained:.0%} of the shape is left unexplained": fit.explained < WELL_EXPLAINED,
        disputed: votes < HIGH_AGREEMENT,
        f"the analysis raised {count(len(cautions), 'caution')}": bool(cautions),
    }
    for trust, grounds in (("low", low), ("moderate", moderate)):
        if any(grounds.values()):
            return trust, ", and ".join(ground for ground, holds in grounds.items() if holds)
    return "high", ""


def _why_nothing_is_selected(
    model: SoluteModel, scheme: Scheme, fit: Parametrization, motions: list[Motion], settings: Settings, thin: bool
) -> str:
    if model.disorder:
        return (
            f"The trajectory's atoms are not in the topology's order: {model.disorder}. Every name would be "
            f"wrong, so nothing is reported. {ORDER_CURE.capitalize()}."
        )
    if not fit.functions and settings.regularization:
        return f"No function is active at regularization={settings.regularization:g}. Lower it."
    if settings.fixed_dimension:
        return ""
    if _are_flat_rings(fit):
        return "The molecule's rings are flat: they only vibrate, so there is no pucker to select."
    vibrates = _only_vibrate(fit) and not _is_path(fit)
    stays = vibrates and not any(motion.size >= MIN_GAIN for motion in motions)
    by_default = scheme.offers_torsions and not settings.lasso_alone
    if (stays and (by_default or fit.explained < MIN_EXPLAINED)) or (
        vibrates and (thin or _in_rings(model.solute, fit))
    ):
        return (
            "The molecule is rigid: its shape only vibrates about one structure. Ask for a dimension to see those "
            "vibrations all the same."
        )
    if fit.explained >= MIN_EXPLAINED or fit.is_dominant:
        return ""
    share = min(fit.explained, MIN_EXPLAINED - 0.01)  # or it might round to what is needed
    shortfall = f"the best coordinates explain {share:.0%} of the shape variance, and {MIN_EXPLAINED:.0%} is needed"
    return scheme.why_no_answer(shortfall, bool(motions))


def _is_path(fit: Parametrization) -> bool:
    """Return whether the shape goes one way from the first frame to the last, as in a scan, however little."""
    leading = fit.points[:, 0]
    is_one_way = abs(spearmanr(leading, np.arange(len(leading)))[0]) > _PATH_CORRELATION
    return bool(is_one_way and leading.var() > fit.points.var(axis=0).sum() / 2)


def _are_flat_rings(fit: Parametrization) -> bool:
    """Return whether every chosen function is the pucker of a ring that has none."""
    dictionary, x = fit.description.dictionary, fit.shapes.positions[:200]
    chosen = [dictionary.coordinates[j] for j in fit.functions]
    rings = (np.searchsorted(dictionary.indices, c.atoms) for c in chosen)
    return (
        bool(chosen)
        and all(kind_of(c).outline == "ring" for c in chosen)
        and all(is_flat(x[:, ring]) for ring in rings)
    )


def _in_rings(solute: Molecule, fit: Parametrization) -> bool:
    """Return whether every chosen function is a torsion about a bond of a ring."""
    bonds = [fit.description.dictionary.coordinates[j].bond for j in fit.functions]
    return all(bond and frozenset(solute.places(bond)) in solute.ring_bonds for bond in bonds)


def _only_vibrate(fit: Parametrization) -> bool:
    chosen = fit.description.dictionary.subset(fit.functions)
    deviations = centered(chosen.table(fit.shapes.positions).T, chosen.periods)[1]
    return bool(np.all(deviations.std(axis=0) < [kind_of(c).vibration(c) for c in chosen.coordinates]))


def _notes_on_changes(fit: Parametrization) -> list[str]:
    """Return notes that say where the answer is not simply what the replicates chose."""
    groups, coordinates = fit.description.groups, fit.description.dictionary.coordinates
    consensus = fit.description.as_reported(fit.replicates.consensus)
    dropped = [coordinates[j].label for j in consensus if groups[j] not in groups[list(fit.functions)]]
    added = [coordinates[j].label for j in fit.functions if groups[j] not in groups[list(consensus)]]
    notes = []
    if dropped:
        notes.append(
            f"The answer is pruned from the fit at dimension {fit.replicates.dimension}, which the "
            f"votes refer to. Dropped for adding under {MIN_GAIN:.0%}: {', '.join(dropped)}."
        )
    if added:
        notes.append(f"Added to what the lasso chose, to tell the basins apart: {', '.join(added)}.")
    return notes


def _describe_basins(fit: Parametrization, separators: list[int], crossings: int | None) -> str:
    jumps = "" if crossings is None else f"The rarest jump is made {count(crossings, 'time')}. "
    basins = fit.basins
    labels = [fit.description.dictionary.coordinates[j].label for j in separators]
    apart = f"They are told apart by {listing(labels, 3)}." if labels else "No one function tells them apart."
    return RoutineNote(
        f"The data are disconnected: {len(basins.shares)} basins ({', '.join(f'{s:.0%}' for s in basins.shares)} of "
        f"the frames) with almost no frames between them. {jumps}{apart}"
    )
