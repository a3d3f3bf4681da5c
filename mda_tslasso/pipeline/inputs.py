"""The user's arguments, checked before any frame is read."""

from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

import numpy as np
from MDAnalysis import AtomGroup, Universe

from .._arrays import FloatArray, IntArray
from .._version import __version__
from ..coordinates.features import FEATURES
from ..coordinates.specification import DictionarySpec, parse_dictionary
from ..errors import Cure, InputError, as_weights, check_choice, check_flag, check_integer
from ..manifold.replicates import check_lasso_options
from ..molecule.bonding.bonds import as_bonds
from ..molecule.topology.attributes import names
from ..molecule.topology.polymers import is_polymer
from ..molecule.topology.selection import Selection, make_selection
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
        return not (self.refine and self.distinct_bonds and self.regularization is None)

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
    origin: dict[str, Any]  #: the files, the selection string and the package's version

    @property
    def universe(self) -> Universe:
        return self.selection.atoms.universe


def check_inputs(
    atoms: Universe | AtomGroup,
    select: str | None = None,
    *,
    dictionary: Any = None,
    bonds: Any = None,
    weights: Any = None,
    box: Any = None,
    **options: Any,
) -> Inputs:
    """``options`` are the fields of :class:`Settings`."""
    settings = Settings(**options)
    selection = make_selection(atoms, select)
    universe = selection.atoms.universe
    inputs = Inputs(
        selection,
        settings,
        dictionary=None if dictionary is None else parse_dictionary(dictionary, universe),
        bonds=None if bonds is None else as_bonds(bonds, len(universe.atoms)),
        weights=None if weights is None else as_weights("weights", weights),
        box=None if box is None else as_box(box),
        origin={"version": __version__, "files": _file_names(universe), "select": select},
    )
    _refuse_early(selection, settings, inputs.dictionary)
    return inputs


def _refuse_early(selection: Selection, settings: Settings, spec: DictionarySpec | None) -> None:
    """Apply the limits now if the topology alone shows them passed, so that no frame need be read."""
    atoms = selection.atoms
    # With no dictionary, the atoms may yet prove to be a biopolymer or many copies, or fit without their hydrogens.
    if spec is None or not (selection.explicit or is_polymer(atoms)):
        return
    maybe_hydrogen = ~np.char.startswith(np.char.upper(names(atoms)), "C") & (not settings.hydrogens)
    if is_polymer(atoms) or spec.relates_molecules:
        limits.check_size(len(atoms) - int(maybe_hydrogen.sum()), spec)


def _file_names(universe: Universe) -> list[str]:
    """Without their folders, which mean nothing to whoever is sent a report."""
    paths = [universe.filename, *getattr(universe.trajectory, "filenames", [universe.trajectory.filename])]
    return list(dict.fromkeys(PurePath(path).name for path in paths if isinstance(path, str | PurePath)))
