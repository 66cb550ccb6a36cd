"""A draw list for one 3D view: lines, arrows, meshes and labels, positioned in normalised space.

Lines and dots are projected here and become 2D shapes. They have no depth test. Each is put instead into
one of two layers, which are drawn before and after the meshes.
"""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from rotation import matrix
from viewer.arrays import Floats
from viewer.figure.draw_list_2d import DrawList2D, arc_lengths, points_along
from viewer.figure.labels import KeyCap, Label
from viewer.figure.primitives import CameraLayer, Ground, Material, MeshInstance, ProjectedJoints, View
from viewer.figure.rect import Point
from viewer.figure.viewport import Viewport

_FAR_SIDE_NEARNESS = -0.55
"""A line fades where its ``Viewport.nearness`` is less than this."""
_FAR_SIDE_CONTRAST = 0.6
_DEPTH_BAND_LIMITS = np.array([_FAR_SIDE_NEARNESS, 0])
"""The values of ``Viewport.nearness`` that separate the far side, behind the model, and in front of it."""
_FAR_SIDE, _BEHIND, _IN_FRONT = range(3)
_CURVED_ARROW_POINTS = matrix.about_x(np.linspace(-2.6, 2.2, 28)) @ (0, 1, 0)
"""A curved arrow of radius 1 about x, whose angles count from y. That side is turned to face the camera."""
_EMPTY_CAMERA_LAYER = CameraLayer([], [])


