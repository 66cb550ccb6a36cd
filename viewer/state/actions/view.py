"""Actions that change how a scene is viewed: its panes, convention, model, layout and theme."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from rotation import euler
from viewer.analysis.opening_view import thinned
from viewer.errors import InputError, LabError
from viewer.io import builtin
from viewer.io.adjust.decimate import decimated_step_s
from viewer.io.adjust.mesh_turn import with_quarter_turn, with_same_facing, with_turn
from viewer.io.load_character import character_with_settings
from viewer.notes import Option
from viewer.scene.camera import Camera
from viewer.scene.panes import Pane
from viewer.scene.presentation import OVERLAYS, ViewOptions
from viewer.scene.scene import DEFAULT_PANES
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
    state.document.change(replace(state.scene, **fields), needs_saving=False, gesture=gesture)


def set_title_and_caption(state: State, title: str, caption: str) -> None:
    state.document.change(
        replace(state.scene, title=title, caption=caption), needs_saving=True, gesture="words"
    )


def set_panes(state: State, panes: Sequence[Pane]) -> None:
    change_view(state, panes=tuple(panes))
    state.control.end_flight()


def set_convention(state: State, convention: str) -> None:
    """Change the scene's Euler convention. The keyframes, and a pose set by hand, keep their rotations."""
    flown_rotation = state.poses[state.view.focused_pane].rotation if state.control.flight else None
    character = character_with_settings(state.scene, convention=convention)
    change_view(state, track=state.scene.track.with_convention(convention), character=character)
    state.control.end_flight()
    if flown_rotation is not None:
        state.take_control().jump_to(
            list(euler.from_matrix(flown_rotation, convention, degrees=True)), convention
        )


def next_convention(state: State) -> None:
    """Change the scene's Euler convention to the next in ``euler.CONVENTIONS``."""
    names = euler.CONVENTIONS
    set_convention(state, names[(names.index(state.scene.track.convention) + 1) % len(names)])
    state.notify(f"The same poses in {state.scene.track.convention}.")


def set_up_axis(state: State, up: str) -> None:
    """Choose the world's up axis. A built-in mesh is loaded again, to stand upright."""
    mesh = state.scene.mesh
    if isinstance(mesh.source, str):
        mesh = with_same_facing(builtin.load_builtin_mesh(mesh.source, up), mesh)
    change_view(state, up=up, mesh=mesh)


def turn_mesh(state: State, axis: int) -> None:
    """Turn the mesh by 90° about the body's x, y or z axis. No pose changes."""
    change_view(state, mesh=with_quarter_turn(state.scene.mesh, axis))


def reset_mesh_turn(state: State) -> None:
    change_view(state, mesh=with_turn(state.scene.mesh, None))


def set_mesh(state: State, name: str) -> None:
    """Show the built-in mesh ``name``. If it replaces another built-in mesh, it faces the same way."""
    mesh = builtin.load_builtin_mesh(name, state.scene.up)
    if isinstance(state.scene.mesh.source, str):
        mesh = with_same_facing(mesh, state.scene.mesh)
    change_view(state, mesh=mesh, pivot=None, character=None)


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
    scene = thinned(state.scene)
    if len(scene.panes) == 1:
        scene = replace(scene, panes=DEFAULT_PANES)
        state.control.end_flight()
    state.document.change(scene, needs_saving=False)
    seconds = decimated_step_s(scene.full_log or scene.track)
    state.notify(f"Kept a key every {seconds:g} s. Ctrl+Z brings the others back.")


def switch_axes(state: State) -> None:
    """Toggle whether flying turns quaternion panes about the model's axes or the world's."""
    state.control.switch_axes()
    state.notify(f"Quaternion panes turn about the {'model' if state.control.body_axes else 'world'}'s axes.")
