"""Actions that change how a scene is viewed: its panes, convention, model, layout and theme."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

from rotation import euler
from viewer.analysis.opening_view import with_decimated_keys
from viewer.errors import InputError, LabError
from viewer.io import builtin
from viewer.io.adjust.decimate import decimated_step_s
from viewer.io.adjust.mesh_turn import with_quarter_turn, with_same_facing, with_turn
from viewer.io.load_character import character_with_settings
from viewer.notes import Option
from viewer.scene.camera import Camera
from viewer.scene.panes import Pane
from viewer.scene.presentation import OVERLAYS, ViewOptions
from viewer.scene.scene import DEFAULT_PANES, Scene
from viewer.state.state import State


@contextmanager
def report_errors(state: State) -> Iterator[None]:
    """Catch a ``LabError`` in the ``with`` block, and queue it as an error message for the window."""
    try:
        yield
    except LabError as error:
        state.notify(error.note, is_error=True)


def change_view(state: State, gesture: object = None, **fields: Any) -> None:
    """Replace fields of the scene, as a step that can be undone but does not count as unsaved work.

    ``fields`` are new values for fields of ``Scene``. ``gesture`` is any value that identifies one continuous
    user action, such as a slider's drag: consecutive changes with an equal one make a single undo step.
    With None, the change is a step of its own.
    """
    mesh = fields.get("mesh", state.scene.mesh)
    changes_model = "mesh" in fields or "pivot" in fields
    is_slow = changes_model and mesh.is_large
    _edit_scene(state, "Updating the view", partial(replace, **fields), gesture=gesture, is_slow=is_slow)


def set_title(state: State, title: str) -> None:
    _set_text(state, title=title)


def set_caption(state: State, caption: str) -> None:
    _set_text(state, caption=caption)


def _set_text(state: State, **fields: Any) -> None:
    def change() -> None:
        state.document.change(replace(state.scene, **fields), needs_saving=True, gesture="words")

    state.tasks.submit(change)


def _edit_scene(
    state: State,
    label: str,
    edit: Callable[[Scene], Scene],
    on_changed: Callable[[], object] = lambda: None,
    gesture: object = None,
    is_slow: bool = False,
) -> None:
    """Queue a change of view. In its turn ``edit`` gets the scene; ``on_changed`` runs afterwards."""

    def commit(scene: Scene) -> None:
        state.document.change(scene, needs_saving=False, gesture=gesture)
        on_changed()

    state.tasks.submit(
        partial(state.prepare_edit, label, lambda: edit(state.scene), commit, is_slow), gesture
    )


def set_panes(state: State, panes: Sequence[Pane]) -> None:
    _edit_scene(state, "Changing the methods", partial(replace, panes=tuple(panes)), state.control.end_flight)


def set_convention(state: State, convention: str) -> None:
    """Change the scene's Euler convention. The keyframes, and a pose set by hand, keep their rotations."""
    _change_convention(state, lambda _: convention)


def next_convention(state: State) -> None:
    """Change the scene's Euler convention to the next in ``euler.CONVENTIONS``."""
    names = euler.CONVENTIONS
    _change_convention(
        state,
        lambda current: names[(names.index(current) + 1) % len(names)],
        lambda: state.notify(f"The same poses are now shown in {state.scene.track.convention} angles."),
    )


def _change_convention(
    state: State, choose: Callable[[str], str], on_changed: Callable[[], object] = lambda: None
) -> None:
    """Change to the convention that ``choose`` returns for the current one."""

    def edit(scene: Scene) -> Scene:
        convention = choose(scene.track.convention)
        character = character_with_settings(scene, convention=convention)
        return replace(scene, track=scene.track.with_convention(convention), character=character)

    def keep_flown_pose() -> None:
        if flight := state.control.flight:
            rotation = flight.poses[state.view.focused_pane].rotation
            convention = state.scene.track.convention
            state.control.end_flight()
            state.take_control().jump_to(
                list(euler.from_matrix(rotation, convention, degrees=True)), convention
            )
        on_changed()

    _edit_scene(state, "Changing the convention", edit, keep_flown_pose)


