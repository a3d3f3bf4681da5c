"""The sizes past which an analysis is refused, before the trajectory is walked."""

from ..coordinates.families import combinatorial_size
from ..coordinates.specification import DictionarySpec
from ..errors import Cure, InputError
from ..thresholds import LEAST_FRAMES
from ..trajectory.memory import BYTES_PER_ROW, check_memory

MAX_ATOMS = 500
MAX_FUNCTIONS = 10_000
MAX_BYTES = 4 * 10**9
#: More frames in a replicate, more in all replicates together, or more components would take long and tell no more.
MAX_SAMPLES, MAX_DRAWS, MAX_COMPONENTS = 10_000, 250_000, 300
#: Past this, the parts of a large molecule are found in a sample of frames, and all are measured in a second pass.
MAX_KEPT_BYTES = 3 * 10**8
#: Past this, a biopolymer's torsions are left out of the motions, with a note.
MAX_TABLE_BYTES = 2 * 10**9


def check_atoms(n_atoms: int, n_heavy: int = 0) -> None:
    if n_atoms > MAX_ATOMS:
        raise InputError(
            f"{n_atoms:,} atoms are more than the limit of {MAX_ATOMS}.",
            Cure("narrow {}", select=...),
            *([Cure("pass {}", hydrogens=False)] if n_heavy <= MAX_ATOMS else []),
            Cure("leave {} and {} unset for a protein", features=..., dictionary=...),
        )


def check_functions(n_functions: int) -> None:
    if n_functions > MAX_FUNCTIONS:
        raise InputError(
            f"A dictionary of {n_functions:,} functions is more than the limit of {MAX_FUNCTIONS:,}.",
            Cure("narrow {}", select=...),
            Cure("pass {}", hydrogens=False),
            Cure("ask for less in {}", dictionary=...),
        )


def check_frames(n_frames: int, what: str = "frames", least: int = LEAST_FRAMES) -> None:
    if n_frames < least:
        there = "there is only 1 frame" if n_frames == 1 else f"there are {n_frames} {what}"
        raise InputError(
            f"Too few frames: {there}, and at least {least} are needed (a few thousand are better).",
            "give a trajectory after the topology" if n_frames == 1 else "load more of the trajectory",
            Cure("widen {}, {} and {}", start=..., stop=..., step=...),
        )


def check_any_frames(n_frames: int) -> None:
    """Refuse a run with no frames. Few are still allowed here, since copies of the molecule may make up for them."""
    if not n_frames:
        check_frames(0)


def check_positions(n_frames: int, n_atoms: int) -> None:
    size = 12 * n_frames * n_atoms
    _check_bytes(
        size,
        f"{n_frames:,} frames of {n_atoms:,} atoms",
        Cure("pass {}", step=-(-size // MAX_BYTES)),
        "select fewer atoms",
    )
    check_memory(n_frames, size + BYTES_PER_ROW * n_frames)


def check_design(n_points: int, dimension: int, n_functions: int) -> None:
    _check_bytes(
        4 * n_points * (dimension + 2) * n_functions,
        f"The gradients of {n_functions:,} functions at {n_points:,} points",
        Cure("lower {} or {}", n_samples=..., n_replicates=...),
        "use a smaller dictionary",
    )


def _check_bytes(size: int, what: str, *cures: Cure | str) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{what} need {size / 1e9:.1f} GB of memory, more than the limit of {MAX_BYTES / 1e9:.0f} GB.", *cures
        )


def check_size(n_atoms: int, spec: DictionarySpec | None, n_heavy: int = 0) -> None:
    check_atoms(n_atoms, n_heavy)
    if spec is not None:
        check_functions(sum(combinatorial_size(family, n_atoms) for family in set(spec.families)))
