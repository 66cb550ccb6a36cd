"""Laying out a plot. Each curve has a dash of its own, and is named where it ends."""

from typing import NamedTuple

import numpy as np

from viewer.arrays import Floats
from viewer.figure import fonts
from viewer.figure.draw_list_2d import DrawList2D, signed
from viewer.figure.hud.plot_data import Chart
from viewer.figure.hud.scales import pixel_runs, round_step, ticks
from viewer.figure.rect import Rect

Span = tuple[float, float]
_DASHES = (None, (3.2, 2.2), (0.05, 2.2), (6.5, 2.6))
"""In line widths."""


class Plot(NamedTuple):
    chart: Chart
    area: Rect
    """Inside its axes."""


def add_plot(
    sheet: DrawList2D,
    chart: Chart,
    box: Rect,
    span: Span,
    size: float,
    bare: bool = False,
    titled: bool = True,
) -> Plot:
    """``size`` is that of the smallest text. A ``bare`` plot has no times, and numbers only its range.

    One that repeats its neighbour's title and scale need not be ``titled``.
    """
    curves = [each.signal.thinned(span, max(1, int(box.width))) for each in chart.series]
    values = np.concatenate([ys[~np.isnan(ys)] for _, ys in curves] or [np.zeros(1)])
    scale = chart.ticks or ticks(values.min(initial=np.inf), values.max(initial=-np.inf), angular=True)
    decimals = max(0, -int(np.floor(np.log10(scale[1] - scale[0]))))
    numbers = [signed(tick, decimals) + chart.unit for tick in scale]
    pad = 0.08 * (scale[-1] - scale[0])
    low, high = scale[0] - pad, scale[-1] + pad

    left = max(fonts.width(number, size) for number in numbers) + 0.45 * size
    names = _names(chart, curves, high - low)
    right = max([fonts.width(name, size, bold=True) + 0.45 * size for name, *_ in names], default=0)
    top, bottom = (1.25 if bare else 1.7) * size, 0 if bare else 1.35 * size
    sides = box.x + left, box.y + top, max(1, box.width - left - right), max(1, box.height - top - bottom)
    area = Rect(*map(round, sides))
    if titled:
        title = [(chart.title, "text"), (", over time" if bare else "", "muted")]
        sheet.text(area.x, area.y - 0.7 * size, title, size * (1 if bare else 1.12), room=box.right - area.x)
    sheet.fill(area, "panel")
    if chart.shaded is not None:
        for start, end in pixel_runs(chart.shaded, span, int(area.width)):
            sheet.fill(Rect(area.x + start, area.y, end - start, area.height), "lock", 0.22)
    skip = len(scale) - 1 if bare else 1 + (area.height / len(scale) < 0.95 * size)
    for index, (tick, number) in enumerate(zip(scale, numbers, strict=True)):
        y = area.bottom - area.height * (tick - low) / (high - low)
        sheet.fill(Rect(area.x, round(y), area.width, 1), "rule")
        if index % skip == 0 and titled:
            y = min(max(y, area.y + size / 2), area.bottom - size / 2) if bare else y
            sheet.text(area.x - 0.35 * size, y, [(number, "muted")], size, align=1)
    if not bare:
        _add_time_ticks(sheet, area, span, size, 0.72 * box.width)

    for series, (xs, ys), dash in zip(chart.series, curves, _DASHES, strict=False):
        points = np.column_stack([(xs - span[0]) / (span[1] - span[0]), (high - ys) / (high - low)])
        width = max(1.4, size * (0.16 if len(series.signal.times) < 2000 else 0.11))
        pattern = dash and (dash[0] * width, dash[1] * width)
        sheet.line(
            area[:2] + points.clip(0, 1) * area[2:], series.color, width, dash=pattern, role=series.name
        )
    wanted = [area.bottom - area.height * (value - low) / (high - low) for *_, value in names]
    for (name, color, _), y in zip(names, _spread(wanted, area, fonts.whole(size)), strict=True):
        sheet.text(area.right + 0.4 * size, y, [(name, color)], size, bold=True)
    return Plot(chart, area)


def add_cursor(sheet: DrawList2D, plot: Plot, span: Span, t: float, width: float) -> None:
    if span[0] <= t <= span[1]:
        area = plot.area
        sheet.fill(Rect(area.x_of(t, span) - width / 2, area.y, width, area.height), "text", 0.7)


def _names(chart: Chart, curves: list[tuple[Floats, Floats]], extent: float) -> list[tuple[str, str, float]]:
    """Return each name, colour and last value, from the top down. Curves that coincide share a label."""
    names: list[tuple[str, str, Floats]] = []
    for series, (_, ys) in zip(chart.series, curves, strict=True):
        for row, (name, _, other) in enumerate(names):
            if len(other) == len(ys) and np.abs(other - ys).max(initial=0) < 1e-3 * extent and len(name) < 4:
                names[row] = f"{name}, {series.name}", "muted", other
                break
        else:
            if len(ys):
                names.append((series.name, series.color, ys))
    return sorted(((name, color, float(ys[-1])) for name, color, ys in names), key=lambda it: -it[2])


def _spread(ys: list[float], area: Rect, height: float) -> list[float]:
    """Move ordered places apart until their labels do not touch."""
    spread: list[float] = []
    for y in ys:
        spread.append(round(max(y, spread[-1] + height if spread else area.y + height / 2)))
    return [
        min(y, round(area.bottom - height / 2) - (len(ys) - 1 - row) * height) for row, y in enumerate(spread)
    ]


def _add_time_ticks(sheet: DrawList2D, area: Rect, span: Span, size: float, room: float) -> None:
    """``room`` is the same for all plots, so that they share their ticks."""
    widest = fonts.width(f"{span[1]:.0f}.00 s", size) + 1.2 * size
    step = round_step((span[1] - span[0]) * widest / room)
    end = -np.inf
    for count in range(int(np.ceil(span[0] / step - 1e-9)), int(span[1] / step + 1e-9) + 1):
        x, text = area.x_of(count * step, span), f"{count * step:.9g} s"
        sheet.fill(Rect(min(round(x), area.right - 1), area.y, 1, area.height), "rule")
        half = fonts.width(text, size) / 2
        if (x := min(max(x, area.x + half), area.right - half + size)) - half > end + 2:
            end = sheet.text(x, area.bottom + 0.75 * size, [(text, "muted")], size, align=0.5).right
