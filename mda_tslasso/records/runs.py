"""Runs in one table: the same few series for each, whether the runs were pooled or analysed one by one."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from .._arrays import BoolArray, FloatArray, IntArray
from ..coordinates.coordinate import folded_period
from ..coordinates.kinds import kind_of
from ..geometry.criteria import CONTACT
from ..kinetics.description import STEADY, mean_of
from ..manifold.sampling import even_places
from ..molecule.composition import short_residue_names
from ..molecule.topology.attributes import index_selection
from .facts import Measure
from .findings import Evidence, Finding, Part, axis_of
from .record import Record

#: A series keeps this many points for the plots. Its mean is that of all its frames.
_MAX_POINTS = 500
#: A ligand is out of its site while it has under this share of its contacts.
_UNBOUND_CONTACTS = 0.25
#: Two ligands have one site if the cosine between their shares with the residues is at least this.
_SAME_SITE = 0.3
#: The smallest difference that counts: in the share of a contact, and in a torsion in degrees.
_LEAST_SHARE, _LEAST_TURN = 0.2, 30.0
#: A molecule with more torsions than this has only its overview in the table.
_MAX_TORSIONS = 20
#: The name of the column for each kind of series that the overview has of a ligand.
_LIGAND_COLUMNS = {
    Measure.SITE.name: "contacts kept by {}",
    Measure.RMSD.name: "RMSD of {}",
    Measure.GAP.name: "gap from {} to its host",
}


class Trace(NamedTuple):
    """One series in one run."""

    unit: str
    period: float  #: zero unless it is an angle
    least: float  #: the smallest step that counts
    definition: str
    mean: float
    times: FloatArray  #: since the start of the run
    values: FloatArray


class Ligand(NamedTuple):
    """One ligand in one run."""

    label: str
    traces: dict[str, Trace]  #: by a name with ``{}`` in place of the ligand's
    left: float  #: the time since the start at which it left its site for good; NaN if it did not
    shares: dict[str, float]  #: the share of the frames in which it touches each residue


@dataclass(frozen=True)
class Run:
    """What the table and its plots need of one run. It is small, so that many runs fit in memory."""

    name: str
    group: str
    n_frames: int
    length: float
    time_unit: str
    traces: dict[str, Trace]
    ligands: list[Ligand]
    residues: tuple[str, ...]  #: those of the solute, in order; empty if it has no ligand


class Column(NamedTuple):
    """A quantity in every run. It is NaN in a run that does not have it."""

    name: str
    unit: str
    values: FloatArray
    least: float
    period: float = 0.0
    contact: tuple[str, str] = ("", "")  #: the ligand and the residue, if it is the share of a contact

    @property
    def title(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name


@dataclass(frozen=True)
class RunTable:
    runs: list[Run]
    traces: dict[str, list[Trace | None]]  #: each series, in each run
    ligands: dict[str, list[str]]  #: for each site whose ligands differ, their labels
    measures: list[Column]  #: when each ligand left, and the mean of each series
    shares: list[Column]  #: of the contacts between a ligand and a residue

    def cells(self, *, with_shares: bool = True) -> tuple[list[str], list[list[Any]]]:
        """Return the header and the rows."""
        columns: dict[str, list[Any]] = {"run": [run.name for run in self.runs]}
        if any(run.group != run.name for run in self.runs):
            columns["group"] = [run.group for run in self.runs]
        columns["frames"] = [run.n_frames for run in self.runs]
        if any(run.time_unit == "ps" for run in self.runs):
            columns["length (ps)"] = [run.length if run.time_unit == "ps" else np.nan for run in self.runs]
        columns |= self.ligands
        columns |= {column.title: column.values.tolist() for column in self.measures + self.shares * with_shares}
        return list(columns), list(map(list, zip(*columns.values(), strict=True)))


def runs_of(record: Record, name: str = "", group: str = "") -> list[Run]:
    """Return a Run for each of those that the record pools.

    They are named after their files, unless ``name`` is given.
    """
    order = record.timeline.order
    numbers = np.unique(record.runs[order])
    names = record.run_names or [f"run {number}" for number in range(1, len(numbers) + 1)]
    if name:
        names = [f"{name}/{own}" for own in names] if len(numbers) > 1 else [name]
    return [
        _run(record, order[record.runs[order] == number], own, group or name or own)
        for number, own in zip(numbers, names, strict=True)
    ]


def _run(record: Record, rows: IntArray, name: str, group: str) -> Run:
    ligands = [part for part in record.parts if part.kind == "ligand"]
    general = [one for one in record.overview if not set(one.parts) & set(ligands)]
    series = {
        one.label: one for one in [*record.watched.values(), *general, *_torsions(record)] if one.values is not None
    }
    traces = {label: trace for label, finding in series.items() if (trace := _trace(record, finding, rows))}
    residues = short_residue_names(record.solute)
    return Run(
        name,
        group,
        len(np.unique(record.frames[rows])),
        float(np.ptp(record.times[rows])),
        record.time_unit,
        traces,
        [_ligand(record, part, rows, residues) for part in ligands],
        tuple(residues.values()) if ligands else (),
    )


def _torsions(record: Record) -> list[Finding]:
    """Return the torsions of a small molecule, each as a finding with no words. They are the same ones in every run."""
    torsions = [c for c in record.measurements.coordinates if c.bond and c.symmetry == 1]
    if record.parts or len(torsions) > _MAX_TORSIONS:
        return []
    blank = Finding("", STEADY, [], None, None, None, None, False, _evidence=Evidence(least=_LEAST_TURN))
    return [
        replace(
            blank,
            coordinate=c,
            values=record.measurements.of(c),
            label=c.label,
            unit=c.unit,
            definition=kind_of(c).definition(c, index_selection),
        )
        for c in torsions
    ]


def _trace(record: Record, finding: Finding, rows: IntArray) -> Trace | None:
    assert finding.values is not None
    start, rows = record.times[rows].min(), rows[np.isfinite(finding.values[rows])]
    if not len(rows):
        return None
    values, period = finding.values[rows], folded_period(axis_of(finding))
    weights = None if record.weights is None else record.weights[rows] + 1e-300
    drawn = rows[record.copies[rows] == record.copies[rows[0]]]
    drawn = drawn[even_places(len(drawn), _MAX_POINTS)]
    times, shown = (record.times[drawn] - start).astype(np.float32), finding.values[drawn].astype(np.float32)
    mean = mean_of(values, period, weights)
    return Trace(finding.unit, period, finding._evidence.least, finding.definition, mean, times, shown)


def _ligand(record: Record, part: Part, rows: IntArray, residues: dict[str, str]) -> Ligand:
    traces, left = {}, np.nan
    for finding in (one for one in record.overview if part in one.parts):
        measure = finding._evidence.measure
        if measure in _LIGAND_COLUMNS and (trace := _trace(record, finding, rows)):
            traces[_LIGAND_COLUMNS[measure]] = trace
        if measure == Measure.SITE.name:
            left = _time_of_leaving(record, finding, rows)

    is_in_run: BoolArray = np.isin(record.presence_rows, rows)
    weights = None if record.weights is None else record.weights[record.presence_rows[is_in_run]] + 1e-300
    own, shares = set(part.atoms.tolist()), {}
    for interaction, present in record.presence.items():
        first, last = interaction.coordinate.atoms[0], interaction.coordinate.atoms[-1]
        if interaction.kind == CONTACT and (first in own) != (last in own) and present[is_in_run].any():
            residue = record.solute.residues[record.solute.places([last if first in own else first])[0]]
            shares[residues[residue]] = float(np.average(present[is_in_run], weights=weights))
    return Ligand(part.label, traces, left, shares)


def _time_of_leaving(record: Record, contacts: Finding, rows: IntArray) -> float:
    """Return the time of the change after which the ligand stays out until the end of the run."""
    assert contacts.values is not None
    events = np.flatnonzero(np.isin(rows, contacts._evidence.events))
    stretches = np.split(contacts.values[rows], events)
    states = contacts._evidence.motion
    is_out = [stretch.mean() < _UNBOUND_CONTACTS for stretch in stretches if len(stretch)]
    if states:
        is_out = [np.mean(labels == 0) > 0.5 for labels in np.split(states.labels[rows], events) if len(labels)]
    if all(is_out) or not is_out[-1]:
        return np.nan
    last_in = max(number for number, out in enumerate(is_out) if not out)
    return float(record.times[rows[events[events > 0][last_in]]] - record.times[rows[0]])


def run_table(runs: list[Run]) -> RunTable:
    """Line up the series of these runs by their labels, and their ligands by the residues that they touch."""
    sites, traces = _sites(runs), dict[str, list[Trace | None]]()
    for label in dict.fromkeys(label for run in runs for label in run.traces):
        traces[label] = [run.traces.get(label) for run in runs]
    labels, leaving, shares = {}, [], []
    for number, ligands in enumerate(sites, start=1):
        names = {ligand.label for ligand in ligands if ligand}
        is_taken = any(other and other.label in names for site in sites if site is not ligands for other in site)
        name = names.pop() if len(names) == 1 and not is_taken else ""
        if not name:
            name = "the ligand" if len(sites) == 1 else f"the ligand of site {number}"
            labels[name.removeprefix("the ")] = [ligand.label if ligand else "" for ligand in ligands]
        for key in dict.fromkeys(key for ligand in ligands if ligand for key in ligand.traces):
            traces[key.format(name)] = [ligand.traces.get(key) if ligand else None for ligand in ligands]
        for unit in dict.fromkeys(run.time_unit for run in runs):
            times = [
                one.left if one and run.time_unit == unit else np.nan for run, one in zip(runs, ligands, strict=True)
            ]
            leaving.append(Column(f"time at which {name} leaves", unit, np.array(times), 0.0))
        shares += _shares(runs, ligands, name)
    means = [_means(label, in_runs) for label, in_runs in traces.items()]
    return RunTable(runs, traces, labels, [*leaving, *means], shares)


def _means(label: str, traces: list[Trace | None]) -> Column:
    example = next(filter(None, traces))
    values = np.array([trace.mean if trace else np.nan for trace in traces])
    return Column(f"mean {label}", example.unit, values, example.least / 2, example.period)


def _shares(runs: list[Run], ligands: list[Ligand | None], name: str) -> list[Column]:
    """Return a column for each residue that the ligand touches.

    A cell is blank only if the run lacks one of the two.
    """
    touched = {residue for ligand in ligands if ligand for residue in ligand.shares}
    columns = []
    for residue in filter(touched.__contains__, dict.fromkeys(one for run in runs for one in run.residues)):
        values = [
            ligand.shares.get(residue, 0.0) if ligand and residue in run.residues else np.nan
            for run, ligand in zip(runs, ligands, strict=True)
        ]
        title = f"contact of {name} with {residue}"
        columns.append(Column(title, "", np.array(values), _LEAST_SHARE, contact=(name, residue)))
    return columns


def _sites(runs: list[Run]) -> list[list[Ligand | None]]:
    """Return, for each site, the ligand that each run has in it."""
    sites: list[list[Ligand | None]] = []
    for number, run in enumerate(runs):
        options = [
            (max(_likeness(ligand, other) for other in site if other), k, j)
            for k, site in enumerate(sites)
            for j, ligand in enumerate(run.ligands)
        ]
        placed = set()
        for likeness, k, j in sorted(options, reverse=True):
            if likeness >= _SAME_SITE and sites[k][number] is None and j not in placed:
                sites[k][number] = run.ligands[j]
                placed.add(j)
        for j in sorted(set(range(len(run.ligands))) - placed):
            sites.append([run.ligands[j] if other is run else None for other in runs])
    return sites


def _likeness(first: Ligand, second: Ligand) -> float:
    """Return the cosine between the contacts of two ligands.

    Those of one name are always alike enough to be lined up.
    """
    product = sum(share * second.shares.get(residue, 0) for residue, share in first.shares.items())
    norms = [float(np.linalg.norm(list(ligand.shares.values()))) for ligand in (first, second)]
    return max(float(product / max(norms[0] * norms[1], 1e-12)), _SAME_SITE * (first.label == second.label))
