"""Choosing the one series that shows each part's motion best, from a sample of frames.

An RMSD is blind to a move between two places that are equally far from its reference. So the choice looks at the
part's whole displacement, and may take another reference frame or a distance.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from .._arrays import FloatArray, IntArray
from ..anatomy.anatomy import Anatomy
from ..coordinates.collective import CoordinateMaker, patch_name
from ..coordinates.coordinate import Coordinate
from ..coordinates.dictionary import Dictionary
from ..geometry.superposition import rms_length
from ..kinetics.correlation import predicted_shares
from ..kinetics.description import shift_between_halves
from ..parts.regions import Body, Region
from ..parts.together import staying_together
from ..records.facts import Measure, MovingPart, Series
from ..thresholds import HALVES_AGREE
from .series import Sample, SeriesMaker

#: A more familiar series is taken if it predicts this share of what the best does: the RMSD from the first frame, the
#: distance of a domain or a tail from its core, and the gap between two loops.
_RMSD_PREFERENCE, _CORE_DISTANCE_PREFERENCE, _GAP_PREFERENCE = 0.6, 0.85, 0.5
#: A domain opens only if its distance from the core varies by this share of its whole motion.
_LEAST_RADIAL_FRACTION = 0.3
#: The slow motion is what remains after a moving average over one twentieth of the run.
_N_BLOCKS = 20


@dataclass
class SeriesChoices:
    """The series that need positions in every frame. A long run must know them before it reads its frames again."""

    moving: dict[str, Series] = field(default_factory=dict)  #: by the label of each part, or of a chain with no core
    gaps: dict[Coordinate, Series] = field(default_factory=dict)  #: between the tips of two loops
    poses: dict[str, Series] = field(default_factory=dict)  #: each partner on its host, from the first frame
    cores: dict[str, Series] = field(default_factory=dict)  #: by the label of the molecule, from the first frame
    whole: list[Series] = field(default_factory=list)  #: the RMSD and the size of the chains that stay together
    points: IntArray = field(default_factory=lambda: np.empty(0, dtype=int))  #: of those chains

    @property
    def coordinates(self) -> list[Coordinate]:
        by_label = [*self.moving.values(), *self.gaps.values(), *self.poses.values(), *self.cores.values()]
        return [series.coordinate for series in [*by_label, *self.whole] if series.coordinate]


def choose_series(anatomy: Anatomy, make: SeriesMaker, sample: Sample) -> SeriesChoices:
    choices = SeriesChoices()
    for body in anatomy.bodies:
        label = body.whole.label
        for region in body.moving:
            choices.moving[region.label] = _for_part(anatomy, region, make, sample)
        if label in anatomy.coreless_chains:
            choices.moving[label] = _for_part(anatomy, anatomy.coreless_chains[label].region, make, sample)
        if body.core and body.is_chain:
            name = "the core" if body.core.label == "core" else body.core.label
            choices.cores[label] = make.rmsd(name, body.core.points, None, sample, 0)
        if body.binding and len(body.whole.carrier) > 2:
            pose = pose_of(body)
            name = f"{label} on its host" if body.is_chain else label
            choices.poses[label] = make.rmsd(name, pose.points, pose.carrier, sample, 0)
    for gap, labels in anatomy.collective.gaps.items():
        scores = max((anatomy.moving_parts[label] for label in labels), key=lambda mover: mover.share).scores
        if scores[gap] >= _GAP_PREFERENCE * max(scores.values()):
            tips = "–".join(make.kept.residues[make.kept.places(gap.atoms)])
            choices.gaps[gap] = make.series(gap, Measure.SEPARATION, f"distance {tips}")
    _add_whole(choices, anatomy, make, sample)
    return choices


def pose_of(body: Body) -> Region:
    """Return the region that gives a partner's pose on its host.

    That of a chain is its core, without loops and tails.
    """
    return replace(body.whole, points=body.core.points) if body.core else body.whole


def distances_of(anatomy: Anatomy, mover: MovingPart) -> list[Coordinate]:
    """Return the distances of a part from its core and from patches of that, with the best for following it first."""
    return [c for c in mover.scores if len(c.sites) == 2 and c not in anatomy.collective.between]


def place_series(make: SeriesMaker, distance: Coordinate, region: Region) -> Series:
    """Return the series of a part's distance from its core, or from two neighbouring points of that."""
    target = make.kept.places(distance.atoms[distance.sites[0] :])
    name = patch_name(make.kept, target) if len(target) == 2 else region.anchor_label
    return make.series(distance, Measure.PLACE, f"distance to {name}")


