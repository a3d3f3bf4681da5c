"""The public trajectories, and printing tables."""

import csv
import json
import os
import re
import shutil
import tempfile
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

import MDAnalysis as mda
from MDAnalysisTests.datafiles import DCD, PSF

from mda_tslasso import Coordinate, Finding, Interaction, Part, TSLassoResults
from mda_tslasso._text import Table

VARIABLE = "MDA_TSLASSO_DATA"
EXPECTATIONS = ("cases.json", "real.json", "findings.json", "stories.json", "series.json")
#: Where the files of each case come from. A name such as a/b is a repository on GitHub.
SOURCES = dict(list(csv.reader(Path(__file__).with_name("sources.csv").read_text(encoding="utf-8").splitlines()))[1:])


def cases_in(name: str) -> list[dict[str, Any]]:
    """Those of one file of expectations; none if the variable is not set."""
    source = os.environ.get(VARIABLE)
    return json.loads((Path(source) / name).read_text()) if source else []


@contextmanager
def workspace() -> Iterator[tuple[Path, dict[str, Any]]]:
    """A scratch folder, and the public cases by name: none if the variable is not set.

    The files are copied, so that MDAnalysis writes its index files into the scratch folder.
    """
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as name:
        folder, cases = Path(name), {}
        if source := os.environ.get(VARIABLE, ""):
            for case in chain(*map(cases_in, EXPECTATIONS)):
                if case["name"] in cases or isinstance(case["files"], str):
                    cases[case["name"]] = {"options": {}, **case, **cases.get(case["name"], {"files": [PSF, DCD]})}
                    continue
                copies = [folder / file.replace("/", "-") for file in case["files"]]
                for file, copy in zip(case["files"], copies, strict=True):
                    shutil.copyfile(Path(source) / file, copy)
                cases[case["name"]] = {"options": {}, **case, "files": list(map(str, copies))}
        yield folder, cases


def load(files: Sequence[str]) -> mda.Universe:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return mda.Universe(*files)


def report(title: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    print(f"\n{title}\n\n{Table(header, [list(map(str, row)) for row in rows]).text()}", flush=True)


def unmet(case: dict[str, Any], results: TSLassoResults) -> list[str]:
    """The expectations of a case that the results do not meet."""
    bonds = sorted(list(c.bond or c.atoms) for c in results.selected)
    members = [[motion.coordinate, *motion.partners] for motion in results.motions]
    first = list(chain(*members[: case.get("within")]))
    least, most = case.get("n_motions", (0, len(members)))
    met = {
        "bonds": bonds == case.get("bonds", bonds),
        "selected": all(bond in bonds for bond in case.get("selected", [])),
        "explained": "explained" not in case or (bonds and results.explained >= case["explained"]),
        "motions": all(any(_has(c, atoms) for c in first) for atoms in case.get("motions", [])),
        "not_motions": not any(list(c.bond or ()) in case.get("not_motions", []) for c in chain(*members)),
        "n_motions": least <= len(members) <= most,
    }
    return [name for name, holds in met.items() if not holds]


def _has(coordinate: Coordinate, atoms: list[int]) -> bool:
    return set(atoms) <= set(coordinate.bond or coordinate.atoms)


def untold(case: dict[str, Any], results: TSLassoResults, universe: mda.Universe) -> list[object]:
    """The parts and findings that a case expects, and the results do not have."""

    def is_stretch(part: Part, stretch: list[int]) -> bool:
        resids, wanted = set(universe.atoms[part.atoms].resids), set(range(stretch[0], stretch[1] + 1))
        return len(resids & wanted) >= min(len(resids), len(wanted)) / 2 and len(resids) <= 4 * len(wanted) + 10

    def overlaps(finding: Finding, wanted: dict[str, Any]) -> bool:
        residues = set(universe.select_atoms(wanted["select"]).resindices)
        part_residues = [set(universe.atoms[part.atoms].resindices) for part in finding.parts]
        part_residues = [one for one in part_residues if len(one) <= 4 * len(residues) + 10 or not wanted.get("small")]
        return any(len(one & residues) >= min(len(one), len(residues)) / 2 for one in part_residues)

    def tells(finding: Finding, wanted: dict[str, Any]) -> bool:
        times = [finding.frame, finding.span and sum(finding.span) / 2]
        checks: dict[str, Callable[[Any], object]] = {
            "kind": lambda kinds: finding.kind in kinds,
            "resids": lambda stretches: all(any(is_stretch(p, one) for p in finding.parts) for one in stretches),
            "resname": lambda name: any(name in universe.atoms[part.atoms].resnames for part in finding.parts),
            "select": lambda _: overlaps(finding, wanted),
            "small": lambda _: True,
            "frame": lambda ends: any(time is not None and ends[0] <= time <= ends[1] for time in times),
            "time": lambda time: time / 2 <= (finding.timescale or 0) <= 2 * time,
            "sampled": lambda sampled: finding.sampled == sampled,
            "words": lambda words: re.search(words, finding.text),
            "not_words": lambda words: not re.search(words, finding.text),
            "steps": lambda steps: all(any(a <= stage.first <= b for stage in finding.stages) for a, b in steps),
        }
        return all(checks[name](value) for name, value in wanted.items())

    def holds(interaction: Interaction, wanted: dict[str, Any]) -> bool:
        resids = set(universe.atoms[list(interaction.coordinate.atoms)].resids)
        low, high = wanted["share"]
        return (
            interaction.kind == wanted["kind"] and resids == set(wanted["resids"]) and low <= interaction.share <= high
        )

    first, summary = results.findings[: case.get("within")], " ".join(results.summary().split())
    missing: list[object] = [one for one in case.get("parts", []) if not any(is_stretch(p, one) for p in results.parts)]
    missing += [wanted for wanted in case.get("findings", []) if not any(tells(finding, wanted) for finding in first)]
    missing += [
        wanted
        for wanted in case.get("holds", [])
        if not any(holds(interaction, wanted) for interaction in results.interactions)
    ]
    judged = [finding for finding in results.findings if finding.parts or not results.parts]
    missing += [finding for finding in judged if finding.kind in case.get("never", [])]
    low, high = case.get("settled", (None, None))
    met = {
        "settled": low is None or (results.equilibrated_from is not None and low <= results.equilibrated_from <= high),
        "relaxes": not case.get("relaxes") or results.equilibrated_from != results.frames[0],
        "words": re.search(case.get("words", ""), summary),
        "not_words": "not_words" not in case or not re.search(case["not_words"], summary),
    }
    return missing + [name for name, is_met in met.items() if not is_met]
