"""The ``axles`` plot, which shows why gimbal lock loses a turn.

On the left, the gimbal's three axles are drawn as arrows: far from lock, and as they are now. The inner
axle falls into the plane of the other two. On the right, a turn about that plane's normal is built tip to
tail from turns about the outer and the inner axle, which grow without bound as lock nears.
"""

import math

import numpy as np

from viewer.arrays import Floats
from viewer.figure.diagrams.locked_turns import LockedTurns
from viewer.figure.diagrams.space_plot import SpacePlot
from viewer.figure.draw_list_2d import DrawList2D, format_signed
from viewer.figure.draw_list_3d import DrawList3D, arc_between, flipped_toward
from viewer.figure.labels import add_labels
from viewer.figure.pane.gimbal_rings import Ring, lost_axis, rings_at
from viewer.figure.primitives import MIDDLE_RING, OUTER_RING, TextRun, Triangles, View
from viewer.figure.rect import Rect
from viewer.figure.viewport import Viewport
from viewer.playback.pose import PanePose
from viewer.scene import gimbal_lock
from viewer.scene.camera import Camera
from viewer.state.state import State

_WANTED_DEG_S = 10.0
"""The speed of the example turn, about the axis that is lost at lock, which the vector sum builds."""

_AXLE_COLUMN_FRACTION = 0.55
"""The axles' share of the plot's width."""
_MIN_HEIGHT_EM = 18
"""In a lower plot, the font shrinks until the plot is this many font sizes high."""
_HEADING_HEIGHT_EM = 1.6
_CURVED_ARROW_DISTANCES = (0.68, 0.68, 0.36)
"""Where each axle's curved arrow stands along it. They differ, so that both show when two axles coincide."""
_SHAFT_WEIGHTS = (1.4, 1, 0.8)
"""Each axle's relative width. The inner one is thinnest, or at lock it would hide the outer one."""
_LABEL_DIRECTIONS = ((-1, 0), (-1, 0), (1, -0.4))
"""The side of its tip on which each axle is named, in figure coordinates."""
_SHOW_SWING_BELOW_DEG = 70.0
"""From this margin down, an arc shows how far the middle ring has swung the inner axle."""
_CURVED_ARROW_RADIUS = 0.17
_PERPENDICULAR_COSINE = 1e-6
"""Axes whose cosine is within this of 0 are perpendicular, so rounding error does not flip an arrow."""
_PLANE_CORNERS = np.array([(-0.2, -0.3), (1.08, -0.3), (1.08, 1.08), (-0.2, 1.08)])
"""The corners of the shaded plane, as coordinates along the outer and the middle axle."""


class AxleDiagram(SpacePlot):
    """The ``axles`` plot of the first Euler pane. It follows the pose, so it has no static part."""

    def __init__(self, state: State, static_layer: DrawList2D, box: Rect, em: float) -> None:
        super().__init__(box, min(em, box.height / _MIN_HEIGHT_EM))
        self._axle_column = box._replace(width=_AXLE_COLUMN_FRACTION * box.width)
        self._right_column = box._replace(
            x=self._axle_column.right, width=box.width - self._axle_column.width
        )
        self._locked_turns: dict[float, LockedTurns] = {}
        """The pictures that are shown at lock, cached by the middle angle of that lock, in degrees."""

    def draw(self, state: State, overlay: DrawList2D) -> list[View]:
        panes = zip(state.scene.panes, state.poses, strict=True)
        pose = next((pose for pane, pose in panes if pane.uses_angles), None)
        if pose is None:
            overlay.paragraph(self.box, "Only Euler angles have a gimbal.", self.em, "muted", align=0.5)
            return []
        upper_cell, lower_cell = self._axle_column.grid(1, 2)
        _add_axles(overlay, state, _far_from_lock(pose), upper_cell, self.em)
        _add_axles(overlay, state, pose, lower_cell, self.em)
        if not pose.is_locked:
            rings = rings_at(pose, state.scene.up)
            _add_vector_sum(overlay, rings, pose.margin_deg, self._right_column, self.em)
            return []

        # At lock no sum gives the turn, so pictures of the model take its place.
        middle_deg = gimbal_lock.nearest_lock_angle_deg(pose.angles_deg[1], pose.convention)
        if middle_deg not in self._locked_turns:
            locked_pose = PanePose.from_angles((0, middle_deg, 0), pose.convention)
            self._locked_turns[middle_deg] = LockedTurns(state, locked_pose, self._right_column, self.em)
        return self._locked_turns[middle_deg].draw(state, overlay)


