"""The read-outs in the corners of a pane in the lab layout, and the indicator of the world's axes."""

from functools import lru_cache

import numpy as np

from viewer.arrays import Floats
from viewer.figure.draw_list_2d import DrawList2D, format_signed
from viewer.figure.hud.convention_label import product_runs
from viewer.figure.hud.plot_data import keyed_angles_playback, named_angles
from viewer.figure.labels import Label, add_labels
from viewer.figure.rect import Rect
from viewer.playback.pose import PanePose
from viewer.scene import gimbal_lock
from viewer.scene.camera import Camera
from viewer.state.state import State

_ONE_DECIMAL_RANGE_DEG = (0.05, 9.95)
"""The angle from the first pane gets a decimal in this range, where it reads from 0.1° to 9.9°."""


def readout_boxes(pane: Rect, em: float, pane_index: int) -> list[Rect]:
    """Return the rectangles that a pane's read-outs may fill."""
    width = min(8.2 * em, pane.width / 2)
    top_left = Rect(pane.x, pane.y + 1.6 * em, width, 2.4 * em)
    bottom_left = Rect(pane.x, pane.bottom - 4.8 * em, 6.1 * em, 4.8 * em)
    bottom_right = Rect(pane.right - width, pane.bottom - 2.5 * em, width, 2.5 * em)
    if pane_index == 0:
        return [top_left, bottom_left, bottom_right]
    top_right = Rect(pane.right - width, pane.y + 1.6 * em, width, 1.3 * em)
    return [top_left, bottom_left, bottom_right, top_right]


def add_angle_names(draw_list: DrawList2D, state: State, pane_index: int, pane: Rect, em: float) -> None:
    """Write the names of the Euler angles, which ``add_readouts`` puts the values beside."""
    convention = state.cache.playbacks[pane_index].track.convention
    if any(other.convention for other in state.scene.panes):  # otherwise the header names the only one
        y = _angle_row_y(pane, em, row=-1)
        draw_list.text(pane.x + 0.8 * em, y, product_runs(convention), 0.9 * em, role="readout")
    for row, angle in enumerate(named_angles(convention, state.scene.up)):
        y = _angle_row_y(pane, em, row)
        draw_list.text(pane.x + 0.8 * em, y, [(angle.name, angle.color)], em, role="readout")


def add_readouts(
    draw_list: DrawList2D, state: State, pane_index: int, pane: Rect, em: float, first_pane_name: str
) -> None:
    """Write the numbers that describe a pane's current pose in its four corners."""
    pose = state.poses[pane_index]
    playback = state.cache.playbacks[pane_index]
    box = pane.inset(0.8 * em, 0)
    max_width = min(7.3 * em, box.width / 2 - 0.2 * em)

    def add_readout(
        side: str, y: float, value: str, suffix: str, prefix: str = "", warns: bool = False
    ) -> None:
        value_color, label_color = ("lock", "lock") if warns else ("text", "muted")
        runs = [(prefix, label_color)] if prefix else []
        runs += [(value, value_color), (suffix, label_color)]
        x = box.x if side == "left" else box.right
        align = 0 if side == "left" else 1
        draw_list.text(x, y, runs, em, align=align, max_width=max_width, role="readout")

    # At the top: the angle turned, and the angle from the full log or else from the first pane.
    add_readout(
        "left", box.y + 2.25 * em, f"{format_signed(pose.travelled_deg)}°", " so far", prefix="turned "
    )
    full_log_pose = state.full_log_pose
    if full_log_pose:
        add_readout("left", box.y + 3.35 * em, f"{pose.angle_to_deg(full_log_pose):.1f}°", " off the log")
    elif pane_index > 0:
        difference_deg = pose.angle_to_deg(state.poses[0])
        low, high = _ONE_DECIMAL_RANGE_DEG
        decimals = 1 if low < difference_deg < high else 0
        add_readout("right", box.y + 2.25 * em, f"{difference_deg:.{decimals}f}°", f" from {first_pane_name}")

    # At the bottom left: the Euler angles.
    angles_deg = _shown_angles_deg(state, pose)
    for row, angle in enumerate(named_angles(pose.convention)):
        runs = [(f"{format_signed(angles_deg[angle.angle_index])}°", "text")]
        y = _angle_row_y(pane, em, row)
        draw_list.text(box.x + 5.1 * em, y, runs, em, align=1, max_width=2.9 * em, role="readout")

    # At the bottom right: the speed, and above it the quantity that can go wrong with this method.
    add_readout("right", box.bottom - 0.75 * em, format_signed(pose.speed_deg_s), " °/s", prefix="speed ")
    y = box.bottom - 1.9 * em
    if playback.uses_angles:
        is_near_lock = gimbal_lock.warning_strength(pose.margin_deg) > 0
        add_readout("right", y, f"{pose.margin_deg:.0f}°", " from lock", warns=is_near_lock)
    elif playback.method == "matrix":
        add_readout("right", y, f"{max(0, np.linalg.det(pose.r)):.0%}", " volume")


def add_world_axes(draw_list: DrawList2D, state: State, box: Rect, em: float) -> None:
    """Draw three short lines that show where the world's axes point on the screen."""
    draw_list.extend(_world_axes(state.view.camera, state.scene.up, box, em))


@lru_cache(2)
def _world_axes(camera: Camera, up: str, box: Rect, em: float) -> DrawList2D:
    draw_list = DrawList2D()
    view = camera.view(up)
    labels = []
    back_to_front = np.argsort(view[2, :3])
    for axis in back_to_front:
        name = "xyz"[axis]
        tip_x, tip_y = box.center + 0.95 * em * view[:2, axis] * (1, -1)  # the figure's y points down
        draw_list.line([box.center, (tip_x, tip_y)], color=name, width=max(1, em / 11), role="world axis")
        labels.append(Label(name, color=name, anchor=(tip_x, tip_y)))
    add_labels(draw_list, labels, box, 0.8 * em, obstacles=[], model_radius=0)
    return draw_list


def _angle_row_y(pane: Rect, em: float, row: int) -> float:
    return pane.bottom - (3.05 - 1.15 * row) * em


def _shown_angles_deg(state: State, pose: PanePose) -> Floats:
    """Return a pose's angles, shifted by whole turns to match a log's own angles if those are plotted."""
    keyed_angles = keyed_angles_playback(state)
    if keyed_angles is None or state.control.flight:
        return pose.angles_deg
    track = keyed_angles.track
    key = max(int(track.times.searchsorted(state.playhead.time, "right")) - 1, 0)
    turns = np.round((np.degrees(track.angles[key]) - pose.angles_deg) / 360)
    return np.asarray(pose.angles_deg + 360 * turns)
