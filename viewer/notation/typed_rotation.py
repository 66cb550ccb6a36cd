"""One rotation as somebody typed it: its numbers, their digits, and how they are meant."""

import math
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

import numpy as np

from rotation import axis_angle, euler, matrix, quaternion
from viewer.arrays import Floats
from viewer.errors import InputError
from viewer.formatting import significant
from viewer.io.rounded_rotations import is_rotation
from viewer.notation.software import Angles, Software
from viewer.notes import Note
from viewer.scene.euler_names import other_kind
from viewer.scene.scene import DEFAULT_CONVENTION

ROUNDING = 1e-3
"""A quaternion or matrix that is off by more than this is normalised with a note."""


def without_scale(given: Floats, notes: list[Note]) -> Floats:
    """Split off a scale along the body's axes, which are the columns, or else along the world's."""
    for axis, frame in ((0, "body"), (1, "world")):
        scale = np.linalg.norm(given, axis=axis, keepdims=True)
        unit = given / np.where(scale > 0, scale, 1.0)
        if is_rotation(-unit):
            raise InputError(
                "The matrix is a mirror, a reflection with a negative determinant, so no rotation equals it. "
                "Most likely one axis was negated or two were swapped to go between right- and "
                "left-handed axes (Unity, Unreal), on one side only; or an object has a negative scale. "
                "Give the matrix from before that step, with --from and --to."
            )
        if is_rotation(unit):
            is_scaled = abs(scale - 1).max() > 0.015  # more than rounding to two decimals can do
            r = matrix.nearest(unit if is_scaled else given)
            if is_scaled:
                sizes = [significant(each) for each in scale.ravel()]
                along = f"{', '.join(sizes)} along the {frame}'s x, y, z" if len({*sizes}) > 1 else sizes[0]
                notes.append(Note(f"The matrix also holds a scale of {along}, which was split off."))
            elif (change := np.abs(r - given).max()) > ROUNDING:
                notes.append(
                    Note(
                        f"The matrix is not quite a rotation, by rounding or a slight scale; "
                        f"the nearest one differs by up to {change:.2g}."
                    )
                )
            return r
    raise InputError(
        "The matrix is not a rotation, even with its scale split off: it shears or flattens, since its axes "
        "are not square to each other. Check the numbers, and that they are typed row by row."
    )


COUNTS = {"euler": (3,), "wxyz": (4,), "xyzw": (4,), "axis": (4,), "rotvec": (3,), "matrix": (9, 12, 16)}
"""The forms, and how many numbers each takes. An axis is followed by its angle."""


