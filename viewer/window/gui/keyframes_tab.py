"""The panel's page for building a motion and playing it."""

from imgui_bundle import imgui

from viewer.formatting import counted, printable
from viewer.playback.playback import FEW_KEYS
from viewer.scene import track_ops
from viewer.state.actions import keyframes as keyframing
from viewer.state.actions import view as actions
from viewer.state.state import State
from viewer.window.controller import WindowController
from viewer.window.gui.widgets import buttons, colored, heading, label, pause_if_entered

_LATEST_KEY_S = 1e7
_KEY_BUTTONS = (
    {"Set": keyframing.set_key, "Append": keyframing.append_key, "Delete": keyframing.delete_key},
    {"Undo": keyframing.undo, "Redo": keyframing.redo, "Clear": keyframing.clear_keys},
)


def draw_keys(controller: WindowController) -> None:
    state, track = controller.state, controller.state.scene.track
    if (key := track_ops.key_at(track, state.playhead.time)) is None or (
        state.playhead.playing and state.scene.duration
    ):
        imgui.align_text_to_frame_padding()
        colored(f"{counted(len(track), 'key')}; click one to retime it", "muted")
    else:
        label(f"Key {key + 1}" if key < 9999 else "Key")
        typed, t = imgui.input_double("##Key time", track.times[key], format="%.3f s")
        pause_if_entered(state)
        if typed and abs(t) < _LATEST_KEY_S:
            keyframing.retime_key(state, key, t)
    for row in _KEY_BUTTONS:
        if clicked := buttons(*row):
            row[clicked](state)
    if len(state.scene.track) > FEW_KEYS and not state.cache.full_log_playback and buttons("Thin the keys"):
        actions.thin_keys(state)
    _playing(state)
    _words(state)


def _playing(state: State) -> None:
    heading("Playing")
    label("Speed", spare_ems=3)
    flags = imgui.SliderFlags_.logarithmic | imgui.SliderFlags_.no_input
    slid, speed = imgui.slider_float("##Speed", state.playhead.speed, 0.1, 10, "", flags)
    state.playhead.set_speed(
        float(f"{speed:.1g}" if speed < 1 else f"{speed:.2g}") if slid else state.playhead.speed
    )
    imgui.same_line()
    imgui.text_unformatted(f"{state.playhead.speed:g}×")
    label("")
    state.playhead.set_loop(imgui.checkbox("Loop", state.playhead.loop)[1])


def _words(state: State) -> None:
    scene = state.scene
    heading("Words")
    label("Title")
    new_title, title = imgui.input_text("##Title", printable(scene.title))
    label("Caption")
    new_caption, caption = imgui.input_text("##Caption", printable(scene.caption))
    if new_title or new_caption:
        actions.set_words(
            state, title if new_title else scene.title, caption if new_caption else scene.caption
        )
