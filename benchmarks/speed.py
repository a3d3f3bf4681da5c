"""Time against a bare read, and peak memory: ``python -m benchmarks.speed [TABLE ...]``."""

import os
import platform
import subprocess
import sys
from functools import partial
from pathlib import Path
from timeit import repeat
from typing import Any

import numpy as np
from MDAnalysis.analysis.dssp import assign
from MDAnalysisTests.datafiles import DCD, PSF

from mda_tslasso.geometry.dssp import dssp
from mda_tslasso.geometry.rotations import fitting_rotations, rotations_by_svd

from . import systems
from .common import VARIABLE, load, report, workspace
from .solver import compare_solvers
from .timing import Timing, measure

COLUMNS = ["read (s)", "run (s)", "run / read", "peak (MB)"]
RELEASE = "31254ba"
Cases = dict[str, Any]


def cells(timing: Timing) -> list[str]:
    return [f"{timing.read:.1f}", f"{timing.run:.1f}", f"{timing.run / timing.read:.1f}", f"{timing.peak_mb:.0f}"]


def reading(folder: Path, cases: Cases) -> None:
    files = cases["ala2-all"]["files"] if cases else systems.dipeptide(folder, 50_000)
    rows = [[name, *cells(measure(files, 5, hydrogens=name == "all"))] for name in ("heavy", "all")]
    report(f"50,000 frames of alanine dipeptide ({'public' if cases else 'bundled'} data)", ["atoms", *COLUMNS], rows)


def frames(folder: Path, _: Cases) -> None:
    sizes = {10_000: 3, 100_000: 3, 1_000_000: 1}
    rows = [[f"{size:,}", *cells(measure(systems.dipeptide(folder, size), repeats))] for size, repeats in sizes.items()]
    report("More frames, 22 atoms", ["frames", *COLUMNS], rows)


def atoms(folder: Path, _: Cases) -> None:
    rows = []
    for n_atoms in (10, 30, 100, 300):
        files, hinges = systems.chain(folder, n_atoms, 5000)
        timing = measure(files, 1)
        right = sorted(tuple(sorted(atom_list[1:3])) for atom_list in timing.selected) == hinges
        rows.append([n_atoms, *cells(timing), "yes" if right else "no"])
    report("More atoms, 5,000 frames", ["atoms", *COLUMNS, "hinges found"], rows)


def solvent(folder: Path, _: Cases) -> None:
    rows = [[f"{size:,}", *cells(measure(systems.dipeptide(folder, 10_000, size), 3))] for size in (0, 3000)]
    report("Solvent, 10,000 frames", ["waters", *COLUMNS], rows)


def public(folder: Path, cases: Cases) -> None:
    """Beside the last release, for which it needs the project's git history."""
    if not cases:
        return print(f"\nSet {VARIABLE} to time the public trajectories.")
    archive = subprocess.run(["git", "archive", RELEASE, "mda_tslasso"], stdout=subprocess.PIPE, check=True).stdout
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    lengthened = systems.lengthened(folder, cases["receptor"]["files"], 2000)
    timed: Cases = {"receptor, 2,000 frames": {"files": lengthened, "options": {}}}
    # The last two are several runs pooled, whose reports have the most plots for their size.
    names = "nucleosome", "ubiquitin", "myoglobin_500K", "ibuprofen", "man5", "cb6_butane", "ala2-split"
    timed |= {name: cases[name] for name in names}
    rows = []
    for name, case in timed.items():
        time = partial(measure, case["files"], 3, report=True, **case["options"])
        # The two take turns, since the machine's speed drifts.
        rounds = [[time(package=package) for package in (None, folder)] for _ in range(5)]
        seconds = np.array([[[one.run, one.report, one.run + one.report] for one in pair] for pair in rounds])
        ratios = [f"{ratio:.2f}" for ratio in np.median(seconds[:, 0] / seconds[:, 1], axis=0)]
        typical = sorted((now for now, _ in rounds), key=lambda timing: timing.run)[len(rounds) // 2]
        rows.append([name, *cells(typical), f"{typical.report:.1f}", *ratios])
    header = ["case", *COLUMNS, "report (s)", "run / release's", "report / release's", "both / release's"]
    return report(f"Against the release {RELEASE}", header, rows)


def protein(folder: Path, _: Cases) -> None:
    sizes = [(300, 2000), (300, 20_000), (3000, 2000)]
    rows = [[f"{n:,}", f"{length:,}", *cells(measure(systems.protein(folder, length, n), 1))] for n, length in sizes]
    report("Proteins with all their atoms", ["residues", "frames", *COLUMNS], rows)


def million(folder: Path, _: Cases) -> None:
    timing = measure(systems.protein(folder, 1_000_000, select="name CA"), 1)
    report("A million frames of 300 Cα atoms", COLUMNS, [cells(timing)])


def copies(folder: Path, _: Cases) -> None:
    single, many = measure(systems.liquid(folder, 1, 10_000), 3), measure(systems.liquid(folder, 1000, 1000), 3)
    share = many.run / (3 * many.read + single.run)
    rows = [["1 × 10,000", *cells(single), ""], ["1,000 × 1,000", *cells(many), f"{share:.2f}"]]
    report("Copies of a molecule of 15 atoms", ["copies × frames", *COLUMNS, "run / (3 read + one's run)"], rows)


def solver(*_: object) -> None:
    compare_solvers()


def rotations(*_: object) -> None:
    rows, rng = [], np.random.default_rng(0)
    for size in (100, 1000, 10_000):
        x = rng.normal(size=(size, 30, 3))
        products = x.swapaxes(1, 2) @ (x + rng.normal(0, 0.3, x.shape))
        ours, svd = (min(repeat(partial(way, products), number=5)) for way in (fitting_rotations, rotations_by_svd))
        rows.append([f"{size:,}", f"{svd / ours:.1f}"])
    report("Best-fit rotations", ["frames", "SVD / closed form"], rows)


def secondary(*_: object) -> None:
    universe = load([PSF, DCD])
    solute = universe.select_atoms("name N CA C O OT1")
    x = universe.trajectory.timeseries(solute, order="fac").reshape(len(universe.trajectory), -1, 4, 3)
    is_donor = solute.residues.resnames != "PRO"
    ours = min(repeat(lambda: dssp(x, is_donor), number=1))
    theirs = min(repeat(lambda: [assign(frame, is_donor) for frame in x], number=1))
    report("DSSP of adenylate kinase", ["frames", "MDAnalysis / ours"], [[len(x), f"{theirs / ours:.1f}"]])


if __name__ == "__main__":
    every = public, reading, frames, atoms, solvent, protein, million, copies, solver, rotations, secondary
    tables = {table.__name__: table for table in every}
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    with workspace() as (folder, cases):
        for name in sys.argv[1:] or tables:
            tables[name](folder, cases)
