"""Making a scene play a source's rig, and choosing its joint and its clip."""

from dataclasses import replace
from typing import Any

from rotation import Track
from viewer.io.decimate import thinned
from viewer.options import Options
from viewer.scene.character.character import Character
from viewer.scene.mesh import Mesh
from viewer.scene.presentation import Presentation
from viewer.scene.scene import DEFAULT_CONVENTION, DEFAULT_PANES, Scene
from viewer.scene.source import Rig


def character_of(rig: Rig, model: Mesh | None, options: Options) -> Character | None:
    """Return None where there is neither a mesh that follows the nodes nor a bone to draw."""
    is_drawn = model.skin is not None if model else rig.skeleton.has_bones
    return Character(rig, model, options.convention, options.key_every) if is_drawn else None


def played(character: Character, track: Track) -> tuple[Track, Track | None]:
    """Return the keys that the methods get of a joint's, and the whole that they were thinned from."""
    track = track.with_convention(character.convention or track.convention)
    return (thinned(track, character.key_every), track) if character.key_every else (track, None)


def for_all_joints(scene: Scene, **how: Any) -> Character | None:
    """Return the scene's character, if any, with a new ``convention`` or ``key_every``."""
    return scene.character and replace(scene.character, **how)


def with_joint(scene: Scene, clip: int, joint: int | None = None) -> Scene:
    """Make a joint's rotation the scene's track. None takes the first that the clip animates."""
    character, source = scene.character, scene.contents
    assert character and source
    if joint is None:
        animation = character.animation(clip)
        joint = next((node for nodes in (animation.turns, *animation.moves) for node in nodes), 0)
    channel = character.channel(clip, joint, character.convention or DEFAULT_CONVENTION)
    track, recording = played(character, channel.keys.track)
    is_own_title = scene.channel is None or scene.title == f"{source.path.name}: {scene.channel.name}"
    title = f"{source.path.name}: {channel.name}" if is_own_title else scene.title
    new = replace(scene, track=track, recording=recording, channel=channel, title=title)
    if character.rival is None:
        return new
    if scene.channel and clip != scene.channel.clip:  # the second file was paired with one clip
        return replace(
            new, character=replace(character, rival=None), panes=DEFAULT_PANES, direction=Presentation()
        )
    theirs = character.rival.get(joint, track).with_convention(track.convention)
    return replace(new, panes=tuple(replace(pane, track=pane.track and theirs) for pane in scene.panes))
