"""Stepping through the captions and the lessons, as with a presenter's clicker."""

from viewer.io.builtin import SCENES
from viewer.scene.presentation import Step
from viewer.state.actions import transport
from viewer.state.state import State
from viewer.workspace import open_save

_EVE_S = 1e-6
"""A step is held this long before its end, where the next caption would take over."""


class Presenter:
    def __init__(self) -> None:
        self._playing: Step | None = None

    def turn_page(self, state: State, direction: int) -> None:
        """Play the next or the previous caption's stretch. Past the last comes the next lesson."""
        place, lesson = state.cache.steps.index(state.step) + direction, state.scene.lesson
        if not 0 <= place < len(state.cache.steps):
            if lesson in SCENES and 0 <= (number := SCENES.index(lesson) + direction) < len(SCENES):
                open_save.open_source(state, SCENES[number])
                place = 0 if direction > 0 else -1
            elif direction < 0:
                place = 0
            else:
                state.notify(f"That was the last {'lesson' if lesson in SCENES else 'caption'}.")
                return
        self._playing, state.playhead.zoomed_span = state.cache.steps[place], None
        state.seek(self._playing.start)
        state.playhead.play()

    def advance(self, state: State, dt: float) -> None:
        """Let time pass, but wait at the end of a step that was turned to, while the speaker talks."""
        step = self._playing
        if step and not (state.playhead.playing and state.step == step):
            step = self._playing = None
        if step and state.playhead.time + dt * state.playhead.speed >= step.end:
            transport.pause_at(state, step.end - _EVE_S * (step is not state.cache.steps[-1]))
        else:
            state.advance(dt)
