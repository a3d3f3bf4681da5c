"""How often each claim is made when it is false, and when it is true: ``python -m benchmarks.calibration [N SEED]``.

Each trial draws a length from 50 to 20,000 frames and a process whose truth is known.
"""

import sys
import warnings
from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import islice

import MDAnalysis as mda
import numpy as np
from MDAnalysisTests.datafiles import DCD, PSF
from scipy.signal import lfilter
from scipy.spatial.transform import Rotation

from mda_tslasso import TSLassoAnalysis, TSLassoResults
from mda_tslasso.coordinates.kinds.distance import Distance
from mda_tslasso.findings.series import LEAST_LENGTH
from mda_tslasso.findings.settling import SettlingStatus, settling_of
from mda_tslasso.findings.states import state_series_of
from mda_tslasso.kinetics.contrast import clear_shifts, contrast, occupancy
from mda_tslasso.kinetics.description import SeriesDescription, describe
from mda_tslasso.kinetics.levels import find_states
from mda_tslasso.kinetics.timeline import Rows, Timeline
from mda_tslasso.kinetics.timescale import are_sampled
from mda_tslasso.records.facts import Fact, Measure, Series
from mda_tslasso.thresholds import FALSE_ALARMS, REMOTE_DIP_SIGMAS

from .common import report

Rng = np.random.Generator
#: Makes one trial, and says whether the claim was made. None if the trial does not count.
Trial = Callable[[Rng], bool | None]


def between(rng: Rng, low: float, high: float) -> float:
    """Evenly on a logarithmic scale."""
    return float(np.exp(rng.uniform(np.log(low), np.log(max(high, low)))))


def length(rng: Rng, least: int = 50) -> int:
    return round(between(rng, least, 20_000))


def wobble(rng: Rng, n: int, time: float) -> np.ndarray:
    """An Ornstein-Uhlenbeck series of unit variance."""
    keep, kicks = np.exp(-1 / time), rng.normal(size=n)
    kicks[1:] *= np.sqrt(1 - keep**2)
    return lfilter([1], [1, -keep], kicks)


def two_states(rng: Rng, n: int, time: float, share: float | None = None) -> np.ndarray:
    """A Markov chain of 0 and 1 with this relaxation time."""
    redrawn = rng.random(n) < 1 - np.exp(-1 / time)
    return (rng.random(n) < (share or rng.uniform(0.2, 0.5)))[np.maximum.accumulate(redrawn * np.arange(n))].astype(
        float
    )


def in_wells(rng: Rng, states: np.ndarray) -> np.ndarray:
    return rng.uniform(5, 10) * states + wobble(rng, len(states), between(rng, 0.3, len(states) / 100))


def stateless(rng: Rng) -> np.ndarray:
    """A fluctuation, a skewed one, one on two time scales, a random walk, or a ramp."""
    n = length(rng)
    slow, fast = wobble(rng, n, between(rng, 0.3, n / 3)), rng.normal(size=n)
    ramp = np.linspace(0, between(rng, 2, 30), n) + wobble(rng, n, between(rng, 0.3, n / 30))
    return [slow, np.exp(slow / 2), slow + 0.5 * fast, np.cumsum(fast), ramp][rng.integers(5)]


def one_run(n: int) -> Timeline:
    return Timeline(np.arange(n), np.arange(n) == 0, 1.0)


def rows_of(n: int) -> Rows:
    steps = np.arange(n)
    return Rows(one_run(n), steps, 1, None, steps, "frames", np.zeros_like(steps))


def course(values: np.ndarray, least: float = 0) -> tuple[SeriesDescription, bool]:
    """The description that a finding would get, and whether it has states."""
    timeline, values = one_run(len(values)), values.astype(np.float32)
    partition = find_states(values, None, 0, timeline, REMOTE_DIP_SIGMAS)
    series = partition and state_series_of(Distance().make([0, 1], "x"), partition, partition.bins(values), timeline)
    return describe(values, rows_of(len(values)), least=least, jumps=series.jumps if series else None), bool(series)


def jumping_has_states(rng: Rng) -> bool | None:
    n = length(rng)
    states = two_states(rng, n, between(rng, 2, n / 5))
    return course(in_wells(rng, states))[1] if 0.1 < states.mean() < 0.9 else None


def no_event(rng: Rng) -> bool:
    """Half have no states. The others jump back and forth some ten times or more."""
    n = length(rng, 100)
    values = stateless(rng) if rng.random() < 0.5 else in_wells(rng, two_states(rng, n, between(rng, 2, n / 25)))
    return course(values)[0].kind == "event"


def one_step(rng: Rng) -> bool:
    n = length(rng)
    place = int(n * rng.uniform(0.15, 0.85))
    found = course(in_wells(rng, np.arange(n) >= place))[0]
    return found.kind == "event" and abs(found.event_row - place) <= 0.02 * n + 1


