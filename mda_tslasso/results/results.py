"""What a run found, with the ways to look at it, keep it and use it. It stands without the Universe."""

from typing import TYPE_CHECKING, Any

from MDAnalysis import AtomGroup, Universe
from MDAnalysis.analysis.results import Results

from .._arrays import FloatArray, IntArray
from ..coordinates.coordinate import Coordinate
from ..errors import InputError, as_floats, check_choice, check_integer, check_positive
from ..export.colvars import colvars_text
from ..export.files import PathLike, deliver
from ..export.plumed import plumed_text
from ..manifold.diagnostics import Diagnostics
from ..manifold.diffusion import diffusion_map
from ..molecule.molecule import Molecule
from . import storage, tables
from .summary import summary_html, summary_text
from .transform import transform

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class TSLassoResults(Results):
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

    selected: list[Coordinate]
    dimension: int
    dictionary: list[Coordinate]
    supports: list[tuple[int, ...]]
    explained: float
    timeseries: FloatArray
    bandwidth: float
    best_attempt: list[Coordinate]
    agreement: FloatArray
    trust: str
    reason: str
    cautions: list[str]
    notes: list[str]
    explained_by_dimension: dict[int, float]
    basin_shares: FloatArray
    basin_separators: list[Coordinate]
    diagnostics: Diagnostics
    frames: IntArray
    times: FloatArray
    weights: FloatArray | None
    fit_rows: IntArray
    points: FloatArray
    settings: dict[str, Any]
    _molecule: Molecule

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
        from ..plotting.report import report_html

        return deliver(report_html(self, summary_html(self)), path)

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

    def plot_path(self, ax: "Axes | None" = None) -> "Axes":
        """The regularization path of the first replicate: each function's weight as λ falls."""
        from ..plotting import method

        return self._draw(ax, method.path)

    def plot_cosines(self, ax: "Axes | None" = None) -> "Axes":
        """A heat map of the cosines between the functions' gradients, grouped by central bond."""
        from ..plotting import method

        return self._draw(ax, method.cosines)

    def plot_watch(self, ax: "Axes | None" = None) -> "Axes":
        """How often the replicates chose each pair; or each function, as bars, if they did not choose pairs."""
        from ..plotting import method

        return self._draw(ax, method.watch)

    def plot_explained(self, ax: "Axes | None" = None) -> "Axes":
        """The held-out variance explained against the number of coordinates."""
        from ..plotting import method

        return self._draw(ax, method.explained)

    def plot_bonds(self, ax: "Axes | None" = None) -> "Axes":
        """The bond diagram, with the chosen coordinates marked."""
        from ..plotting import molecule

        return self._draw(ax, molecule.bonds)

    def plot_embedding(self, ax: "Axes | None" = None, *, coordinate: Any = 0, embedding: Any = "pca") -> "Axes":
        """The frames in two dimensions, coloured by a chosen coordinate.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw.
        coordinate : int, str or Coordinate
            One of ``selected``, by position, by label or as itself.
        embedding : "pca", "diffusion" or array_like
            An array has a row for each analysed frame, or each of ``fit_rows``; its first two columns are shown.
        """
        from ..plotting import series

        if isinstance(embedding, str):
            check_choice("embedding", embedding, ["pca", "diffusion"])
            places, name = (
                (self.points, "PC") if embedding == "pca" else (self.diffusion_map(2), "Diffusion coordinate")
            )
        else:
            places, name = as_floats("embedding", embedding), "Component"
            if places.ndim != 2 or places.shape[1] < 2 or len(places) not in (len(self.frames), len(self.fit_rows)):
                raise InputError(
                    f"embedding has shape {places.shape}. Give {len(self.frames):,} rows, one for each analysed "
                    "frame, and at least two columns."
                )
            places = places[self.fit_rows] if len(places) == len(self.frames) else places
        return self._draw(ax, series.embedding, places, name, coordinate)

    def plot_free_energy(self, ax: "Axes | None" = None, *, coordinates: Any = None) -> "Axes":
        """−ln of the weighted, lightly smoothed histogram, in kT.

        ``coordinates`` is one or two of ``selected``, by position or label; by default the first two.
        """
        from ..plotting import series

        return self._draw(ax, series.free_energy, coordinates)

    def plot_timeseries(self, ax: "Axes | None" = None, *, coordinates: Any = None) -> "Axes":
        """The chosen coordinates against time, a lane for each; or against frame, if time does not rise.

        ``coordinates`` is some of ``selected``, by position or label; by default all.
        """
        from ..plotting import series

        return self._draw(ax, series.timeseries, coordinates)

    def _draw(self, ax: "Axes | None", plot: Any, *arguments: Any) -> "Axes":
        from ..plotting.style import drawing_on

        with drawing_on(ax) as target:
            plot(self, target, *arguments)
        return target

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
