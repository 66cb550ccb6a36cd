"""Three small pictures of the model in gimbal lock: turned by the outer ring, the inner ring, and neither."""

from typing import NamedTuple

import numpy as np

from rotation import axis_angle
from viewer.arrays import Floats
from viewer.figure.diagrams.thumbnails import Thumbnail, ThumbnailSet, can_show_thumbnails
from viewer.figure.draw_list_2d import DrawList2D
from viewer.figure.draw_list_3d import DrawList3D, flipped_toward
from viewer.figure.pane.gimbal_rings import lost_axis, rings_at
from viewer.figure.primitives import TextRun, View
from viewer.figure.rect import Rect
from viewer.figure.viewport import Viewport
from viewer.playback.pose import PanePose
from viewer.scene.camera import Camera
from viewer.state.state import State

_TURN_DEG = 40.0
"""The angle of each pictured turn. It is clockwise, which shows the default camera the model's broad side."""
_HEADING_HEIGHT_EM = 1.6
_PICTURE_SIZE_RADII = 2.35
"""The room that a picture needs with its axle, in radii of the model."""

# In normalised space. A span is how far from the centre a line starts and ends.
_AXLE_SPAN = (0.9, 1.12)
_AXLE_ARROW_DISTANCE = 0.75
_LOST_AXLE_SPAN = (0.2, 1.7)
_LOST_ARROW_DISTANCE = 1.35
_ARROW_RADIUS = 0.42


class _Turn(NamedTuple):
    """What one of the three rows shows."""

    heading: list[TextRun]
    color: str
    axis: Floats
    is_lost: bool = False


class LockedTurns:
    """Shows that the outer and the inner ring make the same turn at lock, and the turn that no ring makes."""

    def __init__(self, state: State, locked_pose: PanePose, box: Rect, em: float) -> None:
        rings = rings_at(locked_pose, state.scene.up)
        outer, _, inner = rings
        shared_axle = outer.axle
        lost_heading = [("no ring", "lock"), (" tips it sideways", "text")]
        self._em = em
        self._rows = box.grid(1, 3)
        self._turns = [
            _Turn([(outer.name, outer.color), (" spins it", "text")], outer.color, shared_axle),
            _Turn([(inner.name, inner.color), (" does the same", "text")], inner.color, shared_axle),
            _Turn(lost_heading, "lock", lost_axis(rings), is_lost=True),
        ]
        self._pictures = []
        for row, turn in zip(self._rows, self._turns, strict=True):
            r = axis_angle.to_matrix(-turn.axis, _TURN_DEG, degrees=True) @ locked_pose.r
            room = min(row.height - _HEADING_HEIGHT_EM * em, row.width)
            radius = max(1, room / _PICTURE_SIZE_RADII)
            x, y = row.center
            self._pictures.append(Thumbnail(r, (x, y + 0.85 * em), radius))
        self._thumbnails = ThumbnailSet(self._pictures if can_show_thumbnails(state) else ())

    def draw(self, state: State, overlay: DrawList2D) -> list[View]:
        """Draw the headings and the axes into ``overlay``, and return the views of the models."""
        em = self._em
        for row, turn, picture in zip(self._rows, self._turns, self._pictures, strict=True):
            x, _ = row.center
            overlay.text(x, row.y + 0.8 * em, turn.heading, em, align=0.5, bold=True, max_width=row.width)
            self._add_axis(overlay, state, picture, turn)
        return self._thumbnails.views(state)

    def _add_axis(self, overlay: DrawList2D, state: State, picture: Thumbnail, turn: _Turn) -> None:
        """Draw the end of an axis that sticks out of the model, with a curved arrow round it."""
        camera = Camera(state.view.camera.azimuth_deg, state.view.camera.elevation_deg)
        viewport = Viewport(picture.box, picture.radius, 1.0, camera, state.scene.up)
        arrows = DrawList3D(viewport)
        weight = self._em / 9 / viewport.hairline
        if turn.is_lost:
            end = flipped_toward(turn.axis, viewport.toward_camera)
            arrows.line(np.outer(_LOST_AXLE_SPAN, end), turn.color, weight, dashed=True, on_top=True)
            arrow_center = _LOST_ARROW_DISTANCE * end
        else:
            arrows.line(np.outer(_AXLE_SPAN, turn.axis), turn.color, weight, on_top=True)
            arrow_center = _AXLE_ARROW_DISTANCE * turn.axis
        # The axis is reversed because the pictured turn is clockwise.
        arrows.curved_arrow(-turn.axis, 0, _ARROW_RADIUS, turn.color, weight, center=arrow_center)
        overlay.extend(arrows.in_front)
