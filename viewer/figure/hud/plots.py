"""Draws a chart as a plot over time. Each curve has its own dash pattern, and a label at its right end."""

from typing import NamedTuple

import numpy as np

from viewer.arrays import Floats
from viewer.figure import fonts
from viewer.figure.draw_list_2d import DrawList2D, format_signed, simplified
from viewer.figure.hud.plot_data import Chart, Series
from viewer.figure.hud.scales import pixel_runs, round_step, tick_values
from viewer.figure.labels import Label, add_labels
from viewer.figure.rect import Rect, Span, clamp

_DASH_PATTERNS = (None, (3.2, 2.2), (0.05, 2.2), (6.5, 2.6))
"""The length of a dash and of a gap for each curve, in line widths."""
_Y_PADDING = 0.08
"""The space beyond the first and the last tick, as a fraction of the range between them."""
_STACKED_MARGIN_EM = 3.3
"""The least side margin of stacked plots: room for a tick such as "-180°", or a label such as "pitch"."""
_DENSE_SAMPLE_COUNT = 2000
"""A signal with this many samples is drawn with a thinner line."""
_COINCIDENT_FRACTION = 1e-3
"""Curves that stay within this fraction of the y range of each other look like one."""
_MAX_SHARED_NAME_CHARS = 3
"""Only a label this short, such as "x", takes on the name of a coincident curve. Others would be too wide."""
_MIN_TICK_SPACING_EM = 0.95
"""Where ticks are closer than this, only every other one is labelled."""


class Plot(NamedTuple):
    """A chart that has been placed in the figure."""

    chart: Chart
    area: Rect
    """The rectangle inside the plot's axes, where the curves are drawn."""


class _Curve(NamedTuple):
    """The visible part of a series, decimated to the plot's resolution. NaN marks a break."""

    series: Series
    times: Floats
    values: Floats


class _CurveLabel(NamedTuple):
    """The label of a curve, or of several that coincide."""

    text: str
    color: str
    values: Floats


class _YAxis(NamedTuple):
    """The ticks of the y axis, and the values at the plot's bottom and top edges."""

    ticks: list[float]
    tick_labels: list[str]
    low: float
    high: float

    def y_of(self, value: float, area: Rect) -> float:
        """Return the figure's y coordinate of a value, in a plot that fills ``area``."""
        return area.bottom - area.height * (value - self.low) / (self.high - self.low)


def add_plot(
    draw_list: DrawList2D,
    chart: Chart,
    box: Rect,
    span: Span,
    em: float,
    compact: bool = False,
    annotated: bool = True,
    stacked: bool = False,
) -> Plot:
    """Draw a chart in ``box``, over the time ``span``. ``em`` is the font size of its smallest text.

    A ``compact`` plot has no time axis, and labels only its first and last tick. A plot that is not
    ``annotated`` has neither a title nor tick labels, which suits one that repeats its neighbour's.
    ``stacked`` plots get equal margins, so that their time axes line up.
    """
    columns = max(1, int(box.width))
    curves = [_Curve(series, *series.signal.decimate(span, columns)) for series in chart.series]
    y_axis = _fit_y_axis(chart, curves)
    labels = _curve_labels(curves, y_axis)
    area = _area_inside_axes(box, y_axis, labels, em, compact, stacked)

    if annotated:
        title = [(chart.title, "text"), (", over time" if compact else "", "muted")]
        title_size = em if compact else 1.12 * em
        draw_list.text(area.x, area.y - 0.7 * em, title, title_size, max_width=box.right - area.x)
    draw_list.fill(area, "panel")
    if chart.shaded is not None:
        for start, end in pixel_runs(chart.shaded, span, int(area.width)):
            draw_list.fill(Rect(area.x + start, area.y, end - start, area.height), "lock", alpha=0.22)
    for tick in y_axis.ticks:
        draw_list.fill(Rect(area.x, round(y_axis.y_of(tick, area)), area.width, 1), "rule")
    if annotated:
        _add_y_tick_labels(draw_list, y_axis, area, em, compact)
    if not compact:
        _add_time_axis(draw_list, area, span, em, nominal_width=0.72 * box.width)
    _add_curves(draw_list, curves, y_axis, area, span, em)
    _add_curve_labels(draw_list, labels, y_axis, area, em)
    return Plot(chart, area)


