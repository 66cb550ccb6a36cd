"""How two typed rotations are related."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from rotation import euler, quaternion
from viewer.arrays import Floats
from viewer.formatting import degrees, significant
from viewer.notation.identify import best_reading
from viewer.notation.rounding import rounding_turns, within
from viewer.notation.software import change_of_axes, changes
from viewer.notation.typed_rotation import Typed
from viewer.notes import Note

_SAME_AXES = np.eye(3), np.eye(3)


@dataclass(frozen=True)
class Relation:
    kind: str
    """same, inverse, quat_order or different."""
    verdict: str
    causes: list[str]
    a: Floats
    b: Floats
    """Quaternions, both in A's axes."""
    doubt_deg: float
    """How far the digits leave the turn between them open."""

    @property
    def error_deg(self) -> float:
        return float(quaternion.angle_between(self.a, self.b, degrees=True))

    @property
    def turns(self) -> tuple[Floats, Floats]:
        """The turn from A to B about the world's axes, and about the body's."""
        back = quaternion.conjugate(self.a)
        return quaternion.multiply(self.b, back), quaternion.multiply(back, self.b)


def relate(a: Typed, b: Typed, notes: list[Note]) -> Relation:
    axes = _SAME_AXES
    if a.software and b.software and not np.array_equal(change_of_axes(b.software, a.software), axes):
        axes = change_of_axes(b.software, a.software)
        notes.append(Note(f"B was taken from the axes of {b.software.label} to those of {a.software.label}."))
    first, second = a.rotation(), axes[0] @ b.rotation() @ axes[1].T
    doubt = float(np.degrees(np.linalg.norm([*rounding_turns(a), *rounding_turns(b)])))
    found = Relation(
        "different", "", [], quaternion.from_matrix(first), quaternion.from_matrix(second), doubt
    )
    apart = f"{significant(found.error_deg, 3)}°"
    for coarse in (False, True):
        verb = "may be" if coarse else "are"
        digits = " That needs the few digits typed to be rounded ones." if coarse else ""
        if _agree(a, b, axes, coarse):
            gap = [f"They are {apart} apart, which the digits typed allow."] if found.error_deg > 1e-3 else []
            verdict = f"A and B {verb} the same rotation{_why_same(a, b)}."
            return replace(found, kind="same", verdict=verdict, causes=gap)
        if _agree(a, b, axes, coarse, inverse=True):
            cause = "One takes body to world and the other world to body: active and passive, or a transpose."
            return replace(
                found, kind="inverse", verdict=f"A and B {verb} inverses.", causes=[cause + digits]
            )
        if misread := _misordered(a, b, axes, coarse):
            name, typed = misread
            cause = (
                f"They agree if {name}'s four numbers are read as {typed.reordered.form}, not {typed.form}."
            )
            verdict = f"A and B {verb} the same rotation with the quaternion's order mixed up."
            return replace(found, kind="quat_order", verdict=verdict, causes=[cause + digits])
    causes = (
        [*_reordered_inverse(a, b), *_misread_angles(a, b), *_other_axes(a, b)] if axes is _SAME_AXES else []
    )
    return replace(found, verdict=f"A and B are different rotations, {apart} apart.", causes=causes)


def _agree(a: Typed, b: Typed, axes: tuple[Floats, Floats], coarse: bool, inverse: bool = False) -> bool:
    first, own = a.rotation(), rounding_turns(a, coarse)
    if inverse:
        first, own = first.T, own @ first
    return within(
        first, axes[0] @ b.rotation() @ axes[1].T, np.vstack([own, rounding_turns(b, coarse) @ axes[0].T])
    )


def _why_same(a: Typed, b: Typed) -> str:
    if a.is_quaternion and b.is_quaternion and a.wxyz @ b.wxyz < -0.99:
        return ": one quaternion is the other negated, and q and -q are one rotation"
    if a.form == b.form == "euler" and (convention := a.reading.convention) == b.reading.convention:
        first, second = (each.reading.arranged(_as_degrees(each, each.values)) for each in (a, b))
        differences = abs((second - first + 180) % 360 - 180)
        if abs(second - first).max() < 1 or (a.software and b.software and a.software != b.software):
            return ""
        if differences.max() < 1:
            return ": the angles differ by whole turns"
        if euler.lock_margin(first, convention, degrees=True) < 1:
            return ": this is gimbal lock, where only the sum or difference of the outer angles counts"
        return ": B is the second Euler solution, the triple on the other side of gimbal lock"
    for name, typed in (("A", a), ("B", b)):
        if typed.form in ("rotvec", "axis") and (size := _size_deg(typed)) > 180.5:
            kind = "rotation vector" if typed.form == "rotvec" else "angle"
            rest = abs((size + 180) % 360 - 180)
            way = " the other way" if size % 360 > 180 else ""
            return (
                f": {name}'s {kind} goes past 180°, and {degrees(size)} ends where {degrees(rest)}{way} does"
            )
    if {a.form, b.form} <= {"rotvec", "axis"} and a.values[:3] @ b.values[:3] < 0 and _size_deg(a) > 179:
        return ": half a turn is the same either way round"
    return ""


def _size_deg(typed: Typed) -> float:
    size = abs(typed.values[3]) if typed.form == "axis" else np.linalg.norm(typed.values)
    return float(_as_degrees(typed, size))


def _as_degrees(typed: Typed, angles: ArrayLike) -> Floats:
    return np.asarray(angles if typed.in_degrees else np.degrees(angles))


def _misordered(
    a: Typed, b: Typed, axes: tuple[Floats, Floats], coarse: bool, inverse: bool = False
) -> tuple[str, Typed] | None:
    """Find the quaternion, and its letter, that makes the two agree when read in the other order."""
    for name, typed, first, second in (("B", b, a, b.reordered), ("A", a, a.reordered, b)):
        if typed.is_quaternion and _agree(first, second, axes, coarse, inverse):
            return name, typed
    return None


def _reordered_inverse(a: Typed, b: Typed) -> Iterator[str]:
    if misread := _misordered(a, b, _SAME_AXES, False, inverse=True):
        name, typed = misread
        yield f"They are inverses if {name}'s numbers are read as {typed.reordered.form}."


def _misread_angles(a: Typed, b: Typed) -> Iterator[str]:
    for name, typed, other in (("B", b, a), ("A", a, b)):
        changed = replace(typed, units="rad" if typed.in_degrees else "deg")
        if typed.form in ("euler", "rotvec", "axis") and _agree(other, changed, _SAME_AXES, False):
            yield f"They agree if {name} is in {'degrees' if changed.in_degrees else 'radians'}."
            return
        is_telling = typed.form == "euler" and len({*abs(typed.values)} - {0}) == 3
        if is_telling and (reading := best_reading(typed, other)):
            reread = replace(typed, angles=reading.angles, units=reading.units)
            if _agree(other, reread, _SAME_AXES, False):
                yield f"They agree if {name}'s angles are {reading.words}."
                return


def _other_axes(a: Typed, b: Typed) -> Iterator[str]:
    """A plain pose fits many changes of axes, and so proves none."""
    fitting = [pair for pair in changes() if _agree(b, a, change_of_axes(*pair), False)]
    if len(fitting) == 1:
        source, target = fitting[0]
        yield f"They are one pose in different axes: B is A taken from {source.label} to {target.label}."
