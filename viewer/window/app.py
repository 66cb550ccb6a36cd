"""One turn of the window's loop: events in, time on, a frame out."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import glfw
import moderngl
from imgui_bundle import imgui

from viewer.figure.compose import Composer
from viewer.figure.primitives import Figure
from viewer.formatting import printable
from viewer.render import current_context
from viewer.render.renderer import Renderer
from viewer.render.text_pass import TextPass
from viewer.render.themes import THEMES
from viewer.state.actions import transport
from viewer.state.state import State
from viewer.window.capture import Capture
from viewer.window.controller import WindowController
from viewer.window.glfw_window import Screen, address_of, extent_of
from viewer.window.gui.gui import Gui
from viewer.window.input.keyboard import Keyboard
from viewer.workspace import open_save
from viewer.workspace.crash_recovery import CrashRecovery
from viewer.workspace.preferences import Preferences

_SETTLE_FRAMES = 5
"""Dear ImGui takes in one click a frame, and shows its effect a frame later."""
_IDLE_S, _WAITING_S = 0.25, 0.1
_CONTROLS_S = 0.1
"""While a scene plays untouched, the controls are worked out this often. No one reads faster numbers."""


class App:
    def __init__(self, window: Any, ctx: moderngl.Context, state: State, say: Callable[[str], None]) -> None:
        self._window, self._ctx, self._state, self._say = window, ctx, state, say
        self._composer, self._renderer, self._canvas = Composer(controls=True), Renderer(ctx), TextPass()
        self.controller = controller = WindowController(state, Screen(window), Preferences.read(), say)
        state.view.set_default_theme(
            state.view.overrides.theme or controller.preferences.theme or state.view.default_theme
        )
        self._controls, self._capture = Gui(controller), Capture(ctx, state)
        self._keyboard = Keyboard(controller.press, lambda: controller.dialogs.is_open)
        self.safekeeper = CrashRecovery(state, controller.ask)
        self._dropped: list[str] = []
        self._frames_owed, self._frames_since_click = _SETTLE_FRAMES, _SETTLE_FRAMES
        self._clock: float | None = None
        self._controls_at = 0.0
        self._title, self._extent = "", extent_of(window)
        self._awaits_events, self._drawn_size, self._drawn_at = False, (0, 0), 0.0
        self._listen()

    def step(self) -> None:
        """Take in events, let real time pass, and draw if anything could look different."""
        state, recording = self._state, self._capture.is_recording
        self._canvas.activate()
        self._awaits_events = True
        if self._extent.is_visible and (state.moving or self._frames_owed or recording):
            glfw.poll_events()
        else:
            glfw.wait_events_timeout(
                transport.FRAME_S if recording else _WAITING_S if self._is_waiting() else _IDLE_S
            )
            if not recording and not state.moving:
                self._clock = None  # time spent idle is not time that a key was held
        self._awaits_events = False
        self._frame()

    def close(self, *, chosen: bool = True) -> None:
        """Finish the recording and keep unsaved keys. ``chosen`` says that the user meant to leave."""
        self._state.requests.recording = False
        self.controller.close()
        if self._extent.is_visible:
            self.controller.preferences.size = self.controller.screen.windowed_size
        self.controller.preferences.write()
        self.safekeeper.close(chosen=chosen)
        self._capture.advance(0.0)
        self._pass_on_messages()
        self._canvas.activate()
        imgui.backends.glfw_shutdown()
        self._canvas.release()
        self._renderer.release()

    def abandon(self) -> None:
        """Keep what can be kept when the display is gone, and nothing can be drawn."""
        self._state.notify("The connection to the display was lost.")
        self.controller.close()
        self.safekeeper.close(chosen=False)
        self._capture.finish()
        self._pass_on_messages()

    def _frame(self) -> None:
        state, now = self._state, time.perf_counter()
        dt, self._clock = transport.FRAME_S if self._clock is None else now - self._clock, now
        document, was_recording = state.document, self._capture.is_recording
        if self._frames_owed:  # it changes only with an event, and each question is a trip to the display
            self._extent = extent_of(self._window)
        visible, was_waiting = self._extent.is_visible, self._is_waiting()
        self._take_input(visible)
        self.controller.poll()
        self.safekeeper.watch()
        if state.document is not document and not was_recording:
            dt, self._clock = 0.0, None  # a scene starts at its start, however long it took to read
        changed = state.moving or was_waiting
        self.controller.presenter.advance(state, dt)
        self._capture.advance(dt)
        if self._capture.is_recording and not was_recording:
            self._clock = None  # nor does the encoder's start count
        if self._controls.board.expire() | self._pass_on_messages() or was_waiting != self._is_waiting():
            self._frames_owed = _SETTLE_FRAMES
        if visible and (changed or self._frames_owed or self._capture.is_recording):
            self._draw()
        current_context.report_errors()

    def _on_refresh(self) -> None:
        """Windows and macOS hold up the loop while the window is moved or resized, and only call this."""
        resized = glfw.get_framebuffer_size(self._window) != self._drawn_size
        if self._awaits_events and (resized or time.perf_counter() - self._drawn_at > transport.FRAME_S):
            self._awaits_events = False  # drawing may itself cause a refresh
            self._frame()
            self._canvas.activate()
            self._awaits_events = True

    def _is_waiting(self) -> bool:
        return self.controller.is_waiting or self._controls.is_waiting

    def _listen(self) -> None:
        def heard(handle: Callable[..., None] | None, _window: Any, *details: Any) -> None:
            self._frames_owed = _SETTLE_FRAMES
            if handle:
                handle(*details)

        def on_click(*_: Any) -> None:
            self._frames_since_click = 0

        for install, handle in (
            (glfw.set_key_callback, self._keyboard.on_key),
            (glfw.set_drop_callback, self._dropped.extend),
            (glfw.set_mouse_button_callback, on_click),
            (glfw.set_cursor_pos_callback, None),
            (glfw.set_scroll_callback, None),
            (glfw.set_framebuffer_size_callback, None),
            (glfw.set_window_content_scale_callback, None),
            (glfw.set_window_iconify_callback, None),
            (glfw.set_window_focus_callback, None),
            (glfw.set_cursor_enter_callback, None),
            (glfw.set_window_refresh_callback, self._on_refresh),
        ):
            install(self._window, partial(heard, handle))
        # Dear ImGui installs its own callbacks, which go on to call these.
        self._canvas.activate()
        imgui.backends.glfw_init_for_opengl(address_of(self._window), True)

    def _take_input(self, visible: bool) -> None:
        state = self._state
        typing = imgui.get_io().want_text_input or self._controls.has_popup
        # Keys just after a click wait until it is known whether the click was in a text field.
        if typing or self._frames_since_click >= _SETTLE_FRAMES - 2 or not visible:
            self._keyboard.apply(state, typing, backlog=visible and _has_backlog())
        while self._dropped and not self.controller.opener.progress:
            self.controller.open(self._dropped.pop(0))
        if glfw.window_should_close(self._window):
            glfw.set_window_should_close(self._window, False)
            open_save.leave(state)

    def _pass_on_messages(self) -> bool:
        messages, self._state.messages = self._state.messages, []
        for message in messages:
            self._say(message.text)
        self._controls.post(messages)
        return bool(messages)

    def _draw(self) -> None:
        state, controls, extent = self._state, self._controls, self._extent
        size, density = extent.pixels, extent.density
        self._canvas.activate()
        box = controls.make_room(extent.points, extent.scale)
        figure = self._composer.figure(state, (box.width, box.height))
        pixels = round(box.width * density), round(box.height * density)
        picture = self._renderer.draw(figure, THEMES[state.view.theme], pixels, density)
        # OpenGL counts from the bottom left, so this leaves the menu bar and the panel their room.
        self._ctx.copy_framebuffer(self._ctx.screen, picture)
        self._draw_controls(figure)
        glfw.swap_buffers(self._window)
        self._drawn_size, self._drawn_at = size, time.perf_counter()
        is_settling = self._frames_owed or self._frames_since_click < _SETTLE_FRAMES
        if is_settling and not _has_backlog():
            self._frames_owed = max(0, self._frames_owed - 1)
            self._frames_since_click += 1

        name = state.scene.title[:200] or state.document.name
        title = f"{name} (unsaved)" if state.document.unsaved else name
        if title != self._title:
            self._title = title
            glfw.set_window_title(self._window, printable(f"{title} - Gimbal Lab"))

    def _draw_controls(self, figure: Figure) -> None:
        self._canvas.activate()
        now, extent = time.perf_counter(), self._extent
        if self._frames_owed:
            imgui.backends.glfw_new_frame()
        elif self._state.moving and now - self._controls_at < _CONTROLS_S:
            imgui.backends.opengl3_render_draw_data(imgui.get_draw_data())
            return
        else:
            imgui.get_io().delta_time = now - self._controls_at
        self._controls_at = now
        with self._canvas.frame(extent.pixels, extent.density):
            if self._controls.draw(self._composer.layout, figure, self._capture.seconds):
                self._frames_owed = _SETTLE_FRAMES


def _has_backlog() -> bool:
    return bool(len(imgui.get_current_context().input_events_queue))
