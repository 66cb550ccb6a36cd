"""How two typed rotations are related: the same, inverses, misread in some way, or simply different.

Two rotations agree if the rounding of their typed digits could account for the angle between them.
"""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rotation import euler, matrix, quaternion
from viewer.arrays import Floats
from viewer.formatting import format_degrees, format_significant, format_vector
from viewer.notation.identify import best_reading
from viewer.notation.rounding import equal_within_rounding, rounding_error_rotvecs
from viewer.notation.software import change_of_axes, distinct_axis_changes
from viewer.notation.typed_rotation import TypedRotation
from viewer.notes import Note

RelationKind = Literal["same", "inverse", "quat_order", "different"]
"""How two rotations are related. "quat_order" means the same, but with wxyz and xyzw mixed up."""
_AxesChange = tuple[Floats, Floats]
"""The matrices that take world coordinates, and body coordinates, from one program's axes to another's."""
_SAME_AXES: _AxesChange = (np.eye(3), np.eye(3))

_NEGLIGIBLE_DEG = 1e-3
"""Rotations that agree and are closer than this get no remark on the angle between them."""
_SAME_ANGLE_DEG = 1
"""The tolerance on single angles, in explaining why two rotations that agree look different."""
_NEGATED_DOT = -0.99
"""Two quaternions with a dot product below this are each other's negation."""
_PAST_HALF_TURN_DEG = 180.5
"""An angle above this is more than a rounded half turn."""
_NEAR_INVERSE_DEG = 1.0
"""Two measured poses may miss being inverses by this much, about the accuracy of a tracker or an IMU."""
_NEAR_INVERSE_FRACTION = 0.1
"""Near inverses miss by at most this fraction of the angle from A to B, as small turns are all close."""
_ZERO_ENTRY = 1e-3
"""A matrix entry below this shows that a body axis is perpendicular to a world axis."""
_TRANSLATION_TOLERANCE = 1e-5
"""Translations that differ by less than this fraction of their length, or of 1, count as equal."""

_INVERSE_CAUSE = "One takes body to world and the other world to body: active and passive, or a transpose."


@dataclass(frozen=True)
class Relation:
    """The result of comparing two rotations."""

    kind: RelationKind
    verdict: str
    """The conclusion for the user, in one sentence."""
    remarks: list[str]
    """Sentences on the likely cause."""
    wxyz_a: Floats
    """A's unit quaternion."""
    wxyz_b: Floats
    """B's unit quaternion, converted to the axes of A's program."""
    rounding_deg: float
    """The uncertainty of the angle between A and B, from the rounding of the typed digits."""

    @property
    def error_deg(self) -> float:
        """The angle of the rotation from A to B."""
        return float(quaternion.angle_between(self.wxyz_a, self.wxyz_b, degrees=True))

    @property
    def world_difference(self) -> Floats:
        """The wxyz quaternion from A to B about the world's axes: B A⁻¹."""
        return quaternion.multiply(self.wxyz_b, quaternion.conjugate(self.wxyz_a))

    @property
    def body_difference(self) -> Floats:
        """The wxyz quaternion from A to B about the body's axes: A⁻¹ B."""
        return quaternion.multiply(quaternion.conjugate(self.wxyz_a), self.wxyz_b)


class _Conclusion(NamedTuple):
    """The first three fields of a ``Relation``."""

    kind: RelationKind
    verdict: str
    remarks: list[str]


def find_relation(a: TypedRotation, b: TypedRotation, notes: list[Note]) -> Relation:
    """Compare two typed rotations. If B has to be converted to A's axes, a note is appended to ``notes``."""
    axes = _SAME_AXES
    if a.software and b.software and not np.array_equal(change_of_axes(b.software, a.software), _SAME_AXES):
        axes = change_of_axes(b.software, a.software)
        notes.append(Note(f"B was taken from the axes of {b.software.label} to those of {a.software.label}."))
    wxyz_a = quaternion.from_matrix(a.to_matrix())
    wxyz_b = quaternion.from_matrix(_matrix_in_axes(b, axes))
    error_deg = float(quaternion.angle_between(wxyz_a, wxyz_b, degrees=True))
    rounding_errors = [*rounding_error_rotvecs(a), *rounding_error_rotvecs(b)]
    rounding_deg = float(np.degrees(np.linalg.norm(rounding_errors)))

    conclusion = (
        _find_opposite_angles(a, b, axes, error_deg)
        or _find_agreement(a, b, axes, error_deg, coarse=False)
        or _find_agreement(a, b, axes, error_deg, coarse=True)
        or _find_near_inverse(a, b, axes, error_deg)
        or _explain_difference(a, b, axes, error_deg)
    )
    if remark := _compare_translations(a, b, axes, is_inverse=conclusion.kind == "inverse"):
        conclusion.remarks.append(remark)
    return Relation(*conclusion, wxyz_a, wxyz_b, rounding_deg)


