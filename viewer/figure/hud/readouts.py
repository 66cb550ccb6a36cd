"""The numbers in a pane's corners."""

from functools import lru_cache

import numpy as np

from viewer.figure.draw_list_2d import DrawList2D, signed
from viewer.figure.draw_list_3d import Label
from viewer.figure.hud.plot_data import named_angles
from viewer.figure.labels import add_labels
from viewer.figure.pane import gimbal_rings
from viewer.figure.rect import Rect
from viewer.scene.camera import Camera
from viewer.state.state import State


def corners(pane: Rect, em: float, index: int) -> list[Rect]:
    """Return the boxes that the read-outs may fill."""
    width = min(8.2 * em, pane.width / 2)
    boxes = [
        Rect(pane.x, pane.y + 1.6 * em, width, 2.4 * em),
        Rect(pane.x, pane.bottom - 3.7 * em, 6.1 * em, 3.7 * em),
        Rect(pane.right - width, pane.bottom - 2.5 * em, width, 2.5 * em),
    ]
    if index:  # its angle from the first pane
        boxes.append(Rect(pane.right - width, pane.y + 1.6 * em, width, 1.3 * em))
    return boxes


def add_angle_names(page: DrawList2D, state: State, index: int, pane: Rect, em: float) -> None:
    for row, (_, name, color) in enumerate(
        named_angles(state.cache.playbacks[index].track.convention, state.scene.up)
    ):
        page.text(pane.x + 0.8 * em, _row_y(pane, em, row), [(name, color)], em, role="readout")


def add_readouts(sheet: DrawList2D, state: State, index: int, pane: Rect, em: float, first_name: str) -> None:
    """``first_name`` is what the first pane is called, from which the others are measured."""
    pose, playback, box = state.poses[index], state.cache.playbacks[index], pane.inset(0.8 * em, 0)
    room = min(7.3 * em, box.width / 2 - 0.2 * em)

    def number(x: float, y: float, value: str, words: str, align: float, color: str = "text") -> None:
        runs = [(value, color), (words, "muted" if color == "text" else color)]
        sheet.text(x, y, runs, em, align=align, room=room, role="readout")

    number(box.x, box.y + 2.25 * em, f"{signed(pose.travelled_deg)}°", " so far", 0)
    if recorded := state.full_log_pose:
        number(box.x, box.y + 3.35 * em, f"{pose.gap_deg(recorded):.1f}°", " off the log", 0)
    elif index:
        gap = pose.gap_deg(state.poses[0])
        value = f"{gap:.1f}°" if 0.05 < gap < 9.95 else f"{gap:.0f}°"
        number(box.right, box.y + 2.25 * em, value, f" from {first_name}", 1)

    for row, (place, _, _) in enumerate(named_angles(pose.convention)):
        y, value = _row_y(pane, em, row), f"{signed(pose.angles_deg[place])}°"
        sheet.text(box.x + 5.1 * em, y, [(value, "text")], em, align=1, room=2.9 * em, role="readout")
    number(box.right, box.bottom - 0.75 * em, signed(pose.speed_deg_s), " °/s", 1)
    if playback.uses_angles:
        color = "lock" if gimbal_rings.glow(pose) else "text"
        number(box.right, box.bottom - 1.9 * em, f"{pose.margin_deg:.0f}°", " from lock", 1, color)
    elif playback.method == "matrix":
        number(box.right, box.bottom - 1.9 * em, f"{max(0, np.linalg.det(pose.r)):.0%}", " volume", 1)


def _row_y(pane: Rect, em: float, row: int) -> float:
    return pane.bottom - (3.05 - 1.15 * row) * em


def add_world_axes(sheet: DrawList2D, state: State, box: Rect, em: float) -> None:
    triad = _triad(state.view.camera, state.scene.up, box, em)
    sheet.shapes += triad.shapes
    sheet.texts += triad.texts


@lru_cache(2)
def _triad(camera: Camera, up: str, box: Rect, em: float) -> DrawList2D:
    sheet, view, labels = DrawList2D(), camera.view(up), []
    for axis in np.argsort(view[2, :3]):
        tip = box.center + 0.95 * em * view[:2, axis] * (1, -1)
        sheet.line([box.center, tuple(tip)], "xyz"[axis], max(1, em / 11), role="world axis")
        labels.append(Label("xyz"[axis], "xyz"[axis], (tip[0], tip[1])))
    add_labels(sheet, labels, box, 0.8 * em, [], busy_radius=0)
    return sheet
