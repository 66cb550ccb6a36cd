"""The findings of the whole source, as ``inspect`` has them, and going to one."""

from dataclasses import replace
from functools import partial

from viewer.analysis.channels import measured_panes, source_findings
from viewer.analysis.finding import WRAP, Finding
from viewer.analysis.findings import Findings
from viewer.io.load_character import with_joint
from viewer.notes import Note
from viewer.state.actions.transport import pause_at
from viewer.state.actions.view import reporting
from viewer.state.state import State
from viewer.workspace import finding_navigation, open_save
from viewer.workspace.background_task import Task
from viewer.workspace.open_save import keep_unsaved

_PATIENCE_S = 0.05
_KEYS_AROUND = 15


class Review:
    """The other channels of a log take a while to read, so they are judged beside the loop."""

    def __init__(self) -> None:
        self.notes: list[Note] = []
        self._of: object = None
        self._task: Task[Findings] | None = None

    def findings(self, state: State) -> Findings | None:
        """Return None until they are known."""
        scene = state.scene
        has_others = scene.contents and len(scene.contents.channels) > 1
        if scene.character or not (has_others or set(measured_panes(scene)) - set(scene.panes)):
            self._of, self._task, self.notes = None, None, []
            return state.cache.all_findings
        if (inputs := (scene.track, scene.panes, scene.up)) != self._of and not self.is_busy:
            options = open_save.options_now(state)
            options = replace(
                options, channel=None, convention=open_save.new_convention(state) or options.convention
            )
            self._of, self.notes = inputs, []
            self._task = Task(partial(source_findings, scene, options, self.notes), _PATIENCE_S)
        return None if self.is_busy or not self._task else self._task.future.result()

    @property
    def is_busy(self) -> bool:
        return self._task is not None and not self._task.future.done()


def go_to(state: State, finding: Finding) -> None:
    """Pause at a finding in its channel, with the plots zoomed to it."""
    if state.scene.channel and finding.channel != state.scene.channel.name and not state.scene.character:
        open_save.choose_channel(state, finding.channel)
    finding_navigation.go_to_finding(state, finding)
    samples = state.scene.recording or state.scene.track
    usual_step = samples.duration / max(len(samples) - 1, 1)
    margin = max(min(_KEYS_AROUND * usual_step, state.scene.duration / 5), (finding.end - finding.start) / 4)
    start, end = max(0.0, finding.start - margin), min(state.scene.duration, finding.end + margin)
    state.playhead.zoom_to((start, end) if 0 < end - start < state.scene.duration else None)
    state.view.set_layout("lab")


def choose_joint(state: State, joint: int) -> None:
    """Give a node the rings, the trail and the plots. The character stays as it stands."""
    if (channel := state.scene.channel) and state.scene.character and joint != channel.joint:
        _choose(state, channel.clip, joint)


def choose_clip(state: State, clip: int) -> None:
    """Play another clip from its start, with the same joint if that turns in it."""
    channel, character = state.scene.channel, state.scene.character
    if channel and character and clip != channel.clip:
        _choose(state, clip, channel.joint if channel.joint in character.animation(clip).turns else None)


def go_to_finding(state: State, finding: Finding) -> None:
    """Pause at a finding, in its own clip and joint."""
    scene = state.scene
    if scene.character and scene.contents and scene.channel and finding.channel != scene.channel.name:
        channel = next(each for each in scene.contents.channels if each.name == finding.channel)
        _choose(state, channel.clip, channel.joint)
    # At its two keys a wrap shows nothing. The whirl is between them.
    pause_at(state, (finding.start + finding.end) / 2 if finding.kind == WRAP else finding.time)


def _choose(state: State, clip: int, joint: int | None) -> None:
    with reporting(state):
        keep_unsaved(state)  # the edited keys of the joint that is left
        old, new = state.scene.channel, with_joint(state.scene, clip, joint)
        assert old and new.channel
        state.document.change(new, is_work=False, gesture="joint")
        is_same_clip, later = clip == old.clip, old.keys.start_s - new.channel.keys.start_s
        if not is_same_clip or later:
            state.playhead.zoom_to(None)
            for note in new.drawing_notes():
                state.notify(note)
        state.seek(state.playhead.time + later if is_same_clip else 0)
