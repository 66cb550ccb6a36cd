"""The layout for paper: a row for each method, of poses at equal times."""

import math

import numpy as np

from viewer.figure.draw_list_2d import DrawList2D
from viewer.figure.draw_list_3d import DrawList3D
from viewer.figure.hud import verdicts
from viewer.figure.hud.verdicts import add_bar
from viewer.figure.layouts.layout import Layout
from viewer.figure.layouts.slide import add_title, large_em
from viewer.figure.pane.axes import add_turning_axis
from viewer.figure.pane.character import poster_of, strip_views
from viewer.figure.primitives import Figure, Material, MeshInstance
from viewer.figure.rect import Rect
from viewer.figure.viewport import Viewport
from viewer.formatting import significant
from viewer.scene.camera import Camera
from viewer.scene.panes import pane_colors
from viewer.state.state import State

POSES = 7
_AXIS_LENGTH = 1.08
_MOST_MARKED_KEYS = 9


class Strip(Layout):
    def _lay_out(self, state: State, controls: bool) -> None:
        page, whole, span = self.page, self.whole, state.playhead.span
        self.em = em = large_em(whole)
        top = add_title(page, state.scene.title, whole, em)
        area = Rect(em, top, whole.width - 2 * em, whole.bottom - top - 2.5 * em)
        self._times, self._poster = np.linspace(*span, POSES), poster_of(state)
        if self._poster is not None:  # a pop may last one frame, and equal times would miss it
            self._times[1 + np.abs(self._times[1:-1] - self._poster).argmin()] = self._poster
        keys = state.scene.track.times
        keys = keys[(keys >= span[0]) & (keys <= span[1])] if len(keys) <= _MOST_MARKED_KEYS else keys[:0]
        on_key = [bool(np.isclose(keys, t, atol=1e-6).any()) for t in self._times]
        whole_motion = len(state.cache.steps) == 1 and span == (0, state.scene.duration)
        self._cells = []
        for index, row in enumerate(area.grid(1, len(state.scene.panes))):
            self._add_heading(state, index, row, state.step.verdicts if whole_motion else ())
            self.panes.append(Rect(row.x, row.y + 1.8 * em, row.width, max(1, row.height - 2.1 * em)))
            self._cells.append(self.panes[-1].grid(POSES))
            for cell, is_key in zip(self._cells[-1], on_key, strict=True):
                if is_key:
                    page.fill(cell.inset(0.1 * em, 0), "panel", rounding=0.3 * em)
        width = area.width / POSES
        self._add_time_arrow(
            state, Rect(area.x + width / 2, area.bottom + 0.4 * em, area.width - width, 0), keys.tolist()
        )

    def figure(self, state: State) -> Figure:
        if state.cache.player:
            return Figure(self.page, strip_views(state, self._times.tolist(), self._cells), DrawList2D())
        views, place = [], state.cache.model_transform
        camera, colors = state.view.camera.orbited(_swing_deg(state), 0), pane_colors(state.scene.panes)
        for playback, cells, color in zip(state.cache.playbacks, self._cells, colors, strict=True):
            for t, cell in zip(self._times.tolist(), cells, strict=True):
                # Neighbours seldom reach towards each other, so they may share a little room.
                radius = min(0.53 * cell.width, cell.height / 2 / _AXIS_LENGTH)
                port = Viewport(cell.inset(-0.3 * cell.width, 0), radius, 1, camera, state.scene.up)
                marks, r = DrawList3D(port), playback.track.matrices(t, playback.method)
                offset = state.scene.direction.offset(state.scene.track.times, t)
                marks.solids.append(MeshInstance(place, place.model_matrix(r, offset), Material("model")))
                velocity = playback.velocity(t) * playback.few_keys
                if (end := add_turning_axis(marks, velocity, color, 1.5, _AXIS_LENGTH)) is not None:
                    axis = velocity / np.linalg.norm(velocity)
                    marks.curl(axis, 0.8 * float(end @ axis), 0.2, color, 2.4)
                views.append(marks.view(reach=2))
        return Figure(self.page, views, DrawList2D())

    def _add_heading(self, state: State, index: int, row: Rect, written: tuple[str, ...]) -> None:
        page, em, color = self.page, self.em, pane_colors(state.scene.panes)[index]
        share = 1 if state.cache.player else 0.62  # a bar of one joint's turning says nothing of a character
        line, smallest = Rect(row.x, row.y, share * row.width, 1.7 * em), math.ceil(em / 1.2)
        title = verdicts.pane_title(state, index)
        name = page.paragraph(
            line._replace(width=line.width / 2),
            title,
            1.3 * em,
            color,
            bold=True,
            smallest=smallest,
            role="name",
        )
        rest = line._replace(x=name.right + 0.6 * em, width=line.right - name.right - em)
        verdict = verdicts.verdict(state, index, state.playhead.span, written)
        page.paragraph(rest, verdict, em, "text", smallest=smallest, role="verdict")
        if not state.cache.player:
            bar = Rect(line.right, row.y + 0.35 * em, row.right - line.right, em)
            add_bar(page, state, index, state.playhead.span, bar, color)

    def _add_time_arrow(self, state: State, line: Rect, keys: list[float]) -> None:
        page, em, y = self.page, self.em, line.y
        tip = min(line.right + 2.6 * em, self.whole.right - em)
        page.line([(line.x, y), (tip - 0.6 * em, y)], "muted", em / 10, role="time")
        page.arrowhead((tip - 0.7 * em, y), (tip, y), "muted")
        times = state.scene.track.times
        names = {t: f"key {int(times.searchsorted(t)) + 1}" for t in keys}
        ends = zip(state.playhead.span, (times[0], times[-1]), ("start", "end"), strict=True)
        names = {
            t: f"{name}, {significant(t)} s" if t == key else f"{significant(t)} s" for t, key, name in ends
        } | {t: name for t, name in names.items() if t not in state.playhead.span}
        if self._poster is not None:
            names = {self._poster: f"{significant(self._poster)} s"} | names
        taken, columns = list[Rect](), np.linspace(line.x, line.right, POSES)
        for t, name in names.items():
            x, trial = float(np.interp(t, self._times, columns)), DrawList2D()
            page.dot(x, y, 0.28 * em, "text")
            box = trial.text(x, y + em, [(name, "text")], em, align=0.5, room=2 * line.x)
            if not box.inset(-0.2 * em, 0).overlaps(*taken):
                taken.append(box)
                page.texts += trial.texts


def _swing_deg(state: State) -> float:
    """An axis seen end-on says nothing, so walk round the model if the scene's own camera would do that."""
    playback = state.cache.playbacks[0]
    velocities = playback.velocity(np.linspace(*state.playhead.span, POSES)) * playback.few_keys
    axes = velocities / np.linalg.norm(velocities, axis=1, keepdims=True).clip(1e-9)
    own = Camera(*state.scene.camera or ())
    end_on = {
        swing: np.abs(axes @ own.orbited(swing, 0).view(state.scene.up)[2, :3]).mean()
        for swing in (0, -50, 50, -90, 90)
    }
    return min(end_on, key=lambda swing: end_on[swing] + abs(swing) / 250)
