"""A pane's angular velocity at the start, middle and end of a blend of two keyframes, as arrows.

For Euler angles it is the sum of one arrow for each angle. The outer angles carry the inner ones' axes
round, so the sum changes although each angle's rate is constant.
"""

import numpy as np

from rotation import euler
from viewer.arrays import Floats
from viewer.figure.draw_list_2d import DrawList2D
from viewer.figure.hud.space_plot import add_arrow
from viewer.figure.pane.instant_axis import AXIS_COLOR
from viewer.figure.rect import Rect
from viewer.playback.playback import Playback
from viewer.scene.euler_names import angle_names
from viewer.state.state import State

_MOMENTS = np.array([0, 0.5, 1 - 1e-9])
"""The times at which the velocity is drawn, as fractions of the time between the two keyframes."""
_TERM_COLORS = ("lock", "green", "text")
"""The colour of each Euler angle's arrow, in the convention's order."""
_MIN_EXTENT_DEG_S = 1e-3


def add_velocity_sums(layer: DrawList2D, state: State, pane_index: int, row: Rect, size: float) -> None:
    """Draw the three moments side by side in ``row``, in a view and at a scale that all panes share."""
    playbacks = state.cache.playbacks
    chains = [partial_sums(playback) for playback in playbacks]
    _, _, directions = np.linalg.svd(np.vstack([chain.reshape(-1, 3) for chain in chains]))
    flat_chains = [chain @ directions[:2].T for chain in chains]  # the plane that shows the most of them
    extent = np.max([np.ptp(chain, axis=1).max(axis=0) for chain in flat_chains], axis=0)
    area = row.inset(0, 1.5 * size)
    cell_width = area.width / len(_MOMENTS)
    scale = (np.array([0.9 * cell_width, area.height]) / np.maximum(extent, _MIN_EXTENT_DEG_S)).min()

    for index, chain in enumerate(flat_chains[pane_index]):
        x = area.x + (index + 0.5) * cell_width
        points = (x, area.center[1]) + scale * (chain - (chain.min(axis=0) + chain.max(axis=0)) / 2)
        add_arrow(layer, points[[0, -1]], AXIS_COLOR, 0.28 * size, 0, role="velocity")
        if playbacks[pane_index].uses_angles:
            for term, color in enumerate(_TERM_COLORS):
                add_arrow(layer, points[term : term + 2], color, 0.16 * size, 0, role="velocity term")
    footer = [("at the start, halfway and at the end", "muted")]
    layer.text(row.center[0], row.bottom - 0.6 * size, footer, size, align=0.5, max_width=row.width)

    runs = [("spin axis and speed", AXIS_COLOR)]
    if playbacks[pane_index].uses_angles:
        names = angle_names(playbacks[pane_index].track.convention, state.scene.up)
        for sign, name, color in zip((" = ", " + ", " + "), names, _TERM_COLORS, strict=True):
            runs += [(sign, "muted"), (name, color)]
    layer.text(row.center[0], row.y + 0.7 * size, runs, size, align=0.5, bold=True, max_width=row.width)


def partial_sums(playback: Playback) -> Floats:
    """Return the running sum of the angular velocity's terms at the blend's start, middle and end.

    The shape is (3, terms + 1, 3), in degrees a second. Each sum starts at zero and ends at the angular
    velocity. An Euler pane has one term for each angle, and any other pane has a single term.
    """
    track = playback.track
    start, end = track.times
    times = start + (end - start) * _MOMENTS
    if not playback.uses_angles:
        terms = playback.velocity(times)[:, None]
    else:
        angles_deg = track.euler_angles(times, playback.method, degrees=True)
        rates = (angles_deg[-1] - angles_deg[0]) / (end - start)
        poses = euler.to_matrix(angles_deg[:, None], track.convention, degrees=True)
        turned = euler.to_matrix(angles_deg[:, None] + 90 * np.eye(3), track.convention, degrees=True)
        # The skew-symmetric part of a quarter turn holds its unit axis.
        turns = turned @ poses.swapaxes(-1, -2)
        axes = (turns - turns.swapaxes(-1, -2))[..., [2, 0, 1], [1, 2, 0]] / 2
        terms = rates[:, None] * axes
    return np.concatenate([np.zeros((len(times), 1, 3)), terms.cumsum(axis=1)], axis=1)
