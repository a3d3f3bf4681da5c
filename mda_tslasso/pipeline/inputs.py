"""The user's arguments, checked before any frame is read."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import PurePath
from typing import Any

import numpy as np
from MDAnalysis import AtomGroup, Universe

from .._arrays import FloatArray, IntArray
from .._text import joined, one_line
from .._version import __version__
from ..coordinates.features import FEATURES
from ..coordinates.questions import Question, parse_questions
from ..coordinates.specification import DictionarySpec, parse_dictionary
from ..errors import Cure, InputError, as_weights, check_choice, check_flag, check_integer
from ..manifold.replicates import check_lasso_options
from ..molecule.bonding.bonds import as_bonds
from ..molecule.topology.attributes import index_selection, names
from ..molecule.topology.polymers import is_polymer
from ..molecule.topology.selection import Selection, make_selection, select_atoms
from ..records.settings import Entries, Watched, is_lasso_alone
from ..thresholds import MIN_FRAMES
from ..trajectory.stated_boxes import as_box
from . import limits


@dataclass(frozen=True)
class Settings:
    """The plain-valued arguments of :class:`~mda_tslasso.TSLassoAnalysis`, which documents them."""

    dimension: int | str = "auto"
    hydrogens: bool = True
    n_components: int = 50
    bandwidth: float | str = "auto"
    n_samples: int = 100
    n_replicates: int = 25
    distinct_bonds: bool = True
    refine: bool = True
    random_state: int | None = 0
    features: str = "auto"
    kernel: str = "gaussian"
    radius: float | None = None
    regularization: float | None = None
    max_frames: int | None = 10_000

    def __post_init__(self) -> None:
        check_integer("dimension", self.dimension, 1, also=["auto"])
        check_flag("hydrogens", self.hydrogens)
        check_flag("distinct_bonds", self.distinct_bonds)
        check_flag("refine", self.refine)
        check_integer("n_components", self.n_components, 1)
        check_integer("random_state", self.random_state, 0, also=[None])
        check_integer("max_frames", self.max_frames, MIN_FRAMES, also=[None])
        check_choice("features", self.features, ["auto", *FEATURES])
        check_lasso_options(self)
        if self.fixed_dimension is None and self.regularization is not None:
            raise InputError(
                "A fixed regularization belongs to one tangent dimension.", Cure("pass {} with it", dimension=...)
            )
        if (self.fixed_dimension or 0) > self.n_components:
            raise InputError(
                f"The dimension, {self.dimension}, exceeds the {self.n_components} components of the shape space.",
                Cure("lower {}", dimension=...),
                Cure("raise {}", n_components=...),
            )

    @property
    def lasso_alone(self) -> bool:
        """Whether the answer is the lasso's, on the atoms and features asked for, as in the paper."""
        return is_lasso_alone(vars(self))

    @property
    def fixed_dimension(self) -> int | None:
        return None if isinstance(self.dimension, str) else int(self.dimension)


@dataclass(frozen=True)
class Inputs:
    """All the arguments of one analysis."""

    selection: Selection
    settings: Settings
    dictionary: DictionarySpec | None  #: None if the choice is left to us
    bonds: IntArray | None
    weights: FloatArray | None
    box: FloatArray | None
    parts: dict[str, IntArray]  #: the user's own, as Universe indices
    questions: list[Question]  #: what the user wants watched
    notes: list[str]
    origin: dict[str, Any]  #: the files, the selection string and the package's version
    is_group: bool  #: the user passed an AtomGroup that is less than the whole Universe

    @property
    def universe(self) -> Universe:
        return self.selection.atoms.universe

    def as_given(self, analysed: IntArray) -> dict[str, Any]:
        """Return the origin, and the arguments that repeat the analysis on this Universe. None of them refers to it.

        If the user passed an AtomGroup, a selection of the atoms that were ``analysed`` stands for it.
        """
        options = asdict(self.settings)
        return {
            **self.origin,
            **({"select": index_selection(analysed)} if self.is_group else {}),
            **{name: value.item() if isinstance(value, np.generic) else value for name, value in options.items()},
            "dictionary": self.dictionary and Entries(self.dictionary.entries),
            "weights": self.weights,
            "bonds": None if self.bonds is None else self.bonds.tolist(),
            "box": None if self.box is None else self.box.tolist(),
            "parts": {name: index_selection(indices) for name, indices in self.parts.items()} or None,
            "watch": Watched({question.name: question.entry for question in self.questions}) or None,
        }


