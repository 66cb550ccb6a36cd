"""Candidate time shifts between two tracks, found by cross-correlation on an even time grid.

What is correlated is the angle between a track's poses at two times a fixed lag apart. That angle is the
same whatever the world frame, the mounting or the inverse. Over a short lag it measures angular speed; over
a longer one it stands out from more noise. So several lags are tried.
"""

from collections.abc import Iterator

import numpy as np

from rotation import quaternion
from rotation._alignment.pairing import MIN_OVERLAP, MIN_PAIRS, Pairing
from rotation._core.scalar_or_array import Floats, Indices

_LAG_FRACTIONS = (1 / 8, 1 / 64, 1 / 512, 1 / 4096)
"""The lags, as fractions of the shorter track's duration."""
_MAX_GRID_NODES = 1 << 18
"""The most points of the time grid, for both tracks together."""
_ENOUGH_GRID_NODES = 8000
"""The grid is made finer than the denser track only while it has fewer nodes than this."""
_FFT_BUDGET = 1 << 21
"""The limit on FFT size times distinct lags. Uneven keys give many lags, and each needs its own FFTs."""
_PEAKS_PER_LAG = 4
_STRONG_PEAK = 0.6
"""Of the peaks above this fraction of the highest, the one nearest the expected shift is tried too."""


def candidate_shifts(pairing: Pairing, expected_shift: float) -> Iterator[tuple[float, float]]:
    """Yield shifts from the sparser track's clock to the denser one's, each with how far off it may be.

    Both are in seconds. The strong correlation peak nearest to ``expected_shift`` is always included.
    """
    sparse = pairing.sparse
    dense = pairing.dense
    step = _grid_step(pairing)
    grid = dense.times[0] + step * np.arange(int(dense.track.duration / step) + 1)
    poses = dense.poses_at(grid)
    covered = dense.covers(grid).astype(float)
    nodes, rows = _nearest_keys(sparse.times, step)
    keys = sparse.track.wxyz[rows]
    shifts = dense.times[0] - sparse.times[0] + step * np.arange(-nodes[-1], len(grid))
    min_lag = max(int(0.75 * sparse.step / step), 1)
    for lag in {max(int(fraction * pairing.shorter_duration / step), min_lag) for fraction in _LAG_FRACTIONS}:
        # Pair each key with the first one that is at least ``lag`` nodes later.
        partners = nodes.searchsorted(nodes + lag)
        starts = np.flatnonzero(partners < len(nodes))
        ends = partners[starts]
        angles = quaternion.angle_between(keys[starts], keys[ends])
        if not angles.any():
            continue
        actual_lags = nodes[ends] - nodes[starts]
        scores = _score_shifts(nodes[starts], actual_lags, angles, poses, covered, len(shifts))
        for peak in _best_peaks(scores, shifts, expected_shift):
            yield float(shifts[peak]), step * max(lag / 8, 1)


def _grid_step(pairing: Pairing) -> float:
    """Return the grid's spacing in seconds: fine enough for both tracks, within the limits on its size."""
    total_duration = pairing.sparse.track.duration + pairing.dense.track.duration
    return max(
        min(pairing.dense.step, pairing.sparse.step / 4),
        min(pairing.dense.step, total_duration / _ENOUGH_GRID_NODES),
        total_duration / _MAX_GRID_NODES,
    )


def _nearest_keys(times: Floats, step: float) -> tuple[Indices, Indices]:
    """Return the nodes of an even grid that have a key within half a step, and the key nearest each."""
    positions = (times - times[0]) / step
    nodes = np.rint(positions).astype(np.intp)
    nodes = nodes[np.diff(nodes, prepend=-1) > 0]
    return nodes, np.rint(np.interp(nodes, positions, np.arange(len(positions)))).astype(np.intp)


def _best_peaks(scores: Floats, shifts: Floats, expected_shift: float) -> set[int]:
    """Return the indices of the highest local maxima, and of the strong one nearest the expected shift."""
    peaks = 1 + np.flatnonzero((scores[1:-1] > scores[:-2]) & (scores[1:-1] >= scores[2:]))
    peaks = peaks[np.argsort(-scores[peaks])]
    strong = peaks[scores[peaks] > _STRONG_PEAK * scores.max()]
    nearest = strong[np.argsort(abs(shifts[strong] - expected_shift))]
    return {*peaks[:_PEAKS_PER_LAG], *nearest[:1]}


def _score_shifts(
    starts: Indices, lags: Indices, angles: Floats, poses: Floats, covered: Floats, shift_count: int
) -> Floats:
    """Score each shift by how well the denser track's angles (y) match the sparser track's (x).

    The sparser track rotates by ``angles`` from the nodes ``starts`` over ``lags`` nodes. ``poses`` is the
    denser track on the grid, and ``covered`` is 0 in its gaps and 1 elsewhere.
    """
    fft_size = 1 << shift_count.bit_length()
    scale = angles.mean()
    powers = np.arange(3)[:, None]
    # Correlating the powers 0, 1 and 2 of x and y gives the five sums below, for every shift at once.
    spectra = np.zeros((5, fft_size // 2 + 1), dtype=complex)
    distinct_lags, counts = np.unique(lags[lags < len(poses)], return_counts=True)
    for lag in distinct_lags[np.argsort(-counts)[: _FFT_BUDGET // fft_size]]:
        has_lag = lags == lag
        dense_angles = quaternion.angle_between(poses[:-lag], poses[lag:])
        # The logarithm keeps an outlier from outweighing the motion.
        x_powers = np.zeros((3, fft_size))
        x_powers[:, starts[has_lag]] = np.log1p(angles[has_lag] / scale) ** powers
        y_powers = np.log1p(dense_angles / scale) ** powers * covered[:-lag] * covered[lag:]
        x = np.fft.rfft(x_powers).conj()
        y = np.fft.rfft(y_powers, fft_size)
        spectra += x[0] * y[0], x[1] * y[0], x[0] * y[1], x[2] * y[0] + x[0] * y[2], x[1] * y[1]
    sums = np.roll(np.fft.irfft(spectra), shift_count - len(poses), axis=1)[:, :shift_count]
    pair_count, sum_x, sum_y, sum_squares, sum_xy = sums

    # MIN_PAIRS keys give a few angles fewer, and the half allows for the FFT's rounding.
    has_overlap = pair_count > max(MIN_OVERLAP * pair_count.max(), MIN_PAIRS - 2.5)
    pair_count = np.maximum(pair_count, 1.0)
    variance = sum_squares - (sum_x**2 + sum_y**2) / pair_count
    squared_error = sum_squares - 2.0 * sum_xy
    signal_to_noise = np.maximum(variance, 0.0) / (
        np.maximum(squared_error, 0.0) + 1e-3 * abs(variance) + 1e-9
    )
    scores: Floats = np.where(has_overlap, np.sqrt(pair_count) * np.log1p(signal_to_noise), 0.0)
    return scores
