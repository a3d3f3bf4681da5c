"""Telling a file's format from its content, and spotting files that MDAnalysis would read only in part."""

import re
from itertools import islice
from pathlib import Path

from MDAnalysis.lib.util import openany

_MAGIC = {b"\x00\x00\x07\xcb": "XTC", b"\x00\x00\x07\xe7": "XTC", b"\x00\x00\x07\xc9": "TRR", b"CDF": "NCDF"}
_NUMBER = r"[-+]?\d*\.?\d+(?:[eEdD][-+]?\d+)?"
_XYZ_ATOM = re.compile(rf"\s*\S+(?:\s+{_NUMBER}){{3}}(?:\s|$)")
_GRO_ATOM = re.compile(r"[ \d]{5}.{10}[ \d]{5}(?:\s*-?\d+\.\d+){3}")


def content_format(path: str) -> str | None:
    """Return MDAnalysis's name for the format, if the start of the file shows it."""
    with Path(path).open("rb") as file:
        start = file.read(12)
    if b"CORD" in start[4:]:
        return "DCD"
    for magic, name in _MAGIC.items():
        if start.startswith(magic) and not start[len(magic) : len(magic) + 1].isalpha():
            return name
    lines = _lines(path, 200)
    if len(lines) < 3:
        return None
    if lines[0].startswith("ITEM:"):
        return "LAMMPSDUMP"
    if lines[0].strip().isdigit() and _XYZ_ATOM.match(lines[2]):
        return "XYZ"
    if lines[1].strip().isdigit() and _GRO_ATOM.match(lines[2]):
        return "GRO"
    if any(line.startswith(("ATOM  ", "HETATM")) for line in lines):
        return "PDB"
    return "DATA" if any(re.match(r"\s*\d+\s+atom types", line) for line in lines) else None


def unread_frames(path: object, name: str | None) -> str:
    """Return the cause and the cure if a file of the format ``name`` has frames that MDAnalysis does not see."""
    if not isinstance(path, str | Path) or not Path(path).is_file():
        return ""
    if name == "GRO" and (start := _lines(path, 2))[1:] and start[1].strip().isdigit():
        n_lines = int(start[1]) + 3
        if [line.strip() for line in _lines(path, n_lines + 2)[n_lines + 1 :]] == [start[1].strip()]:
            return (
                f"{Path(path).name} holds many frames, and MDAnalysis reads only the first frame of a GRO file. "
                "Convert it (gmx trjconv -f FILE.gro -o FILE.xtc), and give the GRO file and then the XTC."
            )
    if name == "PDB" and _is_parted_by_end(path):
        return (
            f"The frames of {Path(path).name} are parted by END, and MDAnalysis needs MODEL records. Put each "
            "frame between a MODEL and an ENDMDL line, or save them as DCD and keep one as the topology."
        )
    return ""


def _is_parted_by_end(path: str | Path) -> bool:
    ended = False
    for line in _lines(path, 10**6):
        if line.startswith("MODEL"):
            return False
        if ended and line.startswith(("ATOM", "HETATM")):
            return True
        ended |= line[:6].strip() == "END"
    return False


def _lines(path: str | Path, limit: int) -> list[str]:
    try:
        with openany(str(path), "rb") as file:
            return [line.decode("latin-1") for line in islice(iter(lambda: file.readline(10_000), b""), limit)]
    except (OSError, EOFError):
        return []
