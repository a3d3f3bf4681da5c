"""From a sample of frames to the parts of every molecule."""

from dataclasses import dataclass, replace

import numpy as np

from .._arrays import BoolArray, FloatArray, IntArray
from .._text import count
from ..errors import Cure, InputError
from ..geometry.superposition import far_apart, rms_length, superposed
from ..manifold.sampling import even_places
from ..molecule import graph
from ..molecule.base_pairs import OPEN
from ..molecule.composition import (
    MIN_CHAIN,
    PROTEIN_POINTS,
    RESIDUE_REACH,
    Composition,
    chain_ends,
    chain_name,
    residue_numbers,
    stretch_label,
)
from ..molecule.molecule import Molecule
from ..molecule.topology.elements import NONMETALS, UNKNOWN, is_polymer_name
from .pieces import MIN_DOMAIN, Piece, find_pieces, stretches
from .pockets import count_contacts, lasting_pairs, surround
from .reference import bound_frames, commonest_structure, typical_positions
from .regions import Binding, Body, Region
from .rigid import mobility, mobility_against
from .secondary import fold_name, has_little_structure, structure_name
from .stems import nucleic_pieces

#: Points that are atoms touch within this many Å.
_ATOM_REACH = 5.5
#: A contact is half lost once it is this many Å longer than in the pocket.
_RESIDUE_SLACK, _ATOM_SLACK = 4.0, 2.5
#: A molecule is named as a host if it has this share of the contacts.
_HOST_SHARE = 0.1
#: A place is a pocket if this share of what the partner touches there is the same from frame to frame.
_LEAST_LASTING_CONTACTS = 0.3
#: A part that was found is dropped unless the user's parts leave it this share of its residues.
_LEAST_REMAINDER = 0.6
#: Å. A domain keeps its own shape within this RMSF.
_RIGID_DOMAIN = 2.0
#: Two tetrads have this many pairs.
_LEAST_IN_QUADRUPLEX = 8
_MAX_ANCHOR = 30
_MAX_POCKET_FRAMES = 200


@dataclass(frozen=True)
class KeptAtoms:
    """The atoms that are kept, and what is known of them before all the frames are looked at."""

    atoms: Molecule
    composition: Composition
    base_pairs: IntArray
    named: dict[str, IntArray]  #: the points of each part that the user gave
    secondary: IntArray  #: (n_frames, n_atoms) the secondary structure at each point, in a few frames
    pieces: IntArray  #: the same number for atoms that bonds join
    attached: BoolArray  #: marks the atoms of molecules that are bonded to a chain
    has_dssp: bool = False  #: ``secondary`` is by DSSP, and so may name a helix or a strand


def find_bodies(assembly: KeptAtoms, x: FloatArray) -> list[Body]:
    """Split each molecule into a core and the parts that move against it.

    ``x`` has a few hundred whole frames of the kept atoms, in order of time.
    """
    # The frames are taken in a direction that they themselves decide, so a run has the same parts backwards.
    either_way = x if x[0].var(axis=0).sum() < x[-1].var(axis=0).sum() else x[::-1]
    bodies: list[Body] = []
    for number in range(assembly.composition.n_molecules):
        points = assembly.composition.points_of(number)
        if assembly.composition.in_chain[points[0]]:
            body = _split_chain(assembly, either_way, points, bodies)
        else:
            body = _small_molecule(assembly, x, points, is_host=not bodies)
        bodies.append(_with_binding(assembly, body, bodies, x) if bodies else body)
    return bodies


def _region(kind: str, label: str, points: IntArray, x: FloatArray, typical: int, on: Region | None = None) -> Region:
    """Return a part that is measured after a fit on the region ``on``, or else on itself."""
    carrier, name = (on.points, on.label) if on else (points, label)
    anchor = on.anchor if on and on.anchor_label == on.label else _anchor_points(x, carrier)
    region = Region(kind, label, points, anchor, name, x[typical], np.empty(0), carrier)
    placed = region.placed(x)
    reference = region.reference.copy()
    reference[points] = typical_positions(placed, typical)
    return replace(region, reference=reference, mobility=mobility(placed))


