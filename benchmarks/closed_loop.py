"""Export a bias, run it in GROMACS, and read it back with ``--bias``: ``python -m benchmarks.closed_loop``.

The molecule is alanine dipeptide in vacuum, and the quantity is the free energy of φ > 0 at 300 K. The reference is
GROMACS's own AWH method, which shares nothing with this package, PLUMED or Colvars. It needs ``gmx`` and ``plumed``
on the PATH: ``micromamba create -n engines -c conda-forge gromacs plumed``.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from mda_tslasso import datasets, load

from .common import report

KT = 2.494  # kJ/mol at 300 K
SCOUTING_STEPS, BIASED_STEPS = 250_000, 1_000_000  # of 2 fs
SEEDS = (1, 2, 3)
RARE = (0, 130)  # the range of φ, in degrees

PARAMETERS = """
integrator = sd
dt = 0.002
nsteps = {steps}
ld-seed = {seed}
tc-grps = System
tau-t = 1
ref-t = {kelvin}
constraints = h-bonds
rcoulomb = 1.5
rvdw = 1.5
verlet-buffer-tolerance = -1
rlist = 1.9
nstlist = 100
nstxout-compressed = 500
compressed-x-precision = 10000
"""
COLVARS = "colvars-active = yes\ncolvars-configfile = colvars.in\n"
AWH = """
pull = yes
pull-ngroups = 4
pull-ncoords = 1
pull-group1-name = C0
pull-group2-name = N
pull-group3-name = CA
pull-group4-name = C
pull-coord1-type = external-potential
pull-coord1-potential-provider = awh
pull-coord1-geometry = dihedral
pull-coord1-groups = 1 2 2 3 3 4
awh = yes
awh-nstout = {steps}
awh1-ndim = 1
awh1-dim1-start = -180
awh1-dim1-end = 180
awh1-dim1-force-constant = 2000
awh1-dim1-diffusion = 0.1
"""


def run(folder: Path, *command: object) -> None:
    kernel = Path(shutil.which("plumed") or "").resolve().parents[1] / "lib" / "libplumedKernel.so"
    environment = {"PLUMED_KERNEL": str(kernel), "OMP_NUM_THREADS": "1", **os.environ}
    done = subprocess.run(list(map(str, command)), cwd=folder, env=environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stdout[-2000:] + done.stderr[-2000:])


def prepare(folder: Path) -> None:
    """Write the topology, the start, and an index of the atoms of φ."""
    datasets.alanine_dipeptide().select_atoms("not element H").write(folder / "heavy.pdb")
    run(folder, "gmx", "pdb2gmx", "-f", "heavy.pdb", "-ff", "amber99sb-ildn", "-water", "none")
    run(folder, "gmx", "editconf", "-f", "conf.gro", "-box", 4, "-o", "start.gro")
    groups = {"System": " ".join(map(str, range(1, 23))), "C0": 5, "N": 7, "CA": 9, "C": 15}
    (folder / "index.ndx").write_text("".join(f"[ {name} ]\n{atoms}\n" for name, atoms in groups.items()))


def simulate(folder: Path, kelvin: float, steps: int, seed: int, extra: str = "", *flags: str) -> None:
    folder.mkdir(exist_ok=True)
    (folder / "md.mdp").write_text((PARAMETERS + extra).format(steps=steps, seed=seed, kelvin=kelvin))
    inputs = ["-f", "md.mdp", "-c", "../start.gro", "-p", "../topol.top", "-n", "../index.ndx"]
    run(folder, "gmx", "grompp", *inputs, "-o", "md.tpr", "-maxwarn", 1)
    run(folder, "gmx", "mdrun", "-deffnm", "md", "-nt", 1, *flags)


def analyse(folder: Path, trajectory: str, *flags: object) -> None:
    run(folder, sys.executable, "-m", "mda_tslasso", "../start.gro", trajectory, *flags)


def energy_of_rare_state(phi: np.ndarray, weights: np.ndarray) -> float:
    inside = (phi > RARE[0]) & (phi < RARE[1])
    return float(KT * np.log(weights[~inside].sum() / weights[inside].sum()))


def with_plumed(folder: Path, seed: int) -> float:
    analyse(folder, "../hot/md.xtc", "--metadynamics", "--plumed", "plumed.dat")
    simulate(folder, 300, BIASED_STEPS, seed, "", "-plumed", "plumed.dat")
    return read_back(folder, "--bias", "COLVAR")


def with_colvars(folder: Path, seed: int) -> float:
    analyse(folder, "../hot/md.xtc", "--metadynamics", "--colvars", "colvars.in", "--units", "gromacs")
    simulate(folder, 300, BIASED_STEPS, seed, COLVARS)
    return read_back(folder, "--bias", "md.colvars.traj", "--bias-unit", "kJ/mol")


def read_back(folder: Path, *flags: str) -> float:
    """The first quarter, in which the bias still changes fast, is left out."""
    start = BIASED_STEPS // 500 // 4
    analyse(folder, "md.xtc", *flags, "--start", start, "--temperature", 300, "--save", "biased.npz")
    surface = load(folder / "biased.npz").free_energy("φ ALA2", temperature=300)
    return energy_of_rare_state(surface.centers[0], np.exp(-surface.values / KT))


def with_awh(folder: Path, seed: int) -> float:
    simulate(folder, 300, BIASED_STEPS, seed, AWH)
    run(folder, "gmx", "awh", "-f", "md.edr", "-s", "md.tpr", "-b", 1)
    phi, energies = np.loadtxt(next(folder.glob("awh_t*.xvg")), comments=("#", "@")).T[:2]
    return energy_of_rare_state(phi, np.exp(-energies / KT))


METHODS = {"AWH (reference)": with_awh, "PLUMED": with_plumed, "Colvars": with_colvars}


def main(root: Path) -> None:
    warnings.simplefilter("ignore")
    prepare(root)
    simulate(root / "hot", 700, SCOUTING_STEPS, 0)
    rows = []
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for name, method in METHODS.items():
            folders = [root / f"{method.__name__}_{seed}" for seed in SEEDS]
            for folder in folders:
                folder.mkdir()
            energies = list(pool.map(method, folders, SEEDS))
            error = np.std(energies, ddof=1) / np.sqrt(len(SEEDS))
            rows.append([name, " ".join(f"{g:.1f}" for g in energies), f"{np.mean(energies):.1f} ± {error:.1f}"])
    report("The free energy of φ > 0, in kJ/mol", ["method", "by seed", "mean"], rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
