"""The measures against known values, and against brute force on a fine grid."""

import numpy as np
import pytest
from scipy.special import ellipeinc

from rotation import METHODS, Track, euler, motion, quaternion
from tests.rotation.support import ZYX, assert_close, normal, random_quaternions, random_track, two_keys

each_method = pytest.mark.parametrize("method", METHODS)
each_track = pytest.mark.parametrize(
    "track",
    [
        random_track(5, seed=1),
        random_track(4, seed=2, convention="extrinsic-xyz", step=9),
        random_track(6, seed=3, convention="intrinsic-zxz", step=0.5),
        random_track(5, seed=4, convention="extrinsic-yzy", step=2.5),
        Track.from_quaternions([0, 1, 1.3, 3], random_quaternions(4, seed=5), "intrinsic-yxz"),
        Track.from_euler(range(4), [[0, 0, 0], [0, 1.5, 0], [0, 1.55, 0], [0, -1, 0]], ZYX),
        Track.from_quaternions(range(7), random_quaternions(7, seed=8), "extrinsic-zxy"),
    ],
    ids=lambda track: track.convention,
)


def grid(track, each=4000):
    """Return evenly spaced times within every segment of a track."""
    return np.interp(np.arange((len(track) - 1) * each + 1) / each, range(len(track)), track.times)


def margins(track, t, method):
    return euler.lock_margin(track.euler_angles(t, method), track.convention)


def inside(spans, t):
    """Say which times lie in one of the spans, ends included."""
    return (np.searchsorted(spans.ravel(), t, side="right") % 2 == 1) | np.isin(t, spans)


@pytest.mark.parametrize(
    ("start", "end", "slerp_path", "euler_path", "gap"),
    [
        ((0, 0, 0), (150, 60, -120), 144.34, 239.40, 180),
        ((170, 0, 0), (-170, 0, 0), 20, 340, 180),
        ((0, 80, 0), (180, 80, 180), 20, 31.38, 10),
        ((0, 90, 0), (120, 90, 120), 0, 0, 0),
        ((0, 0, 0), (360, 0, 0), 0, 360, 180),
    ],
)
def test_path_lengths_and_deviations_match_known_values(start, end, slerp_path, euler_path, gap):
    track = two_keys(start, end)
    assert_close(motion.path_length(track, "slerp", degrees=True), slerp_path, 0.005)
    assert_close(motion.path_length(track, "euler", degrees=True), euler_path, 0.005)
    assert_close(motion.max_deviation(track, "euler", degrees=True), gap, 1e-6)
    assert motion.max_deviation(track, "slerp") == 0


def test_measures_across_the_180_degree_wrap_match_known_values():
    track = two_keys([170, 0, 0], [-170, 0, 0])
    assert_close(track.wxyz, [[0.0872, 0, 0, 0.9962], [0.0872, 0, 0, -0.9962]], 5e-5)
    assert_close([motion.peak_speed(track, m, degrees=True) for m in METHODS[:3]], [10, 170, 10], 1e-12)
    assert_close(motion.min_lock_margin(track, degrees=True), 90)
    assert motion.near_lock_spans(track, 10, degrees=True).shape == (0, 2)
    assert (motion.wraps(track).tolist(), motion.sign_flips(track).tolist()) == ([0], [])
    assert motion.safest_convention(track) == ZYX


@each_method
@each_track
def test_distance_is_the_sum_of_small_steps(track, method):
    t = grid(track)
    q = track.quaternions(t, method)
    walked = np.append(0, quaternion.angle_between(q[:-1], q[1:]).cumsum())
    assert_close(motion.distance_travelled(track, t[::137], method), walked[::137], 1e-6 * walked[-1])
    assert_close(motion.path_length(track, method), walked[-1], 1e-6 * walked[-1])
    ends = motion.distance_travelled(track, [-99, t[0], t[-1], 99], method)
    assert ends.tolist() == [0, 0, *[motion.path_length(track, method)] * 2]


@each_method
@each_track
def test_extremes_match_a_fine_grid(track, method):
    t = np.concatenate([grid(track), track.times[1:] - 1e-12])
    speed = np.linalg.norm(track.angular_velocity(t, method), axis=1).max()
    assert_close(motion.peak_speed(track, method), speed, 1e-5 * speed)
    assert -2e-7 <= motion.max_deviation(track, method) - motion.deviation(track, method, t).max() < 2e-3
    assert -2e-7 <= margins(track, t, method).min() - motion.min_lock_margin(track, method) < 2e-3


