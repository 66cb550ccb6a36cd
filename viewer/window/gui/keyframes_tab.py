"""The Keys tab: editing the keyframes, the playback speed, and the scene's title and caption."""

from imgui_bundle import imgui

from viewer.formatting import escape_control_characters, format_count
from viewer.playback.playback import FEW_KEYS
from viewer.scene import track_ops
from viewer.state.actions import keyframes as keyframe_actions
from viewer.state.actions import view as view_actions
from viewer.state.state import State
from viewer.window.controller import WindowController
from viewer.window.gui.widgets import button_row, colored_text, heading, pause_if_item_activated, row_label

_MAX_TYPED_TIME_S = 1e7
_MAX_NUMBER_IN_LABEL = 9999
"""A keyframe's number with more digits does not fit in the row's label."""
_MIN_SPEED = 0.1
_MAX_SPEED = 10
_BUTTON_ROWS = (
    {
        "Set": keyframe_actions.set_key,
        "Append": keyframe_actions.append_key,
        "Delete": keyframe_actions.delete_key,
    },
    {
        "Undo": keyframe_actions.undo,
        "Redo": keyframe_actions.redo,
        "Clear": keyframe_actions.clear_keys,
    },
)


def draw_keyframes_tab(controller: WindowController) -> None:
    state = controller.state
    _draw_keyframe_time(state)
    for actions in _BUTTON_ROWS:
        if clicked := button_row(*actions):
            actions[clicked](state)
    can_decimate = len(state.scene.track) > FEW_KEYS and not state.cache.full_log_playback
    if can_decimate and button_row("Thin the keys"):
        view_actions.decimate_keys(state)
    _draw_playback_settings(state)
    _draw_title_and_caption(state)


def _draw_keyframe_time(state: State) -> None:
    """Draw a field for the time of the keyframe that the playhead rests on, or else the keyframe count."""
    track = state.scene.track
    index = track_ops.key_at(track, state.playhead.time)
    is_playing = state.playhead.playing and state.scene.duration > 0
    if index is None or is_playing:
        imgui.align_text_to_frame_padding()
        colored_text(f"{format_count(len(track), 'key')}; click one to retime it", "muted")
        return
    number = index + 1
    row_label(f"Key {number}" if number <= _MAX_NUMBER_IN_LABEL else "Key")
    edited, t = imgui.input_double("##Key time", track.times[index], format="%.3f s")
    pause_if_item_activated(state)
    if edited and abs(t) < _MAX_TYPED_TIME_S:
        keyframe_actions.retime_key(state, index, t)


def _draw_playback_settings(state: State) -> None:
    playhead = state.playhead
    heading("Playing")
    row_label("Speed", reserved_ems=3)
    flags = imgui.SliderFlags_.logarithmic | imgui.SliderFlags_.no_input
    moved, speed = imgui.slider_float("##Speed", playhead.speed, _MIN_SPEED, _MAX_SPEED, "", flags)
    if moved:
        playhead.set_speed(round(speed, 1))
    imgui.same_line()
    imgui.text_unformatted(f"{playhead.speed:g}×")

    row_label("")
    _, loop = imgui.checkbox("Loop", playhead.loop)
    playhead.set_loop(loop)


def _draw_title_and_caption(state: State) -> None:
    scene = state.scene
    heading("Words")
    row_label("Title")
    title_edited, title = imgui.input_text("##Title", escape_control_characters(scene.title))
    row_label("Caption")
    caption_edited, caption = imgui.input_text("##Caption", escape_control_characters(scene.caption))
    if title_edited or caption_edited:
        # The field that was not edited keeps its exact text, which may not be printable.
        view_actions.set_title_and_caption(
            state, title if title_edited else scene.title, caption if caption_edited else scene.caption
        )
