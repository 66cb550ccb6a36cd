"""The wording of a finding: a sentence on what happens and when, and advice on what to do about it."""

from viewer.analysis.finding import (
    DEVIATION,
    DROPPED,
    GAP,
    JUMP,
    NEAR_LOCK,
    REST_POSE,
    SIGN_FLIP,
    SPIKE,
    WRAP,
    CheckedChannel,
)
from viewer.formatting import (
    capitalised,
    format_count,
    format_degrees,
    format_fixed,
    format_significant,
    join_words,
)
from viewer.notes import SAY, Note, Option, PerInterface
from viewer.scene.euler_names import angle_names
from viewer.scene.gimbal_lock import NEAR_LOCK_DEG
from viewer.scene.panes import Pane

_INSTANT_S = 0.05
"""A span shorter than this is worded as one instant: "at 2 s", not "from 2 to 2.01 s"."""
_AT_LOCK_DEG = 0.005
"""A lock margin below this would be printed as 0°, so it is worded "at lock"."""

_REPAIR = PerInterface("gimbal-lab repair", "File > Repair")
_DESPIKE = PerInterface("gimbal-lab repair --despike", "File > Repair")

_ADVICE_BY_KIND = {
    JUMP: Note(
        "The jump is in the keys, so no interpolation can remove it. Look for a sensor reset, a tracking "
        "error or a cut at that time."
    ),
    SPIKE: Note(
        "The pose jumps away and comes straight back. ",
        _DESPIKE,
        " replaces it with a pose interpolated from the keys on either side.",
    ),
    WRAP: Note(
        "Euler interpolation goes the long way round there. Use slerp, or unwrap the angles with ",
        _REPAIR,
        ". If the long turn is meant, slerp needs keys less than 180° apart.",
    ),
    SIGN_FLIP: Note(
        "q and -q are the same rotation, but a blend or filter that ignores the sign spins the long way "
        "round. ",
        _REPAIR,
        " makes the signs consistent.",
    ),
    NEAR_LOCK: Note(
        "Near gimbal lock, the first and last angles turn about almost the same axis, so a small turn can "
        "need large changes of both. Use quaternions."
    ),
    GAP: Note(
        "Nothing was recorded in the gap, so the poses shown there are guesses. Leave those times out, "
        "or split the file there."
    ),
    DROPPED: Note(
        "Use the timestamps, not a fixed rate",
        PerInterface(", or make the rate even with gimbal-lab resample"),
        ".",
    ),
    REST_POSE: Note(
        "Many exporters add a rest pose for retargeting. Start the clip after it when you play or blend it."
    ),
}
_FIRST_SAMPLE_ADVICE = Note(
    "The first sample is far from those after it, perhaps because the sensor had not yet started. Leave "
    "it out."
)
_QUATERNION_WRAP_ADVICE = Note(
    "The keys are fine; only the Euler angles made from them jump. Interpolate the quaternions, and unwrap "
    "the angles before you plot or filter them",
    PerInterface(", as gimbal-lab resample does"),
    ".",
)
_DEVIATION_ADVICE_BY_METHOD = {
    "euler": (
        "Interpolating each angle separately does not take the shortest path. "
        "Use slerp, or set keys closer together."
    ),
    "nlerp": (
        "Nlerp follows slerp's path, but is faster midway between keys. "
        "Use slerp, or set keys closer together."
    ),
    "matrix": "A blend of two matrices is not a rotation, so the model shrinks and shears. Use slerp.",
    "spline": (
        "The spline swings past a key to keep its speed smooth. "
        "Add a key near the turning point, or use slerp."
    ),
    "slerp-naive": "The two quaternions have opposite signs, so it goes the long way round. Use slerp.",
}
_OTHER_CONVENTION_ADVICE = Note(
    "The same three angles give a different rotation in another convention. Store the convention with "
    "the angles."
)
_DECIMATION_ADVICE = Note(
    "If that error is too large, ",
    PerInterface(Note("lower ", Option("key_every")), "undo the thinning"),
    ". To try other methods, ",
    PerInterface(Note("name them with ", Option("panes")), "choose them under Compare"),
    ".",
)
_HEADING_FIRST_CONVENTION = {"y": "intrinsic-yxz", "z": "intrinsic-zyx"}
"""For each vertical axis, a convention whose first angle is the heading, so that level turns never lock."""


