"""How often a summary has a false statement: ``python -m benchmarks.audit [WINDOWS_PER_CASE] [SEED]``.

The package is run on windows of the public trajectories, forwards and backwards. ``remeasuring.py`` and ``claims.py``
then check all that it printed, with plain MDAnalysis.
"""

import sys
import traceback
import warnings
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import MDAnalysis as mda
import numpy as np

from mda_tslasso import Finding, InputError, TSLassoAnalysis, TSLassoResults

from . import claims
from .common import VARIABLE, load, report, workspace
from .remeasuring import Ruler

MOST_FRAMES, LONGEST_WINDOW, SHORTEST_WINDOW = 3000, 400, 50
#: The slower series are measured again in this many frames.
N_SPOT_CHECKS = 5


class Verdict(NamedTuple):
    faults: list[str]
    tally: Counter[str]


def in_memory(universe: mda.Universe, *, backwards: bool) -> mda.Universe:
    """A copy that has the start of the run as one piece, in either direction."""
    copy, steps = universe.copy(), universe.trajectory[:MOST_FRAMES]
    x = np.array([step.positions.copy() for step in steps])[:: -1 if backwards else 1]
    boxes = None if universe.dimensions is None else np.array([step.dimensions.copy() for step in steps])
    boxes = boxes[::-1] if backwards and boxes is not None else boxes
    return copy.load_new(x.copy(), order="fac", dimensions=boxes, dt=10.0)


def remeasured(finding: Finding, results: TSLassoResults, universe: mda.Universe) -> tuple[Ruler, Any, Any] | None:
    """The ruler that gives the finding's series, that series, and its frames; or no series if none gives it."""
    rows = np.flatnonzero(np.isfinite(finding.values))
    is_slow = finding.definition.startswith(("The fraction", "The shortest"))
    checked = rows[:: max(1, len(rows) // N_SPOT_CHECKS)] if is_slow else rows
    for unwraps in (False, True):
        ruler = Ruler(universe, unwraps=unwraps)
        values = ruler.series(finding, results.frames[checked], run_starts(results))
        if values is None:
            return None
        errors = np.abs(values - finding.values[checked])
        if (np.minimum(errors, np.abs(errors - 360)) < (0.3 if finding.unit == "deg" else 0.035)).all():
            return ruler, finding.values[rows] if is_slow else values, results.frames[rows]
    return ruler, None, None


def run_starts(results: TSLassoResults) -> list[int]:
    """The first frame of each run."""
    return results.frames[np.diff(results._runs, prepend=-1) > 0].tolist()


def audit(universe: mda.Universe, start: int, stop: int, **options: Any) -> Verdict:
    results = TSLassoAnalysis(universe, n_replicates=2, **options).run(start=start, stop=stop).results
    summary, faults, tally = " ".join(results.summary().split()), [], Counter({"summaries": 1})
    printed = [finding for finding in results.findings if finding.text in summary] + results.overview
    for finding in {finding.label: finding for finding in reversed(printed) if finding.definition}.values():
        tally["series"] += 1
        if (found := remeasured(finding, results, universe)) is None:
            tally["series of another kind"] += 1
            continue
        ruler, values, frames = found
        own = ["its series is not what its definition gives"]
        if values is not None:
            own = [*claims.faults_of_numbers(finding, values, frames), *claims.faults_of_verbs(finding, values, frames)]
            own += [*claims.faults_of_names(finding, ruler, frames), *claims.faults_of_binding(finding, ruler, frames)]
        after = range(stop, min(2 * stop - start, len(universe.trajectory)))
        if values is not None and "Sampled" in finding.text and len(after) >= 0.75 * (stop - start):
            tally["sampled"] += 1
            own += filter(None, [claims.fault_of_sampling(finding, values, ruler.series(finding, after))])
        faults += [f"{fault}: {finding.text}" for fault in own]
    tally["with a false statement"] += bool(faults)
    return Verdict(faults, tally)


def windows(n_frames: int, number: int, rng: np.random.Generator) -> Iterator[tuple[int, int]]:
    """If the run is long enough, each leaves as many frames after it."""
    for _ in range(number):
        room = n_frames // 2 if n_frames >= 200 else n_frames
        length = int(rng.integers(min(max(SHORTEST_WINDOW, room // 3), LONGEST_WINDOW), min(room, LONGEST_WINDOW) + 1))
        start = int(rng.integers(0, n_frames - length * (2 if n_frames >= 200 else 1) + 1))
        yield start, start + length


def audit_case(case: dict[str, Any], number: int, seed: int) -> Verdict:
    warnings.simplefilter("ignore")
    source, faults, tally = load(case["files"]), [], Counter[str]()
    if len(source.trajectory) < SHORTEST_WINDOW or case.get("run"):
        return Verdict(faults, tally)
    rng = np.random.default_rng([seed, len(source.atoms)])
    for backwards in (False, True):
        universe = in_memory(source, backwards=backwards)
        for start, stop in windows(len(universe.trajectory), number // 2, rng):
            try:
                verdict = audit(universe, start, stop, **case["options"])
            except InputError:
                verdict = Verdict([], Counter(["refused"]))
            except Exception:
                verdict = Verdict([traceback.format_exc(limit=-2)], Counter(["failed"]))
            faults += [
                f"{case['name']} {'←' if backwards else '→'} {start}:{stop}: {fault}" for fault in verdict.faults
            ]
            tally += verdict.tally
    return Verdict(faults, tally)


if __name__ == "__main__":
    number, seed = (int(word) for word in [*sys.argv[1:], *("6", "0")[len(sys.argv) - 1 :]])
    with workspace() as (_, cases), ProcessPoolExecutor() as pool:
        if not cases:
            raise SystemExit(f"Set {VARIABLE} to the folder of public trajectories.")
        verdicts = list(pool.map(partial(audit_case, number=number, seed=seed), cases.values()))
    print(*(fault for verdict in verdicts for fault in verdict.faults), sep="\n")
    report("The audit", ["what", "number"], sum((verdict.tally for verdict in verdicts), Counter[str]()).most_common())
