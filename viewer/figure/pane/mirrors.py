"""The ``mirrors`` overlay: a turn as two reflections, which is where a quaternion's half angle comes from.

Both mirrors contain the axis. A mirror sends a point as far beyond it as the point was before it. So two
mirrors that are θ/2 apart move every point by θ, wherever it starts. Let u and v be the unit vectors that lie
in the mirrors, perpendicular to the axis. The turn's quaternion is (u · v, u × v), which is
(cos θ/2, sin θ/2 · axis).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rotation import axis_angle
from viewer.arrays import Floats
from viewer.figure.draw_list_2d import DrawList2D
from viewer.figure.draw_list_3d import DrawList3D
from viewer.figure.pane.instant_axis import AXIS_COLOR, fixed_axis, zero_direction
from viewer.figure.pane.turn_axis import add_rod
from viewer.figure.primitives import Material, MeshInstance, Triangles
from viewer.figure.rect import Rect
from viewer.scene.panes import pane_colors
from viewer.state.state import State

FIRST_MIRROR_COLOR = "yellow"
SECOND_MIRROR_COLOR = "orange"
_FIRST_MIRROR_DEG = 24
"""The angle from the start to the first mirror. Any would do; this one keeps the three models apart."""
_MIN_LABELLED_ARC_DEG = 24
"""A shorter arc has no room for the names of its two halves."""
_ARC_SAMPLES = 121

# In normalised space.
_MODEL_RADIUS = 0.33
_MODEL_DISTANCE = 0.9
_MIRROR_LENGTH = 1.3
_MIRROR_HALF_HEIGHT = 0.3
_AXIS_HALF_LENGTH = 0.9
_WEDGE_RADIUS = 0.42
_ARC_RADIUS = 1.3
_ARC_GROWTH_PER_TURN = 0.07
"""The arc of a reflection is a spiral, so that its second lap shows beside its first."""


class _Plane(NamedTuple):
    """The plane perpendicular to the unit ``axis``. Angles are measured from the unit vector ``start``."""

    axis: Floats
    start: Floats

    def direction(self, angle_deg: ArrayLike) -> Floats:
        return axis_angle.to_matrix(self.axis, angle_deg, degrees=True) @ self.start


def common_axis(state: State) -> Floats | None:
    """Return the axis that the mirrors share, or None if the scene does not show them."""
    return fixed_axis(state) if "mirrors" in state.view.overlays else None


def add_mirrors(draw_list: DrawList3D, state: State, axis: Floats, color: str) -> None:
    """Add the model at its start, its image in the first mirror, and that image's image in the second."""
    pose = state.poses[0]
    plane = _Plane(axis, zero_direction(axis, state.view.trail_axis))
    turn_deg = pose.travelled_deg
    image_deg = 2 * _FIRST_MIRROR_DEG
    second_mirror_deg = _FIRST_MIRROR_DEG + turn_deg / 2

    normal = plane.direction(_FIRST_MIRROR_DEG + 90)
    reflection = np.eye(3) - 2 * np.outer(normal, normal)
    draw_list.meshes += [
        _small_model(state, pose.r, plane.start, Material("model")),
        _small_model(state, np.eye(3), plane.start, Material("model")),
        _small_model(state, reflection, plane.start, Material("model", opacity=0.6, two_sided=True)),
    ]
    draw_list.bounding_radius = _MODEL_DISTANCE + _MODEL_RADIUS
    add_rod(draw_list, axis, np.zeros(3), _AXIS_HALF_LENGTH, AXIS_COLOR)
    draw_list.curved_arrow(axis, -0.8 * _AXIS_HALF_LENGTH, radius=0.16, color=AXIS_COLOR, weight=1.4)
    rim = _ARC_RADIUS * plane.direction(np.linspace(0, 360, _ARC_SAMPLES))
    draw_list.behind.line(draw_list.viewport.project(rim), "muted", 1, contrast=0.35)

    _add_mirror(draw_list, plane, _FIRST_MIRROR_DEG, "mirror u", FIRST_MIRROR_COLOR)
    _add_mirror(draw_list, plane, second_mirror_deg, "mirror v", SECOND_MIRROR_COLOR)
    _add_wedge(draw_list, plane, second_mirror_deg, color)
    _add_reflection_arc(draw_list, plane, 0, image_deg, "a", FIRST_MIRROR_COLOR)
    _add_reflection_arc(draw_list, plane, image_deg, turn_deg, "b", SECOND_MIRROR_COLOR)

    # Each model is named about 20° to one side of it, where the label is clear of the mesh.
    draw_list.label("start", "text", _MODEL_DISTANCE * plane.direction(-20), direction=(0, 1))
    beside_image = 0.98 * _MODEL_DISTANCE * plane.direction(image_deg + 19)
    draw_list.label("flipped", "muted", beside_image, direction=(0.3, -1))
    if turn_deg % 360 > image_deg:
        draw_list.label("turned", "text", _MODEL_DISTANCE * plane.direction(turn_deg + 20))
    draw_list.label("axis: along u × v", AXIS_COLOR, 0.1 * _AXIS_HALF_LENGTH * axis, direction=(-1, 0.3))


