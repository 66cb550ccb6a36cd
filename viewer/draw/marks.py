"""What each pane shows beside its model: trails, axes and the names that go with them."""

from dataclasses import dataclass, field

import numpy as np

from rotation import euler, quaternion
from viewer.draw import gimbal, theme
from viewer.scene.mesh import Floats
from viewer.scene.panes import METHODS
from viewer.state.pose import Pose
from viewer.state.state import State

TRAIL_RADIUS = 1.02
AXIS_LENGTH = 1.08
_MAX_NAMED_CORNERS = 8
_ON_RING = np.array([-0.8, -0.6, 0.0])  # between its pins


@dataclass
class Marks:
    """Positions are on the stage."""

    strokes: list[Floats] = field(default_factory=list)
    """Rows of start, end, colour and radius in hairlines."""
    labels: list[tuple[str, str, Floats]] = field(default_factory=list)
    """Text, colour and place, the most important first."""
    rings: list[gimbal.Ring] = field(default_factory=list)
    glow: float = 0.0
    lost_frame: Floats | None = None
    """Its first column is the lost axis."""
    body_axes: bool = False

    def stroke(self, starts: Floats, ends: Floats, color: str, radius: float) -> None:
        rows = np.empty((len(starts), 10))
        rows[:, :3], rows[:, 3:6], rows[:, 6:9], rows[:, 9] = starts, ends, theme.rgb(color), radius
        self.strokes.append(rows)


def marks_of(state: State, index: int, color: str) -> Marks:
    pose, playback = state.poses[index], state.playbacks[index]
    marks = Marks(body_axes=state.toggles.axes and not state.scene.show_matrix)
    if state.scene.show_matrix:
        _add_worked_points(marks, state, pose.r)
    elif state.toggles.trails:
        _add_trail(marks, state, index, color)
    if METHODS[playback.method].uses_angles and state.toggles.rings:
        marks.rings, marks.glow = gimbal.rings(pose), gimbal.glow(pose)
        if marks.glow:
            _add_lost_axis(marks, state, pose)
        for ring, radius in zip(marks.rings, gimbal.RADII, strict=True):
            name = f"{ring.name} {'xyz'[ring.axis]}" if ring.name.isalpha() else ring.name
            marks.labels.append((name, theme.AXES[ring.axis], radius * ring.frame @ _ON_RING))
    if (
        playback.method in ("slerp", "nlerp")
        and playback.few_keys
        and state.toggles.axes
        and not state.flight
    ):
        _add_fixed_axis(marks, state, playback.velocity(state.time), color)
    if marks.body_axes:
        marks.labels += [("xyz"[i], theme.AXES[i], AXIS_LENGTH * pose.r[:, i]) for i in range(3)]
    return marks


def named_corners(state: State) -> dict[str, Floats]:
    """Letter the corners of a mesh that has few, in the coordinates that the model matrix takes."""
    vertices = state.scene.mesh.vertices
    if len(vertices) > 6 * _MAX_NAMED_CORNERS:
        return {}
    corners = np.unique(vertices[:, ::-1], axis=0)[:, ::-1] - state.placement.origin
    return dict(zip("ABCDEFGH", corners, strict=False)) if len(corners) <= _MAX_NAMED_CORNERS else {}


def _add_trail(marks: Marks, state: State, index: int, color: str) -> None:
    if state.flight:
        line, dots = np.array(state.flight.trails[index]), np.empty((0, 3, 3))
    else:
        line, dots = state.playbacks[index].trail(state.time)
    line, dots = (TRAIL_RADIUS * matrices[:, :, state.nose_axis] for matrices in (line, dots))
    marks.stroke(line[:-1], line[1:], color, 1.35)
    marks.stroke(dots, dots, color, 3.9)


def _add_fixed_axis(marks: Marks, state: State, velocity: Floats, color: str) -> None:
    if (speed := np.linalg.norm(velocity)) > 1e-6:
        axis = velocity / speed
        dashes = np.linspace(-1.2, 1.2, 42)[:, None] * axis
        marks.stroke(dashes[::2], dashes[1::2], color, 0.9)
        upper = np.copysign(1, state.camera.view(state.scene.up)[1, :3] @ axis)
        marks.labels.append(("fixed axis", color, 1.2 * upper * axis))


def _add_worked_points(marks: Marks, state: State, r: Floats) -> None:
    """Show the world's origin, the offset e that leads away from it, and where each corner goes."""
    place = state.placement
    e = place.model_matrix(r)[:3, 3]
    origin, moved = -place.t / place.radius, (e - place.t) / place.radius
    for name, corner in named_corners(state).items():
        marks.labels.append((name, theme.TEXT, r @ (corner - place.t) / place.radius))
    if np.linalg.norm(origin) < 1.2:
        # Each world axis runs from the origin to the edge of the stage.
        lengths = np.sqrt(origin**2 + 1.2**2 - origin @ origin) - origin
        for axis, tip in enumerate(origin + np.diag(lengths)):
            marks.stroke(origin[None], tip[None], theme.AXES[axis], 0.8)
            marks.labels.append(("xyz"[axis], theme.AXES[axis], tip))
        ends = np.array([origin, moved])
        marks.stroke(ends[:1], ends[1:], theme.LOCK, 1.6)
        marks.stroke(ends, ends, theme.LOCK, 3.6)
        marks.labels.append(("origin", theme.MUTED, origin))
        if np.linalg.norm(moved - origin) > 0.15:
            marks.labels.append(("e", theme.LOCK, ends.mean(axis=0)))


def _add_lost_axis(marks: Marks, state: State, pose: Pose) -> None:
    """Point the axis at the viewer's side, and curl an arrow round it: the turn that cannot be made."""
    axis = euler.lost_axis(pose.angles_deg, pose.convention, degrees=True)
    axis = axis * np.copysign(1, state.camera.view(state.scene.up)[2, :3] @ axis)
    marks.lost_frame = quaternion.to_matrix(quaternion.between([1, 0, 0], axis))
    turn = np.append(np.linspace(0, 5, 30), [4.6, 4.6])
    radius = marks.glow * np.append(np.full(30, 0.17), [0.115, 0.235])
    points = (
        np.column_stack([np.full(32, 1.08), radius * np.cos(turn), radius * np.sin(turn)])
        @ marks.lost_frame.T
    )
    marks.stroke(points[[*range(29), 30, 31]], points[[*range(1, 30), 29, 29]], theme.LOCK, 1.5)
    marks.labels.append(("lost axis", theme.LOCK, 1.4 * axis))
