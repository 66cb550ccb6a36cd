"""The mouse over the timeline and the plots: read values, scrub, and drag a key."""

import math
from collections.abc import Callable

import numpy as np
from imgui_bundle import imgui

from viewer.arrays import Floats
from viewer.figure.draw_list_2d import signed
from viewer.figure.hud.timeline import shown_keys
from viewer.figure.layouts.layout import Layout
from viewer.figure.rect import Rect
from viewer.playback.signal import Signal
from viewer.scene import track_ops
from viewer.state.actions import keyframes as keyframing
from viewer.state.actions import transport
from viewer.state.state import State
from viewer.window.gui.style import packed_ink
from viewer.window.gui.widgets import ems, has_dragged, tooltip

_MOST_LIVE_KEYS = 200
"""A longer track takes too long to rebuild at each frame, so its key moves once the button is let go."""


def show_values(state: State, layout: Layout, ruler: Rect, x: float, top: float) -> None:
    x = min(max(x, ruler.x), ruler.right)
    t, decimals = ruler.time_at(x, state.playhead.span), _decimals(state.playhead.span, ruler)
    lines = [(f"{t:.{decimals}f} s", "text")]
    for chart, area in layout.plots:
        if area is ruler:
            line = (x, top + area.y), (x, top + area.bottom)
            imgui.get_background_draw_list().add_line(*line, packed_ink("muted"))
            for name, color, signal in chart.series:
                if (value := _value_at(signal, t)) is not None:
                    lines.append(
                        (f"{name}  {signed(value, 4 if chart.ticks == [-1, 0, 1] else 2)}{chart.unit}", color)
                    )
    tooltip(lines)


def grab_time(
    state: State, layout: Layout, ruler: Rect, x: float, top: float
) -> Callable[[State, Floats], None]:
    span, zoomed = (
        state.playhead.span,
        state.playhead.zoomed_span,
    )  # as they were at the press: the last key changes them
    keys = shown_keys(state, ruler) if ruler is layout.timeline else {}
    key = min(keys, key=lambda index: abs(keys[index] - x), default=None)
    if key is not None and abs(keys[key] - x) > layout.em / 2:
        key = None
    transport.pause_at(state, ruler.time_at(x, span) if key is None else state.scene.track.times[key])

    def drag(state: State, at: Floats) -> None:
        t, track, is_held = ruler.time_at(at[0], span), state.scene.track, imgui.is_mouse_down(0)
        if not has_dragged():
            return
        if not key or key >= len(track):  # the first key stays at 0, so a drag from it scrubs
            transport.pause_at(state, min(max(t, span[0]), span[1]))
            return
        t = track_ops.allowed_time(track, key, round(t, decimals := _decimals(span, ruler)))
        tooltip([(f"Key {key + 1:,} to {t:.{decimals}f} s", "text")])
        if is_held and len(track) > _MOST_LIVE_KEYS:
            middle = ruler.x_of(t, span), top + ruler.center[1]
            imgui.get_background_draw_list().add_ngon_filled(middle, ems(0.55), packed_ink("blue"), 4)
            return
        if t != track.times[key]:
            keyframing.retime_key(state, key, t)
        state.playhead.zoom_to((span[0], max(span[1], state.playhead.time)) if is_held else zoomed)

    return drag


def _decimals(span: tuple[float, float], ruler: Rect) -> int:
    """Return enough to tell apart times a few points from each other."""
    return max(2, math.ceil(-math.log10(3 * (span[1] - span[0]) / ruler.width)))


def _value_at(signal: Signal, t: float) -> float | None:
    """Across a break in the curve, take the nearer side."""
    if not len(signal.times):
        return None
    after = int(signal.times.searchsorted(t))
    times, values = (each[max(after - 1, 0) : after + 1] for each in (signal.times, signal.values))
    if np.ptp(values) > signal.jump:
        return float(values[np.abs(times - t).argmin()])
    return float(np.interp(t, times, values))
