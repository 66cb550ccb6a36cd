"""Every number in a lesson's caption, worked out again with SciPy."""

import re

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from viewer.files.builtin import SCENES
from viewer.files.load import load
from viewer.state.state import State


def played(scene, pane, start=0.0):
    playback = State(scene).playbacks[pane]
    times = np.linspace(start, scene.track.duration, 2001)
    return playback.track.matrices(times, playback.method)


def steps(matrices):
    turns = Rotation.from_matrix(matrices)
    return (turns[1:] * turns[:-1].inv()).as_rotvec(degrees=True)


def path(scene, pane, start=0.0):
    return np.linalg.norm(steps(played(scene, pane, start)), axis=1).sum()


def angles(scene):
    return np.degrees(scene.track.angles)


def detour(scene):
    assert np.ptp(steps(played(scene, 0)), axis=0).max() < 1e-9  # one fixed axis
    return path(scene, 0), path(scene, 1)


def seam(scene):
    return path(scene, 0), *angles(scene)[:, 0], path(scene, 1)


def pole(scene):
    pitch = np.degrees(-np.arcsin(played(scene, 1)[:, 2, 0]))
    assert np.ptp(pitch) < 1e-6
    return path(scene, 0), pitch[0], path(scene, 1)


def lock(scene):
    assert path(scene, 1, start=scene.track.times[1]) < 1e-6
    yaw, _, roll = angles(scene)[2] - angles(scene)[1]
    assert yaw == roll
    return angles(scene)[1, 1], yaw


def full_turn(scene):
    return path(scene, 1), path(scene, 0)


def matrix_blend(scene):
    return path(scene, 0), 100 * np.linalg.det(played(scene, 1)[1000])


def spline(scene):
    slerp, smooth = (
        np.linalg.norm(np.diff(steps(played(scene, i)), axis=0), axis=1) / 0.0025 for i in (0, 1)
    )
    assert smooth.max() < 2
    return ((slerp > 20).sum(),)


def pyramid(scene):
    yaw, pitch, roll = angles(scene)[-1]
    r, t = Rotation.from_euler("XYZ", [roll, pitch, yaw], True), scene.mesh.center
    e = t - r.apply(t)
    return roll, pitch, *t, *e


def order(scene):
    left, right = played(scene, 0), played(scene, 1)
    np.testing.assert_allclose(np.cross(steps(left)[-1], left[-1][:, 0]), 0, atol=1e-9)  # about its nose
    np.testing.assert_allclose(steps(right)[-1][1:], 0, atol=1e-9)  # about the world's x
    return *angles(scene)[-1, ::2], np.linalg.norm(steps([left[-1], right[-1]]))


@pytest.mark.parametrize("name", SCENES)
def test_the_caption_is_true(name):
    scene = load(name)
    claims = re.findall(r"-?\d+(?:\.\d+)?", scene.caption.replace("−", "-"))
    facts = globals()[name.replace("-", "_")](scene)
    for claim, fact in zip(claims, facts, strict=True):
        assert float(claim) == round(float(fact), len(claim.partition(".")[2]))


def test_scenes_lists_them_all(lab):
    assert re.findall(r"^\d +(\S+)", lab("scenes").stdout, re.M) == list(SCENES)
