"""``--runs``: analyse each listed run, save it, and put all of them in one table and one report."""

import argparse
import hashlib
import json
import os
import re
import sys
import warnings
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor, as_completed
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple, cast

from .._files import check_writable, returned_and_written
from .._progress import step
from .._text import count, joined, one_line
from .._version import __version__
from ..comparing.compare import compare_runs
from ..errors import InputError, check_integer, optional_module
from ..records.runs import Run, runs_of
from ..results import load
from ..results.comparison import Comparison
from ..results.results import TSLassoResults, record_of
from .analysing import DECIDING_OPTIONS, analyse
from .arguments import as_flag
from .run_list import ListedRun, read_run_list

#: Flags that may name a file, whose content then decides the results too.
_FILE_OPTIONS = ("frames", "bonds", "weights", "bias")


class CampaignEntry(NamedTuple):
    """What became of one listed run. It is small, so that the results of many are never in memory together."""

    status: str  #: "done", "unchanged" or "failed"
    runs: list[Run]
    error: str = ""


def run_campaign(arguments: argparse.Namespace, *, verbose: bool) -> tuple[Comparison | None, list[str]]:
    """Analyse every listed run. Return the comparison of those that succeed, and a message for those that fail."""
    check_integer("--workers", arguments.workers, 1)
    listed, source = read_run_list(arguments.runs), Path(arguments.runs).resolve()
    folder = Path(arguments.save or source.with_name(f"{source.stem}_results")).resolve()
    folder.mkdir(parents=True, exist_ok=True)
    table, report = arguments.table or folder / "runs.csv", arguments.report or folder / "report.html"
    taken = {source, *(Path(path).resolve() for run in listed for path in run.files)}
    for path in (table, report):
        if (target := check_writable(path)) in taken:
            raise InputError(f"{path} would be overwritten, and is an input or another output. Choose another name.")
        taken.add(target)

    outcomes = {}
    for run, outcome in _outcomes(listed, _for_one_run(arguments), folder, arguments, verbose):
        outcomes[run.name] = outcome
        if not arguments.quiet or outcome.error:
            line = f"[{len(outcomes)}/{len(listed)}] {run.name}: {outcome.status}. {outcome.error}"
            print(line.rstrip(), file=sys.stderr, flush=True)

    failed = [run.name for run in listed if outcomes[run.name].error]
    failures = [f"{len(failed)} of {count(len(listed), 'run')} failed: {joined(failed, 20)}."] if failed else []
    done = [run for run in listed if run.name not in failed]
    if not done:
        return None, failures
    notes = [f"{name} failed, and is left out. {outcomes[name].error}" for name in failed]
    files = [", ".join(Path(path).name for path in run.files) for run in done]
    comparison = compare_runs([one for run in done for one in outcomes[run.name].runs], files, notes)
    for path, write in ((table, comparison.to_csv), (report, comparison.to_html)):
        try:
            with step(f"Writing {path}", verbose=verbose):
                write(path)
        except InputError as error:
            failures.append(f"{path} was not written. {error.worded(as_flag)}")
    if not arguments.quiet:
        print(f"The table is {table}, and the report {report}.", file=sys.stderr)
    return comparison, failures


def _for_one_run(arguments: argparse.Namespace) -> argparse.Namespace:
    """Return the arguments of one run, which is read by one process, and perhaps in another working directory."""
    paths = {name: getattr(arguments, name) for name in _FILE_OPTIONS}
    paths = {name: str(Path(path).resolve()) for name, path in paths.items() if path and os.path.isfile(path)}  # noqa: PTH113
    return argparse.Namespace(**vars(arguments) | paths | {"workers": 1})


def _outcomes(
    listed: list[ListedRun], each: argparse.Namespace, folder: Path, arguments: argparse.Namespace, verbose: bool
) -> Iterator[tuple[ListedRun, CampaignEntry]]:
    """Yield each run with its outcome, as they finish."""
    if arguments.workers == 1 and not arguments.scheduler:
        for run in listed:
            with step(run.name, verbose=verbose):
                outcome = analyse_listed(run, each, folder)
            yield run, outcome
        return
    with _executor(arguments) as executor:
        futures = {executor.submit(analyse_listed, run, each, folder): run for run in listed}
        try:
            waiting = as_completed(futures)
            for _ in listed:
                with step("Waiting for the next run", verbose=verbose):
                    future = next(waiting)
                error = future.exception()
                yield futures[future], _failure(error) if error else future.result()
        finally:
            for future in futures:
                future.cancel()


@contextmanager
def _executor(arguments: argparse.Namespace) -> Iterator[Executor]:
    if not arguments.scheduler:
        with ProcessPoolExecutor(arguments.workers) as pool:
            yield pool
        return
    distributed = optional_module("distributed", "--scheduler", "dask[distributed]")
    try:
        client = distributed.Client(arguments.scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {arguments.scheduler}. Check its address.") from error
    with client:
        yield client.get_executor(pure=False)


def analyse_listed(run: ListedRun, arguments: argparse.Namespace, folder: Path) -> CampaignEntry:
    """Analyse one run and save it, unless the saved results are those of the same files and flags."""
    saved = folder / f"{_file_stem(run.name)}.npz"
    receipt = saved.with_suffix(".json")
    try:
        for path in (path for path in run.files if not Path(path).is_file()):
            raise InputError(f"There is no file {path}. Check the path, which starts from the list's folder.")
        inputs = _inputs(run, arguments)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # they are in the saved results
            with suppress(OSError, UnicodeError, InputError):
                if receipt.read_text(encoding="utf-8") == inputs:
                    return CampaignEntry(
                        "unchanged", runs_of(record_of(cast(TSLassoResults, load(saved))), run.name, run.group)
                    )
            results = analyse(run.files, arguments, verbose=False)
        # The receipt goes first and comes last, so that an interruption never leaves it beside other results.
        receipt.unlink(missing_ok=True)
        results.save(saved)
        returned_and_written(inputs, receipt)
        return CampaignEntry("done", runs_of(record_of(results), run.name, run.group))
    except Exception as error:  # whatever goes wrong in one run, the others go on
        return _failure(error)


def _failure(error: BaseException) -> CampaignEntry:
    message = error.worded(as_flag) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    return CampaignEntry("failed", [], one_line(message))


def _inputs(run: ListedRun, arguments: argparse.Namespace) -> str:
    """Write as text all that decides the results of a run: the release, the flags, and each file's size and date."""
    names = (*DECIDING_OPTIONS, "format", "topology_format", "column", "bias_unit", "temperature")
    options = {name: getattr(arguments, name) for name in names}
    paths = [*run.files, *(options[name] for name in _FILE_OPTIONS if options[name] and os.path.isfile(options[name]))]  # noqa: PTH113
    files = [[Path(path).name, (status := Path(path).stat()).st_size, status.st_mtime_ns] for path in paths]
    return json.dumps({"version": __version__, "files": files, "options": options}, indent=1)


def _file_stem(name: str) -> str:
    """Return a file name for a run. One with unsafe characters gets a hash, so that two names stay apart."""
    plain = re.sub(r"[^A-Za-z0-9_+-]", "_", name)[:80]
    return plain if plain == name else f"{plain}_{hashlib.sha256(name.encode()).hexdigest()[:8]}"
