"""The paper's experiments, with its outcomes beside ours: ``python -m benchmarks.paper``."""

from typing import Any

from MDAnalysis import Universe

from mda_tslasso import TSLasso, TSLassoAnalysis, datasets

from .common import VARIABLE, load, report, workspace

# What the paper's text states. For the middle noise levels it has figures, and gives no count.
RIGID = {0: "25/25", 0.0001: "no count", 0.001: "no count", 0.01: "no count", 0.1: "0/25"}
MOLECULES = {"ethanol": (3.5, "25/25"), "malonaldehyde": (3.5, "24/25"), "toluene": (1.9, "25/25")}


def swiss_roll() -> list[object]:
    roll = datasets.swiss_roll()
    settings: list[dict[str, Any]] = [{"bandwidth": 0.18, "radius": 0.18}, {"bandwidth": 0.18}, {}]
    models = [TSLasso(2, **options).fit(roll.points, gradients=roll.gradients) for options in settings]
    return ["swiss roll", 51, 0.18, "1/1", *(f"{model.supports_.count((0, 1))}/25" for model in models)]


def molecule(name: str, universe: Universe, bonds: list[tuple[int, ...]], bandwidth: float, paper: str) -> list[object]:
    theirs = {"bandwidth": bandwidth, "distinct_bonds": False}
    counts = []
    for options in ({**theirs, "radius": bandwidth}, theirs, {"refine": False}):
        results = TSLassoAnalysis(universe, dimension=len(bonds), **options).run().results
        picks = [sorted(results.dictionary[j].bond for j in support) for support in results.supports]
        counts.append(f"{picks.count(bonds)}/25")
    return [name, len(results.dictionary), bandwidth, paper, *counts]


if __name__ == "__main__":
    with workspace() as (_, cases):
        rows = [swiss_roll()]
        for noise, paper in RIGID.items():
            universe = datasets.rigid_ethanol(noise)
            rows.append(molecule(f"rigid ethanol, σ = {noise}", universe, [(0, 1), (1, 2)], 3.5, paper))
        for name, (bandwidth, paper) in MOLECULES.items() if cases else ():
            bonds = list(map(tuple, cases[name]["bonds"]))
            rows.append(molecule(name, load(cases[name]["files"]), bonds, bandwidth, paper))
        header = ["data", "p", "ε", "paper", "its rule, cut at ε", "its rule, cut at 3ε", "our rule and bandwidth"]
        report("Replicates that pick the right coordinates", header, rows)
        if not cases:
            print(f"\nSet {VARIABLE} to add ethanol, malonaldehyde and toluene.")
