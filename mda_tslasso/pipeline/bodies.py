"""From a sample of frames to the parts of every molecule."""

from dataclasses import dataclass, replace

import numpy as np

from .._arrays import BoolArray, FloatArray, IntArray
from .._text import count
from ..errors import Cure, InputError
from ..molecule.base_pairs import OPEN
from ..molecule.composition import MIN_CHAIN, Composition, chain_ends, chain_name, residue_numbers, stretch_label
from ..molecule.molecule import Molecule
from ..parts.bodies import Binding, Body, Region
from ..parts.pieces import MIN_DOMAIN, Piece, find_pieces, stretches
from ..parts.pockets import count_contacts, lasting_pairs
from ..parts.reference import bound_frames, commonest_structure
from ..parts.rigid import mobility, mobility_against
from ..parts.secondary import fold_name
from ..parts.superposition import far_apart

#: Points touch within this many Å: if one stands for a whole residue, and if both are atoms.
RESIDUE_REACH, ATOM_REACH = 8.0, 5.5
#: A contact is half lost once it is this many Å longer than in the pocket.
_RESIDUE_SLACK, _ATOM_SLACK = 4.0, 2.5
_MAX_ANCHOR = 30
_MAX_POCKET_FRAMES = 200


@dataclass(frozen=True)
class Assembly:
    """The atoms that are kept, and what is known of them before the frames are looked at."""

    atoms: Molecule
    composition: Composition
    base_pairs: IntArray
    named: dict[str, IntArray]  #: the points of each part that the user gave


def find_bodies(assembly: Assembly, x: FloatArray) -> list[Body]:
    """``x`` has a few hundred whole frames of the kept atoms."""
    bodies: list[Body] = []
    for number in range(assembly.composition.n_molecules):
        points = assembly.composition.points_of(number)
        is_chain = assembly.composition.in_chain[points[0]]
        body = _chain(assembly, x, points) if is_chain else _small_molecule(assembly, x, points, is_host=not bodies)
        bodies.append(_bound(body, bodies, x) if bodies else body)
    return bodies


def _region(kind: str, label: str, points: IntArray, anchor: IntArray, on: str, x: FloatArray, typical: int) -> Region:
    region = Region(kind, label, points, anchor, on, x[typical], np.empty(0))
    return replace(region, mobility=mobility(region.fitted(x)[:, : len(points)]))


def _molecule_label(assembly: Assembly, points: IntArray, noun: str) -> str:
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
    resnames, labels = (list(dict.fromkeys(own[points])) for own in (atoms.resnames, atoms.residues))
    is_unique = np.isin(atoms.resnames[composition.points], resnames).sum() == len(points)
    names = dict.fromkeys((resnames if is_unique else labels)[:: max(1, len(resnames) - 1)])
    shares_residue = np.isin(atoms.residues[composition.points], labels).sum() > len(points)
    return f"{noun} {composition.molecules[points[0]] + 1 if shares_residue else '–'.join(names)}".strip()


def _small_molecule(assembly: Assembly, x: FloatArray, points: IntArray, *, is_host: bool) -> Body:
    label = _molecule_label(assembly, points, "host" if is_host else "ligand")
    whole = _region("core" if is_host else "ligand", label, points, points, label, x, 0)
    return Body(whole, is_chain=False, core=whole if is_host else None)


def _chain(assembly: Assembly, x: FloatArray, points: IntArray) -> Body:
    atoms, own = assembly.atoms, x[:, points]
    typical, alike, has_fold = commonest_structure(own)
    pairs = assembly.base_pairs[
        np.isin(assembly.composition.molecules[assembly.base_pairs[:, 0]], _of(assembly, points))
    ]
    is_duplex = 2 * len(pairs) >= max(0.6 * len(points), 8) and bool((np.diff(pairs[:, 1]) < 0).all())
    ends = chain_ends(atoms, points)
    pieces = _duplex_pieces(atoms, x, points, pairs, ends) if is_duplex else find_pieces(own, ends)
    pieces, names = _with_named(pieces, points, ends, assembly.named)

    label = _molecule_label(assembly, points, "duplex" if is_duplex else "chain")
    whole = _region("chain", label, points, points, label, x, typical)
    fold = "duplex" if is_duplex else fold_name(own[alike]) if atoms.names[points[0]] in ("CA", "BB") else ""
    body = Body(whole, True, typical=x[typical] if has_fold or pieces else None, fold=fold, base_pairs=pairs)
    if not pieces:
        return body

    labels = [
        name or f"{piece.kind} {stretch_label(atoms, points[piece.members])}"
        for piece, name in zip(pieces, names, strict=True)
    ]
    labels[0] = "core" if " " not in label or not _of(assembly, points) else f"core of {label}"
    anchors = {piece.carrier: _steadiest(x, points[pieces[piece.carrier].members]) for piece in pieces}
    core, *moving = (
        _region(piece.kind, name, points[piece.members], anchors[piece.carrier], labels[piece.carrier], x, typical)
        for piece, name in zip(pieces, labels, strict=True)
    )
    return replace(body, core=core, moving=moving)


def _of(assembly: Assembly, points: IntArray) -> int:
    """The number of the molecule that has these points."""
    return int(assembly.composition.molecules[points[0]])


