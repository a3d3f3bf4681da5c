"""What the releases e3098ef, 460297c, fb3e8dd and 31254ba offered. None of it may be removed, reordered or changed."""

import dataclasses
import importlib
import inspect
import json
import re
from operator import attrgetter

import pytest

import mda_tslasso
from mda_tslasso.cli.arguments import parser
from mda_tslasso.pipeline.inputs import Settings

from .helpers import DATA
from .proteins import hinge_results

NAMES = {
    "": "Coordinate Diagnostics Explanation Function InputError Recovery ScanResults TSLasso TSLassoAnalysis "
    "TSLassoResults TSLassoScan TSLassoWarning __version__ datasets load",
    ".datasets": "SwissRoll alanine_dipeptide ethanol rigid_ethanol swiss_roll",
    ".analysis": "TSLassoAnalysis",
    ".scan": "TSLassoScan ScanResults",
    ".results": "TSLassoResults load",
    ".errors": "InputError TSLassoWarning",
    ".cli": "main",
}
RUN = (
    "start=None stop=None step=None frames=None verbose=None n_workers=None n_parts=None backend=None * "
    "unsupported_backend=False progressbar_kwargs=None"
)
SIGNATURES = {
    "TSLassoAnalysis": "atoms select=None * dimension='auto' hydrogens=True n_components=50 bandwidth='auto' "
    "n_samples=100 n_replicates=25 distinct_bonds=True random_state=0 dictionary=None features='auto' "
    "kernel='gaussian' radius=None regularization=None weights=None bonds=None max_frames=10000 verbose=False",
    "TSLassoAnalysis.run": RUN,
    "TSLassoAnalysis.explain": "embedding n_functions=None",
    "TSLassoScan": "atoms selections=None * verbose=False options",
    "TSLassoScan.run": RUN,
    "TSLasso": "dimension=1 * bandwidth='auto' radius=None kernel='gaussian' regularization=None n_samples=100 "
    "n_replicates=25 random_state=0",
    "TSLasso.fit": "points y=None * gradients=None sample_weight=None groups=None",
    "Function": "value gradient atoms label * unit='' period=None",
    "Coordinate": "kind atoms label unit period sites=() masses=() order=0",
    "load": "path",
    "TSLassoResults.transform": "universe * options",
    "TSLassoResults.diffusion_map": "n_components=3 * bandwidth=None",
    "TSLassoResults.save": "path",
    **{f"TSLassoResults.to_{name}": "path=None" for name in ("html", "csv", "json")},
    "TSLassoResults.to_plumed": "path=None * metadynamics=False temperature=300.0",
    "TSLassoResults.to_colvars": "path=None * metadynamics=False temperature=300.0 units='real'",
    **{f"TSLassoResults.plot_{name}": "ax=None" for name in ("path", "cosines", "watch", "explained", "bonds")},
    "TSLassoResults.plot_embedding": "ax=None * coordinate embedding='pca'",
    "TSLassoResults.plot_free_energy": "ax=None * coordinates=None",
    "TSLassoResults.plot_timeseries": "ax=None * coordinates=None",
    **{f"{owner}.summary": "" for owner in ("TSLassoResults", "ScanResults", "Explanation")},
    **{f"{owner}.to_dataframe": "" for owner in ("TSLassoResults", "ScanResults")},
    "datasets.rigid_ethanol": "noise=0.0 * n_grid=100 random_state=0",
    "datasets.swiss_roll": "n_points=10000 * random_state=0",
}
FIELDS = (
    "selected dimension timeseries explained trust cautions notes best_attempt reason agreement dictionary supports "
    "explained_by_dimension basin_shares basin_separators bandwidth diagnostics frames times weights fit_rows points "
    "settings"
)
FLAGS = (
    "version example topology-format format select no-hydrogens start stop step workers dimension dictionary features "
    "bandwidth n-components n-samples n-replicates no-distinct-bonds max-frames seed json save report csv plumed "
    "colvars metadynamics temperature units quiet"
)


@pytest.mark.parametrize("module", NAMES)
def test_released_names_import(module):
    found = importlib.import_module(f"mda_tslasso{module}")
    assert [name for name in NAMES[module].split() if not hasattr(found, name)] == []


@pytest.mark.parametrize("name", SIGNATURES)
def test_released_arguments_keep_their_places_and_defaults(name):
    target = mda_tslasso
    for part in name.split("."):
        target = getattr(target, part)
    now = {key: value for key, value in inspect.signature(target).parameters.items() if key != "self"}
    positional, _, named = SIGNATURES[name].partition("*")
    places = [entry.partition("=")[0] for entry in positional.split()]
    assert list(now)[: len(places)] == places
    for entry in (positional + named).split():
        key, _, default = entry.partition("=")
        parameter = now.pop(key)
        assert not default or repr(parameter.default) == default
    assert all(new.default is not new.empty or new.kind is new.VAR_KEYWORD for new in now.values())


def test_released_fields_and_flags_exist(clean):
    assert set(FIELDS.split()) <= set(clean)
    assert {f"--{flag}" for flag in FLAGS.split()} <= set(parser().format_help().replace(",", " ").split())


def test_a_scan_has_the_defaults_of_an_analysis():
    defaults = inspect.signature(mda_tslasso.TSLassoAnalysis).parameters
    assert all(field.default == defaults[field.name].default for field in dataclasses.fields(Settings))


LATER = {
    commit: json.loads((DATA / f"surface_{commit}.json").read_text()) for commit in ("460297c", "fb3e8dd", "31254ba")
}


@pytest.mark.parametrize(
    ("commit", "name"), [(commit, name) for commit in LATER for name in LATER[commit]["signatures"]]
)
def test_arguments_of_the_later_releases_keep_their_places_and_defaults(commit, name):
    now = dict(inspect.signature(attrgetter(name)(mda_tslasso)).parameters)
    now.pop("self", None)
    positional = [key for key, kind, _ in LATER[commit]["signatures"][name] if kind == "POSITIONAL_OR_KEYWORD"]
    assert list(now)[: len(positional)] == positional
    for key, kind, default in LATER[commit]["signatures"][name]:
        parameter = now.pop(key)
        assert parameter.kind.name == kind
        assert default is None or repr(parameter.default) == default
    assert all(new.default is not new.empty for new in now.values())


@pytest.mark.parametrize("commit", LATER)
def test_names_fields_and_flags_of_the_later_releases_exist(clean, commit):
    assert all(hasattr(mda_tslasso, name) and name in mda_tslasso.__all__ for name in LATER[commit]["names"])
    assert set(LATER[commit]["fields"]) <= set(clean)
    assert set(LATER[commit]["flags"]) <= set(parser()._option_string_actions)


def test_labels_of_earlier_releases_still_name_their_coordinates():
    results = hinge_results()
    path = results.findings[0].bias_coordinate
    assert path.label.startswith("RMSD difference between two extremes of")
    assert results.free_energy("path of " + path.label.split(" extremes of ")[1]).coordinates == [path]

    patch = next(c for c in results.dictionary if re.search(r"159 to \w+\+\w+ in core", c.label))
    residue = re.search(r"to (\w+)", patch.label)[1]
    assert results.free_energy(f"distance domain 122–159 to core near {residue}").coordinates == [patch]
