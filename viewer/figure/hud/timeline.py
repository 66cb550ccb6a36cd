"""The timeline: keys, findings and the playhead."""

from viewer.analysis.finding import DROPPED, GAP, NEAR_LOCK
from viewer.figure.draw_list_2d import DrawList2D
from viewer.figure.hud.scales import pixel_runs
from viewer.figure.rect import Rect
from viewer.state.state import State

_BELOW = (NEAR_LOCK, GAP, DROPPED)
"""These last a while, and are marked under the bar. What happens at an instant stands above it."""


def shown_keys(state: State, bar: Rect) -> dict[int, float]:
    """Return the x of each key in view, or nothing where they are too many to tell apart."""
    times, span = state.scene.track.times, state.playhead.span
    first, last = int(times.searchsorted(span[0])), int(times.searchsorted(span[1], "right"))
    if last - first > 2 * bar.width / bar.height:
        return {}
    return {key: bar.x_of(times[key], span) for key in range(first, last)}


def kinds_in_view(state: State) -> list[str]:
    start, end = state.playhead.span
    return [
        kind
        for kind, at in state.cache.timeline_spans.items()
        if ((at[:, 1] >= start) & (at[:, 0] <= end)).any()
    ]


def add_track(sheet: DrawList2D, state: State, bar: Rect, em: float) -> None:
    y = bar.center[1]
    sheet.fill(Rect(bar.x, y - 0.11 * em, bar.width, 0.22 * em), "rule", rounding=0.11 * em)
    for kind, spans in reversed(state.cache.timeline_spans.items() if state.view.layout == "lab" else ()):
        top = y + 0.3 * em if kind in _BELOW else y - 0.58 * em
        for start, end in pixel_runs(spans, state.playhead.span, max(1, int(bar.width))):
            sheet.fill(Rect(round(bar.x) + start, top, max(end - start, em / 9), 0.28 * em), kind)
    for x in shown_keys(state, bar).values():
        half = 0.38 * em
        sheet.polygon([(x, y - half), (x + half, y), (x, y + half), (x - half, y)], "metal")


def add_playhead(sheet: DrawList2D, state: State, bar: Rect, em: float) -> None:
    if state.playhead.span[0] <= state.playhead.time <= state.playhead.span[1]:
        x, y = bar.x_of(state.playhead.time, state.playhead.span), bar.center[1]
        sheet.fill(Rect(x - 0.09 * em, y - 0.6 * em, 0.18 * em, 1.2 * em), "text", rounding=0.09 * em)
