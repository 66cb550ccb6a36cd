"""The findings of every channel of the open source, and jumping to a finding, a joint or a clip."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from viewer.analysis.channels import check_source_channels, measured_panes
from viewer.analysis.finding import Finding
from viewer.analysis.findings import Findings
from viewer.analysis.opening_view import showing_time, worst_fault
from viewer.io.load_character import with_joint
from viewer.notes import Note
from viewer.scene.scene import Scene
from viewer.state.actions.transport import pause_at
from viewer.state.background_task import BackgroundTask
from viewer.state.state import State
from viewer.workspace import open_save

_BLOCKING_WAIT_S = 0.05
"""How long a frame waits for the analysis of a short scene before it goes on without the findings."""
_KEYS_AROUND_FINDING = 15
"""The plots zoom to about this many keyframes on either side of a finding."""
_MAX_MARGIN_OF_SCENE = 1 / 5
"""The margin that those keyframes give is at most this fraction of the scene's duration."""
_MIN_MARGIN_OF_FINDING = 1 / 4
"""The margin is at least this fraction of the finding's duration."""


class SourceFindings:
    """The findings that ``inspect`` would list. A log's other channels are read on a background thread."""

    def __init__(self) -> None:
        self.notes: list[Note] = []
        """Why channels could not be read, and so were not checked. The background thread appends to it."""
        self._inputs: object = None
        self._task: BackgroundTask[Findings] | None = None

    def findings(self, state: State) -> Findings | None:
        """Return the findings of all channels of the open file, or None while they are being worked out."""
        scene = state.scene
        has_other_channels = scene.source_data and len(scene.source_data.channels) > 1
        has_other_methods = set(measured_panes(scene)) - set(scene.panes)
        if scene.character or not (has_other_channels or has_other_methods):
            self._inputs = None
            self._task = None
            self.notes = []
            return state.cache.all_findings

        inputs = (scene.track, scene.panes, scene.up)
        if inputs != self._inputs and not self.is_busy:
            options = open_save.current_options(state)
            convention = open_save.changed_convention(state) or options.convention
            options = replace(options, channel=None, convention=convention)
            self._inputs = inputs
            self.notes = []
            check = partial(check_source_channels, scene, options, self.notes)
            self._task = BackgroundTask(check, 0 if scene.is_long else _BLOCKING_WAIT_S)
        if self.is_busy or not self._task:
            return None
        return self._task.future.result()

    @property
    def is_busy(self) -> bool:
        """Whether the background analysis is still running."""
        return self._task is not None and not self._task.future.done()


def zoom_to_finding(state: State, finding: Finding) -> None:
    """Pause at a finding, with the plots zoomed to it. First show the channel or the joint that it is in."""
    scene = state.scene
    zoom = partial(_zoom_to_finding, state, finding)
    if not scene.channel or finding.channel == scene.channel.name:
        zoom()
    elif scene.character and scene.source_data:
        channel = next(channel for channel in scene.source_data.channels if channel.name == finding.channel)
        _confirm_and_switch_joint(state, channel.clip, channel.joint, zoom)
    else:
        open_save.choose_channel(state, finding.channel, zoom)


def _zoom_to_finding(state: State, finding: Finding) -> None:
    pause_at(state, showing_time(finding))

    duration = state.scene.duration
    track = state.scene.full_log or state.scene.track
    mean_step_s = track.duration / max(len(track) - 1, 1)
    margin_s = min(_KEYS_AROUND_FINDING * mean_step_s, _MAX_MARGIN_OF_SCENE * duration)
    margin_s = max(margin_s, _MIN_MARGIN_OF_FINDING * (finding.end - finding.start))
    start = max(0.0, finding.start - margin_s)
    end = min(duration, finding.end + margin_s)
    state.playhead.zoom_to((start, end) if 0 < end - start < duration else None)
    state.view.set_layout("lab")


def pause_at_worst_fault(state: State) -> None:
    """Pause a log or a clip at the shown channel's worst fault, if it has one.

    A fault is a finding in the file's own data, such as a spike, as opposed to a remark.
    """
    if state.scene.channel and (fault := worst_fault(state.cache.findings, state.playhead.span)):
        pause_at(state, showing_time(fault))
        state.notify("Paused at the worst fault. Press Space to play.")


def choose_joint(state: State, joint: int) -> None:
    """Show the rings, the trail and the plots of the skeleton node ``joint``. The pose stays the same."""
    channel = state.scene.channel
    if channel and state.scene.character and joint != channel.joint:
        _confirm_and_switch_joint(state, channel.clip, joint)


def choose_clip(state: State, clip: int) -> None:
    """Go to the start of the clip with index ``clip``, keeping the selected joint if the clip rotates it."""
    channel = state.scene.channel
    character = state.scene.character
    if channel and character and clip != channel.clip:
        is_rotated = channel.joint in character.animation(clip).rotation_keys
        _confirm_and_switch_joint(state, clip, channel.joint if is_rotated else None)


def _confirm_and_switch_joint(
    state: State, clip: int, joint: int | None, on_switched: Callable[[], object] = lambda: None
) -> None:
    """Make a joint of a clip the scene's track, after asking about unsaved edits to the current track.

    With ``joint`` None, it is the first joint that the clip animates.
    """

    def commit(scene: Scene) -> None:
        with state.document.discarding():  # the user has agreed to that, if there were edits
            _show_joint(state, scene)
        on_switched()

    def switch() -> None:
        state.prepare_edit("Changing the joint", partial(with_joint, state.scene, clip, joint), commit)

    open_save.confirm_discard(state, partial(state.tasks.submit, switch))


def _show_joint(state: State, scene: Scene) -> None:
    """Put ``scene`` in the document. Within one clip, the pose stays the same."""
    old_channel = state.scene.channel
    assert old_channel and scene.channel
    state.document.change(scene, needs_saving=False, gesture="joint")
    is_same_clip = scene.channel.clip == old_channel.clip
    # Time counts from the selected joint's first keyframe.
    time_shift = old_channel.keys.start_s - scene.channel.keys.start_s
    if not is_same_clip or time_shift:
        state.playhead.zoom_to(None)
        for note in scene.decode_for_drawing():
            state.notify(note)
    state.seek(state.playhead.time + time_shift if is_same_clip else 0)
