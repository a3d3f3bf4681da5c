"""What a run found, with the ways to look at it, keep it and use it. It stands without the Universe."""

import warnings
from collections.abc import Callable
from dataclasses import fields
from typing import TYPE_CHECKING, Any

from MDAnalysis import AtomGroup, Universe
from MDAnalysis.analysis.results import Results

from .._arrays import FloatArray, IntArray
from .._files import PathLike, returned_and_written
from ..coordinates.coordinate import Coordinate
from ..errors import InputError, TSLassoWarning, check_choice, check_integer, check_positive
from ..export import structures, tables
from ..export.colvars import colvars_text
from ..export.openmm import bias_variables
from ..export.plumed import write_plumed
from ..export.pymol import pymol_text
from ..manifold.diffusion import diffusion_map
from ..records import archive, storage
from ..records.free_energy import FreeEnergy, free_energy
from ..records.lookup import named_coordinates, named_findings, named_motions, require_some
from ..records.ranking import by_importance, for_surface, for_timeseries
from ..records.record import Record
from ..records.runs import run_table, runs_of
from ..text.methods import methods_text
from ..text.summary import summarize
from ..trajectory.rows import at_fitted_rows
from .transform import assign, transform

if TYPE_CHECKING:
    from matplotlib.axes import Axes


#: The key of each field of a record. Those that are not public start with an underscore.
_KEYS = {field.name: ("_" if field.kw_only else "") + field.name for field in fields(Record)}
_TABLES: dict[str, Callable[[Record], Any]] = {
    "timeseries": tables.dataframe,
    "findings": tables.findings_dataframe,
    "motions": tables.motions_dataframe,
    "interactions": tables.interactions_dataframe,
    "runs": lambda record: tables.runs_dataframe(run_table(runs_of(record))),
}


