"""Gaps and dropped samples are found, and timing jitter is not mistaken for them."""

import numpy as np
import pytest
from pytest import approx

from tests.viewer.analysis.support import euler_track, findings_of, quaternion_track, sway

RANDOM = np.random.default_rng(0)
EVEN = np.arange(600) / 100


def gaps_and_drops(stamps, t=None):
    """Return each finding's kind and size, for a motion sampled at ``t`` but stamped with ``stamps``."""
    track = quaternion_track(stamps, sway(np.asarray(stamps if t is None else t, float)))
    return [(each.kind, each.size) for each in findings_of(track, "slerp", ("gap", "dropped"))]


def test_gap_sorts_before_dropped_samples_and_is_reported_once():
    t = np.delete(EVEN, [5, 50, 51, *range(200, 300)])
    assert gaps_and_drops(t) == [("gap", approx(1.01)), ("dropped", 2), ("dropped", 1)]


@pytest.mark.parametrize("every", [3, 5, 100])
@pytest.mark.parametrize("jitter", [0, 0.03])
def test_each_dropped_sample_is_counted(every, jitter):
    t = np.delete(EVEN + np.random.default_rng(1).uniform(-jitter, jitter, 600) / 100, slice(1, -1, every))
    assert gaps_and_drops(t) == [("dropped", 1)] * (600 - len(t))


@pytest.mark.parametrize(
    "stamps",
    [
        EVEN + RANDOM.uniform(-0.004, 0.004, 600),
        np.sort(EVEN + RANDOM.normal(0, 0.002, 600)),
        np.sort(EVEN + RANDOM.exponential(0.002, 600)),
        EVEN + 0.008 * (np.arange(600) % 50 == 25),
        np.cumsum(RANDOM.uniform(0.005, 0.015, 600)),
        np.cumsum(np.tile([0.001, 0.001, 0.001, 0.037], 150)),
        np.floor(np.arange(600) * 1.25) / 125,
    ],
    ids=["uniform", "normal", "latency", "late", "free-running", "bursts", "coarse clock"],
)
def test_timing_jitter_is_not_reported_as_dropped_samples(stamps):
    assert gaps_and_drops(stamps, EVEN) == []


def test_a_short_log_with_jitter_still_has_its_gap():
    steps = RANDOM.uniform(0.007, 0.013, 100)
    steps[40] = 3
    assert gaps_and_drops(steps.cumsum()) == [("gap", approx(3))]


def test_a_recording_that_comes_in_bursts_has_only_its_true_gap():
    steps = np.tile([0.001, 0.001, 0.001, 0.1], 200)
    steps[403] = 2
    assert gaps_and_drops(steps.cumsum()) == [("gap", approx(2))]


@pytest.mark.parametrize("times", [[0], [0, 0.1, 0.2, 0.3, 60], np.cumsum([0.1, 0.5, 0.2, 1] * 10 + [30])])
def test_sparse_uneven_keys_have_no_missing_samples(times):
    assert findings_of(euler_track(np.zeros((len(times), 3)), times)) == []


@pytest.mark.parametrize("frame_rate", [10, 20, 30])
def test_keyframes_chosen_from_a_video_are_not_dropped_samples(frame_rate):
    frames = np.random.default_rng(0).choice([4, 5, 5, 5, 6, 12, 18], 600).cumsum()
    assert gaps_and_drops(frames / frame_rate) == []


def test_a_slow_log_on_a_coarse_clock_still_has_its_dropped_sample():
    t = np.delete(np.arange(200) / 5, 80)
    assert gaps_and_drops(np.floor(t * 64) / 64, t) == [("dropped", 1)]
