"""Running our exports in the programs that they are for."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

LAMMPS = shutil.which("lmp", path=Path(sys.executable).parent) or shutil.which("lmp")
needs_lammps = pytest.mark.skipif(not LAMMPS, reason="needs LAMMPS with Colvars: install the lammps extra")
needs_plumed = pytest.mark.skipif(not shutil.which("plumed"), reason="needs plumed on the PATH")


def run_colvars(folder, config, universe, frames, masses):
    """The values that Colvars, in LAMMPS, gives the frames."""
    (folder / "colvars.in").write_text(config.replace("Frequency 500", "Frequency 1"))
    n = len(universe.atoms)
    lines = ["units real", "atom_modify map yes", "region box block -4 11 -20 20 -20 20", f"create_box {n} box"]
    lines += [f"mass {k + 1} {masses[k]}\ncreate_atoms {k + 1} single {k / 2} {k % 3} {k % 2}" for k in range(n)]
    lines += ["fix cv all colvars colvars.in output out"]
    for frame in frames:
        lines += [
            f"set atom {k + 1} x {x} y {y} z {z} image 0 0 0"
            for k, (x, y, z) in enumerate(universe.trajectory[frame].positions)
        ]
        lines += ["run 1"]
    (folder / "in.lmp").write_text("\n".join([*lines, ""]))
    done = subprocess.run([LAMMPS, "-in", "in.lmp"], cwd=folder, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stdout[-2000:]
    table = np.loadtxt(folder / "out.colvars.traj")
    names = (folder / "out.colvars.traj").read_text().split("\n")[0].split()[1:]
    columns = [k for k, name in enumerate(names) if k and not name.startswith("E_")]
    return table[np.unique(table[:, 0], return_index=True)[1][1:]][:, columns]


def run_plumed(folder, text, positions, box):
    """The columns that PLUMED's driver prints for these frames, in a box with three edges."""
    (folder / "plumed.dat").write_text(text.replace("STRIDE=500", "STRIDE=1 FMT=%.8f"))
    edges = " ".join(map(str, box))
    frames = [f"{len(x)}\n{edges}\n" + "".join(f"X {a:.7f} {b:.7f} {c:.7f}\n" for a, b, c in x) for x in positions]
    (folder / "run.xyz").write_text("".join(frames))
    command = ["plumed", "driver", "--ixyz", "run.xyz", "--length-units", "A"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return np.loadtxt(folder / "COLVAR")[:, 1:]


def run_openmm(variable, positions):
    """The values of a BiasVariable at these frames."""
    return openmm_energies(variable.force, positions)


def openmm_energies(force, positions, edge=None):
    """Of a Force at these frames; with an ``edge`` in Å, in a cubic box."""
    openmm = pytest.importorskip("openmm")
    system = openmm.System()
    if edge:
        system.setDefaultPeriodicBoxVectors(*np.eye(3) * edge / 10)
    for _ in positions[0]:
        system.addParticle(1)
    system.addForce(force)
    context = openmm.Context(system, openmm.VerletIntegrator(1), openmm.Platform.getPlatformByName("Reference"))
    values = []
    for x in positions:
        context.setPositions(x / 10)
        values.append(context.getState(getEnergy=True).getPotentialEnergy()._value)
    return np.array(values)