def _far_from_lock(pose: PanePose) -> PanePose:
    """Return the pose with its middle angle a quarter turn from lock."""
    first, _, last = pose.angles_deg
    middle = 90 - gimbal_lock.lock_angle_deg(pose.convention)
    return PanePose.from_angles((first, middle, last), pose.convention)


def _add_heading(draw_list: DrawList2D, heading: list[TextRun], box: Rect, em: float) -> None:
    x, _ = box.center
    y = box.y + _HEADING_HEIGHT_EM * em / 2
    draw_list.text(x, y, heading, em, align=0.5, bold=True, max_width=box.width - em)


def _add_axles(draw_list: DrawList2D, state: State, pose: PanePose, cell: Rect, em: float) -> None:
    """Draw the three axles as arrows of equal length, seen from the panes' camera, under a heading."""
    rings = rings_at(pose, state.scene.up)
    middle_ring = rings[MIDDLE_RING]
    heading = [
        (f"{middle_ring.name} {format_signed(middle_ring.angle_deg)}°: ", "text"),
        ("all in one plane", "lock") if pose.is_locked else ("three directions", "muted"),
    ]
    _add_heading(draw_list, heading, cell, em)

    heading_height = _HEADING_HEIGHT_EM * em
    area = Rect(cell.x, cell.y + heading_height, cell.width, cell.height - heading_height)
    viewport = _axles_viewport(state, area)
    arrows = DrawList3D(viewport)
    arrows.fades_far_side = False
    weight = em / 6 / viewport.hairline

    outer, middle, inner = (ring.axle for ring in rings)
    inner = _nearer_end(inner, outer)
    _add_plane(draw_list, viewport.project(_PLANE_CORNERS @ [outer, middle]))
    for ring_index, (ring, axle) in enumerate(zip(rings, (outer, middle, inner), strict=True)):
        shaft_weight = weight * _SHAFT_WEIGHTS[ring_index]
        arrows.line([np.zeros(3), axle], ring.color, shaft_weight, arrow_gap=0, on_top=True, role="axle")
        distance = _CURVED_ARROW_DISTANCES[ring_index]
        arrows.curved_arrow(axle, distance, _CURVED_ARROW_RADIUS, ring.color, 0.6 * weight)
        arrows.label(ring.name, ring.color, axle, direction=_LABEL_DIRECTIONS[ring_index])

    lost = flipped_toward(lost_axis(rings), viewport.toward_camera)
    if pose.margin_deg < _SHOW_SWING_BELOW_DEG:
        # A quarter turn from lock, the inner axle lies along the lost axis.
        _add_swing(arrows, _nearer_end(lost, inner), inner, middle_ring, weight)
    if gimbal_lock.warning_strength(pose.margin_deg):
        _add_lost_axis(arrows, lost, "lost" if pose.is_locked else "sideways", weight)
    draw_list.extend(arrows.in_front)
    add_labels(draw_list, arrows.labels, area, em, obstacles=[], model_radius=0)


def _axles_viewport(state: State, area: Rect) -> Viewport:
    """Return a viewport that fits unit vectors into ``area``, seen from the panes' side with no zoom."""
    screen_radius = max(1, min(0.36 * area.width, 0.6 * area.height))
    camera = Camera(state.view.camera.azimuth_deg, state.view.camera.elevation_deg)
    # The arrows mostly point upwards, so their origin stands below the centre.
    box = area._replace(y=area.y + 0.12 * area.height)
    return Viewport(box, screen_radius, 1.0, camera, state.scene.up)


def _nearer_end(axis: Floats, direction: Floats) -> Floats:
    """Return the end of ``axis`` that is nearer to ``direction``, or ``axis`` if they are perpendicular."""
    return -axis if axis @ direction < -_PERPENDICULAR_COSINE else axis


