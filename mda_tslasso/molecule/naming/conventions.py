"""The torsions and ring numberings that peptides, nucleic acids and sugars have by convention."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from ..molecule import Molecule

PEPTIDE, NUCLEOTIDE, GLYCAN = "peptide", "nucleotide", "glycan"
#: The torsions of a backbone or a glycosidic link.
MAIN_CHAIN = tuple("φψωαβγδεζ")
_CAP_METHYL = ("CH3", "CAY", "CAT", "CL", "CR", "C")  # where a capping group has its Cα
_CARBONYL = ("C", "CY", "CLP", "CRP")
# fmt: off
_N_CHI = {
    "ARG": 5, "LYS": 4, "LYN": 4, "MET": 3, "MSE": 3, "GLU": 3, "GLH": 3, "GLN": 3, "ASP": 2, "ASH": 2, "ASN": 2,
    "ILE": 2, "LEU": 2, "PHE": 2, "TYR": 2, "TRP": 2, "PRO": 2, "HIS": 2, "HID": 2, "HIE": 2, "HIP": 2, "HSD": 2,
    "HSE": 2, "HSP": 2, "CYS": 1, "CYX": 1, "CYM": 1, "SER": 1, "THR": 1, "VAL": 1,
}
# fmt: on
_SIDE_CHAIN = ("N", "CA", "CB", "[CNOS]G1?", "[CNOS]D1?|SE", "[CNOS]E1?", "[CNOS]Z", "NH1")
_NUCLEOTIDE = {
    "O3' P O5' C5'": "α",
    "P O5' C5' C4'": "β",
    "O5' C5' C4' C3'": "γ",
    "C5' C4' C3' O3'": "δ",
    "C4' C3' O3' P": "ε",
    "C3' O3' P O5'": "ζ",
    "O4' C1' N9 C4": "χ",
    "O4' C1' N1 C2": "χ",
}
Quadruple = tuple[int, int, int, int]
Names = tuple[str, str, str, str]


class Convention(NamedTuple):
    atoms: Quadruple
    name: str  #: such as "φ"
    label: str  #: such as "φ ALA2"
    family: str


def conventional_torsions(molecule: Molecule) -> dict[frozenset[int], Convention]:
    """Return the torsions that have a conventional name, by their central bond."""
    found = {frozenset(convention.atoms[1:3]): convention for convention in _glycan_torsions(molecule)}
    names = [name.replace("*", "'") for name in molecule.names.tolist()]
    heavy = molecule.heavy.tolist()
    around = [[other for other in near if heavy[other]] for near in molecule.neighbors]
    for b, near in enumerate(around):
        if len(near) < 2:
            continue
        onward = [c for c in near if _may_be_central(names[b], names[c])]
        chains = [(a, b, c, d) for c in onward for a in near if a != c for d in around[c] if d not in (a, b)]
        for atoms in chains:
            own_names = names[atoms[0]], names[b], names[atoms[2]], names[atoms[3]]
            if not _may_have_symbol(own_names):
                continue
            if symbol := _NUCLEOTIDE.get(" ".join(own_names)):
                convention = Convention(atoms, symbol, f"{symbol} {molecule.residues[b]}".strip(), NUCLEOTIDE)
            elif symbol := _peptide_symbol(molecule, atoms, own_names):
                joined = (b, atoms[2]) if symbol == "ω" else (b,)
                where = "-".join(dict.fromkeys(molecule.residues[atom] for atom in joined))
                convention = Convention(atoms, symbol, f"{symbol} {where}".strip(" -"), PEPTIDE)
            else:
                continue
            found[frozenset(atoms[1:3])] = convention
    return found


@lru_cache(maxsize=4096)
def _may_be_central(b: str, c: str) -> bool:
    """Return whether a bond from an atom of one name to one of the other is the axis of any torsion with a symbol."""
    in_nucleotide = any(names.split()[1:3] == [b, c] for names in _NUCLEOTIDE)
    in_side_chain = any(re.fullmatch(one, b) and re.fullmatch(other, c) for one, other in pairwise(_SIDE_CHAIN[1:]))
    return "CA" in (b, c) or b in _CARBONYL or in_nucleotide or in_side_chain


@lru_cache(maxsize=4096)
def _may_have_symbol(names: Names) -> bool:
    """Return whether these atom names can make a conventional torsion. Names repeat, so this saves time."""
    return bool(_backbone_symbols(names)) or " ".join(names) in _NUCLEOTIDE or _chi_number(*names) > 0


@lru_cache(maxsize=4096)
def _backbone_symbols(names: Names) -> dict[str, tuple[int, ...]]:
    """Return the backbone torsions that these atom names allow, each with the places that must have a nitrogen."""
    a, b, c, d = names
    symbols: dict[str, tuple[int, ...]] = {}
    if a in _CARBONYL and c == "CA" and d in _CARBONYL:
        symbols["φ"] = (1,)
    if b == "CA" and c in _CARBONYL:
        symbols["ψ"] = (0, 3)
    if b in _CARBONYL and "CA" in (a, d) and {a, d} <= {"CA", *_CAP_METHYL}:
        symbols["ω"] = (2,)
    return symbols


def numbered_ring(molecule: Molecule, ring: tuple[int, ...]) -> tuple[int, ...]:
    """Return the ring as Cremer and Pople number it, whatever the order of the file.

    It starts at a heteroatom, oxygen first, and goes on to the anomeric carbon; names decide the rest.
    """

    def by_name(atom: int) -> tuple[list[tuple[str, int]], int]:
        parts = re.findall(r"(\D*)(\d*)", molecule.names[atom])
        return [(letters, int(digits or 0)) for letters, digits in parts], int(molecule.colors[atom])

    hetero = {"O": 0, "S": 1, "N": 2}
    ranks = {atom: hetero.get(molecule.elements[atom], 3) for atom in ring}
    first = min((atom for atom in ring if ranks[atom] == min(ranks.values())), key=by_name)
    place = ring.index(first)
    forwards = ring[place:] + ring[:place]
    backwards = (first, *forwards[:0:-1])
    return min(forwards, backwards, key=lambda way: (not _substituents(molecule, way, 1, "ON"), by_name(way[1])))


def is_sugar(molecule: Molecule, ring: tuple[int, ...]) -> bool:
    """Return whether a numbered ring is a furanose or a pyranose."""
    elements = "".join(molecule.elements[list(ring)])
    saturated = all(
        len(molecule.neighbors[atom]) != 3 or molecule.heavy[molecule.neighbors[atom]].all() for atom in ring
    )
    return elements in ("OCCCC", "OCCCCC") and saturated and bool(_substituents(molecule, ring, 1, "ON"))


def _substituents(molecule: Molecule, ring: tuple[int, ...], place: int, elements: str) -> list[int]:
    near = molecule.neighbors[ring[place]]
    return [atom for atom in near if atom not in ring and molecule.elements[atom] in list(elements)]


def _peptide_symbol(molecule: Molecule, atoms: Quadruple, names: Names) -> str:
    for symbol, nitrogens in _backbone_symbols(names).items():
        if all(molecule.is_nitrogen[atoms[place]] for place in nitrogens):
            return symbol
    number = _chi_number(*names)
    if not number:
        return ""
    resname = str(molecule.resnames[atoms[1]])
    # A modified or D residue has χ as far as its side chain has the usual names, short of a ring.
    n_chi = _N_CHI.get(resname[:3], _N_CHI.get(resname[1:], 0))
    if not n_chi and frozenset(atoms[1:3]) not in molecule.ring_bonds and _has_backbone(molecule, atoms[1]):
        n_chi = 4
    return f"χ{number}" if number <= n_chi else ""


@lru_cache(maxsize=4096)
def _chi_number(*names: str) -> int:
    """Return n if these atom names are those of a side chain's χn, and otherwise zero."""
    matches = (all(map(re.fullmatch, _SIDE_CHAIN[k : k + 4], names)) for k in range(len(_SIDE_CHAIN) - 3))
    return next((k for k, is_match in enumerate(matches, start=1) if is_match), 0)


