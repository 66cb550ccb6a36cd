"""The 3D view of a chain: the model part way through a step, that step's axis or arrow, and the frames."""

import math

import numpy as np

from rotation import axis_angle, rigid, vector
from viewer.arrays import Floats
from viewer.figure.draw_list_2d import DrawList2D
from viewer.figure.draw_list_3d import DrawList3D
from viewer.figure.hud.chain_text import AXIS_NAMES, axis_label, step_color
from viewer.figure.labels import add_labels
from viewer.figure.pane.framing import BOUNDING_RADIUS, Framing, swept_points
from viewer.figure.pane.turn_axis import UPRIGHT_COSINE, add_rod, add_turn_axis
from viewer.figure.primitives import Material, Triangles, View
from viewer.figure.rect import Point, Rect
from viewer.figure.viewport import Viewport
from viewer.scene.chain import Chain
from viewer.scene.scene import UP_AXES
from viewer.scene.steps import Move, Turn
from viewer.state.state import State

_AXIS_LENGTH = 1.18
"""The length of a drawn axis, as a multiple of the model's largest coordinate."""
_CAMERA_AXIS_LENGTH = 1.7
"""The same for the camera model, whose bulky body would hide a shorter axis."""
_RING_RADIUS = 1.35
"""The radius of the horizontal ring round a camera model, in axis lengths: enough to clear its body."""
_MIN_AXIS_SHARE = 0.22
"""A drawn axis is at least this fraction of the model's greatest distance from the world's origin."""
_FRAMING_FRACTIONS = np.linspace(0, 1, 7)
"""The fractions of each step at which the model is sampled, to fit the whole chain into the view."""
_PATH_STEP_DEG = 6
_SWEEP_SAMPLES = 16
_MIN_SWEEP = 0.05
"""An axis counts as moved once its end has travelled this far in normalised space."""
_RING_ANGLES = np.linspace(0, 2 * np.pi, 73)
_MIN_DIP = 0.02
"""The sine of the smallest slope at which an axis is seen to leave the level."""
_SMALL_VIEW_RADIUS = 160
"""A view whose ``screen_radius`` is less than this many points gets bolder arrows."""


