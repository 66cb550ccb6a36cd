"""A diagram of the model matrix [r | e], and the tables of numbers that are shown beside it.

The model turns about its centre t. The rotation r alone turns it about the origin, which takes the centre
from t to r t. The translation e = t − r t brings it back. The diagram is the triangle of these three vectors.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rotation import rigid
from viewer.arrays import Floats
from viewer.figure.draw_list_2d import DrawList2D, format_signed
from viewer.figure.draw_list_3d import DrawList3D
from viewer.figure.labels import Label
from viewer.figure.primitives import TextRun
from viewer.figure.rect import Rect
from viewer.scene.mesh import Mesh
from viewer.state.state import State

R_COLOR = "blue"
E_COLOR = "orange"
_CORNER_LETTERS = "ABCDEFGH"
_MAX_VERTICES_PER_CORNER = 6
"""A mesh may repeat a corner for each triangle that meets there. Larger meshes are not searched."""
_MAX_ORIGIN_DISTANCE = 1.3
"""The triangle is drawn only if the world's origin is this near the model's centre, in normalised space."""
_MIN_E_LENGTH = 0.05
"""If e is shorter than this in normalised space, the triangle is too thin to read, and only t is drawn."""
_MIN_E_FRACTION_FOR_WIREFRAME = 0.05
"""The "r alone" wireframe needs this fraction of e applied. With less, it coincides with the model."""
_COPLANAR_COSINE = 0.999
"""Two triangles whose normals agree this well form one flat face."""
_MIN_TURN_DEG = 1e-6
"""A smaller turn is a rounding error."""


class Arrow(NamedTuple):
    """One side of the triangle of t, r t and e. Its ends are in normalised space, its weight in hairlines."""

    name: str
    color: str
    weight: float
    start: Floats
    end: Floats


def add_vector_diagram(draw_list: DrawList3D, state: State, r: Floats) -> None:
    """Add the triangle of t, r t and e and, for a simple mesh, its wireframe and its corners' letters."""
    transform = state.cache.model_transform
    corners = _lettered_corners(state)
    # Normalised space is centred on the model, so the world's origin lies at -t in it.
    origin = -transform.t / transform.radius
    rotated_center = origin - r @ origin
    current_center = (1 - state.e_fraction) * rotated_center

    if 0 < np.linalg.norm(origin) < _MAX_ORIGIN_DISTANCE:
        if corners:
            _add_wireframes(draw_list, state, r, rotated_center, current_center)
        _add_triangle(draw_list, origin, rotated_center, shows_e=state.e_fraction > 0)
    if state.view.layout == "lab":
        for letter, corner in corners.items():
            draw_list.label(letter, "muted", r @ (corner - transform.t) / transform.radius + current_center)


def add_matrix_table(draw_list: DrawList2D, state: State, box: Rect, em: float) -> Rect:
    """Write [r | e] at the top of ``box``, and return the rest of the box.

    The cells of r, of e or of both are highlighted, according to which the current caption shows at work.
    """
    row_height = 1.4 * em
    column_width = box.width / 4
    table = Rect(box.x, box.y + 1.2 * row_height, box.width, 4 * row_height)
    draw_list.fill(table, "panel", corner_radius=0.2 * em)

    r_cells = Rect(box.x, table.y, 3 * column_width, 3 * row_height)
    e_cells = Rect(r_cells.right, table.y, column_width, 3 * row_height)
    uses_r, uses_e = _highlighted_parts(state)
    if uses_r:
        draw_list.fill(r_cells.inset(0.1 * em, 0.1 * em), R_COLOR, alpha=0.22, corner_radius=0.2 * em)
    if uses_e:
        draw_list.fill(e_cells.inset(0.1 * em, 0.1 * em), E_COLOR, alpha=0.22, corner_radius=0.2 * em)

    def add_heading(x: float, heading: TextRun, align: float) -> None:
        y = box.y + row_height / 2
        draw_list.text(x, y, [heading], 1.25 * em, align=align, bold=True, max_width=1.8 * column_width)

    add_heading(r_cells.x + 0.4 * em, ("rotation r", R_COLOR), align=0)
    add_heading(e_cells.right, ("e = t − r t", E_COLOR), align=1)

    for row, values in enumerate(state.model_matrix(state.view.focused_pane)):
        if row < 3:
            cells = [(format_signed(value, 3), "text") for value in values]
        else:
            cells = [(format_signed(value), "muted") for value in values]
        _add_number_row(draw_list, box.right, table.y + (row + 0.5) * row_height, cells, column_width, em)
    return Rect(box.x, table.bottom, box.width, box.bottom - table.bottom)


