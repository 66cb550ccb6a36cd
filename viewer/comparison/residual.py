"""Explains the error that remains after a fit, or a failed fit: gyroscope drift, or a wrong Euler order."""

import math
from contextlib import suppress
from dataclasses import replace
from itertools import permutations
from typing import NamedTuple

import numpy as np

from rotation import Track, alignment, axis_angle, quaternion
from viewer.arrays import Floats
from viewer.comparison.log_pair import ErrorStats, LogPair
from viewer.formatting import format_degrees, format_significant, format_vector
from viewer.io.adjust.decimate import select_keyframes
from viewer.notes import Note, Option
from viewer.scene.euler_names import is_proper_euler
from viewer.scene.panes import Pane

_MIN_RESIDUAL_DEG = 0.3
"""A smaller rms residual is ordinary noise, and needs no explanation."""
_MAX_SAMPLES = 5000
"""About how many samples are used, so that long logs stay fast."""
_MIN_DRIFT_SAMPLES = 20
"""Fewer shared samples than this are too few to fit a drift to."""
_DRIFT_VARIANCE_SHARE = 0.7
"""Drift is reported if it explains more than this share of the residual's variance."""
_ALONG_AXIS_COSINE = 0.97
"""Drift within about 14° of x, y or z is said to be about that axis."""
_BETTER_ORDER_FACTOR = 2
"""Another Euler order is suggested if every alternative leaves this many times its residual."""


class _OrderTrial(NamedTuple):
    """The result of a fit with one log's Euler angles applied in another order."""

    rms_deg: float
    convention: str
    is_inverse: bool


def explain_residual(pair: LogPair) -> Note | None:
    """Return a sentence on why the fit leaves a large error or fails, or None if no cause is found."""
    fit = pair.fit
    if isinstance(fit, alignment.Unsettled):
        could_be_misread = fit.reason in ("unrelated", "one_axis")
        return _explain_euler_order(pair, math.inf) if could_be_misread else None
    residual_deg = ErrorStats.from_radians(fit.errors).rms_deg
    if residual_deg < _MIN_RESIDUAL_DEG:
        return None
    return _explain_drift(pair, fit) or _explain_euler_order(pair, residual_deg)


def _explain_euler_order(pair: LogPair, residual_deg: float) -> Note | None:
    """Return a sentence if one log's Euler angles, applied in another order, fit far better."""
    tracks = {"A": pair.a.track, "B": pair.b.track}
    cutoffs = [track.times[_MAX_SAMPLES - 1] for track in tracks.values() if len(track) > _MAX_SAMPLES]
    duration_s = min(cutoffs, default=math.inf)
    for letter in ("B", "A"):
        suspect = tracks[letter]
        if suspect.keyed_as != "euler" or is_proper_euler(suspect.convention):
            continue
        excerpts = {name: _first_seconds(track, duration_s) for name, track in tracks.items()}
        trials = _fit_each_order(excerpts, letter, pair.b_start_s)
        if not trials:
            continue
        best, *others = sorted(trials)
        runner_up_deg = min([residual_deg, *(trial.rms_deg for trial in others)])
        if best.convention != suspect.convention and _BETTER_ORDER_FACTOR * best.rms_deg < runner_up_deg:
            inverse = ", and an inverse or a reversed axis," if best.is_inverse else ""
            return Note(
                f"{letter}'s angles seem misread. With the same angles about x, y and z applied as "
                f"{best.convention}{inverse} the error is only {format_degrees(best.rms_deg)} rms. Check ",
                Option("convention"),
                ".",
            )
    return None


def _fit_each_order(tracks: dict[str, Track], letter: str, b_start_s: float) -> list[_OrderTrial]:
    """Fit the logs with the angles of ``tracks[letter]`` applied in each of the six orders.

    Wrong signs need no trials of their own. They amount to half turns and an inverse, which a fit finds.
    """
    trials = []
    for order in permutations("xyz"):
        convention = f"intrinsic-{''.join(order)}"
        reordered = tracks | {letter: Pane("euler", convention).track_from(tracks[letter])}
        with suppress(alignment.Unsettled):
            fit = alignment.fit(reordered["A"], reordered["B"], -b_start_s)
            trials.append(_OrderTrial(ErrorStats.from_radians(fit.errors).rms_deg, convention, fit.inverse))
    return trials


def _first_seconds(track: Track, duration_s: float) -> Track:
    key_count = max(int(track.times.searchsorted(duration_s)), 1)
    return select_keyframes(track, slice(key_count))


def _explain_drift(pair: LogPair, fit: alignment.Fit) -> Note | None:
    """Return a sentence if B turns away from A steadily about a world axis, as a gyroscope's heading does."""
    aligned_b = replace(fit, time_offset=fit.time_offset - pair.b_start_s).undo(pair.b.track)
    rate_deg_s = _drift_rate(pair.a.track, aligned_b)
    if rate_deg_s is None:
        return None
    speed_deg_s = float(np.linalg.norm(rate_deg_s))
    main_axis = int(abs(rate_deg_s).argmax())
    if abs(rate_deg_s[main_axis]) > _ALONG_AXIS_COSINE * speed_deg_s:
        axis = "xyz"[main_axis]
        speed_deg_s = math.copysign(speed_deg_s, rate_deg_s[main_axis])
    else:
        axis = format_vector(rate_deg_s / speed_deg_s, 2)
    per_minute = format_significant(60 * speed_deg_s, 2)
    return Note(
        f"Most of the remaining error is drift: B turns from A by {per_minute}° a minute about {axis} in "
        "A's world. Drift biases the world turn and the mounting, so compare a shorter stretch to measure "
        "them."
    )


def _drift_rate(a: Track, b: Track) -> Floats | None:
    """Return B's drift from A as a world angular velocity in deg/s, or None if drift explains too little."""
    sparser = min(a, b, key=lambda track: len(track) / track.duration)
    start = max(a.times[0], b.times[0])
    end = min(a.times[-1], b.times[-1])
    times = sparser.times[(sparser.times >= start) & (sparser.times <= end)]
    times = times[:: 1 + len(times) // _MAX_SAMPLES]
    if len(times) < _MIN_DRIFT_SAMPLES:
        return None

    inverse_a = quaternion.conjugate(a.quaternions(times, "slerp"))
    a_to_b = quaternion.multiply(b.quaternions(times, "slerp"), inverse_a)
    errors_deg = axis_angle.to_vector(*axis_angle.from_quaternion(a_to_b, degrees=True)).ravel()

    # The fit's world rotation and mounting have absorbed some of the drift, so solve for all three:
    #     error(t) = rate (t - mean t) + world + A(t) mounting
    identities = np.broadcast_to(np.eye(3), (len(times), 3, 3))
    elapsed = (times - times.mean())[:, None, None]
    design = np.dstack([identities * elapsed, identities, a.matrices(times, "slerp")]).reshape(-1, 9)
    solution = np.asarray(np.linalg.lstsq(design, errors_deg)[0], float)
    unexplained_variance = np.var(errors_deg - design @ solution)
    if unexplained_variance < (1 - _DRIFT_VARIANCE_SHARE) * np.var(errors_deg):
        return solution[:3]
    return None
