"""The entry class: it walks the frames, then calls the stages in order."""

import warnings
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from MDAnalysis import AtomGroup, Universe

from ._arrays import block_threads, without_cycle_collection
from ._progress import step
from .errors import InputError, TSLassoWarning, check_flag
from .explaining import explain_embedding
from .findings.watched import check_questions
from .molecule.checks.bulk import explaining_bulk_errors
from .pipeline import limits
from .pipeline.features import build_features
from .pipeline.inputs import check_inputs
from .pipeline.run import FinishedAnalysis, describe_run, prepare_frames, run_tslasso
from .pipeline.system import set_up_system
from .results.explanation import Explanation
from .results.results import TSLassoResults, results_from
from .trajectory.base import TrajectoryAnalysis
from .trajectory.collector import Request


class TSLassoAnalysis(TrajectoryAnalysis):
    """Say what happened in a trajectory, and find the few coordinates that describe it.

    This is an MDAnalysis :class:`~MDAnalysis.analysis.base.AnalysisBase`. A subclass may extend ``_prepare``,
    ``_single_frame`` and ``_conclude``, and must call the parent's in each.

    Parameters
    ----------
    atoms : Universe or AtomGroup
        The system with its trajectory, or the part of it to look at. It is never changed.
    select : str, optional
        An MDAnalysis selection within ``atoms``. None finds the solute. Copies of one molecule are pooled.
    dimension : int or "auto"
        How many coordinates to pick. ``"auto"`` takes as many as each add enough, up to 12, and may pick none.
    hydrogens : bool
        False keeps the heavy atoms only, and so leaves out methyl and hydroxyl rotors.
    refine : bool
        Let a greedy search choose the description of the shape and the dimension, and replace a member of the lasso's
        choice where held-out frames show a clear gain. With False, as with ``distinct_bonds=False`` or a
        ``regularization``, the lasso works alone, as in the paper.
    n_components : int
        How many principal components of the features make up the shape space.
    bandwidth : float, "auto" or "geometric"
        The ε of the kernel exp(−r²/ε²), in the units of the features. ``"auto"`` gives neighbourhoods of
        about 1/20 of the frames, widened if held-out frames favour that (unless the lasso works alone);
        ``"geometric"`` is the method of Joncas, Meilă and McQueen.
    n_samples, n_replicates : int
        The lasso is run ``n_replicates`` times, on ``n_samples`` frames each; for a biopolymer or a complex, on a
        third as many.
    distinct_bonds : bool
        Pick at most one torsion about each bond. False is the paper's rule, the last functions to survive.
    random_state : int or None
        Seeds the replicates. With None a seed is drawn, and ``results.settings`` has it.
    dictionary : optional
        The candidates: the name of a family, a tuple of two to four atom indices or AtomGroups, an AtomGroup of two to
        four atoms, a :class:`Coordinate`, a :class:`Function`, or a list of these. The families are ``"torsions"``
        (the default for a small molecule), ``"collective"`` (the default for a biopolymer or a complex),
        ``"all_torsions"``, ``"angles"``, ``"distances"``, ``"impropers"``, ``"puckering"`` and
        ``"puckering_amplitudes"``.
    features : {"auto", "angles", "distances"}
        What describes a shape. ``"auto"`` is planar angles, or pairwise distances if the dictionary holds a length.
    kernel : {"gaussian", "epanechnikov", "constant"}
        The weight of a neighbour in the local PCA.
    radius : float, optional
        Where the kernel is cut. By default 3ε for the Gaussian and ε for the others.
    regularization : float, optional
        A fixed λ in place of the search. It needs ``dimension``, which then sets only the tangent spaces.
    weights : array_like, optional
        For a biased run, the statistical weight of each frame of the trajectory, or of each analysed frame.
    bonds : array_like of shape (n, 2), optional
        Pairs of Universe indices, used in place of the topology's bonds and of guessing.
    box : float or array_like, optional
        For a molecule that is split across a box that the files do not give: the edge of a cube, three edges, or
        three edges and three angles, in Å and degrees.
    parts : dict, optional
        Your own parts of a protein or complex: a name for each selection string or AtomGroup, such as
        ``{"lid": "resid 122:159"}``. The others are found around them. One named ``"core"`` is what they move against.
    watch : dict, optional
        Your own questions: a name for each thing to follow, such as ``{"bridge": ("resid 36", "resid 158")}``. One
        selection (a string or an AtomGroup) gives its RMSD from the start, after a fit on the core. Two give the
        shortest distance between their heavy atoms, and their interactions. Three or four give the angle or torsion
        of their centres of mass. A :class:`Coordinate` or a :class:`Function` will do too. Watching changes no other
        result.
    max_frames : int or None
        Fit on at most this many frames, spread over the run; None fits on all. The time series and the motions
        cover all.
    verbose : bool
        Show progress through the frames and the fit.

    Attributes
    ----------
    results : TSLassoResults
        Filled by :meth:`run`.

    Raises
    ------
    InputError
        For anything that cannot be analysed, with the cause and the cure.

    Examples
    --------
    >>> from mda_tslasso import TSLassoAnalysis, datasets
    >>> ts = TSLassoAnalysis(datasets.alanine_dipeptide(), hydrogens=False).run()
    >>> [coordinate.label for coordinate in ts.results.selected]
    ['φ ALA2', 'ψ ALA2']
    """

    results: TSLassoResults
    _not_for_workers = ("_inputs", "_probe", "_system", "_outcome")

    def __init__(
        self,
        atoms: Universe | AtomGroup,
        select: str | None = None,
        *,
        dimension: int | str = "auto",
        hydrogens: bool = True,
        refine: bool = True,
        n_components: int = 50,
        bandwidth: float | str = "auto",
        n_samples: int = 100,
        n_replicates: int = 25,
        distinct_bonds: bool = True,
        random_state: int | None = 0,
        dictionary: Any = None,
        features: str = "auto",
        kernel: str = "gaussian",
        radius: float | None = None,
        regularization: float | None = None,
        weights: Any = None,
        bonds: Any = None,
        box: Any = None,
        parts: dict[str, Any] | None = None,
        watch: dict[str, Any] | None = None,
        max_frames: int | None = 10_000,
        verbose: bool = False,
    ) -> None:
        check_flag("verbose", verbose)
        self._inputs = check_inputs(
            atoms,
            select,
            dictionary=dictionary,
            bonds=bonds,
            box=box,
            parts=parts,
            watch=watch,
            weights=weights,
            dimension=dimension,
            hydrogens=hydrogens,
            refine=refine,
            n_components=n_components,
            bandwidth=bandwidth,
            n_samples=n_samples,
            n_replicates=n_replicates,
            distinct_bonds=distinct_bonds,
            random_state=random_state,
            features=features,
            kernel=kernel,
            radius=radius,
            regularization=regularization,
            max_frames=max_frames,
        )
        self._outcome: FinishedAnalysis | None = None
        super().__init__(self._inputs.universe.trajectory, self._inputs.box, verbose=verbose)

    @block_threads()
    @without_cycle_collection()
    def _choose_atoms(self) -> Request:
        """Find the solute, its bonds and the dictionary, from the topology and a few frames."""
        limits.check_any_frames(len(self._reader.numbers))
        with step("Finding the solute", verbose=self._reader.verbose):
            self._probe = self._reader.probe()
            with self._explaining_bulk_errors():
                self._system = set_up_system(self._inputs, self._reader, self._probe)
        check_questions(self._inputs.questions, self._system.model)
        return self._system.request

    def _prepare(self) -> None:
        """Make room for the frames."""
        self._collector = self._new_collector()

    def _single_frame(self) -> None:
        """Keep the positions of the chosen atoms, and the box."""
        self._keep_frame()

    @block_threads()
    @without_cycle_collection()
    def _conclude(self) -> None:
        """Build the features and their SVD coordinates, run the TSLasso replicates, and say what happened."""
        inputs, reader, reading = self._inputs, self._reader, self._reading
        with self._explaining_bulk_errors():
            with step("Finding the parts", verbose=reader.verbose):
                system, ensemble = prepare_frames(inputs, self._system, reading.frames)
            with step("Building the features", verbose=reader.verbose):
                features = build_features(inputs, system, ensemble, verbose=reader.verbose)
            with step("Running TSLasso", verbose=reader.verbose):
                fit = run_tslasso(inputs, system, features, verbose=reader.verbose)
            with step("Describing the run", verbose=reader.verbose):
                self._outcome = describe_run(inputs, system, features, fit, reader, reading)
        record = self._outcome.record
        self._set_results(results_from(record), record.times[: self.n_frames])

    def _explaining_bulk_errors(self) -> AbstractContextManager[None]:
        return (
            explaining_bulk_errors(self._inputs.selection, self._probe)
            if self._inputs.dictionary is None
            else nullcontext()
        )

    def _cautions(self) -> list[str]:
        return self.results.cautions

    def explain(self, embedding: Any, n_functions: int | None = None) -> Explanation:
        """Name the coordinates that somebody else's depend on, by ManifoldLasso and, where that fails, the search.

        Parameters
        ----------
        embedding : array_like of shape (n_frames, m) or (n_frames,)
            TICA or PCA components, a diffusion map, a learned CV. It has a row for each analysed frame, for
            each frame of the trajectory, or for each of ``results.fit_rows``. A list of arrays, one for each
            trajectory file, is joined.
        n_functions : int, optional
            How many functions to name. By default m; or the number of coordinates found, if that is less and the
            lasso found them.

        Returns
        -------
        Explanation
        """
        if self._outcome is None:
            raise InputError("explain needs the tangent spaces of a run. Call run() first.")
        explanation = explain_embedding(
            self._outcome, self._inputs.settings, embedding, n_functions, len(self._trajectory)
        )
        for caution in explanation.cautions:
            warnings.warn(caution, TSLassoWarning, stacklevel=2)
        return explanation
