import numpy as np
from scipy.spatial.transform import Rotation

from rotation import Track
from viewer.analysis.checks import judge
from viewer.analysis.finding import Subject
from viewer.scene.panes import parse_panes

ZYX = "intrinsic-zyx"


def keyed(angles, times=None, convention=ZYX):
    return Track.from_euler(np.arange(len(angles)) if times is None else times, angles, convention, True)


def logged(times, rotations):
    """Return quaternion keys as SciPy gives them."""
    return Track.from_quaternions(times, rotations.as_quat(scalar_first=True), ZYX)


def sway(t, noise_deg=0.0, seed=0, hertz=0.5):
    """A motion that is nowhere near a wrap or lock."""
    angles = np.sin(2 * np.pi * hertz * t[:, None] * [1, 0.7, 1.3]) * [50, 25, 30]
    noise = np.random.default_rng(seed).normal(0, noise_deg, angles.shape)
    return Rotation.from_euler("ZYX", angles + noise, degrees=True)


def knocked(rotations, keys, degrees, axis=(0.6, 0, 0.8)):
    """Turn the rotations at ``keys`` by so many degrees."""
    rotvecs = np.zeros((len(rotations), 3))
    rotvecs[keys] = np.multiply(axis, degrees)
    return Rotation.from_rotvec(rotvecs, degrees=True) * rotations


def found(track, methods="slerp,euler", kinds=None):
    findings = judge([Subject(track)], parse_panes(methods.split(",")), "-z")
    return [each for each in findings if kinds is None or each.kind in kinds]
