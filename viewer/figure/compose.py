"""From the state to the figure."""

from viewer.figure.layouts.lab import Lab
from viewer.figure.layouts.layout import Layout
from viewer.figure.layouts.slide import Slide
from viewer.figure.layouts.strip import Strip
from viewer.figure.primitives import Figure
from viewer.state.state import State

LAYOUTS: dict[str, type[Layout]] = {"slide": Slide, "lab": Lab, "strip": Strip}


class Composer:
    """Keeps the layout from one frame to the next, for as long as its page looks the same."""

    layout: Layout

    def __init__(self, controls: bool = False) -> None:
        self._controls = controls
        self._looks: object = None

    def figure(self, state: State, size: tuple[float, float]) -> Figure:
        scene, time = (
            (state.scene, state.view.focused_pane),
            (state.step, state.playhead.span, state.control.flight is None),
        )
        choices = (
            state.view.layout,
            state.view.plot,
            state.view.overlays,
            state.view.unwrap_angles,
            state.control.body_axes,
        )
        looks = scene, time, choices, size
        if looks != self._looks:
            self._looks, self.layout = looks, LAYOUTS[state.view.layout](state, size, self._controls)
        return self.layout.figure(state)
