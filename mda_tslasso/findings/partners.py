"""What a ligand, an ion or a further chain does: whether it is bound, how it moves on its host, and what holds it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from .._arrays import FloatArray, IntArray
from .._text import joined, with_article
from ..anatomy.anatomy import Anatomy
from ..anatomy.interaction_search import contact_criterion
from ..coordinates.coordinate import ANGSTROM, Coordinate
from ..geometry.criteria import CONTACT
from ..parts.regions import Body
from ..records.facts import Fact, HoldingInteraction, Measure, Rank, Series
from ..records.findings import MAX_LIGANDS_SHOWN
from ..thresholds import MAX_PEPTIDE
from .causes import with_causes
from .moving_parts import motion_fact
from .observations import Observations
from .overview import from_start_of_each_run
from .series_choice import pose_of

#: An interaction holds a partner if it is there in this share of the frames in which the partner is bound.
_LEAST_BOUND_OCCUPANCY = 0.1
#: A ligand has another pose beyond this RMSD in Å. Within it, docking calls a pose the same.
_SAME_POSE_RMSD = 2.5
#: A partner that never has under this share of its contacts stays bound.
_UNBOUND_CONTACTS = 0.2
#: Å. The smallest step of a gap: about one layer of water.
LEAST_GAP = 3.0
#: Among many ligands, one that touches its host in this fraction of the frames is always among the first findings.
_MOSTLY_BOUND = 0.5
#: For a molecule of up to this many atoms, measuring every pair is faster than building a k-d tree.
_FEW_ATOMS = 50


class PartnerFacts(NamedTuple):
    leading: Fact  #: the one that says most about it
    standard: list[Fact]  #: those for the overview
    time_in_contact: float  #: the fraction of the frames in which it touches its host


def partner_facts(run: Observations, anatomy: Anatomy, number: int) -> PartnerFacts:
    """Say whether the molecule ``number`` stays bound, how it moves on its host, and what holds it."""
    body = anatomy.bodies[number]
    assert body.binding
    label, roles = body.whole.label, anatomy.collective.named[body.whole.label]
    hosts = joined(list(map(with_article, body.binding.hosts)), 3)
    bound = run.rows.timeline.order

    if "contacts" in roles:
        leading = _contacts(run, body, roles["contacts"], hosts)
        standard = [leading]
        if leading.motion:
            bound = bound[leading.motion.labels[bound] > 0]
            standard.append(_gap(run, anatomy, number, hosts))
    else:
        leading = _without_site(run, _gap(run, anatomy, number, hosts), hosts)
        standard = [leading]
    if len(body.whole.points) == 1 and not body.binding.in_pocket and not anatomy.bodies[0].is_chain:
        # Beside a small host, a single atom has shells of solvent, which say more than bound and free.
        subject = f"the distance of {label} from {hosts}"
        shells = run.make_fact(subject, run.make.series(roles["distance"]), parts=[label])
        leading = shells if shells.motion else leading

    rank = Rank.PINNED if _is_ligand(body) else Rank.MINOR if leading.steady_words else Rank.MAIN
    leading = replace(leading, rank=rank, to_bias=roles["distance"])
    if label in run.choices.poses and "contacts" in roles:
        leading, pose = _with_pose(run, anatomy, body, leading, hosts)
        if _is_ligand(body):
            standard.append(replace(pose, overview_line=(f"RMSD of {label}", ""), causes=()))
    holding = _holding(run, number, bound)
    leading = replace(leading, share=anatomy.shares.relative[label], holding=holding, is_chain=body.is_chain)
    gaps = [fact for fact in standard if fact.series.measure == Measure.GAP]
    in_contact = np.mean(gaps[0].values[gaps[0].description.rows] <= gaps[0].series.reach) if gaps else 1.0
    return PartnerFacts(leading, standard, float(in_contact))


def with_passers_by_minor(partners: list[PartnerFacts]) -> list[PartnerFacts]:
    """Among many ligands, make minor those that are mostly free, except for the few that touch the host most.

    A free ligand moves furthest, so by its share of the motion it would lead the findings.
    """
    ligands = [one for one in partners if one.leading.rank == Rank.PINNED]
    if len(ligands) <= MAX_LIGANDS_SHOWN:
        return partners
    ligands.sort(key=lambda one: -one.time_in_contact)
    n_kept = max(1, sum(one.time_in_contact > 0 for one in ligands[:MAX_LIGANDS_SHOWN]))
    demoted = [one.leading for one in ligands[n_kept:] if one.time_in_contact < _MOSTLY_BOUND]
    return [
        one._replace(leading=replace(one.leading, rank=Rank.MINOR)) if one.leading in demoted else one
        for one in partners
    ]


def _is_ligand(body: Body) -> bool:
    return not body.is_chain or len(body.whole.points) <= MAX_PEPTIDE


def _contacts(run: Observations, body: Body, contacts: Coordinate, hosts: str) -> Fact:
    """Return the fact of a partner's contacts with its site, which says "stays bound" if it never loses them."""
    assert body.binding
    label, series = body.whole.label, run.make.series(contacts, Measure.SITE, "contacts with its site")
    site = "its pocket" if body.binding.is_enclosed else "its site"
    fact = run.make_fact(label, series, parts=[label], place=site if body.binding.in_pocket else hosts)
    if fact.motion or fact.values[run.rows.timeline.order].min() <= _UNBOUND_CONTACTS:
        return fact
    words = "stays bonded" if body.binding.is_covalent else "stays bound"
    if body.is_chain:
        words += f" to {hosts}"
    return replace(fact, steady_words=words, overview_line=(f"contacts of {label}", "stays bound"))


