"""The answer in words. The terminal, the notebook and the report lay out the same parts."""

import textwrap
from dataclasses import dataclass
from html import escape
from typing import NamedTuple

import numpy as np

from .._text import RoutineNote, Table, amount, count, duration, error_percent, filled, parts_html, parts_text, percent
from ..coordinates.coordinate import ANGSTROM, Coordinate, short_label
from ..records.findings import MAX_LIGANDS_SHOWN, Finding
from ..records.lookup import N_MOTIONS_SHOWN, shown_findings
from ..records.motions import Motion
from ..records.ranking import is_rotor, listing_order
from ..records.record import Record
from ..thresholds import CROSSINGS_EACH_WAY, MIN_GAIN
from .sparkline import series_line

_N_STATES_SHOWN = 3
_N_COORDINATES_SHOWN, _N_COLLECTIVE_SHOWN = 7, 4
_LEGEND = (
    "Explains: what each adds to the variance that is predicted on held-out frames. Votes: the subsamples of frames "
    "that chose it."
)
_NO_ANSWER = "No small set of coordinates describes the whole shape"


class FindingLines(NamedTuple):
    """A finding in the summary. One of the overview has no sentence."""

    sentence: str
    series: str  #: its caption, sparkline and numbers, laid out for a terminal

    def text(self) -> str:
        return "\n".join(filter(None, [filled(self.sentence), self.series]))

    def html(self) -> str:
        return f"{escape(self.sentence)}<pre>{escape(self.series)}</pre>" if self.series else escape(self.sentence)


@dataclass(frozen=True)
class Summary:
    opening: str
    findings: list[FindingLines]
    overview: list[str]
    settling: str
    answer: list[str | Table]
    details: list[str | Table]
    cautions: list[str]
    notes: list[str]

    def text(self) -> str:
        remarks = [f"Caution: {text}" for text in self.cautions] + [f"Note: {text}" for text in self.notes]
        overview = [*(["Overview"] if self.overview else []), *self.overview, filled(self.settling)]
        blocks = [
            filled(self.opening),
            "\n".join(entry.text() for entry in self.findings),
            "\n".join(filter(None, overview)),
            "\n".join(parts_text([part]) for part in self.answer),
            parts_text(self.details),
            "\n".join(map(filled, remarks)),
        ]
        return "\n\n".join(filter(None, blocks))

    def html(self) -> str:
        findings = "".join(f"<li>{entry.html()}</li>" for entry in self.findings)
        overview = escape("\n".join(self.overview))
        body = [
            parts_html([self.opening] if self.opening else []),
            f"<ul>{findings}</ul>",
            f"<p>Overview</p><pre>{overview}</pre>" if overview else "",
            parts_html([*([self.settling] if self.settling else []), *self.answer, *self.details]),
        ]
        return "\n".join([*body, self.cautions_html(), self.notes_html()])

    def cautions_html(self) -> str:
        return "\n".join(f'<p class="caution"><strong>Caution:</strong> {escape(text)}</p>' for text in self.cautions)

    def notes_html(self) -> str:
        return "\n".join(f'<p class="note"><em>Note:</em> {escape(text)}</p>' for text in self.notes)


def summarize(record: Record, *, verbose: bool = False) -> Summary:
    """Lay out the summary. Results of an older format have no findings, so they always get the table of motions."""
    told = record.findings if verbose else shown_findings(record)
    findings = [
        FindingLines(finding.text, series_line(record, finding)) for finding in [*record.watched.values(), *told]
    ]
    entries, cut_short = overview_besides(record, told)
    overview = [series_line(record, finding) for finding in entries]
    if cut_short:
        overview.append(f"  {cut_short}")
    story = record.opening, findings, overview, record.settling
    if verbose or not record.findings:
        details: list[str | Table] = [parts_table(record)] if record.parts else []
        if record.interactions:
            details.append(interactions_table(record))
        details += motion_parts(record, 2 * N_MOTIONS_SHOWN if verbose else N_MOTIONS_SHOWN)
        details += [conformers_table(record)] if verbose and len(record.conformers) > 1 else []
        return Summary(*story, answer_parts(record, verbose=True), details, record.cautions, record.notes)
    notes = " ".join(note for note in record.notes if not isinstance(note, RoutineNote))
    return Summary(*story, answer_parts(record, verbose=False), [], record.cautions, [notes] if notes else [])


