"""``SceneSpec``: a scene as its file describes it."""

from dataclasses import dataclass, field
from pathlib import Path

from rotation import Track
from viewer.arrays import Floats
from viewer.scene.panes import Pane
from viewer.scene.presentation import Presentation
from viewer.scene.scene import DEFAULT_PANES


@dataclass(frozen=True)
class SceneSpec:
    """A scene's track and settings, before options are applied and the mesh is read.

    ``Scene`` has an attribute of the same name for each field.
    """

    track: Track
    title: str = ""
    caption: str = ""
    mesh: str | Path = "aircraft"
    """A built-in mesh's name, or a file."""
    mesh_turn: Floats | None = None
    """The 3x3 rotation of the mesh in the body's frame, or None for no rotation."""
    up: str | None = None
    """The world's up axis, as a name in ``UP_AXES``. None uses the mesh's up axis."""
    panes: tuple[Pane, ...] = DEFAULT_PANES
    pivot: tuple[float, float, float] | None = None
    """The point that the mesh rotates about, in its own coordinates. None is its centre."""
    show_matrix: bool = False
    camera: tuple[float, ...] | None = None
    """Azimuth and elevation in degrees, and perhaps a zoom. None if the scene sets no camera."""
    presentation: Presentation = field(default_factory=Presentation)
