"""The wording of a comparison of two logs: a verdict of one sentence, and further remarks.

The fit that is put into words is B(t + offset) = world · A(t) · mounting, where A may be inverted.
"""

import math
from typing import NamedTuple

import numpy as np

from rotation import alignment, quaternion
from viewer.comparison.log_pair import ErrorStats, LogPair
from viewer.comparison.residual import explain_residual
from viewer.formatting import format_degrees, format_fixed
from viewer.notation.describe import describe_axis_permutation, describe_rotation, rotation_angle_deg
from viewer.notation.software import convert_axes, distinct_axis_changes
from viewer.notes import Note, Option, PerInterface

_AGREE_DEG = 0.01
"""Poses closer than this are called equal. It is the last digit that the report prints."""
_ROUGH_FIT_DEG = 3.0
"""A fit that leaves a larger rms error is called rough."""
_DELAY_SIGMAS = 3
"""A fitted delay is mentioned if it exceeds this many times its uncertainty."""
_MIN_DELAY_S = 5e-5
"""A smaller fitted delay would be printed as 0 s."""
_ON_TIME_S = 5e-4
"""Where only the timing could be fitted, a smaller delay is called on time."""
_SHORT_DELAY_S = 0.01
"""A delay up to this long is printed with one more decimal."""
_MAX_OTHER_OFFSETS_LISTED = 4
_TOLERANCE_SIGMAS = 4
"""A fitted rotation is rounded by up to this many times its uncertainty, where the noise is as large."""
_MIN_TOLERANCE_SIGMAS = 1.5
"""It may always be rounded by this many times its uncertainty."""
_MIN_TOLERANCE_NOISE_SHARE = 0.25
"""It may always be rounded by this share of the noise, which is the fit's median error."""
_MIN_AXES_CHANGE_DEG = 45
"""A change of axes turns both the world and the body by 90° or more, so smaller turns are not tested."""
_MIX_UP_TOLERANCES = 3
"""A known mistake matches a fit if they differ by less than this many times ``_tolerance_deg``."""
_TEST_POSES = quaternion.normalize(
    [[1, 2, 3, 4], [4, -1, 2, 1], [-2, 1, 5, 1], [1, 3, -1, -2], [3, 1, 1, -5]]
)
"""Arbitrary wxyz quaternions, on which no two changes of axes have the same effect."""

_NO_FIT_REASONS = {
    "few_samples": Note("too few samples can be paired. A fit needs at least six, spread over the motion."),
    "still": Note(
        "one of them hardly moves, so neither the delay nor the axes can be found. Log a turn about two axes."
    ),
    "unrelated": Note(
        "their motions do not match at any time offset. They may be unrelated, or overlap too little, or "
        "one may be misread: check ",
        Option("convention"),
        ", ",
        Option("units"),
        " and ",
        Option("time_unit"),
        ".",
    ),
    "one_axis": Note(
        "the motion is about one axis only, as far as the noise lets one tell. A turned world then looks "
        "the same as a turned sensor. Log a motion about a second axis too."
    ),
    "steady": Note(
        "the motion is so steady, or so small compared with the noise, that a delay looks the same as a "
        "turn. Log one that starts and stops."
    ),
    "repeats": Note(
        "the motion repeats, and the clocks do not say which repeat matches which. Log one that varies."
    ),
}
_INVERSE_REMARK = Note(
    "One takes body to world, and the other world to body. To invert only B, ",
    PerInterface(
        Note("add ", Option("no_invert"), " ", Option("invert")),
        Note("set its ", Option("invert")),
    ),
    ".",
)
_INVERSE_UNDECIDED_REMARK = Note(
    "With this motion, A and its inverse fit equally well, each with its own world turn and mounting."
)
_ROUGH_FIT_REMARK = Note(
    "No fixed turn explains the remaining error. Look for drift, glitches, or clocks that run at different "
    "rates."
)


class _MixUp(NamedTuple):
    """A known mistake that has the same effect as a fit."""

    clause: str
    """The words that follow "B is A"."""
    option: Option | None = None
    """The option that corrects the mistake, or None if no option does."""


