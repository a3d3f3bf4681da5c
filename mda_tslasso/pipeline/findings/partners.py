"""What a ligand or a further chain does: it leaves, arrives, comes and goes, stays, or never touches."""

from dataclasses import replace

import numpy as np

from ..._text import amount, joined, percent
from ...coordinates.coordinate import ANGSTROM, Coordinate
from ...kinetics.course import DRIFT, EVENT, FLUCTUATION, STEADY
from ...kinetics.timeline import Rows
from ...parts.bodies import Body
from ...text.phrases import how_often, part_names, sentences, share_of, states_with_shares, when, when_events
from ..anatomy import Anatomy
from .gates import gate_findings
from .importance import Importance
from .observations import Draft, History, Observations
from .touching import touches

_MANY_RUNS = 5
_MAX_PEPTIDE = 30  # residues; a bound chain this short is what the run is about, as a ligand is


def partner_findings(seen: Observations, anatomy: Anatomy) -> list[Draft]:
    drafts, staying = [], []
    for body in anatomy.bodies[1:]:
        assert body.binding
        roles = anatomy.collective.named[body.whole.label]
        if "contacts" not in roles:
            drafts.append(_without_pocket(seen, body, seen.history(roles["distance"])))
        elif _is_ion_in_shells(seen, body, roles):
            drafts.append(_at_several_distances(seen, body, seen.history(roles["distance"])))
        elif (contacts := seen.history(roles["contacts"])).motion:
            drafts.append(_coming_or_going(seen, body, contacts, roles["distance"]))
            drafts += gate_findings(seen, anatomy, body, contacts)
        elif body.is_chain and body.core and contacts.values.min() > 0.5 and not _changes_pose(seen, roles):
            staying.append((body, contacts))
        else:
            drafts.append(_staying(seen, body, contacts, roles))
    if staying:
        labels = [body.whole.label for body, _ in staying]
        weakest = min((history for _, history in staying), key=lambda history: history.values.min())
        verb, its = ("stays", "its") if len(labels) == 1 else ("stay", "their")
        hosts = part_names(list(dict.fromkeys(body.binding.host_label for body, _ in staying if body.binding)))
        text = f"{part_names(labels)} {verb} bound to {hosts}, with {_least_share(weakest)} of {its} contacts."
        has_peptide = any(len(body.whole.points) <= _MAX_PEPTIDE for body, _ in staying)
        importance = Importance.STAYING_LIGAND if has_peptide else Importance.STAYING_CHAIN
        drafts.append(seen.draft(importance, sentences(text), weakest, labels, kind=STEADY))
    return drafts


def _is_ion_in_shells(seen: Observations, body: Body, roles: dict[str, Coordinate]) -> bool:
    """A single atom that comes and goes has shells of solvent, which say more than bound and unbound."""
    is_single = len(body.whole.points) == 1 and seen.history(roles["contacts"]).course.kind != EVENT
    return is_single and _changes_pose(seen, roles, "distance")


def _least_share(contacts: History) -> str:
    least = float(contacts.values.min())
    return "all" if least > 0.995 else f"at least {least:.0%}"


def _changes_pose(seen: Observations, roles: dict[str, Coordinate], role: str = "rmsd") -> bool:
    pose = seen.history(roles[role]) if role in roles else None
    return bool(pose and pose.motion and np.ptp([state.center for state in pose.motion.states]) > 1.5)


def _site(body: Body) -> str:
    assert body.binding
    host = body.binding.host_label
    return "its pocket" if body.whole.anchor_label == "pocket" else part_names([host])


def _coming_or_going(seen: Observations, body: Body, history: History, distance: Coordinate) -> Draft:
    assert history.motion
    label, rows, site = body.whole.label, seen.rows, _site(body)
    if step := _step_between_windows(history, rows):
        frame, order = rows.frames[step], rows.timeline.order
        n_before = len(set(rows.runs[order[: np.argmax(order == step)]]))
        first, then = ("bound", "out") if history.motion.labels[0] else ("out", "bound")
        text = f"{label} is {first} in the first {n_before} of {rows.n_runs} runs, and {then} from frame {frame:,} on."
        text = sentences(text, "it moves from run to run, as in umbrella sampling, so no rate follows.")
        stepwise = replace(history, course=replace(history.course, kind=EVENT), events=[step])
        return seen.draft(Importance.BINDING, text, stepwise, [label], push=distance)
    if history.course.kind != EVENT:
        bound = share_of(history.motion.states[1], history.motion.sampled)
        verb = (
            "binds and unbinds"
            if rows.timeline.ordered and history.motion.crossings
            else "is bound in some frames only"
        )
        text = sentences(f"{label} {verb}: bound {bound}.", how_often(rows, history.motion))
        return seen.draft(Importance.BINDING, text, history, [label], push=distance)

    if history.motion.labels[history.events[0]]:
        verb = "enters" if site == "its pocket" else "binds to"
        text = f"{label} {verb} {site} {when_events(rows, history.events)}, and stays."
        return seen.draft(Importance.BINDING, sentences(text), history, [label], push=distance)
    history = replace(history, events=[_half_lost(history, event, rows) for event in history.events])
    text = f"{label} leaves {site} {when_events(rows, history.events)}, and does not return."
    looked_at, touching, _ = touches(seen, body)
    reach = f"it gets {amount(float(seen.values(distance).max()), ANGSTROM)} away"
    apart = looked_at[~touching & (looked_at >= history.events[0])]
    if not len(apart):
        reach += ", but stays in contact"
    elif (again := touching[looked_at >= apart[0]].mean()) > 0.25:
        reach += f", but touches the surface in {percent(again)} of the later frames"
    else:
        reach += f", and has lost all contact by{when(rows, apart[0]).removeprefix('at')}"
    return seen.draft(Importance.BINDING, sentences(text, f"{reach}."), history, [label], push=distance)


