"""Carrying out the state's wishes for a screenshot or a live recording."""

import moderngl

from viewer.recording.window_capture import LiveRecording, screenshot
from viewer.state.actions.view import reporting
from viewer.state.state import State


class Capture:
    def __init__(self, ctx: moderngl.Context, state: State) -> None:
        self._ctx, self._state = ctx, state
        self._recording: LiveRecording | None = None

    @property
    def is_recording(self) -> bool:
        return self._recording is not None

    @property
    def seconds(self) -> float | None:
        return self._recording.seconds if self._recording else None

    def advance(self, dt: float) -> None:
        state = self._state
        if state.requests.screenshot:
            state.requests.screenshot = False
            with reporting(state):
                state.notify(f"Saved a screenshot as {screenshot(self._ctx, state)}")
        if self._recording or state.requests.recording:
            recording, self._recording = self._recording, None  # a failure ends it
            with reporting(state):
                recording = recording or LiveRecording(self._ctx, state)
                recording.advance(state, dt)
                self._recording = recording
        if not state.requests.recording:
            self.finish()
        state.requests.recording = self.is_recording

    def finish(self) -> None:
        recording, self._recording = self._recording, None
        if recording:
            with reporting(self._state):
                self._state.notify(f"Saved the recording as {recording.finish()}")
