"""The options that say how a source is read and shown. option_table.py has their help and validation."""

from dataclasses import dataclass

from viewer.scene.panes import Pane
from viewer.scene.source import Source

READER_OPTIONS = ("channel", "rate", "units", "quat_order", "time_unit", "columns")
"""The options that only some file formats use. Giving one that does not apply is noted."""
LIVE_OPTIONS = ("baud", "duration", "save")
"""The options that only a live source uses."""


@dataclass(frozen=True)
class Options:
    """The user's choices for one source. None leaves a choice to the file."""

    mesh: str | None = None
    """The model: a built-in one's name, or a path."""
    mesh_turn: str | None = None
    """A typed rotation that turns the model in the body's frame."""
    panes: tuple[Pane, ...] | None = None
    """The interpolation methods to compare, from ``--methods``."""
    convention: str | None = None
    """The Euler convention, such as "intrinsic-zyx"."""
    up: str | None = None
    """The world axis that points up on screen: "z", "y", "-z" or "-y"."""
    channel: str | None = None
    """The joint, node, topic, body or column to open."""
    units: str | None = None
    """The unit of a table's angles: a key of ``RADIANS_PER_UNIT``, such as "deg"."""
    quat_order: str | None = None
    """The order of a table's quaternion columns: "wxyz" or "xyzw"."""
    time_unit: str | None = None
    """The unit of a table's times: a key of ``TIME_UNITS``, such as "s"."""
    rate: float | None = None
    """Rows a second, in place of the file's times."""
    key_every: float | None = None
    """Decimate the track to one keyframe in this many seconds."""
    columns: str | None = None
    """Which column of a table has which role, as "time=1,qw=2"."""
    invert: bool = False
    """Whether each rotation is replaced by its inverse."""
    relative_to: str | Source | None = None
    """What rotations are measured from: "first", a typed rotation, another channel, or a source."""
    baud: int | None = None
    """A serial port's rate. None tries the usual ones."""
    duration: float | None = None
    """How many seconds a live source is read for."""
    save: str | None = None
    """The table to which a live source is written as it arrives."""