def _half_lost(contacts: History, event: int, rows: Rows) -> int:
    """The row after the last before ``event`` in which half of the contacts are kept."""
    order = rows.timeline.order
    before = order[: np.argmax(order == event)]
    held = np.flatnonzero((contacts.values[before] >= 0.5) & (rows.runs[before] == rows.runs[event]))
    return int(order[held[-1] + 1]) if len(held) else event


def _step_between_windows(contacts: History, rows: Rows) -> int:
    """The row where many runs change from all bound to all out, or the reverse. Zero if they do not."""
    order = rows.timeline.order
    _, firsts, runs = np.unique(rows.runs[order], return_index=True, return_inverse=True)
    means = np.bincount(runs, contacts.values[order]) / np.bincount(runs)
    changes = np.flatnonzero(np.diff(means > 0.5)) + 1
    if rows.n_runs < _MANY_RUNS or len(changes) != 1:
        return 0
    # Replicas that happen to be in this order do not also lose their contacts one after another.
    is_series = abs(np.corrcoef(means.argsort().argsort(), np.arange(len(means)))[0, 1]) > 0.9
    return int(order[firsts[changes[0]]]) if is_series else 0


def _staying(seen: Observations, body: Body, contacts: History, roles: dict[str, Coordinate]) -> Draft:
    label, rows, least = body.whole.label, seen.rows, float(contacts.values.min())
    importance, way_out = Importance.STAYING_LIGAND, roles["distance"]
    stays = f"{label} stays bound" if least > 0.4 else f"{label} loosens its hold but does not leave"
    kept = f"{_least_share(contacts)} of its contacts"
    if _changes_pose(seen, roles, "distance") and not _changes_pose(seen, roles):
        return _at_several_distances(seen, body, seen.history(way_out))
    if "rmsd" not in roles:
        return seen.draft(importance, sentences(f"{stays}, with {kept}."), contacts, [label], kind=STEADY, push=way_out)
    pose = seen.history(roles["rmsd"])
    if not (pose.motion and _changes_pose(seen, roles) and pose.motion.crossings):
        largest = amount(float(pose.values.max()), ANGSTROM)
        return seen.draft(
            importance,
            sentences(f"{stays}, with {kept} and its pose within {largest} RMSD."),
            pose,
            [label],
            kind=STEADY,
            push=way_out,
        )
    shift = amount(float(np.ptp([state.center for state in pose.motion.states])), ANGSTROM)
    if pose.course.kind == EVENT:
        text = sentences(f"{stays}, and changes its pose by {shift} RMSD {when_events(rows, pose.events)}.")
    else:
        text = sentences(
            f"{stays}, in poses at an RMSD of {states_with_shares(pose.motion)}.", how_often(rows, pose.motion)
        )
    return seen.draft(Importance.POSE, text, pose, [label], push=way_out)


def _at_several_distances(seen: Observations, body: Body, distance: History) -> Draft:
    """Such as an ion pair in contact, and with solvent between."""
    assert distance.motion
    label, rows = body.whole.label, seen.rows
    if distance.course.kind == EVENT:
        before, after = (amount(float(distance.values[side].mean()), ANGSTROM) for side in seen.sides(distance))
        text = f"{label} moves from {before} to {after} from {_site(body)} {when_events(rows, distance.events)}."
        return seen.draft(Importance.POSE, sentences(text), distance, [label])
    text = f"{label} keeps to certain distances from {_site(body)}: {states_with_shares(distance.motion)}."
    return seen.draft(Importance.POSE, sentences(text, how_often(rows, distance.motion)), distance, [label])


def _without_pocket(seen: Observations, body: Body, history: History) -> Draft:
    label, host = body.whole.label, _site(body)
    looked_at, touching, touched = touches(seen, body)
    frames = "frames" if len(looked_at) == len(seen.rows.timeline) else f"{len(looked_at):,} frames looked at"
    if not touching.any():
        text = f"{label} never touches {host}" + ("." if frames == "frames" else f" in the {frames}.")
        return seen.draft(Importance.STAYING_LIGAND, sentences(text), history, [label], kind=STEADY)
    places = [name for name, _ in touched.most_common(3) if name]
    where = f", most often at {joined(places)}" if len(set(touched)) > 1 else ""
    text = f"{label} keeps to no one site: it touches {host} in {percent(touching.mean())} of the {frames}{where}."
    kind = FLUCTUATION if history.course.sampled or not seen.rows.timeline.ordered else DRIFT
    return seen.draft(Importance.POSE, sentences(text), history, [label], kind=kind, matters=False)
