"""The one reading of three angles to believe: a convention, some program's own way, or a rearrangement."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import permutations, product

import numpy as np

from rotation import euler, matrix
from viewer.arrays import Floats
from viewer.formatting import fixed
from viewer.notation.rounding import rounding_turns
from viewer.notation.software import FROTATOR, SOFTWARE, Angles, Software, converted
from viewer.notation.typed_rotation import Typed
from viewer.scene.euler_names import reversed_convention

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