def check_inputs(
    atoms: Universe | AtomGroup,
    select: str | None = None,
    *,
    dictionary: Any = None,
    bonds: Any = None,
    weights: Any = None,
    box: Any = None,
    parts: Any = None,
    watch: Any = None,
    **options: Any,
) -> Inputs:
    """Check the arguments of an analysis against the topology. ``options`` are the fields of :class:`Settings`."""
    settings, notes = _within_reason(Settings(**options))
    if settings.random_state is None:
        settings = replace(settings, random_state=int(np.random.default_rng().integers(2**31)))
    selection = make_selection(atoms, select)
    universe = selection.atoms.universe
    inputs = Inputs(
        selection,
        settings,
        dictionary=None if dictionary is None else parse_dictionary(dictionary, universe),
        bonds=None if bonds is None else as_bonds(bonds, len(universe.atoms)),
        weights=None if weights is None else as_weights("weights", weights),
        box=None if box is None else as_box(box),
        parts={} if parts is None else _named_parts(parts, universe),
        questions=[] if watch is None else parse_questions(watch, universe),
        notes=notes,
        origin={"version": __version__, "files": _file_names(universe), "select": select},
        is_group=len(select_atoms(atoms, None)) < len(universe.atoms),
    )
    _refuse_early(selection, settings, inputs.dictionary)
    return inputs


def _within_reason(settings: Settings) -> tuple[Settings, list[str]]:
    """Return the settings with sizes that would only cost time lowered, and a note that says so."""
    n_samples = min(settings.n_samples, limits.MAX_SAMPLES)
    sizes: dict[str, Any] = {
        "n_samples": n_samples,
        "n_replicates": min(settings.n_replicates, limits.MAX_DRAWS // max(n_samples, 100)),
        "n_components": min(settings.n_components, max(limits.MAX_COMPONENTS, settings.fixed_dimension or 0)),
    }
    lowered = [f"{name} to {size:,}" for name, size in sizes.items() if size < getattr(settings, name)]
    notes = [f"Lowered {joined(lowered)}, since more would only take longer."] if lowered else []
    return replace(settings, **sizes), notes


def _named_parts(parts: Any, universe: Universe) -> dict[str, IntArray]:
    if not isinstance(parts, Mapping) or not all(isinstance(name, str) and one_line(name) for name in parts):
        raise InputError('parts must be a dict of names and selections, such as {"lid": "resid 122:159"}.')
    named = {}
    for name, part in parts.items():
        try:
            atoms = select_atoms(universe, part) if isinstance(part, str) else select_atoms(part, None)
        except InputError as error:
            raise InputError(f"The part {name!r} cannot be used. {error.cause}") from error
        if atoms.universe is not universe:
            raise InputError(f"The part {name!r} is of another Universe. Select it from the one that is analysed.")
        named[one_line(name)] = atoms.indices
    return named


def _refuse_early(selection: Selection, settings: Settings, spec: DictionarySpec | None) -> None:
    """Apply the limits now if the topology alone shows them passed, so that no frame need be read."""
    atoms = selection.atoms
    # With no dictionary, the atoms may yet prove to be a biopolymer or many copies, or fit without their hydrogens.
    if spec is None or spec.is_collective or (spec.families == ["distances"] and is_polymer(atoms)):
        return
    if not (selection.explicit or is_polymer(atoms)):
        return
    maybe_hydrogen = ~np.char.startswith(np.char.upper(names(atoms)), "C") & (not settings.hydrogens)
    if is_polymer(atoms) or spec.relates_molecules:
        limits.check_size(len(atoms) - int(maybe_hydrogen.sum()), spec)


def _file_names(universe: Universe) -> list[str]:
    """Return the names of the files without their folders, which mean nothing to whoever is sent a report."""
    paths = [universe.filename, *getattr(universe.trajectory, "filenames", [universe.trajectory.filename])]
    return list(dict.fromkeys(PurePath(path).name for path in paths if isinstance(path, str | PurePath)))
