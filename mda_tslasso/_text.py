"""Plain-text layout."""

import textwrap
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

WIDTH = 88


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str]]

    def text(self) -> str:
        widths = [max(map(len, column)) for column in zip(self.header, *self.rows, strict=True)]
        lines = ("  ".join(map(str.ljust, row, widths)) for row in [self.header, *self.rows])
        return "\n".join(f"  {line}".rstrip() for line in lines)

    def html(self) -> str:
        def line(tag: str, cells: Sequence[str]) -> str:
            row = "".join(f'<{tag} style="text-align:left">{escape(cell)}</{tag}>' for cell in cells)
            return f"<tr>{row}</tr>".replace(" ± ", "&nbsp;±&nbsp;")

        body = "".join(line("td", row) for row in self.rows)
        table = f"<table><thead>{line('th', self.header)}</thead><tbody>{body}</tbody></table>"
        return f'<div style="overflow-x:auto">{table}</div>'


def wrapped(paragraph: str) -> str:
    return textwrap.fill(paragraph, WIDTH, subsequent_indent="  ", break_on_hyphens=False, break_long_words=False)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listing(items: Sequence[str], limit: int) -> str:
    """The first ``limit`` of them, and a count of the rest."""
    rest = f" and {len(items) - limit:,} more" if len(items) > limit else ""
    return ", ".join(items[:limit]) + rest


def duration(time: float, unit: str) -> str:
    """To two digits. Picoseconds become whichever unit suits."""
    time = float(f"{time:.2g}")
    if unit == "ps":
        scales = {"ms": 1e9, "µs": 1e6, "ns": 1e3, "ps": 1.0, "fs": 1e-3}
        unit = next((name for name, scale in scales.items() if time >= scale), "fs")
        time /= scales[unit]
    return f"{time:,g} {unit.removesuffix('s') if unit == 'frames' and time == 1 else unit}"


def one_line(text: str) -> str:
    """With no line breaks or control characters, for a comment or a terminal."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def parts_text(parts: Sequence[str | Table]) -> str:
    return "\n\n".join(wrapped(part) if isinstance(part, str) else part.text() for part in parts)


def error_percent(error: float) -> int:
    """The standard error of a share, in percent. Never zero, which would claim too much."""
    return max(1, round(100 * error))


def parts_html(parts: list[str | Table]) -> str:
    return "\n".join(f"<p>{escape(part)}</p>" if isinstance(part, str) else part.html() for part in parts)
