"""Labels as other programs can take them: in ASCII, and distinct however they are shortened."""

import re
import unicodedata
from collections.abc import Iterable

_GREEK = {letter: unicodedata.name(letter).split()[-1].lower() for letter in "αβγδεζφχψω"}
_SPELLED = str.maketrans(_GREEK | {"Å": "A", "→": "-", "–": "-"})


def in_ascii(text: str) -> str:
    text = unicodedata.normalize("NFKD", text.translate(_SPELLED))
    # Braces and dots are structure to the engines' parsers, and must not be taken for it even in a comment.
    return re.sub(r"[{}]|\.{3}", "", text.encode("ascii", "ignore").decode())


def distinct_names(labels: Iterable[str], telling: int | None = None) -> list[str]:
    """Turn labels into names of letters, digits and underscores.

    The names differ within their first ``telling`` characters, whatever their case.
    """
    names: list[str] = []
    for label in labels:
        name = re.sub(r"[^A-Za-z0-9]+", "_", in_ascii(label)).strip("_")
        if not name[:1].isalpha() or name[:telling].lower() in (other[:telling].lower() for other in names):
            name = f"cv{len(names) + 1}_{name}"
        names.append(name)
    return names
