"""The files around the code agree with it, and with each other."""

import ast
import re
import tomllib
from dataclasses import fields
from functools import cache
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from itertools import product
from pathlib import Path

import MDAnalysis as mda
import pytest

import mda_tslasso
from mda_tslasso.cli import main
from mda_tslasso.coordinates.kinds import KINDS
from mda_tslasso.records.record import Record

from .helpers import public_case

yaml = pytest.importorskip("yaml")
ROOT = Path(__file__).parent.parent
LAYERS = [
    "_version", "_arrays", "_text", "_progress", "thresholds", "errors", "_files", "datasets", "trajectory",
    "molecule", "manifold", "geometry", "parts",
    "coordinates", "kinetics", "records", "anatomy", "findings", "export", "plotting", "text", "results",
    "pipeline", "explaining", "comparing", "opening", "analysis", "scan", "cli", "__init__", "__main__",
]  # fmt: skip


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


def normal(requirements):
    return {text.replace(" ", "").replace("matplotlib-base", "matplotlib").lower() for text in requirements}


@pytest.fixture(scope="module")
def pyproject():
    return tomllib.loads(read("pyproject.toml"))


@pytest.fixture(scope="module")
def recipe():
    text = read("conda/recipe.yaml")
    return yaml.safe_load(text.replace("${{ python_min }}", yaml.safe_load(text)["context"]["python_min"]))


def test_conda_files_require_what_pyproject_does(pyproject, recipe):
    project = pyproject["project"]
    expected = normal([*project["dependencies"], "python" + project["requires-python"]])
    environment = [item for item in yaml.safe_load(read("environment.yml"))["dependencies"] if isinstance(item, str)]
    assert normal(recipe["requirements"]["run"]) == expected
    assert normal(environment) == expected | {"pip"}
    assert normal(pyproject["build-system"]["requires"]) <= normal(recipe["requirements"]["host"])
    assert recipe["build"]["python"]["entry_points"] == [" = ".join(script) for script in project["scripts"].items()]


def test_versions_and_registry_bounds_agree(pyproject, recipe):
    registry = yaml.safe_load(read("metadata.yaml"))
    assert recipe["context"]["version"] == yaml.safe_load(read("CITATION.cff"))["version"] == mda_tslasso.__version__
    assert registry["python_requires"] == pyproject["project"]["requires-python"]
    assert "MDAnalysis" + registry["mdanalysis_requires"] in pyproject["project"]["dependencies"]


def test_the_readme_shows_what_its_command_prints(capsys):
    assert main(re.search(r"bin/mda-tslasso (.*)", read("README.md"))[1].split()) == 0
    assert capsys.readouterr().out in read("README.md")


def test_the_readme_shows_the_first_findings_of_the_protein():
    datafiles = pytest.importorskip("MDAnalysisTests.datafiles")
    results = mda_tslasso.TSLassoAnalysis(mda.Universe(datafiles.PSF, datafiles.DCD)).run().results
    assert results.summary().startswith(re.search(r"```text\n(.*?)```", read("README.md"), re.DOTALL)[1])


def test_the_readme_shows_the_first_findings_of_the_complex(public):
    results = mda_tslasso.TSLassoAnalysis(public_case(public, "hif2a")).run().results
    assert results.summary().startswith(re.findall(r"```text\n(.*?)```", read("README.md"), re.DOTALL)[1])


def test_the_readmes_script_runs_and_its_links_lead_somewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", read("README.md"), re.DOTALL)[1], {})
    references = re.findall(r"REFERENCE=(\S+)", (tmp_path / "plumed.dat").read_text())
    assert {path.name for path in tmp_path.iterdir()} == {"plumed.dat", "report.html", *references}
    assert all((ROOT / link).exists() for link in re.findall(r"\]\((.*?)\)", read("README.md")))


def test_every_public_name_is_in_the_api_page():
    documented = set(re.findall(r"^\.\. \w+:: (?:mda_tslasso\.)?(\w+)", read("docs/api.rst"), re.MULTILINE))
    assert {*mda_tslasso.__all__, *mda_tslasso.datasets.__all__} <= documented


@cache
def modules():
    paths = (ROOT / "mda_tslasso").rglob("*.py")
    return {".".join(path.relative_to(ROOT).with_suffix("").parts): ast.parse(read(path)) for path in paths}


def imports(module):
    """The package's modules that it imports anywhere, for annotations and inside functions too."""
    for node in ast.walk(modules()[module]):
        if isinstance(node, ast.ImportFrom) and node.level:
            source = resolve_name("." * node.level + (node.module or ""), module.rpartition(".")[0])
            for name in node.names:
                options = [f"{source}.{name.name}", f"{source}.{name.name}.__init__", source, f"{source}.__init__"]
                yield next(option for option in options if option in modules())


def test_imports_run_one_way():
    edges = {(module.split(".")[1], other.split(".")[1]) for module in modules() for other in imports(module)}
    assert [(a, b) for a, b in edges if LAYERS.index(b) > LAYERS.index(a)] == []
    assert not set(product(("geometry", "manifold", "kinetics"), ("trajectory", "molecule", "coordinates"))) & edges


def test_no_files_import_each_other_in_a_circle():
    assert len(list(TopologicalSorter({module: imports(module) for module in modules()}).static_order())) > 100


def test_nothing_reads_a_private_field_of_the_results():
    private = {f"_{field.name}" for field in fields(Record) if field.kw_only}
    nodes = [(module, node) for module, tree in modules().items() for node in ast.walk(tree)]
    reads = [(module, node) for module, node in nodes if isinstance(node, ast.Attribute) and node.attr in private]
    assert [module for module, node in reads if "results" in module or ast.unparse(node.value) != "self"] == []


def test_few_places_outside_the_kinds_compare_a_kinds_name():
    trees = [tree for module, tree in modules().items() if ".kinds." not in module]
    tests = [node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Compare)]
    assert sum(any(getattr(node, "value", 0) in list(KINDS) for node in ast.walk(test)) for test in tests) <= 12
