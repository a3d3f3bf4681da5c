"""Many runs in one command against single analyses, and saving a long run: ``python -m benchmarks.campaign``."""

import os
import subprocess
import sys
import time
from pathlib import Path

from mda_tslasso import TSLassoAnalysis

from . import systems
from .common import load, report, workspace

#: One analysis after another in one process, with nothing saved or drawn.
_SINGLES = """
import sys, warnings, MDAnalysis, mda_tslasso
warnings.simplefilter("ignore")
for _ in range(int(sys.argv[1])):
    mda_tslasso.TSLassoAnalysis(MDAnalysis.Universe(*sys.argv[2:])).run()
"""


def cost(*words: object) -> tuple[float, float]:
    """The seconds and the peak memory in MB of a Python process."""
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, *map(str, words)], stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{words} failed.")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def many_runs(folder: Path, files: list[str]) -> None:
    rows = []
    for n_runs in (10, 50):
        listed = folder / f"runs_{n_runs}.csv"
        lines = [f"run {number},{files[0]},{files[1]}" for number in range(n_runs)]
        listed.write_text("\n".join(["name,topology,trajectory", *lines]))
        singles = cost("-c", _SINGLES, n_runs, *files)[0]
        together, peak = cost("-m", "mda_tslasso", "--runs", listed, "--quiet")
        again = cost("-m", "mda_tslasso", "--runs", listed, "--quiet")[0]
        rows.append([n_runs, f"{together:.0f}", f"{together / singles:.2f}", f"{again / together:.2f}", f"{peak:.0f}"])
    report("Many runs", ["runs", "--runs (s)", "over single analyses", "started again", "peak (MB)"], rows)


def saving(folder: Path) -> None:
    files, saved = systems.protein(folder, 20_000, 300), folder / "long.npz"
    start = time.perf_counter()
    results = TSLassoAnalysis(load(files)).run().results
    middle = time.perf_counter()
    results.save(saved)
    ratios = (time.perf_counter() - middle) / (middle - start), saved.stat().st_size / Path(files[1]).stat().st_size
    report("Saving 20,000 frames of 300 residues", ["time / analysis", "size / XTC"], [[f"{x:.2f}" for x in ratios]])


if __name__ == "__main__":
    with workspace() as (scratch, cases):
        # A child process starts with the peak memory of its parent, so the long run comes last.
        many_runs(scratch, cases["hif2a"]["files"] if cases else systems.protein(scratch, 250, 300))
        saving(scratch)
