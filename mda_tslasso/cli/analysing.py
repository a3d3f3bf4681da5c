"""One analysis, as the flags of the command describe it."""

import argparse
from typing import Any

from .. import datasets
from .._progress import step
from ..analysis import TSLassoAnalysis
from ..errors import InputError
from ..molecule.topology.selection import select_atoms
from ..opening import load_files
from ..results.results import TSLassoResults
from ..scan import TSLassoScan
from ..trajectory.clock import state_time_step
from . import inputs
from .arguments import ANALYSIS_OPTIONS
from .weights import read_bias, read_weights

#: The flags that decide the results of an analysis.
DECIDING_OPTIONS = (
    *ANALYSIS_OPTIONS, "start", "stop", "step", "frames", "dt", "bonds", "weights", "bias", "scan", "part", "name_part",
    "watch", "trajectory",
)  # fmt: skip


def analyse(files: list[str], arguments: argparse.Namespace, *, verbose: bool) -> Any:
    """Run an analysis or a scan of these files, or of the example that the arguments name."""
    if arguments.example:
        universe, notes = getattr(datasets, arguments.example.replace("-", "_"))(), list[str]()
    else:
        with step("Opening the files", verbose=verbose):
            universe, notes = load_files(files, arguments.topology_format, arguments.format)
    options = {name: value for name in ANALYSIS_OPTIONS if (value := getattr(arguments, name)) is not None}
    if options.get("max_frames") == "all":
        options["max_frames"] = None
    if arguments.box:
        options["box"] = [number for part in arguments.box for number in part]
    if arguments.name_part:
        options["parts"] = _by_name("--name-part", arguments.name_part)
    if arguments.watch:
        options["watch"] = _by_name("--watch", arguments.watch)
    if arguments.bonds:
        options["bonds"] = inputs.read_bonds(arguments.bonds)
    weights = None
    if arguments.weights:
        weights = read_weights(arguments.weights, arguments.column, arguments.temperature, universe.trajectory)
    if arguments.bias:
        bias = arguments.bias, arguments.column, arguments.bias_unit, arguments.temperature
        weights = read_bias(*bias, universe.trajectory, arguments.start or 0)
    if weights:
        options["weights"] = weights.values
    if arguments.dt:
        state_time_step(universe.trajectory, arguments.dt)
    frames = inputs.read_frame_numbers(arguments.frames, len(universe.trajectory)) if arguments.frames else None

    analysis: TSLassoAnalysis | TSLassoScan
    if arguments.scan or arguments.part:
        atoms = select_atoms(universe, options.pop("select", None))
        analysis = TSLassoScan(atoms, arguments.part, verbose=verbose, **options)
    else:
        analysis = TSLassoAnalysis(universe, verbose=verbose, **options)
    parallel = {} if arguments.workers == 1 else {"backend": "multiprocessing", "n_workers": arguments.workers}
    results = analysis.run(arguments.start, arguments.stop, arguments.step, frames, **parallel).results
    for one in [results] if isinstance(results, TSLassoResults) else results.analyses.values():
        one.cautions += weights.cautions if weights else []
        one.notes += [*notes, *(weights.notes if weights else [])]
        if weights and weights.cautions and one.trust == "high":
            one.trust, one.trust_reason = "moderate", "there is a caution"
    return results


def _by_name(flag: str, entries: list[tuple[str, Any]]) -> dict[str, Any]:
    """Gather the entries of a flag that may be repeated. Their names must differ."""
    if len(named := dict(entries)) < len(entries):
        raise InputError(f"Two of {flag} have the same name. Give each its own.")
    return named
