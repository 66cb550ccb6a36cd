"""The plot that shows why gimbal lock loses a turn, and the lesson that uses it."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from tests.viewer.figure.support import figure_of, keyframed_scene, shown_texts, state_at
from viewer.figure.pane.gimbal_rings import rings_at
from viewer.io.load import load


@pytest.mark.parametrize("pitch", [20, 60, 85, -88, 95])
def test_the_rates_shown_are_those_of_a_sideways_turn(pitch):
    step_s = 1e-6
    pose = Rotation.from_euler("y", pitch, degrees=True)
    tipped = Rotation.from_euler("x", 10 * step_s, degrees=True) * pose
    change = tipped.as_euler("ZYX", degrees=True) - pose.as_euler("ZYX", degrees=True)
    yaw_rate, _, roll_rate = np.abs((change + 180) % 360 - 180) / step_s
    texts = shown_texts(figure_of(state_at(keyframed_scene([[0, pitch, 0]], plot="axles"), 0, "slide")))
    rates = [text for text in texts if text.endswith("°/s")]
    assert rates == [f"{yaw_rate:.0f}°/s", f"{roll_rate:.0f}°/s"]


def test_the_poster_is_the_moment_of_lock():
    state = state_at("lock", load("lock").presentation.poster)
    texts = set(shown_texts(figure_of(state)))
    by_yaw, by_roll, lost = (
        view.camera_layer.meshes[0].model_matrix[:3, 0] for view in figure_of(state).thumbnails
    )
    np.testing.assert_allclose([by_yaw, by_roll], [[0, 0, -1]] * 2, atol=1e-12)  # the nose stays up
    assert lost[0] == pytest.approx(0, abs=1e-12) and abs(lost[1]) > 0.5  # it tips toward a wing
    assert {"pitch 90°: all in one plane", "lost turn", "roll does the same"} <= texts


def test_no_ring_is_edge_on_at_a_caption_and_the_lesson_ends_far_from_lock():
    scene = load("lock")
    for t in [span.start for span in state_at(scene, 0).cache.caption_spans]:
        state = state_at(scene, t)
        toward_camera = state.view.camera.view(scene.up)[2, :3]
        assert min(abs(ring.axis_direction @ toward_camera) for ring in rings_at(state.poses[0])) > 0.25
    assert state_at(scene, scene.duration).poses[0].margin_deg > 60


def test_a_ghost_tries_the_lost_turn_only_while_the_gimbal_is_held_in_lock():
    def ghosts(t):
        meshes = figure_of(state_at("lock", t)).views[0].meshes
        return [mesh.model_matrix[:3, :3] for mesh in meshes if mesh.material.outline]

    assert [len(ghosts(t)) for t in (4.7, 9, 12, 13.5, 16)] == [0, 0, 0, 1, 0]
    turn = Rotation.from_matrix(ghosts(13.5)[0]) * Rotation.from_euler("y", 90, degrees=True).inv()
    np.testing.assert_allclose(np.abs(turn.as_rotvec(degrees=True)), [35, 0, 0], atol=1e-9)
