"""The steps of a comparison, in order."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from MDAnalysis.analysis.results import Results

from .._text import one_line
from ..coordinates.coordinate import is_atom_pair
from ..coordinates.kinds import is_through_space
from ..errors import InputError
from ..molecule.identity.correspondence import corresponding_atoms
from ..records.record import Record
from ..records.runs import Run, run_table, runs_of
from ..results.comparison import Comparison
from ..results.results import TSLassoResults, record_of
from .groups import group_findings
from .pairing import converted, paired_coordinates
from .populations import Paired, find_differences, side_of
from .shared_parts import shared_parts
from .what_differs import comparison_findings


def compare(a: TSLassoResults | Mapping[str, Any], b: TSLassoResults | None = None) -> Comparison:
    """Say what differs between runs: bound against free, a mutant, another force field, a series of ligands.

    Two single runs are compared in depth. Their atoms are matched by residue and name, or by the bond graph, and parts
    are found on both together. Any number of runs get a table with the same series for each. Ligands are lined up by
    the residues that they touch, and groups of replicas are tested against the spread within each group.

    Parameters
    ----------
    a, b : TSLassoResults
        Fresh or loaded. A ``TSLassoAnalysis`` that has been run will do too. In place of the two, give one dict with a
        name for each run. A list of results under one name is a group of replicas, and so are results that pool runs.

    Returns
    -------
    Comparison

    Raises
    ------
    InputError
        If the two have no coordinate in common, or one was saved in format version 1.

    Examples
    --------
    >>> from mda_tslasso import TSLassoAnalysis, compare, datasets
    >>> analysis = TSLassoAnalysis(datasets.ethanol())
    >>> first, second = analysis.run(stop=2500).results, analysis.run(start=2500).results
    >>> [difference.significant for difference in compare(first, second).differences]
    [False]
    """
    if isinstance(a, Results) or not isinstance(a, Mapping):
        first, second = _checked(a), _checked(b)
        return _compare(first, second, _default_names(first, second))
    if b is not None or not a or not all(isinstance(name, str) and one_line(name) for name in a):
        raise InputError('compare takes two results, or one dict of them by name, such as {"wild type": [a, b]}.')
    groups = {name: _members(name, entry) for name, entry in a.items()}
    records = [record for members in groups.values() for record in members.values()]
    runs = [
        run
        for group, members in groups.items()
        for name, record in members.items()
        for run in runs_of(record, name, group)
    ]
    if len(groups) == len(runs) == 2:
        # Runs of unlike molecules still have their table.
        with suppress(InputError):
            return _compare(records[0], records[1], list(groups))
    return compare_runs(runs, [", ".join(record.settings["files"]) for record in records])


def compare_two(runs: dict[str, Any]) -> Comparison:
    """Compare two results in depth, under these names."""
    first, second = map(_checked, runs.values())
    return _compare(first, second, list(runs))


def compare_runs(runs: list[Run], files: list[str], notes: Sequence[str] = ()) -> Comparison:
    """Tabulate these runs, and test what differs between their groups."""
    table = run_table(runs)
    findings, own_notes = group_findings(table)
    names = list(dict.fromkeys(run.group for run in runs))
    return Comparison([], [], [], [*notes, *own_notes], files, findings, names, table, _is_in_depth=False)


def _members(group: str, entry: Any) -> dict[str, Record]:
    """Return the replicas of one group, named after their files if those differ, and otherwise by number."""
    if not isinstance(entry, list | tuple):
        return {group: _checked(entry)}
    if not entry:
        raise InputError(f"The group {group!r} is empty. Give it a list of results, or leave it out.")
    records = list(map(_checked, entry))
    names = [record.run_names[0] if len(record.run_names) == 1 else "" for record in records]
    if not all(names) or len(set(names)) < len(names):
        names = [str(number) for number in range(1, len(records) + 1)]
    return {f"{group}/{name}" if records[1:] else group: record for name, record in zip(names, records, strict=True)}


def _default_names(a: Record, b: Record) -> list[str]:
    """Name two runs after their trajectory files if those differ, and otherwise as the first and the second."""
    names = [*a.run_names, *b.run_names]
    are_distinct = len(a.run_names) == len(b.run_names) == 1 and names[0] != names[1] and "run 1" not in names
    return names if are_distinct else ["the first run", "the second run"]


def _compare(a: Record, b: Record, names: list[str]) -> Comparison:
    atoms = corresponding_atoms(a.solute, b.solute)
    pairs, shared = paired_coordinates(a, b, atoms), shared_parts(a, b, atoms, names)
    if not (pairs or shared) and len(atoms) == len(a.solute):
        raise InputError(
            "The two runs have no coordinate in common, though their atoms match: the molecule is rigid, or they had "
            'different dictionaries. Analyse both with the same one, such as dictionary="distances".'
        )
    if not (pairs or shared):
        raise InputError(
            "The two runs have no coordinate in common: their atoms match neither by residue and name nor by bond "
            "graph. Analyse the same molecule in both, or select the part that they share."
        )
    leaders = [{motion.coordinate for motion in record.motions} for record in (a, b)]
    series = []
    for ours, (theirs, in_their_atoms) in pairs.items():
        moves = ours in leaders[0] or theirs in leaders[1]
        # The distances that only follow a motion or a part would repeat it many times over.
        if not is_through_space(ours) or (not shared and (moves or len(pairs) <= 10)):
            sides = [side_of(a, a.measurements.of(ours)), side_of(b, converted(b, theirs, in_their_atoms))]
            series.append(Paired(ours, sides, moves))
    of_parts = [paired for group in shared.series.values() for paired in group] if shared else []
    differences = find_differences([*series, *of_parts], a.solute)

    matched = set(pairs), {theirs for theirs, _ in pairs.values()}
    unmatched = [
        [c for c in record.measurements.coordinates if c not in covered and not is_through_space(c)]
        + [c for c in moving if c not in covered and is_atom_pair(c) and not shared]
        for record, covered, moving in zip((a, b), matched, leaders, strict=True)
    ]
    notes = [
        f"The frames of {name} do not follow one another, so its errors take them as independent and may be too small."
        for name, record in zip(names, (a, b), strict=True)
        if not record.timeline.ordered
    ]
    files = [", ".join(record.settings["files"]) for record in (a, b)]
    of_folds = [paired for group in shared.folds.values() for paired in group] if shared else []
    series += [*of_parts, *of_folds, *_paired_sizes(a, b, atoms)]
    findings = comparison_findings((a, b), atoms, shared, series, differences, names)
    table = run_table([*runs_of(a, names[0]), *runs_of(b, names[1])])
    return Comparison(differences, unmatched[0], unmatched[1], notes, files, findings, names, table)


def _paired_sizes(a: Record, b: Record, atoms: dict[int, int]) -> list[Paired]:
    """Return the radius of gyration of a molecule with no parts, if both runs have it, and of the same atoms."""
    ours, theirs = a.measurements.overall_size, b.measurements.overall_size
    if a.parts or b.parts or not (ours and theirs) or set(map(atoms.get, ours.atoms)) != set(theirs.atoms):
        return []
    return [Paired(ours, [side_of(a, a.measurements.of(ours)), side_of(b, b.measurements.of(theirs))], False)]


def _checked(results: object) -> Record:
    results = getattr(results, "results", results)
    if not isinstance(results, TSLassoResults) or "selected" not in results:
        raise InputError("compare takes the results of analyses. Call run() on each, or load() their files.")
    if not results.conformers:
        raise InputError("Results of format version 1 hold too little to be compared. Run that analysis again.")
    if not results.best_attempt and results.reason and results.supports:
        raise InputError(results.reason)
    return record_of(results)
