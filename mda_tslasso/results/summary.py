"""The answer in words. The terminal, the notebook and the report lay out the same parts."""

from __future__ import annotations

from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING

from .._text import count, table, table_html, wrapped
from ..molecule.names import METHYL

if TYPE_CHECKING:
    from .results import TSLassoResults


@dataclass(frozen=True)
class Summary:
    headline: str
    header: list[str]
    rows: list[list[str]]
    paragraphs: list[str]
    cautions: list[str]
    notes: list[str]


def summarize(results: TSLassoResults) -> Summary:
    n = len(results.supports)
    rows = [
        [c.label, c.kind, _atom_list(c.atoms), f"{round(share * n)}/{n}"]
        for c, share in zip(results.best_attempt, results.agreement, strict=True)
    ]
    kinds = {c.kind for c in results.dictionary}
    candidates = count(len(results.dictionary), "candidate torsion" if kinds == {"torsion"} else "candidate")
    data = f"{count(len(results.frames), 'frame')}, {count(len(results._molecule), 'atom')}, {candidates}"
    if not results.selected:
        headline = f"None: no few coordinates describe this motion ({data})."
        header = ["Best attempt (not selected)", "Kind", "Atoms (0-based)", "Replicates"]
        return Summary(headline, header, rows, [results.reason], results.cautions, results.notes)

    verb = "describes" if results.dimension == 1 else "describe"
    headline = f"{count(results.dimension, 'coordinate')} {verb} this motion ({data})."
    paragraphs = [f"Shape variance explained, on held-out frames: {results.explained:.0%}. Trust: {results.trust}."]
    notes = list(results.notes)
    if any(c.group == METHYL for c in results.selected):
        notes.insert(
            0,
            "A methyl rotor counts as much as a slow torsion. hydrogens=False (--no-hydrogens) leaves rotors out.",
        )
    header = ["Coordinate", "Kind", "Atoms (0-based)", "Replicates"]
    return Summary(headline, header, rows, paragraphs, results.cautions, notes)


def summary_text(results: TSLassoResults) -> str:
    summary = summarize(results)
    remarks = [f"Caution: {text}" for text in summary.cautions] + [f"Note: {text}" for text in summary.notes]
    parts = [
        wrapped(summary.headline),
        table(summary.header, summary.rows) if summary.rows else "",
        "\n".join(map(wrapped, summary.paragraphs)),
        "\n".join(map(wrapped, remarks)),
    ]
    return "\n\n".join(filter(None, parts))


def _atom_list(atoms: tuple[int, ...]) -> str:
    return " ".join(map(str, atoms)) if len(atoms) <= 8 else f"{len(atoms)} atoms"


def summary_html(results: TSLassoResults) -> str:
    summary = summarize(results)
    return "\n".join(
        [
            f"<p><strong>{escape(summary.headline)}</strong></p>",
            table_html(summary.header, summary.rows) if summary.rows else "",
            *(f"<p>{escape(text)}</p>" for text in summary.paragraphs),
            *(f'<p class="caution"><strong>Caution:</strong> {escape(text)}</p>' for text in summary.cautions),
            *(f'<p class="note"><em>Note:</em> {escape(text)}</p>' for text in summary.notes),
        ]
    )
