"""What a chain does as a whole: it holds its fold, folds and unfolds, or has none."""

import numpy as np

from ..._arrays import FloatArray
from ..._text import amount, joined, percent
from ...coordinates.collective import Collective
from ...coordinates.coordinate import ANGSTROM, Coordinate
from ...kinetics.course import DRIFT, EVENT, FLUCTUATION, JUMPS, STEADY
from ...kinetics.timeline import Rows
from ...molecule.composition import stretch_label
from ...parts.bodies import Body
from ...parts.secondary import is_helix
from ...parts.superposition import rms_length
from ...text.phrases import how_often, how_settled, sentences, share_of, states_with_shares, usual_range, when_events
from ..anatomy import Anatomy
from .importance import Importance
from .observations import Draft, History, Observations

#: A state is unfolded if it has under this share of the native contacts that the folded one has.
_UNFOLDED = 0.75
#: A chain is folded within the first share of its radius of gyration of its fold, and unfolded beyond the second.
_FOLDED, _ASTRAY = 0.25, 0.45
#: A stretch is named if this many residues are helical in this share of the frames.
_LEAST_HELIX, _OFTEN_HELICAL = 5, 0.3
_WORDS = {
    "helix": ("forms a helix and melts again", "forms a helix", "loses its helix", "helical"),
    "hairpin": ("folds into a hairpin and unfolds", "folds into a hairpin", "unfolds from a hairpin", "folded"),
    "sheet": ("folds into a β sheet and unfolds", "folds into a β sheet", "unfolds from a β sheet", "folded"),
    "fold": ("folds and unfolds", "folds", "unfolds", "folded"),
}


def fold_findings(seen: Observations, anatomy: Anatomy) -> list[Draft]:
    chains = [body for body in anatomy.bodies if body.is_chain and body.fold != "duplex"]
    drafts = [_coreless(seen, body, anatomy.collective.named[body.whole.label]) for body in chains if not body.core]
    drafts += [
        draft for body in chains if not body.core and body.fold != "helix" and (draft := _helical_stretches(seen, body))
    ]
    if held := [body for body in chains if body.core]:
        drafts.append(_holding(seen, held, anatomy.collective))
    return drafts


def _name(body: Body) -> str:
    return "the chain" if body.whole.label == "chain" else body.whole.label


def _holding(seen: Observations, bodies: list[Body], collective: Collective) -> Draft:
    roles = [collective.named[body.whole.label] for body in bodies]
    loosest = max((seen.history(own["core"]) for own in roles), key=lambda history: history.values.max())
    kept = [seen.values(own["native"]) for own in roles if "native" in own]
    is_intact = all(values.min() > _UNFOLDED * np.median(values) for values in kept)
    n_core, n_all = (
        sum(len(region.points) for region in own if region)
        for own in zip(*((b.core, b.whole) for b in bodies), strict=True)
    )
    cores = "the core" if len(bodies) == 1 else "each chain's core"
    within = (
        f"{cores} ({n_core} of {n_all} residues) stays within {amount(float(loosest.values.max()), ANGSTROM)} RMSD."
    )
    text = f"the fold holds: {within}" if is_intact and 2 * n_core >= n_all else within
    labels = [body.listed[0].label for body in bodies]
    return seen.draft(Importance.FOLD_HOLDS, sentences(text), loosest, labels, kind=STEADY)


def _helical_stretches(seen: Observations, body: Body) -> Draft | None:
    """The stretches of a chain with no core that are often helical, whatever the rest does."""
    points, weights = body.whole.points, seen.rows.weights
    if weights is not None:
        return None  # the frames' own shares would be those of the bias
    shares = is_helix(seen.positions(seen.rows.timeline.order, 500)[:, points]).mean(axis=0)
    ends = np.flatnonzero(np.diff(shares > _OFTEN_HELICAL, prepend=False, append=False)).reshape(-1, 2)
    words = [
        f"{stretch_label(seen.candidates.kept_atoms, points[start:stop])} in {percent(np.median(shares[start:stop]))}"
        for start, stop in ends
        if stop - start >= _LEAST_HELIX
    ]
    if not words:
        return None
    words[0] = words[0].replace(" in ", " are helical in ") + " of the frames"
    return seen.draft(Importance.HELICES, sentences(f"residues {joined(words, 4)}."), None, [body.whole.label])


