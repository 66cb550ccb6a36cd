"""Keyframes, and the pose between them by each method."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rotation import euler
from rotation._core import formulas, validation
from rotation._core.broadcasting import Operand, Shape, checked_copy, evaluate, read_only
from rotation._core.conventions import Convention, parse_convention
from rotation._core.scalar_or_array import Components, Floats, ScalarOrArray, take_rows, where
from rotation._interpolation.curve import Curve
from rotation._interpolation.euler_lerp import EulerLerp
from rotation._interpolation.matrix_blend import MatrixBlend
from rotation._interpolation.nlerp import Nlerp
from rotation._interpolation.slerp import NaiveSlerp, Slerp
from rotation._interpolation.spline import Spline
from rotation._measures.path_margin import safest_convention

# Each method's curve, and the keys that it runs through.
_CURVES: dict[str, tuple[type[Curve], Callable[["Track"], Floats]]] = {
    "slerp": (Slerp, lambda track: track._continuous_wxyz),
    "euler": (EulerLerp, lambda track: track.angles),
    "euler-unwrapped": (EulerLerp, lambda track: euler.unwrap(track.angles, track.convention)),
    "nlerp": (Nlerp, lambda track: track._continuous_wxyz),
    "matrix": (MatrixBlend, lambda track: track._continuous_wxyz),
    "spline": (Spline, lambda track: track._continuous_wxyz),
    "slerp-naive": (NaiveSlerp, lambda track: track.wxyz),
}

METHODS: tuple[str, ...] = tuple(_CURVES)
"""The names of the interpolation methods, which ``Track``'s ``method`` arguments take."""

_MAX_ANGLE = 1e15
"""The largest Euler angle accepted, in radians. Beyond it, neighbouring floats are degrees apart."""


