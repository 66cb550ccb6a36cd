"""What a comparison of two logs comes to, in words."""

import math
from collections.abc import Iterator

import numpy as np

from rotation import alignment, quaternion
from viewer.comparison.log_pair import Comparison, Errors
from viewer.comparison.residual import causes
from viewer.formatting import degrees, fixed
from viewer.notation.describe import angle_of, named_turn, swapped_axes
from viewer.notation.software import changes, converted

_AGREE_DEG = 0.01
_ROUGH_DEG = 3.0
_PROBES = quaternion.normalize([[1, 2, 3, 4], [4, -1, 2, 1], [-2, 1, 5, 1], [1, 3, -1, -2], [3, 1, 1, -5]])
"""Poses that no two changes of frame treat alike."""
_WHY_NO_FIT = {
    "few_samples": "too few samples can be paired. It takes at least six that are well spread.",
    "still": "one of them hardly moves, so nothing marks an instant or an axis. Log a turn about two axes.",
    "unrelated": (
        "at no time offset do they move alike, beyond what chance would give. They are unrelated, "
        "or share too little of one motion, or one is misread: check --convention, --units and --time-unit."
    ),
    "one_axis": (
        "the motion is about one axis only, or too nearly so for the error that is left. A turn of the world "
        "then looks the same as a mounting. Log a motion about a second axis too."
    ),
    "steady": (
        "the motion is so steady, or so slight beside the noise, that a delay looks the same as a turn. "
        "Log one that starts and stops."
    ),
    "repeats": "the motion repeats, and the clocks do not say which round is which. Log one that varies.",
}


def verdict(comparison: Comparison) -> str:
    fit, errors = comparison.fit, comparison.errors
    if isinstance(fit, alignment.Unsettled):
        if errors and errors.max < _AGREE_DEG:
            return "B is A, as they stand."
        if not errors:
            return "The logs do not overlap in time, and the motion cannot settle a fit."
        return f"They are {degrees(errors.rms)} rms apart, and the motion cannot settle a fit."
    doubt, parts = doubt_deg(fit), []
    if abs(fit.time_offset) > max(3 * fit.time_uncertainty, 5e-5):
        parts.append(_lateness(fit.time_offset, errors is not None))
    if mix_up := _mix_up(fit):
        return f"B is {', '.join(['A', *parts])}{',' if parts else ''} {mix_up}."
    if angle_of(fit.world) > doubt:
        parts.append(f"in a world turned {named_turn(fit.world, doubt)}")
    if angle_of(fit.body) > doubt:
        parts.append(f"with the sensor mounted {named_turn(fit.body, doubt)}")
    subject = "the inverse of A" if fit.inverse else "A"
    roughly = "roughly " if Errors.of(fit.errors).rms > _ROUGH_DEG else ""
    verb = "is" if fit.settles_inverse and not fit.other_offsets else "may be"
    ending = "" if parts or fit.inverse else ", as they stand"
    return f"B {verb} {roughly}{', '.join([subject, *parts])}{ending}."


def remarks(comparison: Comparison) -> Iterator[str]:
    fit = comparison.fit
    if not comparison.errors:
        after = "after A ends" if comparison.head_start > 0 else "before A starts"
        if (gap := comparison.gap_s) > 0:
            yield f"By their own clocks they do not overlap: B lies {fixed(gap, 3, ',')} s {after}."
    elif comparison.sparser == "A" and comparison.errors.max > _AGREE_DEG:
        yield "A has far fewer keys than B, so the error as they stand includes that of interpolating A."
    if isinstance(fit, alignment.Unsettled):
        yield f"There is no fit, since {why_no_fit(fit)}"
        yield from causes(comparison)
        if fit.time_offset is not None:
            lateness = _lateness(fit.time_offset, comparison.errors is not None)
            yield f"The timing is settled: B is {lateness if abs(fit.time_offset) > 5e-4 else 'on time'}."
        return
    is_reordered = fit.inverse and _mix_up(fit)
    if fit.inverse and not is_reordered:
        yield "One takes body to world, and the other world to body. --no-invert --invert turns B round."
    if not fit.settles_inverse:
        yield "The motion cannot tell A from its inverse: with other turns, either fits."
    if fit.other_offsets:
        others = ", ".join(fixed(each, 3) for each in sorted(fit.other_offsets)[:4])
        yield f"The motion repeats, so this is not the only fit: offsets of {others} s fit as well."
    for name, turn in (("world's turn", fit.world), ("mounting", fit.body)):
        if not is_reordered and (swap := swapped_axes(turn, doubt_deg(fit))):
            yield f"The {name} swaps axes: it takes {swap}."
    found = causes(comparison)
    yield from found
    if not found and Errors.of(fit.errors).rms > _ROUGH_DEG:
        yield "Much is left that no fixed turn explains: wander, glitches, or a clock at another rate."


def why_no_fit(doubt: alignment.Unsettled) -> str:
    return _WHY_NO_FIT[doubt.reason]


def doubt_deg(fit: alignment.Fit) -> float:
    """Return how far a turn may be rounded in the telling, or left out as no turn at all."""
    noise, uncertainty = math.degrees(np.median(fit.errors)), math.degrees(fit.turn_uncertainty)
    return max(min(4 * uncertainty, noise), noise / 4, 1.5 * uncertainty, _AGREE_DEG)


def _lateness(offset: float, share_a_clock: bool) -> str:
    amount = f"{fixed(abs(offset), 3 if abs(offset) > 0.01 else 4, ',')} s"
    if share_a_clock:
        return f"{amount} {'late' if offset > 0 else 'early'}"
    return f"on a clock {amount} {'ahead' if offset > 0 else 'behind'}"


def _mix_up(fit: alignment.Fit) -> str:
    """Name a slip that looks like two turns and perhaps an inverse."""
    poses = quaternion.conjugate(_PROBES) if fit.inverse else _PROBES
    fitted = quaternion.multiply(quaternion.multiply(fit.world, poses), fit.body)
    slips = [
        (np.roll(_PROBES, by, axis=1), "with the quaternion's order mixed up: see --quat-order")
        for by in (1, -1)
    ]
    if min(angle_of(fit.world), angle_of(fit.body)) > 45:
        for source, target in changes():
            changed = quaternion.from_matrix(converted(quaternion.to_matrix(_PROBES), source, target))
            slips.append((changed, f"in other axes, as from {source.label} to {target.label}"))
    near = 3 * doubt_deg(fit)
    fitting = (words for poses, words in slips if quaternion.angle_between(poses, fitted, True).max() < near)
    return next(fitting, "")
