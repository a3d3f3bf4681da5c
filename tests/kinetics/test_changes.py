"""When a series moved, and what became of it."""

import numpy as np
import pytest
from mda_tslasso.kinetics.changes import Ending, describe

FRAMES = np.arange(300)


def trend_of(series):
    noisy = series + np.random.default_rng(0).normal(0, 0.03, len(series))
    return describe(noisy, FRAMES, np.zeros(len(series), int))


def levels(first, second, third):
    return np.repeat([first, second, third], 100).astype(float)


@pytest.mark.parametrize(
    ("last", "ending"), [(1, Ending.AWAY), (0.5, Ending.PARTLY_BACK), (0, Ending.BACK), (-1, Ending.BEYOND)]
)
def test_the_ending_says_how_far_it_came_back(last, ending):
    assert trend_of(levels(0, 1, last)).ending == ending


def test_a_partial_return_played_backwards_goes_past_its_start():
    assert trend_of(levels(0, 1, 0.5)[::-1]).ending == Ending.BEYOND


def test_two_steps_span_no_more_than_the_time_between_them_and_a_ramp_is_steady():
    stairs, ramp = (trend_of(series).largest for series in (levels(0, 1, 2), np.linspace(0, 1, 300)))
    assert (stairs.span, stairs.is_steady) == ((99, 200), False)
    assert ramp.is_steady


def test_a_brief_return_is_not_denied():
    series = levels(0, 1, 1)
    series[220:232] = 0
    trend = trend_of(series)
    assert (len(trend.changes), trend.ending) == (1, Ending.BACK_AT_TIMES)


def test_one_swing_of_an_oscillation_is_never_a_change_for_good():
    for cycles in (1.5, 2, 2.5, 3):
        for phase in np.linspace(0, 2 * np.pi, 8, endpoint=False):
            trend = trend_of(np.sin(2 * np.pi * cycles * FRAMES / len(FRAMES) + phase))
            assert not trend or trend.ending != Ending.AWAY


@pytest.mark.parametrize("visits", [[(100, 104)], [(100, 104), (200, 203)], [(60, 140)], [(60, 140), (220, 235)]])
def test_a_visit_is_said_to_recur_only_if_it_does(visits):
    series = np.zeros(len(FRAMES))
    for start, stop in visits:
        series[start:stop] = 1
    for trend in (trend_of(series), trend_of(series[::-1])):
        assert (trend.ending, trend.recurs) == (Ending.BACK, len(visits) > 1)


def test_a_return_in_the_last_frames_is_told():
    trend = trend_of(((FRAMES >= 180) & (FRAMES < 294)).astype(float))
    assert [change.middle for change in trend.changes] == [180, 294]
