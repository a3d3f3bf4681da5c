"""The answer in words. The terminal, the notebook and the report lay out the same parts."""

from dataclasses import dataclass
from html import escape

import numpy as np

from .._text import Table, count, duration, error_percent, parts_html, parts_text, wrapped
from ..coordinates.coordinate import Coordinate, short_label
from ..records.lookup import N_MOTIONS_SHOWN
from ..records.motions import Motion
from ..records.ranking import is_rotor
from ..records.record import Record
from ..thresholds import CROSSINGS_EACH_WAY, MIN_GAIN

_N_STATES_SHOWN = 3


@dataclass(frozen=True)
class Summary:
    headline: str
    answer: list[str | Table]
    motions: list[str | Table]
    cautions: list[str]
    notes: list[str]

    def text(self) -> str:
        remarks = [f"Caution: {text}" for text in self.cautions] + [f"Note: {text}" for text in self.notes]
        body = parts_text([self.headline, *self.answer, *self.motions])
        return "\n\n".join(filter(None, [body, "\n".join(map(wrapped, remarks))]))

    def html(self) -> str:
        headline = f"<p><strong>{escape(self.headline)}</strong></p>"
        return "\n".join(
            [headline, parts_html(self.answer), parts_html(self.motions), self.cautions_html(), self.notes_html()]
        )

    def cautions_html(self) -> str:
        return "\n".join(f'<p class="caution"><strong>Caution:</strong> {escape(text)}</p>' for text in self.cautions)

    def notes_html(self) -> str:
        return "\n".join(f'<p class="note"><em>Note:</em> {escape(text)}</p>' for text in self.notes)


def summarize(record: Record) -> Summary:
    data = count(len(record.frames) // record.n_copies, "frame")
    if record.n_copies > 1:
        data += f" of {record.n_copies:,} copies"
    if record.selected:
        verb = "describes" if record.dimension == 1 else "describe"
        headline = f"{count(record.dimension, 'coordinate')} {verb} this motion ({data})."
        because = f", because {record.trust_reason}" if record.trust_reason else ""
        chooser = "Chosen by the lasso."
        if record.refined:
            chooser = "Refined by the search: the lasso's choice predicted less, or changed between replicates."
        verdict = (
            f"Shape variance explained, on held-out frames: {record.explained:.0%}. Trust: {record.trust}{because}. "
            f"The shape is {record.description}. {chooser}"
        )
        answer: list[str | Table] = [_coordinates(record, "Coordinate"), verdict]
    else:
        headline = f"None: no few coordinates describe this motion ({data})."
        answer = [record.reason]
        if record.best_attempt:
            answer = [
                f"{record.reason} The shape is {record.description}.",
                _coordinates(record, "Best attempt (not selected)"),
            ]
    return Summary(headline, answer, motion_parts(record, N_MOTIONS_SHOWN), record.cautions, record.notes)


def _sampling_words(motion: Motion) -> str:
    """Why the shares of a motion that was not sampled cannot be trusted."""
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


def _coordinates(record: Record, title: str) -> Table:
    """By what each adds, with the rotors that only turn onto themselves set apart."""
    n = len(record.supports)
    rows: dict[bool, list[list[str]]] = {False: [], True: []}
    for k in np.argsort(-np.nan_to_num(record.gains), kind="stable"):
        c, gain = record.best_attempt[k], record.gains[k]
        adds = "" if np.isnan(gain) else f"{max(gain, 0):.0%}"
        rows[is_rotor(record, c)].append([c.label, _atom_list(c), adds, f"{round(record.agreement[k] * n)}/{n}"])
    apart = [["Symmetric rotors:", "", "", ""]] if rows[True] else []
    return Table([title, "Atoms (0-based)", "Adds", "Replicates"], [*rows[False], *apart, *rows[True]])


def _atom_list(coordinate: Coordinate) -> str:
    atoms = coordinate.atoms
    return " ".join(map(str, atoms)) if len(atoms) <= 6 else f"{len(atoms)} atoms"


def motion_parts(record: Record, limit: int) -> list[str | Table]:
    """A table of the first ``limit`` motions, and remarks on them and on the rest."""
    motions = record.motions
    if not motions:
        if not record.conformers:
            return ["This file of format version 1 has no motions. Run the analysis again to get them."]
        return ["No coordinate changes state."] if record.best_attempt else []
    timed = motions[0].timescale is not None
    rows = [
        [
            short_label(motion.coordinate) + (f" +{len(motion.partners)}" if motion.partners else ""),
            _states(motion),
            time_words(record, motion) if timed else f"{motion.size:.0%}",
            f"{motion.crossings:,}" + ("" if motion.sampled else " *"),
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
    if unsampled := [motion for motion in motions[:limit] if not motion.sampled]:
        bound = ", and the time is a lower bound" if timed else ""
        remarks.append(f"* Not sampled ({_shortfalls(unsampled)}): the shares cannot be trusted{bound}.")
    if any(motion.partners for motion in motions[:limit]):
        remarks.append("+n counts the coordinates that change with it.")
    if rest := motions[limit:]:
        n_unsampled = sum(not motion.sampled for motion in rest)
        sampled = f"{n_unsampled:,} not sampled" if n_unsampled else "all sampled"
        remarks.append(f"{count(len(rest), 'more motion')} ({sampled}).")
        largest = max(motions, key=lambda motion: motion.size * record.scheme.shapes_molecule(motion))
        if largest in rest and largest.size >= MIN_GAIN:
            remarks.append(f"The largest is {short_label(largest.coordinate)}, with {largest.size:.0%} of the shape.")
    return [Table(header, rows), *filter(None, [" ".join(remarks)])]


def _shortfalls(unsampled: list[Motion]) -> str:
    if len(unsampled) < 4:
        labels: dict[str, list[str]] = {}
        for motion in unsampled:
            labels.setdefault(_sampling_words(motion), []).append(short_label(motion.coordinate))
        return "; ".join(f"{' and '.join(own)} {words}" for words, own in labels.items())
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
