"""The playhead: the current time, how it advances, and the span of time on screen."""

from collections.abc import Callable

_HOLD_AT_END_S = 1.0
"""A looping scene holds its last pose this long, so that it can be seen."""


class Playhead:
    """The position in time. Read its attributes freely; change them through its methods."""

    def __init__(self, get_duration: Callable[[], float]) -> None:
        self._get_duration = get_duration
        self.speed = 1.0
        """Seconds of the scene that play in one second of real time."""
        self.loop = True
        self.restart()

    def restart(self) -> None:
        """Play from the start, with the whole duration in view."""
        self.time = 0.0
        """In seconds from the first keyframe."""
        self.playing = True
        self.zoomed_span: tuple[float, float] | None = None
        """The start and end in seconds that the time axis is zoomed to, or None for the whole duration."""
        self._held_s = 0.0
        """How long a looping scene has rested at its end, in real time."""

    @property
    def span(self) -> tuple[float, float]:
        """The start and end of the time that the plots and the timeline show."""
        return self.zoomed_span or (0.0, self._get_duration() or 1.0)

    def play(self) -> None:
        self.playing = True

    def pause(self) -> None:
        self.playing = False

    def set_playing(self, playing: bool) -> None:
        self.playing = playing

    def set_speed(self, speed: float) -> None:
        self.speed = speed

    def set_loop(self, loop: bool) -> None:
        self.loop = loop

    def zoom_to(self, span: tuple[float, float] | None) -> None:
        """Show only this span of time, or with None the whole duration."""
        self.zoomed_span = span

    def move_to(self, t: float) -> None:
        """Go to time ``t``, and scroll a zoomed span so that it stays in view."""
        self.time = float(min(max(t, 0), self._get_duration()))
        self._held_s = 0.0
        start, end = self.span
        if not start <= self.time <= end:
            length = end - start
            start = max(0.0, self.time - length / 2)
            self.zoomed_span = (start, start + length)

    def advance(self, dt: float) -> None:
        """Play on for ``dt`` seconds of real time. At the end of the span, loop or stop."""
        if not self.playing:
            return
        start = self.span[0]
        end = min(self.span[1], self._get_duration())
        t = max(start, self.time + dt * self.speed)
        if t >= end and self.loop:
            self._held_s += min(dt, (t - end) / self.speed)
            if self._held_s >= _HOLD_AT_END_S:
                t = start + (self._held_s - _HOLD_AT_END_S) * self.speed
                self._held_s = 0.0
        elif t >= end:
            self.playing = False
        self.time = min(t, end)
