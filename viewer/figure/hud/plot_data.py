"""The table of plots, and what each holds."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np

from viewer.arrays import Floats
from viewer.figure.hud.scales import ticks
from viewer.figure.hud.verdicts import pane_title, short_names
from viewer.playback.signal import Signal
from viewer.scene.euler_names import angle_names, axes_of, is_proper_euler
from viewer.scene.panes import pane_colors
from viewer.state.state import State


class Series(NamedTuple):
    name: str
    color: str
    signal: Signal


@dataclass(frozen=True)
class Chart:
    title: str
    series: list[Series]
    unit: str = "°"
    ticks: list[float] = field(default_factory=list)
    """Empty to fit whatever is in view."""
    shaded: Floats | None = None


@cache
def named_angles(convention: str, up: str = "z") -> list[tuple[int, str, str]]:
    """Return each angle's place, name and colour, roll first."""
    axes, names = axes_of(convention), angle_names(convention, up)
    places = range(3) if is_proper_euler(convention) else sorted(range(3), key=axes.__getitem__)
    return [(place, names[place], "xyz"[axes[place]]) for place in places]


def _speed(state: State, _pane: int) -> Chart:
    series = _by_pane(state, {index: each.speed for index, each in enumerate(state.cache.playbacks)})
    peaks = [each.signal.thinned(state.playhead.span, 50)[1].max(initial=0) for each in series]
    # One whirl at a wrap would flatten everything else, so it runs off the top and is named instead.
    usual = max(min(peaks), 2 * max(each.signal.usual_peak for each in series))
    scale = ticks(0, max(peaks) if max(peaks) < 2 * usual or usual == 0 else usual)
    peak = f", peak {max(peaks):,.0f}" if max(peaks) > 1.06 * scale[-1] else ""
    return Chart(f"Angular speed in °/s{peak}", series, "", scale)


def _angles(state: State, pane: int) -> Chart:
    playback, unwrap = state.cache.playbacks[pane], state.view.unwrap_angles
    signals = playback.unwrapped_angles if unwrap else playback.angles
    named = named_angles(playback.track.convention, state.scene.up)
    # The two angles about one axis differ in colour.
    series = [
        Series(name, "text" if row == 2 and color == named[0][2] else color, signals[place])
        for row, (place, name, color) in enumerate(named)
    ]
    whose = "Euler angles" if playback.uses_angles else f"{pane_title(state, pane)}, read as angles"
    return Chart(f"{whose}, unwrapped" if unwrap else whose, series)


def _lock(state: State, _pane: int) -> Chart:
    """Only angles can lock, so only their panes are plotted."""
    driven = {index: each for index, each in enumerate(state.cache.playbacks) if each.uses_angles}
    spans = np.concatenate([np.empty((0, 2)), *(each.near_lock_spans for each in driven.values())])
    series = _by_pane(state, {index: each.lock_margin for index, each in driven.items()})
    title = "Distance from gimbal lock" if series else "No pane uses Euler angles, so none can lock"
    return Chart(title, series, ticks=[0, 45, 90], shaded=spans)


def _quaternion(state: State, pane: int) -> Chart:
    series = map(Series, "wxyz", ("text", "x", "y", "z"), state.cache.playbacks[pane].components)
    return Chart("The quaternion's four numbers", list(series), "", [-1, 0, 1])


def _error(state: State, _pane: int) -> Chart:
    reference = state.cache.full_log_playback or state.cache.playbacks[0]
    gaps = {
        index: each.gap(reference)
        for index, each in enumerate(state.cache.playbacks)
        if each is not reference
    }
    series = _by_pane(state, gaps)
    whom = "the log" if state.cache.full_log_playback else short_names(state)[0]
    peak = max((each.signal.thinned(state.playhead.span, 50)[1].max(initial=0) for each in series), default=0)
    return Chart(f"Angle from {whom}", series, ticks=ticks(0, peak))


def _by_pane(state: State, signals: dict[int, Signal]) -> list[Series]:
    names, colors = short_names(state), pane_colors(state.scene.panes)
    return [Series(names[index], colors[index], signal) for index, signal in signals.items()]


CHARTS: dict[str, Callable[[State, int], Chart]] = {
    "speed": _speed,
    "angles": _angles,
    "lock": _lock,
    "quaternion": _quaternion,
    "error": _error,
}
OF_ONE_PANE = ("angles", "quaternion")
"""The others show all panes at once."""
