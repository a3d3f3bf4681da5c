"""Many selections, one pass through the trajectory."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from MDAnalysis import AtomGroup, Universe
from MDAnalysis.lib.log import ProgressBar

from ._arrays import block_threads
from .errors import InputError, check_flag
from .molecule.topology.polymers import residue_groups
from .molecule.topology.selection import make_selection
from .pipeline import limits
from .pipeline.features import build_features
from .pipeline.inputs import Inputs, check_inputs
from .pipeline.run import describe_run, prepare_frames, run_tslasso
from .pipeline.system import System, set_up_system
from .results.results import TSLassoResults, results_from
from .results.scan import ScanResults
from .trajectory.base import TrajectoryAnalysis
from .trajectory.collector import Request
from .trajectory.walk import FrameReader, Reading


class TSLassoScan(TrajectoryAnalysis):
    """Find the coordinates of each residue, or of each of several selections, reading the trajectory once.

    Parameters
    ----------
    atoms : Universe or AtomGroup
        The system with its trajectory, or the part of it to scan. It is never changed.
    selections : list or dict, optional
        Selection strings within ``atoms``, or AtomGroups; a dict gives them names. By default each residue
        of ``atoms`` that is not water or an ion, with the atoms that link it to its neighbours in the chain,
        so that φ and ψ are among the candidates.
    verbose : bool
        Show progress through the frames and the selections.
    **options
        Those of :class:`TSLassoAnalysis`, for every selection.

    Attributes
    ----------
    results : ScanResults
        Filled by :meth:`run`.

    Examples
    --------
    >>> from mda_tslasso import TSLassoScan, datasets
    >>> scan = TSLassoScan(datasets.alanine_dipeptide(), hydrogens=False).run()
    >>> [coordinate.label for coordinate in scan.results.analyses["ALA2"].selected]
    ['φ ALA2', 'ψ ALA2']
    """

    results: ScanResults
    _not_for_workers = ("_inputs", "_systems", "_errors")

    def __init__(
        self,
        atoms: Universe | AtomGroup,
        selections: Sequence[str | AtomGroup] | Mapping[str, str | AtomGroup] | None = None,
        *,
        verbose: bool = False,
        **options: Any,
    ) -> None:
        check_flag("verbose", verbose)
        if "select" in options:
            raise InputError("A scan takes selections=, not select=. To scan a part, pass its AtomGroup as atoms.")
        parts = residue_groups(make_selection(atoms, None).atoms) if selections is None else _named(selections)
        self._inputs = {
            name: check_inputs(atoms, part, **options) if isinstance(part, str) else check_inputs(part, **options)
            for name, part in parts.items()
        }
        if any(inputs.universe is not atoms.universe for inputs in self._inputs.values()):
            raise InputError("The selections must come from the Universe that is scanned.")
        super().__init__(atoms.universe.trajectory, next(iter(self._inputs.values())).box, verbose=verbose)

    def _choose_atoms(self) -> Request:
        """Set up each selection, and ask for the atoms of all of them together."""
        reader = self._reader
        limits.check_any_frames(len(reader.numbers))
        probe = reader.probe()
        self._systems: dict[str, System] = {}
        self._errors: dict[str, InputError] = {}
        for name, inputs in self._inputs.items():
            try:
                self._systems[name] = set_up_system(inputs, reader, probe)
            except InputError as error:
                self._errors[name] = error
        _require_some(self._systems, self._errors)

        # A selection that is too large to hold reads for itself.
        held = [system for system in self._systems.values() if system.kept_rows is None]
        indices = np.unique(np.concatenate([system.kept_indices.ravel() for system in held] or [np.zeros(1, int)]))
        limits.check_positions(len(reader.numbers), len(indices))
        return Request(indices, [system.reduction for system in held if system.reduction])

    def _prepare(self) -> None:
        self._collector = self._new_collector()

    def _single_frame(self) -> None:
        self._keep_frame()

    def _conclude(self) -> None:
        frames, times, tables = self._reading
        unclaimed, quiet = list(tables), replace(self._reader, verbose=False)
        analyses, errors = {}, self._errors
        for name, system in ProgressBar(self._systems.items(), desc="Selections", verbose=self._reader.verbose):
            if system.kept_rows is None:
                selected_frames = frames.of_copies(np.searchsorted(self._request.indices, system.kept_indices))
                reading = Reading(selected_frames, times, [unclaimed.pop(0)] if system.reduction else [])
            else:
                reading = quiet.read(system.request)
            try:
                analyses[name] = _analyse(self._inputs[name], system, quiet, reading)
            except InputError as error:
                errors[name] = error
        _require_some(analyses, errors)
        skipped = {name: str(error) for name, error in errors.items()}
        self._set_results(ScanResults(names=list(self._inputs), analyses=analyses, skipped=skipped), times)

    def _cautions(self) -> list[str]:
        scan = self.results
        doubtful = len(scan.skipped) + sum(bool(found.cautions) for found in scan.analyses.values())
        if not doubtful:
            return []
        return [f"{doubtful} of {len(scan.names)} selections have cautions or were skipped. See results.summary()."]


@block_threads()
def _analyse(inputs: Inputs, system: System, reader: FrameReader, reading: Reading) -> TSLassoResults:
    """Take one selection through the stages of ``TSLassoAnalysis._conclude``."""
    system, ensemble = prepare_frames(inputs, system, reading.frames)
    features = build_features(inputs, system, ensemble, verbose=False)
    fit = run_tslasso(inputs, system, features, verbose=False)
    return results_from(describe_run(inputs, system, features, fit, reader, reading).record)


def _require_some(analysable: Mapping[str, object], errors: dict[str, InputError]) -> None:
    if not analysable:
        name, error = list(errors.items())[-1]
        raise InputError(f"No selection can be analysed. For {name}: {error.cause}", *error.cures)


def _named(selections: Any) -> dict[str, Any]:
    if isinstance(selections, Mapping):
        parts = {str(name): part for name, part in selections.items()}
    elif isinstance(selections, list | tuple):
        parts = {part if isinstance(part, str) else f"group {k}": part for k, part in enumerate(selections)}
    else:
        parts = {}
    if not parts:
        raise InputError("selections must be a list or dict of selection strings or AtomGroups, and not empty.")
    return parts
