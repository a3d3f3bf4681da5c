import os
from pathlib import Path

import matplotlib
import pytest
from hypothesis import settings

from mda_tslasso import TSLassoAnalysis, datasets

from .helpers import PENTANE, QUICK, analyse, build, ethanol, jumping

matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, max_examples=20, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def public(tmp_path_factory):
    """The folder of public trajectories, as links, so that MDAnalysis writes its index files elsewhere."""
    if not os.environ.get("MDA_TSLASSO_DATA"):
        pytest.skip("set MDA_TSLASSO_DATA to the folder of public trajectories")
    source, links = Path(os.environ["MDA_TSLASSO_DATA"]).resolve(), tmp_path_factory.mktemp("public")
    assert (source / "cases.json").is_file(), "MDA_TSLASSO_DATA names a folder with no cases.json"
    for path in filter(Path.is_file, source.rglob("[!.]*")):
        link = links / path.relative_to(source)
        link.parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(path)
    return links


@pytest.fixture(scope="session")
def ethanol_run():
    return TSLassoAnalysis(ethanol(), **QUICK).run()


@pytest.fixture(scope="session")
def clean(ethanol_run):
    """The results on tidy ethanol, which every awkward form of it must match."""
    return ethanol_run.results


@pytest.fixture(scope="session")
def dipeptide_run():
    return TSLassoAnalysis(datasets.alanine_dipeptide(), hydrogens=False, **QUICK).run(stop=3000)


@pytest.fixture(scope="session")
def planted():
    """Two torsions that jump: that about 1-2 slowly, and that about 2-3 fast."""
    return analyse(build(jumping(), **PENTANE))
