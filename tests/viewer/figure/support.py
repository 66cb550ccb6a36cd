"""Reading a figure as a viewer would."""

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


def at(scene, t, layout=None):
    state = State(load(scene) if isinstance(scene, str) else scene)
    state.view.set_layout(layout)
    state.seek(t)
    return state


def keyed(angles, convention="intrinsic-zyx", methods=("slerp", "euler"), times=None, **direction):
    """A scene with no words, and a key each second."""
    track = Track.from_euler(range(len(angles)) if times is None else times, angles, convention, degrees=True)
    bare = {"title": "", "caption": "", "camera": (-30, 25), "direction": Presentation(**direction)}
    return replace(load("seam"), track=track, panes=parse_panes(methods), **bare)


def figure_of(state, size=SIZE):
    return Composer().figure(state, size)


def words(figure, role=None, within=None):
    texts = (it for it in figure.texts if role in (None, it.role))
    return [str(it) for it in texts if within is None or within.contains(*it.box.center)]


def lines(view, role):
    shapes = view.backdrop.shapes + view.behind + view.in_front
    return [shape for shape in shapes if isinstance(shape, Line) and shape.role == role]


def points(view, role):
    return np.vstack([line.points for line in lines(view, role)])


def on_screen(view, stage_points):
    """Project as the GPU does, with the view's own matrices."""
    clip = np.insert(np.atleast_2d(stage_points), 3, 1, axis=1) @ (view.projection @ view.view).T
    return view.box.center + clip[:, :2] / clip[:, 3:] * (view.box.width / 2, -view.box.height / 2)


def farthest(these, those):
    """How far any of these points is from the nearest of those."""
    return np.linalg.norm(these[:, None] - those, axis=-1).min(axis=1).max()