def add_time_cursor(draw_list: DrawList2D, plot: Plot, span: Span, t: float, width: float) -> None:
    """Draw a vertical line across a plot at time ``t``, if that is in view."""
    start, end = span
    if start <= t <= end:
        area = plot.area
        draw_list.fill(
            Rect(area.time_to_x(t, span) - width / 2, area.y, width, area.height), "text", alpha=0.7
        )


def add_jump_marker(
    draw_list: DrawList2D, plot: Plot, span: Span, t: float, values: Floats, name: str, em: float
) -> None:
    """Ring the place where a curve jumps between two ``values``, and name it if there is room."""
    area = plot.area
    y_axis = _fit_y_axis(plot.chart, [])
    x = area.time_to_x(t, span)
    top, bottom = sorted(clamp(y_axis.y_of(value, area), area.y, area.bottom) for value in values)
    angles = np.linspace(0, 2 * np.pi, 33)
    radii = (0.55 * em, (bottom - top) / 2 + 0.45 * em)
    ellipse = (x, (top + bottom) / 2) + radii * np.column_stack([np.cos(angles), np.sin(angles)])
    draw_list.line(ellipse, "alert", em / 9, role="corner")
    slower_side = 1 if values[1] < values[0] else -1
    label = Label(name, "alert", (x + 0.3 * em * slower_side, top), (slower_side, 0))
    obstacles = [text.box.edges for text in draw_list.texts]
    add_labels(draw_list, [label], area, em, obstacles, model_radius=0)


def _fit_y_axis(chart: Chart, curves: list[_Curve]) -> _YAxis:
    """Return the y axis with the chart's own ticks, or else with ticks that cover the curves."""
    ticks = chart.ticks
    if not ticks:
        values = np.concatenate([curve.values for curve in curves]) if curves else np.zeros(1)
        values = values[~np.isnan(values)]
        ticks = tick_values(values.min(initial=np.inf), values.max(initial=-np.inf), are_degrees=True)
    decimals = max(0, -int(np.floor(np.log10(ticks[1] - ticks[0]))))
    tick_labels = [format_signed(tick, decimals) + chart.unit for tick in ticks]
    padding = _Y_PADDING * (ticks[-1] - ticks[0])
    return _YAxis(ticks, tick_labels, ticks[0] - padding, ticks[-1] + padding)


def _curve_labels(curves: list[_Curve], y_axis: _YAxis) -> list[_CurveLabel]:
    """Return the curves' labels, ordered by their last values from the top down."""
    tolerance = _COINCIDENT_FRACTION * (y_axis.high - y_axis.low)
    labels: list[_CurveLabel] = []
    for series, _, values in curves:
        if not len(values):
            continue
        for index, label in enumerate(labels):
            coincides = len(label.values) == len(values) and np.abs(label.values - values).max() < tolerance
            if coincides and len(label.text) <= _MAX_SHARED_NAME_CHARS:
                labels[index] = _CurveLabel(f"{label.text}, {series.name}", "muted", label.values)
                break
        else:
            labels.append(_CurveLabel(series.name, series.color, values))
    return sorted(labels, key=lambda label: -label.values[-1])


