"""Who chooses the coordinates, and whether the choice comes again: ``python -m benchmarks.choice``."""

from typing import Any, NamedTuple

import numpy as np
from MDAnalysis import Universe

from mda_tslasso import InputError, TSLassoAnalysis, TSLassoResults

from .common import VARIABLE, load, report, workspace

#: A coordinate is agreed on with this share of the votes. It comes again if a chosen one correlates with it so well.
AGREED, SAME = 0.8, 0.9
DROPPED = 0.02


class Tally(NamedTuple):
    is_large: bool  #: it is described by its parts, as a protein is
    stands: bool  #: the lasso chose every coordinate
    loss: float  #: of ``explained``, against the choice that the search would have made alone
    comes_again: list[bool]


def comes_again(universe: Universe, whole: TSLassoResults, trimmed: TSLassoResults) -> list[bool]:
    """For each coordinate that the replicates of the whole run agree on."""
    agreed = whole.timeseries[:, whole.agreement[: whole.dimension] >= AGREED].T
    others = trimmed.transform(universe, frames=whole.frames).T
    return [any(abs(np.corrcoef(ours, theirs)[0, 1]) >= SAME for theirs in others) for ours in agreed]


def tally(case: dict[str, Any]) -> Tally | None:
    universe = load(case["files"])
    try:
        analysis = TSLassoAnalysis(universe, **case["options"]).run(**case.get("run", {}))
    except InputError:
        return None
    results, outcome = analysis.results, analysis._outcome
    if not (results.selected and outcome):
        return None
    is_large, again = outcome.record.scheme.leads_with_parts, []
    cut = max(1, round(DROPPED * len(results.frames)))
    for frames in (results.frames[cut:], results.frames[:-cut]) if is_large else ():
        again += comes_again(universe, results, TSLassoAnalysis(universe, **case["options"]).run(frames=frames).results)
    loss = outcome.fit.explained_by_search - results.explained
    return Tally(is_large, "search" not in results.chosen_by, loss, again)


def row(name: str, tallies: list[Tally]) -> list[object]:
    again = [comes for one in tallies for comes in one.comes_again]
    stability = f"{sum(again)} of {len(again)}" if again else "-"
    return [
        name,
        len(tallies),
        sum(one.stands for one in tallies),
        f"{max(one.loss for one in tallies):.2f}",
        stability,
    ]


if __name__ == "__main__":
    with workspace() as (_, cases):
        if not cases:
            raise SystemExit(f"Set {VARIABLE} to the folder of public trajectories.")
        tallies = list(filter(None, map(tally, cases.values())))
    rows = [
        row("proteins, nucleic acids, complexes", [one for one in tallies if one.is_large]),
        row("other molecules", [one for one in tallies if not one.is_large]),
    ]
    report("Cases with an answer", ["systems", "cases", "lasso alone chose", "largest loss", "comes again"], rows)
