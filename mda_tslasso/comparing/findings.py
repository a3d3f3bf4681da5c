"""What differs between two runs, in words."""

import re

import numpy as np

from .._arrays import FloatArray
from .._text import amount, percent
from ..coordinates.coordinate import ANGSTROM, BINDING, DEGREES, Coordinate, folded_period, short_label
from ..coordinates.kinds import is_remote
from ..kinetics.contrast import clear_shifts
from ..kinetics.correlation import deviations
from ..kinetics.course import DRIFT, FLUCTUATION, JUMPS, STEADY
from ..manifold.sampling import spread_rows
from ..parts.bodies import Region
from ..parts.change import Change, change_between
from ..records.difference import Difference
from ..records.findings import Finding, Part
from ..records.record import Record
from ..text.phrases import part_names, sentences
from ..thresholds import FALSE_ALARMS
from .differences import Paired
from .shared_parts import SharedParts

#: A mean must differ by this much to matter, by unit.
_LEAST = {ANGSTROM: 0.5, DEGREES: 4.0, "": 0.1}
_MAX_TORSIONS = 10
_TOO_SELDOM = "but it changes too seldom to tell that from chance"


def comparison_findings(
    runs: tuple[Record, Record],
    atoms: dict[int, int],
    shared: SharedParts | None,
    series: list[Paired],
    differences: list[Difference],
) -> list[Finding]:
    """What is beyond chance first; then what the runs are too short to judge."""
    by_coordinate = {paired.coordinate: paired for paired in series}
    clear, doubtful = _of_parts(shared, differences) if shared else ([], [])
    local = [d for d in differences if d.significant and not (shared and is_remote(d.coordinate))]
    for d in local[:_MAX_TORSIONS]:
        # A state that only one run has says more than the one that it takes from.
        new = [k for k, pair in enumerate(d.shares.T) if pair.min() == 0 and pair.max() > abs(d.change) / 2]
        state = new[0] if new else d.states.index(d.state)
        text = f"{short_label(d.coordinate)} is {_shares(d, d.states[state], state)}."
        clear.append(_finding(text, JUMPS, [], by_coordinate[d.coordinate]))
    if not shared:
        for d in list(filter(_is_large_but_unsampled, differences))[:3]:
            text = f"{short_label(d.coordinate)} is {_shares(d, d.state)}, {_TOO_SELDOM}."
            doubtful.append(_finding(text, DRIFT, [], by_coordinate[d.coordinate]))
    if not clear:
        text = "No difference beyond the noise" + (", as far as runs this short can tell." if doubtful else ".")
        clear.append(Finding(text, STEADY, [], None, None, None, None, False))
    return clear + doubtful + _missing_partners(runs, atoms)


def _is_large_but_unsampled(difference: Difference | None) -> bool:
    return bool(difference and not difference.sampled and abs(difference.change) > 0.25)


def _finding(text: str, kind: str, parts: list[Part], paired: Paired) -> Finding:
    values = np.concatenate([side.values for side in paired.sides]).astype(float)
    is_sampled = kind != DRIFT and all(side.timeline.ordered for side in paired.sides)
    return Finding(sentences(text), kind, parts, paired.coordinate, values, None, None, is_sampled)


def _shares(difference: Difference, name: str, state: int | None = None) -> str:
    a, b = difference.shares[:, difference.states.index(difference.state) if state is None else state]
    return f"{name} in {percent(b)} of B and {percent(a)} of A"


def _of_parts(shared: SharedParts, differences: list[Difference]) -> tuple[list[Finding], list[Finding]]:
    level = FALSE_ALARMS / (4 * max(sum(map(len, shared.series.values())), 1))
    with_states = {difference.coordinate: difference for difference in differences}
    regions = {region.label: region for body in shared.anatomy.bodies for region in (body.whole, *body.moving)}
    clear, doubtful = [], []
    for label in sorted(shared.series, key=lambda label: (regions[label].kind == "tail", -regions[label].amplitude)):
        region, parts = regions[label], [shared.parts[label]] if label in shared.parts else []
        name = part_names([label])
        found = (
            _clear_change(name, region, shared, paired, with_states.get(paired.coordinate), level)
            for paired in shared.series[label]
        )
        if (best := next(filter(None, found), None)) is not None:
            clear.append(_finding(best[0], best[1], parts, best[2]))
        elif region.kind == "tail":
            continue
        elif rare := [own for own in shared.series[label] if _is_large_but_unsampled(with_states.get(own.coordinate))]:
            words = _state_words(region, shared, rare[0], with_states[rare[0].coordinate])
            doubtful.append(_finding(f"{name} {words}, {_TOO_SELDOM}.", DRIFT, parts, rare[0]))
        elif far := next(filter(_lies_apart, shared.series[label]), None):
            text = (
                f"{name} {_place(region, shared, far)}, but moves too slowly for these runs to tell that from chance."
            )
            doubtful.append(_finding(text, DRIFT, parts, far))
    return clear, doubtful