def set_up_axis(state: State, up: str) -> None:
    """Choose the world's up axis. A built-in mesh is loaded again, to stand upright."""

    def edit(scene: Scene) -> Scene:
        mesh = scene.mesh
        if isinstance(mesh.source, str):
            mesh = with_same_facing(builtin.load_builtin_mesh(mesh.source, up), mesh)
        return replace(scene, up=up, mesh=mesh)

    _edit_scene(state, "Changing the up axis", edit)


def turn_mesh(state: State, axis: int) -> None:
    """Turn the mesh by 90° about the body's x, y or z axis. No pose changes."""
    _edit_scene(
        state, "Turning the model", lambda scene: replace(scene, mesh=with_quarter_turn(scene.mesh, axis))
    )


def reset_mesh_turn(state: State) -> None:
    _edit_scene(state, "Turning the model", lambda scene: replace(scene, mesh=with_turn(scene.mesh, None)))


def set_mesh(state: State, name: str) -> None:
    """Show the built-in mesh ``name``. If it replaces another built-in mesh, it faces the same way."""

    def edit(scene: Scene) -> Scene:
        mesh = builtin.load_builtin_mesh(name, scene.up)
        if isinstance(scene.mesh.source, str):
            mesh = with_same_facing(mesh, scene.mesh)
        return replace(scene, mesh=mesh, pivot=None, character=None)

    _edit_scene(state, "Changing the model", edit)


def apply_view_options(state: State, view_options: ViewOptions) -> None:
    """Apply the view options that were given as flags or keywords."""
    view = state.view
    view.set_overrides(view_options)
    if view_options.theme:
        view.set_default_theme(view_options.theme)
    if view_options.camera:
        view.set_camera(Camera(*view_options.camera))
    if view_options.show is not None:
        for name in OVERLAYS:
            view.show_overlay(name, name in view_options.show)
    if view_options.pane:
        count = len(state.scene.panes)
        if view_options.pane > count:
            raise InputError(
                Option("pane", str(view_options.pane)),
                f" is past the last pane. Give a number from 1 to {count}.",
            )
        view.focus_pane(view_options.pane - 1)


def toggle_unwrap_angles(state: State) -> None:
    """Switch the plotted Euler angles between wrapping at ±180° and running on continuously."""
    state.view.set_unwrap_angles(not state.view.unwrap_angles)


def toggle_window_request(state: State, name: str) -> None:
    """Flip the ``WindowRequests`` flag called ``name``, such as "show_help" or "keep_recording"."""
    setattr(state.requests, name, not getattr(state.requests, name))


def toggle_overlay(state: State, name: str) -> None:
    state.view.show_overlay(name, name not in state.view.overlays)


def switch_layout(state: State) -> None:
    """Switch from the lab layout to the slide layout, or from any other to the lab."""
    state.view.set_layout("slide" if state.view.layout == "lab" else "lab")


def set_theme(state: State, theme: str) -> None:
    state.view.set_theme(theme)


def decimate_keys(state: State) -> None:
    """Keep only a few evenly spaced keyframes, so that the interpolation methods visibly differ.

    A scene with one pane gets a slerp pane and an Euler pane in its place.
    """

    def edit(scene: Scene) -> Scene:
        panes = DEFAULT_PANES if len(scene.panes) == 1 else scene.panes
        return replace(with_decimated_keys(scene), panes=panes)

    def report() -> None:
        scene = state.scene
        flight = state.control.flight
        if flight and len(flight.poses) != len(scene.panes):
            state.control.end_flight()
        seconds = decimated_step_s(scene.full_log or scene.track)
        state.notify(f"Kept a key every {seconds:g} s. Ctrl+Z brings the others back.")

    _edit_scene(state, "Thinning the keys", edit, report)


def switch_axes(state: State) -> None:
    """Toggle whether flying turns quaternion panes about the model's axes or the world's."""
    state.control.switch_axes()
    state.notify(f"Quaternion panes turn about the {'model' if state.control.body_axes else 'world'}'s axes.")
