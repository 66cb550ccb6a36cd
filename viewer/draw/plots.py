"""Drawing the plots under the panes."""

import numpy as np
from imgui_bundle import ImVec2, imgui, implot

from viewer.draw import theme
from viewer.draw.canvas import Canvas, signed, vector
from viewer.draw.charts import Chart, Curve, charts_of
from viewer.draw.curves import pixel_runs, thinned
from viewer.draw.layout import Layout, Rect
from viewer.state.playback import round_step
from viewer.state.state import State


class Plots:
    """Drawn only when they change; the cursor goes over them each frame."""

    def __init__(self) -> None:
        self._context = implot.create_context()
        self.areas: list[Rect] = []
        """Inside each plot's axes."""
        self._ranges: list[tuple[float, float]] = []

    def release(self) -> None:
        implot.destroy_context(self._context)

    def draw(self, canvas: Canvas, state: State, layout: Layout) -> None:
        implot.set_current_context(self._context)
        style = implot.get_style()
        style.plot_padding, style.plot_min_size, style.plot_border_size = ImVec2(0, 0), ImVec2(1, 1), 0
        for part in (implot.Col_.frame_bg, implot.Col_.plot_bg):
            style.set_color_(part, vector(theme.BACKGROUND, 0))
        imgui.set_next_window_pos(ImVec2(0, 0))
        imgui.set_next_window_size(ImVec2(layout.whole.width, layout.whole.height))
        flags = imgui.WindowFlags_
        imgui.begin("plots", None, flags.no_decoration | flags.no_background | flags.no_inputs)
        self.areas, self._ranges = [], []
        for chart, box in zip(charts_of(state), layout.plots, strict=True):
            self._draw_plot(canvas, chart, box, state, layout.em)
        imgui.end()

    def draw_cursor(self, canvas: Canvas, state: State, em: float) -> None:
        if not state.span[0] <= state.time <= state.span[1]:
            return
        colors = theme.pane_colors(state.scene.panes)
        now = [
            [(pose.speed_deg_s, color) for pose, color in zip(state.poses, colors, strict=True)],
            [],
            [(pose.margin_deg, color) for pose, color in zip(state.poses, colors, strict=True)],
        ]
        for area, (low, high), points in zip(self.areas, self._ranges, now, strict=True):
            x = area.x_of(state.time, state.span)
            canvas.line((x, area.y), (x, area.bottom), theme.TEXT, max(1, em / 16))
            for value, color in points * (state.flight is None):
                canvas.dot(
                    x, area.bottom - area.height * min(1, (value - low) / (high - low)), 0.2 * em, color
                )

    def _draw_plot(self, canvas: Canvas, chart: Chart, box: Rect, state: State, em: float) -> None:
        span, few_keys = state.span, state.playbacks[0].few_keys
        small = 0.78 * em
        canvas.text(box.x, box.y + 0.75 * em, chart.title, 0.88 * em, room=box.width)
        decimals = max(0, -int(np.floor(np.log10(chart.ticks[1] - chart.ticks[0]))))
        names = [signed(tick, decimals) + chart.unit for tick in chart.ticks]
        left = max(canvas.measure(name, small)[0] for name in names) + 0.35 * em
        area = Rect(
            *np.round([box.x + left, box.y + 1.5 * em, box.width - left, box.height - 2.55 * em]).tolist()
        )
        pad = 0.06 * (chart.ticks[-1] - chart.ticks[0])
        low, high = chart.ticks[0] - pad, chart.ticks[-1] + pad
        self.areas.append(area)
        self._ranges.append((low, high))

        canvas.fill(area, theme.PANEL)
        if chart.shaded is not None:
            for start, end in pixel_runs(chart.shaded, span, max(1, int(area.width))):
                canvas.fill(Rect(area.x + start, area.y, end - start, area.height), theme.LOCK, 0.22)
        crowded = area.height / len(names) < 0.95 * small
        for index, (tick, name) in enumerate(zip(chart.ticks, names, strict=True)):
            y = area.bottom - area.height * (tick - low) / (high - low)
            canvas.fill(Rect(area.x, round(y), area.width, 1), theme.RULE)
            if not (crowded and index % 2):
                canvas.text(area.x - 0.3 * em, y, [(name, theme.MUTED)], small, align=1)
        _draw_time_ticks(canvas, area, span, small, box.width - 2.5 * em)

        imgui.set_cursor_screen_pos(ImVec2(area.x, area.y))
        bare = implot.Flags_.canvas_only | implot.Flags_.no_inputs | implot.Flags_.no_frame
        if implot.begin_plot(f"##{len(self.areas)}", ImVec2(area.width, area.height), bare):
            implot.setup_axes("", "", implot.AxisFlags_.no_decorations, implot.AxisFlags_.no_decorations)
            implot.setup_axes_limits(*span, low, high, implot.Cond_.always)
            for index, curve in enumerate(chart.curves):
                # A curve that runs under others is wider, so that it still shows.
                covers = few_keys * sum(_overlap(curve, c) for c in chart.curves[index + 1 :])
                weight = max(1.4, (0.125 if few_keys else 0.08) * em) * (1 + 1.3 * covers**0.7)
                xs, ys = thinned(curve.times, curve.values, max(1, int(area.width)), curve.jump)
                spec = implot.Spec(line_color=vector(curve.color), line_weight=weight)
                implot.plot_line(f"##{index}", xs, np.clip(ys, low, 2 * high - low), spec)
            implot.end_plot()


def _overlap(a: Curve, b: Curve) -> bool:
    return len(a.values) > 0 and bool(np.isclose(a.values, b.values, atol=1e-3).mean() > 0.2)


def _draw_time_ticks(canvas: Canvas, area: Rect, span: tuple[float, float], size: float, room: float) -> None:
    """``room`` is the same for all plots, so that they share their ticks."""
    widest = canvas.measure(f"{span[1]:.0f}.00 s", size)[0] + 1.5 * size
    step = round_step((span[1] - span[0]) * widest / room)
    for count in range(int(np.ceil(span[0] / step - 1e-9)), int(span[1] / step + 1e-9) + 1):
        x = area.x_of(count * step, span)
        canvas.fill(Rect(min(round(x), area.right - 1), area.y, 1, area.height), theme.RULE)
        align = 0 if x < area.x + size else 1 if x > area.right - widest / 3 else 0.5
        canvas.text(x, area.bottom + 0.7 * size, [(f"{count * step:.9g} s", theme.MUTED)], size, align=align)
