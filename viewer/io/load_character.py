"""Building an animated character from a file's rig, and selecting the clip and joint that a scene shows."""

from dataclasses import replace
from typing import Any

from rotation import Track
from viewer.io.adjust.decimate import decimate
from viewer.options import Options
from viewer.scene.character.character import Character
from viewer.scene.mesh import Mesh
from viewer.scene.presentation import Presentation
from viewer.scene.scene import DEFAULT_CONVENTION, DEFAULT_PANES, Scene
from viewer.scene.source import Rig


def build_character(rig: Rig, model: Mesh | None, options: Options) -> Character | None:
    """Return the rig as a character, or None if it has neither a skinned mesh nor bones to draw."""
    is_drawable = model.skin is not None if model else rig.skeleton.has_bones
    if not is_drawable:
        return None
    return Character(rig, model, options.convention, options.key_every)


def prepare_joint_track(character: Character, track: Track) -> tuple[Track, Track | None]:
    """Return a joint's track after ``--key-every``, and its original track (None without that option).

    Both are in the character's Euler convention.
    """
    track = track.with_convention(character.convention or track.convention)
    if not character.key_every:
        return track, None
    return decimate(track, character.key_every), track


def character_with_settings(scene: Scene, **settings: Any) -> Character | None:
    """Return the scene's character, if it has one, with a new ``convention`` or ``key_every``."""
    if scene.character is None:
        return None
    return replace(scene.character, **settings)


def with_joint(scene: Scene, clip: int, joint: int | None = None) -> Scene:
    """Return the scene with one joint's rotation in one clip as its track.

    ``clip`` is an index into the rig's clips, and ``joint`` the index of a node of the skeleton. If ``joint``
    is None, the first joint that the clip animates is used.
    """
    character = scene.character
    source = scene.source_data
    assert character and source
    if joint is None:
        joint = _first_animated_joint(character, clip)
    channel = character.channel(clip, joint, character.convention or DEFAULT_CONVENTION)
    track, original_track = prepare_joint_track(character, channel.keys.track)
    has_default_title = scene.channel is None or scene.title == f"{source.path.name}: {scene.channel.name}"
    title = f"{source.path.name}: {channel.name}" if has_default_title else scene.title
    new_scene = replace(scene, track=track, full_log=original_track, channel=channel, title=title)
    if character.second_clip_tracks is None:
        return new_scene

    # A second file is being compared. It was paired with one clip, so changing the clip ends the comparison.
    if scene.channel and clip != scene.channel.clip:
        unpaired = replace(character, second_clip_tracks=None)
        return replace(new_scene, character=unpaired, panes=DEFAULT_PANES, presentation=Presentation())
    compared_track = character.second_clip_tracks.get(joint, track).with_convention(track.convention)
    panes = tuple(replace(pane, track=compared_track) if pane.track else pane for pane in scene.panes)
    return replace(new_scene, panes=panes)


def _first_animated_joint(character: Character, clip: int) -> int:
    """Return the first node that the clip rotates, else translates, else scales; or else node 0."""
    animation = character.animation(clip)
    for nodes in (animation.rotation_keys, *animation.translation_scale):
        if nodes:
            return next(iter(nodes))
    return 0