def relaxing(rng: Rng, n: int, time: float) -> np.ndarray:
    """With this relaxation time, by jumps or by diffusion."""
    states = two_states(rng, n, time)
    return in_wells(rng, states) if rng.random() < 0.5 and 0.05 < states.mean() < 0.95 else wobble(rng, n, time)


def short_run_sampled(rng: Rng) -> bool:
    n = length(rng)
    return course(relaxing(rng, n, n / between(rng, 0.3, 5)))[0].sampled


def long_run_sampled(rng: Rng) -> bool:
    n = length(rng, 100)
    return course(relaxing(rng, n, between(rng, 0.5, n / 100)))[0].sampled


def bound_over_truth(rng: Rng) -> float | None:
    n = length(rng)
    time = n / between(rng, 1, 40)
    found = course(relaxing(rng, n, time))[0]
    is_long_enough = are_sampled(found.jumps) if found.jumps else found.kind != "drift"
    return None if is_long_enough else found.relaxation / time


def settled_from(values: np.ndarray) -> int | None:
    """The frame from which the package calls a run settled, if this is a series of its overview."""
    series = Series(Measure.OTHER, "x", "x", "", "", least=LEAST_LENGTH)
    fact = Fact(subject="x", series=series, values=values, description=course(values, series.least)[0])
    verdict = settling_of(rows_of(len(values)), fact, is_standard=True)
    return verdict.cut if verdict.outcome == SettlingStatus.SETTLED else None


def settling(rng: Rng, *, fastest: float = 50, slowest: float = 12) -> np.ndarray:
    """A start that is 6 to 20 standard deviations out, and decays in this many parts of the run."""
    n = length(rng)
    decay = between(rng, 6, 20) * np.exp(-np.arange(n) * between(rng, slowest, fastest) / n)
    return decay + wobble(rng, n, between(rng, 0.3, n / 100))


def stationary(rng: Rng) -> np.ndarray:
    n = length(rng)
    return relaxing(rng, n, between(rng, 0.3, n / 60))


def chain(rng: Rng, torsions: list[np.ndarray]) -> np.ndarray:
    """The positions of a chain of carbons with these torsions, in degrees."""
    bend, x = np.radians(112), np.zeros((len(torsions[0]), len(torsions) + 3, 3))
    x[:, 1], x[:, 2] = [1.53, 0, 0], [1.53 * (1 - np.cos(bend)), 1.53 * np.sin(bend), 0]
    for k, turn in enumerate(np.radians(torsions)[..., None]):
        axis = (x[:, k + 2] - x[:, k + 1]) / 1.53
        normal = np.cross(x[:, k + 1] - x[:, k], axis) / (1.53 * np.sin(bend))
        around = np.cos(turn) * np.cross(normal, axis) + np.sin(turn) * normal
        x[:, k + 3] = x[:, k + 2] + 1.53 * (np.sin(bend) * around - np.cos(bend) * axis)
    return x + rng.normal(0, 0.02, x.shape)


def analysed(x: np.ndarray, names: Sequence[str]) -> TSLassoResults:
    universe = mda.Universe.empty(len(names), trajectory=True)
    universe.add_TopologyAttr("names", list(names))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return (
            TSLassoAnalysis(universe.load_new(x.astype("f4"), order="fac"), n_replicates=1, max_frames=60).run().results
        )


def called_disordered(rng: Rng, *, shuffle: bool) -> bool:
    n = length(rng)
    torsions = [60 + 12 * relaxing(rng, n, between(rng, 2, n / 3)) for _ in range(rng.integers(2, 5))]
    x = chain(rng, torsions)
    results = analysed(rng.permutation(x) if shuffle else x, [f"C{k}" for k in range(x.shape[1])])
    return any("do not follow one another" in note for note in results.notes)


def called_reaction(rng: Rng, *, hops: bool) -> bool | None:
    """A hydrogen between two oxygens 2.45 to 2.7 Å apart. It hops, or its hydrogen bond opens and closes."""
    n = length(rng)
    away, half = two_states(rng, n, between(rng, 2, n / 10), 0.4), rng.uniform(1.23, 1.35)
    x = np.array([[-half, 0, 0], [-1.2, 1.3, 0], [0, 2.0, 0], [1.2, 1.3, 0], [half, 0, 0], [0.98 - half, -0.15, 0]])
    x = x + rng.normal(0, rng.uniform(0.02, 0.04), (n, 6, 3))
    x[:, 5] += away[:, None] * ([2 * (half - 0.98), 0, 0] if hops else [-1.85, -0.25, 0])
    found = analysed(x, ["O1", "C1", "C2", "C3", "O2", "H"])
    return any("form or break" in note for note in found.notes) if 0.1 < away.mean() < 0.9 else None