def verdict_on(pair: LogPair, *, brief: bool = False) -> Note:
    """Return one sentence on how B relates to A, such as "B is A, 0.84 s late.".

    ``brief`` words it as a picture's caption, with no option and no coordinates of an oblique axis.
    """
    fit = pair.fit
    errors = pair.unaligned_errors
    if isinstance(fit, alignment.Fit):
        return _verdict_from_fit(fit, clocks_overlap=errors is not None, brief=brief)
    if errors is None:
        return Note("The logs do not overlap in time, and no fit can be found from this motion.")
    if errors.max_deg < _AGREE_DEG:
        return Note("B is A, with no delay or turn.")
    rms = format_degrees(errors.rms_deg)
    return Note(f"They are {rms} rms apart, and no fit can be found from this motion.")


def remarks_on(pair: LogPair) -> list[Note]:
    """Return the sentences that follow the verdict: its caveats, and the likely causes."""
    fit = pair.fit
    if isinstance(fit, alignment.Unsettled):
        return _remarks_on_sampling(pair) + _remarks_without_fit(pair, fit)
    return _remarks_on_sampling(pair) + _remarks_on_fit(pair, fit)


def why_no_fit(failure: alignment.Unsettled) -> Note:
    """Return the reason that a fit failed, worded to follow "since"."""
    return _NO_FIT_REASONS[failure.reason]


def _verdict_from_fit(fit: alignment.Fit, clocks_overlap: bool, brief: bool) -> Note:
    clauses = []
    if abs(fit.time_offset) > max(_DELAY_SIGMAS * fit.time_uncertainty, _MIN_DELAY_S):
        clauses.append(_describe_delay(fit.time_offset, clocks_overlap))
    if mix_up := _find_mix_up(fit):
        delay = f", {clauses[0]}," if clauses else ""
        way_out = Note(": see ", mix_up.option) if mix_up.option and not brief else ""
        return Note(f"B is A{delay} {mix_up.clause}", way_out, ".")

    tolerance_deg = _tolerance_deg(fit)
    if rotation_angle_deg(fit.world) > tolerance_deg:
        clauses.append(f"in a world turned {describe_rotation(fit.world, tolerance_deg, brief=brief)}")
    if rotation_angle_deg(fit.body) > tolerance_deg:
        clauses.append(f"with the sensor mounted {describe_rotation(fit.body, tolerance_deg, brief=brief)}")
    if not clauses and not fit.inverse:
        clauses.append("with no delay or turn")

    is_only_fit = fit.settles_inverse and not fit.other_offsets
    verb = "is" if is_only_fit else "may be"
    if _is_rough(fit):
        verb += " roughly"
    origin = "the inverse of A" if fit.inverse else "A"
    return Note(f"B {verb} {', '.join([origin, *clauses])}.")


def _remarks_on_sampling(pair: LogPair) -> list[Note]:
    """Remark on logs that do not overlap in time, or whose rates differ enough to add error."""
    errors = pair.unaligned_errors
    if errors is None and pair.gap_s > 0:
        where = "after A ends" if pair.b_start_s > 0 else "before A starts"
        gap = format_fixed(pair.gap_s, 3, ",")
        return [Note(f"By their own clocks they do not overlap: B lies {gap} s {where}.")]
    if errors is not None and pair.sparser_log == "A" and errors.max_deg > _AGREE_DEG:
        remark = Note(
            "A has far fewer keys than B, so part of the error before fitting comes from interpolating A."
        )
        return [remark]
    return []


def _remarks_without_fit(pair: LogPair, failure: alignment.Unsettled) -> list[Note]:
    remarks = [Note("There is no fit, since ", why_no_fit(failure))]
    if cause := explain_residual(pair):
        remarks.append(cause)
    if failure.time_offset is not None:
        timing = "on time"
        if abs(failure.time_offset) > _ON_TIME_S:
            timing = _describe_delay(failure.time_offset, clocks_overlap=pair.unaligned_errors is not None)
        remarks.append(Note(f"Only the timing could be found: B is {timing}."))
    return remarks


