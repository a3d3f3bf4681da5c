"""What the solute is made of, and what holds it, judging by a sample of frames."""

import numpy as np

from .._arrays import FloatArray
from ..anatomy.interaction_search import find_interactions
from ..anatomy.solute_model import SoluteModel
from ..coordinates.naming import Namer
from ..manifold.sampling import even_places
from ..molecule.base_pairs import base_pairs, is_nucleotide
from ..molecule.composition import Composition, find_composition, in_order_of_contact, with_strands_joined
from ..molecule.molecule import Molecule
from ..molecule.solute import Solute
from ..molecule.symmetry import find_axes
from ..molecule.topology.attributes import engine_numbers
from ..trajectory.boxes import Frames
from ..trajectory.walk import FrameReader
from ..trajectory.whole import make_whole
from . import limits
from .inputs import Inputs
from .kept_atoms import has_parts

#: So many frames are sampled. Whatever is there for a tenth of the run is all but sure to be in one of them.
_N_SAMPLED = 40


def survey_solute(solute: Solute, inputs: Inputs, reader: FrameReader) -> tuple[SoluteModel, FloatArray]:
    """Describe the solute, and return it with its whole positions in the few frames that its bonds were judged by."""
    whole, positions = solute.molecule(np.ones(len(solute.atoms), dtype=bool))
    is_large, chemistry = bool(whole.heavy.sum() > limits.MAX_ATOMS), solute.chemistry
    # Every bead of an elastic network is bonded to many, and nothing turns about those bonds.
    axes = find_axes(whole, positions, heavy_only=is_large) if len(whole.bonds) < 2 * len(whole) else []

    needs_sample = has_parts(solute) or is_nucleotide(whole).any()
    sample = _sample(whole, reader) if needs_sample else None
    numbers, x = (sample.numbers, sample.positions) if sample else (solute.frames.numbers, positions)
    pairs, other_ways = base_pairs(whole, x)
    composition = _composition(solute, whole, pairs, positions[0]) if has_parts(solute) else None
    is_sound = needs_sample and not chemistry.disorder
    model = SoluteModel(
        namer=Namer(whole, axes),
        axes=axes,
        copies=solute.copies,
        serials=engine_numbers(inputs.universe)[solute.copies],
        atomistic=chemistry.atomistic,
        disorder=chemistry.disorder,
        composition=composition,
        base_pairs=pairs,
        other_pairings=other_ways,
        interactions=find_interactions(whole, composition, x, atomistic=chemistry.atomistic) if is_sound else [],
        sample_frames=numbers,
        sample=x,
    )
    return model, positions


def _sample(solute: Molecule, reader: FrameReader) -> Frames | None:
    """Read a few whole frames. Those with impossible positions are left out, and reported when all are checked."""
    numbers = np.unique(reader.numbers)
    frames = reader.read_atoms(numbers[even_places(len(numbers), _N_SAMPLED)], solute.indices)
    frames = frames.at(np.flatnonzero(np.isfinite(frames.positions.sum(axis=(1, 2)))))
    make_whole(frames, solute.links, solute.link_lengths)
    return frames if len(frames.numbers) else None


def _composition(solute: Solute, whole: Molecule, pairs: np.ndarray, frame: FloatArray) -> Composition | None:
    composition = with_strands_joined(find_composition(whole, solute.trace, solute.pieces, solute.frames), pairs)
    if not (composition.n_molecules > 1 or composition.in_chain.any()):
        return None
    return in_order_of_contact(composition, frame)
