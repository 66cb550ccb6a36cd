"""How a scene is presented: its layout, what is drawn, and what is said from which key on."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from viewer.arrays import Floats

LAYOUTS = ("slide", "lab", "strip")
THEMES = ("dark", "light")
PLOTS = ("turned", "speed", "angles", "lock", "quaternion", "error")
MARKS = ("trails", "globe", "pole", "dial", "ribbon", "corners", "poses", "rings", "axes", "steps")
"""What can be drawn beside the model."""
ZOOMS = (0.3, 6.0)
"""The camera's least and most."""


@dataclass
class Look:
    """What the user asks for in place of the scene's own choice."""

    layout: str | None = None
    theme: str | None = None
    plot: str | None = None
    camera: tuple[float, float, float] | None = None
    """Azimuth and elevation in degrees, and zoom."""
    show: frozenset[str] | None = None
    pane: int | None = None
    """The one whose angles are plotted, from 1."""


@dataclass(frozen=True)
class Cue:
    """What a key holds besides its pose."""

    time: float
    caption: str = ""
    verdicts: tuple[str, ...] = ()
    offset: float = 1.0
    """The share of e that the model matrix holds: at 0 the model turns about the origin."""


class Step(NamedTuple):
    """The stretch of time that one caption covers."""

    start: float
    end: float
    caption: str
    verdicts: tuple[str, ...]


@dataclass(frozen=True)
class Presentation:
    """None leaves a choice to the program."""

    layout: str | None = None
    theme: str | None = None
    plot: str | None = None
    poster: float | None = None
    """The instant of a still."""
    show: frozenset[str] | None = None
    trace: str | None = None
    """The axis of the model whose tip draws the path."""
    verdicts: tuple[str, ...] = ()
    """A line for each pane, in place of the measured one."""
    cues: tuple[Cue, ...] = ()

    def steps(self, caption: str, duration: float) -> list[Step]:
        """Cut the motion at each key with a caption; the scene's own holds until the first."""
        said = {0.0: (caption, self.verdicts)}
        said |= {cue.time: (cue.caption, cue.verdicts or self.verdicts) for cue in self.cues if cue.caption}
        starts = sorted(said)
        ends = [*starts[1:], duration]
        return [Step(start, end, *said[start]) for start, end in zip(starts, ends, strict=True)]

    def offset(self, times: Floats, t: float) -> float:
        """Return the share of e at ``t``, which runs evenly from each key's to the next's."""
        shares = {cue.time: cue.offset for cue in self.cues if cue.offset != 1}
        if not shares:
            return 1.0
        after = min(int(times.searchsorted(t)), len(times) - 1)
        around = times[max(after - 1, 0) : after + 1].tolist()
        return float(np.interp(t, around, [shares.get(time, 1.0) for time in around]))

    def without_words(self) -> "Presentation":
        cues = tuple(Cue(cue.time, offset=cue.offset) for cue in self.cues if cue.offset != 1)
        return replace(self, verdicts=(), cues=cues)

    def following(self, times: Floats, moved: Callable[[float], float] = float) -> "Presentation":
        """Carry each cue to where its key has ``moved`` among ``times``. It goes if its key has gone."""
        cues = []
        for cue in self.cues:
            time = float(times[np.abs(times - moved(cue.time)).argmin()])
            if abs(time - moved(cue.time)) < 1e-9:
                cues.append(replace(cue, time=time))
        return replace(self, cues=tuple(cues))
