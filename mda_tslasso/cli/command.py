"""The ``mda-tslasso`` command."""

import argparse
import codecs
import gc
import io
import os
import sys
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

from MDAnalysis import Universe

from .. import datasets
from .._text import one_line
from ..analysis import TSLassoAnalysis
from ..errors import InputError, check_positive
from ..export.files import check_writable
from ..results.results import TSLassoResults
from .arguments import ANALYSIS_OPTIONS, OUTPUTS, PROGRAM, as_flag, parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command. The exit status is 0 for an answer ("none" too), 1 for bad input, 2 for bad usage."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    commands = parser()
    arguments = commands.parse_intermixed_args(argv)
    if bool(arguments.example) == bool(arguments.topology):
        commands.error("give either a TOPOLOGY or --example")
    if arguments.metadynamics and not (arguments.plumed or arguments.colvars):
        commands.error("--metadynamics needs --plumed or --colvars")
    try:
        with warnings.catch_warnings():
            # Ours are in the summary. Those of MDAnalysis are about attributes that the analysis does without.
            warnings.simplefilter("ignore")
            _run(arguments)
    except (InputError, OSError, MemoryError) as error:
        message = error.worded(as_flag) if isinstance(error, InputError) else str(error) or type(error).__name__
        print(f"{PROGRAM}: error: {one_line(message)}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print(f"{PROGRAM}: interrupted", file=sys.stderr)
        return 130
    return 0


def _run(arguments: argparse.Namespace) -> None:
    files = [] if arguments.example else [arguments.topology, *arguments.trajectory]
    check_positive("--temperature", arguments.temperature)
    _check_paths(files, {f"--{name}": path for name in OUTPUTS if (path := getattr(arguments, name)) is not None})
    universe = (
        getattr(datasets, arguments.example.replace("-", "_"))() if arguments.example else _load(files, arguments)
    )
    options = {name: value for name in ANALYSIS_OPTIONS if (value := getattr(arguments, name)) is not None}
    if options.get("max_frames") == "all":
        options["max_frames"] = None
    analysis = TSLassoAnalysis(universe, verbose=sys.stderr.isatty() and not arguments.quiet, **options)
    parallel = {} if arguments.workers == 1 else {"backend": "multiprocessing", "n_workers": arguments.workers}
    results = analysis.run(arguments.start, arguments.stop, arguments.step, **parallel).results

    # Files first, so that a closed pipe cannot cost them.
    failures = _write(results, arguments)
    try:
        print(results.to_json().rstrip() if arguments.json else results.summary(), flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    if failures:
        raise InputError(" ".join(failures))


def _check_paths(inputs: list[str], outputs: dict[str, str]) -> None:
    for path in inputs:
        if not Path(path).is_file():
            raise InputError(f"There is no file {path}. Check the path.")
    taken = {Path(path).resolve(): "an input" for path in inputs}
    for flag, path in outputs.items():
        target = check_writable(path)
        if target in taken:
            raise InputError(f"{flag} would overwrite {path}, which is {taken[target]}. Choose another name.")
        taken[target] = f"the output of {flag}"


def _load(files: list[str], arguments: argparse.Namespace) -> Universe:
    # A reader that fails to open complains once more, with a traceback, when it is collected.
    hook, sys.unraisablehook = sys.unraisablehook, lambda _: None
    try:
        try:
            return Universe(*files, format=arguments.format, topology_format=arguments.topology_format)
        except Exception as error:  # each of MDAnalysis's parsers fails in its own way
            cause = one_line(str(error)).partition(" The FORMATs")[0][:300].rstrip(". ") or type(error).__name__
        gc.collect()
    finally:
        sys.unraisablehook = hook
    for path in files:
        with Path(path).open("rb") as file:
            if file.read(3).startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
                raise InputError(
                    f"{path} starts with a byte-order mark, which MDAnalysis cannot read. Save it as ASCII."
                )
    raise InputError(
        f"MDAnalysis cannot load {', '.join(files)} ({cause}). Give the topology first, then trajectories of the "
        "same atoms; name unusual formats with --topology-format and --format."
    )


def _write(results: TSLassoResults, arguments: argparse.Namespace) -> list[str]:
    """Write every file that can be written, and say why the others could not."""
    bias = {"metadynamics": arguments.metadynamics, "temperature": arguments.temperature}
    writers: dict[str, Callable[[str], object]] = {
        "save": results.save,
        "report": results.to_html,
        "csv": results.to_csv,
        "plumed": lambda path: results.to_plumed(path, **bias),
        "colvars": lambda path: results.to_colvars(path, units=arguments.units, **bias),
    }
    failures = []
    for name in OUTPUTS:
        if (path := getattr(arguments, name)) is not None:
            try:
                writers[name](path)
            except InputError as error:
                failures.append(f"{path} was not written. {error.worded(as_flag)}")
    return failures