def _molecule_label(assembly: KeptAtoms, points: IntArray, noun: str) -> str:
    for name, given in assembly.named.items():
        if np.array_equal(given, points):
            return name
    atoms, composition = assembly.atoms, assembly.composition
    if composition.in_chain[points[0]]:
        names = dict.fromkeys(chain_name(label) for label in atoms.residues[points])
        if composition.molecules[composition.in_chain].max() == 0:
            return noun
        # A chain with a gap in it is two molecules of one name.
        others = composition.points & composition.in_chain & (composition.molecules != composition.molecules[points[0]])
        is_ambiguous = any(chain_name(label) in names for label in atoms.residues[others])
        return f"{noun} {stretch_label(atoms, points) if is_ambiguous or not any(names) else '+'.join(names)}"
    resnames, labels = (list(dict.fromkeys(names[points])) for names in (atoms.resnames, atoms.residues))
    is_unique = np.isin(atoms.resnames[composition.points], resnames).sum() == len(points)
    names = dict.fromkeys((resnames if is_unique else labels)[:: max(1, len(resnames) - 1)])
    shares_residue = np.isin(atoms.residues[composition.points], labels).sum() > len(points)
    return f"{noun} {composition.molecules[points[0]] + 1 if shares_residue else '–'.join(names)}".strip()


def _small_molecule(assembly: KeptAtoms, x: FloatArray, points: IntArray, *, is_host: bool) -> Body:
    atoms = assembly.atoms
    element = atoms.elements[points[0]]
    is_ion = len(points) == 1 and (element not in NONMETALS or element in ("F", "Cl", "Br", "I"))
    label = _molecule_label(assembly, points, "ion" if is_ion else "host" if is_host else "ligand")
    if is_polymer_name(atoms.resnames[points]).all() and label not in assembly.named:
        residues = list(dict.fromkeys(atoms.residues[points].tolist()))
        label = f"residue {residues[0]}" if len(residues) == 1 else f"piece {residues[0]}–{residues[-1]}"
    whole = _region("core" if is_host else "ligand", label, points, x, 0)
    if UNKNOWN not in atoms.elements[points]:
        orders = graph.automorphisms(atoms.elements[points], graph.within(atoms.bonds, points))
        whole = replace(whole, symmetries=orders if len(orders) > 1 and not is_host else None)
    return Body(whole, is_chain=False, core=whole if is_host else None)


def _split_chain(assembly: KeptAtoms, x: FloatArray, points: IntArray, earlier: list[Body]) -> Body:
    atoms, trace, ends = assembly.atoms, x[:, points], chain_ends(assembly.atoms, points, assembly.pieces)
    typical, alike, has_fold = commonest_structure(trace)
    molecules = assembly.composition.molecules[assembly.base_pairs]
    pairs = assembly.base_pairs[(molecules == _molecule_number(assembly, points)).all(axis=1)]
    pieces, fold = _by_base_pairs(atoms, x, points, pairs, earlier, ends) if len(pairs) else ([], "")
    pieces, names = _with_user_parts(pieces or find_pieces(trace, ends), points, ends, assembly.named)
    if atoms.names[points[0]] in PROTEIN_POINTS:
        # A chain that unfolds at once, or folds at the last, has its fold in too few frames to be the commonest.
        at_ends = [row for row in (0, len(x) - 1) if not (has_fold or pieces) and fold_name(trace[[row]], strict=True)]
        typical, alike = (at_ends[0], np.array(at_ends[:1])) if at_ends else (typical, alike)
        fold, has_fold = fold_name(trace[alike]), has_fold or bool(at_ends)
    label = _molecule_label(assembly, points, "duplex" if fold == "duplex" else "chain")
    whole = _region("chain", label, points, x, typical)
    body = Body(whole, True, typical=whole.reference if has_fold or pieces else None, fold=fold, base_pairs=pairs)
    regions: list[Region] = []
    for piece, name in zip(pieces, names, strict=True):
        members = points[piece.members]
        structure = piece.structure or (_structure_name(assembly, piece, members, x) if regions else "")
        # The end of a duplex goes by one of its strands.
        named_by = members[: np.argmax(ends[piece.members]) + 1] if structure == "end" else members
        name = name or f"{structure or piece.kind} {stretch_label(atoms, named_by)}"
        if not (regions or structure):
            name = "core" if " " not in label or not _molecule_number(assembly, points) else f"core of {label}"
        region = _region(piece.kind, name, members, x, typical, regions[piece.carrier] if regions else None)
        regions.append(replace(region, structure=structure))
    return replace(body, core=regions[0], moving=regions[1:]) if regions else body