class ChainDrawing:
    """Draws the steps of a scene's chains, all in one framing. Get one with ``ChainDrawing.of``.

    In the methods, ``index`` is a step's position in its chain, and ``fraction`` is how much of that step is
    done, from 0 to 1.
    """

    def __init__(self, state: State) -> None:
        self._transform = state.cache.model_transform
        chains = state.scene.chains
        poses = [
            chain.matrix(index, fraction)
            for chain in chains
            for index in range(len(chain.steps))
            for fraction in _FRAMING_FRACTIONS
        ]
        origins = np.array([pose[:3, 3] for pose in poses])
        reach = np.abs(state.scene.mesh.vertices).max()
        farthest = np.linalg.norm(origins, axis=1).max()
        is_camera = state.scene.mesh.source == "camera"
        axis_length = reach * (_CAMERA_AXIS_LENGTH if is_camera else _AXIS_LENGTH)
        self._axis_length = float(max(axis_length, _MIN_AXIS_SHARE * farthest)) or 1.0

        axis_tips = self._axis_length * np.vstack([np.eye(3), -np.eye(3)])
        points = [swept_points(self._transform, map(self._model_matrix, poses))]
        points += [origin + axis_tips for origin in origins]
        if is_camera:
            points.append(_RING_RADIUS * self._axis_length * _ring(np.array(UP_AXES[state.scene.up], float)))
        self.framing = Framing(self._transform, np.vstack(points))
        self._paths = {chain: _origin_paths(chain) for chain in chains if chain.has_moves}

    @classmethod
    def of(cls, state: State) -> "ChainDrawing":
        """Return the cached drawing for the state's chains and model."""
        inputs = (state.scene.chains, state.cache.model_transform)
        return state.cache.get("chain drawing", inputs, lambda: cls(state))

    def add_model(self, draw_list: DrawList3D, pose: Floats, outline: bool = False) -> None:
        """Add the model, transformed by the 4x4 matrix ``pose``. ``outline`` draws only its silhouette."""
        material = Material("muted", outline=True) if outline else Material("model")
        draw_list.meshes.append(self.framing.model(self._model_matrix(pose), material))

    def add_step(self, draw_list: DrawList3D, chain: Chain, index: int) -> Floats:
        """Add the axis of a turn or the arrow of a move, and return the point at which to label it."""
        step = chain.steps[index]
        frame = chain.frame_of(index)
        color = step_color(step)
        if isinstance(step, Move):
            ends = self.framing.normalized([chain.matrix(index, fraction)[:3, 3] for fraction in (0, 1)])
            draw_list.line(ends, color, 1.8, arrow_gap=0, on_top=True, role="move")
            return np.asarray(ends.mean(axis=0))
        axis = frame[:3, :3] @ step.axis
        if step.angle_deg < 0:
            axis = -axis
        center = self.framing.normalized(frame[:3, 3])
        half_length = self._axis_length / self.framing.radius
        return add_turn_axis(draw_list, axis, center, half_length, color, _arrow_weight(draw_list.viewport))

    def add_coming_axis(
        self, draw_list: DrawList3D, chain: Chain, index: int, fraction: float | None, name: str
    ) -> None:
        """Add the axis of the turn at ``index``, as it lies when ``fraction`` of the previous step is done.

        If the previous step carries the axis along, a dashed line and an arrow show where the axis came from.
        A ``fraction`` of None means that the step has not begun. The label is ``name``, followed by "moved"
        or "stays".
        """
        turn = chain.steps[index]
        assert isinstance(turn, Turn)
        viewport = draw_list.viewport
        color = step_color(turn)
        fractions = np.linspace(0, fraction or 0, _SWEEP_SAMPLES)
        is_carried = turn.frame == "body"
        frames = [chain.matrix(max(index - 1, 0), part) if is_carried else np.eye(4) for part in fractions]
        end = self._axis_length * np.array(turn.axis)
        first_end = frames[0][:3, :3] @ end
        if first_end @ viewport.up < -UPRIGHT_COSINE * self._axis_length:
            end = -end  # An upright axis is followed at its top.
        tips = self.framing.normalized([rigid.apply(frame, end) for frame in frames])
        first_center, center = self.framing.normalized([frames[0][:3, 3], frames[-1][:3, 3]])

        half_length = self._axis_length / self.framing.radius
        add_rod(draw_list, (tips[-1] - center) / half_length, center, half_length, color)
        has_moved = np.linalg.norm(tips[-1] - tips[0]) > _MIN_SWEEP
        outcome = ""
        if has_moved:
            weight = _arrow_weight(viewport) / 2
            width = weight * viewport.hairline
            dash = (3 * width, 3 * width)
            first_axis = viewport.project([2 * first_center - tips[0], tips[0]])
            draw_list.in_front.line(first_axis, color, width, contrast=0.8, dash=dash)
            draw_list.line(tips, "text", weight, arrow_gap=2, on_top=True, role="carried axis")
            outcome = "moved"
        elif fraction and not is_carried:
            outcome = "stays"
        anchor = tips[-1]
        direction = _label_direction(viewport, anchor)
        if has_moved and (anchor - center) @ viewport.up > UPRIGHT_COSINE * half_length:
            direction = (math.copysign(1, (anchor - tips[0]) @ viewport.right), 0)  # Ahead of the arrow.
        elif has_moved and (anchor - tips[0]) @ viewport.up > 0:
            direction = (direction[0], -1)  # The arrow comes from below.
        draw_list.label(f"{name} {outcome}".strip(), color, anchor, direction=direction)

    def add_level_ring(
        self, draw_list: DrawList3D, chain: Chain, index: int | None, fraction: float, up: str
    ) -> None:
        """Add a level ring, and the model's side-to-side axis, whose ends leave the ring when it is rolled.

        During a step, add the nearer end's path, and its ring if this turn or the next has a tipped axis.
        """
        viewport = draw_list.viewport
        vertical = np.array(UP_AXES[up], dtype=float)
        pose = np.eye(4) if index is None else chain.matrix(index, fraction)
        side_index = 0 if vertical[1] else 1
        side = pose[:3, side_index]
        center = self.framing.normalized(pose[:3, 3])
        radius = _RING_RADIUS * self._axis_length / self.framing.radius

        def add_ring(normal: Floats, color: str) -> None:
            points = center + radius * _ring(normal)
            rim = viewport.project(points)
            draw_list.behind.sector(viewport.project_point(center), rim, color, alpha=0.14)
            draw_list.line(points, color, _arrow_weight(viewport) / 2, role="ring")

        add_ring(vertical, "muted")
        this_and_next_step = () if index is None else chain.steps[index : index + 2]
        for step in this_and_next_step:
            if isinstance(step, Turn) and step.frame == "body" and not step.axis[side_index]:
                normal = pose[:3, :3] @ step.axis
                if np.linalg.norm(np.cross(normal, vertical)) > _MIN_DIP:
                    add_ring(normal, step_color(step))
        if index is not None:
            parts = np.linspace(0, fraction, _SWEEP_SAMPLES)
            sides = np.array([chain.matrix(index, part)[:3, side_index] for part in parts])
            if np.linalg.norm(sides[-1] - sides[0]) > _MIN_SWEEP:
                path = center + math.copysign(radius, sides[0] @ viewport.toward_camera) * sides
                path_color = step_color(chain.steps[index])
                draw_list.line(path, path_color, _arrow_weight(viewport), arrow_gap=3, on_top=True)
        _add_side_axis(draw_list, side, vertical, center, radius, AXIS_NAMES[side_index])

    def add_axes(self, draw_list: DrawList3D, frame: Floats, names: dict[int, str], is_fixed: bool) -> None:
        """Add some axes of the coordinate frame that the 4x4 matrix ``frame`` gives.

        ``names`` maps the index of each axis to draw to its label, or to "" for no label. With ``is_fixed``,
        they are drawn as the world's axes: grey and dashed.
        """
        origin = self.framing.normalized(frame[:3, 3])
        for axis, name in names.items():
            tip = origin + self._axis_length / self.framing.radius * frame[:3, axis]
            color = "muted" if is_fixed else AXIS_NAMES[axis]
            projected = draw_list.viewport.project([origin, tip])
            hairline = draw_list.viewport.hairline
            dash = (4 * hairline, 3 * hairline) if is_fixed else None
            draw_list.behind.line(projected, color, 1.2 * hairline, dash=dash, role="frame axis")
            draw_list.dot(tip, color, 1.6)
            if name:
                draw_list.label(name, color, tip, bold=False)

    def add_path(self, draw_list: DrawList3D, chain: Chain, index: int, fraction: float) -> None:
        """Add the path of the model's origin up to ``fraction`` of step ``index``, if the chain has moves."""
        if chain not in self._paths:
            return
        *done, current = self._paths[chain][: index + 1]
        reached = current[: int(fraction * (len(current) - 1)) + 1]
        points = np.vstack([*done, reached, chain.matrix(index, fraction)[:3, 3]])
        projected = draw_list.viewport.project(self.framing.normalized(points))
        draw_list.behind.line(projected, "text", 0.7 * draw_list.viewport.hairline, role="origin path")

    def live_view(self, state: State, chain: Chain, viewport: Viewport) -> DrawList3D:
        """Return the model at the playhead, with the step that it is taking."""
        index, fraction = chain.progress(state.playhead.time)
        step = chain.steps[index]
        pose = chain.matrix(index, fraction)
        overlays = state.view.overlays
        draw_list = DrawList3D(viewport)
        self.add_model(draw_list, chain.matrix(index, 0), outline=True)
        self.add_model(draw_list, pose)
        anchor = self.add_step(draw_list, chain, index)
        draw_list.label(axis_label(step, state.scene), step_color(step), anchor)
        if "axes" in overlays:
            # The step's own axis has its label already.
            turned = step.axis_index if isinstance(step, Turn) else None
            names = dict(enumerate(AXIS_NAMES))
            others = {axis: name for axis, name in names.items() if axis != turned}
            self.add_axes(draw_list, np.eye(4), others if step.frame == "fixed" else names, is_fixed=True)
            if step.frame == "body":
                own = {axis: f"own {name}" for axis, name in others.items()}
                self.add_axes(draw_list, pose, own, is_fixed=False)
        if "trails" in overlays:
            self.add_path(draw_list, chain, index, fraction)
        return draw_list

    def _model_matrix(self, pose: Floats) -> Floats:
        """Return the [r | e] to upload. It is the pose, unless the GPU's vertices have another origin."""
        return pose @ rigid.from_parts(np.eye(3), self._transform.origin)


