"""The one reading of three angles to believe: a convention, some program's own way, or a rearrangement."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import permutations, product

import numpy as np

from rotation import euler, matrix
from viewer.arrays import Floats
from viewer.formatting import fixed
from viewer.notation.identify_conventions import SAME_DEG, TOLERANCE_DEG, targets_of, units_of
from viewer.notation.rounding import rounding_turns
from viewer.notation.software import FROTATOR, SOFTWARE, Angles, Software, converted
from viewer.notation.typed_rotation import Typed
from viewer.scene.euler_names import reversed_convention

UNITS = {"deg": "degrees", "rad": "radians"}
# The kinds of reading, from the plainest. The farther fetched, the more there are to fit by accident.
PLAIN, OWN, CROSSED, REARRANGED = range(4)
_SLACK_DEG = {PLAIN: TOLERANCE_DEG, OWN: TOLERANCE_DEG, CROSSED: 0.3, REARRANGED: 0.1}
"""By this a reading may miss, or by what the digits allow if that is more."""
_SLACK_PART = 0.04
"""Nor may it miss by over this part of the whole turn, since small turns are all near each other."""

_WRITERS = [
    *((each, each.angles) for name, each in SOFTWARE.items() if each.angles and "-" not in name),
    (SOFTWARE["unreal"], FROTATOR),
]
_CROSSING = [SOFTWARE[name] for name in ("ros", "ned", "unity", "unreal", "threejs", "godot", "blender")]
_ORDERS = list(product(permutations(range(3)), product((1, -1), repeat=3)))


@dataclass(frozen=True)
class Reading:
    kind: int
    angles: Angles
    arranged: Floats
    """The angles as the convention takes them."""
    units: str
    quat_order: str | None
    is_reordered: bool
    inverse: bool
    error_deg: float
    is_within_digits: bool
    crossing: tuple[Software, Software] | None = None
    """Whose angles they are, and in whose axes the other form is, where those differ."""

    @property
    def software(self) -> list[Software]:
        """Those that write angles so; first those that write the quaternion so too."""
        if self.crossing:
            return [self.crossing[0]]
        found = [each for each, angles in _WRITERS if _as_intrinsic(angles) == _as_intrinsic(self.angles)]
        return sorted(
            found, key=lambda each: self.quat_order is not None and each.quat_order != self.quat_order
        )

    @property
    def words(self) -> str:
        if self.kind == PLAIN:
            return f"{self.angles.convention}, in {UNITS[self.units]}"
        if self.kind == REARRANGED:
            return f"{self.angles.convention}, in {UNITS[self.units]}, once written as {self.rewritten}"
        owners = " or ".join(f"{each.label}'s" for each in self.software)
        return f"{owners} {self.angles.names}, in {UNITS[self.units]}"

    @property
    def rewritten(self) -> str:
        return " ".join(fixed(angle, 9) for angle in self.arranged)


def best_reading(angles: Typed, other: Typed) -> Reading | None:
    """Return the plainest of those that fit about best; None if each fit is far off or may be an accident."""
    found = list(_fitting(angles, other))
    least = min((each.error_deg for each in found), default=0.0)

    def plainness(each: Reading) -> tuple[object, ...]:
        is_close = each.is_within_digits or each.error_deg <= 3 * least + SAME_DEG
        flips = each.angles.signs.count(-1) if each.kind == REARRANGED else 0
        surprises = flips + each.inverse + each.is_reordered
        return (
            not is_close,
            each.kind,
            max(each.error_deg, least + SAME_DEG),
            surprises,
            each.is_reordered,
            each.inverse,
        )

    return min(found, key=plainness, default=None)


def _fitting(angles: Typed, other: Typed) -> Iterator[Reading]:
    targets, ways = targets_of(other), list(_ways())
    arranged = np.array([way.arranged(angles.values) for _, way, _ in ways])
    conventions = np.array([way.convention for _, way, _ in ways])
    for units in units_of(angles):
        rotations = np.empty((len(ways), 3, 3))
        for name in euler.CONVENTIONS:
            rotations[conventions == name] = euler.to_matrix(
                arranged[conventions == name], name, units == "deg"
            )
        for index, (_, _, crossing) in enumerate(ways):
            if crossing:
                rotations[index] = converted(rotations[index], *crossing)
        hidden = [
            *rounding_turns(replace(angles, units=units, angles=ways[0][1]), True),
            *rounding_turns(other, True),
        ]
        digits = min(math.degrees(math.sqrt(3) * np.linalg.norm(hidden)) + SAME_DEG, TOLERANCE_DEG)
        for (order, r), inverse in product(targets.items(), (False, True)):
            errors = matrix.angle_between(rotations, r.T if inverse else r, degrees=True)
            size = float(matrix.angle_between(r, np.eye(3), degrees=True))
            for index in np.flatnonzero(errors <= TOLERANCE_DEG).tolist():
                (kind, way, crossing), error = ways[index], float(errors[index])
                if crossing and (inverse or (order and crossing[1].quat_order not in (order, None))):
                    continue
                if error <= min(max(digits, _SLACK_DEG[kind]), _SLACK_PART * size + SAME_DEG):
                    is_reordered = order not in (None, other.form)
                    facts = units, order, is_reordered, inverse, error, error <= digits
                    yield Reading(kind, way, arranged[index], *facts, crossing)


def _ways() -> Iterator[tuple[int, Angles, tuple[Software, Software] | None]]:
    yield from ((PLAIN, Angles(name), None) for name in euler.CONVENTIONS)
    yield from ((OWN, angles, None) for _, angles in _WRITERS)
    # Autopilots log roll first, and textbooks put yaw first.
    either = [(SOFTWARE["ned"], SOFTWARE["ros"].angles), (SOFTWARE["enu"], SOFTWARE["enu"].angles)]
    for (source, angles), target in product([*_WRITERS, *either], _CROSSING):
        is_pair = source in _CROSSING or (source.label, target.label) == ("ENU", "NED")
        if angles and is_pair and source.world != target.world:
            yield CROSSED, angles, (source, target)
    for (order, signs), name in product(_ORDERS, euler.CONVENTIONS):
        yield REARRANGED, Angles(name, "", order, signs), None


def _as_intrinsic(angles: Angles) -> tuple[object, ...]:
    if angles.convention.startswith("intrinsic"):
        return angles.convention, angles.order, angles.signs
    return reversed_convention(angles.convention), angles.order[::-1], angles.signs
