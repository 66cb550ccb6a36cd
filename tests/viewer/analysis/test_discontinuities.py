"""Jumps and spikes are found, and fast, noisy or sparse motion is not mistaken for them."""

import numpy as np
import pytest
from pytest import approx
from scipy.spatial.transform import Rotation

from rotation import Track
from tests.viewer.analysis.support import (
    euler_track,
    findings_of,
    quaternion_track,
    sway,
    with_rotation_offset,
)
from viewer.analysis.batch import TrackBatch
from viewer.analysis.discontinuities import find_discontinuities, find_spikes

each_rate = pytest.mark.parametrize("rate", [24, 60, 200, 1000])


def jumps_and_spikes(times, rotations):
    return findings_of(quaternion_track(times, rotations), "slerp", ("jump", "spike"))


def spin(t):
    """Return a fast, steady rotation of 1500° a second."""
    return Rotation.from_rotvec(1500 * t[:, None] * [0, 0.6, 0.8], degrees=True)


@each_rate
@pytest.mark.parametrize("motion", [sway, spin, lambda t: sway(t, 0.3), lambda t: sway(t, hertz=1)])
@pytest.mark.parametrize("key", [1, 2, 37, 98])
def test_a_glitch_of_one_sample_is_a_spike_at_any_rate(rate, motion, key):
    t = np.arange(100) / rate
    glitched = with_rotation_offset(motion(t), key, 20)
    (spike,) = jumps_and_spikes(t, glitched)
    assert (spike.kind, spike.start, spike.time, spike.end) == ("spike", *t[key - 1 : key + 2])
    assert spike.size == approx(20, abs=3)
    assert find_spikes(quaternion_track(t, glitched)).tolist() == [key]


@each_rate
@pytest.mark.parametrize("motion", [sway, spin])
@pytest.mark.parametrize("degrees", [20, 170])
def test_lasting_offset_is_a_jump(rate, motion, degrees):
    t = np.arange(100) / rate
    glitched = with_rotation_offset(motion(t), slice(40, None), degrees)
    (jump,) = jumps_and_spikes(t, glitched)
    assert (jump.kind, jump.start, jump.end) == ("jump", t[39], t[40])
    turned = np.degrees((glitched[40] * glitched[39].inv()).magnitude())
    assert jump.size == approx(min(degrees, turned), abs=1)
    assert jump.size <= turned + 1e-6


@each_rate
@pytest.mark.parametrize("noise", [0, 0.1, 1, 3])
@pytest.mark.parametrize("jitter", ["none", "in the stamps", "in the sampling"])
def test_speed_noise_and_jitter_give_no_findings(rate, noise, jitter):
    even = np.arange(1000) / rate
    stamps = even + (jitter != "none") * np.random.default_rng(1).uniform(-0.3, 0.3, 1000) / rate
    t = stamps if jitter == "in the sampling" else even
    assert findings_of(quaternion_track(stamps, sway(t, noise))) == []
    assert jumps_and_spikes(stamps, spin(t) * sway(0 * t, noise)) == []


def test_sharp_turns_gestures_and_dropouts_are_not_discontinuities():
    n = np.arange(60)
    bounce, wave = 15 * abs(n - 30), np.interp(n, [20, 22, 24], [0, 24, 0])
    for yaw in (bounce, wave, np.interp(n, [20, 23], [0, 45])):
        assert findings_of(euler_track(np.outer(yaw, [1, 0, 0]), n / 24), "slerp") == []
    t = np.delete(np.arange(600) / 100, [*range(100, 160), 300, 301, 302])
    assert jumps_and_spikes(t, sway(t)) == jumps_and_spikes(t, spin(t)) == []