class TSLassoResults(Results):
    """The outcome of :meth:`TSLassoAnalysis.run`, or of :func:`load`.

    Attributes
    ----------
    findings : list of Finding
        What happened, most important first. Empty only for a file that was saved before format version 3.
    watched : dict of str to Finding
        The answer to each question of ``watch=``, by its name. The exports and ``free_energy`` take the name.
    overview : list of Finding
        The standard series of this kind of system, whatever happened: for chains the RMSD, the radius of gyration,
        the secondary structure or base pairs, the core and each partner; for a small molecule, what held.
    rmsf : dict of str to float
        The RMSF in Å of each residue of the chains, by its label, after a fit of them all on the first frame.
    interactions : list of Interaction
        Those that hold a partner, and those that form or break with a finding.
    parts : list of Part
        The core, domains, loops, tails, further chains and ligands. Empty for one small molecule.
    equilibrated_from : int or None
        The trajectory frame from which the run has settled; its first if nothing relaxes. None if it is still
        changing, or if that cannot be judged. No frames are dropped: pass it as ``start=``.
    selected : list of Coordinate
        The chosen coordinates; empty when nothing parametrizes the data.
    dimension : int
        ``len(selected)``.
    timeseries : ndarray of shape (n_rows, dimension)
        Their values, in degrees and Å, with a row for each analysed frame of the first copy, then of the next.
        Torsions are signed as in MDAnalysis.
    motions : list of Motion
        Every coordinate that changes state: slowest first, or largest first if there are no times.
    conformers : list of Conformer
        The common combinations of the main findings' states, most populated first.
    explained : float
        The fraction of the shape variance that ``best_attempt`` predicts, on frames that took no part in the choice.
    gains : ndarray
        What each of ``best_attempt`` adds to ``explained``.
    description : str
        Which atoms and features were taken as the shape.
    chosen_by : list of str
        For each of ``selected``, ``"lasso"`` or ``"search"``.
    refined : bool
        Whether the search replaced or added any of the lasso's coordinates.
    trust : {"high", "moderate", "low", "none"}
        One word for ``explained``, ``agreement`` and ``cautions`` together.
    trust_reason : str
        Why it is not high.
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
        The dictionary indices that each replicate chose. Where the search replaced a member, its choice on
        resampled frames stands in.
    explained_by_dimension : dict
        What the first one, two, ... coordinates explain; for the lasso alone, its consensus at each dimension.
    basin_shares : ndarray
        The share of the frames in each unconnected piece of the data; ``[1.0]`` if they are connected.
    basin_separators : list of Coordinate
        The functions that tell those pieces apart, clearest first.
    bandwidth : float
        The ε that was used.
    diagnostics : Diagnostics
        The lasso's regularization path, cosines and recovery conditions, and the intrinsic dimension.
    frames, copies, times : ndarray of shape (n_rows,)
        Each row's frame number, its copy of the molecule, and its time.
    time_unit : {"ps", "frames"}
        ``"frames"`` if the files give no true time.
    n_copies : int
        How many copies of the molecule were pooled.
    weights : ndarray of shape (n_rows,) or None
        The frames' weights, scaled so that the largest given is 1.
    fit_rows : ndarray
        The rows of ``timeseries`` that the fit used.
    points : ndarray of shape (len(fit_rows), n_components)
        Those frames in shape space: the principal components of the features.
    settings : dict
        The names of the ``"files"``, the ``"version"`` of the package, and the arguments of :class:`TSLassoAnalysis`
        that repeat the analysis on the same ``frames``.
    """

    def summary(self, verbose: bool = False) -> str:
        """Return up to five findings and the coordinates, in words; with ``verbose``, also all that is behind them."""
        return summarize(record_of(self), verbose=verbose).text()

    def methods(self) -> str:
        """Return a paragraph for a paper, with references, on what this run did and what chose each coordinate."""
        return methods_text(record_of(self))

    def transform(self, universe: Universe | AtomGroup, *, coordinates: Any = None, **options: Any) -> FloatArray:
        """Measure coordinates on other frames, and return them in shape ``(n_rows, n_coordinates)``, copy by copy.

        Parameters
        ----------
        universe : Universe or AtomGroup
            It must have the analysed atoms, under the same names, at the same indices. If they are
            elsewhere, or to get one copy of several, pass an AtomGroup of just those atoms.
        coordinates : optional
            Labels, Coordinates, Findings, Interactions, Motions, Functions, or positions in ``selected``. By default
            the selected. Results that were saved or pickled lack the code of a Function, so pass it here.
        **options
            As for :meth:`TSLassoAnalysis.run`: ``start``, ``stop``, ``step``, ``frames``, ``backend``; and ``box``.
        """
        return transform(record_of(self), universe, coordinates, options)

    def assign(self, universe: Universe | AtomGroup, **options: Any) -> list[IntArray]:
        """Return the conformer of each new frame, as its position in ``conformers``; −1 if it is in none of them.

        There is an array for each run and each copy of the molecule, as deeptime takes discrete trajectories.
        ``universe`` and ``options`` are as for :meth:`transform`.
        """
        return assign(record_of(self), universe, options)

    def diffusion_map(self, n_components: int = 3, *, bandwidth: float | None = None) -> FloatArray:
        """Return a diffusion map of ``points``, shape ``(len(fit_rows), n_components)``.

        ``bandwidth`` is by default that of the run. Memory grows with the number of frames, not its square.
        """
        check_integer("n_components", n_components, 1)
        check_positive("bandwidth", bandwidth, also=[None])
        if n_components > min(len(self.points) - 2, 100):
            raise InputError(f"n_components={n_components} is more than the frames support, or than 100. Lower it.")
        return diffusion_map(self.points, n_components, bandwidth or self.bandwidth)

    def free_energy(self, coordinates: Any = None, *, temperature: float | None = None) -> FreeEnergy:
        """Return the free energy along one or two coordinates, with errors.

        Parameters
        ----------
        coordinates : optional
            Labels, Coordinates, Findings, Interactions, Motions, or positions in ``selected``. By default the two that
            matter most among those that were sampled.
        temperature : float, optional
            In K, to get kJ/mol in place of kT.
        """
        surface = free_energy(record_of(self), self._for_surface(coordinates), temperature)
        if not surface.sampled:
            message = "A coordinate was not sampled, so this free energy describes the run and not the molecule."
            warnings.warn(message, TSLassoWarning, stacklevel=2)
        return surface

    def save(self, path: PathLike) -> None:
        """Write everything to one ``.npz`` file, at exactly ``path``, for :func:`load`."""
        archive.write(storage.to_arrays(record_of(self)), path)

    def to_html(self, path: PathLike | None = None) -> str:
        """Return a self-contained report; also write it to ``path``, if given."""
        from ..text.report import report_html

        return returned_and_written(report_html(record_of(self)), path)

    def to_csv(self, path: PathLike | None = None) -> str:
        """Return the selected coordinates and each finding's series as CSV; also write it to ``path``, if given."""
        return returned_and_written(tables.csv_text(record_of(self)), path)

    def to_dataframe(self, table: str = "timeseries") -> Any:
        """Return a DataFrame of ``"timeseries"``, ``"findings"``, ``"motions"``, ``"interactions"`` or ``"runs"``."""
        check_choice("table", table, list(_TABLES))
        return _TABLES[table](record_of(self))

    def to_json(self, path: PathLike | None = None) -> str:
        """Return the answer with every motion, without the arrays, as JSON; also write it to ``path``, if given."""
        return returned_and_written(tables.json_text(tables.json_content(record_of(self))), path)

    def to_plumed(
        self,
        path: PathLike | None = None,
        *,
        metadynamics: bool = False,
        temperature: float = 300.0,
        coordinates: Any = None,
        copy: int = 0,
    ) -> str:
        """Return PLUMED input that defines and prints coordinates.

        Parameters
        ----------
        path : path, optional
            Also write the text there, and beside it the reference structure of each RMSD.
        metadynamics : bool
            Add a well-tempered bias, with hill widths from the data.
        temperature : float
            Of the simulation to be biased, in K.
        coordinates : optional
            Labels, Coordinates, Findings, Interactions, Motions, or positions in ``selected``. The bias goes on all of
            them, and for a finding on its ``bias_coordinate``. By default the selected are defined, and the bias goes
            on at most two: what the findings say matters and was not sampled.
        copy : int
            Which of several copies of the molecule is meant.
        """
        return write_plumed(record_of(self), path, coordinates, copy, metadynamics, temperature)

    def to_colvars(
        self,
        path: PathLike | None = None,
        *,
        metadynamics: bool = False,
        temperature: float = 300.0,
        units: str = "real",
        coordinates: Any = None,
        copy: int = 0,
    ) -> str:
        """Return Colvars input that defines coordinates.

        A ring's pucker is replaced by one of its torsions, with a note.

        Parameters
        ----------
        path, metadynamics, temperature, coordinates, copy
            As for :meth:`to_plumed`.
        units : {"real", "metal", "gromacs"}
            The engine's unit system, for the bias. NAMD uses ``"real"``.
        """
        return returned_and_written(
            colvars_text(record_of(self), coordinates, copy, metadynamics, temperature, units), path
        )

    def to_openmm(self, coordinates: Any = None, *, copy: int = 0, n_particles: int | None = None) -> list[Any]:
        """Return a list of ``openmm.app.BiasVariable``, for ``openmm.app.Metadynamics``.

        ``coordinates`` and ``copy`` are as for :meth:`to_plumed`. The System must have the Universe's atom order.
        If it has more particles after those, as with solvent, an RMSD needs their total as ``n_particles``. A length
        has a ``wall``, a Force to add to the System, which keeps it on its grid.
        """
        return bias_variables(record_of(self), coordinates, copy, n_particles)

    def write_conformers(self, path: PathLike) -> None:
        """Write a model for each conformer, whole, superposed and with its hydrogens, as ``.pdb`` or ``.xyz``."""
        structures.write_conformers(record_of(self), path)

    def write_structures(self, path: PathLike, finding: Any = None) -> dict[str, int]:
        """Write the structures of a finding as the models of a ``.pdb`` or ``.xyz`` file, fitted on the core.

        They are typical frames from before and after its largest change, or of its states, or of its two extremes.
        ``finding`` is a Finding, a watched name or a position in ``findings``; by default the summary's first. Returns
        the frame of each model, by what it shows.
        """
        chosen = named_findings(record_of(self), finding)
        if not chosen:
            raise InputError("That finding has no series, and so no structures. Choose another.")
        return structures.write_finding(record_of(self), chosen[0], path)

    def to_pymol(self, path: PathLike | None = None) -> str:
        """Return a PyMOL script with the conformers, the parts and each event; also write it to ``path``, if given."""
        return returned_and_written(pymol_text(record_of(self)), path)

    def view(self, conformer: int | None = None) -> Any:
        """Show the conformers, or one of them, in a notebook, with the coordinates marked. It needs py3Dmol."""
        return structures.view(record_of(self), conformer)

    def plot_parts(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Draw the molecule in three dimensions, coloured by part; a small one as :meth:`plot_bonds` does."""
        from ..plotting import molecule, picture

        if not self.parts:
            return self._draw(ax, molecule.overview, **style)
        return self._draw(ax, picture.parts, True, **style)

    def plot_findings(self, ax: "Axes | None" = None, *, findings: Any = None, **style: Any) -> "Axes":
        """Plot each finding in a lane: its series with the stages and an unsettled start marked, and its distribution.

        ``findings`` are Findings, such as those of ``overview``, or positions in ``findings``; by default the
        summary's. ``style`` goes to ``plot``.
        """
        from ..plotting import series

        chosen = named_findings(record_of(self), findings)
        return self._draw(ax, series.findings, chosen, size=series.lanes_size(len(chosen)), **style)

    def plot_interactions(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Plot when each of the first twenty interactions is present, in lanes. ``style`` goes to ``imshow``."""
        from ..plotting import binding

        return self._draw(ax, binding.lanes, size=binding.size_of(record_of(self)), **style)

    def plot_bonds(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Draw the molecule with its coordinates and first motions marked; for a large biopolymer, a residue map."""
        from ..plotting import molecule

        return self._draw(ax, molecule.overview, **style)

    def plot_sequence(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Plot each motion's time, or its size, at its residue. ``style`` goes to ``scatter``."""
        from ..plotting import polymer

        return self._draw(ax, polymer.sequence, **style)

    def plot_motions(self, ax: "Axes | None" = None, *, motions: Any = None, **style: Any) -> "Axes":
        """Plot each motion in a lane: its time series, and its distribution with the states and their populations.

        ``motions`` are Motions, labels or positions in ``motions``; by default the first five. ``style`` goes to
        the ``plot`` of the time series.
        """
        from ..plotting import series

        chosen = named_motions(record_of(self), motions)
        return self._draw(ax, series.motions, chosen, size=series.lanes_size(len(chosen)), **style)

    def plot_free_energy(
        self, ax: "Axes | None" = None, *, coordinates: Any = None, temperature: float | None = None, **style: Any
    ) -> "Axes":
        """Plot :meth:`free_energy`, smoothed. If a coordinate was not sampled, the Axes say so and show no surface.

        ``style`` goes to ``contourf``, or for one coordinate to ``plot``.
        """
        from ..plotting import surface

        return self._draw(
            ax, surface.plot_surface, free_energy(record_of(self), self._for_surface(coordinates), temperature), **style
        )

    def plot_timeseries(self, ax: "Axes | None" = None, *, coordinates: Any = None, **style: Any) -> "Axes":
        """Plot coordinates against time, a lane for each; or against frame, if time does not rise.

        ``coordinates`` are as for :meth:`free_energy`; by default the selected, less any symmetric rotors.
        ``style`` goes to ``plot``.
        """
        from ..plotting import series

        shown = (
            for_timeseries(record_of(self)) if coordinates is None else named_coordinates(record_of(self), coordinates)
        )
        return self._draw(ax, series.timeseries, require_some(shown, "plot"), **style)

    def plot_embedding(
        self, ax: "Axes | None" = None, *, coordinate: Any = None, embedding: Any = "pca", **style: Any
    ) -> "Axes":
        """Plot the frames in two dimensions, coloured by a coordinate.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw.
        coordinate : int, str, Coordinate or Motion, optional
            By default the one that matters most.
        embedding : "pca", "diffusion" or array_like
            An array has a row for each analysed frame, or each of ``fit_rows``; its first two columns are shown.
        **style
            Passed to ``scatter``.
        """
        from ..plotting import series

        if isinstance(embedding, str):
            check_choice("embedding", embedding, ["pca", "diffusion"])
            places = self.points if embedding == "pca" else self.diffusion_map(2)
            name = "PC" if embedding == "pca" else "Diffusion coordinate"
        else:
            places, name = at_fitted_rows(embedding, self.fit_rows, self.frames, min_columns=2), "Component"
        colors = (
            by_importance(record_of(self)) if coordinate is None else named_coordinates(record_of(self), [coordinate])
        )
        return self._draw(ax, series.embedding, places, name, colors[0] if colors else None, **style)

    def plot_explained(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Plot the held-out variance explained against the number of coordinates. ``style`` goes to ``plot``."""
        from ..plotting import method

        return self._draw_lasso(ax, method.explained, **style)

    def plot_watch(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Plot how often the replicates chose each bond or function; under the paper's rule, each pair of functions."""
        from ..plotting import method

        return self._draw_lasso(ax, method.watch, **style)

    def plot_path(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Plot the lasso's regularization path on its first subsample: each bond's or function's weight as λ falls."""
        from ..plotting import method

        return self._draw_lasso(ax, method.path, **style)

    def plot_cosines(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Draw a heat map of the cosines between the functions' gradients. ``style`` goes to ``imshow``."""
        from ..plotting import method

        return self._draw_lasso(ax, method.cosines, **style)

    def _for_surface(self, coordinates: Any) -> list[Coordinate]:
        chosen = (
            for_surface(record_of(self)) if coordinates is None else named_coordinates(record_of(self), coordinates)
        )
        return require_some(chosen, "take a free energy along")

    def _draw_lasso(self, ax: "Axes | None", plot: Callable[..., None], /, **style: Any) -> "Axes":
        if not self.supports:
            raise InputError(f"The lasso was not run, so there is nothing to plot. {self.reason}")
        return self._draw(ax, plot, **style)

    def _draw(
        self, ax: "Axes | None", plot: Callable[..., None], /, *arguments: Any, size: Any = None, **style: Any
    ) -> "Axes":
        from ..plotting.style import drawing_on

        with drawing_on(ax, size) as target:
            plot(record_of(self), target, *arguments, **style)
        return target

    def __repr__(self) -> str:
        return self.summary() if "selected" in self else "TSLassoResults()"

    def _repr_html_(self) -> str:
        from ..text.report import molecule_figure

        return summarize(record_of(self)).html() + molecule_figure(record_of(self))


def results_from(record: Record) -> TSLassoResults:
    return TSLassoResults({key: getattr(record, name) for name, key in _KEYS.items()})


def record_of(results: TSLassoResults) -> Record:
    """Return the plain data, for the code that draws, writes or compares them."""
    return Record(**{name: results[key] for name, key in _KEYS.items()})
