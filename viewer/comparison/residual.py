"""Why much is left after a fit, or why there is none: Euler angles in another order, or drift."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import permutations

import numpy as np

from rotation import Track, alignment, axis_angle, quaternion
from viewer.comparison.log_pair import Comparison, Errors
from viewer.formatting import degrees, significant, vector
from viewer.io.decimate import with_keys
from viewer.scene.euler_names import is_proper_euler
from viewer.scene.panes import Pane

_WORTH_A_LOOK_DEG = 0.3
_FEWEST_FOR_DRIFT, _MOST_KEYS = 20, 5000
_DRIFT_SHARE = 0.7
"""Of the variance that is left."""


def causes(comparison: Comparison) -> list[str]:
    fit = comparison.fit
    if isinstance(fit, alignment.Unsettled):
        return list(_other_order(comparison, math.inf)) if fit.reason in ("unrelated", "one_axis") else []
    left = Errors.of(fit.errors).rms
    if left < _WORTH_A_LOOK_DEG:
        return []
    return list(_drift(comparison, fit)) or list(_other_order(comparison, left))


def _other_order(comparison: Comparison, left_deg: float) -> Iterator[str]:
    """Six orders cover any signs too, since a fit finds the half turns and the inverse that those make."""
    whole = {"A": comparison.a.track, "B": comparison.b.track}
    ends = [each.times[_MOST_KEYS - 1] for each in whole.values() if len(each) > _MOST_KEYS]
    seconds = min(ends, default=math.inf)
    for name in "BA":
        if whole[name].keyed_as != "euler" or is_proper_euler(whole[name].convention):
            continue
        tracks, found = {key: _head(each, seconds) for key, each in whole.items()}, []
        for convention in (f"intrinsic-{''.join(order)}" for order in permutations("xyz")):
            reread = tracks | {name: Pane("euler", convention).track_from(tracks[name])}
            with suppress(alignment.Unsettled):
                fit = alignment.fit(reread["A"], reread["B"], -comparison.head_start)
                found.append((Errors.of(fit.errors).rms, convention, fit.inverse))
        if not found:
            continue
        (least, convention, inverse), *others = sorted(found)
        next_best = min([left_deg, *(rms for rms, _, _ in others)])
        if convention != whole[name].convention and 2 * least < next_best:
            yield (
                f"{name}'s angles seem misread. With the same angles about x, y and z applied as {convention}"
                f"{', and an inverse or a reversed axis,' if inverse else ''} the fit leaves only "
                f"{degrees(least)} rms: see --convention."
            )
            return


def _head(track: Track, seconds: float) -> Track:
    return with_keys(track, slice(max(int(track.times.searchsorted(seconds)), 1)))


def _drift(comparison: Comparison, fit: alignment.Fit) -> Iterator[str]:
    """Look for a turn about a world axis that grows with time, as a gyroscope's heading does."""
    a = comparison.a.track
    b = replace(fit, time_offset=fit.time_offset - comparison.head_start).undo(comparison.b.track)
    keys = min(a, b, key=lambda each: len(each) / each.duration).times
    t = keys[(keys >= max(a.times[0], b.times[0])) & (keys <= min(a.times[-1], b.times[-1]))]
    t = t[:: 1 + len(t) // _MOST_KEYS]
    if len(t) < _FEWEST_FOR_DRIFT:
        return
    turns = quaternion.multiply(b.quaternions(t, "slerp"), quaternion.conjugate(a.quaternions(t, "slerp")))
    errors = axis_angle.to_vector(*axis_angle.from_quaternion(turns, degrees=True)).ravel()
    # The fit's two turns have taken up some of the drift, so all three are solved for together.
    world = np.broadcast_to(np.eye(3), (len(t), 3, 3))
    effects = np.dstack([world * (t - t.mean())[:, None, None], world, a.matrices(t, "slerp")]).reshape(-1, 9)
    sizes = np.linalg.lstsq(effects, errors)[0]
    if np.var(errors - effects @ sizes) < (1 - _DRIFT_SHARE) * np.var(errors):
        rate = sizes[:3]
        size, main = float(np.linalg.norm(rate)), int(abs(rate).argmax())
        is_plain = abs(rate[main]) > 0.97 * size
        speed = significant(60 * (math.copysign(size, rate[main]) if is_plain else size), 2)
        axis = "xyz"[main] if is_plain else vector(rate / size, 2)
        yield (
            f"Most of what is left is drift: B turns from A by {speed}° a minute about {axis} in A's world. "
            "It sways the two turns above, so fit a shorter stretch for the mounting."
        )
