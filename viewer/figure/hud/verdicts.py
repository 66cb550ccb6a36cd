"""What each pane is called, and the one line that sums up its motion."""

import numpy as np

from viewer.figure.draw_list_2d import DrawList2D
from viewer.figure.pane.character import FLUNG_DEG, short_name
from viewer.figure.rect import Rect
from viewer.formatting import counted, printable
from viewer.playback.playback import Playback
from viewer.state.state import State

_TWINS_DEG = 0.8
"""The gap is sampled a little off its peak, so this stands for 1°."""
_TWINS_SHARE = 0.99


def pane_title(state: State, index: int) -> str:
    panes, playback = state.scene.panes, state.cache.playbacks[index]
    if panes[index].label:
        return printable(" ".join(panes[index].label.split()))
    if playback.uses_angles and any(pane.convention for pane in panes):
        return f"{playback.method.capitalize()}, {playback.track.convention}"
    if panes[index].is_file and (channel := state.scene.channel) and (own := channel.keys.sampler):
        return f"The file's {own.interpolation}"
    return panes[index].style.label


def short_names(state: State) -> list[str]:
    """Name each pane in a word: by its label or its method or, where two share one, by its side."""
    names = [printable(pane.label.partition(":")[0][:12]) or pane.style.short for pane in state.scene.panes]
    sides = ["left", "right"] if len(names) == 2 else [f"pane {n}" for n in range(1, len(names) + 1)]
    return names if len(set(names)) == len(names) else sides


def reference_name(state: State) -> str:
    """Name the pane that a character's others are measured against."""
    if state.scene.character and state.scene.character.rival:
        return "A"
    index = state.cache.player.reference if state.cache.player else 0
    return "the file" if state.scene.panes[index].is_file else short_names(state)[index]


def flown_axes(state: State) -> str:
    return "its own axes" if state.control.body_axes else "the world's axes"


def verdict(state: State, index: int, span: tuple[float, float], written: tuple[str, ...]) -> str:
    """Return the scene's own line for this pane, or else a measured one."""
    playback, first = state.cache.playbacks[index], state.cache.playbacks[0]
    if state.control.flight:
        return "each angle turns its own ring" if playback.uses_angles else f"turns about {flown_axes(state)}"
    if index < len(written):
        return written[index]
    if line := _of_all_joints(state, index, span):
        return line
    if state.cache.full_log_playback:
        return f"up to {_widest(playback, state.cache.full_log_playback, span):.1f}° off the log"
    if index and (state.scene.panes[index].track or state.scene.panes[index].is_file):
        return f"up to {_widest(playback, first, span):.1f}° from {short_names(state)[0]}"
    if playback.method == "matrix":
        volumes = np.linalg.det(playback.path(*span))
        return f"shrinks to {max(0, volumes.min()):.0%} of its volume"
    turned = round(playback.turned_deg(*span))
    turns = f"turns {turned:,}°"
    if playback.method in ("slerp", "nlerp"):
        return f"{turns}, the shortest way" if playback.few_keys and turned else turns
    extra = turned - round(playback.shortest_deg(*span))
    return f"{turns}: {extra:,}° more than slerp" if extra > 0 else turns


def _of_all_joints(state: State, index: int, span: tuple[float, float]) -> str:
    """Name a character's worst joint, whichever is chosen."""
    if not (actor := state.cache.player):
        return ""
    pane, is_thinned = state.scene.panes[index], state.scene.recording is not None
    if pane.is_file and (is_thinned or index == actor.reference):
        return "every key, as the file plays it"
    if index == actor.reference and not is_thinned:
        return "every joint takes the shortest way" if pane.method == "slerp" else ""
    (joint, size_deg), other = actor.worst(index, span, False), reference_name(state)
    if is_thinned and size_deg < FLUNG_DEG:
        (joint, size_deg), other = actor.worst(index, span, True), "the full clip"
    if size_deg < 1:
        return f"every joint stays within 1° of {other}"
    return f"{short_name(actor.body.skeleton.names[joint])} strays {size_deg:.0f}° from {other}"


def twins_sentence(state: State) -> str:
    """Say so where a dense log leaves its methods no room to differ; otherwise return nothing."""
    first, *others = state.cache.playbacks
    if first.few_keys or not others or any(other.track is not first.track for other in others):
        return ""
    if actor := state.cache.player:
        if any(
            actor.worst(n, state.playhead.span, False).size_deg >= 1
            for n in range(len(state.cache.playbacks))
        ):
            return ""
        return (
            "The keys are so dense that every joint stays within 1° in all panes. Thin the keys to compare."
        )
    apart = np.any([other.gap(first).values > _TWINS_DEG for other in others], axis=0)
    if apart.mean() > 1 - _TWINS_SHARE:
        return ""
    steps = np.unique(first.track.times.searchsorted(others[0].gap(first).times[apart], "right"))
    but = f", except in {counted(len(steps), 'place')}" if len(steps) else ""
    return (
        f"The keys are so dense that the panes stay within 1° of each other{but}. Thin the keys to compare."
    )


def _widest(playback: Playback, other: Playback, span: tuple[float, float]) -> float:
    return float(playback.gap(other).thinned(span, 100)[1].max(initial=0))


def add_bar(
    sheet: DrawList2D, state: State, index: int, span: tuple[float, float], box: Rect, color: str
) -> Rect:
    """Draw the angle travelled, on one scale for all panes, and return that bar.

    What exceeds the shortest way is hatched.
    """
    turns = [playback.turned_deg(*span) for playback in state.cache.playbacks]
    size, turned = box.height, turns[index]
    name = sheet.text(box.x, box.center[1], [("turned", "muted")], size)
    left, room = name.right + 0.4 * size, box.right - name.right - 3.4 * size
    scale = room / max(*turns, 1)
    needed = min(state.cache.playbacks[index].shortest_deg(*span), turned)
    bar = Rect(left, box.y + 0.17 * size, needed * scale, 0.66 * size)
    sheet.fill(bar, color)
    if (extra := (turned - needed) * scale) > 2:
        sheet.fill(Rect(bar.right, bar.y, extra, bar.height), color, 0.3)
        xs = np.arange(bar.right + extra - 1.5, bar.right + 2, -0.36 * size)
        stripes = [[(x, bar.y + 1.5), (x, bar.bottom - 1.5), (np.nan, np.nan)] for x in xs]
        sheet.line(np.reshape(stripes, (-1, 2)), color, 0.13 * size, role="extra")
    x = left + turned * scale + 0.3 * size
    sheet.text(x, box.center[1], [(f"{turned:,.0f}°", color)], 1.15 * size, bold=True, room=box.right - x)
    return bar._replace(width=turned * scale)