def runs_differ(rng: Rng, *, really: bool) -> bool:
    """In their shares, their means or their widths. Runs of one process may be too short to sample it."""
    n = length(rng, 200 if really else 50)
    time = between(rng, 0.5, n / (150 if really else 3))
    if rng.random() < 0.5:
        states = [two_states(rng, n, time, share).astype(np.int8) for share in (0.3, 0.7 if really else 0.3)]
        return bool(
            contrast(*(occupancy(labels, 2, one_run(n), None) for labels in states)).p_values.min() < FALSE_ALARMS
        )
    first, second = wobble(rng, n, time), wobble(rng, n, time)
    second = second if not really else second + 1 if rng.random() < 0.5 else 2 * second
    return bool(clear_shifts([first, second], [one_run(n)] * 2, [None, None], 0, FALSE_ALARMS / 2))


@cache
def adenylate_kinase() -> mda.AtomGroup:
    return mda.Merge(mda.Universe(PSF, DCD).select_atoms("name CA")).atoms


def protein(rng: Rng, series: list[np.ndarray]) -> np.ndarray:
    """A Cα trace that shakes. Its two lids, a loop and its tail each turn by one of the ``series``."""
    n = len(series[0])
    x = np.repeat(adenylate_kinase().positions[None].astype(float), n, axis=0)
    parts = (122, 159, 10), (30, 59, 6), (72, 80, 20), (209, 214, 25)
    for (first, last, degrees), course in zip(parts, series, strict=True):
        pivot = x[0, first - 2].copy()
        axis = x[0, last] - pivot if last < x.shape[1] else rng.normal(size=3)
        turns = Rotation.from_rotvec(np.outer(np.radians(degrees * course), axis / np.linalg.norm(axis)))
        x[:, first - 1 : last] = pivot + (x[:, first - 1 : last] - pivot) @ turns.as_matrix().swapaxes(1, 2)
    waves = np.sin(x[0] @ rng.normal(0, 0.12, (3, 12)) + rng.uniform(0, 6, 12))
    shaking = np.array([wobble(rng, n, between(rng, 0.5, n / 20)) for _ in range(36)]).T.reshape(n, 12, 3)
    return x + 0.15 * waves @ shaking + rng.normal(0, 0.2, x.shape)


def protein_changes(rng: Rng, *, really: bool) -> bool:
    """Whether the whole analysis finds an event or states. Otherwise all parts diffuse, some too slowly to sample."""
    n = round(between(rng, 100, 2000))
    series = [wobble(rng, n, between(rng, 1, n)) for _ in range(4)]
    if really:
        jump = np.arange(n) >= rng.uniform(0.2, 0.8) * n if rng.random() < 0.5 else two_states(rng, n, n / 30, 0.4)
        series[0] = 4 * jump + wobble(rng, n, 1) / 3
    x = protein(rng, series)
    universe = mda.Merge(adenylate_kinase()).load_new(x.astype("f4"), order="fac")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        results = TSLassoAnalysis(universe, n_replicates=1).run().results
    return any(finding.kind in ("event", "jumps") for finding in results.findings)


def _if_given(ratio: float | None, holds: Callable[[float], bool]) -> bool | None:
    return None if ratio is None else holds(ratio)


#: For each claim, a trial in which it is false and one in which it is true.
CLAIMS: dict[str, tuple[Trial, Trial]] = {
    "has states": (lambda rng: course(stateless(rng))[1], jumping_has_states),
    "an event": (no_event, one_step),
    "sampled": (short_run_sampled, long_run_sampled),
    "a lower bound": (
        lambda rng: _if_given(bound_over_truth(rng), lambda ratio: ratio > 1),
        lambda rng: _if_given(bound_over_truth(rng), lambda ratio: 1 / 30 < ratio <= 1),
    ),
    "not in time order": (partial(called_disordered, shuffle=False), partial(called_disordered, shuffle=True)),
    "equilibrated from the start": (
        lambda rng: settled_from(settling(rng, slowest=2)) == 0,
        lambda rng: settled_from(stationary(rng)) == 0,
    ),
    "the start should be dropped": (
        lambda rng: bool(settled_from(stationary(rng))),
        lambda rng: bool(settled_from(settling(rng))),
    ),
    "a reaction": (partial(called_reaction, hops=False), partial(called_reaction, hops=True)),
    "an event or states, in a whole protein": (
        partial(protein_changes, really=False),
        partial(protein_changes, really=True),
    ),
    "differs between runs": (partial(runs_differ, really=False), partial(runs_differ, really=True)),
}


def rate(trial: Trial, n_trials: int, seed: int = 0) -> float:
    rng = np.random.default_rng(seed)
    outcomes = (outcome for outcome in iter(lambda: trial(rng), "never") if outcome is not None)
    return float(np.mean(list(islice(outcomes, n_trials))))


if __name__ == "__main__":
    n_trials, seed = (int(word) for word in sys.argv[1:] or (200, 1))
    rows = [[claim, *(f"{rate(trial, n_trials, seed):.1%}" for trial in trials)] for claim, trials in CLAIMS.items()]
    report(f"{n_trials} trials each", ["claim", "made when false", "made when true"], rows)
