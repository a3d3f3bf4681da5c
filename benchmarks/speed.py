"""Time against a bare read and against release 0.1.0, and peak memory: ``python -m benchmarks.speed [TABLE ...]``."""

import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from . import systems
from .common import VARIABLE, report, workspace
from .solver import compare_solvers
from .timing import Timing, measure

FIRST_RELEASE = "e3098ef"
COLUMNS = ["read (s)", "run (s)", "run / read", "peak (MB)"]
Cases = dict[str, Any]


def cells(timing: Timing) -> list[str]:
    return [f"{timing.read:.1f}", f"{timing.run:.1f}", f"{timing.run / timing.read:.1f}", f"{timing.peak_mb:.0f}"]


def release(folder: Path, cases: Cases) -> None:
    if not cases:
        return print(f"\nSet {VARIABLE} to compare with the first release.")
    subprocess.run(["git", "archive", "-o", folder / "release.tar", FIRST_RELEASE, "mda_tslasso"], check=True)
    shutil.unpack_archive(folder / "release.tar", folder / "release")
    rows, ratios = [], []
    for name in ("ibuprofen", "glu7", "man5", "bpti"):
        then, now = measure(cases[name]["files"], 3, folder / "release"), measure(cases[name]["files"], 3)
        ratios.append(now.run / then.run)
        rows.append([name, f"{then.run:.1f}", f"{now.run:.1f}", f"{ratios[-1]:.2f}"])
    rows.append(["geometric mean", "", "", f"{geometric_mean(ratios):.2f}"])
    return report("A default run", ["case", f"{FIRST_RELEASE} (s)", "now (s)", "ratio"], rows)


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
        right = sorted(tuple(sorted(own[1:3])) for own in timing.selected) == hinges
        rows.append([n_atoms, *cells(timing), "yes" if right else "no"])
    report("More atoms, 5,000 frames", ["atoms", *COLUMNS, "hinges found"], rows)


def solvent(folder: Path, _: Cases) -> None:
    rows = [[f"{size:,}", *cells(measure(systems.dipeptide(folder, 10_000, size), 3))] for size in (0, 3000)]
    report("Solvent, 10,000 frames", ["waters", *COLUMNS], rows)


def protein(folder: Path, _: Cases) -> None:
    rows = []
    for n_frames in (2000, 20_000):
        timing = measure(systems.protein(folder, n_frames), 1)
        rows.append([f"{n_frames:,}", *cells(timing), f"{timing.run / (3 * timing.read + 10):.2f}"])
    report("A protein of 300 residues, with all its torsions", ["frames", *COLUMNS, "run / (3 read + 10 s)"], rows)


def copies(folder: Path, _: Cases) -> None:
    single, many = measure(systems.liquid(folder, 1, 10_000), 3), measure(systems.liquid(folder, 1000, 1000), 3)
    share = many.run / (3 * many.read + single.run)
    rows = [["1 × 10,000", *cells(single), ""], ["1,000 × 1,000", *cells(many), f"{share:.2f}"]]
    report("Copies of a molecule of 15 atoms", ["copies × frames", *COLUMNS, "run / (3 read + one's run)"], rows)


def solver(*_: object) -> None:
    compare_solvers()


if __name__ == "__main__":
    tables = {table.__name__: table for table in (release, reading, frames, atoms, solvent, protein, copies, solver)}
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    with workspace() as (folder, cases):
        for name in sys.argv[1:] or tables:
            tables[name](folder, cases)
