"""Helpers that build states and figures for tests, and read text and lines back from a figure."""

from dataclasses import replace

import numpy as np

from rotation import Track
from viewer.figure.compose import Composer
from viewer.figure.primitives import Line
from viewer.io.load import load
from viewer.scene.panes import parse_panes
from viewer.scene.presentation import Presentation
from viewer.state.state import State

SIZE = (1280, 720)


def state_at(scene, t, layout=None):
    """Return the state of a scene, or of the built-in scene of that name, at time ``t``."""
    state = State(load(scene) if isinstance(scene, str) else scene)
    state.view.set_layout(layout)
    state.seek(t)
    return state


def keyframed_scene(
    angles, convention="intrinsic-zyx", methods=("slerp", "euler"), times=None, **presentation
):
    """Return a scene with no title or caption, with these Euler angles in degrees as keyframes 1 s apart."""
    track = Track.from_euler(range(len(angles)) if times is None else times, angles, convention, degrees=True)
    overrides = {
        "title": "",
        "caption": "",
        "camera": (-30, 25),
        "presentation": Presentation(**presentation),
    }
    return replace(load("seam"), track=track, panes=parse_panes(methods), **overrides)


def figure_of(state, size=SIZE):
    return Composer().figure(state, size)


def shown_texts(figure, role=None, within=None):
    """Return a figure's strings, optionally only those with a role or inside a rectangle."""
    texts = (text for text in figure.texts if role in (None, text.role))
    return [str(text) for text in texts if within is None or within.contains(*text.box.center)]


def lines_with_role(view, role):
    shapes = view.camera_layer.shapes + view.behind + view.in_front
    return [shape for shape in shapes if isinstance(shape, Line) and shape.role == role]


def line_points(view, role):
    """Return the points of all of a view's lines that have a role."""
    return np.vstack([line.points for line in lines_with_role(view, role)])


def project_to_window(view, normalised_points):
    """Project points to window coordinates as the GPU does, with the view's own matrices."""
    clip = np.insert(np.atleast_2d(normalised_points), 3, 1, axis=1) @ (view.projection @ view.view).T
    return view.box.center + clip[:, :2] / clip[:, 3:] * (view.box.width / 2, -view.box.height / 2)


def directed_hausdorff(these, those):
    """Return the largest distance from one of these points to the nearest of those."""
    return np.linalg.norm(these[:, None] - those, axis=-1).min(axis=1).max()