def _structure_name(assembly: KeptAtoms, piece: Piece, members: IntArray, x: FloatArray) -> str:
    """Return what a moving piece is called by its secondary structure, or nothing if its kind names it well.

    "Residues" is the name that is never wrong.
    """
    codes = assembly.secondary[:, members]
    if assembly.has_dssp and (name := structure_name(codes)):
        return name
    if piece.kind != "domain":
        return "" if has_little_structure(codes) else "residues"
    own = x[even_places(len(x), 50)][:, members]
    own = superposed(own, own[len(own) // 2])
    return "" if rms_length((own - own.mean(axis=0)).reshape(-1, 3)) < _RIGID_DOMAIN else "residues"


def _by_base_pairs(
    atoms: Molecule, x: FloatArray, points: IntArray, pairs: IntArray, earlier: list[Body], ends: BoolArray
) -> tuple[list[Piece], str]:
    residues, on_host = residue_numbers(atoms), None
    open_shares = np.mean(np.linalg.norm(x[:, pairs[:, 0]] - x[:, pairs[:, 1]], axis=2) > OPEN, axis=0)
    if hosts := [body.core.anchor for body in earlier if body.core and body.is_chain]:
        both = np.concatenate([points, *hosts])
        on_host = mobility_against(x[:, both], np.arange(len(points), len(both)))[: len(points)]
    places = np.searchsorted(residues[points], residues[pairs])
    # A base of a tetrad pairs with two others. Such bases make no stem.
    in_tetrad = (np.bincount(places.ravel())[places] > 1).all(axis=1)
    if in_tetrad.sum() >= _LEAST_IN_QUADRUPLEX:
        return [], "quadruplex"
    is_single = (np.bincount(places.ravel())[places] == 1).all(axis=1)
    return nucleic_pieces(x[:, points], places[is_single], open_shares[is_single], ends, on_host)


def _molecule_number(assembly: KeptAtoms, points: IntArray) -> int:
    """Return the number of the molecule that has these points."""
    return int(assembly.composition.molecules[points[0]])


def _anchor_points(x: FloatArray, points: IntArray) -> IntArray:
    """Choose a few well-spread, steady points among these, which an engine can fit on at every step."""
    if len(points) <= _MAX_ANCHOR / 2:
        return points
    moves = mobility_against(x[:: -(-len(x) // 50), points], np.arange(len(points)))
    quiet = points[moves <= np.quantile(moves, 0.75)]
    return quiet[far_apart(x[0, quiet], _MAX_ANCHOR)]


def _with_user_parts(
    pieces: list[Piece], points: IntArray, ends: BoolArray, named: dict[str, IntArray]
) -> tuple[list[Piece], list[str]]:
    """Put the user's parts in place of the pieces that they overlap, and return the pieces with the user's names."""
    given = {
        name: np.flatnonzero(np.isin(points, named_points))
        for name, named_points in named.items()
        if named_points[0] in points
    }
    given = {name: members for name, members in given.items() if len(members) < len(points)}
    if not given:
        return pieces, [""] * len(pieces)
    taken, core = np.concatenate(list(given.values())), given.pop("core", None)
    found = [piece._replace(members=np.setdiff1d(piece.members, taken), carrier=0) for piece in pieces[1:]]
    sizes = [len(piece.members) for piece in pieces[1:]]
    found = [rest for rest, size in zip(found, sizes, strict=True) if len(rest.members) > _LEAST_REMAINDER * size]
    if core is None:
        core = np.setdiff1d(np.arange(len(points)), np.concatenate([taken, *(piece.members for piece in found)]))
    if len(core) < MIN_CHAIN:
        raise InputError(
            f"The parts leave {count(len(core), 'residue')} as the core, and {MIN_CHAIN} are needed to measure "
            f"them against.",
            Cure('name the steadiest of them "core" in {}', parts=...),
        )
    named_regions = []
    for members in given.values():
        is_tail = (
            len(stretches(np.isin(np.arange(len(points)), members), ends)) == 1
            and ends[[members[0] - 1, members[-1]]].any()
        )
        named_regions.append(Piece("domain" if len(members) >= MIN_DOMAIN else "tail" if is_tail else "loop", members))
    return [Piece("core", core), *named_regions, *found], ["", *given, *[""] * len(found)]


def _with_binding(assembly: KeptAtoms, body: Body, earlier: list[Body], x: FloatArray) -> Body:
    """Return the molecule with its binding site on the earlier ones. A ligand is a host only if there is no chain."""
    hosts = [other for other in earlier if other.is_chain] or earlier[:1]
    guest, host = body.whole.points, np.concatenate([other.whole.points for other in hosts])
    reach, slack = (RESIDUE_REACH, _RESIDUE_SLACK) if hosts[0].is_chain else (_ATOM_REACH, _ATOM_SLACK)
    x = x[even_places(len(x), _MAX_POCKET_FRAMES)]
    n_contacts, touched = count_contacts(x, guest, host, reach)

    def n_touches(region: Region) -> int:
        return int(touched[np.isin(host, region.points)].sum())

    hosts.sort(key=lambda other: -n_touches(other.whole))
    main = hosts[0]
    names = [host.whole.label for host in hosts if host is main or n_touches(host.whole) > _HOST_SHARE * touched.sum()]
    domains = [region for region in main.moving if region.kind == "domain"]
    frame = max([main.core or main.whole, *domains], key=n_touches)
    whole = _placed_on(body, frame, x, 0)
    centers = whole.placed(x).mean(axis=1)
    if len(frame.points) < 3:
        centers = np.linalg.norm(x[:, guest].mean(axis=1) - x[:, host].mean(axis=1), axis=1, keepdims=True)
    bound = bound_frames(centers, n_contacts)
    pairs, lengths = lasting_pairs(x[bound[:20]], _unmoved_by_symmetry(whole), host, reach)
    is_covalent = bool(assembly.attached[guest[0]]) and not body.is_chain
    binding = Binding(host, names, face=guest, pocket=main.whole.points, is_covalent=is_covalent)
    # An engine keeps each molecule whole and no more, so the centre of a pocket is taken on one.
    pocket = np.intersect1d(pairs[:, 1], main.whole.points)
    if not len(pocket) or len(np.unique(pairs[:, 1])) < _LEAST_LASTING_CONTACTS * min(
        n_contacts[bound].mean(), _MAX_ANCHOR
    ):
        return replace(body, whole=whole, binding=binding)
    in_pocket, is_enclosed = main.is_chain and not body.is_chain, False
    if in_pocket:
        # The pocket may be on a domain that moves, so a pose is measured against what surrounds it.
        center = x[bound[0], guest].mean(axis=0)
        around = np.sort(host[np.argsort(np.linalg.norm(x[bound[0], host] - center, axis=1))[:_MAX_ANCHOR]])
        is_enclosed = surround(x[bound[0], around], center)
        frame = replace(frame, label="pocket", points=around, anchor=around, anchor_label="pocket")
    binding = replace(
        binding,
        pairs=pairs,
        cutoffs=lengths + slack,
        face=np.unique(pairs[:, 0]) if body.is_chain else guest,
        pocket=pocket if main.is_chain else host,
        in_pocket=in_pocket,
        is_enclosed=is_enclosed,
    )
    return replace(body, whole=_placed_on(body, frame, x, int(bound[0])), binding=binding)


def _placed_on(body: Body, frame: Region, x: FloatArray, typical: int) -> Region:
    guest = body.whole
    return replace(_region(guest.kind, guest.label, guest.points, x, typical, frame), symmetries=guest.symmetries)


def _unmoved_by_symmetry(region: Region) -> IntArray:
    """Return the points of a region that stay about in place when it turns onto itself; or all, if none does."""
    if region.symmetries is None:
        return region.points
    x = region.reference[region.points]
    stays = np.linalg.norm(x[region.symmetries] - x, axis=2).max(axis=0) < _ATOM_SLACK
    return region.points[stays] if stays.any() else region.points