def add_worked_example(draw_list: DrawList2D, state: State, box: Rect, em: float) -> None:
    """Write the model matrix, the centre t, and the point that the matrix takes each corner to."""
    corners = _lettered_corners(state)
    em = min(em, box.width / 17, box.height / (1.25 * (9 + len(corners))))
    row_height = 1.25 * em
    column_width = box.width / 4.4
    below_matrix = add_matrix_table(draw_list, state, box, em)

    def row_y(row: int) -> float:
        return below_matrix.y + (row + 0.9) * row_height

    def add_point(row: int, name: str, point: Floats) -> None:
        draw_list.text(box.x, row_y(row), [(name, "text")], em, max_width=1.4 * column_width)
        cells = [(format_signed(value, 3), color) for value, color in zip(point, "xyz", strict=True)]
        _add_number_row(draw_list, box.right, row_y(row), cells, column_width, em)

    add_point(0, "The centre t", state.cache.model_transform.t)
    if corners:
        heading = [("Each corner p goes to r p + e", "text")]
        draw_list.text(box.x, row_y(1), heading, em, bold=True, max_width=box.width)
    model_matrix = state.model_matrix(state.view.focused_pane)
    for row, (letter, corner) in enumerate(corners.items(), start=2):
        coordinates = ", ".join(f"{value:z.3g}" for value in corner)
        add_point(row, f"{letter} ({coordinates})", rigid.apply(model_matrix, corner))


def add_compact_table(
    draw_list: DrawList2D, model_matrix: Floats, box: Rect, em: float, e_heading: str
) -> None:
    """Write the top three rows of [r | e] in ``box``, with a heading over each of the two parts."""
    heading_row, *rows = box.grid(1, 4)
    column_width = box.width / 4
    r_cells = Rect(box.x, heading_row.bottom, 3 * column_width, box.bottom - heading_row.bottom)
    e_cells = r_cells._replace(x=r_cells.right, width=column_width)
    e_color = E_COLOR if model_matrix[:3, 3].any() else "muted"
    for cells, heading, color in ((r_cells, "r", R_COLOR), (e_cells, e_heading, e_color)):
        draw_list.fill(cells.inset(0.1 * em, 0), color, alpha=0.2, corner_radius=0.2 * em)
        draw_list.text(cells.center[0], heading_row.center[1], [(heading, color)], em, align=0.5, bold=True)
    for row, values in zip(rows, model_matrix[:3], strict=True):
        numbers = [(format_signed(value, 3), "text") for value in values]
        _add_number_row(draw_list, box.right, row.center[1], numbers, column_width, em)


def add_arrows(draw_list: DrawList3D, arrows: Sequence[Arrow], inside: Floats) -> None:
    """Add the sides of a triangle, each labelled beside its midpoint and away from the point ``inside``."""
    viewport = draw_list.viewport
    for name, color, weight, start, end in arrows:
        draw_list.line([start, end], color, weight, arrow_gap=2, on_top=True, role=name)
        midpoint = (start + end) / 2
        dx, dy = np.subtract(*viewport.project([end, start]))
        normal = np.array([dy, -dx])
        outward = normal if normal @ np.subtract(*viewport.project([midpoint, inside])) > 0 else -normal
        draw_list.label(name, color, midpoint, direction=tuple(outward), scale=1.6)


def simple_mesh_edges(state: State) -> Floats:
    """Return the wireframe of a mesh with at most eight corners, such as a box, as (n, 3) points.

    The points are in the coordinates that the model matrix is applied to, and a row of NaN follows each edge.
    For a mesh with more corners, n is 0.
    """
    if not _lettered_corners(state):
        return np.empty((0, 3))
    return _feature_edges(state.cache.model_transform.mesh) - state.cache.model_transform.origin


def has_origin_in_view(state: State) -> bool:
    """Say whether the world's origin is near the model, but not at its centre, so that e can be drawn."""
    transform = state.cache.model_transform
    return bool(_MIN_E_LENGTH < np.linalg.norm(transform.t) / transform.radius < _MAX_ORIGIN_DISTANCE)