def _steadiest(x: FloatArray, points: IntArray) -> IntArray:
    """Few enough points for an engine to fit on at every step, spread over the quieter of these."""
    if len(points) <= _MAX_ANCHOR / 2:
        return points
    moves = mobility_against(x[:: -(-len(x) // 50), points], np.arange(len(points)))
    quiet = points[moves <= np.quantile(moves, 0.75)]
    return quiet[far_apart(x[0, quiet], _MAX_ANCHOR)]


def _duplex_pieces(atoms: Molecule, x: FloatArray, points: IntArray, pairs: IntArray, ends: BoolArray) -> list[Piece]:
    """A duplex bends as a whole, so it is not cut into domains. What is unpaired, or frays, is a tail or a loop."""
    lengths = np.linalg.norm(x[:, pairs[:, 0]] - x[:, pairs[:, 1]], axis=2)
    steady = np.flatnonzero(np.mean(lengths > OPEN, axis=0) < 0.05)
    held = pairs[steady[0] : steady[-1] + 1] if len(steady) > 1 else pairs
    residues = residue_numbers(atoms)
    paired = np.isin(residues[points], residues[held])
    loose = [Piece("tail" if ends[run[0] - 1] or ends[run[-1]] else "loop", run) for run in stretches(~paired, ends)]
    return [Piece("core", np.flatnonzero(paired)), *loose]


def _with_named(
    pieces: list[Piece], points: IntArray, ends: BoolArray, named: dict[str, IntArray]
) -> tuple[list[Piece], list[str]]:
    """The user's parts take their residues from those that were found. Also returns the user's name for each."""
    given = {name: np.flatnonzero(np.isin(points, own)) for name, own in named.items() if own[0] in points}
    given = {name: members for name, members in given.items() if len(members) < len(points)}
    if not given:
        return pieces, [""] * len(pieces)
    taken, core = np.concatenate(list(given.values())), given.pop("core", None)
    found = [Piece(piece.kind, np.setdiff1d(piece.members, taken)) for piece in pieces[1:]]
    found = [
        rest for rest, piece in zip(found, pieces[1:], strict=True) if len(rest.members) > 0.6 * len(piece.members)
    ]
    if core is None:
        core = np.setdiff1d(np.arange(len(points)), np.concatenate([taken, *(piece.members for piece in found)]))
    if len(core) < MIN_CHAIN:
        raise InputError(
            f"The parts leave {count(len(core), 'residue')} as the core, and {MIN_CHAIN} are needed to measure "
            f"them against.",
            Cure('name the steadiest of them "core" in {}', parts=...),
        )
    own = []
    for members in given.values():
        is_tail = (
            len(stretches(np.isin(np.arange(len(points)), members), ends)) == 1
            and ends[[members[0] - 1, members[-1]]].any()
        )
        own.append(Piece("domain" if len(members) >= MIN_DOMAIN else "tail" if is_tail else "loop", members))
    return [Piece("core", core), *own, *found], ["", *given, *[""] * len(found)]


def _bound(body: Body, earlier: list[Body], x: FloatArray) -> Body:
    """The body with its place on the earlier molecules. Ligands are no hosts, unless there is no chain."""
    hosts = [other for other in earlier if other.is_chain] or earlier[:1]
    guest, host = body.whole.points, np.concatenate([other.whole.points for other in hosts])
    reach, slack = (RESIDUE_REACH, _RESIDUE_SLACK) if hosts[0].is_chain else (ATOM_REACH, _ATOM_SLACK)
    x = x[:: -(-len(x) // _MAX_POCKET_FRAMES)]
    n_contacts, touched = count_contacts(x, guest, host, reach)
    main = max(hosts, key=lambda other: touched[np.isin(host, other.whole.points)].sum())
    frame = main.core or main.whole
    whole = _region(body.whole.kind, body.whole.label, guest, frame.anchor, frame.label, x, 0)

    centers = whole.fitted(x)[:, : len(guest)].mean(axis=1)
    if len(frame.anchor) < 3:
        centers = np.linalg.norm(x[:, guest].mean(axis=1) - x[:, host].mean(axis=1), axis=1, keepdims=True)
    bound = bound_frames(centers, n_contacts)
    pairs, lengths = lasting_pairs(x[bound[:20]], guest, host, reach)
    if not len(pairs):
        binding = Binding(host, main.whole.label, face=guest, pocket=main.whole.points)
        return replace(body, whole=whole, binding=binding)

    face = np.unique(pairs[:, 0]) if body.is_chain else guest
    pocket = np.unique(pairs[:, 1]) if main.is_chain else host
    if not body.is_chain and main.is_chain:
        # The pocket may be on a domain that moves, so a pose is measured against what surrounds it.
        gaps = np.linalg.norm(x[bound[0], host] - x[bound[0], guest].mean(axis=0), axis=1)
        anchor, on = np.sort(host[np.argsort(gaps)[:_MAX_ANCHOR]]), "pocket"
    else:
        anchor, on = frame.anchor, frame.label
    whole = _region(whole.kind, whole.label, guest, anchor, on, x, int(bound[0]))
    return replace(body, whole=whole, binding=Binding(host, main.whole.label, pairs, lengths + slack, face, pocket))
