"""Moving through time: playing, stepping and zooming."""

from viewer.state.state import State

FRAME_S = 1 / 60


def play_or_pause(state: State) -> None:
    at_end = state.playhead.time >= state.scene.duration
    state.playhead.set_playing(not state.playhead.playing)
    state.seek(0 if state.playhead.playing and at_end else state.playhead.time)


def pause_at(state: State, t: float) -> None:
    state.playhead.pause()
    state.seek(t)


def step(state: State, frames: int) -> None:
    pause_at(state, state.playhead.time + frames * FRAME_S)


def jump_to_event(state: State, direction: int) -> None:
    """Go to where the next or the previous finding on the timeline starts."""
    waits = {
        kind: (spans[:, 0] - state.playhead.time) * direction
        for kind, spans in state.cache.timeline_spans.items()
    }
    ahead = [(wait[wait > 1e-9].min(), kind) for kind, wait in waits.items() if (wait > 1e-9).any()]
    if ahead:
        wait, kind = min(ahead)
        pause_at(state, state.playhead.time + direction * wait)
        state.notify(f"{kind.replace('_', ' ').capitalize()} at {state.playhead.time:.2f} s.")
    else:
        state.notify(f"Nothing is marked on the timeline {'after' if direction > 0 else 'before'} this.")


def zoom_time(state: State, about: float, notches: float) -> None:
    (start, end), duration = state.playhead.span, state.scene.duration
    length = max((end - start) * 0.8**notches, 0.01)
    start = max(0.0, min(about - (about - start) * length / (end - start), duration - length))
    state.playhead.zoom_to((start, start + length) if length < duration else None)
