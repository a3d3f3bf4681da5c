"""The summary as HTML, for notebooks and the report. All text passes through ``escape``."""

from collections.abc import Iterable, Sequence
from html import escape

from ..findings import Findings
from .summary import summarize


def summary_html(findings: Findings) -> str:
    summary = summarize(findings)
    return "\n".join(
        [
            f"<p><strong>{escape(summary.headline)}</strong></p>",
            table_html(summary.header, summary.rows) if summary.rows else "",
            *(f"<p>{escape(text)}</p>" for text in summary.paragraphs),
            *(f'<p class="caution"><strong>Caution:</strong> {escape(text)}</p>' for text in summary.cautions),
            *(f'<p class="note"><em>Note:</em> {escape(text)}</p>' for text in summary.notes),
        ]
    )


def table_html(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f'<{tag} style="text-align:left">{escape(cell)}</{tag}>' for cell in cells) + "</tr>"

    return (
        f"<table><thead>{line('th', header)}</thead><tbody>{''.join(line('td', row) for row in rows)}</tbody></table>"
    )
