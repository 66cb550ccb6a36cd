"""Finds how three Euler angles must be read to equal a rotation that is given in another form.

That second rotation, such as a quaternion or a matrix, is called the other form. A reading is one way to
interpret the angles: a convention, a unit, an order and signs.

``rank_conventions`` lists how well each of the 24 conventions fits. ``best_reading`` also tries other
programs' angle orders, signs and axes, and picks the single most plausible answer.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from rotation import euler, matrix
from viewer.arrays import Floats
from viewer.formatting import format_fixed
from viewer.notation.rounding import rounding_error_rotvecs
from viewer.notation.software import FROTATOR, SOFTWARE, EulerLayout, Software, convert_axes
from viewer.notation.typed_rotation import TypedRotation
from viewer.scene.euler_names import reversed_convention

TOLERANCE_DEG = 1.0
"""The largest error of a match. It admits a quaternion rounded to two decimals, but seldom chance."""
TIE_TOLERANCE_DEG = 1e-4
"""Readings whose errors differ by less than this fit equally well."""
UNIT_NAMES = {"deg": "degrees", "rad": "radians"}

# The kinds of reading, from the most plausible to the least.
STANDARD_CONVENTION = 0
"""The kind of reading that is one of the 24 conventions, with the angles as typed."""
SOFTWARE_ANGLES = 1
"""The kind of reading with the order and signs in which some program writes its angles."""
OTHER_AXES = 2
"""The kind of reading with one program's angles, and the other form in another program's axes."""
REARRANGED = 3
"""The kind of reading with any order and signs of the angles."""

_TOLERANCE_BY_KIND_DEG = {
    STANDARD_CONVENTION: TOLERANCE_DEG,
    SOFTWARE_ANGLES: TOLERANCE_DEG,
    OTHER_AXES: 0.3,
    REARRANGED: 0.1,
}
"""The error allowed where rounding explains less. It is tighter for kinds with more chance matches."""
_MAX_RELATIVE_ERROR = 0.04
"""A reading may miss by at most this fraction of the rotation's angle, as small rotations are all close."""
_CLOSE_ERROR_RATIO = 3
"""A reading within this many times the smallest error fits about as well, so the more plausible one wins."""
_MAX_RADIANS = 2 * math.tau
"""Angles larger than this are not tried as radians, since nobody writes over two turns that way."""

_SOFTWARE_LAYOUTS = [
    # Hyphenated names are camera frames, which write angles as their program does.
    *(
        (software, software.euler_layout)
        for name, software in SOFTWARE.items()
        if software.euler_layout and "-" not in name
    ),
    (SOFTWARE["unreal"], FROTATOR),
]
_COMMON_AXES = [SOFTWARE[name] for name in ("ros", "ned", "unity", "unreal", "threejs", "godot", "blender")]
"""The programs between whose axes a change is tried."""
_ORDERS_AND_SIGNS = list(product(permutations(range(3)), product((1, -1), repeat=3)))

Targets = Mapping[str | None, Floats]
"""The matrix to match, by quaternion order with the stated one first. Any other form has the key None."""


@dataclass(frozen=True)
class ConventionMatch:
    """One convention with a unit, a quaternion order and a direction, and the angle by which it misses."""

    convention: str
    units: str
    """The unit of the angles: "deg" or "rad"."""
    quat_order: str | None
    """How the other form is read, "wxyz" or "xyzw". None if it is not a quaternion."""
    inverse: bool
    """Whether the angles are compared with the inverse of the other form."""
    error_deg: float


