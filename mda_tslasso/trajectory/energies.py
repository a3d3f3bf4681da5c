"""The energies on the comment lines of an XYZ file, as conformer searches write them."""

import re
from collections.abc import Iterator
from itertools import islice, pairwise
from pathlib import Path

from MDAnalysis.lib.util import openany

_NUMBER = r"([-+]?\d+\.\d*(?:[eE][-+]?\d+)?)"
#: A number that is called an energy; or a negative one that opens the line, as a time never is.
_ENERGY = re.compile(rf"(?:\b(?:energy|e(?:tot|pot)?)\b\s*[=:]?\s*|^\s*(?=-)){_NUMBER}", re.IGNORECASE)
#: A search that refines its conformers after sorting them leaves up to this share out of order.
_MAX_OUT_OF_ORDER, _FEW_STRUCTURES = 0.1, 5


def stated_energies(path: str | Path) -> Iterator[float | None]:
    """Yield the energy of each frame in turn; None for a frame that states none."""
    with openany(str(path), "rb") as file:
        lines = iter(file.readline, b"")
        while (count := next(lines, b"").strip()).isdigit():
            found = _ENERGY.search(next(lines, b"").decode("latin-1"))
            yield float(found[1]) if found else None
            for _ in islice(lines, int(count)):
                pass


def is_sorted_by_energy(path: object) -> bool:
    """Return whether the energy hardly ever falls. The file of a run is read only until that is clear."""
    if not (isinstance(path, str | Path) and Path(path).is_file()):
        return False
    n_rises = n_falls = 0
    for earlier, later in pairwise(stated_energies(path)):
        if earlier is None or later is None or n_falls > _FEW_STRUCTURES + _MAX_OUT_OF_ORDER * n_rises:
            return False
        n_rises, n_falls = n_rises + (later > earlier), n_falls + (later < earlier)
    return n_falls < _MAX_OUT_OF_ORDER * n_rises


def energy_unit(path: str | Path) -> str:
    """Return the unit that the first comment line names.

    Extended XYZ is in eV, and conformer searches write hartree.
    """
    with openany(str(path), "rb") as file:
        comment = [file.readline(), file.readline()][1].decode("latin-1")
    if named := re.search(r"\b(eV|kcal|kJ|hartree|Eh)\b", comment, re.IGNORECASE):
        return {"ev": "eV", "kcal": "kcal/mol", "kj": "kJ/mol"}.get(named[1].lower(), "hartree")
    return "eV" if re.search(r"\b(Properties|Lattice|pbc)=", comment) else "hartree"
