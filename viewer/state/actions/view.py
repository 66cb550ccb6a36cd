"""What the user chooses of a scene and its look, and how a failure is told."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from rotation import Track, euler
from viewer.errors import InputError, LabError
from viewer.io import builtin
from viewer.io.decimate import thinned
from viewer.io.load_character import for_all_joints
from viewer.scene.camera import Camera
from viewer.scene.panes import Pane
from viewer.scene.presentation import MARKS, Look
from viewer.state.state import State

_THINNED_STEP_S = 1.0


@contextmanager
def reporting(state: State) -> Iterator[None]:
    """Turn a failure into a message in the window."""
    try:
        yield
    except LabError as error:
        state.tell(str(error), is_error=True)


def change_view(state: State, gesture: object = None, **fields: Any) -> None:
    state.document.change(replace(state.scene, **fields), is_work=False, gesture=gesture)


def set_words(state: State, title: str, caption: str) -> None:
    state.document.change(replace(state.scene, title=title, caption=caption), is_work=True, gesture="words")


def set_panes(state: State, panes: Sequence[Pane]) -> None:
    change_view(state, panes=tuple(panes))
    state.flight = None


def set_convention(state: State, convention: str) -> None:
    """Describe the same poses, keyed or flown, in another convention."""
    flown = state.poses[state.focus].rotation if state.flight else None
    character = for_all_joints(state.scene, convention=convention)
    change_view(state, track=state.scene.track.with_convention(convention), character=character)
    state.flight = None
    if flown is not None:
        state.take_over().jump_to(list(euler.from_matrix(flown, convention, degrees=True)), convention)


def next_convention(state: State) -> None:
    names = euler.CONVENTIONS
    set_convention(state, names[(names.index(state.scene.track.convention) + 1) % len(names)])
    state.tell(f"The same poses in {state.scene.track.convention}.")


def set_up(state: State, up: str) -> None:
    mesh = state.scene.mesh
    change_view(state, up=up, mesh=builtin.mesh(mesh.source, up) if isinstance(mesh.source, str) else mesh)


def set_mesh(state: State, name: str) -> None:
    change_view(state, mesh=builtin.mesh(name, state.scene.up), pivot=None, character=None)


def set_look(state: State, look: Look) -> None:
    state.look, state.usual_theme = look, look.theme or state.usual_theme
    if look.camera:
        state.camera = Camera(*look.camera)
    if look.show is not None:
        state.switched = {mark: mark in look.show for mark in MARKS}
    if look.pane:
        if look.pane > (count := len(state.scene.panes)):
            raise InputError(f"--pane {look.pane} is past the last pane. Give a number from 1 to {count}.")
        state.chosen_pane = look.pane - 1


def keep_view(state: State) -> None:
    """Put the camera, the layout, the theme, the plot and the marks into the scene."""
    azimuth, elevation = (state.camera.azimuth_deg + 180) % 360 - 180, state.camera.elevation_deg
    direction = replace(
        state.scene.direction, layout=state.layout, theme=state.theme, plot=state.plot, show=state.shown
    )
    change_view(state, camera=(round(azimuth, 1), round(elevation, 1)), direction=direction)
    state.tell("Once saved, the scene opens and records as it looks now.")


def toggle(state: State, name: str) -> None:
    setattr(state.toggles, name, not getattr(state.toggles, name))


def switch_mark(state: State, mark: str) -> None:
    state.switched[mark] = mark not in state.shown


def switch_layout(state: State) -> None:
    state.look.layout = "slide" if state.layout == "lab" else "lab"


def set_theme(state: State, theme: str) -> None:
    state.look.theme = state.usual_theme = theme


def thin_keys(state: State) -> None:
    """Keep so few keys that the methods have room to differ, and measure each against the whole log."""
    log = state.scene.recording or state.scene.track
    seconds = thinned_step_s(log)
    character = for_all_joints(state.scene, key_every=seconds)
    change_view(state, track=thinned(log, seconds), recording=log, character=character)
    state.tell(f"Kept a key every {seconds:g} s. Ctrl+Z brings the others back.")


def thinned_step_s(log: Track) -> float:
    seconds = min(max(_THINNED_STEP_S, 10 * log.duration / len(log)), log.duration / 4)
    return float(f"{seconds:.2g}") or _THINNED_STEP_S


def switch_axes(state: State) -> None:
    toggle(state, "body_axes")
    state.tell(f"Quaternion panes turn about the {'model' if state.toggles.body_axes else 'world'}'s axes.")
