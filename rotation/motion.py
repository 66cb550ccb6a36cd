"""Measures of a track's motion, and the faults in its keys. All of them see between the keys.

The ``matrix`` method is measured by the rotation nearest to its blend.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from rotation._core import formulas, validation
from rotation._core.broadcasting import checked_copy, evaluate
from rotation._core.scalar_or_array import Floats, Indices, ScalarOrArray
from rotation._interpolation.curve import Curve
from rotation._interpolation.track import Track
from rotation._measures import path_margin
from rotation._measures.deviation import max_deviations

__all__ = [
    "deviation",
    "distance_travelled",
    "max_deviation",
    "min_lock_margin",
    "near_lock_spans",
    "path_length",
    "peak_speed",
    "safest_convention",
    "safest_margin",
    "segment_deviations",
    "sign_flips",
    "wraps",
]

_WRAP_THRESHOLD = math.pi + 1e-9
"""Half a turn, and enough more that a step of exactly 180 degrees is not rounded into a wrap."""


def path_length(track: Track, method: str, degrees: bool = False) -> float:
    """Return the angle turned through from the first key to the last: the integral of angular speed."""
    return validation.to_requested_unit(float(track._curve(method).cumulative_arc_length[-1]), degrees)


def distance_travelled(track: Track, t: ArrayLike, method: str, degrees: bool = False) -> Floats:
    """Return the path length from the first key up to each time. Shapes: (...) -> (...)."""
    curve = track._curve(method)

    def formula(time: ScalarOrArray) -> ScalarOrArray:
        i, u = curve.locate(np.atleast_1d(time))
        at_next_key = curve.cumulative_arc_length[i + 1]
        on_the_way = np.minimum(curve.cumulative_arc_length[i] + curve.arc_length(i, u), at_next_key)
        return np.where(u < 1.0, on_the_way, at_next_key)

    return validation.to_requested_unit(evaluate(formula, (), validation.numbers(t, "t")), degrees)


def peak_speed(track: Track, method: str, degrees: bool = False) -> float:
    """Return the highest angular speed, a second.

    Between keys half a turn apart the ``matrix`` method jumps, and the result is huge but finite.
    """
    return validation.to_requested_unit(track._curve(method).peak_speed(), degrees)


def deviation(
    track: Track, method: str, t: ArrayLike, reference: Track | None = None, degrees: bool = False
) -> Floats:
    """Return the angle from slerp's pose at the same time. Shapes: (...) -> (...).

    The slerp is of ``reference``, such as the recording that the keys came from, or of the track itself.
    """
    curves = _curve_and_slerp(track, method, reference)

    def formula(time: ScalarOrArray) -> ScalarOrArray:
        return formulas.angle_between(*(curve.pose(*curve.locate(time)) for curve in curves))

    return validation.to_requested_unit(evaluate(formula, (), validation.numbers(t, "t")), degrees)


def max_deviation(track: Track, method: str, reference: Track | None = None, degrees: bool = False) -> float:
    """Return the largest ``deviation`` at any time."""
    curve, slerp = _curve_and_slerp(track, method, reference)
    if curve is slerp:
        return 0.0
    return validation.to_requested_unit(float(max_deviations(curve, slerp, np.zeros(1))[0]), degrees)


def segment_deviations(
    track: Track,
    method: str,
    reference: Track | None = None,
    degrees: bool = False,
    *,
    above: ArrayLike = 0.0,
) -> Floats:
    """Return the largest ``deviation`` from each key to the next, shape (n - 1,).

    One that is no more than ``above`` is given as 0, which spares the search of most of a dense track.
    ``above`` is one number, or one for each segment.
    """
    curve, slerp = _curve_and_slerp(track, method, reference)
    floors = checked_copy(validation.angle(above, degrees, "above"))
    count = len(track) - 1
    if floors.shape not in ((), (count,)):
        raise ValueError(f"above must be one number or {count}, one a segment, not of shape {floors.shape}.")
    if curve is slerp or not count:
        return np.zeros(count)
    found = max_deviations(curve, slerp, np.broadcast_to(floors, count))
    return validation.to_requested_unit(np.where(found > floors, found, 0.0), degrees)


def min_lock_margin(track: Track, method: str = "slerp", degrees: bool = False) -> float:
    """Return the nearest that the motion comes to gimbal lock in the track's convention."""
    return validation.to_requested_unit(path_margin.min_margin(track._curve(method)), degrees)


def near_lock_spans(track: Track, margin: float, method: str = "slerp", degrees: bool = False) -> Floats:
    """Return the start and end times, shape (k, 2), of each stretch nearer to lock than ``margin``."""
    limit = validation.non_negative_number(margin, "margin")
    spans = path_margin.near_lock_spans(track._curve(method), math.radians(limit) if degrees else limit)
    return spans.clip(max=track.times[-1])  # The segment of a lone key runs past it.


def safest_convention(track: Track) -> str:
    """Return the convention that slerp of these keys keeps farthest from lock.

    A tie goes to the track's own convention, and otherwise to the earliest in ``euler.CONVENTIONS``.
    """
    return track._safest[0].name


def safest_margin(track: Track, degrees: bool = False) -> float:
    """Return the nearest that slerp of these keys comes to lock in the ``safest_convention``."""
    return validation.to_requested_unit(track._safest[1], degrees)


def wraps(track: Track) -> Indices:
    """Return each i for which an angle changes by more than half a turn from key i to key i + 1."""
    steps = np.diff(track.angles, axis=0)
    first, middle, last = (np.abs(steps, out=steps) > _WRAP_THRESHOLD).T
    return np.flatnonzero(first | middle | last)


def sign_flips(track: Track) -> Indices:
    """Return each i for which quaternion keys i and i + 1 have opposite signs. Euler keys have none."""
    if track.keyed_as == "euler":
        return np.empty(0, dtype=np.intp)
    return np.flatnonzero(track._sign_flips)


def _curve_and_slerp(track: Track, method: str, reference: Track | None) -> tuple[Curve, Curve]:
    """Return the method's curve, and the slerp that its deviation is measured from."""
    if reference is None:
        reference = track
    return track._curve(method), reference._curve("slerp")
