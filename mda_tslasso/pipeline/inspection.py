"""The first look at the frames that were read: making them whole, and finding reactions and parts."""

from dataclasses import replace

import numpy as np

from .._arrays import BoolArray
from ..anatomy.anatomy import find_anatomy, points_of_named
from ..errors import Cure, InputError
from ..molecule import graph
from ..molecule.checks.bond_history import BondHistory, inspect_frames
from ..molecule.composition import Composition
from ..parts.partner_images import leaping_frames
from ..parts.splitting import KeptAtoms
from ..records.scheme import AsReaction
from ..thresholds import MIN_FRAMES
from ..trajectory.boxes import Frames
from .inputs import Inputs
from .system import Candidates, System, check_choices, with_bonds_and_angles, with_reactions


def inspect_system(system: System, frames: Frames, inputs: Inputs) -> tuple[System, BondHistory]:
    """Add to the system the reactions and parts that the frames show. ``frames`` are made whole in place."""
    model, kept = system.model, system.candidates.kept_atoms
    # In a trace, too few atoms are kept to tell a reaction by.
    is_partial = bool(system.reduction and system.candidates.scheme.leads_with_parts)
    history = inspect_frames(kept, frames, is_partial=is_partial)
    if not is_partial:
        system = with_reactions(system, history.reactive, inputs)
    if model.composition and not isinstance(system.candidates.scheme, AsReaction):
        places = model.solute.places(kept.indices)
        # The user's own distances between small molecules are taken as they stand, with no change of image.
        is_wanted = (
            system.candidates.scheme.leads_with_parts or model.composition.in_chain[model.composition.points].all()
        )
        if is_wanted and np.isin(np.flatnonzero(model.composition.points), places).all():
            history = _without_leaps(history, frames, system, model.composition.of_atoms(places))
            system = replace(system, candidates=_with_parts(system, model.composition, frames, history.intact, inputs))
    system = with_bonds_and_angles(system, inputs)
    check_choices(model, system.candidates, inputs)
    return system, history


def _without_leaps(history: BondHistory, frames: Frames, system: System, composition: Composition) -> BondHistory:
    leaping, cause = leaping_frames(frames, system.candidates.kept_atoms, composition)
    if not cause:
        return history
    if system.kept_rows is not None or np.sum(history.intact & ~leaping) < MIN_FRAMES:
        raise InputError(cause, Cure("give the box with {}", box=...), "bring the molecules together before any fit")
    return replace(history, intact=history.intact & ~leaping, damage=f"{history.damage} {cause}".strip())


def _with_parts(
    system: System, composition: Composition, frames: Frames, intact: BoolArray, inputs: Inputs
) -> Candidates:
    model, candidates = system.model, system.candidates
    solute, kept = model.solute, candidates.kept_atoms
    pairs, places = solute.indices[model.base_pairs], solute.places(kept.indices)
    assembly = KeptAtoms(
        atoms=kept,
        composition=composition.of_atoms(places),
        base_pairs=graph.within(pairs, kept.indices),
        named=points_of_named(inputs.parts, solute, composition, kept),
        secondary=model.secondary.codes[:, places],
        has_dssp=model.secondary.is_by_dssp,
        pieces=solute.pieces[places],
        attached=np.isin(solute.pieces, solute.pieces[composition.in_chain])[places],
    )
    n_frames = len(frames.numbers) // len(model.copies)
    order = np.lexsort((frames.numbers, np.arange(len(intact)) // n_frames))
    usable = order[intact[order]] if intact.sum() >= MIN_FRAMES else order
    anatomy = find_anatomy(assembly, frames, usable)
    if not candidates.scheme.leads_with_parts:
        return replace(candidates, anatomy=anatomy)
    small = set(kept.indices[~assembly.composition.in_chain & kept.heavy].tolist())
    torsions = [c for c in candidates.degrees_of_freedom if small.issuperset(c.atoms) and c.symmetry == 1]
    dictionary = candidates.dictionary.extended([*anatomy.collective.coordinates, *torsions])
    return replace(candidates, anatomy=anatomy, dictionary=dictionary)