@dataclass(frozen=True)
class Typed:
    form: str
    numbers: tuple[Decimal, ...]
    angles: Angles | None = None
    units: str | None = None
    software: Software | None = None
    """These three are None where nothing says."""

    def __post_init__(self) -> None:
        if len(self.numbers) not in COUNTS[self.form]:
            wanted = "9, 12 or 16" if self.form == "matrix" else COUNTS[self.form][0]
            amount = "few" if len(self.numbers) < COUNTS[self.form][-1] else "many"
            raise InputError(
                f"There are too {amount} numbers: {self.form} takes {wanted}, not {len(self.numbers)}."
            )

    def given(self, convention: str | None, units: str | None, software: Software | None = None) -> "Typed":
        """Take from the flags what the text itself does not say."""
        if units not in (None, "deg", "rad") and self.form in ("euler", "axis") and not self.units:
            raise InputError(f"Typed angles cannot be in {units}. Write deg or rad after them.")
        angles = self.angles or (Angles(convention) if convention else None)
        units = self.units or (None if self.form == "rotvec" else units)
        return replace(self, angles=angles, units=units, software=software or self.software)

    @cached_property
    def values(self) -> Floats:
        return np.array(self.numbers, dtype=float)

    @property
    def is_quaternion(self) -> bool:
        return self.form in ("wxyz", "xyzw")

    @property
    def reading(self) -> Angles:
        return self.angles or (self.software and self.software.angles) or Angles(DEFAULT_CONVENTION)

    @property
    def in_degrees(self) -> bool:
        if self.units or self.form == "rotvec":
            return self.units == "deg"
        shows_radians = (
            self.form == "euler" and not self.angles and self.software and self.software.shows_radians
        )
        return not (shows_radians and abs(self.values).max() <= math.tau)

    @property
    def reordered(self) -> "Typed":
        """A quaternion's four numbers, taken in the other order."""
        return replace(self, form={"wxyz": "xyzw", "xyzw": "wxyz"}.get(self.form, self.form))

    @property
    def inverted(self) -> "Typed":
        """The inverse, to the same digits."""
        if self.form == "euler":
            angles, signs = self.reading, tuple(-each for each in self.reading.signs)
            backwards = Angles(other_kind(angles.convention), "", angles.order, signs)
            return replace(self, angles=backwards, units="deg" if self.in_degrees else "rad")
        if self.form == "matrix":
            places = np.arange(len(self.numbers)).reshape(4 if len(self.numbers) == 16 else 3, -1)[:3, :3]
            is_for_rows = not np.array_equal(self._grid(self.values, [])[:3, :3], self.values[places])
            return replace(
                self, numbers=tuple(self.numbers[at] for at in (places if is_for_rows else places.T).flat)
            )
        kept = {"wxyz": 0, "xyzw": 3, "axis": 3}.get(self.form)
        return replace(
            self, numbers=tuple(each if at == kept else -each for at, each in enumerate(self.numbers))
        )

    @property
    def wxyz(self) -> Floats:
        """A unit quaternion, which has the typed sign if one was typed."""
        r = self.rotation()
        return (
            quaternion.normalize(self._wxyz(self.values)) if self.is_quaternion else quaternion.from_matrix(r)
        )

    @property
    def translation(self) -> Floats | None:
        return self._grid(self.values, [])[:3, 3] if len(self.numbers) > 9 else None

    @property
    def correction(self) -> float:
        """The most by which an entry of a typed matrix differs from its rotation's."""
        if self.form != "matrix":
            return 0.0
        return float(abs(self.rotation() - self._grid(self.values, [])[:3, :3]).max())

    def rotation(self, notes: list[Note] | None = None) -> Floats:
        """Return the matrix, and note what had to be assumed or put right."""
        notes = [] if notes is None else notes
        if self.form == "matrix":
            return without_scale(self._grid(self.values, notes)[:3, :3], notes)
        if self.form == "axis" and not self.values[:3].any():
            raise InputError("The axis is zero, which has no direction. Give one such as 0 0 1.")
        if self.is_quaternion and not self.values.any():
            raise InputError("The quaternion is zero, which is no rotation. For no turn, give wxyz 1 0 0 0.")
        if self.is_quaternion and abs((length := quaternion.norm(self.values)) - 1) > ROUNDING:
            notes.append(Note(f"The quaternion's length is {length:.6g}; it was scaled to 1."))
        if self.form == "rotvec" and not self.units and np.linalg.norm(self.values) > math.tau:
            notes.append(
                Note("The rotation vector is taken as radians, which makes it more than a full turn.")
            )
        if self.form == "euler" and not self.angles:
            notes.append(self._assumed_angles())
        looks_like_radians = abs(self.values).max() <= math.tau and (self.values % 1).any()
        if self.form == "euler" and looks_like_radians and self.in_degrees and not self.units:
            notes.append(Note("The angles are small for degrees. If they are radians, say --units rad."))
        return self.rotation_of(self.values)

    def rotation_of(self, values: Floats) -> Floats:
        """Return the rotation that other numbers would be, in this form."""
        match self.form:
            case "euler":
                return euler.to_matrix(
                    self.reading.arranged(values), self.reading.convention, self.in_degrees
                )
            case "axis":
                return axis_angle.to_matrix(values[:3], values[3], self.in_degrees)
            case "rotvec":
                return axis_angle.vector_to_matrix(values, self.in_degrees)
            case "matrix":
                return matrix.nearest(self._grid(values, [])[:3, :3])
        return quaternion.to_matrix(self._wxyz(values))

    def _assumed_angles(self) -> str:
        taken, software = "The angles are taken as", self.software
        if not software:
            return f"{taken} yaw, pitch, roll in {DEFAULT_CONVENTION}; --convention changes that."
        if not software.angles:
            kind = "quaternion" if software.quat_order else "rotation vector"
            raise InputError(
                f"{software.label} writes a {kind}, not Euler angles. "
                f"Give --{software.quat_order or 'rotvec'}, or say --convention."
            )
        unit = "degrees" if self.in_degrees else "radians"
        way_out = "" if self.units else "; --units changes that"
        return f"{taken} {software.label}'s {self.reading.names}, in {unit}{way_out}."

    def _wxyz(self, values: Floats) -> Floats:
        return np.roll(values, 1) if self.form == "xyzw" else values

    def _grid(self, values: Floats, notes: list[Note]) -> Floats:
        """Return the matrix for column vectors."""
        if len(values) < 16:
            return values.reshape(3, -1)
        typed = self.values.reshape(4, 4)
        if np.allclose(typed[3], (0, 0, 0, 1), atol=ROUNDING):
            return values.reshape(4, 4)
        if not np.allclose(typed[:, 3], (0, 0, 0, 1), atol=ROUNDING):
            raise InputError(
                "Neither the last row nor the last column of the 4x4 matrix is 0 0 0 1, so it is no pose. "
                "Give the model or view matrix, without the projection."
            )
        notes.append(
            Note("The translation is in the last row, so the matrix is for row vectors, and was transposed.")
        )
        return values.reshape(4, 4).T
