"""The base class of the layouts, and the helpers that they share."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

from viewer.figure.diagrams.axle_diagram import AxleDiagram
from viewer.figure.diagrams.blend_circle import BlendCircle
from viewer.figure.diagrams.euler_map import EulerMap
from viewer.figure.diagrams.pose_circle import MirrorCircle, PoseCircle
from viewer.figure.diagrams.space_plot import SpacePlot
from viewer.figure.diagrams.thumbnails import ThumbnailSet
from viewer.figure.draw_list_2d import DrawList2D
from viewer.figure.hud import timeline
from viewer.figure.hud.plots import Plot
from viewer.figure.layouts.plot_area import PlotArea
from viewer.figure.pane import mirrors
from viewer.figure.pane.chain_view import ChainPaneBuilder
from viewer.figure.pane.character import CharacterPaneBuilder, character_fit_radius
from viewer.figure.pane.instant_axis import fixed_axis
from viewer.figure.pane.pane import RigidPaneBuilder
from viewer.figure.primitives import GLOBE_RADIUS, Figure
from viewer.figure.rect import Rect
from viewer.figure.viewport import Viewport
from viewer.scene.camera import Camera
from viewer.state.state import State

PaneBuilder = RigidPaneBuilder | CharacterPaneBuilder | ChainPaneBuilder


def _quaternion_circle(state: State, layer: DrawList2D, box: Rect, em: float) -> SpacePlot:
    """Return a ``BlendCircle``, or a ``PoseCircle`` if the scene has no blends to compare."""
    if mirrors.common_axis(state) is not None:
        return MirrorCircle(state, box, em)
    is_one_pose = len(state.cache.playbacks[0].track) == 1
    if state.control.flight or is_one_pose or fixed_axis(state) is not None:
        return PoseCircle(state, box, em)
    return BlendCircle(layer, box, em)


SPACE_PLOTS: dict[str, Callable[[State, DrawList2D, Rect, float], SpacePlot]] = {
    "map": EulerMap,
    "circle": _quaternion_circle,
    "axles": AxleDiagram,
}
"""The plots that have no axis of time. Each is made from the state, the static layer, a box and an em."""

_SLIDE_TIMELINE_SCALE = 0.7
"""The size of the timeline's markers on a slide, relative to its large text."""
_FLAT_MAP_SCALE = 0.88
"""The factor on the map's share of the area when it lies below panes that show a dial."""
_SPACE_PLOT_MIN_WIDTH_EM = 22
_SPACE_PLOT_MIN_HEIGHT_EM = 9
"""The font of a plot of ``SPACE_PLOTS`` shrinks until its box is this many font sizes wide and high."""
_MATRIX_DIAGRAM_FIT_RADIUS = 1.08
"""The radius in normalised space that fills a pane with the matrix diagram, which has no globe to fit."""
_GIMBAL_FIT_RADIUS = 1.55
"""The radius in normalised space that fills a pane with a gimbal, whose axles reach beyond the globe."""