@each_method
@each_track
@pytest.mark.parametrize("margin", [0.1, 0.6, 1.4])
def test_spans_contain_exactly_the_times_near_lock(track, method, margin):
    spans, t = motion.near_lock_spans(track, margin, method), grid(track, 1000)
    assert (np.diff(spans.ravel()) > 0).all()
    off = margins(track, t, method) - margin
    assert (inside(spans, t) == (off < 0))[abs(off) > 1e-6].all()
    edges = spans[(spans > t[0]) & (spans < t[-1])]
    assert_close(margins(track, edges, method), np.full(len(edges), margin), 1e-6)


@each_method
@each_track
def test_segment_deviations_match_a_fine_grid(track, method):
    t = grid(track, 1000)
    denser = Track.from_quaternions(t[::250], track.quaternions(t[::250], "spline"), track.convention)
    for reference in (None, denser):
        sampled = motion.deviation(track, method, t, reference)
        sampled = np.maximum(sampled[:-1], sampled[1:]).reshape(-1, 1000).max(axis=1)
        found = motion.segment_deviations(track, method, reference)
        assert (found >= sampled - 5e-7).all()
        assert_close(found, sampled, 1e-2)
        over_20 = motion.segment_deviations(track, method, reference, degrees=True, above=20)
        assert_close(over_20, np.degrees(found) * (found > np.radians(20)), 1e-4)


def test_lock_is_detected_between_keys():
    pole = two_keys([0, 80, 0], [180, 80, 180])
    assert_close(motion.min_lock_margin(pole), 0)
    assert_close(motion.min_lock_margin(pole, "euler", degrees=True), 10, 1e-12)
    assert_close(motion.near_lock_spans(pole, 5, degrees=True), [[0.5, 1.5]], 1e-9)
    assert_close(motion.near_lock_spans(pole, 0.01, degrees=True), [[0.999, 1.001]], 1e-9)


@each_method
def test_spans_are_right_for_boundary_margins(method):
    circling = Track.from_euler(range(9), [[40 * n, 80, 0] for n in range(9)], ZYX, degrees=True)
    for margin, spans in ((0, []), (10, []), (10.001, [[0, 8]]), (500, [[0, 8]])):
        assert motion.near_lock_spans(circling, margin, method, degrees=True).tolist() == spans


@each_method
def test_a_lone_key_does_not_move(method):
    track = Track.from_euler([3], [[10, 85, 20]], ZYX, degrees=True)
    for measure in (motion.path_length, motion.peak_speed, motion.max_deviation):
        assert_close(measure(track, method), 0)
    assert_close(motion.min_lock_margin(track, method, degrees=True), 5, 1e-12)
    assert motion.near_lock_spans(track, 10, method, degrees=True).tolist() == [[3, 3]]
    assert motion.wraps(track).size == motion.sign_flips(track).size == 0


@each_method
def test_deviation_can_be_measured_from_a_denser_recording(method):
    t = np.linspace(0, 10, 3001)
    angles = np.sin(t[:, None] * [1, 0.7, 1.3]) + 0.002 * normal(3001, 3)
    angles[1234, 0] += 0.9  # One bad sample, which only a look at every key finds.
    signs = np.sign(normal(3001, 1, seed=1))
    recording = Track.from_quaternions(t, euler.to_quaternion(angles, ZYX) * signs * -signs[0], ZYX)
    keys = Track.from_euler(t[:2900:200], angles[:2900:200], ZYX)
    gaps = motion.deviation(keys, method, t, recording)
    assert_close(gaps, quaternion.angle_between(keys.quaternions(t, method), recording.wxyz))
    assert_close(motion.max_deviation(keys, method, recording), gaps.max(), 1e-6)


@each_method
def test_deviation_from_a_reference_peaks_between_the_keys_of_both(method):
    track, reference = random_track(4, seed=6, step=0.8), random_track(3, seed=7, step=0.8)
    t = np.concatenate([np.linspace(0, 6, 20_000), track.times, reference.times])
    sampled = motion.deviation(track, method, t, reference).max()
    assert_close(motion.max_deviation(track, method, reference), sampled, 1e-6)


