"""What a camera sees: the sky, the ground, and how far the horizon between them is tilted."""

import math

import numpy as np

from viewer.arrays import Floats
from viewer.figure.draw_list_2d import DrawList2D
from viewer.figure.primitives import Triangles
from viewer.figure.rect import Rect
from viewer.scene.camera import up_basis

_HALF_HEIGHT_DEG = 52
"""Half of the vertical field of view. It is wide, so that the horizon stays in sight when pitched."""
_LEVEL_DEG = 0.05
"""A smaller roll would be written as 0.0°."""


def add_viewfinder(draw_list: DrawList2D, r: Floats, up: str, box: Rect, em: float) -> None:
    """Draw the view of a built-in model at the rotation ``r``, and write its roll underneath."""
    picture = box._replace(height=max(1, box.height - 1.3 * em))
    basis = up_basis(up)
    # The world's up direction, along the camera's forward, left and up.
    forward, left, top = basis[:, 2] @ r @ basis
    focal_length = picture.height / 2 / math.tan(math.radians(_HALF_HEIGHT_DEG))
    x, y, right, bottom = picture.edges
    corners = np.array([(x, y), (right, y), (right, bottom), (x, bottom)])
    heights = focal_length * forward - (corners - picture.center) @ (left, top)

    draw_list.fill(picture, "blue", alpha=0.22)
    ground, horizon = _clip_below_zero(corners, heights)
    fan = [(ground[0], ground[index], ground[index + 1]) for index in range(1, len(ground) - 1)]
    if fan:
        draw_list.shapes.append(Triangles(np.array(fan), "green", 0.6))
    if len(horizon) == 2:
        draw_list.line(horizon, "text", em / 10, role="horizon")
    draw_list.line([*corners, corners[0]], "muted", max(1, em / 16))

    roll_deg = abs(math.degrees(math.atan2(left, top)))
    is_level = roll_deg < _LEVEL_DEG
    runs = [("level view", "muted") if is_level else (f"rolled {roll_deg:.1f}°", "orange")]
    y = picture.bottom + 0.7 * em
    draw_list.text(box.center[0], y, runs, em, align=0.5, bold=not is_level, max_width=box.width, role="roll")


def _clip_below_zero(corners: Floats, heights: Floats) -> tuple[list[Floats], list[Floats]]:
    """Return the part of a convex polygon where a linear height is negative, and where its edges cross 0."""
    polygon = []
    crossings = []
    for index, (corner, height) in enumerate(zip(corners, heights, strict=True)):
        previous_height = heights[index - 1]
        if (previous_height < 0) != (height < 0):
            crossing = corner + (corners[index - 1] - corner) * height / (height - previous_height)
            polygon.append(crossing)
            crossings.append(crossing)
        if height < 0:
            polygon.append(corner)
    return polygon, crossings