def _coreless(seen: Observations, body: Body, roles: dict[str, Coordinate]) -> Draft:
    importance = Importance.FOLDING if not body.binding else Importance.SKELETON
    measure = roles.get("helix" if body.fold == "helix" else "native")
    if body.fold and measure and "fold" in roles:
        history = seen.history(roles["fold"])
        if not history.motion and history.course.kind != DRIFT:
            # Few frames show no dip beside a broad unfolded state, so the two are then defined as the field does.
            radius = float(rms_length(np.reshape(history.coordinate.reference, (-1, 3))))
            history = seen.history_divided(
                history.coordinate, (_FOLDED + _ASTRAY) / 2 * radius, (_ASTRAY - _FOLDED) / 2 * radius
            )
        if history.motion and (folding := _folding(seen, body, history, seen.values(measure))):
            return seen.draft(importance, *folding, [body.whole.label])

    size, rows = seen.history(roles["gyration"]), seen.rows
    if body.typical is not None and body.fold:
        nearness = seen.history(roles["fold"])
        if "native" in roles and nearness.course.kind == DRIFT and (text := _gradual(seen, body, roles["native"])):
            return seen.draft(importance, text, seen.history(roles["native"]), [body.whole.label], kind=DRIFT)
        shape = {"fold": "its fold", "sheet": "a β sheet"}.get(body.fold, f"a {body.fold}")
        if nearness.motion and nearness.course.kind == JUMPS:
            text = f"{_name(body)} keeps {shape}, in forms at an RMSD of {states_with_shares(nearness.motion)}."
            return seen.draft(importance, sentences(text, _sampling(rows, nearness)), nearness, [body.whole.label])
        close = percent(float(np.mean(nearness.values < 2)))
        text = (
            f"{_name(body)} is within 2 Å RMSD of {shape} in {close} of the frames, and strays up to "
            f"{amount(float(nearness.values.max()), ANGSTROM)}."
        )
        return seen.draft(importance, sentences(text, _sampling(rows, nearness)), nearness, [body.whole.label])

    if size.course.kind == EVENT or size.course.is_ramp or size.course.settles_at > 2:
        before, after = (float(size.values[side].mean()) for side in seen.sides(size))
        change = f"its radius of gyration goes from {amount(before, ANGSTROM)} to {amount(after, ANGSTROM)}"
        time = when_events(rows, size.events) if size.events else "steadily" if size.course.is_ramp else "at the start"
        text = f"{_name(body)} {'collapses' if after < before else 'expands'} {time}: {change}."
        return seen.draft(
            importance, sentences(text), size, [body.whole.label], kind=DRIFT if size.course.is_ramp else EVENT
        )
    if "fold" in roles and (nearness := seen.history(roles["fold"])).course.kind == FLUCTUATION:
        usual = float(np.quantile(nearness.values, 0.9))
        if usual < _FOLDED * size.values.mean():
            text = f"{_name(body)} keeps one shape, mostly within {amount(usual, ANGSTROM)} RMSD."
            return seen.draft(importance, sentences(text), nearness, [body.whole.label], kind=STEADY)
    spread = f"its radius of gyration is mostly {usual_range(size.values, ANGSTROM)}"
    if size.motion:
        spread = f"its radius of gyration is near {states_with_shares(size.motion)}"
    lacks = "rigid core" if body.typical is not None and len(body.whole.points) > 10 else "one fold"
    text = f"{_name(body)} has no {lacks}: {spread}."
    return seen.draft(importance, sentences(text, _sampling(rows, size)), size, [body.whole.label])


def _sampling(rows: Rows, history: History) -> str:
    return how_often(rows, history.motion) if history.motion else how_settled(rows, history.course)


def _gradual(seen: Observations, body: Body, native: Coordinate) -> str:
    """A sentence if the chain loses or gains its contacts little by little."""
    values = seen.rows.timeline.sorted(seen.values(native))
    tenth = max(2, len(values) // 20)
    first, last = values[:tenth].mean(), values[-tenth:].mean()
    if seen.rows.n_runs > 1 or min(first, last) > _UNFOLDED * max(first, last):
        return ""
    verb = _WORDS[body.fold][1 if last > first else 2]
    return sentences(f"{_name(body)} {verb} over the run: its native contacts go from {first:.0%} to {last:.0%}.")


def _folding(seen: Observations, body: Body, history: History, native: FloatArray) -> tuple[str, History] | None:
    """If the states differ in how much of the fold they have: the sentences, and the history with named states."""
    assert history.motion
    labels, rows = history.motion.labels, seen.rows
    kept = np.bincount(labels, native) / np.maximum(np.bincount(labels), 1)
    if kept.min() > _UNFOLDED * kept.max():
        return None
    both_ways, folds, unfolds, folded = _WORDS[body.fold]
    best = int(np.argmax(kept))
    others = [k for k in range(len(kept)) if k != best]
    names = {best: folded} | {
        k: "unfolded" if len(others) == 1 else f"unfolded ({history.motion.states[k].name})" for k in others
    }
    history = history.with_state_names([names[k] for k in range(len(kept))])
    assert history.motion
    if history.course.kind == EVENT:
        before, after = (native[side].mean() for side in seen.sides(history))
        text = (
            f"{_name(body)} {folds if after > before else unfolds} {when_events(rows, history.events)}, and stays so."
        )
        return sentences(
            text,
            f"the share of its {'helical' if body.fold == 'helix' else 'native'} contacts goes from {before:.0%} to "
            f"{after:.0%}.",
        ), history
    share = share_of(history.motion.states[best], history.motion.sampled)
    if not (rows.timeline.ordered and history.motion.crossings):
        return sentences(
            f"{_name(body)} is {folded} in {share} of the frames, and unfolded in the others.",
            how_often(rows, history.motion),
        ), history
    return sentences(f"{_name(body)} {both_ways}: {folded} {share}.", how_often(rows, history.motion)), history
