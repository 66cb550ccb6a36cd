"""A small BVH: an arm that swings through ±180° on a base that may walk away."""

import numpy as np
from scipy.spatial.transform import Rotation

from viewer.io.load import load
from viewer.options import Options
from viewer.scene.panes import parse_panes

BASE, SHOULDER, ELBOW, HAND = range(4)
WRAP_S = 0.95
"""Halfway between the frames at which the shoulder's angle goes from 178° to -178°."""
_TURNS = "CHANNELS 3 Zrotation Xrotation Yrotation"
_HEAD = f"""HIERARCHY
ROOT Base {{ OFFSET 0 0 0 CHANNELS 6 Xposition Yposition Zposition Zrotation Xrotation Yrotation
 JOINT rig:Shoulder {{ OFFSET 0 10 0 {_TURNS}
  JOINT Elbow {{ OFFSET 8 0 0 {_TURNS} End Site {{ OFFSET 7 0 0 }} }} }} }}
MOTION
Frames: 21
Frame Time: 0.1"""


def arm(folder, speed=0, methods="slerp,euler", spike_deg=0, **flags):
    t, rows = np.arange(21) / 10, np.zeros((21, 12))
    rows[:, 0], rows[:, 5], rows[:, 9] = speed * t, 5 * t, 40 + 20 * np.sin(3 * t)
    rows[:, 8] = (142 + 40 * t + 180) % 360 - 180
    rows[15, 9] += spike_deg
    np.savetxt(folder / "arm.bvh", rows, "%.6f", header=_HEAD, comments="")
    return load(str(folder / "arm.bvh"), Options(panes=parse_panes(methods.split(",")), **flags))


def elbow_at(t, shoulder_deg):
    return Rotation.from_euler("y", 5 * t + shoulder_deg, degrees=True).apply([8, 0, 0]) + np.array(
        [0, 10, 0]
    )