def _find_agreement(
    a: TypedRotation, b: TypedRotation, axes: _AxesChange, error_deg: float, coarse: bool
) -> _Conclusion | None:
    """Test whether A and B are the same, inverses, or differ only in a quaternion's order.

    With ``coarse``, even numbers with very few digits count as rounded, so the verdict is less sure.
    """
    verb = "may be" if coarse else "are"
    caveat = " This assumes that the numbers were rounded to the few digits typed." if coarse else ""
    if _agree(a, b, axes, coarse=coarse):
        remarks = []
        if error_deg > _NEGLIGIBLE_DEG:
            remarks.append(
                f"They are {format_significant(error_deg, 3)}° apart, which is within the rounding of "
                "the numbers typed."
            )
        reason = _why_numbers_differ(a, b)
        ending = f": {reason}." if reason else "."
        return _Conclusion("same", f"A and B {verb} the same rotation{ending}", remarks)
    if _agree(a, b, axes, coarse=coarse, inverse=True):
        return _Conclusion("inverse", f"A and B {verb} inverses.", [_INVERSE_CAUSE + caveat])
    if misordered := _misordered_quaternion(a, b, axes, coarse=coarse):
        letter, typed = misordered
        other_order = typed.with_other_quat_order.form
        cause = f"They agree if {letter}'s four numbers are read as {other_order}, not {typed.form}."
        verdict = f"A and B {verb} the same rotation with the quaternion's order mixed up."
        return _Conclusion("quat_order", verdict, [cause + caveat])
    return None


def _find_opposite_angles(
    a: TypedRotation, b: TypedRotation, axes: _AxesChange, error_deg: float
) -> _Conclusion | None:
    """Handle Euler angles that turn about one and the same axis, where being inverses suggests no mistake."""
    if not _have_same_euler_layout(a, b, axes):
        return None
    turning_axis_count = np.count_nonzero(abs(a.values) + abs(b.values))
    if turning_axis_count != 1 or _agree(a, b, coarse=True):
        return None
    if _explain_long_blend(a, b):
        return _explain_difference(a, b, axes, error_deg)
    if not _agree(a, b, inverse=True):
        return None
    remark = (
        f"They turn equally far about one axis, in opposite directions: {format_degrees(error_deg)} apart."
    )
    return _Conclusion("inverse", "A and B are inverses.", [remark])


def _have_same_euler_layout(a: TypedRotation, b: TypedRotation, axes: _AxesChange) -> bool:
    """Whether both are Euler angles of one kind, so that their numbers can be compared one by one."""
    return axes is _SAME_AXES and a.form == b.form == "euler" and a.layout == b.layout


def _find_near_inverse(
    a: TypedRotation, b: TypedRotation, axes: _AxesChange, error_deg: float
) -> _Conclusion | None:
    """Test whether A and B are inverses, to within the noise of a measurement."""
    residual_deg = float(matrix.angle_between(a.to_matrix().T, _matrix_in_axes(b, axes), degrees=True))
    if residual_deg > min(_NEAR_INVERSE_DEG, _NEAR_INVERSE_FRACTION * error_deg):
        return None
    verdict = (
        f"A and B are nearly inverses: B is {format_significant(residual_deg, 2)}° from the inverse of A."
    )
    return _Conclusion("inverse", verdict, [_INVERSE_CAUSE])


