"""What a ligand, an ion or a further chain does: whether it is bound, how it moves on its host, and what holds it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from .._arrays import FloatArray, IntArray
from .._text import joined
from ..anatomy.anatomy import Anatomy
from ..anatomy.interactions import contact_criterion
from ..coordinates.coordinate import ANGSTROM
from ..parts.interactions import CONTACT
from ..records.facts import Fact, HoldingInteraction, Measure, Rank, Series
from ..thresholds import MAX_PEPTIDE
from .causes import with_causes
from .choosing import pose_of
from .observations import Observations
from .overview import from_start_of_each_run
from .parts import movement

#: An interaction holds a partner if it is there in this share of the frames in which the partner is bound.
_HOLDS = 0.1
#: Å. A ligand has another pose beyond this RMSD; within it, docking calls a pose the same.
_OTHER_POSE = 2.5
#: A partner that never has under this share of its contacts stays bound.
_OUT = 0.2
#: Å. The smallest step of a gap: about one layer of water.
LEAST_GAP = 3.0


class Partner(NamedTuple):
    leading: Fact  #: the one that says most about it
    standard: list[Fact]  #: those for the overview


def partner_facts(run: Observations, anatomy: Anatomy, number: int) -> Partner:
    body = anatomy.bodies[number]
    assert body.binding
    label, roles = body.whole.label, anatomy.collective.named[body.whole.label]
    is_ligand = not body.is_chain or len(body.whole.points) <= MAX_PEPTIDE
    hosts = joined([f"the {host}" if " " not in host else host for host in body.binding.hosts], 3)
    bound = run.rows.timeline.order

    if "contacts" in roles:
        series = run.make.of(roles["contacts"], Measure.SITE, "contacts with its site")
        leading = run.follow(label, series, parts=[label], place="its pocket" if body.binding.in_pocket else hosts)
        standard = [leading]
        if leading.motion:
            bound = bound[leading.motion.labels[bound] > 0]
            standard.append(_gap(run, anatomy, number, hosts))
        elif leading.values[bound].min() > _OUT:
            state = "bonded" if body.binding.is_covalent else "bound"
            leading = standard[0] = replace(
                leading,
                keeps=f"stays {state}" + f" to {hosts}" * body.is_chain,
                in_brief=(f"contacts of {label}", "stays bound"),
            )
    else:
        leading = _gap(run, anatomy, number, hosts)
        rmsd = run.choices.poses.get(label)
        stays = rmsd and rmsd.coordinate and run.values(rmsd.coordinate)[bound].max() < _OTHER_POSE
        if stays and np.nanmax(leading.values) <= leading.series.reach:
            leading = replace(leading, keeps=f"stays bound to {hosts}", in_brief=(_gap_caption(label), "stays bound"))
        standard = [leading]
    if len(body.whole.points) == 1 and not body.binding.in_pocket and not anatomy.bodies[0].is_chain:
        # Beside a small host, a single atom has shells of solvent, which say more than bound and free.
        shells = run.follow(f"the distance of {label} from {hosts}", run.make.of(roles["distance"]), parts=[label])
        leading = shells if shells.motion else leading

    rank = Rank.PINNED if is_ligand else Rank.MINOR if leading.keeps else Rank.MAIN
    leading = replace(leading, rank=rank, to_bias=roles["distance"])
    if label in run.choices.poses and "contacts" in roles:
        term = anatomy.following[label]._replace(region=pose_of(body))
        pose = movement(run, label, run.choices.poses[label], [term])
        pose = replace(
            pose, place="in its pocket" if body.binding.in_pocket and leading.keeps else f"relative to {hosts}"
        )
        has_moved = pose.size >= _OTHER_POSE and (pose.description.changes or pose.motion)
        if leading.keeps and (pose.rank == Rank.MAIN if not is_ligand else has_moved):
            pose = with_causes(run, replace(pose, rank=Rank.PINNED if is_ligand else Rank.MAIN))
            leading = pose if body.is_chain else replace(pose, terms=[], to_bias=roles["distance"])
        elif (in_runs := from_start_of_each_run(run, pose.series)) is not pose.series:
            pose = run.follow(label, in_runs, parts=[label], place=pose.place)
        standard += [replace(pose, in_brief=(f"RMSD of {label}", ""), causes=())] * is_ligand
    holding = _holding(run, number, bound)
    leading = replace(leading, share=anatomy.account.against[label], holding=holding, is_chain=body.is_chain)
    return Partner(leading, standard)


def _gap_caption(label: str) -> str:
    return f"gap from {label} to its host"


def _gap(run: Observations, anatomy: Anatomy, number: int, hosts: str) -> Fact:
    """The shortest distance between the heavy atoms of a partner and of its hosts."""
    solute, composition, body = run.subject.solute, run.subject.composition, anatomy.bodies[number]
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
        reach=contact_criterion(solute, composition, atomistic=run.subject.atomistic).reach,
    )
    label = body.whole.label
    fact = run.follow(label, series, parts=[label], place=hosts, in_brief=(_gap_caption(label), ""))
    if np.nanmin(fact.values) <= series.reach:
        return fact
    measured = f" in the {len(rows):,} frames that were measured" * bool(run.on_sample(rows))
    return replace(fact, keeps=f"never touches {hosts}{measured}", in_brief=(_gap_caption(label), "never touches"))


def shortest_distance(first: FloatArray, second: FloatArray) -> float:
    small, large = sorted((first, second), key=len)
    # No atom of the larger set can be the nearest if it is further from the smaller set's centre than this.
    to_center = np.linalg.norm(large - small.mean(axis=0), axis=1)
    reach = to_center.min() + 2 * np.linalg.norm(small - small.mean(axis=0), axis=1).max()
    return float(cKDTree(small).query(large[to_center <= reach + 1e-3])[0].min())


def _holding(run: Observations, number: int, bound: IntArray) -> list[HoldingInteraction]:
    """The specific interactions first, and then the commonest."""
    places = run.places(bound)
    weights = None if run.rows.weights is None else run.rows.weights[run.measurements.rows[places]] + 1e-300
    solute = run.subject.solute
    links = [one for one in run.interactions if one.link.molecules[0] == number != one.link.molecules[1]]
    # To touch a host of one residue is only to be bound.
    if len(set(solute.residues[solute.places(one.link.ends[1] for one in links)])) == 1:
        links = [one for one in links if one.interaction.kind != CONTACT]
    holding = []
    for link, interaction, present in links:
        if (share := float(np.average(present[places], weights=weights))) >= _HOLDS:
            holding.append(HoldingInteraction(interaction, share, link.names))
    return sorted(holding, key=lambda one: (one.interaction.kind == CONTACT, -one.share))
