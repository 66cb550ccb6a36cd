"""The base class of the slides that show one worked diagram in place of the usual panes."""

from abc import abstractmethod
from collections.abc import Sequence

from viewer.figure.draw_list_2d import DrawList2D
from viewer.figure.draw_list_3d import DrawList3D
from viewer.figure.labels import add_labels
from viewer.figure.layouts.layout import Layout, add_title, has_captions, presentation_em
from viewer.figure.pane.framing import BOUNDING_RADIUS
from viewer.figure.primitives import Figure, View
from viewer.figure.rect import Rect
from viewer.state.state import State


class DiagramLayout(Layout):
    """Draws a slide's title, caption and timeline, and leaves the room between them to a subclass."""

    @abstractmethod
    def _lay_out_diagram(self, state: State, area: Rect) -> None:
        """Divide ``area`` among the diagram's parts, and draw those that do not change with time."""

    @abstractmethod
    def _diagram_views(self, state: State, overlay: DrawList2D) -> list[View]:
        """Return the 3D views at the current time, and add the text that changes to ``overlay``."""

    def _lay_out(self, state: State, interactive: bool) -> None:
        frame = self.bounds
        em = presentation_em(frame)
        self.em = em
        top = add_title(self.static_layer, state.scene.title, frame, em)
        bottom = self._add_slide_timeline(state) if interactive else frame.bottom
        if has_captions(state):
            bottom = self._add_slide_caption(state.caption_span.caption, bottom)
        self._lay_out_diagram(state, Rect(0, top, frame.width, bottom - top - 0.2 * em))

    def figure(self, state: State) -> Figure:
        overlay = DrawList2D()
        self._add_slide_playhead(overlay, state)
        return Figure(self.static_layer, self._diagram_views(state, overlay), overlay)

    def _add_heading(self, state: State, index: int, name: str, color: str, cell: Rect) -> Rect:
        """Write a name and the scene's verdict at the top of a cell, and return the rest of the cell."""
        em = self.em
        name_box = cell.inset(0.5 * em, 0)._replace(height=1.5 * em)
        self._add_centered_text(name_box, name, 1.3 * em, color, role="name")
        verdict_box = name_box._replace(y=name_box.bottom, height=1.15 * em)
        self._add_centered_text(verdict_box, scripted_verdict(state, index), em, "text", role="verdict")
        return Rect(cell.x, verdict_box.bottom, cell.width, cell.bottom - verdict_box.bottom)

    def _finish_view(
        self, draw_list: DrawList3D, overlay: DrawList2D, label_size: float, obstacles: Sequence[Rect] = ()
    ) -> View:
        """Place a draw list's labels in ``overlay``, clear of ``obstacles``, and return its view."""
        edges = [box.edges for box in obstacles]
        add_labels(overlay, draw_list.labels, draw_list.viewport.box, label_size, edges)
        return draw_list.to_view(BOUNDING_RADIUS)


def scripted_verdict(state: State, index: int) -> str:
    """Return the verdict that the scene gives a pane under the current caption, or ""."""
    verdicts = state.caption_span.verdicts
    return verdicts[index] if index < len(verdicts) else ""