def _without_site(run: Observations, gap: Fact, hosts: str) -> Fact:
    """Return the fact of a partner with no lasting contacts. It stays bound if it keeps its pose and always touches."""
    rmsd = run.choices.poses.get(gap.subject)
    stays = rmsd and rmsd.coordinate and run.values(rmsd.coordinate)[run.rows.timeline.order].max() < _SAME_POSE_RMSD
    if not (stays and np.nanmax(gap.values) <= gap.series.reach):
        return gap
    line = _gap_caption(gap.subject), "stays bound"
    return replace(gap, steady_words=f"stays bound to {hosts}", overview_line=line)


def _with_pose(run: Observations, anatomy: Anatomy, body: Body, leading: Fact, hosts: str) -> tuple[Fact, Fact]:
    """Return the fact that should lead, and that of the pose. The pose leads if a bound partner moves on its host."""
    assert body.binding
    label = body.whole.label
    mover = anatomy.moving_parts[label]._replace(region=pose_of(body))
    at_site = "in its pocket" if body.binding.is_enclosed else "at its site"
    place = at_site if body.binding.in_pocket and leading.steady_words else f"relative to {hosts}"
    pose = replace(motion_fact(run, label, run.choices.poses[label], [mover]), place=place)
    has_new_pose = pose.size >= _SAME_POSE_RMSD and (pose.description.changes or pose.motion)
    if leading.steady_words and (has_new_pose if _is_ligand(body) else pose.rank == Rank.MAIN):
        pose = with_causes(run, replace(pose, rank=Rank.PINNED if _is_ligand(body) else Rank.MAIN))
        return pose if body.is_chain else replace(pose, movers=[], to_bias=leading.to_bias), pose
    if (in_runs := from_start_of_each_run(run, pose.series)) is not pose.series:
        pose = run.make_fact(label, in_runs, parts=[label], place=place)
    return leading, pose


def _gap_caption(label: str) -> str:
    return f"gap from {label} to its host"


def _gap(run: Observations, anatomy: Anatomy, number: int, hosts: str) -> Fact:
    """Return the shortest distance between the heavy atoms of a partner and of its hosts."""
    solute, composition, body = run.model.solute, run.model.composition, anatomy.bodies[number]
    assert composition and body.binding
    host_numbers = [k for k, other in enumerate(anatomy.bodies) if other.whole.label in body.binding.hosts]
    guest, host = (
        np.flatnonzero(solute.heavy & np.isin(composition.molecules, some)) for some in (number, host_numbers)
    )
    rows, frames = run.whole_frames
    first, second = (run.make.selection(solute.indices[atoms]) for atoms in (guest, host))
    series = Series(
        Measure.GAP,
        f"shortest distance from {body.whole.label} to {hosts}",
        "shortest distance",
        ANGSTROM,
        f'The shortest distance between "{first}" and "{second}".{run.on_sample(rows)}',
        LEAST_GAP,
        values=run.at_every_row(rows, np.array([shortest_distance(x[guest], x[host]) for x in frames])),
        reach=contact_criterion(solute, composition, atomistic=run.model.atomistic).reach,
    )
    label = body.whole.label
    fact = run.make_fact(label, series, parts=[label], place=hosts, overview_line=(_gap_caption(label), ""))
    if np.nanmin(fact.values) <= series.reach:
        return fact
    measured = f" in the {len(rows):,} frames that were measured" if run.on_sample(rows) else ""
    return replace(
        fact, steady_words=f"never touches {hosts}{measured}", overview_line=(_gap_caption(label), "never touches")
    )


def shortest_distance(first: FloatArray, second: FloatArray) -> float:
    small, large = sorted((first, second), key=len)
    # No atom of the larger set can be the nearest if it is further from the smaller set's centre than this.
    to_center = np.linalg.norm(large - small.mean(axis=0), axis=1)
    reach = to_center.min() + 2 * np.linalg.norm(small - small.mean(axis=0), axis=1).max()
    large = large[to_center <= reach + 1e-3]
    if len(small) <= _FEW_ATOMS:
        return float(np.sqrt(cdist(small, large, "sqeuclidean").min()))
    return float(cKDTree(small).query(large)[0].min())


def _holding(run: Observations, number: int, bound: IntArray) -> list[HoldingInteraction]:
    """Return the interactions that hold a bound partner, the commonest first, and plain contacts last."""
    places = run.places(bound)
    weights = None if run.rows.weights is None else run.rows.weights[run.measurements.rows[places]] + 1e-300
    solute = run.model.solute
    links = [one for one in run.interactions if one.tracked.molecules[0] == number != one.tracked.molecules[1]]
    # To touch a host of one residue is only to be bound.
    if len(set(solute.residues[solute.places(one.tracked.ends[1] for one in links)])) == 1:
        links = [one for one in links if one.interaction.kind != CONTACT]
    holding = []
    for tracked, interaction, present in links:
        if (share := float(np.average(present[places], weights=weights))) >= _LEAST_BOUND_OCCUPANCY:
            holding.append(HoldingInteraction(interaction, share, tracked.names))
    return sorted(holding, key=lambda one: (one.interaction.kind == CONTACT, -one.share))
