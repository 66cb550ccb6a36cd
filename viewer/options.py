"""What the user may say about a source; None leaves the choice to the file."""

from dataclasses import dataclass

from viewer.scene.panes import Pane

READING_FLAGS = ("channel", "rate", "units", "quat_order", "time_unit", "columns")


@dataclass(frozen=True)
class Options:
    mesh: str | None = None
    panes: tuple[Pane, ...] | None = None
    convention: str | None = None
    up: str | None = None
    channel: str | None = None
    units: str | None = None
    quat_order: str | None = None
    time_unit: str | None = None
    rate: float | None = None
    key_every: float | None = None
    columns: str | None = None
    invert: bool = False
