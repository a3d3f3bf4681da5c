"""Our parts, events and equilibration beside those of peers: ``python -m benchmarks.peers``.

It needs the ``peers`` extra, and the public data with its ``planted.py``.
"""

import os
import runpy
from pathlib import Path
from typing import Any

import numpy as np
import prody
import ruptures
from pymbar.timeseries import detect_equilibration

from mda_tslasso import TSLassoAnalysis, TSLassoResults

from .common import VARIABLE, load, report, workspace

PROTEINS = ("adk", "bpti", "receptor", "hiv_protease", "p38", "psi_domain", "mpro_dimer", "ubiquitin")
SEEDS = range(3)

Cases = dict[str, Any]


def overlap(found: list[set[int]], stretch: list[int]) -> float:
    """The Jaccard index of a known stretch with the set of residues that matches it best."""
    known = set(range(stretch[0], stretch[1] + 1))
    return max(len(part & known) / len(part | known) for part in found)


def domains(cases: Cases) -> None:
    rows = []
    for name in (name for name in PROTEINS if cases[name].get("parts")):
        universe = load(cases[name]["files"])
        parts = TSLassoAnalysis(universe, **cases[name]["options"]).run().results.parts
        trace = universe.select_atoms("name CA")
        network = prody.GNM()
        network.buildKirchhoff(trace.positions.astype(float))
        network.calcModes(max(len(parts) - 1, 1))
        labels = prody.calcGNMDomains(network[:])
        ours = [set(universe.atoms[part.atoms].resids) for part in parts]
        theirs = [set(trace.resids[labels == label]) for label in set(labels)]
        for stretch in cases[name]["parts"]:
            rows.append(
                [name, "–".join(map(str, stretch)), *(f"{overlap(parts, stretch):.2f}" for parts in (ours, theirs))]
            )
    report("Overlap with the known moving stretch", ["case", "residues", "ours", "ProDy"], rows)


def planted_series() -> dict[str, list[TSLassoResults]]:
    planted = runpy.run_path(str(Path(os.environ[VARIABLE], "planted.py")))["planted"]
    names = ("loop", "leaving", "settling", "breathing", "wandering")
    return {name: [TSLassoAnalysis(planted(name, seed)[0]).run().results for seed in SEEDS] for name in names}


def events_and_starts(runs: dict[str, list[TSLassoResults]]) -> None:
    """Each peer is given the series of our first finding."""
    rows = []
    for name, seeds in runs.items():
        columns = []
        for results in seeds:
            finding, values = results.findings[0], results.findings[0].values
            penalty = 2 * values.var() * np.log(len(values))
            breaks = ruptures.KernelCPD("linear", min_size=2).fit(values).predict(pen=penalty)[:-1]
            theirs = f"{len(breaks)}×" if len(breaks) > 1 else breaks[0] if breaks else None
            columns.append([finding.frame, theirs, results.equilibrated_from, detect_equilibration(values, nskip=5)[0]])
        cells = [" ".join("–" if cell is None else str(cell) for cell in cells) for cells in zip(*columns, strict=True)]
        rows.append([name, *cells])
    report("Frames, for three seeds", ["planted", "our event", "ruptures", "our start", "pymbar"], rows)


if __name__ == "__main__":
    prody.confProDy(verbosity="none")
    with workspace() as (_, public):
        if not public:
            raise SystemExit(f"Set {VARIABLE} to the folder of public trajectories.")
        domains(public)
        events_and_starts(planted_series())
