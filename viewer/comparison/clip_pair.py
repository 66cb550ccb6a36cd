"""A scene that plays two animation clips of one rig side by side, on the same skinned model."""

from dataclasses import replace

from viewer.comparison.log_pair import labelled_notes
from viewer.io.load_character import prepare_joint_track, with_joint
from viewer.notes import Note
from viewer.scene.character.character import Animation
from viewer.scene.panes import Pane
from viewer.scene.presentation import Presentation
from viewer.scene.scene import Scene
from viewer.scene.source import Keyframes

_SAME_START_S = 1e-3
"""Two joints' keys start together if their first times differ by less than this."""


def clip_pair_scene(a: Scene, b: Scene) -> Scene | None:
    """Return A's character in two panes, one with A's joint rotations and one with B's.

    Return None unless both scenes are clips that show the same joint, and animate the same joints from the
    same time.
    """
    if not (a.character and a.channel and b.character and b.channel):
        return None
    animation_a = a.character.animation(a.channel.clip)
    animation_b = b.character.animation(b.channel.clip)
    shown_joint_a = animation_a.skeleton.names[a.channel.joint or 0]
    shown_joint_b = animation_b.skeleton.names[b.channel.joint or 0]
    keys_b = _match_joints(animation_a, animation_b)
    if shown_joint_a != shown_joint_b or keys_b is None:
        return None

    tracks_b = {}
    for joint, keys in keys_b.items():
        tracks_b[joint], _ = prepare_joint_track(b.character, keys.track)
    scene = replace(
        a,
        character=replace(a.character, second_clip_tracks=tracks_b),
        panes=(
            Pane("slerp", label=f"A: {_clip_title(a)}"),
            Pane("slerp", track=b.track, label=f"B: {_clip_title(b)}"),
        ),
        presentation=Presentation(plot="error", verdicts=("the reference",)),
        notes=(*labelled_notes(a, b), Note("Both panes use A's model and A's translations.")),
    )
    return with_joint(scene, a.channel.clip, a.channel.joint)


def _match_joints(a: Animation, b: Animation) -> dict[int, Keyframes] | None:
    """Return B's rotation keys by A's joint indices, matching joints by name.

    Return None unless both animate the same joints, at least two, and each joint starts at the same time.
    """
    keys_b_by_name = {b.skeleton.names[joint]: keys for joint, keys in b.rotation_keys.items()}
    if len(a.rotation_keys) < 2 or len(a.rotation_keys) != len(keys_b_by_name):
        return None
    matched = {}
    for joint, keys_a in a.rotation_keys.items():
        keys_b = keys_b_by_name.get(a.skeleton.names[joint])
        if keys_b is None or abs(keys_b.start_s - keys_a.start_s) >= _SAME_START_S:
            return None
        matched[joint] = keys_b
    return matched


def _clip_title(scene: Scene) -> str:
    """Return the file's name, with the clip's name if the file has several."""
    assert scene.source_data and scene.character and scene.channel
    file_name = scene.source_data.path.name
    clips = scene.character.rig.clips
    return f"{file_name}, {clips[scene.channel.clip].name}" if len(clips) > 1 else file_name
