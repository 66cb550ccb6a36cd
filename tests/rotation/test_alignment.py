"""Fitting the time offset and the fixed rotations between two tracks."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from rotation import Track, alignment, quaternion
from tests.rotation.support import ZYX, assert_same_rotation, from_wxyz, normal, random_quaternions

WORLD, BODY = Rotation.from_rotvec([0.3, -2.0, 1.1]), Rotation.from_rotvec([1.5, 0.2, -0.7])
T = np.arange(0, 10, 0.02)


def noisy_track(times, turns, noise_deg=0.0, seed=0):
    noise = Rotation.from_rotvec(normal(len(times), 3, seed=seed) * noise_deg, degrees=True)
    return Track.from_quaternions(times, (turns * noise).as_quat(scalar_first=True), ZYX)


def from_euler_columns(*columns, order="ZYX"):
    return Rotation.from_euler(order, np.column_stack(np.broadcast_arrays(*columns)))


def tumble(t):
    """A motion about all three axes that never repeats."""
    return from_euler_columns(np.sin(t) + 0.3 * t, 0.6 * np.sin(t * t / 5), 0.5 * np.sin(2.3 * t + 1))


def misaligned_track(motion, times=T, offset=0.8437, noise_deg=0.2):
    """Return a noisy track of ``motion`` with a known time offset, and the rotations WORLD and BODY."""
    return noisy_track(times + offset, WORLD * motion(times) * BODY, noise_deg, seed=1)


def assert_recovered(found, offset=0.8437, inverse=False, seconds=0.005, degrees=0.2):
    assert (found.inverse, found.time_offset) == (inverse, pytest.approx(offset, abs=seconds))
    for ours, theirs in ((found.world, WORLD), (found.body, BODY)):
        assert np.degrees((from_wxyz(ours) * theirs.inv()).magnitude()) < degrees


def test_fit_turns_takes_batches_and_ignores_quaternion_signs():
    a, (world, body) = random_quaternions(60).reshape(6, 10, 4), random_quaternions(12, 1).reshape(2, 6, 1, 4)
    inverse = np.arange(6) % 2 == 1
    b = quaternion.multiply(world, np.where(inverse[:, None, None], quaternion.conjugate(a), a))
    found = alignment.fit_turns(a, quaternion.multiply(b, body) * np.sign(normal(6, 10, 1)))
    assert_same_rotation(found[0], world[:, 0])
    assert_same_rotation(found[1], body[:, 0])
    assert (found[2] == inverse).all()
    with pytest.raises(ValueError, match="as many"):
        alignment.fit_turns(a, b[:, 1:])


@pytest.mark.parametrize(
    ("name", "rate", "offset", "inverse"),
    [
        ("tum_freiburg1_xyz-groundtruth.txt", 100, 0.8437, False),
        ("tum_freiburg1_xyz-groundtruth.txt", 30, -2.0051, True),
        ("tum_fr2_desk_groundtruth.txt", 2, 1234.5678, False),
    ],
)
def test_known_offset_and_rotations_are_recovered_from_a_real_log(samples, name, rate, offset, inverse):
    rows = np.loadtxt(samples / "tracks" / name)
    times, first = np.unique(rows[:, 0] - rows[0, 0], return_index=True)
    a = noisy_track(times, Rotation.from_quat(rows[first, 4:]))

    def motion(t):
        turns = from_wxyz(a.quaternions(t, "slerp"))
        return turns.inv() if inverse else turns

    b = misaligned_track(motion, np.arange(0.003, a.duration, 1 / rate), offset)
    assert_recovered(alignment.fit(a, b), offset, inverse)


def test_exact_data_gives_an_exact_fit_which_can_be_undone():
    a, b = noisy_track(T, tumble(T)), misaligned_track(lambda t: tumble(t).inv(), noise_deg=0)
    found = alignment.fit(a, b)
    assert_recovered(found, inverse=True, seconds=1e-8, degrees=1e-6)
    assert (found.errors.max() < 1e-7, found.settles_inverse, found.other_offsets) == (True, True, ())
    assert found.undo(b).times == pytest.approx(T, abs=1e-8)
    assert_same_rotation(found.undo(b).wxyz, a.wxyz, 1e-7)


def test_noise_in_the_interpolated_track_does_not_bias_the_offset():
    t = np.arange(0, 60, 0.02)
    a, b = noisy_track(t, tumble(t / 6), 0.4), misaligned_track(lambda t: tumble(t / 6), t, 0.84, noise_deg=0)
    assert_recovered(alignment.fit(a, b), 0.84, seconds=0.002)


def test_fit_accepts_sparse_uneven_keyframes_in_either_track():
    keys = np.sort(np.random.default_rng(3).uniform(0, 10, 12))
    assert_recovered(alignment.fit(noisy_track(T, tumble(T)), misaligned_track(tumble, keys, noise_deg=0.05)))
    found = alignment.fit(noisy_track(keys, tumble(keys), 0.05), misaligned_track(tumble, noise_deg=0))
    assert_recovered(found)
    assert len(found.errors) == 12


def test_fit_finds_a_short_overlap_at_a_large_offset():
    a = noisy_track(T[:300], tumble(T[:300]))
    assert_recovered(alignment.fit(a, misaligned_track(tumble, T[150:], -5000, 0.05)), -5000)


def test_fit_ignores_outliers_and_gaps():
    wxyz = tumble(T).as_quat(scalar_first=True)
    wxyz[::41] = random_quaternions(len(wxyz[::41]))
    kept = (T < 4) | (T > 6)
    found = alignment.fit(Track.from_quaternions(T[kept], wxyz[kept], ZYX), misaligned_track(tumble, T[::2]))
    assert_recovered(found)
    assert 195 <= len(found.errors) <= 200


def test_reported_uncertainties_match_the_actual_errors():
    a, t = noisy_track(T, tumble(T)), T[::5]
    fits = [alignment.fit(a, noisy_track(t, tumble(t), 1.0, seed)) for seed in range(12)]
    turns = np.mean([from_wxyz(each.body).magnitude() / each.turn_uncertainty for each in fits])
    times = np.mean([abs(each.time_offset) / each.time_uncertainty for each in fits])
    assert 0.4 < turns < 3
    assert 0.2 < times < 2


def gait(t):
    """A periodic motion about all three axes."""
    return from_euler_columns(np.sin(3 * t), 0.4 * np.sin(6 * t + 1), 0.5 * np.cos(3 * t + 0.3))


def test_periodic_motion_reports_its_other_offsets():
    found = alignment.fit(noisy_track(T, gait(T)), misaligned_track(gait))
    assert_recovered(found)
    assert min(abs(np.array(found.other_offsets) - 0.8437 + 2 * np.pi / 3)) < 0.01


def test_tilt_only_motion_does_not_determine_the_inverse():
    tilt = Rotation.from_rotvec(0.4 * np.column_stack([np.sin(T), np.sin(T * T / 5), 0 * T]))
    found = alignment.fit(noisy_track(T, tilt), noisy_track(T, tilt, 0.2))
    assert (found.inverse, found.settles_inverse) == (False, False)


@pytest.mark.parametrize("noise_deg", [0, 0.2])
@pytest.mark.parametrize(
    ("motion", "times", "offset", "reason", "settled"),
    [
        (tumble, T[::120], 1, "few_samples", None),
        (lambda t: from_euler_columns(0 * t, 0, 0), T, 1, "still", None),
        (
            lambda t: from_euler_columns(np.sin(t) + np.sin(t * t / 3), 0, 0),
            T,
            1,
            "one_axis",
            pytest.approx(1, abs=2e-3),
        ),
        (lambda t: from_euler_columns(t, 0, 0), T, 1, "one_axis", None),
        (lambda t: from_euler_columns(t, 0.5, 2.3 * t, order="ZXZ"), T, 1, "steady", None),
        (gait, T, 100, "repeats", None),
    ],
)
def test_ambiguous_motion_raises_unsettled_with_its_reason(motion, times, offset, reason, settled, noise_deg):
    with pytest.raises(alignment.Unsettled, match="cannot be fitted") as caught:
        alignment.fit(
            noisy_track(times, motion(times), noise_deg / 2),
            misaligned_track(motion, times, offset, noise_deg),
        )
    assert (caught.value.reason, caught.value.time_offset) == (reason, settled)


@pytest.mark.parametrize("seed", range(4))
def test_unrelated_motions_get_no_fit(seed):
    def smooth(own):
        size, rate, phase = normal(3, 3, seed=own)
        return noisy_track(T, Rotation.from_rotvec(0.5 * size * np.sin(rate * T[:, None] + phase)), 0.2, own)

    def walk(own):
        return noisy_track(T, Rotation.from_rotvec(0.02 * normal(len(T), 3, seed=own).cumsum(axis=0)))

    for make in (smooth, walk):
        with pytest.raises(alignment.Unsettled) as caught:
            alignment.fit(make(seed), make(seed + 10))
        assert caught.value.args in [("unrelated", None), ("one_axis", None)]
