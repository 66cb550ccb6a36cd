"""Two clips of one rig, played side by side on the same body."""

from dataclasses import replace

from viewer.comparison.log_pair import notes_of_both
from viewer.io.load_character import played, with_joint
from viewer.scene.panes import Pane
from viewer.scene.presentation import Presentation
from viewer.scene.scene import Scene


def as_rivals(a: Scene, b: Scene) -> Scene | None:
    """Return ``a`` beside ``b``'s turns of the same body, if both clips key the same joints from one time."""
    if not (a.character and a.channel and b.character and b.channel):
        return None
    own, other = a.character.animation(a.channel.clip), b.character.animation(b.channel.clip)
    theirs = {other.skeleton.names[node]: keys for node, keys in other.turns.items()}
    paired = {node: keys for node in own.turns if (keys := theirs.get(own.skeleton.names[node]))}
    is_one_joint = own.skeleton.names[a.channel.joint or 0] == other.skeleton.names[b.channel.joint or 0]
    in_step = all(abs(keys.start_s - own.turns[node].start_s) < 1e-3 for node, keys in paired.items())
    if not (is_one_joint and in_step and len(paired) == len(own.turns) == len(theirs) > 1):
        return None
    rival = {node: played(b.character, keys.track)[0] for node, keys in paired.items()}
    panes = Pane("slerp", label=f"A: {_clip_title(a)}"), Pane("slerp", None, b.track, f"B: {_clip_title(b)}")
    both = replace(
        a,
        character=replace(a.character, rival=rival),
        panes=panes,
        direction=Presentation(plot="error", verdicts=("the reference",)),
        notes=(*notes_of_both(a, b), "Both panes have A's body and A's translations."),
    )
    return with_joint(both, a.channel.clip, a.channel.joint)


def _clip_title(scene: Scene) -> str:
    assert scene.contents and scene.character and scene.channel
    name, clips = scene.contents.path.name, scene.character.rig.clips
    return f"{name}, {clips[scene.channel.clip].name}" if len(clips) > 1 else name