@dataclass(frozen=True)
class AngleReading:
    """A way to read the typed angles that matches the other form."""

    kind: int
    """``STANDARD_CONVENTION``, ``SOFTWARE_ANGLES``, ``OTHER_AXES`` or ``REARRANGED``."""
    layout: EulerLayout
    convention_angles: Floats
    """The angles in the order and with the signs that the convention takes, in ``units``."""
    units: str
    """The unit of the angles: "deg" or "rad"."""
    quat_order: str | None
    """How the other form is read, "wxyz" or "xyzw". None if it is not a quaternion."""
    is_reordered: bool
    """Whether ``quat_order`` differs from the order that was stated."""
    inverse: bool
    """Whether the angles give the inverse of the other form."""
    error_deg: float
    """The angle between the rotation of this reading and the other form."""
    is_within_rounding: bool
    """Whether the rounding of the typed numbers explains the error."""
    axes_change: tuple[Software, Software] | None = None
    """The program of the angles, and the program of the other form. None unless ``OTHER_AXES``."""

    @property
    def software(self) -> list[Software]:
        """The programs that write angles this way; first those that also use this quaternion order."""
        if self.axes_change:
            return [self.axes_change[0]]
        key = _layout_key(self.layout)
        programs = [software for software, layout in _SOFTWARE_LAYOUTS if _layout_key(layout) == key]
        if self.quat_order is not None:
            programs.sort(key=lambda software: software.quat_order != self.quat_order)
        return programs

    @property
    def description(self) -> str:
        """The reading as a phrase, such as "intrinsic-zyx, in degrees"."""
        if self.kind == STANDARD_CONVENTION:
            return f"{self.layout.convention}, in {UNIT_NAMES[self.units]}"
        if self.kind == REARRANGED:
            angles = self.convention_angles_text
            return f"{self.layout.convention}, in {UNIT_NAMES[self.units]}, once written as {angles}"
        owners = " or ".join(f"{software.label}'s" for software in self.software)
        return f"{owners} {self.layout.names}, in {UNIT_NAMES[self.units]}"

    @property
    def convention_angles_text(self) -> str:
        """The angles that the convention takes, as text."""
        return " ".join(format_fixed(angle, 9) for angle in self.convention_angles)


class _Candidate(NamedTuple):
    """A way to read the angles, before it is tried."""

    kind: int
    layout: EulerLayout
    axes_change: tuple[Software, Software] | None = None


def target_matrices(other: TypedRotation) -> Targets:
    """Return the matrices that the other form may mean: for a quaternion, one for each order."""
    if not other.is_quaternion:
        return {None: other.to_matrix()}
    return {typed.form: typed.to_matrix() for typed in (other, other.with_other_quat_order)}


def possible_units(angles: TypedRotation) -> list[str]:
    """Return the units that the angles may be in, the likelier first."""
    if angles.units:
        return [angles.units]
    return ["deg", "rad"] if abs(angles.values).max() <= _MAX_RADIANS else ["deg"]


def rank_conventions(
    angles: Sequence[float], targets: Targets, units: Sequence[str]
) -> list[ConventionMatch]:
    """Return a match for every convention, unit, target and inverse, the smallest error first.

    ``units`` lists "deg", "rad" or both, the likelier first. Ties go to the stated quaternion order, then to
    no inverse, and then to the likelier unit.
    """
    matches = sorted(_convention_matches(angles, targets, units), key=lambda match: match.error_deg)
    stated_order = next(iter(targets))
    tie_deg = matches[0].error_deg + TIE_TOLERANCE_DEG
    return sorted(
        matches,
        key=lambda match: (
            max(match.error_deg, tie_deg),
            match.quat_order != stated_order,
            match.inverse,
            units.index(match.units),
            euler.CONVENTIONS.index(match.convention),
        ),
    )


def best_reading(angles: TypedRotation, other: TypedRotation) -> AngleReading | None:
    """Return the most plausible of the readings that fit best, or None if no fit is better than chance."""
    readings = list(_matching_readings(angles, other))
    smallest_error = min((reading.error_deg for reading in readings), default=0.0)

    def sort_key(reading: AngleReading) -> tuple[object, ...]:
        is_close = (
            reading.is_within_rounding
            or reading.error_deg <= _CLOSE_ERROR_RATIO * smallest_error + TIE_TOLERANCE_DEG
        )
        assumptions = [reading.inverse, reading.is_reordered].count(True)
        if reading.kind == REARRANGED:
            assumptions += reading.layout.signs.count(-1)
        return (
            not is_close,
            reading.kind,
            max(reading.error_deg, smallest_error + TIE_TOLERANCE_DEG),
            assumptions,
            reading.is_reordered,
            reading.inverse,
        )

    return min(readings, key=sort_key, default=None)


def _convention_matches(
    angles: Sequence[float], targets: Targets, units: Sequence[str]
) -> Iterator[ConventionMatch]:
    for (quat_order, r), inverse, unit in product(targets.items(), (False, True), units):
        angles_deg = np.degrees(angles) if unit == "rad" else angles
        target = matrix.inverse(r) if inverse else r
        for convention, error in euler.identify(angles_deg, target, degrees=True):
            yield ConventionMatch(convention, unit, quat_order, inverse, error)


