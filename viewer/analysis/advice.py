"""A finding in words: what happens and when, and what to do about it."""

from viewer.analysis.finding import DROPPED, GAP, JUMP, NEAR_LOCK, SIGN_FLIP, SPIKE, STRAYING, WRAP, Subject
from viewer.formatting import capitalised, counted, degrees, fixed, listed, significant
from viewer.scene.euler_names import angle_names
from viewer.scene.panes import Pane
from viewer.scene.scene import NEAR_LOCK_DEG

_INSTANT_S = 0.05

_ADVICE = {
    JUMP: "No interpolation mends this, since it is in the keys. Look there for a reset, a tracking error "
    "or a cut; if there are many, check --units and --quat-order.",
    SPIKE: "The pose leaves the motion and comes straight back. gimbal-lab repair --despike replaces it "
    "by the motion through its neighbours.",
    WRAP: "Euler interpolation goes the long way round there. Use slerp, or unwrap the angles with "
    "gimbal-lab repair. If the long turn is meant, slerp needs keys less than 180° apart.",
    SIGN_FLIP: "q and -q are one rotation, but a blend or filter that ignores the sign spins the long way "
    "round. gimbal-lab repair gives each key the sign nearest the one before.",
    NEAR_LOCK: "There the first and the last angle turn about nearly one axis, so a small turn can swing "
    "both. Use quaternions.",
    GAP: "What any method shows inside a gap is made up. Leave those times out, or split the file there.",
    DROPPED: "Use the timestamps, not a fixed rate, or make the rate even with gimbal-lab resample.",
}
_REST_POSE = (
    "The first key is unlike the motion after it, as a rest pose is, and gimbal-lab repair leaves it. "
    "Export the motion without it, or start after it, as record --start does."
)
_WRAP_OF_QUATERNIONS = (
    "The keys are sound; only the Euler angles made from them jump. Interpolate the quaternions, and "
    "unwrap the angles before you plot or filter them, as gimbal-lab resample does."
)
_HEADING_FIRST = {"y": "intrinsic-yxz", "z": "intrinsic-zyx"}
_WHY_IT_STRAYS = {
    "euler": "Angles blended one by one leave the shortest arc. Use slerp, or set keys closer together.",
    "nlerp": "It follows slerp's path, but hurries in the middle. Use slerp, or set keys closer together.",
    "matrix": "A blend of matrices is no rotation, so the model shrinks and shears. Use slerp.",
    "spline": "It passes a key to keep its speed smooth. Add a key near the turning point, or use slerp.",
    "slerp-naive": "The keys' signs are opposite, so it goes the long way round. Use slerp.",
    "order": "The same three numbers in another order are another rotation. Keep the convention with them.",
    "thinning": "If that is too far, lower --key-every. To try other methods, name them with --methods.",
}


def sentence(
    kind: str,
    subject: Subject,
    pane: Pane | None,
    times: tuple[float, float, float],
    size: float,
    angles: int,
    up: str,
) -> str:
    """Word a finding. ``times`` are its start, end and instant; ``angles`` has a bit for each that wraps."""
    start, end, time = times
    at, during = _at(subject, time), _during(subject, start, end, decimals=3 if kind == GAP else 2)
    method = in_words(pane)
    if kind == JUMP:
        text = f"a jump of the pose itself, by {degrees(size)}, {during}"
    elif kind == SPIKE:
        text = f"a spike of {degrees(size)} {at}"
    elif kind == WRAP:
        names = [
            name for bit, name in enumerate(angle_names(subject.track.convention, up)) if angles >> bit & 1
        ]
        text = f"a wrap of {listed(names)}, by {degrees(size)}, {during}"
    elif kind == SIGN_FLIP:
        text = f"a sign flip of the quaternion {during}"
    elif kind == NEAR_LOCK:
        nearest = f"{degrees(size)} from it" if size >= 0.005 else "at lock"
        text = f"{method} is within {NEAR_LOCK_DEG:g}° of gimbal lock {during}"
        text += f", and {nearest} {at}" if at != during else f", and {nearest}"
    elif kind == GAP:
        text = f"a gap of {significant(size, 3)} s in the recording, {during}"
    elif kind == DROPPED:
        text = f"{counted(round(size), 'sample')} dropped {during}"
    elif subject.recording is None and pane and pane.method == "spline":
        text = f"{method} overshoots its keys by {degrees(size)} {during}"
    else:
        reference = "slerp" if subject.recording is None else "the recording"
        text = f"{method} strays up to {degrees(size)} from {reference} {during}"
    return f"{subject.label}: {text}." if subject.label else f"{capitalised(text)}."


def in_words(method: Pane | str | None) -> str:
    """Spell a method's name for a sentence. ``--methods`` takes it so too."""
    return str(method).replace("euler", "Euler")


def advice(kind: str, subject: Subject, pane: Pane | None, start: float, up: str) -> str:
    if kind == JUMP and start == subject.samples.times[0]:
        return _REST_POSE
    track, vertical = subject.track, up[-1]
    is_derived = track.keyed_as == "quaternion" and subject.is_sampled and not (pane and pane.convention)
    if kind in (WRAP, NEAR_LOCK) and is_derived and track.convention[-2] == vertical:
        return (
            f"The keys are sound. {vertical} is vertical here, and the middle axis of {track.convention}, so "
            f"even a level turn locks and wraps these angles. Say --convention {_HEADING_FIRST[vertical]}."
        )
    if kind == WRAP and track.keyed_as == "quaternion":
        return _WRAP_OF_QUATERNIONS
    if kind != STRAYING or pane is None:
        return _ADVICE[kind]
    if pane.convention not in (None, subject.track.convention):
        return _WHY_IT_STRAYS["order"]
    if subject.recording is not None:
        return _WHY_IT_STRAYS["thinning"]
    return _WHY_IT_STRAYS["euler" if pane.uses_angles else pane.method]


def _at(subject: Subject, time: float) -> str:
    if (frame := subject.frame_at(time)) is not None:
        return f"at frame {frame} ({fixed(time, 3)} s)"
    return f"at {fixed(time, 3)} s" + ("" if subject.is_sampled else f" (key {subject.key_at(time)})")


def _during(subject: Subject, start: float, end: float, decimals: int) -> str:
    first, last = subject.frame_at(start), subject.frame_at(end)
    if first != last:
        return f"from frame {first} to {last} ({fixed(start, 3)} to {fixed(end, 3)} s)"
    if end - start < _INSTANT_S:
        return _at(subject, start)
    return f"from {fixed(start, decimals)} to {fixed(end, decimals)} s"