def describe_finding(
    kind: str,
    channel: CheckedChannel,
    pane: Pane | None,
    *,
    start: float,
    end: float,
    time: float,
    size: float,
    wrapped_angles: int,
    up: str,
) -> str:
    """Return the sentence that says what happens and when.

    ``kind``, ``start``, ``end``, ``time`` and ``size`` are as in ``Finding``. ``pane`` is None for a fault in
    the keys. Bit n of ``wrapped_angles`` is set if Euler angle n wraps. ``up``, the world's up axis, decides
    which angles are called yaw, pitch and roll.
    """
    instant = _describe_instant(channel, time)
    span = _describe_span(channel, start, end, decimals=3 if kind == GAP else 2)
    method = method_in_prose(pane)
    if kind == JUMP:
        text = f"a jump of the pose itself, by {format_degrees(size)}, {span}"
    elif kind == REST_POSE:
        first = "the first key" if channel.frames is None else f"frame {channel.frame_at(start)}"
        return f"{capitalised(first)} is a rest pose: {channel.label} turns {format_degrees(size)} out of it."
    elif kind == SPIKE:
        text = f"a spike of {format_degrees(size)} {instant}"
    elif kind == WRAP:
        names = angle_names(channel.track.convention, up)
        wrapped_names = [name for bit, name in enumerate(names) if wrapped_angles & (1 << bit)]
        text = f"a wrap of {join_words(wrapped_names)}, by {format_degrees(size)}, {span}"
    elif kind == SIGN_FLIP:
        text = f"a sign flip of the quaternion {span}"
    elif kind == NEAR_LOCK:
        nearest = f"{format_degrees(size)} from it" if size >= _AT_LOCK_DEG else "at lock"
        text = f"{method} is within {NEAR_LOCK_DEG:g}° of gimbal lock {span}, and {nearest}"
        if instant != span:
            text += f" {instant}"
    elif kind == GAP:
        text = f"a gap of {format_significant(size, 3)} s in the recording, {span}"
    elif kind == DROPPED:
        text = f"{format_count(round(size), 'sample')} dropped {span}"
    elif channel.recording is None and pane and pane.method == "spline":
        text = f"{method} overshoots its keys by {format_degrees(size)} {span}"
    else:
        reference = "slerp" if channel.recording is None else "the recording"
        text = f"{method} strays up to {format_degrees(size)} from {reference} {span}"
    return f"{channel.label}: {text}." if channel.label else f"{capitalised(text)}."


def advice_for(kind: str, channel: CheckedChannel, pane: Pane | None, start: float, up: str) -> Note:
    """Return what to do about a finding of one of ``KINDS`` that begins at ``start`` seconds.

    ``pane`` has the interpolation method at fault, and is None for a fault in the keys. ``up`` is the world's
    up axis, such as "z" or "-y".
    """
    track = channel.track
    if kind == JUMP and start == channel.samples.times[0]:
        return _FIRST_SAMPLE_ADVICE
    if kind == JUMP and channel.takes_units:
        return Note(_ADVICE_BY_KIND[JUMP], " If there are many, check ", Option("units"), ".")
    vertical_axis = up[-1]
    if kind in (WRAP, NEAR_LOCK) and _is_caused_by_convention(channel, pane, vertical_axis):
        return Note(
            f"The keys are fine. The vertical axis, {vertical_axis}, is the middle axis of "
            f"{track.convention}, so these angles lock and wrap even in a level turn. ",
            SAY,
            " ",
            Option("convention", _HEADING_FIRST_CONVENTION[vertical_axis]),
            ".",
        )
    if kind == WRAP and track.keyed_as == "quaternion":
        return _QUATERNION_WRAP_ADVICE
    if kind != DEVIATION or pane is None:
        return _ADVICE_BY_KIND[kind]
    if pane.convention not in (None, track.convention):
        return _OTHER_CONVENTION_ADVICE
    if channel.recording is not None:
        return _DECIMATION_ADVICE
    return Note(_DEVIATION_ADVICE_BY_METHOD["euler" if pane.uses_angles else pane.method])


def method_in_prose(method: Pane | str | None) -> str:
    """Return a method's name with "Euler" capitalised. ``--methods`` accepts that spelling too."""
    return str(method).replace("euler", "Euler")


def _is_caused_by_convention(channel: CheckedChannel, pane: Pane | None, vertical_axis: str) -> bool:
    """Return whether the angles come from quaternion samples, by a convention with a vertical middle axis."""
    track = channel.track
    pane_has_own_convention = bool(pane and pane.convention)
    angles_are_derived = track.keyed_as == "quaternion" and channel.is_sampled and not pane_has_own_convention
    middle_axis = track.convention[-2]
    return angles_are_derived and middle_axis == vertical_axis


def _describe_instant(channel: CheckedChannel, time: float) -> str:
    frame = channel.frame_at(time)
    if frame is not None:
        return f"at frame {frame} ({format_fixed(time, 3)} s)"
    if channel.is_sampled:
        return f"at {format_fixed(time, 3)} s"
    return f"at {format_fixed(time, 3)} s (key {channel.key_at(time)})"


def _describe_span(channel: CheckedChannel, start: float, end: float, decimals: int) -> str:
    first_frame = channel.frame_at(start)
    last_frame = channel.frame_at(end)
    if first_frame != last_frame:
        return (
            f"from frame {first_frame} to {last_frame} ({format_fixed(start, 3)} to {format_fixed(end, 3)} s)"
        )
    if end - start < _INSTANT_S:
        return _describe_instant(channel, start)
    return f"from {format_fixed(start, decimals)} to {format_fixed(end, decimals)} s"
