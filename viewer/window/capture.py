"""Screenshots and video recordings of the window, made when ``state.requests`` asks for them."""

import moderngl

from viewer.recording.window_capture import WindowRecording, save_screenshot
from viewer.state.actions.view import report_errors
from viewer.state.state import State


class Capture:
    """Takes the requested screenshots, and starts, feeds and finishes the video recording."""

    def __init__(self, ctx: moderngl.Context, state: State) -> None:
        self._ctx = ctx
        self._state = state
        self._recording: WindowRecording | None = None

    @property
    def is_recording(self) -> bool:
        return self._recording is not None

    @property
    def video_length_s(self) -> float | None:
        """The seconds of video recorded so far, or None if the window is not being recorded."""
        return self._recording.seconds if self._recording else None

    def advance(self, dt: float) -> None:
        """Carry out the pending requests, and record ``dt`` more seconds."""
        requests = self._state.requests
        if requests.screenshot:
            requests.screenshot = False
            self._save_screenshot()
        if self._recording or requests.keep_recording:
            self._record(dt)
        if not requests.keep_recording:
            self.finish()
        requests.keep_recording = self.is_recording

    def finish(self) -> None:
        """Save the recording, if there is one."""
        recording = self._recording
        self._recording = None
        if recording:
            with report_errors(self._state):
                path = recording.finish()
                self._state.notify(f"Saved the recording as {path}")

    def _save_screenshot(self) -> None:
        with report_errors(self._state):
            path = save_screenshot(self._ctx, self._state)
            self._state.notify(f"Saved a screenshot as {path}")

    def _record(self, dt: float) -> None:
        recording = self._recording
        self._recording = None  # so that a failure ends the recording
        with report_errors(self._state):
            recording = recording or WindowRecording(self._ctx, self._state)
            recording.advance(self._state, dt)
            self._recording = recording