def overview_besides(record: Record, told: list[Finding]) -> tuple[list[Finding], str]:
    """Return the overview without the series that these findings show, and a remark if it is cut short.

    Of many ligands, it has only those that the findings are about.
    """
    labels = {finding.label for finding in told}
    ligands = {part for part in record.parts if part.kind == "ligand"}
    hidden = ligands.difference(*(finding.parts for finding in told)) if len(ligands) > MAX_LIGANDS_SHOWN else set()
    entries = [one for one in record.overview if one.label not in labels and hidden.isdisjoint(one.parts)]
    return entries, f"The verbose summary has {count(len(hidden), 'more ligand')}." if hidden else ""


def answer_parts(record: Record, *, verbose: bool) -> list[str | Table]:
    """Return the coordinates that describe the shape, and how far to trust them."""
    # A file from before version 5 has no opening line to give the number of frames.
    data = "" if record.opening else f" ({count(len(record.frames) // record.n_copies, 'frame')})"
    shape = f" The shape is {record.description}."
    if not record.selected:
        if not (verbose and record.best_attempt):
            verdict = _NO_ANSWER if record.supports else "No coordinates were chosen"
            return [f"{verdict}{data}. {record.reason}"]
        headline = f"{_NO_ANSWER}{data}. {record.reason}{shape}"
        return [headline, _coordinates(record, "Best attempt (not selected)", verbose=True)]
    verb = "describes" if record.dimension == 1 else "describe"
    headline = f"{count(record.dimension, 'coordinate')} {verb} {record.explained:.0%} of the change in shape{data}."
    verdict = f"Trust: {record.trust}{f', because {record.trust_reason}' if record.trust_reason else ''}."
    parts: list[str | Table] = [
        f"{headline} {_who_chose(record)} {verdict}",
        _coordinates(record, "Coordinate", verbose=verbose),
    ]
    return [*parts, f"{_LEGEND}{shape}"] if verbose else parts


def _who_chose(record: Record) -> str:
    by_search = [
        short_label(c) for c, chooser in zip(record.selected, record.chosen_by, strict=True) if chooser != "lasso"
    ]
    them = "it" if record.dimension == 1 else "them"
    if not by_search:
        return f"TSLasso chose {them}."
    if len(by_search) == record.dimension:
        return f"A greedy search chose {them}, not TSLasso."
    named = by_search[0] if len(by_search) == 1 else str(len(by_search))
    return f"TSLasso chose {record.dimension - len(by_search)}, and a greedy search added {named}."


def parts_table(record: Record) -> Table:
    rows = [
        [part.label, amount(part.amplitude, ANGSTROM), textwrap.shorten(part.selection, 48)] for part in record.parts
    ]
    return Table(["Part", "Moves", "Selection"], rows)


def interactions_table(record: Record) -> Table:
    return Table(
        ["Interaction", "Frames", "While bound"],
        [
            [one.label, percent(one.share), "" if one.bound_share is None else percent(one.bound_share)]
            for one in record.interactions
        ],
    )


def conformers_table(record: Record) -> Table:
    labels = list(record.conformers[0].states)
    motions = {
        m.coordinate.label: m
        for m in [*record.motions, *(one._evidence.motion for one in record.findings if one._evidence.motion)]
    }
    sampled = all(motions[label].sampled for label in labels)
    rows = [
        [
            f"{100 * conformer.share:.0f}" + (f" ± {error_percent(conformer.error)}%" if sampled else "%"),
            *conformer.states.values(),
            duration(conformer.lifetime, record.time_unit) if conformer.lifetime else "-",
            str(conformer.frame) + (f", copy {conformer.copy}" if record.n_copies > 1 else ""),
        ]
        for conformer in record.conformers
    ]
    names = [short_label(motions[label].coordinate) for label in labels]
    return Table(["Population" if sampled else "Frames in this run", *names, "Lifetime", "Typical frame"], rows)


def _sampling_words(motion: Motion) -> str:
    """Say why the populations of a motion that was not sampled cannot be trusted."""
    if motion.one_way:
        return "changed and never came back"
    if not motion.crossings:
        return "never crossed within a run"
    if motion.crossings >= 2 * CROSSINGS_EACH_WAY * (len(motion.states) - 1):
        return "made the slowest jump too seldom"
    return "crossed " + {1: "once", 2: "twice"}.get(motion.crossings, f"{motion.crossings:,} times")


def time_words(record: Record, motion: Motion) -> str:
    if motion.timescale is None:
        return "-"
    step = record.timeline.step
    if motion.sampled and motion.timescale < step:
        return f"< {duration(step, record.time_unit)}"
    return ("" if motion.sampled else "> ") + duration(motion.timescale, record.time_unit)


