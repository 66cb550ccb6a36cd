"""Time shifts worth a closer look, found by cross-correlation.

The angle between a track's poses at two times, its chord, is the same whatever the world frame, the mounting
or the inverse. Over a short time it is the angular speed; over a longer one it stands out from more noise.
"""

from collections.abc import Iterator

import numpy as np

from rotation import quaternion
from rotation._alignment.pairing import LEAST_OVERLAP, MIN_PAIRS, Pairing
from rotation._core.scalar_or_array import Floats, Indices

_SPANS = (1 / 8, 1 / 64, 1 / 512, 1 / 4096)
"""The chords' lengths, as parts of the shorter track."""
_MOST_NODES = 1 << 18
_WORK = 1 << 21
"""Nodes times different chord lengths. Uneven keys have many lengths, and each costs its own transforms."""
_PEAKS = 4


def candidates(pairing: Pairing, expected: float) -> Iterator[tuple[float, float]]:
    """Yield shifts from the sparser track's clock to the denser one's, each with how far off it may be."""
    sparse, dense = pairing.sparse, pairing.dense
    durations = sparse.track.duration, dense.track.duration
    step = max(min(dense.step, sparse.step / 4), sum(durations) / _MOST_NODES)
    step = max(step, min(dense.step, sum(durations) / 8000))
    grid = dense.times[0] + step * np.arange(int(durations[1] / step) + 1)
    poses, covered = dense.at(grid), dense.covers(grid)
    nodes, rows = _nearest_keys(sparse.times, step)
    keys = sparse.track.wxyz[rows]
    shifts = dense.times[0] - sparse.times[0] + step * np.arange(-nodes[-1], len(grid))
    usual = max(int(0.75 * sparse.step / step), 1)
    for span in {max(int(part * min(durations) / step), usual) for part in _SPANS}:
        ends = nodes.searchsorted(nodes + span)
        starts = np.flatnonzero(ends < len(nodes))
        chords = quaternion.angle_between(keys[starts], keys[ends[starts]])
        if not chords.any():
            continue
        lengths = nodes[ends[starts]] - nodes[starts]
        scores = _agreement(nodes[starts], lengths, chords, poses, covered.astype(float), len(shifts))
        (peaks,) = np.nonzero((scores[1:-1] > scores[:-2]) & (scores[1:-1] >= scores[2:]))
        peaks = peaks[np.argsort(-scores[peaks + 1])] + 1
        strong = peaks[scores[peaks] > 0.6 * scores.max()]
        nearest = strong[np.argsort(abs(shifts[strong] - expected))]
        for peak in {*peaks[:_PEAKS], *nearest[:1]}:
            yield float(shifts[peak]), step * max(span / 8, 1)


def _nearest_keys(times: Floats, step: float) -> tuple[Indices, Indices]:
    """Return the nodes of an even grid that have a key within half a step, and the key nearest each."""
    place = (times - times[0]) / step
    nodes = np.rint(place).astype(np.intp)
    nodes = nodes[np.diff(nodes, prepend=-1) > 0]
    return nodes, np.rint(np.interp(nodes, place, np.arange(len(place)))).astype(np.intp)


def _agreement(
    starts: Indices, lengths: Indices, chords: Floats, poses: Floats, covered: Floats, count: int
) -> Floats:
    """Score each shift by how much of the chords' variance the other track's chords explain."""
    size, scale = 1 << count.bit_length(), chords.mean()
    sums = np.zeros((5, size // 2 + 1), dtype=complex)
    kinds, counts = np.unique(lengths[lengths < len(poses)], return_counts=True)
    for length in kinds[np.argsort(-counts)[: _WORK // size]]:
        own = lengths == length
        theirs = quaternion.angle_between(poses[:-length], poses[length:])
        ours = np.zeros((3, size))
        # The logarithm keeps a glitch from outweighing the motion.
        ours[:, starts[own]] = np.log1p(chords[own] / scale) ** np.arange(3)[:, None]
        known = np.log1p(theirs / scale) ** np.arange(3)[:, None] * covered[:-length] * covered[length:]
        x, y = np.fft.rfft(ours).conj(), np.fft.rfft(known, size)
        sums += x[0] * y[0], x[1] * y[0], x[0] * y[1], x[2] * y[0] + x[0] * y[2], x[1] * y[1]
    n, sum_x, sum_y, squares, products = np.roll(np.fft.irfft(sums), count - len(poses), axis=1)[:, :count]
    enough = n > max(LEAST_OVERLAP * n.max(), MIN_PAIRS - 2.5)
    n = np.maximum(n, 1.0)
    variance, misfit = squares - (sum_x**2 + sum_y**2) / n, squares - 2.0 * products
    explained = np.log1p(np.maximum(variance, 0.0) / (np.maximum(misfit, 0.0) + 1e-3 * abs(variance) + 1e-9))
    scores: Floats = np.where(enough, np.sqrt(n) * explained, 0.0)
    return scores
