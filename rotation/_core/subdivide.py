"""Integrals, maxima and level sets of a function over many segments, found by splitting only where needed.

A function is given as ``f(i, u)``: segments ``i`` of shape (k,), fractions ``u`` of shape (m, k). The work
goes depth first and a block at a time, so memory does not grow with the depth or the number of cells.
"""

import math
from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from rotation._core.broadcasting import BLOCK
from rotation._core.scalar_or_array import Floats, Indices, Lane

Probe: TypeAlias = Callable[[Indices, Floats], tuple[Floats, Floats]]
"""Returns the function's values, and an arc length bound: how far the poses behind them can turn."""

TOLERANCE = 1e-7
RESOLVED = 0.4
"""Samples that are fewer radians of turning apart show the function's shape."""
FINEST = 2.0**-46
CHUNK = BLOCK // 5

# Kronrod's seven-point extension of the four-point Lobatto rule on [0, 1]. The ends are nodes, so the
# difference of the two rules notices a kink wherever it lies.
_OUTER, _INNER = math.sqrt(2 / 3), math.sqrt(1 / 5)
_NODES = 0.5 + 0.5 * np.array([[-1.0], [-_OUTER], [-_INNER], [0.0], [_INNER], [_OUTER], [1.0]])
_KRONROD = np.array([77, 432, 625, 672, 625, 432, 77]) / 2940
_RULES = np.array([_KRONROD, _KRONROD - np.array([1, 0, 5, 0, 5, 0, 1]) / 12])


def integral(f: Callable[[Indices, Floats], Lane], i: Indices, end: Floats, tolerance: float) -> Floats:
    """Integrate a positive function from 0 to ``end`` in each segment, to a relative tolerance."""

    def refine(i: Indices, start: Floats, width: Floats, allowed: Floats | None) -> Floats:
        total = np.empty(len(i))
        for first in range(0, len(i), CHUNK):
            rows = slice(first, first + CHUNK)
            total[rows], error = _RULES @ f(i[rows], start[rows] + _NODES * width[rows]) * width[rows]
            limit = tolerance * total[rows] + 1e-14 if allowed is None else allowed[rows]
            (rough,) = np.nonzero(abs(error) > limit)
            if rough.size:
                parts, cells = _parts(8 * rough.size), first + rough
                step = width[cells] / parts
                starts = (start[cells, None] + step[:, None] * np.arange(parts)).ravel()
                pieces = refine(
                    i[cells].repeat(parts), starts, step.repeat(parts), limit[rough].repeat(parts)
                )
                total[cells] = pieces.reshape(-1, parts).sum(axis=1)
        return total

    return refine(i, np.zeros(len(i)), end, None)


def maximum(probe: Probe, upper_bounds: Floats, known: float) -> float:
    """Return the largest value, given a bound for each segment and a value that is reached."""
    return float(maxima(probe, upper_bounds, np.zeros(len(upper_bounds), np.intp), np.array([known]))[0])


def maxima(
    probe: Probe, upper_bounds: Floats, groups: Indices, best: Floats, cap: float = math.inf
) -> Floats:
    """Raise ``best`` to the largest value in each group of segments, by branch and bound.

    A group's search ends as soon as it finds ``cap``.
    """

    def promising(i: Indices | slice, bounds: Floats) -> Lane:
        reached = best if len(best) == 1 else best[groups[i]]
        return (bounds > reached + TOLERANCE * np.maximum(1.0, abs(reached))) & (reached < cap)

    def refine(i: Indices, start: Floats, width: float, upper_bounds: Floats) -> None:
        order = np.argsort(-upper_bounds)
        for first in range(0, len(order), CHUNK):
            cells = order[first : first + CHUNK]
            cells = cells[promising(i[cells], upper_bounds[cells])]
            if cells.size:
                u, values, slack = _sample(probe, i[cells], start[cells], width)
                np.maximum.at(best, groups[i[cells]], values.max(axis=0))
                bounds = np.maximum(values[:-1], values[1:]) + slack
                part, cell = np.nonzero(promising(i[cells], bounds))
                refine(i[cells[cell]], u[part, cell], width / len(slack), bounds[part, cell])

    if len(upper_bounds) > CHUNK:  # The highest usually rules out most others, which saves sorting them.
        highest = np.array([upper_bounds.argmax()])
        refine(highest, np.zeros(1), 1.0, upper_bounds[highest])
    (segments,) = np.nonzero(promising(slice(None), upper_bounds))
    refine(segments, np.zeros(len(segments)), 1.0, upper_bounds[segments])
    return np.minimum(best, cap)


def below(probe: Probe, segments: Indices, level: float) -> Iterator[tuple[Indices, Floats, Floats]]:
    """Yield segments and the fractions between which the function is under ``level``, in pieces."""

    def refine(i: Indices, start: Floats, width: float) -> Iterator[tuple[Indices, Floats, Floats]]:
        for first in range(0, len(i), CHUNK):
            rows = slice(first, first + CHUNK)
            u, values, slack = _sample(probe, i[rows], start[rows], width)
            left, right = values[:-1] - level, values[1:] - level
            low, high = np.minimum(left, right), np.maximum(left, right)
            unsure = (low < slack) & (high > -slack) & (slack > TOLERANCE)
            part, cell = np.nonzero(~unsure & (low < 0.0))
            a, b, step = left[part, cell], right[part, cell], width / len(slack)
            crossing = a / np.where((a < 0.0) == (b < 0.0), 1.0, a - b)
            enter, leave = np.where(a < 0.0, 0.0, crossing), np.where(b < 0.0, 1.0, crossing)
            yield i[rows][cell], u[part, cell] + step * enter, u[part, cell] + step * leave
            part, cell = np.nonzero(unsure)
            yield from refine(i[rows][cell], u[part, cell], step)

    return refine(segments, np.zeros(len(segments)), 1.0)


def _parts(cells: int) -> int:
    """Split few cells finely, as a call then costs more than its samples. Powers of two keep edges exact."""
    return 128 if cells <= 8 else 32 if cells <= 64 else 8 if cells <= CHUNK // 2 else 4


def _sample(probe: Probe, i: Indices, start: Floats, width: float) -> tuple[Floats, Floats, Floats]:
    """Split cells. Return the edges, the values there, and how far each part may depart from its chord."""
    parts = _parts(len(i))
    u = start + np.arange(parts + 1.0)[:, None] * (width / parts)
    values, travel = probe(i, u)
    if width < FINEST:
        return u, values, np.zeros((parts, len(i)))
    # Half the second difference covers a corner, and a smooth peak four times over.
    bend = 0.5 * abs(values[:-2] - 2.0 * values[1:-1] + values[2:])
    bend = np.concatenate([bend[:1], bend, bend[-1:]])
    slack = np.maximum(bend[:-1], bend[1:])
    slack[travel[1:] - travel[:-1] > RESOLVED] = np.inf
    return u, values, slack
