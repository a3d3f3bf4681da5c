"""States, times and errors, on jumps whose truth is known."""

import numpy as np
import pytest

from mda_tslasso.kinetics.contrast import contrast, occupancy
from mda_tslasso.kinetics.histogram import Histogram
from mda_tslasso.kinetics.jumps import analyse_jumps, shares_and_errors
from mda_tslasso.kinetics.timeline import make_timeline
from mda_tslasso.kinetics.timescale import are_sampled

from ..helpers import in_wells, markov, two_states

THREE = [[0, 0.004, 0.001], [0.008, 0, 0.05], [0.002, 0.05, 0]]


def timeline_of(n_frames, n_copies=1):
    return make_timeline(np.arange(n_frames), np.arange(n_frames, dtype=float), n_copies, np.empty(0, int))[0]


@pytest.mark.parametrize("time", [3, 20, 200])
def test_the_relaxation_time_of_planted_jumps_is_recovered(time):
    labels = two_states(0.3, time, 200_000)
    assert analyse_jumps(labels, 2, timeline_of(len(labels))).relaxation == pytest.approx(time, rel=0.12)


@pytest.mark.parametrize(("share", "time"), [(0.5, 2), (0.3, 20), (0.15, 40), (0.4, 100)])
def test_two_standard_errors_cover_the_true_share_about_19_times_in_20(share, time):
    timeline, covered = timeline_of(10_000), []
    for seed in range(300):
        labels = two_states(share, time, len(timeline), seed)
        shares, errors = shares_and_errors(labels, 2, None, analyse_jumps(labels, 2, timeline).variances)
        covered.append(abs(shares[1] - share) < 2 * errors[1])
    assert 0.91 <= np.mean(covered) <= 0.99


def test_the_slowest_time_agrees_with_deeptimes_markov_model():
    msm = pytest.importorskip("deeptime.markov.msm")
    labels = markov(THREE, 100_000)
    model = msm.MaximumLikelihoodMSM(lagtime=16).fit_fetch(labels)
    assert analyse_jumps(labels, 3, timeline_of(len(labels))).relaxation == pytest.approx(
        model.timescales()[0], rel=0.1
    )


def test_a_state_is_found_across_the_end_of_the_period_and_rattling_is_no_crossing():
    states = markov(THREE, 20_000)
    values = (in_wells(states) + 180) % 360 - 180
    values[::97] = np.where(states[::97] == 0, 115, values[::97])
    partition = Histogram(values, None, 360).partition()
    labels = partition.labels(partition.bins(values), timeline_of(len(values)))
    assert np.sort(partition.centers % 360) == pytest.approx([60, 180, 300], abs=3)
    assert np.count_nonzero(np.diff(labels)) == pytest.approx(np.count_nonzero(np.diff(states)), rel=0.15)


@pytest.mark.parametrize("n_frames", [100, 1000, 50_000])
@pytest.mark.parametrize("shape", ["normal", "uniform", "exponential"])
def test_noise_makes_no_states(shape, n_frames):
    draws = getattr(np.random.default_rng(0), shape)(size=(40, n_frames))
    assert sum(Histogram(values, None, 0).partition() is not None for values in draws) <= 1


def test_nothing_is_counted_from_one_run_to_the_next():
    jumps = analyse_jumps(np.repeat([0, 1, 0, 1], 100), 2, timeline_of(100, 4))
    assert (jumps.crossings.sum(), are_sampled(jumps), jumps.one_way) == (0, False, False)


@pytest.mark.parametrize("time", [5, 50, 300])
def test_two_runs_of_one_process_differ_about_once_in_twenty_or_less(time):
    timeline, alarms = timeline_of(5000), []
    for seed in range(300):
        a, b = (occupancy(two_states(0.3, time, 5000, 2 * seed + k), 2, timeline, None) for k in range(2))
        alarms.append(contrast(a, b).p_values.min() < 0.05)
    assert np.mean(alarms) <= 0.065


def test_one_long_visit_and_a_few_brief_ones_are_not_sampled():
    labels = np.zeros(5000, int)
    labels[1000:1300] = labels[2000::400] = 1
    jumps = analyse_jumps(labels, 2, timeline_of(len(labels)))
    assert (jumps.crossings.sum(), are_sampled(jumps)) == (18, False)
