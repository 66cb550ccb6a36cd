"""The title and the caption of a flight, which lead into gimbal lock and say what to try there."""

from typing import NamedTuple

from rotation import euler
from viewer.playback.pose import PanePose
from viewer.scene.euler_names import angle_names, is_proper_euler
from viewer.state.manual_control import control_indices
from viewer.state.state import State


class LockGuide(NamedTuple):
    """What a user must know to fly one Euler pane into gimbal lock, and to see what is lost there."""

    is_locked: bool
    aligned_names: str
    """The two angles whose axes line up at lock, as in "yaw and roll"."""
    goal: str
    """The condition for gimbal lock, as in "pitch reaches ±90°"."""
    middle_keys: tuple[str, ...]
    """The keys that raise and lower the middle angle. Empty where there is no keyboard."""
    same_turn_keys: tuple[str, ...]
    """At lock, keys for the first and the last angle that turn the model the same way. Else empty."""


def lock_guide(state: State) -> LockGuide | None:
    """Describe the Euler pane that is locked or else focused, or return None if there is no Euler pane."""
    euler_panes = [index for index, pane in enumerate(state.scene.panes) if pane.uses_angles]
    if not euler_panes:
        return None
    poses = state.poses
    pose = poses[max(euler_panes, key=lambda i: (poses[i].is_locked, i == state.view.focused_pane))]
    first, middle, last = angle_names(pose.convention, state.scene.up)
    lock_angles = "0° or 180°" if is_proper_euler(pose.convention) else "±90°"
    labels = state.control.key_labels
    return LockGuide(
        is_locked=pose.is_locked,
        aligned_names=f"{first} and {last}",
        goal=f"{middle} reaches {lock_angles}",
        middle_keys=labels[control_indices(pose.convention)[1]][::-1] if labels else (),
        same_turn_keys=_same_turn_keys(pose, labels) if labels and pose.is_locked else (),
    )


def title(state: State) -> str:
    """Return the title of the figure: the flight's, or else the scene's."""
    if not state.control.flight:
        return state.scene.title
    guide = lock_guide(state)
    if guide and guide.is_locked:
        return f"Gimbal lock: {guide.aligned_names} make the same turn"
    return state.scene.title if state.live else "Flying by hand"


def flight_caption(state: State) -> str:
    """Return what to do next in a flight, or "" if no flight can be steered into lock."""
    if state.live:
        return state.live.status
    guide = lock_guide(state) if state.control.flight else None
    if not guide or not guide.middle_keys:
        return ""
    if not guide.is_locked:
        keys = " or ".join(guide.middle_keys)
        return f"Hold {keys} until {guide.goal}, and watch the {guide.aligned_names} rings line up."
    keys = ", then ".join(guide.same_turn_keys)
    caption = f"Hold {keys}. With Euler angles, both spin the model about one line."
    if not all(pane.uses_angles for pane in state.scene.panes):
        caption += " The quaternion still makes two different turns."
    return caption


def _same_turn_keys(pose: PanePose, labels: tuple[tuple[str, str], ...]) -> tuple[str, str]:
    first_axis, _, last_axis = euler.rate_matrix(pose.angles_deg, pose.convention, degrees=True).T
    first_control, _, last_control = control_indices(pose.convention)
    _, raise_first = labels[first_control]
    lower_last, raise_last = labels[last_control]
    return raise_first, raise_last if first_axis @ last_axis > 0 else lower_last