class ChainPaneBuilder:
    """Builds the view of a pane that plays a chain, for the layouts that show ordinary panes."""

    def __init__(
        self, state: State, pane_index: int, viewport: Viewport, label_size: float, obstacles: list[Rect]
    ) -> None:
        self.viewport = viewport
        self._chain = state.scene.chains[pane_index]
        self._label_size = label_size
        self._obstacles = [box.edges for box in obstacles]

    def build_view(self, state: State, overlay: DrawList2D) -> View:
        """Return the view at the current time, and add its labels to ``overlay``."""
        draw_list = ChainDrawing.of(state).live_view(state, self._chain, self.viewport)
        add_labels(overlay, draw_list.labels, self.viewport.box, self._label_size, list(self._obstacles))
        return draw_list.to_view(BOUNDING_RADIUS)


def _add_side_axis(
    draw_list: DrawList3D, side: Floats, vertical: Floats, center: Floats, radius: float, color: str
) -> None:
    """Add the model's side-to-side axis, with a wedge where each end leaves the level ring of ``radius``."""
    viewport = draw_list.viewport
    add_rod(draw_list, side, center, radius, color)
    level = side - (side @ vertical) * vertical
    is_rolled = abs(side @ vertical) > _MIN_DIP
    for sign in (1, -1):
        end = center + sign * radius * side
        on_ring = center + sign * radius * level / (np.linalg.norm(level) or 1)
        is_near = sign * side @ viewport.toward_camera > 0
        layer = draw_list.in_front if is_near else draw_list.behind
        if is_rolled:
            wedge = viewport.project([center, end, on_ring])
            draw_list.behind.shapes.append(Triangles(wedge[None], "orange", 0.6))
            layer.line(wedge[1:], "orange", _arrow_weight(viewport) * viewport.hairline, role="dip")
        layer.dot(*viewport.project_point(end), 0.05 * radius * viewport.screen_radius, color)
        if is_near and is_rolled:
            is_low = sign * side @ vertical < 0
            draw_list.label("dips" if is_low else "rises", "orange", end, (0, 1 if is_low else -1))
        elif is_near:
            draw_list.label("level", "muted", end, (0, 1))


