"""The shares of the interactions that hold a partner, beside ProLIF's: ``python -m benchmarks.interactions``.

It needs the ``peers`` extra and the public data. ProLIF is given the two partners, which we find ourselves.
"""

from time import perf_counter

import numpy as np
import prolif
from MDAnalysis import AtomGroup

from mda_tslasso import TSLassoAnalysis

from .common import VARIABLE, load, report, workspace

THEIR_NAMES = {
    "hydrogen bond": ("HBDonor", "HBAcceptor"),
    "salt bridge": ("Anionic", "Cationic"),
    "stacking": ("PiStacking",),
}
#: The label of the partner in each case.
PARTNERS = {"receptor": "ligand LIG", "nivolumab_pd1": "chain C"}
#: Å. ProLIF gets only the residues that start this near the other side, or it takes several times as long.
NEAR = 12


def their_pairs(partner: AtomGroup, host: AtomGroup) -> list[set[tuple[str, int, int]]]:
    """For each frame: the kind, and the indices of the two residues."""
    fingerprint = prolif.Fingerprint([name for names in THEIR_NAMES.values() for name in names])
    fingerprint.run(partner.universe.trajectory, partner, host, progress=False, n_jobs=1)
    kinds = {name: kind for kind, names in THEIR_NAMES.items() for name in names}
    sides = {"ligand": partner.resindices, "protein": host.resindices}
    return [
        {
            (kinds[name], *sorted(sides[side][pair["parent_indices"][side][0]] for side in sides))
            for found in frame.values()
            for name, (pair, *_) in found.items()
        }
        for frame in fingerprint.ifp.values()
    ]


def compare_case(name: str, files: list[str]) -> None:
    universe, start = load(files), perf_counter()
    results = TSLassoAnalysis(universe).run().results
    ours = perf_counter() - start
    (part,) = (part for part in results.parts if part.label == PARTNERS[name])
    partner = universe.atoms[part.atoms].residues.atoms
    if not hasattr(universe, "bonds") or len(universe.bonds) < len(universe.atoms) / 2:
        universe.atoms.guess_bonds()
    host = universe.select_atoms("protein") - partner
    near = [
        side.select_atoms(f"byres (group side and around {NEAR} global group other)", side=side, other=other)
        for side, other in ((partner, host), (host, partner))
    ]
    start = perf_counter()
    frames = their_pairs(*near)
    theirs, rows = perf_counter() - start, []
    for interaction in (interaction for interaction in results.interactions if interaction.kind in THEIR_NAMES):
        pair = np.unique(universe.atoms[list(interaction.coordinate.atoms)].resindices)
        if np.isin(pair, partner.resindices).sum() == 1:
            share = np.mean([(interaction.kind, *pair) in frame for frame in frames])
            rows.append([interaction.label, f"{interaction.share:.2f}", f"{share:.2f}"])
    title = f"{name}: our whole analysis takes {ours:.1f} s, and ProLIF {theirs:.1f} s"
    report(title, ["interaction", "ours", "ProLIF"], rows)


if __name__ == "__main__":
    with workspace() as (_, cases):
        if not cases:
            raise SystemExit(f"Set {VARIABLE} to the folder of public trajectories.")
        for case in PARTNERS:
            compare_case(case, cases[case]["files"])
