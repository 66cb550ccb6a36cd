"""Choosing a character's joint and clip, and going to what is wrong with them."""

from viewer.analysis.finding import WRAP, Finding
from viewer.io.load_character import with_joint
from viewer.state.actions.transport import pause_at
from viewer.state.actions.view import reporting
from viewer.state.state import State
from viewer.workspace.open_save import keep_unsaved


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
            state.zoomed_span = None
            for note in new.drawing_notes():
                state.tell(note)
        state.seek(state.time + later if is_same_clip else 0)
