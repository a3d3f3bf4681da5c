import MDAnalysis as mda
import numpy as np
import pytest

from ..helpers import N_FRAMES, NAMES, analyse, cyclopentane, dipeptide, ethanol, ethanol_positions, vibrating


@pytest.fixture(scope="session")
def mixed():
    """One coordinate of every kind that the engines know."""
    universe = dipeptide()
    ace, _, nme = (residue.atoms for residue in universe.residues)
    dictionary = [(1, 6, 7, 9), (0, 17), (1, 7, 16), (ace, nme)]
    return analyse(universe, dictionary=dictionary, dimension=4, weights=np.linspace(0.5, 1, N_FRAMES))


@pytest.fixture(scope="session")
def nothing():
    return analyse(vibrating(200))


@pytest.fixture(scope="session")
def pucker():
    return analyse(cyclopentane(), dictionary="puckering")


@pytest.fixture(scope="session")
def crowded():
    return analyse(ethanol(), dictionary="all_torsions", dimension=2)


@pytest.fixture(scope="session")
def odd_names(tmp_path_factory):
    path = tmp_path_factory.mktemp("odd") / "<img src=x> & {more}.pdb"
    ethanol().atoms.write(str(path))
    universe = mda.Universe(str(path), ethanol_positions())
    universe.atoms.names = ["C<script>", "C$\\x$", 'O",\n}', *NAMES[3:]]
    return analyse(universe)
