"""The keyboard keys that steer a flight, as key caps for the label of the ring or axis that they turn."""

from viewer.figure.labels import KeyCap
from viewer.scene.euler_names import angle_order
from viewer.state.live_motion import LiveMotion
from viewer.state.manual_control import ManualControl


def key_caps_of_axis(control: ManualControl, axis: int) -> tuple[KeyCap, ...]:
    """Return the two keys that turn a quaternion pane about x, y or z. With no keyboard there are none."""
    if not control.key_labels or isinstance(control.flight, LiveMotion):
        return ()
    negative_key, positive_key = control.key_labels[axis]
    rate = control.rates_deg_s[axis]
    return KeyCap(negative_key, is_held=bool(rate < 0)), KeyCap(positive_key, is_held=bool(rate > 0))


def key_caps_of_angle(control: ManualControl, convention: str, angle_index: int) -> tuple[KeyCap, ...]:
    """Return the two keys that change one of an Euler pane's angles."""
    # The keys are listed as roll, pitch and yaw, which is the reverse of the order of intrinsic-zyx.
    zyx_index = angle_order("intrinsic-zyx", convention)[angle_index]
    return key_caps_of_axis(control, axis=2 - zyx_index)
