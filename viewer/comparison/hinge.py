"""Recognising two logs as the two sides of a hinge: seen from A, B turns about one axis."""

from dataclasses import dataclass, replace

import numpy as np

from rotation import alignment, quaternion
from viewer.analysis.single_axis import SingleAxis, find_single_axis
from viewer.arrays import Floats
from viewer.comparison.log_pair import ErrorStats, LogPair
from viewer.comparison.residual import explain_residual
from viewer.formatting import format_degrees
from viewer.notes import Command, Note, flag_of
from viewer.options import READER_OPTIONS, Options

_MIN_SAMPLES = 20
"""Fewer shared samples than this are too few to show a hinge."""
_MIN_RANGE_DEG = 5.0
"""A smaller swing may be only the noise or the flexing of a mount."""
_BETTER_FIT_FACTOR = 3
"""A hinge is reported only if a rigid fit leaves at least this many times the hinge's error."""
_GOOD_RIGID_FIT_DEG = 0.5
"""If a rigid fit leaves less error than this, no hinge is reported."""
_MIN_AXIS_SPREAD_DEG = 2.0
"""A hinge is sure only if its axis moves in the world by more than this, as an rms angle."""
_AXIS_SPREAD_FACTOR = 3
"""A sure hinge's axis also moves in the world by more than this many times the off-axis error."""
_SHARED_OPTIONS = (*READER_OPTIONS, "convention", "invert")
"""The options that ``inspect --relative-to`` applies to both logs, so A and B must agree on them."""


@dataclass(frozen=True)
class Hinge:
    """The turn of B about one axis that is fixed in A."""

    motion: SingleAxis
    """B's rotation relative to A, so that ``world_axis`` is in A's body coordinates."""
    is_sure: bool
    """False if the axis also stands still in the world, as it would for any two bodies on one floor."""

    @property
    def sentence(self) -> Note:
        """The verdict for the user, with the hinge's axis and range."""
        turn = f"B turns {self.motion.describe(world='A', body='B')}"
        if self.is_sure:
            return Note(f"A and B are joined by a hinge: seen from A, {turn}.")
        return Note(f"They may be joined by a hinge: seen from A, {turn}.")

    @property
    def row(self) -> tuple[str, str]:
        """The label and the value of the hinge's row in the table of ``compare``."""
        return "Off the axis", f"{format_degrees(self.motion.off_axis_rms_deg)} rms"


def find_hinge(pair: LogPair) -> Hinge | None:
    """Return the hinge between the logs, if that explains them better than a rigid fit or a misreading."""
    times = pair.b.track.times + pair.b_start_s
    is_within_a = (times >= 0) & (times <= pair.a.track.duration)
    if is_within_a.sum() < _MIN_SAMPLES:
        return None
    poses_a = pair.a.track.quaternions(times[is_within_a], "slerp")
    b_relative_to_a = quaternion.multiply(quaternion.conjugate(poses_a), pair.b.track.wxyz[is_within_a])
    motion = find_single_axis(b_relative_to_a)
    if motion is None or motion.range_deg < _MIN_RANGE_DEG:
        return None

    fit = pair.fit
    if isinstance(fit, alignment.Fit):
        rigid_error_deg = ErrorStats.from_radians(fit.errors).rms_deg
        if rigid_error_deg < max(_BETTER_FIT_FACTOR * motion.off_axis_rms_deg, _GOOD_RIGID_FIT_DEG):
            return None
    if explain_residual(pair):
        return None
    min_spread_deg = max(_AXIS_SPREAD_FACTOR * motion.off_axis_rms_deg, _MIN_AXIS_SPREAD_DEG)
    axes_in_world = quaternion.rotate(poses_a, motion.world_axis)
    is_sure = _angular_spread_deg(axes_in_world) > min_spread_deg
    moves_alike = isinstance(fit, alignment.Fit) or fit.reason not in ("unrelated", "still")
    return Hinge(motion, is_sure) if is_sure or not moves_alike else None


def hinge_command(a: object, b: object, options: tuple[Options, Options]) -> Command | None:
    """Return the ``inspect`` command that measures the hinge's angle: B relative to A.

    ``a`` and ``b`` are the operands of ``compare``, and ``options`` has the options of each. Return None if
    either is not a string, or if no single command can read both with their options.
    """
    options_a, options_b = options
    if not isinstance(a, str) or not isinstance(b, str) or options_a.relative_to or options_b.relative_to:
        return None
    reference = a
    if a == b and options_a.channel:  # two channels of one file
        reference = options_a.channel
        options_a = replace(options_a, channel=options_b.channel)
    argv = [b, flag_of("relative_to"), reference]
    for name in _SHARED_OPTIONS:
        value = getattr(options_b, name)
        if value != getattr(options_a, name):
            return None
        if value is True:
            argv.append(flag_of(name))
        elif value:
            argv += [flag_of(name), str(value)]
    return Command(("inspect", *argv))


def _angular_spread_deg(directions: Floats) -> float:
    """Return about the rms angle between unit vectors and their mean."""
    return float(np.degrees(np.sqrt(directions.var(axis=0).sum())))
