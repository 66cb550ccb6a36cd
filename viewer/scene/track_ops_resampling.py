"""A method's motion at an even rate."""

import math

import numpy as np

from rotation import Track, euler
from viewer.scene.panes import Pane

_SLACK = 0.01
"""Of a step: a last key this near to one takes its place, since files round their times."""


def sample_count(duration: float, fps: float) -> int:
    """Count the times i / fps within ``duration``, and its end: a table's rows, or a clip's frames."""
    steps = math.ceil(min(duration * fps, 1e18) - _SLACK)
    return 1 + max(steps, 1 if duration > 0 else 0)


def resampled(track: Track, pane: Pane, fps: float, convention: str) -> Track:
    """Sample from the first key to the last, as angles in ``convention`` that never wrap."""
    track = pane.track_from(track)
    times = np.append(np.arange(sample_count(track.duration, fps) - 1) / fps, track.duration)
    if pane.uses_angles and convention == track.convention:
        angles = track.euler_angles(times, pane.method)
    else:
        angles = euler.from_quaternion(track.quaternions(times, pane.method), convention)
    return Track.from_euler(times, euler.unwrap(angles, convention), convention)
