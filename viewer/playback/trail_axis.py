"""Choosing the direction in a model whose tip draws its path."""

import numpy as np

from rotation import Track
from viewer.arrays import Floats


def sample_matrices(track: Track) -> Floats:
    """Return a few matrices, spread over the whole motion."""
    return track.matrices(np.linspace(0, track.duration, 50), "slerp")


def best_trail_axis(tips: Floats, usual: int, least_share: float) -> int:
    """Return the ``usual`` direction, unless it sweeps too little beside another, as in a pure twist.

    ``tips`` is (times, 3, directions).
    """
    swept = np.linalg.norm(np.diff(tips, axis=0), axis=1).sum(axis=0)
    return usual if swept[usual] >= least_share * swept.max() - 1e-9 else int(swept.argmax())