def _area_inside_axes(
    box: Rect, y_axis: _YAxis, labels: list[_CurveLabel], em: float, compact: bool, stacked: bool
) -> Rect:
    """Return what is left of ``box`` inside the title and the labels, rounded to whole points."""
    gap = 0.45 * em
    left = max(fonts.text_width(text, em) for text in y_axis.tick_labels) + gap
    right = max((fonts.text_width(label.text, em, bold=True) + gap for label in labels), default=0)
    if stacked:
        left = max(left, _STACKED_MARGIN_EM * em)
        right = max(right, _STACKED_MARGIN_EM * em)
    top = (1.25 if compact else 1.7) * em
    bottom = 0 if compact else 1.35 * em
    width = max(1, box.width - left - right)
    height = max(1, box.height - top - bottom)
    return Rect(round(box.x + left), round(box.y + top), round(width), round(height))


def _add_y_tick_labels(draw_list: DrawList2D, y_axis: _YAxis, area: Rect, em: float, compact: bool) -> None:
    count = len(y_axis.ticks)
    if compact:
        stride = count - 1
    else:
        is_crowded = area.height / count < _MIN_TICK_SPACING_EM * em
        stride = 2 if is_crowded else 1
    for index in range(0, count, stride):
        y = y_axis.y_of(y_axis.ticks[index], area)
        if compact:
            y = min(max(y, area.y + em / 2), area.bottom - em / 2)
        draw_list.text(area.x - 0.35 * em, y, [(y_axis.tick_labels[index], "muted")], em, align=1)


def _add_time_axis(draw_list: DrawList2D, area: Rect, span: Span, em: float, nominal_width: float) -> None:
    """Draw vertical grid lines at round times, and label those that have room.

    Their step comes from ``nominal_width``, which is the same for all plots, so that their ticks match.
    """
    start, end = span
    label_spacing = fonts.text_width(f"{end:.0f}.00 s", em) + 1.2 * em
    step = round_step((end - start) * label_spacing / nominal_width)
    first = int(np.ceil(start / step - 1e-9))
    last = int(end / step + 1e-9)
    previous_right = -np.inf
    for multiple in range(first, last + 1):
        t = multiple * step
        x = area.time_to_x(t, span)
        draw_list.fill(Rect(min(round(x), area.right - 1), area.y, 1, area.height), "rule")

        text = f"{t:.9g} s"
        half_width = fonts.text_width(text, em) / 2
        label_x = min(max(x, area.x + half_width), area.right - half_width + em)
        if label_x - half_width > previous_right + 2:
            label_box = draw_list.text(label_x, area.bottom + 0.75 * em, [(text, "muted")], em, align=0.5)
            previous_right = label_box.right


def _add_curves(
    draw_list: DrawList2D, curves: list[_Curve], y_axis: _YAxis, area: Rect, span: Span, em: float
) -> None:
    start, end = span
    for (series, times, values), pattern in zip(curves, _DASH_PATTERNS, strict=False):
        x_fractions = (times - start) / (end - start)
        y_fractions = (y_axis.high - values) / (y_axis.high - y_axis.low)
        fractions = np.column_stack([x_fractions, y_fractions]).clip(0, 1)
        points = (area.x, area.y) + fractions * (area.width, area.height)
        is_dense = len(series.signal.times) >= _DENSE_SAMPLE_COUNT
        if is_dense:
            points = simplified(points)  # a software renderer takes time for every segment
        width = max(1.4, em * (0.11 if is_dense else 0.16))
        dash = (pattern[0] * width, pattern[1] * width) if pattern else None
        draw_list.line(points, series.color, width, dash=dash, role=series.name)


def _add_curve_labels(
    draw_list: DrawList2D, labels: list[_CurveLabel], y_axis: _YAxis, area: Rect, em: float
) -> None:
    """Write each label beside the end of its curve, moved up or down until no two overlap."""
    line_height = fonts.rounded_size(em)
    min_y = area.y + line_height / 2
    last_y = round(area.bottom - line_height / 2)
    for index, label in enumerate(labels):
        y = round(max(y_axis.y_of(float(label.values[-1]), area), min_y))
        min_y = y + line_height
        labels_below = len(labels) - 1 - index
        max_y = last_y - labels_below * line_height
        draw_list.text(area.right + 0.4 * em, min(y, max_y), [(label.text, label.color)], em, bold=True)