def _for_part(anatomy: Anatomy, region: Region, make: SeriesMaker, sample: Sample) -> Series:
    placed = replace(region, symmetries=None).placed(sample.positions)
    is_stationary = shift_between_halves(placed) <= HALVES_AGREE
    # Of a part that changes, it is the slow motion that a series should show.
    window = 1 if is_stationary else max(1, len(placed) // _N_BLOCKS)
    slow_motion = uniform_filter1d(placed, window, axis=0)
    references = list(_references(placed, slow_motion))
    table = np.array([rms_length(placed - placed[k]) for k in references])
    for series, k in zip(table, references, strict=True):
        series[k] = series[k - 1 if k else 1]

    def scores_of(rows: FloatArray) -> FloatArray:
        slow = uniform_filter1d(rows - rows.mean(axis=1, keepdims=True), window, axis=1)
        signal = slow.var(axis=1) / np.maximum(rows.var(axis=1), 1e-30)
        return predicted_shares(slow, slow_motion) * np.sqrt(signal)

    scores, distance = scores_of(table), anatomy.collective.named[region.label].get("distance")
    if distance and (region.kind == "tail" or (region.kind == "domain" and not region.structure)):
        lengths = Dictionary([distance], make.kept.indices).table(sample.positions)
        is_outwards = lengths.std() > _LEAST_RADIAL_FRACTION * rms_length((placed - placed.mean(axis=0)).reshape(-1, 3))
        if is_outwards and scores_of(lengths)[0] >= _CORE_DISTANCE_PREFERENCE * scores.max():
            measure = Measure.SEPARATION if region.kind == "domain" else Measure.APPROACH
            return make.series(distance, measure, f"distance to {region.anchor_label}")

    if region.kind != "chain" and (others := distances_of(anatomy, anatomy.moving_parts[region.label])):
        theirs = scores_of(Dictionary(others, make.kept.indices).table(sample.positions))
        if scores.max() < _RMSD_PREFERENCE * theirs.max():
            return place_series(make, others[int(np.argmax(theirs))], region)

    # The first frame means nothing special to a part that only fluctuates; there the second reference is a typical one.
    usual = 1 if is_stationary else 0
    best = usual if scores[usual] >= _RMSD_PREFERENCE * scores.max() else int(np.argmax(scores))
    fitted = None if np.array_equal(region.carrier, region.points) else region.carrier
    name = region.label if fitted is not None else f"{region.label} by itself"
    return make.rmsd(name, region.points, fitted, sample, references[best])


def _references(placed: FloatArray, slow_motion: FloatArray) -> Iterator[int]:
    """Yield the frames to try as an RMSD's reference: the first, the most typical, the last, and two extremes."""
    yield 0
    yield int(np.argmin(rms_length(placed - np.median(placed, axis=0))))
    yield len(placed) - 1
    moves = (slow_motion - slow_motion.mean(axis=0)).reshape(len(placed), -1)
    along = moves @ moves[np.argmax(np.sum(moves**2, axis=1))]
    for _ in range(4):  # the power method, for the first principal component
        along = moves @ (moves.T @ (along / max(np.abs(along).max(), 1e-30)))
    for end in (np.argmin(along), np.argmax(along)):
        yield int(np.argmin(rms_length(placed - slow_motion[end])))


def _add_whole(choices: SeriesChoices, anatomy: Anatomy, make: SeriesMaker, sample: Sample) -> None:
    chains = [body.whole for body in anatomy.bodies if body.is_chain] or [anatomy.bodies[0].whole]
    numbers = np.repeat(np.arange(len(chains)), [len(chain.points) for chain in chains])
    points = np.concatenate([chain.points for chain in chains])
    stays = staying_together(sample.positions[:, points], numbers)
    choices.points = np.sort(points[stays])
    if len(choices.points) < 3:
        return
    is_all = stays.all() and anatomy.bodies[0].is_chain
    name = "" if is_all else " and ".join(chains[k].label for k in np.unique(numbers[stays]))
    label = f"{make.atoms_name(choices.points)} radius of gyration{f' of {name}' if name else ''}"
    rmsd = make.rmsd(name, choices.points, None, sample, 0)
    size = make.series(CoordinateMaker(make.kept).gyration(label, choices.points), Measure.SIZE, label)
    choices.whole = [replace(rmsd, caption=rmsd.label), size]
