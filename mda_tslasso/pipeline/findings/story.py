"""All the findings of a run, most important first."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ..._text import joined
from ...coordinates.coordinate import DEGREES, REACTIVE, choice_key, folded_period, short_label
from ...coordinates.kinds import is_remote, kind_of
from ...kinetics.correlation import deviations
from ...kinetics.course import DRIFT
from ...kinetics.equilibration import keeps_departing
from ...molecule.naming.conventions import MAIN_CHAIN
from ...parts.superposition import superposed
from ...records.findings import N_FINDINGS_SHOWN, Evidence, Finding
from ...records.motions import Motion
from ...records.ranking import is_terminal
from ...text.phrases import part_names
from ...thresholds import VIBRATION
from .duplexes import duplex_findings
from .folds import fold_findings
from .importance import Importance
from .moving_parts import part_findings
from .observations import Draft, Leading, Observations
from .partners import partner_findings
from .reactions import reaction_findings
from .settling import judge_settling
from .torsions import skeleton_findings, stateless_findings, steady_rings, summing_up

#: A chosen coordinate leads the answer if it adds this share of the shape.
_LEADS = 0.15
_MAX_FLIPS = 2


class Story(NamedTuple):
    findings: list[Finding]
    evidence: list[Evidence]
    equilibrated_from: int | None
    settling: str
    cautions: list[str]


def tell_story(seen: Observations) -> Story:
    if seen.subject.disorder:
        draft = seen.draft(
            0, "Nothing can be said, because the trajectory's atoms are not in the topology's order.", None
        )
        return Story([draft.finding], [draft.evidence], None, "", [])
    drafts = reaction_findings(seen)
    if anatomy := seen.candidates.anatomy:
        for make in (partner_findings, fold_findings, duplex_findings):
            drafts += make(seen, anatomy)
        drafts += part_findings(seen, anatomy, {part.label for draft in drafts for part in draft.finding.parts})
    drafts += _local_findings(seen)
    if not any(draft.evidence.matters for draft in drafts) and not seen.parts:
        drafts.append(_nothing_happens(seen, has_others=bool(drafts)))
    drafts = _ranked(drafts)

    drifting = [own for own in seen.leading if own.gain >= _LEADS and _drifts(seen, own)]
    telling = {_name(draft): draft.history for draft in drafts if draft.history and draft.evidence.matters}
    telling |= {} if seen.parts else {own.coordinate.label: seen.history(own.coordinate) for own in drifting}
    labels = joined([short_label(own.coordinate) for own in drifting], 2)
    cautions = [f"The run is too short to show where a leading coordinate settles: {labels}."] if drifting else []
    settling = judge_settling(seen.rows, telling, is_creeping=_is_creeping(seen))
    return Story([d.finding for d in drafts], [d.evidence for d in drafts], *settling, cautions)


def _is_creeping(seen: Observations) -> bool:
    """Whether a folded chain, its tails aside, keeps moving away from its start, though no one part does so by much."""
    anatomy, timeline = seen.candidates.anatomy, seen.rows.timeline
    if not (anatomy and anatomy.bodies[0].core and anatomy.bodies[0].is_chain and timeline.ordered):
        return False
    body = anatomy.bodies[0]
    in_tails = [point for region in body.moving if region.kind == "tail" for point in region.points]
    x = seen.positions(timeline.order[timeline.runs == 0], 100)[:, np.setdiff1d(body.whole.points, in_tails)]
    return keeps_departing(superposed(x, x[0]))


def _drifts(seen: Observations, leading: Leading) -> bool:
    c = leading.coordinate
    is_large = deviations(leading.values, folded_period(c)).std() > kind_of(c).vibration(c) / 2
    return is_large and seen.history(c).course.kind == DRIFT and not seen.history(c).motion


def _name(draft: Draft) -> str:
    parts, coordinate = draft.finding.parts, draft.finding.coordinate
    if parts:
        return part_names([parts[0].label])
    return short_label(coordinate) if coordinate else ""


def _ranked(drafts: list[Draft]) -> list[Draft]:
    """By importance, but with a place among the first five for what each ligand does."""
    drafts = sorted(drafts, key=lambda draft: -draft.importance)
    about_ligands = {part.label: d for d in reversed(drafts) for part in d.finding.parts if part.kind == "ligand"}
    wanted = [d for d in drafts if any(d is own for own in about_ligands.values())][:N_FINDINGS_SHOWN]
    others = [d for d in drafts if not any(d is own for own in wanted)]
    n_free = N_FINDINGS_SHOWN - len(wanted)
    return sorted([*wanted, *others[:n_free]], key=lambda draft: -draft.importance) + others[n_free:]


def _local_findings(seen: Observations) -> list[Draft]:
    """Torsions and rings: each on its own in a small molecule or a ligand, and summed up in a chain."""
    subject, solute, by_parts = seen.subject, seen.subject.solute, seen.candidates.scheme.leads_with_parts
    owners = {int(atom): part.label for part in seen.parts if part.kind == "ligand" for atom in part.atoms}
    pocket, in_chain = _pocket_residues(seen), bool(subject.composition and subject.composition.in_chain.any())
    groups: dict[str, list[Motion]] = defaultdict(list)
    for motion in seen.motions:
        c = motion.coordinate
        if c.group == REACTIVE or c.symmetry > 2 or (is_remote(c) and seen.parts):
            continue
        if subject.is_side_chain(c):
            groups["pocket" if solute.residues[solute.places(c.atoms[1:2])[0]] in pocket else "side"].append(motion)
        elif is_terminal(solute, c):
            groups["side" if by_parts and c.atoms[1] not in owners and in_chain else "terminal"].append(motion)
        elif c.atoms[1] in owners:
            groups[f"of {owners[c.atoms[1]]}"].append(motion)
        else:
            groups["backbone" if by_parts else "skeleton"].append(motion)

    drafts = skeleton_findings(seen, groups["skeleton"])
    for label in dict.fromkeys(owners.values()):
        drafts += skeleton_findings(seen, groups[f"of {label}"], [label])
    # A peptide bond that flips for good is worth its own line, unless it is in a tail, where that means nothing.
    tails = {int(atom) for part in seen.parts if part.kind == "tail" for atom in part.atoms}
    once = [
        m
        for m in groups["backbone"]
        if m.one_way and m.coordinate.name in MAIN_CHAIN and m.coordinate.atoms[1] not in tails
    ]
    for motion in once[:_MAX_FLIPS]:
        drafts += summing_up(seen, Importance.BACKBONE_EVENT, [motion], "", "")
    others = [motion for motion in groups["backbone"] if motion not in once[:_MAX_FLIPS]]
    drafts += summing_up(seen, Importance.BACKBONE, others, "backbone torsions or rings", "flip")
    drafts += summing_up(
        seen, Importance.POCKET_SIDE_CHAINS, groups["pocket"], "torsions of the pocket's side chains", "change rotamer"
    )
    drafts += summing_up(seen, Importance.SIDE_CHAINS, groups["side"], "side-chain torsions", "change rotamer")
    drafts += summing_up(
        seen, Importance.HYDROXYLS, groups["terminal"], "hydroxyls or other end groups", "turn between states"
    )

    moving = [motion for motion in [*seen.motions, *(draft.evidence.motion for draft in drafts)] if motion]
    told = {choice_key(c) for motion in moving for c in (motion.coordinate, *motion.partners)}
    rings = steady_rings(seen, told) if subject.atomistic else []  # a ring of beads is no chair
    return drafts + rings + ([] if seen.parts else stateless_findings(seen, moving))


def _pocket_residues(seen: Observations) -> set[str]:
    anatomy, kept = seen.candidates.anatomy, seen.candidates.kept_atoms
    ligands = [body.binding for body in anatomy.bodies if body.binding and not body.is_chain] if anatomy else []
    return {label for binding in ligands for label in kept.residues[binding.pairs[:, 1]]}


def _nothing_happens(seen: Observations, *, has_others: bool) -> Draft:
    """For a small molecule whose skeleton has no finding."""
    if seen.candidates.scheme.offers_torsions and not (seen.candidates.degrees_of_freedom or has_others):
        return seen.draft(
            0, "Nothing changes state: the molecule has no bond to turn about, and no ring that puckers.", None
        )
    if not seen.candidates.scheme.offers_torsions:
        return seen.draft(0, f"No {'other ' * has_others}coordinate of the dictionary changes state.", None)
    rotors = {
        c.bond for c, values, _ in seen.leading if c.symmetry > 1 and deviations(values, 360).std() > VIBRATION[DEGREES]
    }
    text = "No torsion of the skeleton changes state"
    return seen.draft(0, f"{text}; symmetric groups turn onto themselves." if rotors else f"{text}.", None)
