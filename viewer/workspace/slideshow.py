"""Stepping through the captions and the lessons with Page Up and Page Down, as in a slide show."""

from functools import partial

from viewer.io.builtin import SCENES
from viewer.scene.presentation import CaptionSpan
from viewer.state.actions import transport
from viewer.state.state import State
from viewer.workspace import open_save

_BEFORE_END_S = 1e-6
"""A step pauses this long before its end, where the next caption would take over."""


class Slideshow:
    """Plays one step at a time, which is the span of one caption, and pauses at its end."""

    def __init__(self) -> None:
        self._playing_step: CaptionSpan | None = None

    def step(self, state: State, direction: int) -> None:
        """Play the next caption (``direction`` 1) or the previous (-1), going on to the adjacent lesson."""
        index = state.cache.caption_spans.index(state.caption_span) + direction
        if not 0 <= index < len(state.cache.caption_spans):
            if lesson := _adjacent_lesson(state.scene.lesson, direction):
                open_save.confirm_discard(state, partial(self._open_lesson, state, lesson, direction))
            elif direction < 0:
                self._play(state, 0)
            else:
                state.notify(f"That was the last {'lesson' if state.scene.lesson in SCENES else 'caption'}.")
        else:
            self._play(state, index)

    def _open_lesson(self, state: State, lesson: str, direction: int) -> None:
        open_save.open_source(state, lesson)
        self._play(state, 0 if direction > 0 else -1)

    def _play(self, state: State, index: int) -> None:
        self._playing_step = state.cache.caption_spans[index]
        state.playhead.zoom_to(None)
        state.seek(self._playing_step.start)
        state.playhead.play()

    def advance_playback(self, state: State, dt: float) -> None:
        """Advance the state by ``dt`` seconds, but pause at the end of a caption that ``step`` started."""
        playhead = state.playhead
        if not playhead.playing or (self._playing_step and state.caption_span != self._playing_step):
            self._playing_step = None
        step = self._playing_step
        if step and playhead.time + dt * playhead.speed >= step.end:
            is_last = step is state.cache.caption_spans[-1]
            transport.pause_at(state, step.end if is_last else step.end - _BEFORE_END_S)
        else:
            state.advance(dt)


def _adjacent_lesson(lesson: str | None, direction: int) -> str | None:
    if lesson not in SCENES:
        return None
    index = SCENES.index(lesson) + direction
    return SCENES[index] if 0 <= index < len(SCENES) else None
