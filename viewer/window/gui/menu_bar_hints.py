"""The one line in the menu bar: what to try at the first start, and later the way back."""

from imgui_bundle import imgui

from viewer.figure.pane import gimbal_rings
from viewer.scene.euler_names import lock_angle_deg
from viewer.state.state import State
from viewer.window.gui.widgets import colored, ems, link

_WHOLE_TIME = "Zoomed in: show the whole time"


def draw_hint(state: State, left: float, right: float, is_first_start: bool) -> None:
    sentences = _to_try(state) if is_first_start else []
    color = "blue" if sentences else "muted"
    if state.flight:
        sentences += ["Space plays again, and K keys this pose."]
    elif state.zoomed_span:
        sentences = [_WHOLE_TIME]
    while sentences and (spare := right - left - imgui.calc_text_size(" ".join(sentences)).x) < ems(2):
        sentences.pop()
    if not sentences:
        return
    imgui.set_cursor_pos_x(left + spare / 2)
    if sentences != [_WHOLE_TIME]:
        colored(" ".join(sentences), color)
    elif link(_WHOLE_TIME):
        state.zoomed_span = None


def _to_try(state: State) -> list[str]:
    if not state.flight:
        if state.scene.contents:
            return ["Try it: click a finding.", "The wheel zooms a plot."]
        return ["Try it: drag the model.", "Page Down goes on to the next lesson."]
    if not state.scene.panes[state.focus].uses_angles:
        return ["Now drag a ring."] if any(pane.uses_angles for pane in state.scene.panes) else []
    pose = state.poses[state.focus]
    outer, middle, inner = (ring.name for ring in gimbal_rings.rings(pose, state.scene.up))
    if pose.is_locked:
        return [f"Gimbal lock. Now try {outer}, then {inner}."]
    return [f"Now drag the {middle} ring to {lock_angle_deg(pose.convention)}°."]
