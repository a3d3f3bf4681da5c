"""The answer in words. The terminal, the notebook and the report lay out the same parts."""

from dataclasses import dataclass

from .._text import count, table, wrapped
from ..errors import InputError
from ..findings import Findings
from ..molecule.labels import METHYL
from ..shape.coordinate import Coordinate


@dataclass(frozen=True)
class Summary:
    headline: str
    header: list[str]
    rows: list[list[str]]
    paragraphs: list[str]
    cautions: list[str]
    notes: list[str]


def summarize(findings: Findings) -> Summary:
    n = len(findings.supports)
    rows = [
        [c.label, c.kind, _atom_list(c.atoms), f"{round(share * n)}/{n}"]
        for c, share in zip(findings.best_attempt, findings.agreement, strict=True)
    ]
    kinds = {c.kind for c in findings.dictionary}
    candidates = count(len(findings.dictionary), "candidate torsion" if kinds == {"torsion"} else "candidate")
    data = f"{count(len(findings.frames), 'frame')}, {count(len(findings._molecule), 'atom')}, {candidates}"
    if not findings.selected:
        headline = f"None: no few coordinates describe this motion ({data})."
        header = ["Best attempt (not selected)", "Kind", "Atoms (0-based)", "Replicates"]
        return Summary(headline, header, rows, [findings.reason], findings.cautions, findings.notes)

    verb = "describes" if findings.dimension == 1 else "describe"
    headline = f"{count(findings.dimension, 'coordinate')} {verb} this motion ({data})."
    paragraphs = [f"Shape variance explained, on held-out frames: {findings.explained:.0%}. Trust: {findings.trust}."]
    notes = list(findings.notes)
    if any(METHYL in c.label for c in findings.selected):
        notes.insert(
            0,
            "A methyl rotor counts as much as a slow torsion. hydrogens=False (--no-hydrogens) leaves rotors out.",
        )
    header = ["Coordinate", "Kind", "Atoms (0-based)", "Replicates"]
    return Summary(headline, header, rows, paragraphs, findings.cautions, notes)


def summary_text(findings: Findings) -> str:
    summary = summarize(findings)
    remarks = [f"Caution: {text}" for text in summary.cautions] + [f"Note: {text}" for text in summary.notes]
    parts = [
        wrapped(summary.headline),
        table(summary.header, summary.rows) if summary.rows else "",
        "\n".join(map(wrapped, summary.paragraphs)),
        "\n".join(map(wrapped, remarks)),
    ]
    return "\n\n".join(filter(None, parts))


def axis_label(coordinate: Coordinate) -> str:
    return f"{coordinate.label} ({coordinate.unit})" if coordinate.unit else coordinate.label


def require_selected(findings: Findings, purpose: str) -> None:
    if not findings.selected:
        raise InputError(
            f"No coordinates were selected, so there are none to {purpose}. Read the summary; to get coordinates "
            "all the same, run with dimension=."
        )


def _atom_list(atoms: tuple[int, ...]) -> str:
    return " ".join(map(str, atoms)) if len(atoms) <= 8 else f"{len(atoms)} atoms"
