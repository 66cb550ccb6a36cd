"""Integrals, maxima and level sets of a function over many segments, by adaptive subdivision.

A function is given as ``f(i, u)``: segment indices ``i`` of shape (k,), and fractions ``u`` of shape (m, k).
A cell is the interval of fractions from ``start`` to ``start + width`` within one segment. Cells are split
depth first and a chunk at a time, so memory does not grow with the depth or the number of cells.
"""

import math
from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from rotation._core.broadcasting import BLOCK_SIZE
from rotation._core.scalar_or_array import Floats, Indices, ScalarOrArray

Sampler: TypeAlias = Callable[[Indices, Floats], tuple[Floats, Floats]]
"""Returns the function's values at ``(i, u)``, and ``Curve.arc_length_bound`` there."""

TOLERANCE = 1e-7
"""The accuracy of a maximum, and of the function's value at the ends of an interval."""
MAX_ARC_BETWEEN_SAMPLES = 0.4
"""In radians. Samples whose poses may be farther apart than this are not trusted to show the shape."""
MIN_CELL_WIDTH = 2.0**-46
"""A narrower cell is not split again, since its fractions would differ only by rounding."""
CELLS_PER_CHUNK = BLOCK_SIZE // 5
"""How many cells are sampled at once. Each takes several samples, which together fill about a block."""

# Kronrod's seven-point extension of the four-point Lobatto rule on [0, 1]. The ends are nodes, so the
# difference of the two rules notices a kink wherever it lies.
_OUTER = math.sqrt(2 / 3)
_INNER = math.sqrt(1 / 5)
_NODES = 0.5 + 0.5 * np.array([[-1.0], [-_OUTER], [-_INNER], [0.0], [_INNER], [_OUTER], [1.0]])
_KRONROD = np.array([77, 432, 625, 672, 625, 432, 77]) / 2940
_LOBATTO = np.array([1, 0, 5, 0, 5, 0, 1]) / 12
_VALUE_AND_ERROR_WEIGHTS = np.array([_KRONROD, _KRONROD - _LOBATTO])


def integral(
    f: Callable[[Indices, Floats], ScalarOrArray], i: Indices, end: Floats, tolerance: float
) -> Floats:
    """Integrate a positive ``f`` over u from 0 to ``end`` in each segment ``i``, to a relative tolerance."""

    def refine(i: Indices, start: Floats, width: Floats, allowed_error: Floats | None) -> Floats:
        total = np.empty(len(i))
        for first in range(0, len(i), CELLS_PER_CHUNK):
            rows = slice(first, first + CELLS_PER_CHUNK)
            values = f(i[rows], start[rows] + _NODES * width[rows])
            total[rows], error = _VALUE_AND_ERROR_WEIGHTS @ values * width[rows]
            limit = tolerance * total[rows] + 1e-14 if allowed_error is None else allowed_error[rows]
            (inaccurate,) = np.nonzero(abs(error) > limit)
            if inaccurate.size:
                parts = _parts_per_cell(8 * inaccurate.size)  # Each part takes about eight samples.
                cells = first + inaccurate
                step = width[cells] / parts
                starts = (start[cells, None] + step[:, None] * np.arange(parts)).ravel()
                pieces = refine(
                    i[cells].repeat(parts), starts, step.repeat(parts), limit[inaccurate].repeat(parts)
                )
                total[cells] = pieces.reshape(-1, parts).sum(axis=1)
        return total

    return refine(i, np.zeros(len(i)), end, None)


def find_maximum(sampler: Sampler, upper_bounds: Floats, known: float) -> float:
    """Return the largest value, given an upper bound for each segment and a value ``known`` to be reached."""
    one_group = np.zeros(len(upper_bounds), np.intp)
    return float(find_maxima(sampler, upper_bounds, one_group, np.array([known]))[0])


