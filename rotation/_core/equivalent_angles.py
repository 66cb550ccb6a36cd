"""The many Euler triples of one rotation, and how to choose the one nearest to a reference triple.

Any angle may gain whole turns. A second solution adds half a turn to the first and last angles, and mirrors
the middle one about lock. At lock itself only the sum or the difference of the first and last angles is
fixed, so it may be split between them in any way.
"""

import math

import numpy as np

from rotation._core import formulas
from rotation._core.broadcasting import Operand, evaluate, evaluate_predicate
from rotation._core.conventions import LOCK_TOLERANCE, Convention
from rotation._core.scalar_or_array import Components, Floats, ScalarOrArray, any_true, rint, where


class EquivalentAngles:
    """Finds equivalent triples in one convention.

    It works in the caller's unit, so that an angle that need not change keeps every digit.
    """

    def __init__(self, convention: Convention, degrees: bool) -> None:
        self.convention = convention
        self.half_turn = 180.0 if degrees else math.pi
        """Half a turn in the caller's unit: 180 or pi."""

    def second_solution(self, angles: Components) -> Components:
        """Return the triple of the same rotation on the other side of lock, not wrapped."""
        first, middle, last = angles
        mirror = 0.0 if self.convention.is_proper_euler else self.half_turn
        return first + self.half_turn, mirror - middle, last + self.half_turn

    def wrap_near(self, angles: Components, reference: Components) -> Components:
        """Add whole turns to bring each angle nearest its reference."""
        turn = 2.0 * self.half_turn
        return [x + turn * rint((target - x) / turn) for x, target in zip(angles, reference, strict=True)]

    def nearest(self, angles: Components, reference: Components) -> Components:
        """Return the equivalent triple that is nearest to ``reference``."""
        coupling = self._coupling(angles[1])
        if any_true(coupling != 0.0):
            angles = _split_like_reference(angles, coupling, reference)
        return self.wrap_near(
            self._choose_solution(angles, self._second_is_nearer(angles, reference)), reference
        )

    def unwrap(self, series: Floats) -> Floats:
        """Apply ``nearest`` down a series of shape (..., n, 3), which is overwritten."""
        self._split_locked_rows(series)
        # Taking the second solution keeps distances, so a row's choice only toggles that of the row before.
        toggles = evaluate_predicate(
            self._second_is_nearer, _triples(series[..., 1:, :]), _triples(series[..., :-1, :])
        )
        if toggles.any():
            second = Operand(np.logical_xor.accumulate(toggles, axis=-1), "second", ())
            series[..., 1:, :] = evaluate(self._choose_solution, (3,), _triples(series[..., 1:, :]), second)
        # Remove the whole turns between neighbours, in place to spare memory on a long series.
        turns = np.diff(series, axis=-2)
        turns /= 2.0 * self.half_turn
        np.cumsum(np.rint(turns, out=turns), axis=-2, out=turns)
        turns *= 2.0 * self.half_turn
        series[..., 1:, :] -= turns
        return series

    def _coupling(self, middle: ScalarOrArray) -> ScalarOrArray:
        """Return 1 where lock fixes only first + last, -1 where only first - last, and 0 away from lock."""
        count, margin = self.convention.nearest_lock(middle, self.half_turn)
        locked = margin < LOCK_TOLERANCE / math.pi * self.half_turn
        parity = abs(count - 2.0 * rint(0.5 * count))
        return where(locked, 1.0 - 2.0 * parity, 0.0)

    def _second_is_nearer(self, angles: Components, reference: Components) -> ScalarOrArray:
        first_distance = self._wrapped_distance(angles, reference)
        second_distance = self._wrapped_distance(self.second_solution(angles), reference)
        return second_distance < first_distance - 1e-12 * self.half_turn  # A tie keeps the first.

    def _wrapped_distance(self, angles: Components, reference: Components) -> ScalarOrArray:
        return formulas.length(formulas.subtract(self.wrap_near(angles, reference), reference))

    def _choose_solution(self, angles: Components, second: ScalarOrArray) -> Components:
        """Return the second solution where ``second`` is true, and ``angles`` elsewhere."""
        return [
            where(second, second_value, first_value)
            for first_value, second_value in zip(angles, self.second_solution(angles), strict=True)
        ]

    def _split_locked_rows(self, series: Floats) -> None:
        """Split the outer angles of each run of locked rows like the row before the run, in place."""
        coupling = evaluate(self._coupling, (), Operand(series[..., 1], "series", ()))
        coupling[..., :1] = 0.0
        for lock_coupling in (1.0, -1.0):
            locked = coupling == lock_coupling
            if locked.any():
                last_unlocked = np.maximum.accumulate(
                    np.where(locked, 0, np.arange(series.shape[-2])), axis=-1
                )
                references = series[(*np.nonzero(locked)[:-1], last_unlocked[locked])]
                resplit = _split_like_reference(list(series[locked].T), lock_coupling, list(references.T))
                series[locked] = np.transpose(resplit)


def _split_like_reference(angles: Components, coupling: ScalarOrArray, reference: Components) -> Components:
    """At lock, move the outer angles nearest to the reference without changing the rotation."""
    first, middle, last = angles
    shift = 0.5 * (coupling * (reference[0] - first) - (reference[2] - last))
    return first + coupling * shift, middle, last - abs(coupling) * shift


def _triples(series: Floats) -> Operand:
    return Operand(series, "series", (3,))
