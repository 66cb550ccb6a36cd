"""Actions that set, move and remove keyframes, with undo and redo."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from rotation import Track
from viewer.scene import track_ops
from viewer.scene.euler_names import angle_order
from viewer.scene.presentation import Cue
from viewer.state.actions.transport import pause_at
from viewer.state.state import State

_NEXT_KEY_S = 1.0
"""The default time from one keyframe to a new one after it."""


def set_key(state: State) -> None:
    """Set a keyframe at the playhead, with the focused pane's pose.

    If the user has flown on from a keyframe that was just set, the new one goes a second later, or halfway to
    the next keyframe if that is sooner.
    """
    track = state.scene.track
    t = state.playhead.time
    if state.control.follows_new_key and state.control.flight:
        later = track.times[track.times > t + track_ops.MIN_GAP_S]
        t = min(t + _NEXT_KEY_S, (t + later[0]) / 2 if len(later) else np.inf)
    _key_pose(state, t)


def append_key(state: State) -> None:
    """Add a keyframe with the focused pane's pose, a second after the last keyframe."""
    _key_pose(state, state.scene.track.duration + _NEXT_KEY_S)


def delete_key(state: State) -> None:
    """Delete the keyframe nearest to the playhead, unless it is the only one."""
    track = state.scene.track
    if len(track) == 1:
        state.notify("A scene keeps at least one key.")
        return
    index = track_ops.nearest_key(track, state.playhead.time)
    time_shift = track.times[1] if index == 0 else 0.0  # times count from the first key
    _edit_keys(
        state, track_ops.without_key(track, index), state.playhead.time, moved=lambda t: t - time_shift
    )
    state.notify(f"Deleted the key at {track.times[index]:.2f} s. Ctrl+Z brings it back.")


def clear_keys(state: State) -> None:
    """Replace all keyframes with a single one whose angles are zero."""
    _edit_keys(
        state, Track.from_euler([0], [[0, 0, 0]], state.scene.track.convention), 0, moved=lambda _: -1.0
    )
    state.control.set_follows_new_key(True)
    state.notify("One level key is left. Fly, press K, and repeat.")


def retime_key(state: State, index: int, t: float) -> None:
    """Move keyframe ``index`` to ``t`` seconds, or as near as its neighbours allow. The first cannot move."""
    if index == 0:
        state.notify("Times count from the first key. Move the others instead.")
        return
    old_time = state.scene.track.times[index]
    track = track_ops.retimed(state.scene.track, index, t)
    new_time = track.times[index]
    _edit_keys(state, track, new_time, ("retime", index), lambda time: new_time if time == old_time else time)


def set_key_angles(state: State, index: int, angles_deg: Sequence[float]) -> None:
    """Replace a keyframe's pose with Euler angles in the track's convention."""
    t = state.scene.track.times[index]
    _edit_keys(state, track_ops.with_key(state.scene.track, t, np.array(angles_deg)), t, ("angles", index))


def set_key_caption(state: State, index: int, caption: str) -> None:
    """Set the caption that starts at a keyframe. An empty one removes it, and its verdicts too."""
    scene = state.scene
    t = float(scene.track.times[index])
    cues = {cue.time: cue for cue in scene.presentation.cues}
    cue = replace(cues.pop(t, Cue(t)), caption=caption)
    if not caption:
        cue = replace(cue, verdicts=())
    if cue != Cue(t):
        cues[t] = cue
    presentation = replace(scene.presentation, cues=tuple(cues[time] for time in sorted(cues)))
    edited = replace(scene, presentation=presentation)
    state.document.change(edited, needs_saving=True, gesture=("caption", index))


def set_manual_pose(state: State, angles_deg: Sequence[float]) -> None:
    """Pose the model by hand, in the focused pane's convention. This adds no keyframe."""
    state.take_control().jump_to(angles_deg, state.poses[state.view.focused_pane].convention)


def undo(state: State) -> None:
    _step_history(state, state.document.undo, "undo")


def redo(state: State) -> None:
    _step_history(state, state.document.redo, "redo")


def _key_pose(state: State, t: float) -> None:
    track = state.scene.track
    pose = state.poses[state.view.focused_pane]
    angles = pose.angles_deg[angle_order(pose.convention, track.convention)]
    _edit_keys(state, track_ops.with_key(track, t, angles), t)
    state.control.set_follows_new_key(True)
    state.notify(f"Set a key at {t:.2f} s.")


def _edit_keys(
    state: State, track: Track, t: float, gesture: object = None, moved: Callable[[float], float] = float
) -> None:
    """Replace the track, and pause at ``t``.

    ``moved`` maps a keyframe's old time to its new one, so that its caption can follow it.
    """
    presentation = state.scene.presentation.with_moved_cues(track.times, moved)
    state.document.change(
        replace(state.scene, track=track, presentation=presentation), needs_saving=True, gesture=gesture
    )
    if len(track) == 1 or state.playhead.span[0] >= track.duration:
        state.playhead.zoom_to(None)
    pause_at(state, t)


def _step_history(state: State, step: Callable[[], bool], verb: str) -> None:
    """Undo or redo. A pose that was set by hand stays, unless the keyframes or the panes change."""
    before = state.scene
    if not step():
        state.notify(f"There is nothing to {verb}.")
        return
    after = state.scene
    if (after.track, after.panes, after.character) != (before.track, before.panes, before.character):
        state.playhead.zoom_to(None)
        state.seek(state.playhead.time)
