"""Time per stage, peak memory and scaling, all from one run: ``python -m benchmarks.speed``."""

import os
import platform
from pathlib import Path

from . import systems
from .common import VARIABLE, report, workspace
from .timing import STAGES, measure


def against_reading(files: list[str], source: str) -> None:
    runs = [measure(files, 5, hydrogens=hydrogens) for hydrogens in (False, True)]
    rows = [[stage, *(f"{run.stages[stage]:.2f}" for run in runs)] for stage in STAGES]
    rows += [
        ["whole run (s)", *(f"{run.run:.2f}" for run in runs)],
        ["bare read (s)", *(f"{run.read:.2f}" for run in runs)],
        ["run / read", *(f"{run.run / run.read:.2f}" for run in runs)],
        ["peak memory (MB)", *(f"{run.peak_mb:.0f}" for run in runs)],
    ]
    report(f"50,000 frames of alanine dipeptide ({source})", ["seconds", "heavy atoms", "all atoms"], rows)


def against_frames(folder: Path) -> None:
    rows, previous = [], None
    for n_frames, repeats in ((10_000, 3), (100_000, 3), (1_000_000, 1)):
        timing = measure(systems.dipeptide(folder, n_frames), repeats)
        growth = f"{timing.run / previous:.1f}" if previous else ""
        rows.append([f"{n_frames:,}", f"{timing.read:.1f}", f"{timing.run:.1f}", growth, f"{timing.peak_mb:.0f}"])
        previous = timing.run
    report("More frames, 22 atoms", ["frames", "read (s)", "run (s)", "growth", "peak (MB)"], rows)


def against_atoms(folder: Path) -> None:
    rows = []
    for n_atoms in (10, 30, 100, 300):
        files, hinges = systems.chain(folder, n_atoms, 5000)
        timing = measure(files, 1)
        right = sorted(c.bond for c in timing.selected) == hinges
        angles = n_atoms * (n_atoms - 1) * (n_atoms - 2) // 2
        rows.append([n_atoms, f"{angles:,}", f"{timing.run:.1f}", f"{timing.peak_mb:.0f}", "yes" if right else "no"])
    report("More atoms, 5,000 frames", ["atoms", "3·C(N,3)", "run (s)", "peak (MB)", "hinges found"], rows)


def against_solvent(folder: Path) -> None:
    rows = []
    for n_waters in (0, 3000):
        timing = measure(systems.dipeptide(folder, 10_000, n_waters), 3)
        seconds = (timing.read, timing.run, timing.run - timing.read)
        rows.append([f"{n_waters:,}", *(f"{s:.1f}" for s in seconds), f"{timing.peak_mb:.0f}"])
    report("Solvent, 10,000 frames", ["waters", "read (s)", "run (s)", "run − read (s)", "peak (MB)"], rows)


def protein() -> None:
    from MDAnalysisTests.datafiles import DCD, PSF

    timing = measure([PSF, DCD], 3)
    row = [f"{timing.run:.1f}", f"{timing.peak_mb:.0f}", ", ".join(c.label for c in timing.selected)]
    report("Adenylate kinase, 3,341 atoms, 98 frames", ["run (s)", "peak (MB)", "answer"], [row])


if __name__ == "__main__":
    # Here, so that the measuring processes, which import this file, do not count skglm's memory.
    from .solver import compare_solvers

    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    with workspace() as (folder, cases):
        if cases:
            against_reading(cases["ala2-all"]["files"], "public data")
        else:
            against_reading(systems.dipeptide(folder, 50_000), f"bundled data, since {VARIABLE} is not set")
        compare_solvers()
        against_frames(folder)
        against_atoms(folder)
        against_solvent(folder)
        protein()
