"""A small BVH clip for tests: an arm whose shoulder angle wraps at ±180°, on a base that can move."""

import numpy as np
from scipy.spatial.transform import Rotation

from viewer.io.load import load
from viewer.options import Options
from viewer.scene.panes import parse_panes

BASE, SHOULDER, ELBOW, HAND = range(4)
WRAP_S = 0.95
"""Halfway between the frames at which the shoulder's angle goes from 178° to -178°."""
_ROTATION_CHANNELS = "CHANNELS 3 Zrotation Xrotation Yrotation"
_HEADER = f"""HIERARCHY
ROOT Base {{ OFFSET 0 0 0 CHANNELS 6 Xposition Yposition Zposition Zrotation Xrotation Yrotation
 JOINT rig:Shoulder {{ OFFSET 0 10 0 {_ROTATION_CHANNELS}
  JOINT Elbow {{ OFFSET 8 0 0 {_ROTATION_CHANNELS} End Site {{ OFFSET 7 0 0 }} }} }} }}
MOTION
Frames: 21
Frame Time: 0.1"""


def arm_scene(folder, speed=0, methods="slerp,euler", spike_deg=0, **flags):
    """Write and load the clip. ``speed`` moves the base, and ``spike_deg`` jerks the elbow at 1.5 s."""
    t = np.arange(21) / 10
    rows = np.zeros((21, 12))
    rows[:, 0] = speed * t  # the base's x position
    rows[:, 5] = 5 * t  # the base's y rotation
    rows[:, 8] = (142 + 40 * t + 180) % 360 - 180  # the shoulder's y rotation
    rows[:, 9] = 40 + 20 * np.sin(3 * t)  # the elbow's z rotation
    rows[15, 9] += spike_deg
    np.savetxt(folder / "arm.bvh", rows, "%.6f", header=_HEADER, comments="")
    return load(str(folder / "arm.bvh"), Options(panes=parse_panes(methods.split(",")), **flags))


def elbow_at(t, shoulder_deg):
    """Return the elbow's world position at time ``t`` and a shoulder angle, if the speed is 0."""
    return Rotation.from_euler("y", 5 * t + shoulder_deg, degrees=True).apply([8, 0, 0]) + np.array(
        [0, 10, 0]
    )
