"""Draws the timeline: a bar with markers for keyframes and findings, and the playhead."""

from viewer.analysis.finding import DROPPED, GAP, NEAR_LOCK
from viewer.figure.draw_list_2d import DrawList2D
from viewer.figure.hud.scales import pixel_runs
from viewer.figure.rect import Rect
from viewer.state.state import State

_KINDS_BELOW_BAR = (NEAR_LOCK, GAP, DROPPED)
"""Findings that last for some time are marked below the bar. Instantaneous ones are marked above it."""


def add_timeline(draw_list: DrawList2D, state: State, box: Rect, em: float) -> None:
    """Draw the bar, a diamond for each keyframe and, in the lab layout, the findings."""
    _, y = box.center
    draw_list.fill(Rect(box.x, y - 0.11 * em, box.width, 0.22 * em), "rule", corner_radius=0.11 * em)
    if state.view.layout == "lab":
        _add_finding_markers(draw_list, state, box, em)
    radius = 0.38 * em
    for x in visible_keyframe_xs(state, box).values():
        draw_list.polygon([(x, y - radius), (x + radius, y), (x, y + radius), (x - radius, y)], "metal")


def add_playhead(draw_list: DrawList2D, state: State, box: Rect, em: float) -> None:
    """Mark the current time on the timeline, if it is in view."""
    playhead = state.playhead
    start, end = playhead.span
    if start <= playhead.time <= end:
        x = box.time_to_x(playhead.time, playhead.span)
        _, y = box.center
        draw_list.fill(
            Rect(x - 0.09 * em, y - 0.6 * em, 0.18 * em, 1.2 * em), "text", corner_radius=0.09 * em
        )


def visible_keyframe_xs(state: State, box: Rect) -> dict[int, float]:
    """Return the x of each visible keyframe by its index, or nothing if they are too many to tell apart."""
    times = state.scene.track.times
    span = state.playhead.span
    first = int(times.searchsorted(span[0]))
    stop = int(times.searchsorted(span[1], "right"))
    max_count = 2 * box.width / box.height  # a marker is about half as wide as the timeline is high
    if stop - first > max_count:
        return {}
    return {keyframe: box.time_to_x(times[keyframe], span) for keyframe in range(first, stop)}


def visible_finding_kinds(state: State) -> list[str]:
    """Return the kinds of finding that occur in the visible span of time."""
    start, end = state.playhead.span
    return [
        kind
        for kind, intervals in state.cache.timeline_spans.items()
        if ((intervals[:, 1] >= start) & (intervals[:, 0] <= end)).any()
    ]


def _add_finding_markers(draw_list: DrawList2D, state: State, box: Rect, em: float) -> None:
    _, y = box.center
    for kind, intervals in reversed(state.cache.timeline_spans.items()):  # the first kind ends up on top
        top = y + 0.3 * em if kind in _KINDS_BELOW_BAR else y - 0.58 * em
        for start, end in pixel_runs(intervals, state.playhead.span, max(1, int(box.width))):
            draw_list.fill(Rect(round(box.x) + start, top, max(end - start, em / 9), 0.28 * em), color=kind)
