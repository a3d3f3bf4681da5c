"""The options of an analysis, checked before any frame is read."""

from dataclasses import dataclass

from ..errors import InputError, check_choice, check_flag, check_integer
from ..manifold.options import check_lasso_options
from ..shape.features import FEATURES

MIN_FRAMES = 50


@dataclass(frozen=True)
class Settings:
    """The plain-valued arguments of :class:`~mda_tslasso.TSLassoAnalysis`, which documents them."""

    dimension: int | str
    hydrogens: bool
    n_components: int
    bandwidth: float | str
    n_samples: int
    n_replicates: int
    distinct_bonds: bool
    random_state: int | None
    features: str
    kernel: str
    radius: float | None
    regularization: float | None
    max_frames: int | None

    def __post_init__(self) -> None:
        check_integer("dimension", self.dimension, 1, also=["auto"])
        check_flag("hydrogens", self.hydrogens)
        check_flag("distinct_bonds", self.distinct_bonds)
        check_integer("n_components", self.n_components, 1)
        check_integer("random_state", self.random_state, 0, also=[None])
        check_integer("max_frames", self.max_frames, MIN_FRAMES, also=[None])
        check_choice("features", self.features, ["auto", *FEATURES])
        check_lasso_options(self)
        if self.fixed_dimension is None and self.regularization is not None:
            raise InputError("A fixed regularization belongs to one tangent dimension. Pass dimension= with it.")
        if (self.fixed_dimension or 0) > self.n_components:
            raise InputError(f"dimension={self.dimension} exceeds n_components={self.n_components}. Lower it.")

    @property
    def fixed_dimension(self) -> int | None:
        return None if isinstance(self.dimension, str) else int(self.dimension)