@dataclass(frozen=True, eq=False, repr=False)
class Track:
    """Rotations at increasing times. Make one with ``from_euler`` or ``from_quaternions``.

    A track never changes, and its arrays are read-only. Outside the keys it holds the end poses.
    """

    times: Floats
    """(n,) key times in seconds, as given."""
    convention: str
    """The Euler convention of ``angles``, such as "intrinsic-zyx"."""
    keyed_as: Literal["euler", "quaternion"]
    """The form in which the keys were given. The other form is derived from it."""
    _keys: Floats
    _curves: dict[str, Curve] = field(default_factory=dict, init=False)

    @classmethod
    def from_euler(
        cls, times: ArrayLike, angles: ArrayLike, convention: str, degrees: bool = False
    ) -> "Track":
        """Key a track with Euler angles, which are kept as they are, whole turns included.

        Shapes: (n,), (n, 3).
        """
        name = euler.canonical(convention)
        key_times, keys = _checked_keys(times, validation.angles(angles, degrees))
        if max(keys.max(), -keys.min()) > _MAX_ANGLE:
            index = np.argmax(abs(keys) > _MAX_ANGLE) // 3
            raise ValueError(
                f"angles at index {index} is over {_MAX_ANGLE:g} radians, too large to be a pose."
            )
        return cls(key_times, name, "euler", keys)

    @classmethod
    def from_quaternions(cls, times: ArrayLike, wxyz: ArrayLike, convention: str) -> "Track":
        """Key a track with quaternions; ``convention`` is the one its angles are read in.

        Shapes: (n,), (n, 4).
        """
        name = euler.canonical(convention)
        key_times, keys = _checked_keys(times, validation.unit_quaternions(wxyz, "wxyz"))
        return cls(key_times, name, "quaternion", keys)

    @cached_property
    def angles(self) -> Floats:
        """(n, 3) radians: exactly as keyed, or the principal angles of quaternion keys."""
        if self.keyed_as == "euler":
            return self._keys
        return read_only(euler.from_quaternion(self._keys, self.convention))

    @cached_property
    def wxyz(self) -> Floats:
        """(n, 4) unit quaternions, with their signs as keyed."""
        if self.keyed_as == "quaternion":
            return self._keys
        return read_only(euler.to_quaternion(self._keys, self.convention))

    @property
    def duration(self) -> float:
        """The time from the first key to the last."""
        return float(self.times[-1] - self.times[0])

    def __len__(self) -> int:
        return len(self.times)

    def __repr__(self) -> str:
        return f"<Track of {len(self)} {self.keyed_as} keys over {self.duration:g} s, {self.convention}>"

    def with_convention(self, convention: str) -> "Track":
        """Return the same key poses in another convention. Euler keys become its principal angles."""
        name = euler.canonical(convention)
        if name == self.convention:
            return self
        keys = read_only(euler.from_quaternion(self.wxyz, name)) if self.keyed_as == "euler" else self._keys
        return Track(self.times, name, self.keyed_as, keys)

    def matrices(self, t: ArrayLike, method: str) -> Floats:
        """Return the pose at each time; by ``matrix``, the blend as it is. Shapes: (...) -> (..., 3, 3)."""
        curve = self._curve(method)
        return _sample(curve, curve.matrix, (3, 3), t)

    def quaternions(self, t: ArrayLike, method: str) -> Floats:
        """Return the pose with continuous signs; by ``matrix``, the rotation nearest to the blend.

        By ``slerp-naive`` these are the very components that it interpolates, ``wxyz`` at each key.
        Shapes: (...) -> (..., 4).
        """
        curve = self._curve(method)
        return _sample(curve, curve.pose, (4,), t)

    def euler_angles(self, t: ArrayLike, method: str, degrees: bool = False) -> Floats:
        """Return the very numbers that an Euler method interpolates, or else the pose's principal angles.

        Shapes: (...) -> (..., 3).
        """
        curve = self._curve(method)
        return validation.to_requested_unit(_sample(curve, curve.angles, (3,), t), degrees)

    def angular_velocity(
        self, t: ArrayLike, method: str, degrees: bool = False, frame: Literal["world", "body"] = "world"
    ) -> Floats:
        """Return the angular velocity a second, in world or body axes. Shapes: (...) -> (..., 3).

        At a key it is that of the segment that starts there, at the last key that of the last segment,
        and outside the keys zero.
        """
        if frame not in ("world", "body"):
            raise ValueError(f"{frame!r} is not a frame. Say world, or body for what a gyroscope reads.")
        curve = self._curve(method)
        first, last = float(self.times[0]), float(self.times[-1])

        def formula(time: ScalarOrArray) -> Components:
            i, u = curve.locate(time)
            moving = (time >= first) & (time <= last)
            u_per_second = where(moving, 1.0 / take_rows(curve.durations, i), 0.0)
            world = formulas.scaled(curve.angular_velocity(i, u), u_per_second)
            return world if frame == "world" else formulas.rotate(formulas.conjugate(curve.pose(i, u)), world)

        return validation.to_requested_unit(evaluate(formula, (3,), validation.numbers(t, "t")), degrees)

    @cached_property
    def _sign_flips(self) -> NDArray[np.bool_]:
        """For each segment, whether its two quaternions lie in opposite hemispheres."""
        flips: NDArray[np.bool_] = (
            np.einsum("ij,ij->i", self.wxyz[:-1], self.wxyz[1:]) < -formulas.HEMISPHERE_TOLERANCE
        )
        return flips

    @cached_property
    def _continuous_wxyz(self) -> Floats:
        """As ``quaternion.continuous``, without checking and copying keys that are known to be valid."""
        if not self._sign_flips.any():
            return self.wxyz
        flipped = np.append(False, np.logical_xor.accumulate(self._sign_flips))
        return self.wxyz * np.where(flipped, -1.0, 1.0)[:, None]

    @cached_property
    def _safest(self) -> tuple[Convention, float]:
        """The convention that slerp keeps farthest from lock, and its margin in radians."""
        return safest_convention(cast(Slerp, self._curve("slerp")))

    def _curve(self, method: str) -> Curve:
        """Return a method's curve, which is built on first use. ``rotation.motion`` uses it too."""
        if method not in METHODS:
            raise ValueError(f"{method!r} is not a method. Choose from {', '.join(METHODS)}.")
        if method not in self._curves:
            curve_class, keys_of = _CURVES[method]
            self._curves[method] = curve_class(self.times, keys_of(self), parse_convention(self.convention))
        return self._curves[method]


def _sample(
    curve: Curve,
    formula: Callable[[ScalarOrArray, ScalarOrArray], Components],
    value_shape: Shape,
    t: ArrayLike,
) -> Floats:
    """Evaluate one of a curve's functions of ``(i, u)`` at the times ``t``."""
    return evaluate(lambda time: formula(*curve.locate(time)), value_shape, validation.numbers(t, "t"))


def _checked_keys(times: ArrayLike, keys: Operand) -> tuple[Floats, Floats]:
    """Return read-only copies of the times and the keys, or raise ValueError."""
    operand = validation.numbers(times, "times")
    key_times = operand.array.astype(np.float64)
    if not np.isfinite(key_times).all():
        checked_copy(operand)  # Raises the error that names the first bad time.
    if key_times.ndim != 1 or not key_times.size:
        raise ValueError(f"times must have shape (n,) with at least one key, not {key_times.shape}.")
    if keys.batch_shape != key_times.shape:
        wanted = key_times.shape + keys.value_shape
        raise ValueError(
            f"{keys.name} must have shape {wanted}, a row for each time, not {keys.array.shape}."
        )
    (out_of_order,) = np.nonzero(key_times[1:] <= key_times[:-1])
    if out_of_order.size:
        n = out_of_order[0] + 1
        raise ValueError(f"times must increase, but at index {n}, {key_times[n]} follows {key_times[n - 1]}.")
    return read_only(key_times), read_only(checked_copy(keys))