def _matching_readings(angles: TypedRotation, other: TypedRotation) -> Iterator[AngleReading]:
    """Yield every reading whose error is within the tolerance for its kind."""
    targets = target_matrices(other)
    candidates = list(_candidates())
    convention_angles = np.array(
        [candidate.layout.to_convention_angles(angles.values) for candidate in candidates]
    )
    for units in possible_units(angles):
        rotations = _candidate_rotations(candidates, convention_angles, units)
        rounding_deg = _rounding_error_deg(
            replace(angles, units=units, stated_layout=candidates[0].layout), other
        )
        for (quat_order, r), inverse in product(targets.items(), (False, True)):
            errors = matrix.angle_between(rotations, r.T if inverse else r, degrees=True)
            rotation_deg = float(matrix.angle_between(r, np.eye(3), degrees=True))
            max_error = _MAX_RELATIVE_ERROR * rotation_deg + TIE_TOLERANCE_DEG
            for index in np.flatnonzero(errors <= TOLERANCE_DEG).tolist():
                candidate = candidates[index]
                error = float(errors[index])
                tolerance = max(rounding_deg, _TOLERANCE_BY_KIND_DEG[candidate.kind])
                if error <= min(tolerance, max_error) and _is_plausible(candidate, quat_order, inverse):
                    yield AngleReading(
                        kind=candidate.kind,
                        layout=candidate.layout,
                        convention_angles=convention_angles[index],
                        units=units,
                        quat_order=quat_order,
                        is_reordered=quat_order not in (None, other.form),
                        inverse=inverse,
                        error_deg=error,
                        is_within_rounding=error <= rounding_deg,
                        axes_change=candidate.axes_change,
                    )


def _candidates() -> Iterator[_Candidate]:
    """Yield every way to read three angles, the most plausible kind first."""
    for convention in euler.CONVENTIONS:
        yield _Candidate(STANDARD_CONVENTION, EulerLayout(convention))
    for _, layout in _SOFTWARE_LAYOUTS:
        yield _Candidate(SOFTWARE_ANGLES, layout)
    # Autopilots log roll first, and textbooks put yaw first.
    navigation_layouts = [
        (SOFTWARE["ned"], SOFTWARE["ros"].euler_layout),
        (SOFTWARE["enu"], SOFTWARE["enu"].euler_layout),
    ]
    for (source, source_layout), target in product([*_SOFTWARE_LAYOUTS, *navigation_layouts], _COMMON_AXES):
        is_common_change = source in _COMMON_AXES or (source.label, target.label) == ("ENU", "NED")
        if source_layout and is_common_change and source.world != target.world:
            yield _Candidate(OTHER_AXES, source_layout, (source, target))
    for (order, signs), convention in product(_ORDERS_AND_SIGNS, euler.CONVENTIONS):
        yield _Candidate(REARRANGED, EulerLayout(convention, order=order, signs=signs))


def _candidate_rotations(candidates: list[_Candidate], convention_angles: Floats, units: str) -> Floats:
    """Return the rotation matrix that each candidate makes of its row of angles."""
    conventions = np.array([candidate.layout.convention for candidate in candidates])
    rotations = np.empty((len(candidates), 3, 3))
    for convention in euler.CONVENTIONS:
        rows = conventions == convention
        rotations[rows] = euler.to_matrix(convention_angles[rows], convention, degrees=units == "deg")
    for index, candidate in enumerate(candidates):
        if candidate.axes_change:
            rotations[index] = convert_axes(rotations[index], *candidate.axes_change)
    return rotations


def _rounding_error_deg(angles: TypedRotation, other: TypedRotation) -> float:
    """Return how far apart the two may be just from the rounding of their numbers."""
    error_rotvecs = [
        *rounding_error_rotvecs(angles, coarse=True),
        *rounding_error_rotvecs(other, coarse=True),
    ]
    return min(math.degrees(math.sqrt(3) * np.linalg.norm(error_rotvecs)) + TIE_TOLERANCE_DEG, TOLERANCE_DEG)


def _is_plausible(candidate: _Candidate, quat_order: str | None, inverse: bool) -> bool:
    """Rule out a change of axes together with an inverse, or with the wrong quaternion order for it."""
    if not candidate.axes_change:
        return True
    _, target = candidate.axes_change
    return not inverse and (quat_order is None or target.quat_order in (quat_order, None))


def _layout_key(layout: EulerLayout) -> tuple[object, ...]:
    """Return a key that is equal for layouts that mean the same: extrinsic x-y-z is intrinsic z-y-x."""
    if layout.convention.startswith("intrinsic"):
        return layout.convention, layout.order, layout.signs
    return reversed_convention(layout.convention), layout.order[::-1], layout.signs
