"""Opening, saving and leaving, with no unsaved keys lost."""

from dataclasses import replace
from pathlib import Path

from rotation import Track
from viewer.errors import LabError
from viewer.io import builtin
from viewer.io.load import for_display, load
from viewer.options import Options
from viewer.scene.scene import DEFAULT_CONVENTION, Scene
from viewer.state.actions.view import change_view, reporting, set_convention, thinned_step_s
from viewer.state.state import State


def save(state: State, path: Path | None = None, *, overwrite: bool = False) -> None:
    with reporting(state):
        state.notify(f"Saved the scene as {state.document.save(path, overwrite=overwrite)}")
        if state.scene.character:
            state.notify(
                "A scene holds this joint alone, on a rigid model. The clip's own file is unchanged."
            )


def keep_unsaved(state: State) -> None:
    if state.document.unsaved:
        state.notify(f"Kept the unsaved keys in {state.document.rescue()}")


def read(source: str, options: Options) -> Scene:
    return for_display(load(source, options), options)


def open_source(state: State, source: str) -> None:
    with reporting(state):
        take(state, read(source, Options()), Options())


def take(state: State, scene: Scene, options: Options) -> None:
    """Show what was read with ``options``. A mesh alone keeps the motion, and a track the user's mesh."""
    if not scene.has_own_track and not scene.character:
        up = scene.up if state.scene.lesson or not state.scene.has_own_track else state.scene.up
        change_view(state, mesh=scene.mesh, up=up, pivot=None, character=None)
    else:
        mesh = state.scene.mesh
        if (
            not scene.has_own_mesh
            and isinstance(mesh.source, Path)
            and not (scene.character or state.scene.character)
        ):
            scene, options = replace(scene, mesh=mesh), replace(options, mesh=str(mesh.source))
        keep_unsaved(state)
        state.open(scene)
        state.document.options = options
    for note in scene.notes:
        state.notify(note)


def options_now(state: State) -> Options:
    """Return the options that the source was read with, and what has since been chosen in their place.

    A new convention is left out: for a table of angles, that option says what the columns mean.
    """
    scene, opened, options = state.scene, state.document.opened, state.document.options
    if scene.channel is not opened.channel and scene.channel:
        options = replace(options, channel=scene.channel.name)
    if scene.recording and not opened.recording:
        step_s = scene.character.key_every if scene.character else thinned_step_s(scene.recording)
        options = replace(options, key_every=step_s)
    is_same_kind = bool(scene.character) == bool(opened.character)
    is_same_model = is_same_kind and scene.mesh.source == opened.mesh.source
    return replace(
        options,
        panes=options.panes if [*map(str, scene.panes)] == [*map(str, opened.panes)] else scene.panes,
        mesh=options.mesh if is_same_model else str(scene.mesh.source),
        up=options.up if scene.up == opened.up else scene.up,
    )


def new_convention(state: State) -> str | None:
    """Return the convention that the user has chosen since the source was read."""
    now, opened = state.scene, state.document.opened
    if now.character and opened.character:  # each joint may have an order of its own
        return None if now.character.convention == opened.character.convention else now.character.convention
    return None if now.track.convention == opened.track.convention else now.track.convention


def choose_channel(state: State, name: str) -> None:
    """Show another channel of the file that is open."""
    scene, options = state.scene, replace(options_now(state), channel=name)
    camera, look, convention = state.view.camera, state.view.overrides, new_convention(state)
    with reporting(state):
        source = str(scene.source) if options.invert else scene.contents  # which is inverted already
        take(state, replace(for_display(load(source, options), options), source=scene.source), options)
        state.view.camera, state.view.overrides = camera, look
        if convention:
            set_convention(state, convention)


def new_scene(state: State) -> None:
    level = Track.from_euler([0], [[0, 0, 0]], DEFAULT_CONVENTION)
    with reporting(state):
        take(state, Scene(level, builtin.mesh("aircraft")), Options())
        state.control.set_follows_new_key(True)
        state.notify("Turn the model, press K to key its pose, and repeat.")


def open_lesson(state: State, number: int) -> None:
    open_source(state, builtin.SCENES[number - 1])


def escape(state: State) -> None:
    if state.requests.help:
        state.requests.help = False
    else:
        leave(state)


def leave(state: State) -> None:
    """Quit, unless unsaved keys cannot be kept; asked again, quit all the same."""
    with reporting(state):
        try:
            keep_unsaved(state)
        except LabError:
            if not state.requests.warned_of_loss:
                state.requests.warned_of_loss = True
                raise
        state.requests.quit = True