def _compare_translations(
    a: TypedRotation, b: TypedRotation, axes: _AxesChange, is_inverse: bool
) -> str | None:
    """Return a remark if both are whole poses, and B's translation is not that of A, or of A's inverse."""
    if a.translation is None or b.translation is None:
        return None
    world_change, _ = axes
    expected = -a.to_matrix().T @ a.translation if is_inverse else a.translation
    offset = world_change @ b.translation - expected
    distance = float(np.linalg.norm(offset))
    if distance <= _TRANSLATION_TOLERANCE * max(1.0, float(np.linalg.norm(expected))):
        return None
    reference = "that of A's inverse" if is_inverse else "A's"
    return (
        f"The translations differ by {format_significant(distance)}: "
        f"B's is {reference} plus {format_vector(offset)}."
    )


def _explain_difference(
    a: TypedRotation, b: TypedRotation, axes: _AxesChange, error_deg: float
) -> _Conclusion:
    """Conclude that A and B differ, and list the misreadings under which they would agree."""
    remarks = []
    if axes is _SAME_AXES:
        for explain in (_explain_reordered_inverse, _explain_misread_angles, _explain_other_axes):
            if remark := explain(a, b):
                remarks.append(remark)
    if not remarks and _have_same_euler_layout(a, b, axes) and (remark := _explain_long_blend(a, b)):
        remarks.append(remark)
    verdict = f"A and B are different rotations, {format_significant(error_deg, 3)}° apart."
    return _Conclusion("different", verdict, remarks)


def _agree(
    a: TypedRotation,
    b: TypedRotation,
    axes: _AxesChange = _SAME_AXES,
    *,
    coarse: bool = False,
    inverse: bool = False,
) -> bool:
    """Return whether A, or its inverse, equals B to within the rounding of the digits of both."""
    matrix_a = a.to_matrix()
    rounding_a = rounding_error_rotvecs(a, coarse)
    if inverse:
        rounding_a = rounding_a @ matrix_a
        matrix_a = matrix_a.T
    world_change, _ = axes
    rounding_b = rounding_error_rotvecs(b, coarse) @ world_change.T
    return equal_within_rounding(matrix_a, _matrix_in_axes(b, axes), np.vstack([rounding_a, rounding_b]))


def _matrix_in_axes(typed: TypedRotation, axes: _AxesChange) -> Floats:
    world_change, body_change = axes
    return world_change @ typed.to_matrix() @ body_change.T


def _misordered_quaternion(
    a: TypedRotation,
    b: TypedRotation,
    axes: _AxesChange = _SAME_AXES,
    *,
    coarse: bool = False,
    inverse: bool = False,
) -> tuple[str, TypedRotation] | None:
    """Return the letter and value of the quaternion that makes the two agree when read in the other order."""
    if b.is_quaternion and _agree(a, b.with_other_quat_order, axes, coarse=coarse, inverse=inverse):
        return "B", b
    if a.is_quaternion and _agree(a.with_other_quat_order, b, axes, coarse=coarse, inverse=inverse):
        return "A", a
    return None


# Why one rotation can be written with different numbers


def _why_numbers_differ(a: TypedRotation, b: TypedRotation) -> str | None:
    """Return a clause on why two equal rotations in one representation have different numbers."""
    if a.is_quaternion and b.is_quaternion and a.wxyz @ b.wxyz < _NEGATED_DOT:
        return "one quaternion is the other negated, which changes nothing"
    if a.form == b.form == "euler" and a.layout.convention == b.layout.convention:
        return _why_euler_angles_differ(a, b)
    for letter, typed in (("A", a), ("B", b)):
        if typed.form in ("rotvec", "axis") and _angle_deg(typed) > _PAST_HALF_TURN_DEG:
            return _explain_long_angle(letter, typed)
    if {a.form, b.form} <= {"rotvec", "axis"}:
        has_opposite_axes = a.values[:3] @ b.values[:3] < 0
        if has_opposite_axes and _angle_deg(a) > 180 - _SAME_ANGLE_DEG:
            return "half a turn is the same either way round"
    return None


def _why_euler_angles_differ(a: TypedRotation, b: TypedRotation) -> str | None:
    angles_a = a.convention_angles_deg
    differences = b.convention_angles_deg - angles_a
    are_different_programs = a.software and b.software and a.software != b.software
    if abs(differences).max() < _SAME_ANGLE_DEG or are_different_programs:
        return None
    if abs(_wrap_deg(differences)).max() < _SAME_ANGLE_DEG:
        return "the angles differ by whole turns"
    if euler.lock_margin(angles_a, a.layout.convention, degrees=True) < _SAME_ANGLE_DEG:
        return "this is gimbal lock, where only the sum or difference of the outer angles counts"
    return "B is the second Euler solution, the triple on the other side of gimbal lock"