def test_sample_and_hold_readings_are_not_jumps():
    n = np.arange(400)
    readings = sway(n // 10 / 10)
    assert jumps_and_spikes(n / 100, Rotation.from_rotvec(np.outer(n // 10 * 0.2, [0, 0, 1]))) == []
    assert jumps_and_spikes(n / 100, readings) == []
    assert [
        each.time for each in jumps_and_spikes(n / 100, with_rotation_offset(readings, slice(205, None), 60))
    ] == [2.04]


@pytest.mark.parametrize("keys", [[40, 41], [40, 41, 42], [40, 43], [40, 44], list(range(10, 90, 9))])
def test_every_key_of_wide_and_repeated_spikes_is_found(keys):
    t = np.arange(100) / 30
    assert find_spikes(quaternion_track(t, with_rotation_offset(sway(t), keys, 40))).tolist() == keys


def test_a_glitch_that_fades_or_takes_two_samples_is_not_missed():
    n = np.arange(100)
    for yaw in ((n >= 50) * 40 * 0.5 ** abs(n - 50), np.interp(n, [50, 52], [0, 90])):
        assert findings_of(euler_track(np.outer(yaw, [1, 0, 0]), n / 100), "slerp", ("jump", "spike"))


def test_jump_at_the_first_sample_of_a_log_gets_advice_of_its_own():
    t = np.arange(50) / 120
    (jump,) = jumps_and_spikes(t, with_rotation_offset(sway(t), 0, 60))
    assert (jump.kind, jump.start) == ("jump", 0)
    assert "first sample" in jump.advice.text


def test_random_poses_are_jumps_despite_high_roughness():
    found = jumps_and_spikes(np.arange(200) / 100, Rotation.random(200, rng=0))
    assert sum(each.end - each.start for each in found) > 1.5


def findings_of_steps(yaw_steps, rate):
    yaw = np.cumsum([0, *yaw_steps])
    track = euler_track(np.outer(yaw, [1, 0, 0]), np.arange(len(yaw)) / rate)
    found = findings_of(track, "slerp", ("jump", "spike"))
    return [(each.kind, round(each.start * rate), round(each.end * rate), round(each.size)) for each in found]


@pytest.mark.parametrize("rate", [24, 30])
@pytest.mark.parametrize(("hold_before", "hold_after"), [(0, 0), (20, 0), (0, 20), (20, 20)])
def test_an_ease_in_is_no_jump(rate, hold_before, hold_after):
    assert findings_of_steps([0] * hold_before + [1, 3, 7, 21, 45] + [0] * hold_after, rate) == []


@pytest.mark.parametrize("rate", [10, 30])
@pytest.mark.parametrize("stop", [[1, 12, 20, -3.5, 0.5], [2, 14, 22, -8], [15] * 9 + [20, -6]])
def test_an_overshoot_at_a_sudden_stop_is_no_spike(rate, stop):
    assert findings_of_steps([0] * 20 + stop + [0] * 20, rate) == []


@pytest.mark.parametrize("rate", [10, 60])
def test_violent_steps_are_found_in_rough_motion(rate):
    rough = [25, -10, 30, 5, -20, 15] * 3
    assert findings_of_steps([*rough, -125, -125, *rough], rate) == [("jump", 18, 20, 125)]
    assert [each[:3] for each in findings_of_steps([*rough, 150, -140, *rough], rate)] == [("spike", 18, 20)]


def test_a_wheel_may_start_and_spin_at_any_speed():
    assert findings_of_steps([0] * 20 + [120] * 20, 60) == []


def test_sparse_keys_jump_only_where_two_are_close_in_time():
    angles = np.outer([0, 0, 90, 90, 0, 0], [1, 0, 0])
    assert findings_of(euler_track(angles)) == []
    (jump,) = findings_of(euler_track(angles, [0, 1, 1.001, 2, 3, 4]))
    assert (jump.kind, jump.start, jump.size) == ("jump", 1, approx(90))


def test_a_slow_move_at_the_end_of_a_hand_keyed_scene_is_no_jump():
    times = [*np.arange(14) / 2, 7.5, 10.5]
    yaws = [*np.arange(14), 13, 83]
    track = Track.from_euler(times, np.radians([[yaw, 0, 0] for yaw in yaws]), "intrinsic-zyx")
    assert len(find_discontinuities(TrackBatch([track])).size_deg) == 0
