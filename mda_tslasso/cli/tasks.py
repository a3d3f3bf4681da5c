"""What the command does: get results, write the files, and print the answer."""

import argparse
import os
import sys
import zipfile
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from .._files import check_writable, distinct_names, returned_and_written
from .._progress import step
from ..comparing.compare import compare, compare_two
from ..errors import InputError, check_positive
from ..export.tables import as_csv
from ..records.runs import run_table, runs_of
from ..results import load
from ..results.comparison import Comparison
from ..results.results import TSLassoResults, record_of
from .analysing import DECIDING_OPTIONS, analyse
from .arguments import OUTPUTS, as_flag, parse
from .campaign import run_campaign

_DEFAULT_TEMPERATURE = 300.0


def run_command(arguments: argparse.Namespace, *, verbose: bool) -> None:
    files = [arguments.topology, *arguments.trajectory] if arguments.topology else []
    check_positive("--temperature", arguments.temperature, also=[None])
    check_positive("--dt", arguments.dt, also=[None])
    if arguments.runs:
        _print(*run_campaign(arguments, verbose=verbose), arguments)
        return
    outputs = {name: path for name in OUTPUTS if (path := getattr(arguments, name)) is not None}
    named = [arguments.bonds, arguments.frames, arguments.weights, arguments.bias]
    tables = [path for path in named if path and Path(path).is_file()]
    _check_paths([*files, *tables, *(arguments.compare or [])], outputs)

    runs = [load(path) for path in arguments.compare or []]
    if files and (files[0].endswith(".npz") or zipfile.is_zipfile(files[0])):
        runs.append(_saved(arguments))
    elif files or arguments.example:
        runs.append(analyse(files, arguments, verbose=verbose))

    # Files first, so that neither a closed pipe nor a comparison that fails can cost them.
    of_all: dict[str, str] = {
        name: outputs.pop(name) for name in ("report", "table") if arguments.compare and name in outputs
    }
    failures = _write(runs[-1], outputs, arguments, verbose)
    answer = runs[0]
    if arguments.compare:
        paths = [*arguments.compare, *files[-1:], *([arguments.example] if arguments.example else [])]
        with step("Comparing", verbose=verbose):
            answer = _compared(dict(zip(distinct_names(paths), runs, strict=True)))
    _print(answer, failures + _write(answer, of_all, arguments, verbose), arguments)


def _compared(runs: dict[str, Any]) -> Comparison:
    """Compare saved files: two in depth, even if each pools several runs, and more than two in a table."""
    return compare_two(runs) if len(runs) == 2 else compare(runs)


def _print(answer: Any, failures: list[str], arguments: argparse.Namespace) -> None:
    """Print the answer if there is one, and then raise the failures as one error."""
    try:
        options = {"verbose": arguments.verbose} if isinstance(answer, TSLassoResults) else {}
        if answer is not None:
            print(answer.to_json().rstrip() if arguments.json else answer.summary(**options), flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    if failures:
        raise InputError(" ".join(failures))


def _saved(arguments: argparse.Namespace) -> Any:
    defaults = parse([arguments.topology])
    if any(getattr(arguments, name) != getattr(defaults, name) for name in DECIDING_OPTIONS):
        raise InputError(
            f"{arguments.topology} holds finished results. To analyse with other options, give the trajectory again."
        )
    return load(arguments.topology)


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
        "structures": ("write_structures", {"finding": _finding(results, arguments.finding)}),
        "table": ("to_csv", {}),
        "pymol": ("to_pymol", {}),
        "plumed": ("to_plumed", export),
        "colvars": ("to_colvars", {**export, "units": arguments.units}),
    }
    failures = []
    for name, path in outputs.items():
        method, options = methods[name]
        write: Callable[..., object] | None = getattr(results, method, None)
        try:
            if write is None:
                raise InputError("A scan can write only --save and --report.")
            with step(f"Writing {path}", verbose=verbose):
                if name == "table" and isinstance(results, TSLassoResults):
                    returned_and_written(as_csv(*run_table(runs_of(record_of(results))).cells()), path)
                else:
                    write(path, **options)
        except InputError as error:
            failures.append(f"{path} was not written. {error.worded(as_flag)}")
        except OSError as error:
            failures.append(f"{path} was not written: {error.strerror or error}. Choose another place.")
    if "report" in outputs and isinstance(results, TSLassoResults) and not find_spec("plotly"):
        from ..plotting.viewer import MISSING_VIEWER

        print(f"Note: {MISSING_VIEWER}", file=sys.stderr)
    return failures


def _finding(results: Any, text: str | None) -> Any:
    """Return what ``--finding`` names: something that is watched, or a number as the report counts them, from 1."""
    if text is None or not isinstance(results, TSLassoResults) or text in results.watched or not text.isdecimal():
        return text
    counted = [*results.watched.values(), *results.findings]
    return counted[int(text) - 1] if 1 <= int(text) <= len(counted) else text
