"""One iteration of the main loop: take in events, update the state, and draw a frame."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import glfw
import moderngl
from imgui_bundle import ImVec2, imgui

from viewer.figure import fonts
from viewer.figure.compose import Composer
from viewer.figure.primitives import Figure
from viewer.figure.rect import Rect
from viewer.formatting import escape_control_characters
from viewer.render import current_context
from viewer.render.renderer import Renderer
from viewer.render.text_pass import TextPass
from viewer.render.themes import THEMES, rgb
from viewer.state.actions import transport
from viewer.state.background_task import BackgroundTask
from viewer.state.frame_priority import frame_priority
from viewer.state.state import State
from viewer.window.capture import Capture
from viewer.window.controller import WindowController
from viewer.window.glfw_window import Fullscreen, measure_window, window_address
from viewer.window.gui.gui import Gui
from viewer.window.gui.overlays import draw_opening_progress
from viewer.window.input.keyboard import Keyboard, flight_key_labels
from viewer.window.screen_cache import ScreenCache
from viewer.workspace import open_save
from viewer.workspace.preferences import Preferences

_REDRAW_FRAMES = 5
"""Frames drawn after an event. Dear ImGui takes in one click a frame, and shows its effect a frame later."""
_CLICK_FOCUS_FRAMES = 3
"""Frames after a click until Dear ImGui knows whether the click gave a text field the focus."""
_IDLE_TIMEOUT_S = 0.25
"""The longest sleep between two frames when nothing is going on."""
_BUSY_TIMEOUT_S = 0.1
"""The longest sleep between two frames during background work."""
_GUI_REBUILD_INTERVAL_S = 0.1
"""While a scene plays with no input, the controls are rebuilt this often, and redrawn unchanged in between.

