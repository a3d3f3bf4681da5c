"""The files around the code agree with it, and with each other."""

import ast
import re
import tomllib
from importlib.util import resolve_name
from pathlib import Path

import pytest

import mda_tslasso
from mda_tslasso.cli import main

yaml = pytest.importorskip("yaml")
ROOT = Path(__file__).parent.parent
LAYERS = [
    "_version", "_arrays", "_text", "thresholds", "errors", "datasets", "trajectory", "molecule", "coordinates",
    "manifold", "kinetics", "export", "plotting", "results", "pipeline", "analysis", "scan", "cli", "__init__",
    "__main__",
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


def test_the_readmes_script_runs_and_its_links_lead_somewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", read("README.md"), re.DOTALL)[1], {})
    assert sorted(path.name for path in tmp_path.iterdir()) == ["plumed.dat", "report.html"]
    assert all((ROOT / link).exists() for link in re.findall(r"\]\((.*?)\)", read("README.md")))


def test_every_public_name_is_in_the_api_page():
    documented = set(re.findall(r"^\.\. \w+:: (?:mda_tslasso\.)?(\w+)", read("docs/api.rst"), re.MULTILINE))
    assert {*mda_tslasso.__all__, *mda_tslasso.datasets.__all__} <= documented


def at_run_time(node):
    if not (isinstance(node, ast.If) and getattr(node.test, "id", "") == "TYPE_CHECKING"):
        yield node
        for child in ast.iter_child_nodes(node):
            yield from at_run_time(child)


def test_imports_run_one_way():
    edges = set()
    for path in (ROOT / "mda_tslasso").rglob("*.py"):
        parts = path.relative_to(ROOT).with_suffix("").parts
        for node in at_run_time(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                target = resolve_name("." * node.level + (node.module or node.names[0].name), ".".join(parts[:-1]))
                edges.add((parts[1], target.split(".")[1]))
    assert [(a, b) for a, b in edges if LAYERS.index(b) > LAYERS.index(a)] == []
    assert not {(a, b) for a in ("manifold", "kinetics") for b in ("trajectory", "molecule", "coordinates")} & edges