def _remarks_on_fit(pair: LogPair, fit: alignment.Fit) -> list[Note]:
    remarks = []
    # A mixed-up quaternion order looks like an inverse with swapped axes. Remarks on those would mislead.
    is_order_mix_up = fit.inverse and _find_mix_up(fit) is not None
    if fit.inverse and not is_order_mix_up:
        remarks.append(_INVERSE_REMARK)
    if not fit.settles_inverse:
        remarks.append(_INVERSE_UNDECIDED_REMARK)
    if fit.other_offsets:
        listed_offsets = sorted(fit.other_offsets)[:_MAX_OTHER_OFFSETS_LISTED]
        offsets = ", ".join(format_fixed(offset, 3) for offset in listed_offsets)
        remarks.append(
            Note(f"The motion repeats, so this is not the only fit: offsets of {offsets} s fit as well.")
        )
    if not is_order_mix_up:
        for name, wxyz in (("world's turn", fit.world), ("mounting", fit.body)):
            if swap := describe_axis_permutation(wxyz, _tolerance_deg(fit)):
                remarks.append(Note(f"The {name} swaps axes: it takes {swap}."))
    if cause := explain_residual(pair):
        remarks.append(cause)
    elif _is_rough(fit):
        remarks.append(_ROUGH_FIT_REMARK)
    return remarks


def _is_rough(fit: alignment.Fit) -> bool:
    return ErrorStats.from_radians(fit.errors).rms_deg > _ROUGH_FIT_DEG


def _tolerance_deg(fit: alignment.Fit) -> float:
    """Return by how much a fitted rotation may be rounded in a sentence, or be left out as no rotation."""
    noise_deg = math.degrees(np.median(fit.errors))
    uncertainty_deg = math.degrees(fit.turn_uncertainty)
    within_noise_deg = min(_TOLERANCE_SIGMAS * uncertainty_deg, noise_deg)
    least_deg = max(_MIN_TOLERANCE_NOISE_SHARE * noise_deg, _MIN_TOLERANCE_SIGMAS * uncertainty_deg)
    return max(within_noise_deg, least_deg, _AGREE_DEG)


def _describe_delay(offset_s: float, clocks_overlap: bool) -> str:
    """Word a time offset as a delay or, if the logs' times do not even overlap, as a difference of clocks."""
    decimals = 3 if abs(offset_s) > _SHORT_DELAY_S else 4
    amount = f"{format_fixed(abs(offset_s), decimals, ',')} s"
    if clocks_overlap:
        return f"{amount} {'late' if offset_s > 0 else 'early'}"
    return f"on a clock {amount} {'ahead' if offset_s > 0 else 'behind'}"


def _find_mix_up(fit: alignment.Fit) -> _MixUp | None:
    """Return the known mistake that has the same effect as the fit: quaternion order, or other axes."""
    inputs = quaternion.conjugate(_TEST_POSES) if fit.inverse else _TEST_POSES
    fitted = quaternion.multiply(quaternion.multiply(fit.world, inputs), fit.body)
    tolerance_deg = _MIX_UP_TOLERANCES * _tolerance_deg(fit)

    for shift in (1, -1):
        reordered = np.roll(_TEST_POSES, shift, axis=1)
        if quaternion.angle_between(reordered, fitted, degrees=True).max() < tolerance_deg:
            return _MixUp("with the quaternion's order mixed up", Option("quat_order"))

    if min(rotation_angle_deg(fit.world), rotation_angle_deg(fit.body)) > _MIN_AXES_CHANGE_DEG:
        for source, target in distinct_axis_changes():
            in_other_axes = quaternion.from_matrix(
                convert_axes(quaternion.to_matrix(_TEST_POSES), source, target)
            )
            if quaternion.angle_between(in_other_axes, fitted, degrees=True).max() < tolerance_deg:
                return _MixUp(f"in other axes, as from {source.label} to {target.label}")
    return None