With a software renderer, that saves a sixth of a frame's time. Nobody can read numbers that change faster.
"""
_MAX_STEERING_STEP_S = 0.2
"""The most time that a held key counts for in one frame. It keeps the model from jumping after a stall."""
_MAX_TITLE_LENGTH = 200


class App:
    """The running window. ``step`` is the body of the main loop.

    It draws only while something may change on screen, and otherwise sleeps until the next event.
    """

    def __init__(
        self, window: Any, ctx: moderngl.Context, state: State, print_message: Callable[[str], None]
    ) -> None:
        self._window = window
        self._ctx = ctx
        self._state = state
        self._print_message = print_message

        preferences = Preferences.read()
        state.view.set_default_theme(
            state.view.overrides.theme or preferences.theme or state.view.default_theme
        )
        self.controller = WindowController(state, Fullscreen(window), preferences, print_message)
        self.crash_recovery = self.controller.crash_recovery
        self._keyboard = Keyboard(self.controller.run_shortcut, lambda: self.controller.dialogs.is_open)
        self._dropped_paths: list[str] = []

        self._composer = Composer(interactive=True)
        self._composed_density = 1.0
        self._renderer = Renderer(ctx)
        self._camera_layer_cache = ScreenCache(ctx)
        self._controls_cache = ScreenCache(ctx)
        """The whole window as it was when the controls were last built."""
        self._imgui_pass = TextPass()
        """Owns the controls' Dear ImGui context.

        The renderer has another, so activate this pass before use.
        """
        self._gui = Gui(self.controller)
        self._capture = Capture(ctx, state)

        self._window_metrics = measure_window(window)
        self._frames_to_draw = _REDRAW_FRAMES
        """How many more frames to draw even if nothing moves."""
        self._frames_until_focus_known = 0
        self._was_busy = False
        """``_is_busy`` at the end of the last update. Work may end while the loop sleeps."""
        self._last_update_time: float | None = None
        """When the previous frame was updated. None if the time since must not count, as after sleeping."""
        self._is_in_event_call = False
        self._last_drawn_size = (0, 0)
        self._last_draw_time = 0.0
        self._last_gui_build_time = 0.0
        self._title = ""
        self._install_callbacks()
        self._opening_task = open_save.prepare_first_scene(state)
        """The work that a large scene needs before its first frame. None once that is done."""

    def step(self) -> None:
        """Run one iteration of the main loop."""
        self._receive_events()
        self._update_and_draw()

    def close(self, *, by_user: bool = True) -> None:
        """Finish the recording, keep unsaved keyframes, and free the window's resources.

        ``by_user`` says that the user chose to quit, as against an error or a signal from elsewhere.
        """
        self._state.requests.keep_recording = False
        self.controller.close()
        preferences = self.controller.preferences
        if self._window_metrics.is_visible:
            preferences.size = self.controller.fullscreen.windowed_size
        preferences.write()
        self.crash_recovery.close(by_user=by_user)
        self._capture.advance(0.0)
        self._show_messages()

        self._imgui_pass.activate()
        imgui.backends.glfw_shutdown()
        self._imgui_pass.release()
        self._renderer.release()
        self._camera_layer_cache.release()
        self._controls_cache.release()

    def close_without_display(self) -> None:
        """Save the recording and unsaved keyframes when the display is gone, with no call to OpenGL."""
        self._state.notify("The connection to the display was lost.")
        self.controller.close()
        self.crash_recovery.close(by_user=False)
        self._capture.finish()
        self._show_messages()

    def _update_and_draw(self) -> None:
        with frame_priority.frame():
            if self._opening_task:
                self._draw_opening_progress(self._opening_task)
                self._update_while_opening()
            elif self._update() and self._window_metrics.is_visible:
                self._draw()
        current_context.report_gl_errors()

    # Events

    def _receive_events(self) -> None:
        """Let GLFW run the callbacks. If there is nothing to draw, sleep until an event or a timeout."""
        is_recording = self._capture.is_recording
        self._imgui_pass.activate()
        self._is_in_event_call = True
        has_frame_to_draw = self._state.is_animating or self._frames_to_draw > 0 or is_recording
        if self._window_metrics.is_visible and has_frame_to_draw:
            glfw.poll_events()
        elif is_recording:
            glfw.wait_events_timeout(transport.FRAME_DURATION_S)
        else:
            glfw.wait_events_timeout(_BUSY_TIMEOUT_S if self._is_busy() else _IDLE_TIMEOUT_S)
            if not self._state.is_animating:
                self._last_update_time = None  # time spent asleep is not time that a key was held
        self._is_in_event_call = False

    def _install_callbacks(self) -> None:
        """Make every event ask for a redraw, and give some events a handler too."""
        handlers: dict[Callable[..., object], Callable[..., None] | None] = {
            glfw.set_key_callback: self._keyboard.on_key,
            glfw.set_drop_callback: self._dropped_paths.extend,
            glfw.set_mouse_button_callback: self._on_mouse_button,
            glfw.set_window_refresh_callback: self._on_refresh,
            glfw.set_cursor_pos_callback: None,
            glfw.set_cursor_enter_callback: None,
            glfw.set_scroll_callback: None,
            glfw.set_framebuffer_size_callback: None,
            glfw.set_window_content_scale_callback: None,
            glfw.set_window_iconify_callback: None,
            glfw.set_window_focus_callback: None,
        }
        for set_callback, handler in handlers.items():
            set_callback(self._window, partial(self._on_event, handler))
        # Dear ImGui installs its own callbacks, which go on to call these.
        self._imgui_pass.activate()
        imgui.backends.glfw_init_for_opengl(window_address(self._window), True)

    def _on_event(self, handler: Callable[..., None] | None, _window: Any, *event_args: Any) -> None:
        self._request_redraw()
        if handler:
            handler(*event_args)

    def _on_mouse_button(self, _button: int, _action: int, _modifiers: int) -> None:
        self._frames_until_focus_known = _CLICK_FOCUS_FRAMES

    def _on_refresh(self) -> None:
        """Draw from inside the event call, which Windows and macOS block while the window is dragged."""
        is_resized = glfw.get_framebuffer_size(self._window) != self._last_drawn_size
        is_frame_due = time.perf_counter() - self._last_draw_time > transport.FRAME_DURATION_S
        if self._is_in_event_call and (is_resized or is_frame_due):
            self._is_in_event_call = False  # drawing may itself cause a refresh
            self._update_and_draw()
            self._imgui_pass.activate()
            self._is_in_event_call = True

    def _request_redraw(self) -> None:
        self._frames_to_draw = _REDRAW_FRAMES

    def _is_busy(self) -> bool:
        """Say whether background work or a dialog may change the window with no event."""
        return self.controller.is_busy or self._gui.is_busy

    # Update

    def _update(self) -> bool:
        """Apply the input and advance time. Return whether the window may now look different."""
        state = self._state
        dt = self._take_elapsed_s()
        old_document = state.document
        was_recording = self._capture.is_recording
        was_busy = self._was_busy or self._is_busy()
        if self._frames_to_draw:  # these change only with an event, and asking for them is slow
            self._window_metrics = measure_window(self._window)
            state.control.set_key_labels(flight_key_labels())

        self._apply_input()
        self.controller.poll()
        self.crash_recovery.poll()
        if state.document is not old_document and not was_recording:
            dt = 0.0  # a scene plays from its start, however long it took to read
            self._last_update_time = None

        was_moving = state.is_animating
        step_s = min(dt, _MAX_STEERING_STEP_S) if state.control.is_steering else dt
        # This calls State.advance, unless it is time to pause at the end of a caption.
        self.controller.slideshow.advance_playback(state, step_s)
        self._capture.advance(dt)
        if self._capture.is_recording and not was_recording:
            self._last_update_time = None  # the time that the encoder took to start is not recorded

        has_toast_expired = self._gui.toast.hide_if_expired()
        has_new_messages = self._show_messages()
        self._was_busy = self._is_busy()
        if has_toast_expired or has_new_messages or was_busy != self._was_busy:
            self._request_redraw()
        return was_moving or was_busy or self._frames_to_draw > 0 or self._capture.is_recording

    def _update_while_opening(self) -> None:
        """Act on the close button alone. Keys that are pressed meanwhile take effect afterwards."""
        self._state.tasks.poll()
        if not self._state.tasks.is_busy:
            self._opening_task = None
        if glfw.window_should_close(self._window):
            self.controller.quit()

    def _take_elapsed_s(self) -> float:
        """Return the seconds since the last call, or one nominal frame if those must not count."""
        now = time.perf_counter()
        dt = transport.FRAME_DURATION_S if self._last_update_time is None else now - self._last_update_time
        self._last_update_time = now
        return dt

    def _apply_input(self) -> None:
        """Act on keys, dropped files and the close button. The mouse is handled as the controls are drawn."""
        is_visible = self._window_metrics.is_visible
        is_typing = imgui.get_io().want_text_input or self._gui.has_popup
        # Keys that follow a click wait until it is known whether the click was in a text field.
        if is_typing or not self._frames_until_focus_known or not is_visible:
            self._keyboard.dispatch(self._state, is_typing, is_visible and _gui_has_queued_input())
        self._keyboard.steer(self._state, is_typing)
        # Dear ImGui takes in one change of a key each frame, so that its widgets miss no tap or click.
        # Where no widget is listening, that would only build up a backlog behind slow frames.
        is_listening = is_typing or self.controller.dialogs.is_open or self._frames_until_focus_known > 0
        imgui.get_io().config_input_trickle_event_queue = is_listening
        while self._dropped_paths and not self.controller.opener.task:
            self.controller.open(self._dropped_paths.pop(0))
        if glfw.window_should_close(self._window):
            glfw.set_window_should_close(self._window, False)  # quitting may first ask about unsaved work
            if not is_visible and self._state.document.unsaved:
                glfw.restore_window(self._window)
            self.controller.quit()

    def _show_messages(self) -> bool:
        """Print the state's queued messages and show them in the window. Return whether there were any."""
        messages = self._state.take_messages()
        for message in messages:
            self._print_message(message.text)
        self._gui.show_messages(messages)
        return bool(messages)

    # Draw

    def _draw(self) -> None:
        metrics = self._window_metrics
        self._imgui_pass.activate()
        figure_rect = self._gui.lay_out(metrics.size_in_points, metrics.ui_scale)
        if self._can_reuse_controls():
            self._controls_cache.restore(metrics.size_in_pixels)
            self._draw_figure(figure_rect)
            self._redraw_controls_within(figure_rect)
        else:
            figure = self._draw_figure(figure_rect)
            self._build_and_draw_controls(figure)
            if self._frames_to_draw <= 1:  # only then may the next frame reuse them
                self._controls_cache.store_screen(metrics.size_in_pixels)
        glfw.swap_buffers(self._window)
        self._last_drawn_size = self._window_metrics.size_in_pixels
        self._last_draw_time = time.perf_counter()
        self._count_drawn_frame()
        self._update_title()

    def _draw_opening_progress(self, task: BackgroundTask[Any]) -> None:
        metrics = measure_window(self._window)
        if not metrics.is_visible:
            return
        self._imgui_pass.activate()
        self._gui.lay_out(metrics.size_in_points, metrics.ui_scale)
        self._ctx.screen.use()
        self._ctx.screen.clear(*rgb(THEMES[self._state.view.theme]["background"]), 1.0)
        imgui.backends.glfw_new_frame()
        with self._imgui_pass.frame(metrics.size_in_pixels, metrics.pixels_per_point):
            draw_opening_progress(task)
        glfw.swap_buffers(self._window)
        self._update_title()

    def _draw_figure(self, rect: Rect) -> Figure:
        """Compose the figure from the state, and draw it in the window's bottom left corner."""
        density = self._window_metrics.pixels_per_point
        if density != self._composed_density:  # the cached layout holds text widths of another monitor
            self._composer = Composer(interactive=True)
            self._composed_density = density
        with fonts.measured_at(density):
            figure = self._composer.figure(self._state, (rect.width, rect.height))

        theme = THEMES[self._state.view.theme]
        size_in_pixels = (round(rect.width * density), round(rect.height * density))
        window_width, _ = self._window_metrics.size_in_pixels
        if self._renderer.update_camera_layer(figure, theme, size_in_pixels, density, window_width):
            self._camera_layer_cache.store_texture(self._renderer.camera_layer.texture)
        self._camera_layer_cache.restore(size_in_pixels)
        self._renderer.draw_moving_parts(self._ctx.screen, figure, theme, density)
        return figure

    def _can_reuse_controls(self) -> bool:
        """Say whether a scene plays with no input, and the controls were built a moment ago."""
        age_s = time.perf_counter() - self._last_gui_build_time
        return self._state.is_animating and not self._frames_to_draw and age_s < _GUI_REBUILD_INTERVAL_S

    def _redraw_controls_within(self, figure_rect: Rect) -> None:
        """Draw again, as they were last built, the menus, dialogs and marks that lie over the figure."""
        self._imgui_pass.activate()
        draw_data = imgui.get_draw_data()
        draw_data.display_pos = ImVec2(figure_rect.x, figure_rect.y)
        draw_data.display_size = ImVec2(figure_rect.width, figure_rect.height)
        imgui.backends.opengl3_render_draw_data(draw_data)

    def _build_and_draw_controls(self, figure: Figure) -> None:
        """Run the widgets' code, which also handles the mouse, and draw them."""
        self._imgui_pass.activate()
        now = time.perf_counter()
        if self._frames_to_draw:
            imgui.backends.glfw_new_frame()
        else:
            # With no recent event only the time has changed, so the window system need not be asked.
            imgui.get_io().delta_time = now - self._last_gui_build_time
        self._last_gui_build_time = now
        with self._imgui_pass.frame(
            self._window_metrics.size_in_pixels, self._window_metrics.pixels_per_point
        ):
            has_dialog_changed = self._gui.draw(self._composer.layout, figure, self._capture.video_length_s)
        if has_dialog_changed:
            self._request_redraw()

    def _count_drawn_frame(self) -> None:
        """Count down the frames that follow an event, once Dear ImGui has taken that event in."""
        if self._frames_to_draw and not _gui_has_queued_input():
            self._frames_to_draw -= 1
        if not _gui_has_queued_click():
            self._frames_until_focus_known = max(0, self._frames_until_focus_known - 1)

    def _update_title(self) -> None:
        state = self._state
        title = state.scene.title[:_MAX_TITLE_LENGTH] or state.document.name
        if state.document.unsaved:
            title += " (unsaved)"
        if title != self._title:
            self._title = title
            glfw.set_window_title(self._window, escape_control_characters(f"{title} - Gimbal Lab"))


def _gui_has_queued_click() -> bool:
    events = imgui.get_current_context().input_events_queue
    return any(event.type == imgui.internal.InputEventType.mouse_button for event in events)


def _gui_has_queued_input() -> bool:
    """Say whether Dear ImGui still holds input events, which it takes in a few each frame."""
    return len(imgui.get_current_context().input_events_queue) > 0
