"""What a chain does as a whole: it holds its fold, folds or unfolds, has none, or is partly helical."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._arrays import FloatArray, IntArray
from ..anatomy.anatomy import Anatomy
from ..coordinates.coordinate import Coordinate
from ..kinetics.course import DRIFT
from ..kinetics.states import divided_at
from ..molecule.composition import point_name, stretch_label
from ..parts.bodies import Body
from ..parts.secondary import HELIX, STRAND
from ..parts.superposition import rms_length, superposed
from ..records.facts import Fact, Followed, History, Rank
from ..thresholds import MAX_PEPTIDE, MIN_STATE_SHARE, WORTH_TELLING
from .causes import structure_at
from .observations import Observations
from .parts import in_detail, movement
from .sizes import Size, size_fact

#: A state is unfolded if it has under this share of the native contacts that the folded one has.
UNFOLDED = 0.75
#: A chain is folded within the first share of its radius of gyration of its fold, and unfolded beyond the second.
_FOLDED, _ASTRAY = 0.25, 0.45
#: A stretch is named if this many residues are helical in this share of this many frames.
_LEAST_HELIX, _OFTEN_HELICAL, _N_FRAMES = 5, 0.3, 100
#: A core is the fold if it has this share of the residues.
_MOST = 0.5


@dataclass(frozen=True, eq=False, kw_only=True)
class Holds(Fact):
    """Cores that keep their shape. The size is the largest RMSD from the first frame."""

    atoms: str
    n_core: int
    n_residues: int
    is_fold: bool  #: the cores are most of the residues, and keep their contacts


@dataclass(frozen=True, eq=False, kw_only=True)
class Keeps(Fact):
    """A chain too small or too soft for a core, which keeps one structure. The size is as for a core."""

    fold: str
    atoms: str
    residues: str  #: all but its ends
    is_always: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class Folding(Followed):
    """A chain that gains or loses its fold. If it has states, the folded one is the first."""

    fold: str
    folds: bool = False  #: at its first change
    ordered: tuple[float, float] = (0.0, 0.0)  #: the share of residues in helices and strands, before and after that
    has_strands: bool = False
    resizing: Size | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Helices(Fact):
    """The subject names the stretches."""

    shares: Sequence[float]


def fold_facts(run: Observations, anatomy: Anatomy) -> list[Fact]:
    chains = [body for body in anatomy.bodies if body.is_chain and not len(body.base_pairs)]
    facts = [_coreless(run, anatomy, body) for body in anatomy.bodies if body.is_chain and not body.core]
    # What was helical on the way into a fold or out of it says nothing more.
    told = [fact.parts[0] for fact in facts if isinstance(fact, Folding) and fact.trend]
    loose = [body for body in chains if not body.core and body.fold != "helix" and body.whole.label not in told]
    is_peptide = len(chains) == 1 and chains[0].core and len(chains[0].whole.points) <= MAX_PEPTIDE
    facts += filter(None, (_helices(run, body) for body in (chains if is_peptide else loose)))
    held = [body for body in chains if body.core]
    return [*facts, _holding(run, anatomy, held)] if held else facts


def _from_first(x: FloatArray) -> float:
    """The largest RMSD from the first frame."""
    return float(rms_length(superposed(x, x[0]) - x[0]).max())


def _radius(rmsd: Coordinate) -> float:
    """The radius of gyration of the structure that it is measured from."""
    return float(rms_length(np.reshape(rmsd.reference, (-1, 3))))


def _holding(run: Observations, anatomy: Anatomy, bodies: list[Body]) -> Holds:
    cores = [body.core for body in bodies if body.core]
    roles = [anatomy.collective.named[body.whole.label] for body in bodies]
    x = run.positions_throughout()
    furthest = [_from_first(x[:, core.points]) for core in cores]
    contacts = [run.values(by_role["native"]) for by_role in roles if "native" in by_role]
    n_core = sum(len(core.points) for core in cores)
    n_residues = sum(len(body.whole.points) for body in bodies)
    return Holds(
        subject=[body.whole.label for body in bodies],
        parts=[body.listed[0].label for body in bodies],
        history=run.history(roles[int(np.argmax(furthest))]["core"]),
        size=max(furthest),
        share=sum(anatomy.account.within[body.whole.label] for body in bodies),
        rank=Rank.DETAIL,
        atoms=point_name(run.kept, cores[0].points),
        n_core=n_core,
        n_residues=n_residues,
        is_fold=n_core >= _MOST * n_residues
        and all(series.min() > UNFOLDED * np.median(series) for series in contacts),
    )


def _coreless(run: Observations, anatomy: Anatomy, body: Body) -> Fact:
    label = body.whole.label
    roles, term = anatomy.collective.named[label], anatomy.shaping[label]
    common: dict[str, Any] = {"subject": [label], "parts": [label], "share": term.share, "terms": [term]}
    radius = run.history(roles["gyration"])
    size = replace(size_fact(run, radius), **common, has_fold=body.typical is not None)
    resizing = size if size.trend and size.is_resized else None
    if body.fold and "fold" in roles and (folding := _folding(run, anatomy, body)):
        return replace(folding, **common, resizing=resizing if folding.trend else None)
    if "fold" not in roles or resizing:
        return size
    deforms = movement(run, term)
    if deforms.size >= WORTH_TELLING:
        return in_detail(run, body, [deforms]) if deforms.trend or body.fold else size
    order, points = run.rows.timeline.order, run.kept.places(roles["fold"].atoms)
    is_astray = run.values(roles["fold"])[order] > _ASTRAY * _radius(roles["fold"])
    if is_astray.mean() >= MIN_STATE_SHARE:
        return size
    return Keeps(
        subject=[label],
        parts=[label],
        share=term.share,
        history=run.history(roles["fold"]),
        size=_from_first(run.positions_throughout()[:, points]),
        fold=body.fold,
        atoms=point_name(run.kept, points),
        residues=stretch_label(run.kept, points),
        is_always=not is_astray.any(),
    )


def _folding(run: Observations, anatomy: Anatomy, body: Body) -> Folding | None:
    roles = anatomy.collective.named[body.whole.label]
    measure = roles.get("helix" if body.fold == "helix" else "native")
    if not measure:
        return None
    history, contacts = run.history(roles["fold"]), run.values(measure)
    if not history.motion and history.course.kind != DRIFT:
        # Few frames show no dip beside a broad unfolded state, so the two are then defined as the field does.
        radius = _radius(history.coordinate)
        divide, margin = (_FOLDED + _ASTRAY) / 2 * radius, (_ASTRAY - _FOLDED) / 2 * radius
        history = run.history(history.coordinate, divided_at(history.values, divide, margin))
    # An RMSD goes on growing as an unfolded chain swells, whereas the contacts say when the fold went.
    shown = run.shown_by(_with_fold_names(history) if history.motion and not history.trend else run.history(measure))
    sides = shown["sides"]
    before, after = (contacts[side].mean() for side in sides)
    if not (shown["trend"] or shown["history"].motion) or min(before, after) > UNFOLDED * max(before, after):
        return None
    if not shown["trend"]:
        return Folding(**shown, fold=body.fold)
    codes = [structure_at(run, body.whole.points, side) for side in sides]
    first, second = (float(np.isin(side_codes, (HELIX, STRAND)).mean()) for side_codes in codes)
    has_strands = max(np.sum(side_codes == STRAND, axis=1).mean() for side_codes in codes) >= _LEAST_HELIX / 2
    return Folding(**shown, fold=body.fold, folds=after > before, ordered=(first, second), has_strands=has_strands)


def _with_fold_names(history: History) -> History:
    assert history.motion
    others = [state.name for state in history.motion.states[1:]]
    return history.with_state_names(
        ["folded", *(f"unfolded ({name})" if others[1:] else "unfolded" for name in others)]
    )


def _helices(run: Observations, body: Body) -> Helices | None:
    """The stretches of a peptide, or of a chain with no core, that are often helical, whatever the rest does."""
    points = body.whole.points
    sampled = run.subject.secondary.codes[:, run.subject.solute.places(run.kept.indices[points])]
    # With weights, the frames' own shares would be those of the bias.
    if run.rows.weights is not None or not len(_stretches(np.mean(sampled == HELIX, axis=0) > _OFTEN_HELICAL / 2)):
        return None
    limit = min(_N_FRAMES, 2 * len(sampled))
    shares = np.mean(structure_at(run, points, run.rows.timeline.order, limit) == HELIX, axis=0)
    stretches = _stretches(shares > _OFTEN_HELICAL)
    if not len(stretches):
        return None
    return Helices(
        subject=[stretch_label(run.kept, points[start:stop]) for start, stop in stretches],
        parts=[body.whole.label],
        rank=Rank.DETAIL,
        shares=[float(shares[start:stop].mean()) for start, stop in stretches],
    )


def _stretches(is_helical: np.ndarray) -> IntArray:
    ends = np.flatnonzero(np.diff(is_helical, prepend=False, append=False)).reshape(-1, 2)
    return ends[np.diff(ends).ravel() >= _LEAST_HELIX]