def _add_swing(arrows: DrawList3D, start: Floats, end: Floats, middle_ring: Ring, weight: float) -> None:
    """Add the arc along which the middle ring has carried the inner axle."""
    radius = 0.88
    fractions = np.linspace(0.1, 0.92, 16)  # short of both ends, where the straight arrows are
    arc = radius * arc_between(start, end, fractions)
    color = middle_ring.color
    arrows.line(arc, color, 0.5 * weight, dashed=True, arrow_gap=0, on_top=True)
    arrows.label(f"by {middle_ring.name}", color, arc[len(arc) // 2], direction=(1, -0.3), bold=False)


def _add_lost_axis(arrows: DrawList3D, axis: Floats, name: str, weight: float) -> None:
    """Add the axis that no ring turns about at lock, as a dashed arrow."""
    arrows.line([np.zeros(3), axis], "lock", 0.7 * weight, dashed=True, arrow_gap=0, on_top=True)
    arrows.curved_arrow(axis, _CURVED_ARROW_DISTANCES[OUTER_RING], _CURVED_ARROW_RADIUS, "lock", 0.6 * weight)
    arrows.label(name, "lock", axis, direction=(0.6, 1))


def _add_plane(draw_list: DrawList2D, corners: Floats) -> None:
    """Shade and outline the plane of the outer and the middle axle, given its four projected corners."""
    draw_list.shapes.append(Triangles(corners[[[0, 1, 2], [0, 2, 3]]], "muted", alpha=0.16))
    draw_list.line(corners[[0, 1, 2, 3, 0]], "muted", 1, contrast=0.45)


def _rates_for_lost_turn(margin_deg: float) -> tuple[float, float]:
    """Return the outer and inner angles' rates, in °/s, for ``_WANTED_DEG_S`` about the lost axis.

    The inner axle leans out of the plane of the other two by the margin m. Only sin(m) of its rate goes into
    the wanted turn, and the outer ring must undo the rest.
    """
    margin = math.radians(margin_deg)
    inner_rate = _WANTED_DEG_S / math.sin(margin)
    return inner_rate * math.cos(margin), inner_rate


def _add_vector_sum(
    draw_list: DrawList2D, rings: list[Ring], margin_deg: float, box: Rect, em: float
) -> None:
    """Draw the wanted turn as the outer ring's turn plus the inner ring's, tip to tail.

    Arrows too long for the box are cut off.
    """
    outer, _, inner = rings
    heading = [
        (outer.name, outer.color),
        (" + ", "text"),
        (inner.name, inner.color),
        (" = ", "text"),
        ("sideways", "lock"),
    ]
    _add_heading(draw_list, heading, box, em)

    # The arrows form a right triangle. The wanted turn is its base, and the outer ring's turn its left side.
    wanted_length = min(2.4 * em, 0.25 * box.width)
    left = box.x + 0.4 * box.width
    right = left + wanted_length
    bottom = box.bottom - 2.4 * em
    max_height = bottom - box.y - 2.2 * em
    outer_rate, inner_rate = _rates_for_lost_turn(margin_deg)
    full_height = wanted_length * outer_rate / _WANTED_DEG_S
    height = min(full_height, max_height)
    visible_fraction = height / full_height if full_height > height else 1.0
    top = bottom - height
    inner_start = (right - visible_fraction * wanted_length, top)
    inner_tip = (right, bottom - 0.15 * em)
    width = em / 6
    draw_list.arrow([(left, bottom), (right, bottom)], "lock", width, role="turn vector")
    draw_list.arrow([(left, bottom), (left, top)], outer.color, width, role="turn vector")
    draw_list.arrow([inner_start, inner_tip], inner.color, width, role="turn vector")

    wanted = [(f"{_WANTED_DEG_S:g}°/s sideways", "lock")]
    middle_x = (left + right) / 2
    draw_list.text(middle_x, bottom + em, wanted, em, align=0.5, bold=True, max_width=box.width - em)
    label_y = bottom - max(height / 2, 2 * em)
    inner_x = right + 0.4 * em
    outer_label = Rect(box.x + 0.1 * em, label_y, left - box.x - 0.5 * em, em)
    inner_label = Rect(inner_x, label_y, box.right - inner_x, em)
    _add_rate_label(draw_list, outer, outer_rate, outer_label, align=1)
    _add_rate_label(draw_list, inner, inner_rate, inner_label, align=0)


def _add_rate_label(draw_list: DrawList2D, ring: Ring, rate_deg_s: float, row: Rect, align: float) -> None:
    """Write a ring's name along the top edge of ``row``, and its rate below. The row is one em high."""
    em = row.height
    x = row.x + align * row.width
    name = [(ring.name, ring.color)]
    rate = [(f"{rate_deg_s:.0f}°/s", ring.color)]
    draw_list.text(x, row.y, name, em, align=align, bold=True, max_width=row.width)
    draw_list.text(x, row.y + 1.15 * em, rate, em, align=align, max_width=row.width)
