"""The steps of a comparison, in order."""

from ..coordinates.coordinate import is_atom_pair
from ..coordinates.kinds import is_remote
from ..errors import InputError
from ..molecule.identity.correspondence import corresponding_atoms
from ..records.record import Record
from ..results.comparison import Comparison
from ..results.results import TSLassoResults, record_of
from .differences import Paired, find_differences, side_of
from .findings import comparison_findings
from .pairing import converted, paired_coordinates
from .shared_parts import shared_parts


def compare(a: TSLassoResults, b: TSLassoResults) -> Comparison:
    """Say what changed from one run to another: bound against free, a mutant, another force field, a replica.

    Atoms are matched by residue and name, or by the bond graph. Parts are found on both runs together, among the
    residues that they share. Parts and coordinates are named as in ``a``.

    Parameters
    ----------
    a, b : TSLassoResults
        Fresh or loaded. A ``TSLassoAnalysis`` that has been run will do too.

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
    return _compare(_checked(a), _checked(b))


def _compare(a: Record, b: Record) -> Comparison:
    atoms = corresponding_atoms(a.solute, b.solute)
    pairs, shared = paired_coordinates(a, b, atoms), shared_parts(a, b, atoms)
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
        if not is_remote(ours) or (not shared and (moves or len(pairs) <= 10)):
            sides = [side_of(a, a.measurements.of(ours)), side_of(b, converted(b, theirs, in_their_atoms))]
            series.append(Paired(ours, sides, moves))
    of_parts = [paired for group in shared.series.values() for paired in group] if shared else []
    differences = find_differences([*series, *of_parts], a.solute)

    matched = set(pairs), {theirs for theirs, _ in pairs.values()}
    unmatched = [
        [c for c in record.measurements.coordinates if c not in covered and not is_remote(c)]
        + [c for c in moving if c not in covered and is_atom_pair(c) and not shared]
        for record, covered, moving in zip((a, b), matched, leaders, strict=True)
    ]
    notes = [
        f"The frames of {name} do not follow one another, so its errors take them as independent and may be too small."
        for name, record in (("A", a), ("B", b))
        if not record.timeline.ordered
    ]
    files = [", ".join(record.settings["files"]) for record in (a, b)]
    of_folds = [paired for group in shared.folds.values() for paired in group] if shared else []
    series += [*of_parts, *of_folds, *_paired_sizes(a, b, atoms)]
    findings = comparison_findings((a, b), atoms, shared, series, differences)
    return Comparison(differences, unmatched[0], unmatched[1], notes, files, findings)


def _paired_sizes(a: Record, b: Record, atoms: dict[int, int]) -> list[Paired]:
    """The radius of gyration of a molecule with no parts, if both runs have it, and of the same atoms."""
    ours, theirs = a.measurements.overall_size, b.measurements.overall_size
    if a.parts or b.parts or not (ours and theirs) or set(map(atoms.get, ours.atoms)) != set(theirs.atoms):
        return []
    return [Paired(ours, [side_of(a, a.measurements.of(ours)), side_of(b, b.measurements.of(theirs))], False)]


def _checked(results: object) -> Record:
    results = getattr(results, "results", results)
    if not isinstance(results, TSLassoResults) or "selected" not in results:
        raise InputError("compare takes the results of two analyses. Call run() on each, or load() their files.")
    if not results.conformers:
        raise InputError("Results of format version 1 hold too little to be compared. Run that analysis again.")
    if not results.best_attempt and results.reason and results.supports:
        raise InputError(results.reason)
    return record_of(results)
