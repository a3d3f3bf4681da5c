"""What a run found, with the ways to look at it, keep it and use it. It stands without the Universe."""

from typing import Any

from MDAnalysis import AtomGroup, Universe

from ._types import FloatArray
from .errors import InputError, check_integer, check_positive
from .manifold.diffusion import diffusion_map
from .output import storage, tables
from .output.colvars import colvars_text
from .output.files import PathLike, deliver
from .output.html import summary_html
from .output.plumed import plumed_text
from .output.summary import summary_text
from .plotting import Plotting
from .transform import transform


class TSLassoResults(Plotting):
    """The outcome of :meth:`TSLassoAnalysis.run`, or of :func:`load`.

    Attributes
    ----------
    selected : list of Coordinate
        The chosen coordinates; empty when nothing parametrizes the data.
    dimension : int
        ``len(selected)``.
    timeseries : ndarray of shape (n_frames, dimension)
        Their values at every analysed frame, in degrees and Å. Torsions are signed as in MDAnalysis.
    explained : float
        The held-out fraction of the shape variance that ``best_attempt`` predicts.
    trust : {"high", "moderate", "low", "none"}
        One word for ``explained``, ``agreement`` and ``cautions`` together.
    cautions, notes : list of str
        Reasons for doubt, which are also given as warnings; and what was done to the input.
    best_attempt : list of Coordinate
        The same as ``selected``, unless that is empty.
    reason : str
        Why nothing is selected; otherwise empty.
    agreement : ndarray
        For each of ``best_attempt``, the share of replicates that chose it, a torsion about the same bond,
        or a function that is not periodic and correlates with it by 0.95 or more.
    dictionary : list of Coordinate
        Every candidate.
    supports : list of tuple of int
        The dictionary indices that each replicate chose, before any pruning.
    explained_by_dimension : dict
        What the replicates' consensus explains at each dimension that was tried.
    basin_shares : ndarray
        The share of the frames in each unconnected piece of the data; ``[1.0]`` if they are connected.
    basin_separators : list of Coordinate
        The functions that tell those pieces apart, clearest first.
    bandwidth : float
        The ε that was used.
    diagnostics : Diagnostics
        Regularization path, cosines, recovery conditions and intrinsic dimension.
    frames, times : ndarray of shape (n_frames,)
        The analysed frames' numbers, and their times in ps.
    weights : ndarray of shape (n_frames,) or None
        The frames' weights, scaled so that the largest given is 1.
    fit_rows : ndarray
        The rows of ``timeseries`` that the fit used.
    points : ndarray of shape (len(fit_rows), n_components)
        Those frames in shape space: the principal components of the features.
    settings : dict
        The options of the run, the names of its files, and the version of the package.
    """

    def summary(self) -> str:
        """The answer in words, with how far to trust it."""
        return summary_text(self)

    def transform(self, universe: Universe | AtomGroup, **options: Any) -> FloatArray:
        """The chosen coordinates on other frames, shape ``(n_frames, dimension)``.

        Parameters
        ----------
        universe : Universe or AtomGroup
            It must have the analysed atoms, under the same names, at the same indices. If they are
            elsewhere, pass an AtomGroup of just those atoms.
        **options
            As for :meth:`TSLassoAnalysis.run`: ``start``, ``stop``, ``step``, ``frames``, ``backend``.
        """
        return transform(self, universe, options)

    def diffusion_map(self, n_components: int = 3, *, bandwidth: float | None = None) -> FloatArray:
        """A diffusion map of ``points``, shape ``(len(fit_rows), n_components)``.

        ``bandwidth`` is by default that of the run. Memory grows with the number of frames, not its square.
        """
        check_integer("n_components", n_components, 1)
        check_positive("bandwidth", bandwidth, also=[None])
        if n_components > min(len(self.points) - 2, 100):
            raise InputError(f"n_components={n_components} is more than the frames support, or than 100. Lower it.")
        return diffusion_map(self.points, n_components, bandwidth or self.bandwidth)

    def save(self, path: PathLike) -> None:
        """Write everything to one ``.npz`` file, at exactly ``path``, for :func:`load`."""
        storage.save(self, path)

    def to_html(self, path: PathLike | None = None) -> str:
        """A self-contained report with the summary, plots and settings; also written to ``path``, if given."""
        from .output.report import report_html

        return deliver(report_html(self), path)

    def to_csv(self, path: PathLike | None = None) -> str:
        """The time series with frame numbers and times, as CSV; also written to ``path``, if given."""
        return deliver(tables.csv_text(self), path)

    def to_dataframe(self) -> Any:
        """The time series as a pandas DataFrame, indexed by frame."""
        return tables.dataframe(self)

    def to_json(self, path: PathLike | None = None) -> str:
        """The answer, without the arrays, as JSON; also written to ``path``, if given."""
        return deliver(tables.json_text(self), path)

    def to_plumed(self, path: PathLike | None = None, *, metadynamics: bool = False, temperature: float = 300.0) -> str:
        """PLUMED input that defines and prints the chosen coordinates.

        Parameters
        ----------
        path : path, optional
            Also write the text there.
        metadynamics : bool
            Add a well-tempered bias, with hill widths from the data.
        temperature : float
            Of the simulation to be biased, in K.
        """
        return deliver(plumed_text(self, metadynamics, temperature), path)

    def to_colvars(
        self,
        path: PathLike | None = None,
        *,
        metadynamics: bool = False,
        temperature: float = 300.0,
        units: str = "real",
    ) -> str:
        """Colvars input that defines the chosen coordinates.

        Parameters
        ----------
        path, metadynamics, temperature
            As for :meth:`to_plumed`.
        units : {"real", "metal", "gromacs"}
            The engine's unit system, for the bias. NAMD uses ``"real"``.
        """
        return deliver(colvars_text(self, metadynamics, temperature, units), path)

    def __repr__(self) -> str:
        return self.summary() if "selected" in self else "TSLassoResults()"

    def _repr_html_(self) -> str:
        return summary_html(self)


def load(path: PathLike) -> TSLassoResults:
    """Read a file written by :meth:`TSLassoResults.save`. No code in it is run.

    Raises
    ------
    InputError
        If the file is missing, damaged, or from a newer release.
    """
    return TSLassoResults(storage.read(path))