@each_method
def test_a_dense_log_gives_the_extremes_of_all_its_segments(method):
    t = np.arange(9000.0)
    track = Track.from_euler(t, np.sin(t[:, None] / [300, 700, 500]) * 1.5 + 0.01 * normal(9000, 3), ZYX)
    fine = grid(track, 16)
    gap = motion.deviation(track, method, fine).max()
    assert gap - 1e-7 <= motion.max_deviation(track, method) <= 1.02 * gap + 1e-12
    assert -1e-7 <= margins(track, fine, method).min() - motion.min_lock_margin(track, method) < 1e-4
    off = margins(track, fine, method) - 0.1
    assert (inside(motion.near_lock_spans(track, 0.1, method), fine) == (off < 0))[abs(off) > 1e-6].all()


@pytest.mark.parametrize("end", [(1e6, 1e6, 1e6), (5e4, 300, -5e4), (5760, 0, 0), (1e14, 3e13, 7)])
def test_path_length_of_large_euler_steps_matches_the_elliptic_integral(end):
    track = two_keys((0, 0, 0), end, "intrinsic-zxz")
    a, b, c = np.radians(end)
    top = np.hypot(b, a + c)
    exact = top * ellipeinc(b / 2, 4 * a * c / top**2) / (b / 2) if b else top
    assert_close(motion.path_length(track, "euler"), exact, 1e-7 * exact)
    assert motion.max_deviation(track, "euler") == np.pi


def test_many_turns_through_lock_give_a_span_each():
    spans = motion.near_lock_spans(two_keys((0, 0, 0), (0, 3.6e6, 0)), 9, "euler", degrees=True)
    assert_close(spans, (np.arange(20_000)[:, None] + [0.45, 0.55]) / 10_000, 1e-12)


def test_a_matrix_blend_through_half_a_turn_jumps_but_stays_finite():
    track = two_keys((0, 0, 0), (180, 0, 0))
    assert 1e12 < motion.peak_speed(track, "matrix") < np.inf
    assert_close(motion.path_length(track, "matrix"), np.pi)
    assert_close(motion.max_deviation(track, "matrix"), np.pi / 2, 1e-7)


def test_naive_slerp_is_measured_the_long_way_round():
    seam = two_keys([170, 0, 0], [-170, 0, 0])
    assert_close(motion.path_length(seam, "slerp-naive", degrees=True), 340, 1e-12)
    assert motion.max_deviation(seam, "slerp-naive") == np.pi
    loop = two_keys([0, 10, 0], [0, 350, 0])
    assert_close(motion.min_lock_margin(loop, "slerp-naive"), 0)
    spans = motion.near_lock_spans(loop, 10, "slerp-naive", degrees=True)
    assert_close(spans * 170 + 10, [[80, 100], [260, 280]], 1e-6)


def test_wraps_and_sign_flips_return_their_segment_indices():
    yaw = [0, 90, 170, 190, 200, 100]
    q = euler.to_quaternion([[angle, 0, 0] for angle in yaw], ZYX, degrees=True)
    q[1] *= -1
    track = Track.from_quaternions(range(6), q, ZYX)
    assert motion.wraps(track).tolist() == [2, 4]
    assert motion.sign_flips(track).tolist() == [0, 1]
    assert motion.wraps(two_keys((0, 80, 0), (180, 80, 180))).size == 0


@pytest.mark.parametrize("seed", range(8))
def test_no_convention_is_safer_than_the_safest(seed):
    track = random_track(4, seed=seed, step=1)
    least = {
        name: margins(track.with_convention(name), grid(track, 300), "slerp").min()
        for name in euler.CONVENTIONS
    }
    assert_close(least[motion.safest_convention(track)], max(least.values()), 1e-4)
    assert_close(motion.safest_margin(track), max(least.values()), 1e-4)


def test_a_tie_for_safest_goes_to_the_tracks_own_convention_and_then_the_first():
    level_turn = two_keys((0, 0, 0), (170, 0, 0))
    assert motion.safest_convention(level_turn.with_convention("extrinsic-yxz")) == "extrinsic-yxz"
    assert motion.safest_convention(level_turn.with_convention("intrinsic-zxz")) == ZYX