def _explain_long_angle(letter: str, typed: TypedRotation) -> str:
    """Return a clause on an axis-angle or a rotation vector that turns by more than 180°."""
    angle_deg = _angle_deg(typed)
    noun = "rotation vector" if typed.form == "rotvec" else "angle"
    equivalent = format_degrees(abs(float(_wrap_deg(angle_deg))))
    if angle_deg % 360 > 180:
        equivalent += " the other way"
    return f"{letter}'s {noun} goes past 180°, and {format_degrees(angle_deg)} ends where {equivalent} does"


def _angle_deg(typed: TypedRotation) -> float:
    """Return the typed angle of an axis-angle or a rotation vector, which may exceed 180°."""
    angle = abs(typed.values[3]) if typed.form == "axis" else np.linalg.norm(typed.values)
    return float(_to_degrees(typed, angle))


def _wrap_deg(angles_deg: ArrayLike) -> Floats:
    """Return the equivalent angles from -180° up to 180°."""
    wrapped: Floats = (np.asarray(angles_deg, float) + 180) % 360 - 180
    return wrapped


def _to_degrees(typed: TypedRotation, angles: ArrayLike) -> Floats:
    """Convert angles from the unit that ``typed`` is in."""
    return np.asarray(angles if typed.in_degrees else np.degrees(angles))


def _explain_long_blend(a: TypedRotation, b: TypedRotation) -> str | None:
    """Return a remark if blending two triples of one layout takes some angle the long way round."""
    starts = _to_degrees(a, a.values)
    changes = _to_degrees(b, b.values) - starts
    index = abs(changes).argmax()
    if abs(changes[index]) <= _PAST_HALF_TURN_DEG:
        return None
    start = starts[index]
    short_change = float(_wrap_deg(changes[index]))
    return (
        f"Blending these angles goes {format_degrees(abs(changes[index]))}, the long way from "
        f"{format_degrees(start)} to {format_degrees(start + changes[index])}. "
        f"Write B's as {format_degrees(start + short_change)} to go {format_degrees(abs(short_change))}, "
        "or use slerp."
    )


# Misreadings that make equal rotations look different


def _explain_reordered_inverse(a: TypedRotation, b: TypedRotation) -> str | None:
    misordered = _misordered_quaternion(a, b, inverse=True)
    if misordered is None:
        return None
    letter, typed = misordered
    return f"They are inverses if {letter}'s numbers are read as {typed.with_other_quat_order.form}."


def _explain_misread_angles(a: TypedRotation, b: TypedRotation) -> str | None:
    """Try each rotation's angles in the other unit, and in other Euler conventions."""
    for letter, typed, other in (("B", b, a), ("A", a, b)):
        in_other_unit = replace(typed, units="rad" if typed.in_degrees else "deg")
        if typed.form in ("euler", "rotvec", "axis") and _agree(other, in_other_unit):
            return f"They agree if {letter} is in {'degrees' if in_other_unit.in_degrees else 'radians'}."
        # Only three nonzero angles of different sizes can tell conventions apart.
        has_distinct_angles = typed.form == "euler" and len(set(abs(typed.values)) - {0}) == 3
        reading = best_reading(typed, other) if has_distinct_angles else None
        if reading and _agree(other, replace(typed, stated_layout=reading.layout, units=reading.units)):
            return f"They agree if {letter}'s angles are {reading.description}."
    return None


def _explain_other_axes(a: TypedRotation, b: TypedRotation) -> str | None:
    """Try the changes of axes between known programs. A simple pose matches by chance, so it is not tried."""
    if (abs(a.to_matrix()) < _ZERO_ENTRY).any():
        return None
    matches = [
        (source, target)
        for source, target in distinct_axis_changes()
        if _agree(b, a, change_of_axes(source, target))
    ]
    if len(matches) != 1:
        return None
    source, target = matches[0]
    return f"They are one pose in different axes: B is A taken from {source.label} to {target.label}."