def _origin_paths(chain: Chain) -> list[Floats]:
    """Return, for each step, points along the way that it takes the model's origin."""
    paths = []
    for index, step in enumerate(chain.steps):
        angle_deg = abs(step.angle_deg) if isinstance(step, Turn) else 0
        fractions = np.linspace(0, 1, 2 + int(angle_deg / _PATH_STEP_DEG))
        paths.append(np.array([chain.matrix(index, fraction)[:3, 3] for fraction in fractions]))
    return paths


def _ring(normal: Floats) -> Floats:
    """Return points round the unit circle that is perpendicular to a unit vector."""
    points: Floats = axis_angle.to_matrix(normal, _RING_ANGLES) @ vector.basis(normal)[:, 1]
    return points


def _arrow_weight(viewport: Viewport) -> float:
    """Return a line weight, in hairlines, that keeps the arrows of a small view bold."""
    return 3.0 if viewport.screen_radius < _SMALL_VIEW_RADIUS else 2.0


def _label_direction(viewport: Viewport, point: Floats) -> Point:
    """Return the direction of a label beside the end of an axis: below it, or else to one side."""
    x, y = np.subtract(viewport.project_point(point), viewport.box.center)
    if abs(x) > abs(y):
        return 0.3 * np.sign(x), 1.0
    return (1.0 if x > -1 else -1.0), 0.0
