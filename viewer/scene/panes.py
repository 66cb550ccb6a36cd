"""The table of interpolation methods, and the panes that show them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from rotation import Track, euler
from viewer.formatting import suggest_choice
from viewer.scene.chain import Chain
from viewer.scene.euler_names import angle_order

MAX_PANES = 4
COLORS = ("blue", "orange", "purple", "green", "yellow")
"""The theme's colours for panes."""


@dataclass(frozen=True)
class Method:
    """How an interpolation method is named and coloured on screen."""

    label: str
    short_label: str
    """The method's name beside a plotted curve."""
    color: str
    """One of ``COLORS``."""
    uses_angles: bool = False
    """Whether it interpolates Euler angles."""


METHODS = {
    "slerp": Method("Quaternion slerp", "slerp", "blue"),
    "euler": Method("Euler angles", "Euler", "orange", uses_angles=True),
    "euler-unwrapped": Method("Euler, unwrapped", "unwrapped", "yellow", uses_angles=True),
    "nlerp": Method("Quaternion nlerp", "nlerp", "purple"),
    "matrix": Method("Matrix blend", "matrix", "orange"),
    "spline": Method("Quaternion spline", "spline", "green"),
    "slerp-naive": Method("Slerp, no sign check", "no check", "orange"),
}
FILE = Method("As in the file", "file", "green")
"""The style of a ``file`` pane, which plays every key of the source by the file's own interpolation."""
CHAIN = Method("Steps", "steps", "blue")
"""The style of a pane that plays a chain: typed turns and moves, one after another."""


@dataclass(frozen=True)
class Pane:
    """One of the side-by-side 3D views: an interpolation method, and the keyframes that it plays."""

    method: str
    """A key of ``METHODS``."""
    convention: str | None = None
    """Set for ``euler@CONVENTION``, which applies the track's numbers in another order."""
    track: Track | None = None
    """The keys that this pane plays; None for the scene's, which are the ones that can be edited."""
    label: str = ""
    """The pane's heading. Empty for the method's label."""
    uses_file_interpolation: bool = False
    """Whether it is a ``file`` pane.

    ``Scene.pane_with_track`` gives it a track that moves as the file says.
    """
    chain: Chain | None = None
    """The steps that it plays. The scene's track then holds the rotations of the first pane's chain."""

    def __str__(self) -> str:
        if self.uses_file_interpolation:
            return FILE.short_label
        return f"{self.method}@{self.convention}" if self.convention else self.method

    @property
    def style(self) -> Method:
        """The labels and the colour that the pane is shown with."""
        if self.chain:
            return CHAIN
        return FILE if self.uses_file_interpolation else METHODS[self.method]

    @property
    def uses_angles(self) -> bool:
        """Whether the pane interpolates Euler angles."""
        return METHODS[self.method].uses_angles

    def track_from(self, track: Track) -> Track:
        """Return the keys that this pane plays, given the scene's ``track``.

        A pane's own track takes priority. With a ``convention``, the same angles are read in that convention.
        """
        track = self.track or track
        if self.convention in (None, track.convention):
            return track
        order = angle_order(track.convention, self.convention)
        return Track.from_euler(track.times, np.take(track.angles, order, axis=-1), self.convention)


def pane_colors(panes: Sequence[Pane]) -> list[str]:
    """Return each pane's colour: its method's or, if an earlier pane has that, an unused one."""
    preferred = [pane.style.color for pane in panes]
    spare = (color for color in COLORS if color not in preferred)
    return [next(spare) if color in preferred[:index] else color for index, color in enumerate(preferred)]


def parse_panes(names: Iterable[str]) -> tuple[Pane, ...]:
    """Read names such as ``slerp`` and ``euler@extrinsic-zyx``, or raise ValueError."""
    panes = tuple(_parse_pane(name) for name in names)
    if not 1 <= len(panes) <= MAX_PANES:
        raise ValueError(f"{len(panes)} methods are named. Name one to {MAX_PANES}, such as slerp,euler.")
    return panes


def _parse_pane(name: str) -> Pane:
    method, at, convention = (part.strip() for part in name.lower().partition("@"))
    if method == FILE.short_label and not at:
        return Pane("slerp", uses_file_interpolation=True)
    if method not in METHODS:
        hint = suggest_choice(method, [*METHODS, FILE.short_label])
        raise ValueError(f"{name!r} is not a method. {hint}")
    if at and not METHODS[method].uses_angles:
        raise ValueError(f"{name!r}: only Euler panes take a convention. Write {method} alone.")
    return Pane(method, euler.canonical(convention) if at else None)