def _centered(paired: Paired) -> list[FloatArray]:
    """Both series, and for an angle that goes round, as deviations from their common mean."""
    both = np.concatenate([side.values for side in paired.sides])
    period = folded_period(paired.coordinate)
    return np.split(deviations(both, period) if period else both, [len(paired.sides[0].values)])


def _lies_apart(paired: Paired) -> bool:
    first, second = _centered(paired)
    gap = abs(second.mean() - first.mean())
    return bool(gap > max(2 * _LEAST[paired.coordinate.unit], first.std() + second.std()))


def _clear_change(
    name: str, region: Region, shared: SharedParts, paired: Paired, states: Difference | None, level: float
) -> tuple[str, str, Paired] | None:
    """The sentence and the kind, if the shares of its states, its mean or its spread differ beyond chance."""
    c = paired.coordinate
    if states and states.significant:
        return f"{name} {_state_words(region, shared, paired, states)}.", JUMPS, paired
    timelines, weights = [side.timeline for side in paired.sides], [side.weights for side in paired.sides]
    shifts = clear_shifts(_centered(paired), timelines, weights, _LEAST[c.unit], level)
    if "mean" in shifts:
        return f"{name} {_place(region, shared, paired)}.", FLUCTUATION, paired
    if spread := shifts.get("spread"):
        ratio = spread.second / spread.first
        far = "half" if 0.45 <= ratio < 0.55 else "twice" if 1.9 <= ratio < 2.1 else f"{ratio:.2g} times"
        widths = f"±{amount(spread.second, c.unit)} against ±{amount(spread.first, c.unit)}"
        return f"{name} moves {far} as far in B as in A: {widths} in the {c.label}.", FLUCTUATION, paired
    return None


def _mean_change(region: Region, first: FloatArray, second: FloatArray) -> Change:
    return change_between(region, first[spread_rows(len(first), 100)], second[spread_rows(len(second), 100)])


def _state_words(region: Region, shared: SharedParts, paired: Paired, states: Difference) -> str:
    c = paired.coordinate
    if c.group == BINDING:
        return f"is {_shares(states, 'bound', 1)}"
    if region.kind == "chain" and c.reference and not c.n_fitted:
        return f"is {_shares(states, 'folded', 0)}"
    if len(states.states) == 2 and region.kind in ("loop", "domain"):
        values, x = np.concatenate([side.values for side in paired.sides]), np.concatenate(shared.frames)
        is_high = np.abs(values - states.centers[1]) < np.abs(values - states.centers[0])
        if opens := _mean_change(region, x[~is_high], x[is_high]).opens:
            return f"is {_shares(states, 'open', int(opens > 0))}"
    return f"has its {_measure_name(c, region)} at {_shares(states, states.state)}"


def _measure_name(coordinate: Coordinate, region: Region) -> str:
    """Its label without the part's name, for a sentence that has that already."""
    return re.sub(rf"( of| by)? {re.escape(region.label)}", "", coordinate.label, count=1)


def _place(region: Region, shared: SharedParts, paired: Paired) -> str:
    c = paired.coordinate
    if region.kind in ("chain", "ligand"):
        a, b = (amount(float(np.average(side.values, weights=side.weights)), c.unit) for side in paired.sides)
        return f"has a mean {_measure_name(c, region)} of {b} in B and {a} in A"
    change = _mean_change(region, *shared.frames)
    where = {1: "further out", -1: "further in", 0: "elsewhere"}[change.opens]
    return f"lies {where} in B than in A, by {amount(change.shift, ANGSTROM)} on average"


def _missing_partners(runs: tuple[Record, Record], atoms: dict[int, int]) -> list[Finding]:
    findings = []
    for name, record, matched in zip("AB", runs, (set(atoms), set(atoms.values())), strict=True):
        alone = [p for p in record.parts if p.kind in ("ligand", "chain") and matched.isdisjoint(p.atoms.tolist())]
        if alone:
            text = f"Only {name} has {part_names([part.label for part in alone])}."
            findings.append(Finding(text, STEADY, alone if name == "A" else [], None, None, None, None, False))
    return findings
