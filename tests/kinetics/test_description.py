"""The stages, visits and sampling that one series is found to have."""

import numpy as np
import pytest

from mda_tslasso.kinetics.description import describe
from mda_tslasso.kinetics.timeline import Rows, Timeline

N = 300


def described(series, n_runs=1, noise=0.1, **options):
    steps = np.arange(len(series))
    runs = steps * n_runs // len(series)
    rows = Rows(Timeline(steps, np.diff(runs, prepend=-1) > 0, 1.0), steps, 1, None, steps, "frames", runs)
    return describe(series + np.random.default_rng(0).normal(0, noise, len(series)), rows, **{"least": 1, **options})


def starts(description):
    return [stage.rows[0] for stage in description.stages]


@pytest.mark.parametrize("levels", [[0, 3], [0, 3, 0], [0, 3, 6], [5, 2, 5, 2]])
def test_each_level_is_a_stage_forwards_and_backwards(levels):
    for in_turn in (levels, levels[::-1]):
        found = described(np.repeat(in_turn, N // len(levels)))
        assert starts(found) == list(range(0, N, N // len(levels)))
        assert [stage.level for stage in found.stages] == pytest.approx(in_turn, abs=0.05)
        assert not found.sampled


def test_a_step_under_the_least_is_no_change():
    assert not described(np.repeat([0, 0.6], N // 2)).changes


def test_a_ramp_is_one_change_and_two_distant_steps_are_two():
    (ramp,) = described(np.linspace(0, 9, N)).changes
    assert ramp.share_of_run > 0.9
    assert [change.span for change in described(np.repeat([0, 3, 6], 100)).changes] == [(99, 100), (199, 200)]


def test_a_change_lasts_only_if_the_series_never_comes_back():
    series = np.repeat([0.0, 4, 4], 100)
    assert described(series).changes[0].lasts
    series[220:225] = 0
    assert not described(series).changes[0].lasts


def test_one_swing_of_an_oscillation_is_never_a_change_for_good():
    for cycles in (1.5, 2, 2.5, 3):
        for phase in np.linspace(0, 2 * np.pi, 8, endpoint=False):
            changes = described(3 * np.sin(2 * np.pi * cycles * np.arange(N) / N + phase)).changes
            assert len(changes) != 1 or not changes[0].lasts


def test_many_brief_visits_are_counted_and_none_is_told_as_the_only_one():
    found = described(5.0 * (np.arange(N) % 40 > 36))
    assert not found.changes
    assert found.visits.number == 7
    assert not found.sampled


def test_each_run_has_its_own_stages():
    found = described(np.repeat([0, 3, 0, 0, 3], [40, 60, 100, 70, 30]), n_runs=3)
    assert starts(found) == [0, 40, 100, 200, 270]
    assert [change.before.run for change in found.changes] == [0, 2]


def test_noise_is_sampled_but_not_on_a_few_dozen_frames_nor_if_its_halves_differ():
    assert described(np.zeros(N), noise=1).sampled
    assert not described(np.zeros(60), noise=1).sampled
    assert not described(np.repeat([0, 0.7], N // 2), noise=1).sampled


def test_the_reference_frame_of_an_rmsd_makes_no_stage():
    series = np.append([0, 5], np.full(48, 5.0))
    assert not described(series, reference_rows=np.array([0])).changes


def test_frames_that_were_not_measured_are_passed_over():
    series = np.where(np.arange(N) % 3, np.nan, np.repeat([0, 3], N // 2))
    assert starts(described(series)) == [0, 150]


def test_an_angle_is_split_across_the_end_of_its_period():
    found = described((np.repeat([180, -90], N // 2) + 180.0) % 360 - 180, noise=5, least=30, period=360)
    assert found.changes[0].step == pytest.approx(90, abs=2)


def test_one_brief_visit_is_not_sampled():
    assert not described(12.0 * np.isin(np.arange(600), range(300, 306)), noise=1).sampled


def test_a_run_of_two_dozen_frames_gets_at_most_two_stages():
    levels = [0, 3, 0, 3]
    assert len(described(np.repeat(levels, 6)).stages) <= 2
    assert len(described(np.repeat(levels, 15)).stages) == 4
