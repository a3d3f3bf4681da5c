"""Checking what one finding says against plain MDAnalysis. None of the package's code is used."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from MDAnalysis.lib.distances import distance_array

from .remeasuring import Ruler

#: For each verb: how the definition of its series must begin, and whether that series then rises.
VERBS = {
    "opens": ("The distance", True),
    "closes": ("The distance", False),
    "moves away from": ("The distance", True),
    "approaches": ("The (distance|shortest)", False),
    "comes off": ("The shortest", True),
    "extends": ("The radius", True),
    "collapses": ("The radius", False),
    "folds": ("The mean of", True),
    "unfolds": ("The mean of", False),
    "binds": ("The mean of", True),
    "leaves": ("The mean of", False),
    "forms secondary structure": ("The fraction", True),
    "loses secondary structure": ("The fraction", False),
    "forms base pairs": ("How many", True),
    "loses base pairs": ("How many", False),
    "breaks": ("The distance", True),
    "forms": ("The distance", False),
}
CLAUSE = re.compile(r"(.*?)(?:at (?:[^()]*?\()?frame ([\d,]*\d)|over frames ([\d,]+)–([\d,]*\d))")
#: The frames after a window look the same if the mean is within so many standard deviations, or each share so close.
SAME_MEAN, SAME_SHARE = 0.75, 0.25
TOUCHING = {"atoms": 5.0, "trace": 9.0}  # Å


def faults_of_numbers(finding: Any, values: np.ndarray, frames: np.ndarray) -> Iterator[str]:
    """``values`` is the series as measured again, at ``frames``."""
    story, is_angle = finding.text.split(". ")[0], finding.unit == "deg" and "torsion" in finding.definition[:12]
    for stage in () if is_angle else finding.stages:
        level = values[(frames >= stage.first) & (frames <= stage.last)].mean()
        if abs(level - stage.level) > 0.03 + 0.01 * abs(level):
            yield f"a stage is at {level:.2f}"
    if (bound := re.search(r"stays? within ([\d.]+) Å", story)) and values.max() > float(bound[1]) + 0.07:
        yield f"it reaches {values.max():.2f}"
    if visits := re.search(r"(once|twice|\d+ times), from under ([\d.]+) to over ([\d.]+)", story):
        is_out = (values > float(visits[3]))[(values > float(visits[3])) | (values < float(visits[2]))]
        number, claimed = np.sum(is_out[1:] & ~is_out[:-1]), {"once": 1, "twice": 2}.get(visits[1])
        if abs(number - (claimed or int(visits[1].split()[0]))) > 0.1 * number:
            yield f"it does so {number} times"


def faults_of_verbs(finding: Any, values: np.ndarray, frames: np.ndarray) -> Iterator[str]:
    """Each verb must belong to the kind of series, and the series must go that way at the time that is given."""
    story = finding.text.split(". ")[0]
    clauses = [] if "with the largest" in story or " runs" in story else CLAUSE.findall(story)
    spans = [[int(number.replace(",", "")) for number in (at or first, at or last)] for _, at, first, last in clauses]
    edges = [frames[0], *(end for span in spans for end in span), frames[-1] + 1]
    for number, (words, *_) in enumerate(clauses):
        start, first, last, stop = edges[2 * number : 2 * number + 4]
        before = values[(frames >= start) & (frames < max(first, start + 1))].mean()
        after = values[(frames >= last) & (frames < max(stop, last + 1))]
        verb = next((verb for verb in VERBS if re.search(rf"\b{verb}\b", words)), None)
        if verb and not re.match(VERBS[verb][0], finding.definition):
            yield f"'{verb}' is no word for this series"
        elif verb and (after.mean() > before) != VERBS[verb][1]:
            yield f"it does the opposite of '{verb}'"
        elif re.search(r"\b(moves?|returns?)\b", words) and abs(after.mean() - before) < 0.5:
            yield "it hardly moves then"
        stays = number == len(clauses) - 1 and re.search(r"and stays?\b", story) and finding.unit != "deg"
        if stays and np.mean(np.abs(after - before) < 0.25 * abs(after.mean() - before)) > 0.05:
            yield "it does not stay"


def faults_of_binding(finding: Any, ruler: Ruler, frames: np.ndarray) -> Iterator[str]:
    if "stays bound" not in finding.text:
        return
    frames = frames[frames >= (finding.frame or 0)]
    atoms = ruler.universe.select_atoms("not name H* [0-9]H*")
    guest = atoms & ruler.universe.atoms[finding.parts[0].atoms]
    reach = TOUCHING["trace" if len(atoms) < 3 * atoms.n_residues else "atoms"]
    for _ in ruler.universe.trajectory[frames[:: max(1, len(frames) // 10)].tolist()]:
        if distance_array(guest, atoms - guest, ruler.universe.dimensions).min() > reach:
            yield "it touches nothing in some frames"
            return


def faults_of_names(finding: Any, ruler: Ruler, frames: np.ndarray) -> Iterator[str]:
    universe, some = ruler.universe, frames[:: max(1, len(frames) // 12)].tolist()
    for part in (part for part in finding.parts if part.label.lower() in finding.text.lower()):
        noun, residues = part.label.rpartition(" ")[0], universe.atoms[part.atoms].residues
        trace = residues.atoms.select_atoms("name CA")
        if noun == "ligand" and set(residues.atoms.names) >= {"N", "CA", "C"} and len(residues) == 1:
            yield f"{part.label} is a residue of a backbone"
        if noun == "domain" and len(trace):
            reference = ruler.at(some[0], trace + trace)
            x = np.array([ruler.fitted(trace, trace, reference) for _ in universe.trajectory[some]])
            if np.sqrt(x.var(axis=0).sum(axis=1).mean()) > 2.5:
                yield f"{part.label} is not rigid"
        if noun in ("helix", "strand", "β hairpin", "loop", "tail") and len(trace):
            protein = universe.select_atoms("name CA and same residue as name N and same residue as name C").residues
            if len(protein) < 6:
                continue
            codes = np.array([ruler.dssp(protein) for _ in universe.trajectory[some]])
            codes = codes[:, np.isin(protein.resindices, residues.resindices)]
            share = np.mean(codes == {"helix": 1, "strand": 2, "β hairpin": 2}.get(noun, 0))
            if share < 0.45:
                yield f"DSSP agrees with '{part.label}' for only {share:.0%}"


def fault_of_sampling(finding: Any, values: np.ndarray, later: np.ndarray) -> str:
    """``later`` is the series in the frames after the window."""
    period = (
        finding.coordinate.period / finding.coordinate.symmetry
        if finding.coordinate and finding.coordinate.period
        else 0
    )

    def offsets(series: np.ndarray, centers: Any) -> np.ndarray:
        apart = np.subtract.outer(series, centers)
        return (apart + period / 2) % period - period / 2 if period else apart

    if finding.states:
        centers = [state.center for state in finding.states]
        now, then = (
            np.bincount(np.abs(offsets(x, centers)).argmin(axis=1), None, len(centers)) / len(x)
            for x in (values, later)
        )
        return f"the shares are later {then.round(2)}" * bool(np.abs(then - now).max() > SAME_SHARE)
    now, then = (offsets(x, finding.stages[0].level) for x in (values, later))
    shift = abs(then.mean() - now.mean()) / now.std()
    return f"the mean later shifts by {shift:.1f} σ" * bool(shift > SAME_MEAN)
