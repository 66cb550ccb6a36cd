"""Motions and tracks for the tests of the checks."""

import numpy as np
from scipy.spatial.transform import Rotation

from rotation import Track
from viewer.analysis.checks import run_checks
from viewer.analysis.finding import CheckedChannel
from viewer.scene.panes import parse_panes

ZYX = "intrinsic-zyx"


def euler_track(angles, times=None, convention=ZYX):
    """Return a track of Euler keys in degrees, one a second unless ``times`` are given."""
    return Track.from_euler(np.arange(len(angles)) if times is None else times, angles, convention, True)


def quaternion_track(times, rotations):
    """Return a track of SciPy's rotations, with the signs that SciPy gives their quaternions."""
    return Track.from_quaternions(times, rotations.as_quat(scalar_first=True), ZYX)


def sway(t, noise_deg=0.0, seed=0, hertz=0.5):
    """Return SciPy rotations that oscillate smoothly, far from any wrap or gimbal lock."""
    angles = np.sin(2 * np.pi * hertz * t[:, None] * [1, 0.7, 1.3]) * [50, 25, 30]
    noise = np.random.default_rng(seed).normal(0, noise_deg, angles.shape)
    return Rotation.from_euler("ZYX", angles + noise, degrees=True)


def with_rotation_offset(rotations, keys, degrees, axis=(0.6, 0, 0.8)):
    """Return the rotations with those at ``keys`` rotated further, about a world axis."""
    rotvecs = np.zeros((len(rotations), 3))
    rotvecs[keys] = np.multiply(axis, degrees)
    return Rotation.from_rotvec(rotvecs, degrees=True) * rotations


def findings_of(track, methods="slerp,euler", kinds=None):
    """Check a track with some methods, and return the findings of some kinds, or of all."""
    findings = run_checks([CheckedChannel(track)], parse_panes(methods.split(",")), "-z")
    return [finding for finding in findings if kinds is None or finding.kind in kinds]
