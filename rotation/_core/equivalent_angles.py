"""The many Euler triples of one rotation, and the choice of the one nearest another.

Any angle may gain whole turns. A second solution has the outer angles half a turn on and the middle one
mirrored in lock. At lock itself, the outer angles may slide against each other by any amount.
"""

import math

import numpy as np

from rotation._core import formulas
from rotation._core.broadcasting import Operand, evaluate, holds
from rotation._core.conventions import AT_LOCK, Convention
from rotation._core.scalar_or_array import Floats, Lane, Lanes, rint, some, where


class Equivalents:
    """Works in the caller's unit, so that an angle that need not move keeps every digit."""

    def __init__(self, convention: Convention, degrees: bool) -> None:
        self.convention = convention
        self.half_turn = 180.0 if degrees else math.pi

    def second(self, angles: Lanes) -> Lanes:
        first, middle, last = angles
        mirror = 0.0 if self.convention.is_proper_euler else self.half_turn
        return first + self.half_turn, mirror - middle, last + self.half_turn

    def moved_near(self, angles: Lanes, reference: Lanes) -> Lanes:
        """Add whole turns to bring each angle nearest its reference."""
        turn = 2.0 * self.half_turn
        return [x + turn * rint((goal - x) / turn) for x, goal in zip(angles, reference, strict=True)]

    def nearest(self, angles: Lanes, reference: Lanes) -> Lanes:
        coupling = self._coupling(angles[1])
        if some(coupling != 0.0):
            angles = _slide(angles, coupling, reference)
        return self.moved_near(self._either(angles, self._second_is_nearer(angles, reference)), reference)

    def unwrap(self, series: Floats) -> Floats:
        """Apply ``nearest`` down a series of shape (..., n, 3), which is overwritten."""
        self._slide_series(series)
        # Taking the second solution keeps distances, so a row's choice only toggles that of the row before.
        toggles = holds(self._second_is_nearer, _rows(series[..., 1:, :]), _rows(series[..., :-1, :]))
        if toggles.any():
            second = Operand(np.logical_xor.accumulate(toggles, axis=-1), "second", ())
            series[..., 1:, :] = evaluate(self._either, (3,), _rows(series[..., 1:, :]), second)
        turns = np.diff(series, axis=-2)
        turns /= 2.0 * self.half_turn
        np.cumsum(np.rint(turns, out=turns), axis=-2, out=turns)
        turns *= 2.0 * self.half_turn
        series[..., 1:, :] -= turns
        return series

    def _coupling(self, middle: Lane) -> Lane:
        """Return 1 where lock fixes only first + last, -1 where only first - last, and 0 away from lock."""
        count, margin = self.convention.nearest_lock(middle, self.half_turn)
        odd = abs(count - 2.0 * rint(0.5 * count))
        return (margin < AT_LOCK / math.pi * self.half_turn) * (1.0 - 2.0 * odd)

    def _second_is_nearer(self, angles: Lanes, reference: Lanes) -> Lane:
        own, other = (
            formulas.length(formulas.subtract(self.moved_near(triple, reference), reference))
            for triple in (angles, self.second(angles))
        )
        return other < own - 1e-12 * self.half_turn

    def _either(self, angles: Lanes, second: Lane) -> Lanes:
        return [where(second, other, own) for own, other in zip(angles, self.second(angles), strict=True)]

    def _slide_series(self, series: Floats) -> None:
        """Give each locked row the free sum or difference of the last row that had a say in it."""
        coupling = evaluate(self._coupling, (), Operand(series[..., 1], "series", ()))
        coupling[..., :1] = 0.0
        for side in (1.0, -1.0):
            locked = coupling == side
            if locked.any():
                anchor = np.maximum.accumulate(np.where(locked, 0, np.arange(series.shape[-2])), axis=-1)
                anchors = series[(*np.nonzero(locked)[:-1], anchor[locked])]
                slid = _slide(list(series[locked].T), side, list(anchors.T))
                series[locked] = np.transpose(slid)


def _slide(angles: Lanes, coupling: Lane, reference: Lanes) -> Lanes:
    first, middle, last = angles
    shift = 0.5 * (coupling * (reference[0] - first) - (reference[2] - last))
    return first + coupling * shift, middle, last - abs(coupling) * shift


def _rows(series: Floats) -> Operand:
    return Operand(series, "series", (3,))