def _has_backbone(molecule: Molecule, atom: int) -> bool:
    near = slice(max(atom - 40, 0), atom + 40)
    return {"N", "CA", "C"} <= set(molecule.names[near][molecule.residues[near] == molecule.residues[atom]])


def _glycan_torsions(molecule: Molecule) -> Iterator[Convention]:
    """Return the glycosidic torsions: φ = O5-C1-Ox-Cx, ψ = C1-Ox-Cx-C(x−1) and ω = O5-C5-C6-O6."""
    elements = molecule.elements.tolist()
    with_oxygen = (ring for ring in molecule.rings if any(elements[atom] == "O" for atom in ring))
    rings = [ring for ring in (numbered_ring(molecule, ring) for ring in with_oxygen) if is_sugar(molecule, ring)]
    if not rings:
        return
    place = {atom: k for ring in rings for k, atom in enumerate(ring)}
    heavy = molecule.heavy.tolist()
    around = [[other for other in near if heavy[other]] for near in molecule.neighbors]
    links = {}
    for ring in rings:
        for bridge in _substituents(molecule, ring, 1, "ON"):
            onward = [atom for atom in around[bridge] if atom != ring[1]]
            if len(onward) != 1:
                continue
            carbon = onward[0]
            where = _linkage(molecule, ring[1], carbon)
            links[bridge] = where
            yield Convention((ring[0], ring[1], bridge, carbon), "φ", f"φ {where}", GLYCAN)
            earlier = [atom for atom in around[carbon] if molecule.elements[atom] == "C"]
            # Between two anomeric carbons, the second torsion is the other sugar's φ.
            if earlier and place.get(carbon) != 1:
                last = min(earlier, key=lambda atom: place.get(atom, len(molecule)))
                yield Convention((ring[1], bridge, carbon, last), "ψ", f"ψ {where}", GLYCAN)
    for ring in rings:
        for carbon in _substituents(molecule, ring, -1, "C"):
            outer = [atom for atom in around[carbon] if atom != ring[-1]]
            if len(outer) == 1 and molecule.elements[outer[0]] == "O" and len(ring) == 6:
                where = links.get(outer[0]) or molecule.residues[carbon] or molecule.names[carbon]
                yield Convention((ring[0], ring[-1], carbon, outer[0]), "ω", f"ω {where}", GLYCAN)


def _linkage(molecule: Molecule, anomeric: int, carbon: int) -> str:
    """Name a glycosidic link, as in ``MAN5(1→6)MAN3``. Within one residue, the name is that of the two carbons."""
    donor, acceptor = molecule.residues[[anomeric, carbon]]
    names = molecule.names[[anomeric, carbon]]
    if donor == acceptor:
        return "→".join(names)
    numbers = [re.fullmatch(r"C(\d)", name) for name in names]
    if numbers[0] and numbers[1]:
        return f"{donor}({numbers[0][1]}→{numbers[1][1]}){acceptor}"
    return f"{donor}→{acceptor}"
