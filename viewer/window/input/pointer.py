"""The mouse over the figure: turn the model, orbit, zoom, and choose a pane or a joint."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from imgui_bundle import imgui

from viewer.arrays import Floats
from viewer.figure.layouts.layout import Layout
from viewer.figure.primitives import Figure
from viewer.formatting import printable
from viewer.state.actions import transport
from viewer.state.state import State
from viewer.window.gui.style import packed_ink
from viewer.window.gui.widgets import ems, has_dragged, tooltip
from viewer.window.input.gizmo import GizmoDrag, Handle, handle_at, mount_of
from viewer.window.input.timeline_input import grab_time, show_values
from viewer.workspace import finding_navigation

_ORBIT_DEG_PER_RADIUS = 70.0
_FRAMES_BETWEEN_LOOKS = 3
"""While the model moves under a pointer at rest."""

Drag = Callable[[State, Floats], None]
"""Is called at each frame with the pointer's place, the last time as the button comes up."""


class _Under(NamedTuple):
    """What the pointer is over."""

    handle: Handle | None = None
    hand: GizmoDrag | None = None
    """As it would hold a ring."""
    joint: int | None = None


class Pointer:
    """The figure lies below the menu bar. Places count from its corner."""

    def __init__(self) -> None:
        self._drag: Drag | None = None
        self._begun_in: object = None
        self._corner, self._under, self._rested = np.zeros(2), _Under(), 0
        self._layout: Layout | None = None

    def apply(self, state: State, layout: Layout, figure: Figure, top: float) -> None:
        io, self._corner[1], state.view.hovered_ring = imgui.get_io(), top, None
        at = np.array([io.mouse_pos.x, io.mouse_pos.y]) - self._corner
        if self._drag:
            if (state.document, state.scene.panes) == self._begun_in and imgui.is_mouse_pos_valid():
                self._drag(state, at)
            if not imgui.is_mouse_down(0):
                self._drag = None
                state.document.end_gesture()
            return
        if io.want_capture_mouse or not imgui.is_mouse_pos_valid():
            return
        (x, y), clicked = at.tolist(), imgui.is_mouse_clicked(0)
        self._begun_in = state.document, state.scene.panes  # a key may change them during a drag
        rulers = filter(None, (layout.timeline, *(plot.area for plot in layout.plots)))
        pane = next((index for index, pane in enumerate(layout.panes) if pane.contains(x, y)), None)
        if ruler := next((area for area in rulers if area.inset(-layout.em / 2, 0).contains(x, y)), None):
            if io.mouse_wheel:
                transport.zoom_time(state, ruler.time_at(x, state.playhead.span), io.mouse_wheel)
            elif clicked:
                self._drag = grab_time(state, layout, ruler, x, top)
            else:
                show_values(state, layout, ruler, x, top)
        elif pane is not None and io.mouse_wheel:
            state.view.set_camera(state.view.camera.zoomed(io.mouse_wheel))
        elif pane is not None:
            self._over_pane(state, layout, figure, pane, at)
        elif clicked and layout.timeline and y > layout.timeline.y and x < layout.timeline.x:
            transport.play_or_pause(state)

    def _over_pane(self, state: State, layout: Layout, figure: Figure, pane: int, at: Floats) -> None:
        io, self._rested = imgui.get_io(), self._rested + 1
        is_stirred = any(io.mouse_delta) or imgui.is_mouse_clicked(0) or layout is not self._layout
        if is_stirred or not state.moving or self._rested > _FRAMES_BETWEEN_LOOKS:
            self._rested, self._layout, self._under = 0, layout, _under(state, layout, figure, pane, at)
        handle, hand, joint = self._under
        if handle or joint is not None:
            imgui.set_mouse_cursor(imgui.MouseCursor_.hand)
        if hand:
            self._light(state, hand)
        elif joint is not None and state.cache.player:
            tooltip([(printable(state.cache.player.body.skeleton.names[joint]), "text")])
        if imgui.is_mouse_clicked(0):
            move = self._grab(state, handle, at) if handle else _orbit(layout.panes[pane].height / 2)
            self._layout = None
            self._drag = partial(_move_or_choose, move=move, pane=pane, joint=joint)

    def _grab(self, state: State, handle: Handle, pressed: Floats) -> Drag:
        hand, was_playing, state.playhead.playing = (
            GizmoDrag(state, handle, pressed),
            state.playhead.playing,
            False,
        )

        def drag(state: State, at: Floats) -> None:
            if has_dragged():
                hand.drag(state, at, snaps=imgui.get_io().key_ctrl or imgui.get_io().key_super)
            elif not imgui.is_mouse_down(0):
                state.playhead.set_playing(was_playing)
            imgui.set_mouse_cursor(imgui.MouseCursor_.hand)
            self._light(state, hand)

        return drag

    def _light(self, state: State, hand: GizmoDrag) -> None:
        """Light a ring, and dot the way that it can be dragged."""
        if hand.level is not None and hand.circle is not None:
            state.view.hover_ring((hand.pane, hand.level))
            dot, color = imgui.get_background_draw_list().add_circle_filled, packed_ink("text")
            for point in (hand.circle[::2] + self._corner).tolist():
                dot(point, ems(0.11), color, 8)


def _under(state: State, layout: Layout, figure: Figure, pane: int, at: Floats) -> _Under:
    if state.view.layout == "strip":
        return _Under()
    view = figure.views[pane]
    handle = handle_at(state, pane, mount_of(view, layout.pictures[pane].port), at)
    hand = GizmoDrag(state, handle, at) if handle and handle.level is not None else None
    return _Under(handle, hand, view.joints.at(at[0], at[1], ems(0.8)) if view.joints else None)


def _orbit(radius: float) -> Drag:
    def drag(state: State, _at: Floats) -> None:
        moved, turn = imgui.get_io().mouse_delta, _ORBIT_DEG_PER_RADIUS / radius
        if moved.x or moved.y:
            state.view.set_camera(state.view.camera.orbited(moved.x * turn, moved.y * turn))

    return drag


def _move_or_choose(state: State, at: Floats, move: Drag, pane: int, joint: int | None) -> None:
    move(state, at)
    if not imgui.is_mouse_down(0) and not has_dragged():
        state.view.select_pane(pane)
        if joint is not None:
            finding_navigation.choose_joint(state, joint)
