"""What the command does: get results, write the files, and print the answer."""

import argparse
import os
import sys
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .. import datasets
from .._files import check_writable
from ..analysis import TSLassoAnalysis
from ..comparing import compare
from ..errors import InputError, check_positive
from ..molecule.topology.selection import select_atoms
from ..opening import load_files
from ..results import load
from ..results.results import TSLassoResults
from ..scan import TSLassoScan
from ..trajectory.clock import state_time_step
from . import inputs
from .arguments import ANALYSIS_OPTIONS, OUTPUTS, as_flag, parse
from .weights import read_bias, read_weights

_DEFAULT_TEMPERATURE = 300.0
_RUN_OPTIONS = (
    "start",
    "stop",
    "step",
    "frames",
    "dt",
    "bonds",
    "weights",
    "bias",
    "scan",
    "part",
    "name_part",
    "trajectory",
)


def carry_out(arguments: argparse.Namespace, *, verbose: bool) -> None:
    files = [arguments.topology, *arguments.trajectory] if arguments.topology else []
    check_positive("--temperature", arguments.temperature, also=[None])
    check_positive("--dt", arguments.dt, also=[None])
    outputs = {name: path for name in OUTPUTS if (path := getattr(arguments, name)) is not None}
    named = [arguments.bonds, arguments.frames, arguments.weights, arguments.bias]
    tables = [path for path in named if path and Path(path).is_file()]
    _check_paths([*files, *tables, *(arguments.compare or [])], outputs)

    runs = [load(path) for path in arguments.compare or []]
    if files and (files[0].endswith(".npz") or zipfile.is_zipfile(files[0])):
        runs.append(_saved(arguments))
    elif files or arguments.example:
        runs.append(_analyse(files, arguments, verbose))

    # Files first, so that neither a closed pipe nor a comparison that fails can cost them.
    report = {"report": outputs.pop("report")} if arguments.compare and "report" in outputs else {}
    failures = _write(runs[-1], outputs, arguments, verbose)
    answer = compare(*runs) if arguments.compare else runs[0]
    failures += _write(answer, report, arguments, verbose)
    try:
        options = {"verbose": arguments.verbose} if isinstance(answer, TSLassoResults) else {}
        print(answer.to_json().rstrip() if arguments.json else answer.summary(**options), flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    if failures:
        raise InputError(" ".join(failures))


def _saved(arguments: argparse.Namespace) -> Any:
    defaults = parse([arguments.topology])
    if any(getattr(arguments, name) != getattr(defaults, name) for name in (*ANALYSIS_OPTIONS, *_RUN_OPTIONS)):
        raise InputError(
            f"{arguments.topology} holds finished results. To analyse with other options, give the trajectory again."
        )
    return load(arguments.topology)


def _analyse(files: list[str], arguments: argparse.Namespace, verbose: bool) -> Any:
    if arguments.example:
        universe, notes = getattr(datasets, arguments.example.replace("-", "_"))(), list[str]()
    else:
        universe, notes = load_files(files, arguments.topology_format, arguments.format)
    options = {name: value for name in ANALYSIS_OPTIONS if (value := getattr(arguments, name)) is not None}
    if options.get("max_frames") == "all":
        options["max_frames"] = None
    if arguments.box:
        options["box"] = [number for part in arguments.box for number in part]
    if arguments.name_part:
        options["parts"] = dict(arguments.name_part)
        if len(options["parts"]) < len(arguments.name_part):
            raise InputError("Two of --name-part have the same name. Give each its own.")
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


def _check_paths(sources: list[str], outputs: dict[str, str]) -> None:
    for path in sources:
        if Path(path).is_dir():
            raise InputError(
                f"{path} is a folder. Name the trajectory files in it. If it is a Desmond trajectory, which MDAnalysis "
                "cannot read, convert it to XTC or DCD first."
            )
        if not Path(path).is_file():
            raise InputError(f"There is no file {path}. Check the path.")
    taken = {Path(path).resolve(): "an input" for path in sources}
    for name, path in outputs.items():
        target = check_writable(path)
        if target in taken:
            raise InputError(f"--{name} would overwrite {path}, which is {taken[target]}. Choose another name.")
        taken[target] = f"the output of --{name}"


def _write(results: Any, outputs: dict[str, str], arguments: argparse.Namespace, verbose: bool) -> list[str]:
    """Write every file that can be written, and say why the others could not."""
    coordinates = arguments.coordinates and [int(text) if text.isdecimal() else text for text in arguments.coordinates]
    export = {
        "metadynamics": arguments.metadynamics,
        "temperature": arguments.temperature or _DEFAULT_TEMPERATURE,
        "coordinates": coordinates,
        "copy": arguments.copy,
    }
    methods: dict[str, tuple[str, dict[str, Any]]] = {
        "save": ("save", {}),
        "report": ("to_html", {}),
        "csv": ("to_csv", {}),
        "conformers": ("write_conformers", {}),
        "pymol": ("to_pymol", {}),
        "plumed": ("to_plumed", export),
        "colvars": ("to_colvars", {**export, "units": arguments.units}),
    }
    failures = []
    for name, path in outputs.items():
        if verbose:
            print(f"Writing {path}", file=sys.stderr, flush=True)
        method, options = methods[name]
        write: Callable[..., object] | None = getattr(results, method, None)
        try:
            if write is None:
                raise InputError("A scan can write only --save and --report.")
            write(path, **options)
        except InputError as error:
            failures.append(f"{path} was not written. {error.worded(as_flag)}")
        except OSError as error:
            failures.append(f"{path} was not written: {error.strerror or error}. Choose another place.")
    return failures
