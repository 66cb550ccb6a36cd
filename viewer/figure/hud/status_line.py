"""The line under the lab's panes: it explains gimbal lock while that is near, and otherwise the marks."""

from viewer.figure.draw_list_2d import DrawList2D
from viewer.figure.hud.timeline import kinds_in_view
from viewer.figure.hud.verdicts import flown_axes, reference_name, twins_sentence
from viewer.figure.pane import gimbal_rings, paths
from viewer.figure.primitives import Run
from viewer.figure.rect import Rect
from viewer.playback.pose import PanePose
from viewer.state.state import State


def add_status(sheet: DrawList2D, state: State, box: Rect, em: float, otherwise: list[Run]) -> None:
    panes = zip(state.poses, state.scene.panes, strict=True)
    locking = [pose for pose, pane in panes if pane.uses_angles and gimbal_rings.glow(pose)]
    runs, size = otherwise, 0.9
    if locking:
        nearest = min(locking, key=lambda pose: pose.margin_deg)
        runs, size = [(_lock_sentence(nearest, state.scene.up), "lock")], 1.0
    sheet.text(*box.center, runs, size * em, align=0.5, room=box.width, role="status")


def legend(state: State) -> list[Run]:
    scene, sentences = state.scene, []
    if state.control.flight:
        quaternion = f"a quaternion turns the model about {flown_axes(state)}"
        return [(f"Flying: {quaternion}; each Euler angle turns its own ring.", "muted")]
    if twins := twins_sentence(state):
        sentences.append(twins)
    elif state.cache.player:
        if len(scene.panes) > 1:
            sentences.append(f"A limb takes colour as it strays from {reference_name(state)}.")
            if "poses" in state.view.overlays and not state.cache.full_log_playback:
                sentences.append("A ghost shows where it would be.")
    elif "trails" in state.view.overlays and state.scene.duration and not scene.show_matrix:
        tips = ("nose", "right wingtip") if (scene.mesh.source, scene.up) == ("aircraft", "-z") else ()
        tip = dict(enumerate(tips)).get(
            state.view.trail_axis, f"tip of the {'xyz'[state.view.trail_axis]} axis"
        )
        recent = "" if state.cache.playbacks[0].few_keys else f", for the last {paths.TRAIL_S:g} s"
        sentences.append(f"The line is the path of the {tip}{recent}.")
    if state.cache.full_log_playback and "poses" in state.view.overlays:
        sentences.append(
            "The ghost is the full clip." if state.cache.player else "The outline is the full log."
        )
    kinds = [(f"  {kind.replace('_', ' ')}", kind) for kind in kinds_in_view(state)]
    if kinds:
        sentences.append("On the timeline:")
    return [("  ".join(sentences), "muted"), *kinds]


def _lock_sentence(pose: PanePose, up: str) -> str:
    outer, _, inner = (ring.name for ring in gimbal_rings.rings(pose, up))
    both = f"{outer} and {inner}"
    if pose.is_locked:
        return f"Gimbal lock: {both} turn about the same line, so no angle makes the lost turn."
    return f"Near gimbal lock: {both} almost line up, so a little of the lost turn swings both far."