def find_maxima(
    sampler: Sampler, upper_bounds: Floats, groups: Indices, best: Floats, cap: float = math.inf
) -> Floats:
    """Return the largest value in each group of segments, by branch and bound.

    ``groups`` gives each segment's group. ``best`` holds each group's starting value, and is overwritten.
    A group's search ends as soon as it reaches ``cap``.
    """

    def may_beat_best(i: Indices | slice, bounds: Floats) -> ScalarOrArray:
        reached = best if len(best) == 1 else best[groups[i]]
        return (bounds > reached + TOLERANCE * np.maximum(1.0, abs(reached))) & (reached < cap)

    def refine(i: Indices, start: Floats, width: float, upper_bounds: Floats) -> None:
        order = np.argsort(-upper_bounds)
        for first in range(0, len(order), CELLS_PER_CHUNK):
            cells = order[first : first + CELLS_PER_CHUNK]
            cells = cells[may_beat_best(i[cells], upper_bounds[cells])]
            if cells.size:
                u, values, error_bounds = _split_and_sample(sampler, i[cells], start[cells], width)
                np.maximum.at(best, groups[i[cells]], values.max(axis=0))
                bounds = np.maximum(values[:-1], values[1:]) + error_bounds
                part, cell = np.nonzero(may_beat_best(i[cells], bounds))
                refine(i[cells[cell]], u[part, cell], width / len(error_bounds), bounds[part, cell])

    if len(upper_bounds) > CELLS_PER_CHUNK:
        # The segment with the highest bound usually rules out most others, which saves sorting them.
        highest = np.array([upper_bounds.argmax()])
        refine(highest, np.zeros(1), 1.0, upper_bounds[highest])
    (segments,) = np.nonzero(may_beat_best(slice(None), upper_bounds))
    refine(segments, np.zeros(len(segments)), 1.0, upper_bounds[segments])
    return np.minimum(best, cap)


def intervals_below(
    sampler: Sampler, segments: Indices, level: float
) -> Iterator[tuple[Indices, Floats, Floats]]:
    """Yield batches of (segments, start fractions, end fractions) where the function is under ``level``.

    One interval may come as several adjacent pieces, in any order.
    """

    def refine(i: Indices, start: Floats, width: float) -> Iterator[tuple[Indices, Floats, Floats]]:
        for first in range(0, len(i), CELLS_PER_CHUNK):
            rows = slice(first, first + CELLS_PER_CHUNK)
            u, values, error_bounds = _split_and_sample(sampler, i[rows], start[rows], width)
            step = width / len(error_bounds)
            left = values[:-1] - level
            right = values[1:] - level
            low = np.minimum(left, right)
            high = np.maximum(left, right)
            undecided = (low < error_bounds) & (high > -error_bounds) & (error_bounds > TOLERANCE)

            part, cell = np.nonzero(~undecided & (low < 0.0))
            enter, leave = _negative_interval(left[part, cell], right[part, cell])
            yield i[rows][cell], u[part, cell] + step * enter, u[part, cell] + step * leave

            part, cell = np.nonzero(undecided)
            yield from refine(i[rows][cell], u[part, cell], step)

    return refine(segments, np.zeros(len(segments)), 1.0)


def _negative_interval(left: Floats, right: Floats) -> tuple[Floats, Floats]:
    """Return the fractions between which a straight line is negative. At least one of its ends is."""
    crossing = left / np.where((left < 0.0) == (right < 0.0), 1.0, left - right)
    return np.where(left < 0.0, 0.0, crossing), np.where(right < 0.0, 1.0, crossing)


def _parts_per_cell(cell_count: int) -> int:
    """Return how many parts to split each cell into: a power of two, which keeps the edges exact.

    Few cells are split finely, because a NumPy call then costs more than its samples.
    """
    if cell_count <= 8:
        return 128
    if cell_count <= 64:
        return 32
    if cell_count <= CELLS_PER_CHUNK // 2:
        return 8
    return 4


def _split_and_sample(
    sampler: Sampler, i: Indices, start: Floats, width: float
) -> tuple[Floats, Floats, Floats]:
    """Split cells. Return the edges, the values there, and how far each part may be from a straight line."""
    parts = _parts_per_cell(len(i))
    u = start + np.arange(parts + 1.0)[:, None] * (width / parts)
    values, arc_lengths = sampler(i, u)
    if width < MIN_CELL_WIDTH:
        return u, values, np.zeros((parts, len(i)))
    # Half the second difference is enough for a corner, and four times what a smooth peak needs.
    bend = 0.5 * abs(values[:-2] - 2.0 * values[1:-1] + values[2:])
    bend = np.concatenate([bend[:1], bend, bend[-1:]])
    error_bounds = np.maximum(bend[:-1], bend[1:])
    error_bounds[arc_lengths[1:] - arc_lengths[:-1] > MAX_ARC_BETWEEN_SAMPLES] = np.inf
    return u, values, error_bounds