def add_sums(overlay: DrawList2D, state: State, box: Rect) -> None:
    """Write the turn, and under it the angle between the mirrors, as sums of the marked angles."""
    turn_deg = state.poses[0].travelled_deg
    color = pane_colors(state.scene.panes)[0]
    sign = "+" if turn_deg >= 2 * _FIRST_MIRROR_DEG else "−"
    turn = [
        ("the turn:  ", "text"),
        ("a + a", FIRST_MIRROR_COLOR),
        (f" {sign} b {sign} b", SECOND_MIRROR_COLOR),
        (f" = θ = {turn_deg:,.0f}°", "text"),
    ]
    between = [
        ("mirror to mirror:  ", color),
        ("a", FIRST_MIRROR_COLOR),
        (f" {sign} b", SECOND_MIRROR_COLOR),
        (f" = θ/2 = {turn_deg / 2:,.0f}°", color),
    ]
    for runs, row in zip((turn, between), box.grid(1, 2), strict=True):
        overlay.text(
            *row.center, runs, 0.8 * row.height, align=0.5, bold=True, max_width=row.width, role="formula"
        )


def _small_model(state: State, matrix: Floats, start: Floats, material: Material) -> MeshInstance:
    """Return a small model beside the axis, moved from the direction ``start`` by the 3x3 ``matrix``."""
    transform = state.cache.model_transform
    unit_length = transform.radius / _MODEL_RADIUS
    position = _MODEL_DISTANCE * matrix @ start
    placed = transform.framed(transform.t - unit_length * position, unit_length)
    return MeshInstance(placed, transform.model_matrix(matrix), material)


def _add_mirror(draw_list: DrawList3D, plane: _Plane, angle_deg: float, name: str, color: str) -> None:
    """Add a translucent rectangle that is hinged on the axis."""
    viewport = draw_list.viewport
    tip = _MIRROR_LENGTH * plane.direction(angle_deg)
    height = _MIRROR_HALF_HEIGHT * plane.axis
    corners = viewport.project([height, tip + height, tip - height, -height, height])
    draw_list.behind.shapes.append(Triangles(corners[[(0, 1, 2), (0, 2, 3)], :], color, alpha=0.2))
    draw_list.in_front.line(corners, color, 0.5 * viewport.hairline, role="mirror")
    draw_list.line([np.zeros(3), tip], color, 2, arrow_gap=0, on_top=True, role="mirror vector")
    draw_list.label(name, color, 1.05 * tip)


def _add_wedge(draw_list: DrawList3D, plane: _Plane, second_mirror_deg: float, color: str) -> None:
    """Shade the angle between the mirrors."""
    viewport = draw_list.viewport
    arc = _WEDGE_RADIUS * plane.direction(np.linspace(_FIRST_MIRROR_DEG, second_mirror_deg, _ARC_SAMPLES))
    rim = viewport.project(arc)
    draw_list.behind.sector(viewport.box.center, rim, color, alpha=0.35)
    draw_list.line(arc, color, 1.6, on_top=True, role="half angle")


def _add_reflection_arc(
    draw_list: DrawList3D, plane: _Plane, from_deg: float, to_deg: float, name: str, color: str
) -> None:
    """Add an arrow from a model to its image. The mirror bisects it, so both halves get the same name."""
    angles_deg = np.linspace(from_deg, to_deg, _ARC_SAMPLES)
    radii = _ARC_RADIUS + _ARC_GROWTH_PER_TURN * np.abs(angles_deg - from_deg) / 360
    arc = radii[:, None] * plane.direction(angles_deg)
    for end in (arc[0], arc[-1]):
        draw_list.behind.line(draw_list.viewport.project([np.zeros(3), end]), "muted", 1, contrast=0.6)
    draw_list.line(arc, color, 2.4, arrow_gap=0, on_top=True, role="reflection")
    if abs(to_deg - from_deg) >= _MIN_LABELLED_ARC_DEG:
        for quarter in (1, 3):
            draw_list.label(name, color, arc[quarter * (_ARC_SAMPLES - 1) // 4], scale=1.4)
