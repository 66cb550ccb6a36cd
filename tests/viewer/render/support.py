from dataclasses import replace

import numpy as np

from tests.viewer.figure.support import SIZE, figure_of, state_at
from viewer.render.themes import THEMES
from viewer.scene.presentation import Presentation


def bare(scene, t, **changes):
    """A state that shows the model alone."""
    return state_at(
        replace(scene, show_matrix=False, presentation=Presentation("slide", show=frozenset()), **changes), t
    )


def picture(renderer, state, size=SIZE):
    return renderer.pixels(figure_of(state, size), THEMES[state.view.theme], size)[..., :3].astype(int)


def pane(renderer, state, index=0, size=SIZE):
    x, y, width, height = map(round, figure_of(state, size).views[index].box)
    return picture(renderer, state, size)[y : y + height, x : x + width], (x, y)


def lit(renderer, state, size=SIZE):
    """Return the centres of the first pane's pixels that are brighter than the floor."""
    pixels, corner = pane(renderer, state, 0, size)
    return np.argwhere(pixels.max(axis=-1) > 80)[:, ::-1] + corner + 0.5