class DrawList3D:
    """Collects what one 3D view shows. Positions are in normalised space.

    A line's ``weight`` and a dot's ``radius`` are multiples of ``Viewport.hairline``.
    """

    def __init__(self, viewport: Viewport) -> None:
        self.viewport = viewport
        self.behind = DrawList2D()
        """The shapes that are drawn before the meshes."""
        self.in_front = DrawList2D()
        """The shapes that are drawn after the meshes."""
        self.meshes: list[MeshInstance] = []
        self.labels: list[Label] = []
        """The labels that are still to be placed, the most important first."""
        self.bounding_radius = 1.0
        """The radius of a sphere about the origin that contains the meshes."""
        self.fades_far_side = True
        """Whether lines fade, and dots go behind the model, on the side away from the camera."""

    def line(
        self,
        points: ArrayLike,
        color: str,
        weight: float,
        *,
        dashed: bool = False,
        arrow_gap: float | None = None,
        on_top: bool = False,
        role: str = "",
    ) -> None:
        """Add a polyline. Its far parts pass behind the model, unless it is ``on_top``.

        With ``arrow_gap`` it ends in an arrowhead, which stops that many hairlines short of the last point.
        """
        hairline = self.viewport.hairline
        projected = self.viewport.project(points)
        nearness = np.ones(len(projected)) if on_top else self.viewport.nearness(points)
        if arrow_gap is not None:
            head_length = (2.3 * weight + 3) * hairline
            gap = arrow_gap * hairline
            projected, nearness = self._add_arrowhead(projected, nearness, color, head_length, gap)
        dash_length = (1.5 * weight + 2) * hairline
        dash = (dash_length, dash_length) if dashed else None
        for band, piece in _split_by_depth(projected, nearness):
            layer = self.in_front if band == _IN_FRONT else self.behind
            contrast = _FAR_SIDE_CONTRAST if self.fades_far_side and band == _FAR_SIDE else 1
            layer.line(piece, color, weight * hairline, contrast=contrast, dash=dash, role=role)

    def segment(self, start: Floats, end: Floats, color: str, weight: float, role: str) -> None:
        """Add a straight line that lies wholly in front of the model or wholly behind it."""
        viewport = self.viewport
        layer = self.in_front if viewport.nearness(end) > 0 else self.behind
        layer.line(viewport.project([start, end]), color, weight * viewport.hairline, role=role)

    def dot(self, point: Floats, color: str, radius: float, on_top: bool = False) -> None:
        """Add a filled circle with a border in the background colour."""
        viewport = self.viewport
        is_in_front = on_top or not self.fades_far_side or viewport.nearness(point) > _FAR_SIDE_NEARNESS
        layer = self.in_front if is_in_front else self.behind
        x, y = viewport.project_point(point)
        layer.dot(x, y, (radius + 0.9) * viewport.hairline, "background")
        layer.dot(x, y, radius * viewport.hairline, color)

    def curved_arrow(
        self,
        axis: Floats,
        distance: float,
        radius: float,
        color: str,
        weight: float,
        center: ArrayLike = (0, 0, 0),
    ) -> None:
        """Add an arrow that circles a unit axis in the positive sense, ``distance`` along it from ``center``.

        The circle is open on the side away from the camera.
        """
        basis = self.viewport.facing_basis(axis)
        arc = np.asarray(center) + distance * axis + radius * _CURVED_ARROW_POINTS @ basis.T
        self.line(arc, color, weight, arrow_gap=0, on_top=True, role="curved arrow")

    def procedural_mesh(
        self,
        name: str,
        basis: Floats,
        bounding_radius: float,
        color: str,
        glow: float = 0.0,
        position: ArrayLike = (0, 0, 0),
    ) -> None:
        """Add one of the renderer's procedural meshes, with its axes along the columns of ``basis``.

        ``name`` is a key of ``render.procedural_meshes.PARTS``. The lengths of the columns scale the mesh,
        and ``bounding_radius`` is how far it then reaches from the origin. ``color`` and ``glow`` are as in
        ``Material``.
        """
        matrix = np.eye(4)
        matrix[:3, :3] = basis
        matrix[:3, 3] = position
        self.meshes.append(MeshInstance(name, matrix, Material(color, glow)))
        self.bounding_radius = max(self.bounding_radius, bounding_radius)

    def label(
        self,
        text: str,
        color: str,
        point: Floats,
        direction: Point | None = None,
        *,
        scale: float = 1.0,
        bold: bool = True,
        leader: bool = False,
        key_caps: tuple[KeyCap, ...] = (),
    ) -> None:
        """Ask for a label beside a 3D point. The other arguments become the fields of ``Label``."""
        anchor = self.viewport.project_point(point)
        self.labels.append(Label(text, color, anchor, direction, scale, bold, leader, key_caps))

    def to_view(
        self,
        bounding_radius: float,
        camera_layer: CameraLayer = _EMPTY_CAMERA_LAYER,
        ground: Ground | None = None,
        joints: ProjectedJoints | None = None,
    ) -> View:
        """Return the finished view. All meshes must lie within ``bounding_radius`` of the origin."""
        viewport = self.viewport
        return View(
            box=viewport.box,
            bounding_radius=viewport.projected_radius(bounding_radius),
            hairline=viewport.hairline,
            view=viewport.view,
            projection=viewport.projection,
            up_basis=viewport.up_basis,
            camera_layer=camera_layer,
            behind=self.behind.shapes,
            meshes=self.meshes,
            in_front=self.in_front.shapes,
            ground=ground,
            joints=joints,
        )

    def _add_arrowhead(
        self, points: Floats, nearness: Floats, color: str, head_length: float, gap: float
    ) -> tuple[Floats, Floats]:
        """Add a head to a projected polyline that is long enough. Return the shaft's points and nearness."""
        distances = arc_lengths(points)
        if distances[-1] < 1.2 * head_length + gap:
            return points, nearness
        tip_distance = distances[-1] - gap
        base_distance = tip_distance - head_length
        base, tip = points_along(points, distances, [base_distance, tip_distance])
        base_nearness = np.interp(base_distance, distances, nearness)

        layer = self.in_front if base_nearness > 0 else self.behind
        layer.arrowhead(base, tip, color)
        in_shaft = distances < base_distance
        return np.vstack([points[in_shaft], base]), np.append(nearness[in_shaft], base_nearness)


def arc_between(start: Floats, end: Floats, fractions: Floats) -> Floats:
    """Return (n, 3) points on the shorter arc between two unit vectors, at ``fractions`` of its chord."""
    chord = np.outer(1 - fractions, start) + np.outer(fractions, end)
    return np.asarray(chord / np.linalg.norm(chord, axis=1, keepdims=True))


def flipped_toward(axis: Floats, direction: Floats) -> Floats:
    """Return ``axis`` or its opposite, whichever points more along ``direction``."""
    return axis if axis @ direction >= 0 else -axis


def _split_by_depth(points: Floats, nearness: Floats) -> list[tuple[int, Floats]]:
    """Split a polyline where it enters another depth band. Return the band and the points of each piece."""
    if len(points) < 2:
        return []
    midpoint_nearness = (nearness[:-1] + nearness[1:]) / 2
    bands = _DEPTH_BAND_LIMITS.searchsorted(midpoint_nearness)
    changes = np.flatnonzero(bands[:-1] != bands[1:]) + 1
    limits = [0, *changes.tolist(), len(bands)]
    # Each piece shares its last point with the next piece.
    return [(int(bands[start]), points[start : end + 1]) for start, end in pairwise(limits)]
