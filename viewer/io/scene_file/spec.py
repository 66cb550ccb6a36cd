"""What a source says about its scene, before flags are applied and the mesh is read."""

from dataclasses import dataclass, field
from pathlib import Path

from rotation import Track
from viewer.scene.panes import Pane
from viewer.scene.presentation import Presentation
from viewer.scene.scene import DEFAULT_PANES


@dataclass(frozen=True)
class SceneSpec:
    track: Track
    title: str = ""
    caption: str = ""
    mesh: str | Path = "aircraft"
    """A built-in mesh's name, or a file."""
    up: str | None = None
    """None leaves it to the mesh."""
    panes: tuple[Pane, ...] = DEFAULT_PANES
    pivot: tuple[float, float, float] | None = None
    show_matrix: bool = False
    camera: tuple[float, float] | None = None
    direction: Presentation = field(default_factory=Presentation)
