import numpy as np
import pytest
from pytest import approx
from scipy.spatial.transform import Rotation

from tests.viewer.analysis.support import found, keyed, knocked, logged, sway
from viewer.analysis.discontinuities import find_spikes

each_rate = pytest.mark.parametrize("rate", [24, 60, 200, 1000])


def pops(times, rotations):
    return found(logged(times, rotations), "slerp", ("jump", "spike"))


def spin(t):
    return Rotation.from_rotvec(1500 * t[:, None] * [0, 0.6, 0.8], degrees=True)


@each_rate
@pytest.mark.parametrize("motion", [sway, spin, lambda t: sway(t, 0.3), lambda t: sway(t, hertz=1)])
@pytest.mark.parametrize("key", [1, 2, 37, 98])
def test_a_glitch_of_one_sample_is_a_spike_at_any_rate(rate, motion, key):
    t = np.arange(100) / rate
    glitched = knocked(motion(t), key, 20)
    (spike,) = pops(t, glitched)
    assert (spike.kind, spike.start, spike.time, spike.end) == ("spike", *t[key - 1 : key + 2])
    assert spike.size == approx(20, abs=3)
    assert find_spikes(logged(t, glitched)).tolist() == [key]


@each_rate
@pytest.mark.parametrize("motion", [sway, spin])
@pytest.mark.parametrize("degrees", [20, 170])
def test_a_step_that_stays_is_a_jump(rate, motion, degrees):
    t = np.arange(100) / rate
    (jump,) = pops(t, knocked(motion(t), slice(40, None), degrees))
    assert (jump.kind, jump.start, jump.end, jump.size) == ("jump", t[39], t[40], approx(degrees, abs=1))


@each_rate
@pytest.mark.parametrize("noise", [0, 0.1, 1, 3])
@pytest.mark.parametrize("jitter", ["none", "in the stamps", "in the sampling"])
def test_speed_noise_and_jitter_are_no_fault(rate, noise, jitter):
    even = np.arange(1000) / rate
    stamps = even + (jitter != "none") * np.random.default_rng(1).uniform(-0.3, 0.3, 1000) / rate
    t = stamps if jitter == "in the sampling" else even
    assert found(logged(stamps, sway(t, noise))) == []
    assert pops(stamps, spin(t) * sway(0 * t, noise)) == []


def test_a_sharp_turn_a_gesture_and_a_dropout_are_motion():
    n = np.arange(60)
    bounce, wave = 15 * abs(n - 30), np.interp(n, [20, 22, 24], [0, 24, 0])
    for yaw in (bounce, wave, np.interp(n, [20, 23], [0, 45])):
        assert found(keyed(np.outer(yaw, [1, 0, 0]), n / 24), "slerp") == []
    t = np.delete(np.arange(600) / 100, [*range(100, 160), 300, 301, 302])
    assert pops(t, sway(t)) == pops(t, spin(t)) == []


def test_a_sensor_logged_faster_than_it_measures_does_not_jump():
    n = np.arange(400)
    readings = sway(n // 10 / 10)
    assert pops(n / 100, Rotation.from_rotvec(np.outer(n // 10 * 0.2, [0, 0, 1]))) == []
    assert pops(n / 100, readings) == []
    assert [each.time for each in pops(n / 100, knocked(readings, slice(205, None), 60))] == [2.04]


@pytest.mark.parametrize("keys", [[40, 41], [40, 41, 42], [40, 43], [40, 44], list(range(10, 90, 9))])
def test_wide_and_repeated_spikes(keys):
    t = np.arange(100) / 30
    assert find_spikes(logged(t, knocked(sway(t), keys, 40))).tolist() == keys


def test_a_glitch_that_fades_or_takes_two_samples_is_not_missed():
    n = np.arange(100)
    for yaw in ((n >= 50) * 40 * 0.5 ** abs(n - 50), np.interp(n, [50, 52], [0, 90])):
        assert found(keyed(np.outer(yaw, [1, 0, 0]), n / 100), "slerp", ("jump", "spike"))


def test_a_rest_pose_is_a_jump_that_says_so():
    t = np.arange(50) / 120
    (jump,) = pops(t, knocked(sway(t), 0, 60))
    assert (jump.kind, jump.start) == ("jump", 0)
    assert "rest pose" in jump.advice.text


def test_random_poses_are_jumps_though_all_is_rough():
    assert len(pops(np.arange(200) / 100, Rotation.random(200, rng=0))) > 100


def test_keys_set_by_hand_jump_only_where_they_are_close():
    angles = np.outer([0, 0, 90, 90, 0, 0], [1, 0, 0])
    assert found(keyed(angles)) == []
    (jump,) = found(keyed(angles, [0, 1, 1.001, 2, 3, 4]))
    assert (jump.kind, jump.start, jump.size) == ("jump", 1, approx(90))
