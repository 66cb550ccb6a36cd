"""What the window and a recording assume, beyond what a report or a written file does."""

from dataclasses import replace

from viewer.io.rotation_rows import CONVENTION_NOTE
from viewer.options import Options
from viewer.scene.scene import Scene

_Y_OUTERMOST = "intrinsic-yxz"


def for_display(scene: Scene, options: Options) -> Scene:
    """Show a y-up log that has no angles of its own in angles that turn about the vertical first.

    In the default ones, a level car would lock at a heading of 90° and read as rolled over beyond it.
    """
    is_log = scene.contents and not scene.contents.rig
    if not is_log or "y" not in scene.up or options.convention or CONVENTION_NOTE not in scene.notes:
        return scene
    note = f"Since y is vertical, Euler angles are shown as {_Y_OUTERMOST}; --convention changes that."
    return replace(
        scene,
        track=scene.track.with_convention(_Y_OUTERMOST),
        recording=scene.recording and scene.recording.with_convention(_Y_OUTERMOST),
        notes=tuple(note if each == CONVENTION_NOTE else each for each in scene.notes),
    )
