"""The model matrix worked through: t, r t and e as a triangle of arrows, and the numbers beside it."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from rotation import rigid
from viewer.arrays import Floats
from viewer.figure.draw_list_2d import DrawList2D, signed
from viewer.figure.draw_list_3d import DrawList3D, Label
from viewer.figure.rect import Rect
from viewer.scene.mesh import Mesh
from viewer.state.state import State

R_COLOR, E_COLOR = "blue", "orange"
_MOST_NAMED_CORNERS = 8


def named_corners(state: State) -> dict[str, Floats]:
    """Letter the corners of a mesh that has few, in the coordinates that the model matrix takes."""
    vertices = state.scene.mesh.vertices
    if len(vertices) > 6 * _MOST_NAMED_CORNERS:
        return {}
    corners = np.unique(vertices[:, ::-1], axis=0)[:, ::-1] - state.cache.model_transform.origin
    return dict(zip("ABCDEFGH", corners, strict=False)) if len(corners) <= _MOST_NAMED_CORNERS else {}


def add_triangle(marks: DrawList3D, state: State, r: Floats) -> None:
    """Turning about the origin takes the centre from t to r t, and e brings it back."""
    place = state.cache.model_transform
    origin, center = -place.t / place.radius, np.zeros(3)
    swung, corners = origin - r @ origin, named_corners(state)
    edges = (
        (_edges(place.mesh) - place.origin - place.t) / place.radius @ r.T if corners else np.empty((0, 3))
    )
    if 0 < np.linalg.norm(origin) < 1.3:
        sides = [("t", "text", origin, center)]
        if np.linalg.norm(swung) > 0.05:
            sides.append(("r t", R_COLOR, origin, swung))
            if state.e_fraction > 0:
                sides.append(("e", E_COLOR, swung, center))
            if state.e_fraction > 0.05 and state.view.layout != "lab" and len(edges):
                points = marks.port.project(edges + swung)
                marks.behind.line(points, R_COLOR, 0.7 * marks.port.hairline, strength=0.7, dash=(6, 7))
                farthest = np.nanargmax(points @ (marks.port.project(swung) - marks.port.box.center))
                marks.labels.append(Label("r alone", R_COLOR, tuple(points[farthest]), bold=False))
        wire = marks.port.project(edges + (1 - state.e_fraction) * swung)
        marks.in_front.line(wire, "muted", 0.7 * marks.port.hairline)
        middle = marks.port.project((origin + swung) / 3)
        for name, color, start, end in sides:
            marks.line([start, end], color, 3 if name == "e" else 2.2, arrow=2, on_top=True, role=name)
            half = (start + end) / 2
            (dx, dy), out = np.subtract(*marks.port.project([end, start])), marks.port.project(half) - middle
            across = np.array([dy, -dx])
            marks.label(name, color, half, away=tuple(across if across @ out > 0 else -across), scale=1.6)
        marks.dot(origin, "text", 2.6, on_top=True)
        marks.label("origin", "text", origin)
        marks.dot(center, "text", 2.6, on_top=True)
        marks.label(
            "centre", "text", center, away=tuple(np.subtract(*marks.port.project([center, swung + 1e-3])))
        )
    if state.view.layout == "lab":
        for name, corner in corners.items():
            marks.label(name, "muted", r @ (corner - place.t) / place.radius + (1 - state.e_fraction) * swung)


@lru_cache(1)
def _edges(mesh: Mesh) -> Floats:
    """Return the ends of the edges that are not inside a flat face, with NaN between edges."""
    normals = defaultdict(list)
    for a, b, c in mesh.vertices[mesh.triangles]:
        normal = np.cross(b - a, c - a)
        for ends in ((a, b), (b, c), (c, a)):
            normals[tuple(sorted(map(tuple, ends)))].append(normal / (np.linalg.norm(normal) or 1))
    sharp = [ends for ends, (one, *others) in normals.items() if not others or abs(one @ others[0]) < 0.999]
    return np.reshape([(*ends, (np.nan,) * 3) for ends in sharp], (-1, 3))


def add_matrix(sheet: DrawList2D, state: State, box: Rect, em: float) -> Rect:
    """Write [r | e] at the top of ``box``, lit where this step uses it, and return what room is left."""
    model = state.cache.model_transform.model_matrix(state.poses[state.view.focused_pane].r, state.e_fraction)
    step, column = 1.4 * em, box.width / 4
    table = Rect(box.x, box.y + 1.2 * step, box.width, 4 * step)
    sheet.fill(table, "panel", rounding=0.2 * em)
    parts = ("rotation r", R_COLOR, 0, 3), ("e = t − r t", E_COLOR, 3, 1)
    for (name, color, first, count), lit in zip(parts, _in_use(state), strict=True):
        cells = Rect(box.x + first * column, table.y, count * column, 3 * step)
        if lit:
            sheet.fill(cells.inset(0.1 * em, 0.1 * em), color, 0.22, 0.2 * em)
        x, align = (cells.right, 1.0) if first else (cells.x + 0.4 * em, 0.0)
        sheet.text(x, box.y + step / 2, [(name, color)], 1.25 * em, align=align, bold=True, room=1.8 * column)
    for row, values in enumerate(model):
        colors = ["muted"] * 4 if row == 3 else ["text"] * 4
        texts = [signed(value, 0 if row == 3 else 3) for value in values]
        _add_row(sheet, box.right, table.y + (row + 0.5) * step, texts, colors, column, em)
    return Rect(box.x, table.bottom, box.width, box.bottom - table.bottom)


def add_worked(sheet: DrawList2D, state: State, box: Rect, em: float) -> None:
    """Write the matrix, the centre, and where each corner goes."""
    place, corners = state.cache.model_transform, named_corners(state)
    em = min(em, box.width / 17, box.height / (1.25 * (9 + len(corners))))
    rest, step, column = add_matrix(sheet, state, box, em), 1.25 * em, box.width / 4.4
    model = place.model_matrix(state.poses[state.view.focused_pane].r, state.e_fraction)
    rows: list[tuple[str, Floats | None]] = [("The centre t", place.t)]
    if corners:
        rows.append(("Each corner p goes to r p + e", None))
    for name, corner in corners.items():
        rows.append(
            (f"{name} ({', '.join(f'{value:z.3g}' for value in corner)})", rigid.apply(model, corner))
        )
    for row, (name, values) in enumerate(rows):
        y, room = rest.y + (row + 0.9) * step, box.width if values is None else 1.4 * column
        sheet.text(box.x, y, [(name, "text")], em, bold=values is None, room=room)
        if values is not None:
            _add_row(sheet, box.right, y, [signed(value, 3) for value in values], "xyz", column, em)


def _add_row(
    sheet: DrawList2D,
    right: float,
    y: float,
    texts: list[str],
    colors: Sequence[str],
    column: float,
    em: float,
) -> None:
    for back, run in enumerate(zip(texts[::-1], colors[::-1], strict=True)):
        sheet.text(
            right - 0.4 * em - back * column, y, [run], em, align=1, room=column - 0.5 * em, role="number"
        )


def _in_use(state: State) -> tuple[bool, bool]:
    """Say whether r, and whether e, moves the model during this step."""
    scene, (start, end, *_) = state.scene, state.step
    first, last = (scene.direction.offset(scene.track.times, t) for t in (start, end))
    playback = state.cache.playbacks[state.view.focused_pane]
    turns = state.control.flight is not None or playback.turned_deg(start, end) > 1e-6
    return turns or first == last, last > 0 or state.control.flight is not None