class Layout(ABC):
    """Positions the parts of a frame and draws the static layer once, then builds a figure for each frame."""

    em: float
    """The font size of ordinary text, in points."""

    def __init__(self, state: State, size: tuple[float, float], interactive: bool) -> None:
        """``size`` is the frame's, in points. An ``interactive`` layout, for a window, has a timeline."""
        self.bounds = Rect(0, 0, *size)
        """The rectangle of the entire frame."""
        self.static_layer = DrawList2D()
        self.panes: list[Rect] = []
        """The rectangle of each pane's 3D view."""
        self.plots: list[Plot] = []
        """The plots over time, as last drawn."""
        self.timeline: Rect | None = None
        """The timeline's rectangle, or None if the layout has no timeline."""
        self.pane_builders: list[PaneBuilder] = []
        """The builder of each pane's 3D view."""
        self._builders_camera: Camera | None = None
        self._plot_area = PlotArea(self.static_layer, self.plots)
        self._space_plot: SpacePlot | None = None
        self._thumbnails = ThumbnailSet()
        self._lay_out(state, interactive)

    @abstractmethod
    def _lay_out(self, state: State, interactive: bool) -> None:
        """Position the parts, and draw all that does not change with time into the static layer."""

    @abstractmethod
    def figure(self, state: State) -> Figure:
        """Return the figure at the current time."""

    def _figure_with_panes(
        self,
        state: State,
        overlay: DrawList2D,
        screen_radius: float,
        label_size: float,
        obstacles: list[Rect],
    ) -> Figure:
        """Complete a figure with each pane's 3D view.

        The globe has a radius of ``screen_radius`` points, and labels keep clear of ``obstacles``.
        """
        if state.view.camera != self._builders_camera:
            self.pane_builders = self._new_pane_builders(state, screen_radius, label_size, obstacles)
            self._builders_camera = state.view.camera
        views = [builder.build_view(state, overlay) for builder in self.pane_builders]
        thumbnails = self._thumbnails.views(state)
        if self._space_plot:
            thumbnails = thumbnails + self._space_plot.draw(state, overlay)
        return Figure(self.static_layer, views, overlay, thumbnails, self._plot_area.stream_layer)

    def _add_slide_timeline(self, state: State) -> float:
        """Draw a slide's timeline along the bottom of the frame, and return the y of its top."""
        em = self.em
        self.timeline = Rect(2.4 * em, self.bounds.bottom - 1.2 * em, self.bounds.width - 3.4 * em, 1.1 * em)
        timeline.add_timeline(self.static_layer, state, self.timeline, _SLIDE_TIMELINE_SCALE * em)
        return self.timeline.y

    def _add_slide_playhead(self, overlay: DrawList2D, state: State) -> None:
        """Draw the playhead on a slide's timeline, if there is one."""
        if self.timeline:
            timeline.add_playhead(overlay, state, self.timeline, _SLIDE_TIMELINE_SCALE * self.em)

    def _add_slide_caption(self, caption: str, bottom: float) -> float:
        """Write a slide's caption above the y ``bottom``, and return the y of its top."""
        em = self.em
        box = Rect(em, bottom - 2.5 * em, self.bounds.width - 2 * em, 2.3 * em)
        self._add_centered_text(box, caption, 1.12 * em, "text", role="caption")
        return box.y

    def _add_centered_text(self, box: Rect, text: str, font_size: float, color: str, role: str) -> Rect:
        """Write a slide's text into the static layer, and return its bounding box. A pane's name is bold."""
        min_size = min_font_size(self.em)
        return self.static_layer.paragraph(
            box, text, font_size, color, align=0.5, bold=role == "name", min_size=min_size, role=role
        )

    def _add_space_plot(self, state: State, area: Rect, share: float, font_size: float) -> Rect:
        """Give a plot of ``SPACE_PLOTS``, if one is chosen, a ``share`` of ``area``, and return the rest.

        The plot goes beside the panes, or below them if the area is taller than wide. With the ``dial``
        overlay, a slide's map also goes below, since a turn about one axis needs width and no height.
        """
        if state.view.plot not in SPACE_PLOTS:
            return area
        is_flat = state.view.plot == "map" and "dial" in state.view.overlays and state.view.layout != "lab"
        if is_flat:
            share *= _FLAT_MAP_SCALE
        if is_flat or area.height > area.width:
            rest = area._replace(height=(1 - share) * area.height)
            box = Rect(area.x, rest.bottom, area.width, area.bottom - rest.bottom)
        else:
            rest = area._replace(width=(1 - share) * area.width)
            box = Rect(rest.right, area.y, area.right - rest.right, area.height)
        font_size = min(
            font_size, box.width / _SPACE_PLOT_MIN_WIDTH_EM, box.height / _SPACE_PLOT_MIN_HEIGHT_EM
        )
        self._space_plot = SPACE_PLOTS[state.view.plot](
            state, self.static_layer, box.inset(font_size / 2, 0), font_size
        )
        return rest

    def _new_pane_builders(
        self, state: State, screen_radius: float, label_size: float, obstacles: list[Rect]
    ) -> list[PaneBuilder]:
        builder_class: type[PaneBuilder]
        if state.cache.player:
            builder_class = CharacterPaneBuilder
            fit_radius = character_fit_radius(state.cache.player, self.panes[0], screen_radius)
        elif state.scene.chains and not state.control.flight:
            builder_class = ChainPaneBuilder
            fit_radius = 1
        else:
            builder_class = RigidPaneBuilder
            fit_radius = _rigid_fit_radius(state)

        builders = []
        for pane_index, pane in enumerate(self.panes):
            viewport = Viewport(pane, screen_radius, fit_radius, state.view.camera, state.scene.up)
            obstacles_in_pane = [box for box in obstacles if box.overlaps(pane)]
            builders.append(builder_class(state, pane_index, viewport, label_size, obstacles_in_pane))
        return builders


def _rigid_fit_radius(state: State) -> float:
    """Return the radius of the sphere, in normalised space, that fills a pane with a rigid model."""
    if "rings" in state.view.overlays and any(pane.uses_angles for pane in state.scene.panes):
        return _GIMBAL_FIT_RADIUS
    return _MATRIX_DIAGRAM_FIT_RADIUS if state.scene.show_matrix else GLOBE_RADIUS


def squarest_grid(area: Rect, count: int) -> list[Rect]:
    """Divide ``area`` into ``count`` equal cells, so that their shorter side is as long as possible."""
    column_counts = [columns for columns in range(count, 0, -1) if count % columns == 0]
    grids = [area.grid(columns, count // columns) for columns in column_counts]
    return max(grids, key=lambda cells: min(cells[0].width, cells[0].height))


def presentation_em(frame: Rect) -> float:
    """Return the font size for a slide or a strip, which must be legible from a distance or in print."""
    return min(frame.height / 30, frame.width / 36)


def min_font_size(em: float) -> int:
    """Return the size to which text on a slide or a strip may shrink: 1/36 of a wide frame's height."""
    return math.ceil(em / 1.2)


def add_title(draw_list: DrawList2D, title: str, frame: Rect, em: float) -> float:
    """Write the title of a slide or a strip at the top, and return the y at which the content starts."""
    box = Rect(em, 0.35 * em, frame.width - 2 * em, 2.1 * em)
    draw_list.paragraph(box, title, 1.75 * em, "text", bold=True, min_size=min_font_size(em), role="title")
    return box.bottom if title else box.y


def has_captions(state: State) -> bool:
    """Say whether the scene shows a caption at any time."""
    return any(span.caption for span in state.cache.caption_spans)