def _add_triangle(draw_list: DrawList3D, origin: Floats, rotated_center: Floats, shows_e: bool) -> None:
    """Add the labelled arrows t, r t and e, and dots at the world's origin and the model's centre."""
    viewport = draw_list.viewport
    center = np.zeros(3)
    arrows = [Arrow("t", "text", 2.2, origin, center)]
    if np.linalg.norm(rotated_center) > _MIN_E_LENGTH:
        arrows.append(Arrow("r t", R_COLOR, 2.2, origin, rotated_center))
        if shows_e:
            arrows.append(Arrow("e", E_COLOR, 3, rotated_center, center))

    add_arrows(draw_list, arrows, inside=(origin + rotated_center) / 3)

    draw_list.dot(origin, "text", 2.6, on_top=True)
    draw_list.label("origin", "text", origin)
    draw_list.dot(center, "text", 2.6, on_top=True)
    # The small offset leaves a direction when e is zero.
    along_e = np.subtract(*viewport.project([center, rotated_center + 1e-3]))
    draw_list.label("centre", "text", center, direction=tuple(along_e))


def _add_wireframes(
    draw_list: DrawList3D, state: State, r: Floats, rotated_center: Floats, current_center: Floats
) -> None:
    """Add the model's edges where it is and, on a slide, dashed edges where r alone would put it."""
    transform = state.cache.model_transform
    viewport = draw_list.viewport
    width = 0.7 * viewport.hairline
    edges = (_feature_edges(transform.mesh) - transform.origin - transform.t) / transform.radius @ r.T

    e_moves_model = (
        np.linalg.norm(rotated_center) > _MIN_E_LENGTH and state.e_fraction > _MIN_E_FRACTION_FOR_WIREFRAME
    )
    if e_moves_model and state.view.layout != "lab" and len(edges):
        points = viewport.project(edges + rotated_center)
        draw_list.behind.line(points, R_COLOR, width, contrast=0.7, dash=(6, 7))
        outward = viewport.project(rotated_center) - viewport.box.center
        outermost = points[np.nanargmax(points @ outward)]
        draw_list.labels.append(Label("r alone", R_COLOR, tuple(outermost), bold=False))
    draw_list.in_front.line(viewport.project(edges + current_center), "muted", width)


def _lettered_corners(state: State) -> dict[str, Floats]:
    """Return a simple mesh's corners by letter, in the coordinates that the model matrix is applied to.

    The result is empty for a mesh with more corners than there are letters.
    """
    vertices = state.cache.model_transform.mesh.vertices
    if len(vertices) > _MAX_VERTICES_PER_CORNER * len(_CORNER_LETTERS):
        return {}
    corners = np.unique(vertices[:, ::-1], axis=0)[:, ::-1]  # sorted by z, then y, then x
    if len(corners) > len(_CORNER_LETTERS):
        return {}
    return dict(zip(_CORNER_LETTERS, corners - state.cache.model_transform.origin, strict=False))


@lru_cache(1)
def _feature_edges(mesh: Mesh) -> Floats:
    """Return the edges that do not lie inside a flat face, as one polyline with NaN between them."""
    normals_by_edge = defaultdict(list)
    for a, b, c in mesh.vertices[mesh.triangles]:
        normal = np.cross(b - a, c - a)
        unit_normal = normal / (np.linalg.norm(normal) or 1)
        for ends in ((a, b), (b, c), (c, a)):
            edge = tuple(sorted(map(tuple, ends)))
            normals_by_edge[edge].append(unit_normal)

    points = []
    for edge, normals in normals_by_edge.items():
        is_boundary = len(normals) == 1
        if is_boundary or abs(normals[0] @ normals[1]) < _COPLANAR_COSINE:
            points += [*edge, (np.nan, np.nan, np.nan)]
    return np.reshape(points, (-1, 3))


def _add_number_row(
    draw_list: DrawList2D, right: float, y: float, cells: Sequence[TextRun], column_width: float, em: float
) -> None:
    """Write numbers in right-aligned columns, the last of which ends at ``right``."""
    for columns_from_right, cell in enumerate(reversed(cells)):
        x = right - 0.4 * em - columns_from_right * column_width
        draw_list.text(x, y, [cell], em, align=1, max_width=column_width - 0.5 * em, role="number")


def _highlighted_parts(state: State) -> tuple[bool, bool]:
    """Return whether the matrix table highlights r, and whether it highlights e, for the current caption.

    r is highlighted unless the caption only slides the model by e. e is highlighted if any of it is applied
    by the caption's end. A flight highlights both.
    """
    if state.control.flight is not None:
        return True, True
    scene = state.scene
    step = state.caption_span
    e_fraction_at_start = scene.presentation.e_fraction(scene.track.times, step.start)
    e_fraction_at_end = scene.presentation.e_fraction(scene.track.times, step.end)
    playback = state.cache.playbacks[state.view.focused_pane]
    model_turns = playback.turned_deg(step.start, step.end) > _MIN_TURN_DEG
    uses_r = model_turns or e_fraction_at_start == e_fraction_at_end
    uses_e = e_fraction_at_end > 0
    return uses_r, uses_e
