"""Plain-text layout."""

import textwrap
from collections.abc import Sequence
from html import escape
from typing import Any, NamedTuple

WIDTH = 88
#: A cell of up to this many characters, such as "run 12", is never broken into lines.
_SHORT_CELL = 8


class RoutineNote(str):
    """A note on a routine step, which only the verbose summary and the report print."""

    __slots__ = ()


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str]]

    def text(self) -> str:
        widths = [max(map(len, column)) for column in zip(self.header, *self.rows, strict=True)]
        lines = ("  ".join(map(str.ljust, row, widths)) for row in [self.header, *self.rows])
        return "\n".join(f"  {line}".rstrip() for line in lines)

    def html(self) -> str:
        def line(tag: str, cells: Sequence[str]) -> str:
            texts = [
                escape(cell).replace(" ", "&nbsp;") if len(cell) <= _SHORT_CELL else escape(cell) for cell in cells
            ]
            row = "".join(f'<{tag} style="text-align:left">{text}</{tag}>' for text in texts)
            return f"<tr>{row}</tr>".replace(" ± ", "&nbsp;±&nbsp;")

        body = "".join(line("td", row) for row in self.rows)
        table = f"<table><thead>{line('th', self.header)}</thead><tbody>{body}</tbody></table>"
        return f'<div style="overflow-x:auto">{table}</div>'


def filled(paragraph: str) -> str:
    return textwrap.fill(paragraph, WIDTH, subsequent_indent="  ", break_on_hyphens=False, break_long_words=False)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listing(items: Sequence[str], limit: int) -> str:
    """List the first ``limit`` items, and count the rest."""
    rest = f" and {len(items) - limit:,} more" if len(items) > limit else ""
    return ", ".join(items[:limit]) + rest


def duration(time: float, unit: str, digits: int = 2) -> str:
    """Write a time. One in picoseconds is converted to the unit that suits its size."""
    time = float(f"{time:.{digits}g}")
    if unit == "ps":
        scales = {"ms": 1e9, "µs": 1e6, "ns": 1e3, "ps": 1.0, "fs": 1e-3}
        unit = next((name for name, scale in scales.items() if time >= scale), "fs")
        time /= scales[unit]
    return f"{time:,g} {unit.removesuffix('s') if unit == 'frames' and time == 1 else unit}"


def one_line(text: str) -> str:
    """Return the text with no line breaks or control characters, for a comment or a terminal."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def parts_text(parts: Sequence[str | Table]) -> str:
    return "\n\n".join(filled(part) if isinstance(part, str) else part.text() for part in parts)


def error_percent(error: float) -> int:
    """Write a standard error in percent. It is never written as zero, which would claim too much."""
    return max(1, round(100 * error))


def parts_html(parts: Sequence[str | Table]) -> str:
    return "\n".join(f"<p>{escape(part)}</p>" if isinstance(part, str) else part.html() for part in parts)


def joined(items: Sequence[str], limit: int = 4, more: str = "more") -> str:
    """Join items as in ``a, b and c``. Past ``limit`` items, the rest are only counted."""
    items = list(items) if len(items) <= limit else [*items[: limit - 1], f"{len(items) - limit + 1:,} {more}"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def with_article(label: str) -> str:
    """Put "the" before a bare noun, such as "chain". A label with a name in it, such as "chain A", needs none."""
    return label if " " in label else f"the {label}"


def capitalized(text: str) -> str:
    """Capitalize the start of a sentence. Greek letters and names such as ``pLDDT`` or ``bb1`` stay as they are."""
    first_word = text.partition(" ")[0]
    is_plain = first_word.islower() and not any(map(str.isdigit, first_word))
    return text[0].upper() + text[1:] if text[:1].isascii() and is_plain else text


def percent(share: Any) -> str:
    """Write a fraction in percent. It is rounded to 0% or 100% only if it is exactly that."""
    if 0 < share <= 0.005 or 0.995 <= share < 1:
        return "under 1%" if share < 0.5 else "over 99%"
    return f"{share:.0%}"


def amount(value: float, unit: str) -> str:
    """Write a value with its unit, such as ``3.2 Å``, ``12.5 Å``, ``−60°`` or ``0.85``."""
    digits = 0 if unit == "deg" or abs(value) >= 99.95 else 1 if unit == "Å" or abs(value) >= 9.995 else 2
    number = f"{round(value, digits) + 0:.{digits}f}".replace("-", "−")
    return f"{number}°" if unit == "deg" else f"{number} {unit}".strip()
