"""What keys, the mouse and widgets do to the state."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from rotation import Track, euler
from viewer.errors import InputError, LabError
from viewer.files import builtin
from viewer.files.characters import for_all_joints
from viewer.files.thin import thinned
from viewer.scene.angles import angle_order
from viewer.scene.direction import MARKS, Look
from viewer.scene.panes import Pane
from viewer.state import editing
from viewer.state.camera import Camera
from viewer.state.state import State

FRAME_S = 1 / 60
_NEXT_KEY_S = 1.0
_THINNED_STEP_S = 1.0


@contextmanager
def reporting(state: State) -> Iterator[None]:
    """Turn a failure into a message in the window."""
    try:
        yield
    except LabError as error:
        state.tell(str(error), is_error=True)


# Time


def play_or_pause(state: State) -> None:
    at_end = state.time >= state.duration
    state.playing = not state.playing
    state.seek(0 if state.playing and at_end else state.time)


def pause_at(state: State, t: float) -> None:
    state.playing = False
    state.seek(t)


def step(state: State, frames: int) -> None:
    pause_at(state, state.time + frames * FRAME_S)


def jump_to_event(state: State, direction: int) -> None:
    """Go to where the next or the previous finding on the timeline starts."""
    waits = {kind: (spans[:, 0] - state.time) * direction for kind, spans in state.marked.items()}
    ahead = [(wait[wait > 1e-9].min(), kind) for kind, wait in waits.items() if (wait > 1e-9).any()]
    if ahead:
        wait, kind = min(ahead)
        pause_at(state, state.time + direction * wait)
        state.tell(f"{kind.replace('_', ' ').capitalize()} at {state.time:.2f} s.")
    else:
        state.tell(f"Nothing is marked on the timeline {'after' if direction > 0 else 'before'} this.")


def zoom_time(state: State, about: float, notches: float) -> None:
    (start, end), duration = state.span, state.duration
    length = max((end - start) * 0.8**notches, 0.01)
    start = max(0.0, min(about - (about - start) * length / (end - start), duration - length))
    state.zoomed_span = (start, start + length) if length < duration else None


# Keys


def set_key(state: State) -> None:
    """Key the pose at the playhead; fly, key, fly, key builds a motion, one key after another."""
    track, t = state.scene.track, state.time
    if state.just_keyed and state.flight:
        later = track.times[track.times > t + editing.MIN_GAP_S]
        t = min(t + _NEXT_KEY_S, (t + later[0]) / 2 if len(later) else np.inf)
    _key_pose(state, t)


def append_key(state: State) -> None:
    _key_pose(state, state.scene.track.duration + _NEXT_KEY_S)


def delete_key(state: State) -> None:
    track = state.scene.track
    if len(track) == 1:
        state.tell("A scene keeps at least one key.")
        return
    index = editing.nearest_key(track, state.time)
    lost = track.times[1] if index == 0 else 0.0  # times count from the first key
    _edit_keys(state, editing.without_key(track, index), state.time, moved=lambda t: t - lost)
    state.tell(f"Deleted the key at {track.times[index]:.2f} s. Ctrl+Z brings it back.")


def clear_keys(state: State) -> None:
    _edit_keys(
        state, Track.from_euler([0], [[0, 0, 0]], state.scene.track.convention), 0, moved=lambda _: -1.0
    )
    state.just_keyed = True
    state.tell("One level key is left. Fly, press K, and repeat.")


def retime_key(state: State, index: int, t: float) -> None:
    if index == 0:
        state.tell("Times count from the first key. Move the others instead.")
        return
    track, old = editing.retimed(state.scene.track, index, t), state.scene.track.times[index]
    new = track.times[index]
    _edit_keys(state, track, new, ("retime", index), lambda time: new if time == old else time)


def set_angles(state: State, angles_deg: Sequence[float]) -> None:
    state.take_over().jump_to(angles_deg, state.poses[state.focus].convention)


def undo(state: State) -> None:
    _after_history(state, state.document.undo(), "undo")


def redo(state: State) -> None:
    _after_history(state, state.document.redo(), "redo")


def _key_pose(state: State, t: float) -> None:
    track, pose = state.scene.track, state.poses[state.focus]
    angles = pose.angles_deg[angle_order(pose.convention, track.convention)]
    _edit_keys(state, editing.with_key(track, t, angles), t)
    state.just_keyed = True
    state.tell(f"Set a key at {t:.2f} s.")


def _edit_keys(
    state: State, track: Track, t: float, gesture: object = None, moved: Callable[[float], float] = float
) -> None:
    """``moved`` says where the key that was at a time is now, so that its caption can follow."""
    direction = state.scene.direction.following(track.times, moved)
    state.document.change(
        replace(state.scene, track=track, direction=direction), is_work=True, gesture=gesture
    )
    state.zoomed_span = state.zoomed_span if len(track) > 1 and state.span[0] < track.duration else None
    pause_at(state, t)


def _after_history(state: State, moved: bool, verb: str) -> None:
    if moved:
        state.zoomed_span = None
        state.seek(state.time)
    else:
        state.tell(f"There is nothing to {verb}.")


# Settings


def change_view(state: State, gesture: object = None, **fields: Any) -> None:
    state.document.change(replace(state.scene, **fields), is_work=False, gesture=gesture)


def set_words(state: State, title: str, caption: str) -> None:
    state.document.change(replace(state.scene, title=title, caption=caption), is_work=True, gesture="words")


def set_panes(state: State, panes: Sequence[Pane]) -> None:
    change_view(state, panes=tuple(panes))
    state.flight = None


def set_convention(state: State, convention: str) -> None:
    """Describe the same poses, keyed or flown, in another convention."""
    flown = state.poses[state.focus].rotation if state.flight else None
    character = for_all_joints(state.scene, convention=convention)
    change_view(state, track=state.scene.track.with_convention(convention), character=character)
    state.flight = None
    if flown is not None:
        state.take_over().jump_to(list(euler.from_matrix(flown, convention, degrees=True)), convention)


def next_convention(state: State) -> None:
    names = euler.CONVENTIONS
    set_convention(state, names[(names.index(state.scene.track.convention) + 1) % len(names)])
    state.tell(f"The same poses in {state.scene.track.convention}.")


def set_up(state: State, up: str) -> None:
    mesh = state.scene.mesh
    change_view(state, up=up, mesh=builtin.mesh(mesh.source, up) if isinstance(mesh.source, str) else mesh)


def set_mesh(state: State, name: str) -> None:
    change_view(state, mesh=builtin.mesh(name, state.scene.up), pivot=None, character=None)


def set_look(state: State, look: Look) -> None:
    state.look, state.usual_theme = look, look.theme or state.usual_theme
    if look.camera:
        state.camera = Camera(*look.camera)
    if look.show is not None:
        state.switched = {mark: mark in look.show for mark in MARKS}
    if look.pane:
        if look.pane > (count := len(state.scene.panes)):
            raise InputError(f"--pane {look.pane} is past the last pane. Give a number from 1 to {count}.")
        state.chosen_pane = look.pane - 1


def keep_view(state: State) -> None:
    """Put the camera, the layout, the theme, the plot and the marks into the scene."""
    azimuth, elevation = (state.camera.azimuth_deg + 180) % 360 - 180, state.camera.elevation_deg
    direction = replace(
        state.scene.direction, layout=state.layout, theme=state.theme, plot=state.plot, show=state.shown
    )
    change_view(state, camera=(round(azimuth, 1), round(elevation, 1)), direction=direction)
    state.tell("Once saved, the scene opens and records as it looks now.")


def toggle(state: State, name: str) -> None:
    setattr(state.toggles, name, not getattr(state.toggles, name))


def switch_mark(state: State, mark: str) -> None:
    state.switched[mark] = mark not in state.shown


def switch_layout(state: State) -> None:
    state.look.layout = "slide" if state.layout == "lab" else "lab"


def set_theme(state: State, theme: str) -> None:
    state.look.theme = state.usual_theme = theme


def thin_keys(state: State) -> None:
    """Keep so few keys that the methods have room to differ, and measure each against the whole log."""
    log = state.scene.recording or state.scene.track
    seconds = thinned_step_s(log)
    character = for_all_joints(state.scene, key_every=seconds)
    change_view(state, track=thinned(log, seconds), recording=log, character=character)
    state.tell(f"Kept a key every {seconds:g} s. Ctrl+Z brings the others back.")


def thinned_step_s(log: Track) -> float:
    seconds = min(max(_THINNED_STEP_S, 10 * log.duration / len(log)), log.duration / 4)
    return float(f"{seconds:.2g}") or _THINNED_STEP_S


def switch_axes(state: State) -> None:
    toggle(state, "body_axes")
    state.tell(f"Quaternion panes turn about the {'model' if state.toggles.body_axes else 'world'}'s axes.")
