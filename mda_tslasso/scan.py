"""Many selections, one pass through the trajectory."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from MDAnalysis import AtomGroup, Universe
from MDAnalysis.lib.log import ProgressBar

from ._types import IntArray
from .analysis import TSLassoAnalysis
from .errors import InputError, TSLassoWarning, check_flag
from .molecule.candidates import find_candidates
from .molecule.residues import residue_groups
from .reading.frames import read_probe
from .reading.walk import Walk
from .results import TSLassoResults
from .scan_results import ScanResults
from .stages import limits
from .stages.plan import Plan


class TSLassoScan(Walk):
    """Find the coordinates of each residue, or of each of several selections, reading the trajectory once.

    Parameters
    ----------
    atoms : Universe or AtomGroup
        It is never changed.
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
        parts = residue_groups(find_candidates(atoms, None).atoms) if selections is None else _named(selections)
        self._jobs = {
            name: (
                TSLassoAnalysis(atoms, part, **options) if isinstance(part, str) else TSLassoAnalysis(part, **options)
            )._job
            for name, part in parts.items()
        }
        if any(job.universe is not atoms.universe for job in self._jobs.values()):
            raise InputError("The selections must come from the Universe that is scanned.")
        super().__init__(atoms.universe.trajectory, verbose=verbose)

    def _plan(self, numbers: IntArray) -> None:
        limits.check_frames(len(numbers))
        probe = read_probe(self._trajectory, numbers)
        self._plans: dict[str, Plan] = {}
        self._skipped: dict[str, str] = {}
        for name, job in self._jobs.items():
            try:
                self._plans[name] = job.plan(probe, numbers)
            except InputError as error:
                self._skipped[name] = str(error)
        self._require(len(self._plans))
        self._indices = np.unique(np.concatenate([plan.molecule.indices for plan in self._plans.values()]))
        limits.check_positions(len(numbers), len(self._indices))

    def _conclude(self) -> None:
        assert self._indices is not None
        frames, analyses = self._collected(), {}
        for name, plan in ProgressBar(self._plans.items(), desc="Selections", verbose=self._show_progress):
            own = frames.of_atoms(np.searchsorted(self._indices, plan.molecule.indices))
            try:
                analyses[name] = TSLassoResults(self._jobs[name].finish(plan, own, self.times, verbose=False)[1])
            except InputError as error:
                self._skipped[name] = str(error)
        self._require(len(analyses))
        self.results = ScanResults(names=list(self._jobs), analyses=analyses, skipped=self._skipped)
        doubtful = len(self._skipped) + sum(bool(found.cautions) for found in analyses.values())
        if doubtful:
            message = (
                f"{doubtful} of {len(self._jobs)} selections have cautions or were skipped. See results.summary()."
            )
            warnings.warn(message, TSLassoWarning, stacklevel=4)

    def _require(self, n_analysable: int) -> None:
        if not n_analysable:
            name, reason = list(self._skipped.items())[-1]
            raise InputError(f"No selection can be analysed. For {name}: {reason}")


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
