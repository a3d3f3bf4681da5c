"""What a chain does as a whole: its core holds; or it has none, and folds, unfolds, or changes its size or shape."""

from dataclasses import replace

import numpy as np

from .._arrays import BoolArray
from .._text import amount, with_article
from ..anatomy.anatomy import Anatomy
from ..coordinates.coordinate import ANGSTROM
from ..geometry.dssp import COIL
from ..kinetics.states import divided_at
from ..parts.regions import Body
from ..records.facts import Fact, Measure, Rank
from ..thresholds import LARGE_CHANGE, WORTH_TELLING
from .causes import with_causes
from .moving_parts import motion_fact
from .observations import Observations
from .series import LEAST_SIZE_CHANGE
from .states import with_state_names

#: A chain is folded with over 85% of its native contacts, and unfolded with under 60%.
_FOLDED, _UNFOLDED = 0.85, 0.6
#: It is said to unfold only if it has under this share at some time. Otherwise its fold is merely loose.
_FOLD_LOST = 0.45
#: A fold has at least this fraction of its residues in helices or strands. With less, the chain has only collapsed.
_LEAST_STRUCTURE = 0.2
#: The fold holds if the cores have half of the residues, and stay within 2.5 Å.
_LEAST_CORE_FRACTION, _MAX_CORE_RMSD = 0.5, 2.5


def core_fact(run: Observations, anatomy: Anatomy) -> Fact | None:
    """Return the fact of the core's RMSD from the first frame. With several chains it is the largest of their RMSDs."""
    bodies = [body for body in anatomy.bodies if body.core and body.is_chain]
    bodies = [body for body in bodies if not len(body.base_pairs)] or bodies
    if not bodies:
        return None
    each = [run.choices.cores[body.whole.label] for body in bodies]
    series = replace(each[0], caption="RMSD of the core")
    if len(each) > 1:
        series = replace(
            series,
            label="largest RMSD of a chain's core from the start",
            caption="largest RMSD of a core",
            definition="The largest of the following. " + " ".join(one.definition for one in each),
            coordinate=None,
            values=np.max([run.values(one.coordinate) for one in each if one.coordinate], axis=0),
        )
    n_core = sum(len(body.core.points) for body in bodies if body.core)
    n_residues = sum(len(body.whole.points) for body in bodies)
    fact = run.make_fact(
        f"{'the core' if len(bodies) == 1 else 'the core of each chain'} ({n_core} of {n_residues} residues)",
        series,
        parts=[body.listed[0].label for body in bodies],
        share=sum(anatomy.shares.internal[body.whole.label] for body in bodies),
        rank=Rank.DETAIL,
    )
    furthest = float(fact.values[fact.description.rows].max())
    if furthest > LARGE_CHANGE:
        return replace(fact, size=furthest, rank=Rank.DETAIL if fact.description.changes else Rank.MINOR)
    within = f"within {amount(furthest, ANGSTROM)}"
    brief = f"the core stays {within}"
    if n_core >= _LEAST_CORE_FRACTION * n_residues and furthest <= _MAX_CORE_RMSD and not len(bodies[0].base_pairs):
        fact, brief = replace(fact, subject=f"the fold holds: {fact.subject}"), f"the fold holds, {within}"
    return replace(fact, steady_words=f"stays {within}", overview_line=(series.caption, brief), size=furthest)


def chain_facts(run: Observations, anatomy: Anatomy) -> list[Fact]:
    return [
        fact
        for body in anatomy.bodies
        if body.is_chain and not body.core
        for fact in _facts_without_core(run, anatomy, body)
    ]


def _facts_without_core(run: Observations, anatomy: Anatomy, body: Body) -> list[Fact]:
    """Describe a chain with no core by three series: its folding, its size and its shape.

    The one that says most comes first, and gets the chain's share of the motion.
    """
    label = body.whole.label
    name, mover = with_article(label), anatomy.coreless_chains[label]
    placed = mover.region.placed(run.sample_positions)
    radius = anatomy.collective.named[label]["gyration"]
    series = run.make.series(radius, Measure.SIZE, radius.label.removesuffix(f" of {label}"))
    size = run.make_fact(name, series, structure=placed, parts=[label], movers=[mover])
    shape = motion_fact(run, name, run.choices.moving[label], [mover])
    values = size.values[size.description.rows]
    is_resized = (
        size.description.changes or np.ptp(np.quantile(values, [0.05, 0.95])) > LEAST_SIZE_CHANGE * values.mean()
    )

    facts = [fact for fact in [_folding(run, anatomy, body, name)] if fact]
    if is_resized and (size.description.changes or not facts):
        facts.append(size)
    if not facts:
        furthest = amount(float(shape.values[shape.description.rows].max()), ANGSTROM)
        facts.append(shape if shape.size >= WORTH_TELLING else replace(shape, steady_words=f"stays within {furthest}"))
    first = replace(facts[0], share=mover.share, size=shape.size, rank=Rank.MAIN)
    return [
        first if first.steady_words else with_causes(run, first),
        *(replace(fact, rank=Rank.DETAIL) for fact in facts[1:]),
    ]


def _folding(run: Observations, anatomy: Anatomy, body: Body, name: str) -> Fact | None:
    """Return the fact of the native contacts, if the chain has a fold in some frames and lacks it in others."""
    label = body.whole.label
    contacts = anatomy.collective.named[label].get("native")
    if not (body.fold and contacts):
        return None
    states = divided_at(run.values(contacts), (_FOLDED + _UNFOLDED) / 2, (_FOLDED - _UNFOLDED) / 2)
    if states is None or run.values(contacts).min() > _FOLD_LOST:
        return None
    mover = anatomy.coreless_chains[label]
    series, placed = (
        run.make.series(contacts, Measure.FOLD, "native contacts"),
        mover.region.placed(run.sample_positions),
    )
    fact = run.make_fact(name, series, structure=placed, partition=states, parts=[label], movers=[mover])
    if not fact.motion or _is_globule(run, body, fact.motion.labels > 0):
        return None
    return with_state_names(fact, ["unfolded", "folded"])


def _is_globule(run: Observations, body: Body, is_compact: BoolArray) -> bool:
    """Return whether DSSP finds hardly any helix or strand in the rows ``is_compact``, which then show no fold."""
    if run.dssp is None:
        return False
    residues, codes = run.dssp
    in_chain = np.isin(run.model.solute.indices[residues], run.kept.indices[body.whole.points])
    codes = codes[np.ix_(is_compact[run.whole_frames[0]], in_chain)]
    return bool(codes.size and np.mean(codes != COIL) < _LEAST_STRUCTURE)
