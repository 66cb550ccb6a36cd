"""What all layouts share. A layout is made when the page changes, and gives a figure for each instant."""

from abc import ABC, abstractmethod

from viewer.figure.draw_list_2d import DrawList2D
from viewer.figure.hud.plots import Plot
from viewer.figure.pane.character import CharacterPicture, reach_of
from viewer.figure.pane.pane import PanePicture
from viewer.figure.primitives import GLOBE_RADIUS, Figure
from viewer.figure.rect import Rect
from viewer.figure.viewport import Viewport
from viewer.state.state import State


class Layout(ABC):
    em: float
    """The size of its ordinary text."""

    def __init__(self, state: State, size: tuple[float, float], controls: bool) -> None:
        """With ``controls`` it has the timeline that a window needs."""
        self.whole, self.page = Rect(0, 0, *size), DrawList2D()
        self.panes: list[Rect] = []
        self.plots: list[Plot] = []
        self.timeline: Rect | None = None
        self.pictures: list[PanePicture | CharacterPicture] = []
        self._pictures_of: object = None
        self._lay_out(state, controls)

    @abstractmethod
    def _lay_out(self, state: State, controls: bool) -> None:
        """Place the parts, and put on the page all that time does not change."""

    @abstractmethod
    def figure(self, state: State) -> Figure: ...

    def _pane_figure(
        self, state: State, overlay: DrawList2D, radius: float, label_size: float, taken: list[Rect]
    ) -> Figure:
        """Show each pane with a globe of ``radius``. Its labels keep clear of ``taken``."""
        if state.view.camera != self._pictures_of:
            self._pictures_of = state.view.camera
            reach = 1.08 if state.scene.show_matrix else GLOBE_RADIUS
            if state.cache.player:
                reach = reach_of(state.cache.player, self.panes[0], radius)
            ports = (Viewport(box, radius, reach, state.view.camera, state.scene.up) for box in self.panes)
            kind = CharacterPicture if state.cache.player else PanePicture
            self.pictures = [
                kind(state, index, port, label_size, [box for box in taken if box.overlaps(port.box)])
                for index, port in enumerate(ports)
            ]
        return Figure(self.page, [picture.view(state, overlay) for picture in self.pictures], overlay)


def squarest_grid(area: Rect, count: int) -> list[Rect]:
    grids = (area.grid(columns, count // columns) for columns in range(count, 0, -1) if count % columns == 0)
    return max(grids, key=lambda cells: min(cells[0].width, cells[0].height))