def _coordinates(record: Record, title: str, *, verbose: bool) -> Table:
    """Tabulate the coordinates by what each adds, with the rotors that only turn onto themselves set apart."""
    n = len(record.supports)
    rows: dict[bool, list[list[str]]] = {False: [], True: []}
    for k in listing_order(record):
        c, gain = record.best_attempt[k], record.gains[k]
        adds = "" if np.isnan(gain) else f"{max(gain, 0):.0%}"
        rows[is_rotor(record, c)].append([c.label, _atom_list(c), adds, f"{round(record.agreement[k] * n)}/{n}"])
    listed = [*rows[False], *([["Symmetric rotors:", "", "", ""]] if rows[True] else []), *rows[True]]
    limit = _N_COLLECTIVE_SHOWN if record.parts else _N_COORDINATES_SHOWN
    if not verbose and len(listed) > limit:
        listed[limit - 1 :] = [[f"and {sum(bool(row[1]) for row in listed[limit - 1 :])} more", "", "", ""]]
    table = [[title, "Atoms (0-based)", "Explains", "Votes"], *listed]
    if not verbose and record.parts:
        table = [[label, *rest] for label, _, *rest in table]
    return Table(table[0], table[1:])


def _atom_list(coordinate: Coordinate) -> str:
    atoms = coordinate.atoms
    return " ".join(map(str, atoms)) if len(atoms) <= 6 else f"{len(atoms)} atoms"


def motion_parts(record: Record, limit: int) -> list[str | Table]:
    """Return a table of the first ``limit`` motions, and remarks on them and on the rest."""
    motions = record.motions
    if not motions:
        if not record.conformers:
            return ["This file of format version 1 has no motions. Run the analysis again to get them."]
        return ["No coordinate changes state."] if record.best_attempt else []
    timed, ordered = motions[0].timescale is not None, record.timeline.ordered
    rows = [
        [
            short_label(motion.coordinate) + (f" +{len(motion.partners)}" if motion.partners else ""),
            _states(motion),
            time_words(record, motion) if timed else f"{motion.size:.0%}",
            f"{motion.crossings:,}" + ("" if motion.sampled or not ordered else " *"),
        ]
        for motion in motions[:limit]
    ]
    header = [
        f"Motion, {'slowest' if timed else 'largest'} first",
        "States (%)",
        "Time" if timed else "Size",
        "Crossings",
    ]
    remarks = []
    if unsampled := [motion for motion in motions[:limit] if ordered and not motion.sampled]:
        bound = ", and the time is a lower bound" if timed else ""
        remarks.append(f"* Not sampled ({_shortfalls(unsampled)}): the populations cannot be trusted{bound}.")
    if any(motion.partners for motion in motions[:limit]):
        remarks.append("+n counts the coordinates that change with it.")
    if rest := motions[limit:]:
        n_unsampled = sum(not motion.sampled for motion in rest)
        sampled = f"{n_unsampled:,} not sampled" if n_unsampled else "all sampled"
        remarks.append(f"{count(len(rest), 'more motion')}{f' ({sampled})' if ordered else ''}.")
        largest = max(motions, key=lambda motion: motion.size * record.scheme.shapes_molecule(motion))
        if largest in rest and largest.size >= MIN_GAIN:
            remarks.append(f"The largest is {short_label(largest.coordinate)}, with {largest.size:.0%} of the shape.")
    return [Table(header, rows), *filter(None, [" ".join(remarks)])]


def _shortfalls(unsampled: list[Motion]) -> str:
    if len(unsampled) < 4:
        labels: dict[str, list[str]] = {}
        for motion in unsampled:
            labels.setdefault(_sampling_words(motion), []).append(short_label(motion.coordinate))
        return "; ".join(f"{' and '.join(names)} {words}" for words, names in labels.items())
    n_one_way = sum(motion.one_way for motion in unsampled)
    counts = {"changed and never came back": n_one_way, "crossed too seldom": len(unsampled) - n_one_way}
    return "; ".join(f"{number} {words}" for words, number in counts.items() if number)


def _states(motion: Motion) -> str:
    states = sorted(motion.states, key=lambda state: -state.share)
    cells = [
        f"{state.name} {100 * state.share:.0f}" + (f"±{error_percent(state.error)}" if motion.sampled else "")
        for state in states[:_N_STATES_SHOWN]
    ]
    return ", ".join([*cells, "..."] if len(states) > _N_STATES_SHOWN else cells)
