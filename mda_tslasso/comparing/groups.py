"""Differences between groups of replicas, judged against the spread of the replicas within each group."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.stats import false_discovery_control, ttest_ind_from_stats

from .._arrays import FloatArray
from .._text import capitalized, count, joined
from ..kinetics.correlation import deviations
from ..kinetics.description import STEADY, mean_of
from ..records.findings import Evidence, Finding
from ..records.runs import Column, RunTable
from ..thresholds import FALSE_ALARMS


class _Group(NamedTuple):
    """One column in the replicas of one group."""

    name: str
    mean: float
    deviation: float
    size: int


def group_findings(table: RunTable) -> tuple[list[Finding], list[str]]:
    """Return the columns that differ between two groups, the clearest first, and notes on what could not be judged.

    Each replica counts as one measurement. The test is Welch's, with the false discovery rate held over all columns.
    """
    groups = np.array([run.group for run in table.runs])
    members = {name: np.flatnonzero(groups == name) for name in dict.fromkeys(groups.tolist())}
    replicated = {name: places for name, places in members.items() if len(places) > 1}
    tests = [
        (column, *pair)
        for column in [*table.measures, *table.shares]
        for pair in combinations(_in_groups(column, replicated), 2)
    ]
    p_values = false_discovery_control([_p_value(*test) for test in tests]) if tests else []
    ranked = sorted(zip(p_values, tests, strict=True), key=lambda entry: entry[0])
    findings = [_finding(*test) for p_value, test in ranked if p_value < FALSE_ALARMS]
    if tests and not findings:
        text = f"No difference between {joined(list(replicated))} stands out from the spread of their replicas."
        findings = [Finding(text, STEADY, [], None, None, None, None, False)]
    alone = [name for name in members if name not in replicated]
    note = f"The differences of {joined(alone)} are not tested, since that takes two or more replicas of each."
    return findings, [note] if alone and len(members) > 1 else []


def _in_groups(column: Column, members: dict[str, np.ndarray]) -> list[_Group]:
    """Return the groups in which every replica has a value."""
    found = []
    for name, places in members.items():
        values: FloatArray = column.values[places]
        if np.isfinite(values).all():
            spread = float(deviations(values, column.period).std(ddof=1))
            found.append(_Group(name, mean_of(values, column.period), spread, len(values)))
    return found


def _p_value(column: Column, first: _Group, second: _Group) -> float:
    difference = abs(second.mean - first.mean)
    if column.period:
        difference = min(difference, column.period - difference)
    if difference <= column.least:
        return 1.0
    # A few replicas may agree by chance, so their spread is never taken as less than a tenth of what counts.
    least = max(column.least / 10, 1e-9)
    spreads = max(first.deviation, least), max(second.deviation, least)
    test = ttest_ind_from_stats(0, spreads[0], first.size, difference, spreads[1], second.size, equal_var=False)
    return float(test.pvalue)


def _finding(column: Column, first: _Group, second: _Group) -> Finding:
    def words(group: _Group) -> str:
        digits = int(np.clip(2 - np.floor(np.log10(max(abs(first.mean), abs(second.mean), 1))), 0, 2))
        unit = "°" if column.period else f" {column.unit}".rstrip()
        return f"{group.mean:.{digits}f} ± {group.deviation:.{digits}f}{unit} in {group.name}"

    replicas = f"mean ± standard deviation of {first.size} and {count(second.size, 'replica')}"
    text = f"{capitalized(column.name)}: {words(first)}, and {words(second)} ({replicas})."
    evidence = Evidence(matters=True)
    return Finding(
        text,
        STEADY,
        [],
        None,
        column.values,
        None,
        None,
        False,
        label=column.name,
        unit=column.unit,
        _evidence=evidence,
    )
