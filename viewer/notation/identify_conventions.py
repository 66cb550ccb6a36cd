"""Which readings make three angles the same rotation as a quaternion or a matrix."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from rotation import euler, matrix
from viewer.arrays import Floats
from viewer.notation.typed_rotation import Typed

TOLERANCE_DEG = 1.0
"""Wide enough for a quaternion rounded to two decimals, and narrow enough that chance seldom matches."""
SAME_DEG = 1e-4
"""Readings whose errors differ by less than this fit equally well."""

Targets = Mapping[str | None, Floats]
"""The rotation's matrix for each order in which its numbers may be meant, the stated order first."""


@dataclass(frozen=True)
class Interpretation:
    convention: str
    units: str
    quat_order: str | None
    inverse: bool
    error_deg: float


def rank(angles: Sequence[float], targets: Targets, units: Sequence[str]) -> list[Interpretation]:
    """Try every reading, and put the best first. Among equals, the one with fewest surprises leads."""
    matches = sorted(_candidates(angles, targets, units), key=lambda match: match.error_deg)
    stated, ties = next(iter(targets)), matches[0].error_deg + SAME_DEG
    return sorted(
        matches,
        key=lambda match: (
            max(match.error_deg, ties),
            match.quat_order != stated,
            match.inverse,
            units.index(match.units),
            euler.CONVENTIONS.index(match.convention),
        ),
    )


def targets_of(other: Typed) -> Targets:
    if not other.is_quaternion:
        return {None: other.rotation()}
    return {each.form: each.rotation() for each in (other, other.reordered)}


def units_of(angles: Typed) -> list[str]:
    """Nobody writes more than two turns in radians, and such a reading fits only by accident."""
    if angles.units:
        return [angles.units]
    return ["deg", "rad"] if abs(angles.values).max() <= 2 * math.tau else ["deg"]


def _candidates(angles: Sequence[float], targets: Targets, units: Sequence[str]) -> Iterator[Interpretation]:
    for (order, r), inverse, unit in product(targets.items(), (False, True), units):
        in_degrees = np.degrees(angles) if unit == "rad" else angles
        for convention, error in euler.identify(
            in_degrees, matrix.inverse(r) if inverse else r, degrees=True
        ):
            yield Interpretation(convention, unit, order, inverse, error)
